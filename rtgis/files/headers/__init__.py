"""The headers of the tables of buildings, records, inventories and fragility curves: which column has which role."""

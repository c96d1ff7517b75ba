"""Values in space: on a lattice, in rasters, at scattered points or in polygons."""

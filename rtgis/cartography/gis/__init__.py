"""Files for a GIS: GeoTIFFs, zone polygons, and QGIS styles and projects."""

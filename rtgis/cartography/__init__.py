"""GeoTIFFs, QGIS styles and projects, maps and charts."""

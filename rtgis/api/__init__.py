"""The Python interface. `rtgis/__init__.py` lists the names that are public."""

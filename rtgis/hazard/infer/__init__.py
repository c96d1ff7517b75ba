"""Drafting a layout from what a file says of itself. Only `rtgis.hazard.inference` may import this package."""

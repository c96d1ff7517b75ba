"""The version of rtgis."""

__version__ = "1.0.0"

"""The version of rtgis."""

__version__ = "1.1.0"

"""The version of rtgis."""

__version__ = "1.2.0"

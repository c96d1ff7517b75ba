"""The entries of the built-in layers. Outputs list the layers in the order in which they are entered here."""

# isort: skip_file
from rtgis.study.layers.entries import motions, zones, soil, certainty, spread, extras, across

__all__ = ["across", "certainty", "extras", "motions", "soil", "spread", "zones"]

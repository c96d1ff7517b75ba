"""What is computed in each cell. A layer is one entry in `entries`, and every output asks the entries."""

from rtgis.study.layers import entries

__all__ = ["entries"]

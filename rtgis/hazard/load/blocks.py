"""Formats that hold whole curves in blocks, each of one measure and statistic."""

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.geo.places import Points


def degrees(lon: Floats, lat: Floats) -> Points:
    """Return sites in WGS 84. Raise ValueError if they are none."""
    if not (np.all(np.abs(lat) <= 90) and np.all(np.abs(lon) <= 360)):
        raise ValueError("a site's longitude and latitude are swapped or out of range")
    return Points(lon, lat)

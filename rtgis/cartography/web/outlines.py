"""Polygons for the page, as fine as their share of its size allows."""

from typing import Any

import numpy as np
import shapely

from rtgis.cartography.web.packing import pack_integers, size_of
from rtgis.cartography.web.plane import Plane
from rtgis.geo.crs import Geometry

_FINEST = 30_000  # Steps along the grid's longer side.
_ATTEMPTS = 8
_BYTES_PER_POINT = 3


def _packed(polygons: Geometry, owners: Any, step: float) -> dict[str, Any]:
    simple = shapely.simplify(polygons, step, preserve_topology=False)
    simple = np.where(shapely.is_empty(simple), shapely.envelope(polygons), simple)  # So that no region is lost.
    parts, polygon = shapely.get_parts(simple, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    x, y = np.round(shapely.get_coordinates(rings) / step).T
    return {
        "step": step,
        "owners": pack_integers(owners[polygon[part]]),
        "ends": pack_integers(np.cumsum(shapely.get_num_coordinates(rings))),
        "x": pack_integers(x),
        "y": pack_integers(y),
    }


def outlines(plane: Plane, geometries: Geometry, max_bytes: float) -> dict[str, Any] | None:
    """Return the rings of WGS 84 *geometries*, or None if there are none or even coarse ones take too much room."""
    polygons, owners = plane.shapes(geometries)
    step = max(plane.grid.width, plane.grid.height) / _FINEST
    step *= 3 if shapely.get_num_coordinates(polygons).sum() * _BYTES_PER_POINT > max_bytes else 1
    for _ in range(_ATTEMPTS if len(polygons) else 0):
        packed = _packed(polygons, owners, step)
        if (size := size_of(packed)) <= max_bytes:
            return packed
        step *= min(max(size / max_bytes, 1.5), 2.5)
    return None

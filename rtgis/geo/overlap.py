"""The part of each region that lies within a study's outline."""

from collections.abc import Sequence

import numpy as np
import shapely

from rtgis.core.numerics import Array
from rtgis.geo.crs import Geometry, polygons_of
from rtgis.geo.longitudes import in_frame

_WHOLE = 1 - 1e-4  # Less than this of a region inside is a cut, and not rounding.
# The bundled borders are coarse. Regions are a country's own if so much of them lies within so many degrees of it.
_OWN, _EDGE = 0.99, 0.1


def _clipped(regions: Array, outline: Geometry) -> Array:
    shapely.prepare(outline)
    parts = regions.copy()
    apart = ~shapely.intersects(outline, regions)
    crossing = ~apart & ~shapely.covers(outline, regions)
    parts[apart] = shapely.Polygon()
    if crossing.any():
        parts[crossing] = polygons_of(shapely.intersection(shapely.make_valid(regions[crossing]), outline))
    return parts


def widened(border: Geometry) -> Geometry:
    """Return a bundled border with room for what its coarse line leaves out."""
    return in_frame(border.simplify(_EDGE / 10).buffer(_EDGE, quad_segs=2))


def cut_by(outline: Geometry, regions: Sequence[Geometry], *, is_country: bool) -> dict[int, Geometry]:
    """Return what is left, maybe nothing, of each region that reaches beyond *outline*, by the region's number.

    A country's own regions stay whole.
    """
    shapes = np.array(regions, object)
    areas = shapely.area(shapes)
    if is_country and shapely.area(_clipped(shapes, widened(outline))).sum() >= _OWN * areas.sum():
        return {}
    parts = _clipped(shapes, outline)
    return {int(row): parts[row] for row in np.flatnonzero(shapely.area(parts) < _WHOLE * areas)}

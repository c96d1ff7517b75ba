"""The part of each region that lies within a study's outline."""

from collections.abc import Sequence

import numpy as np
import shapely

from rtgis.core.numerics import Array
from rtgis.geo.crs import Geometry, polygons_of

_WHOLE = 1 - 1e-4  # Less than this of a region inside is a cut, and not rounding.
# The bundled borders are coarse. Regions are a country's own if so much of them lies within so many degrees of it.
_OWN, _EDGE = 0.99, 0.1


def _clipped(regions: Array, outline: Geometry) -> Array:
    shapely.prepare(outline)
    parts, apart = regions.copy(), ~shapely.intersects(outline, regions)
    crossing = ~apart & ~shapely.covers(outline, regions)
    parts[apart] = shapely.Polygon()
    if crossing.any():
        parts[crossing] = polygons_of(shapely.intersection(shapely.make_valid(regions[crossing]), outline))
    return parts


def cut_by(outline: Geometry, regions: Sequence[Geometry], *, is_country: bool) -> dict[int, Geometry]:
    """Return what is left, maybe nothing, of each region that reaches beyond *outline*, by the region's number.

    A country's own regions stay whole.
    """
    shapes = np.array(regions, object)
    areas = shapely.area(shapes)
    if is_country:
        wide = outline.simplify(_EDGE / 10).buffer(_EDGE, quad_segs=2)
        if shapely.area(_clipped(shapes, wide)).sum() >= _OWN * areas.sum():
            return {}
    parts = _clipped(shapes, outline)
    return {int(row): parts[row] for row in np.flatnonzero(shapely.area(parts) < _WHOLE * areas)}

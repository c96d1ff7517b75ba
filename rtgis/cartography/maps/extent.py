"""The land that a study's results cover, and reading a part of them."""

import numpy as np
import rasterio
import shapely

from rtgis.core.numerics import Array, Floats
from rtgis.geo.crs import METRES_PER_DEGREE, WGS84, Geometry, near_longitude, transform
from rtgis.geo.grid import Grid, Window
from rtgis.geo.longitudes import in_frame, together
from rtgis.results import Results

_APART_DEGREES = 3.0
_CACHE_BYTES = 128 * 2**20


def read_thinned(results: Results, key: str, window: Window, shape: tuple[int, int]) -> Array:
    """Return a *window* of a layer in so many rows and columns, by the nearest cell."""
    with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(results.store.path(key)) as file:
        return np.asarray(file.read(1, window=window.ranges, out_shape=shape))


def window_of(grid: Grid, land: Geometry) -> Window | None:
    """Return the cells around *land*, which is in WGS 84, or None if it lies off the grid."""
    on_grid = grid.project(land).intersection(shapely.box(*grid.bounds))
    return None if on_grid.is_empty else grid.window_over(on_grid.bounds)


def _known_places(results: Results, window: Window) -> tuple[Floats, float]:
    """Return longitude and latitude of an even selection of a window's cells with values, and their size in degrees."""
    grid = results.area.grid.part(window).thinned(300)
    first, status = (
        read_thinned(results, key, window, grid.whole[2:]).ravel()
        for key in (next(iter(results.layers)), results.layer("status").key)
    )
    known = (status > 0) | ~np.isnan(first)
    (x, y) = grid.centres(grid.whole)
    places = np.column_stack(transform(x[known], y[known], grid.crs, WGS84))
    return places[np.isfinite(places).all(axis=1)], grid.cell_metres / METRES_PER_DEGREE


def _is_covered(results: Results, land: Geometry) -> bool:
    window = window_of(results.area.grid, land.convex_hull)
    return window is not None and len(_known_places(results, window)[0]) > 0


def covered_land(results: Results) -> list[Geometry]:
    """Return the groups of the border's parts in which the hazard has values, largest first.

    They are in one piece, and so may reach beyond 180°.
    """
    area = results.area
    if area.border is None:
        places, cell = _known_places(results, area.grid.whole)
        places[:, 0] = near_longitude(places[:, 0], area.frame)
        margin = max(cell, 1e-4)
        if not len(places):
            return [in_frame(area.outline, area.frame)]
        return [shapely.box(*places.min(axis=0) - margin, *places.max(axis=0) + margin)]
    parts = shapely.get_parts(together(area.outline))
    reach = shapely.buffer(shapely.convex_hull(parts), _APART_DEGREES / 2, quad_segs=2)
    groups = [
        shapely.multipolygons(parts[shapely.intersects(parts, blob)])
        for blob in shapely.get_parts(shapely.union_all(reach))
    ]
    covered = [group for group in groups if len(groups) == 1 or _is_covered(results, group)]
    return sorted(covered or groups, key=lambda group: -group.area)

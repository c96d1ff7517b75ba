"""Sums over a study's cells have to agree with the shapes and the people that went in. Otherwise nothing is written."""

import math

import numpy as np
import shapely

from rtgis.core.numerics import Array, Floats
from rtgis.errors import InputError
from rtgis.geo.crs import METRES_PER_DEGREE, area_km2
from rtgis.geo.grid import Grid

_AREA_TOLERANCE, _PEOPLE_TOLERANCE = 0.01, 0.001
_MAX_LATITUDE = 85.0
_BEND_KM = 0.005  # A projected edge is drawn in straight steps, which lie up to so far from the true one.
_ADVICE = "Nothing was written. Give a --crs that is made for this area, or none, and check the CRS of each input."


def _tolerance(grid: Grid) -> float:
    """Return how far a sum of cells may be off: a part of a cell counts by its share, though the scale varies in it."""
    _, south, _, north = grid.footprint().bounds
    latitude = math.radians(min(max(abs(south), abs(north)), _MAX_LATITUDE))
    return _AREA_TOLERANCE + math.radians(grid.cell_metres / METRES_PER_DEGREE) * max(math.tan(latitude), 1)


def check_areas(grid: Grid, shapes: Array, covered: Floats, names: list[str]) -> None:
    """Refuse if the km² of the cells that each of some *shapes* in WGS 84 has *covered* are not its km² on the grid."""
    footprint = grid.footprint()
    on_grid = shapes.copy()
    shapely.prepare(footprint)
    reaches_beyond = ~shapely.covers(footprint, shapes)
    on_grid[reaches_beyond] = shapely.intersection(shapes[reaches_beyond], footprint)
    expected = area_km2(on_grid)
    # The grid's edge is drawn in straight steps, which can move a sliver of a cell.
    slack = _tolerance(grid) * expected + reaches_beyond * 0.01 * np.sqrt(area_km2(shapes)) + 1e-6
    slack += _BEND_KM * shapely.length(shapes) * METRES_PER_DEGREE / 1000
    is_off = covered > expected + slack
    if grid.is_on_globe:  # The footprint of any other is too wide.
        is_off |= covered < expected - slack
    if is_off.any():
        row = int(np.flatnonzero(is_off)[-1])
        raise InputError(
            f"The areas do not add up: {names[row]} has {expected[row]:,.1f} km² on the grid of {grid}, "
            f"but its cells have {covered[row]:,.1f} km². {_ADVICE}"
        )


def check_people(source: str, counted: float, expected: float) -> None:
    """Refuse if the people who were *counted* in the study's cells are not those whom *source* has in its area."""
    if not math.isclose(counted, expected, rel_tol=_PEOPLE_TOLERANCE):
        raise InputError(
            f"The people do not add up: {source} has {expected:,.0f} in the study area, "
            f"but {counted:,.0f} were counted there. {_ADVICE}"
        )

"""The grid of a study: that of its finest input, or the one asked for, over all that any of its cases has data for."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from rtgis.errors import InputError
from rtgis.geo.borders import Border
from rtgis.geo.crs import WGS84, Bounds, Geometry, metres_per_unit, near_longitude, parse_crs, same_crs, transform
from rtgis.geo.grid import Grid, round_step
from rtgis.geo.longitudes import from_wgs84, together
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.study.settings.place import PlaceSettings

_MIN_CELL_METRES = 0.01


class Inputs(NamedTuple):
    """What a case needs at a place to have a result there."""

    hazard: CurveSet
    vs30: Vs30 | None = None

    @property
    def has_finer_soil(self) -> bool:
        """Whether the case alone would be mapped on the grid of its Vs30."""
        return self.vs30 is not None and self.vs30.is_finer_than(self.hazard.grid)


def no_overlap(hazard: CurveSet, border: Border) -> InputError:
    """Return the error for hazard that has no values within *border*."""
    extent = hazard.grid.footprint()
    swapped = shapely.transform(extent, lambda xy: xy[:, ::-1]).intersects(border.geometry)
    west, south, east, north = together(extent).bounds
    return InputError(
        f"{hazard.name} does not overlap {border.name}: "
        f"it has values within longitude {west:.1f} to {east:.1f} and "
        f"latitude {south:.1f} to {north:.1f}. "
        + (
            "Its longitude and latitude look swapped: name them with --column lon=NAME --column lat=NAME."
            if swapped and not extent.intersects(border.geometry)
            else "Check --country, --boundary and --input-crs."
        )
    )


def part_within(grid: Grid, border: Border | None) -> Geometry:
    """Return the part of *grid* that lies within *border*, in WGS 84."""
    return grid.footprint() if border is None else grid.footprint().intersection(border.geometry)


def _grid_alone(inputs: Inputs, settings: PlaceSettings, border: Border | None) -> Grid:
    """Return the grid of a case on its own: the hazard's, or the part over it of a Vs30 raster that is finer."""
    hazard, vs30 = inputs
    grid = hazard.grid if settings.resolution else hazard.values.own_grid()
    if border and grid.overlap(border.geometry).is_empty:
        raise no_overlap(hazard, border)
    if vs30 is None or vs30.grid is None:
        return grid
    shared = vs30.grid.overlap(part_within(grid, border))
    if vs30.grid.in_cells(shared).area < 1e-6:
        raise InputError(f"--vs30 {vs30.name} does not overlap the study area. Check the file and its CRS.")
    return vs30.grid.over(shared.bounds) if inputs.has_finer_soil else grid


def _bounds_in(grid: Grid, extent: Geometry) -> Bounds:
    """Return the bounds of *extent*, which is in WGS 84, in the CRS of *grid*, and in one piece next to it."""
    crs = grid.crs
    points = shapely.get_coordinates(shapely.segmentize(extent, 1))
    if not np.isfinite(transform(points[:, 0], points[:, 1], WGS84, crs)).all():
        raise InputError(
            f"The coordinate system {crs.name} does not reach over the study area. Give a --crs that is made for it."
        )
    west, _, east, _ = together(extent).bounds
    centre = near_longitude(np.array((west + east) / 2), grid.middle if crs.is_geographic else 0)
    bounds: Bounds = from_wgs84(extent, crs, float(centre)).bounds
    return bounds


def _shared_grid(grids: Sequence[Grid], border: Border | None) -> Grid:
    """Return the cells of the finest of *grids*, over the area of them all."""
    finest = min(grids, key=lambda grid: round(math.log(grid.cell_metres), 2))
    if all(grid == finest for grid in grids):
        return finest
    return finest.over(_bounds_in(finest, shapely.union_all([part_within(grid, border) for grid in grids])))


def _resampled(grid: Grid, settings: PlaceSettings, border: Border | None) -> Grid:
    crs = parse_crs(settings.crs) if settings.crs else grid.crs
    step = settings.resolution or round_step(grid.cell_metres / metres_per_unit(crs))
    if crs.is_geographic and step > 10:
        raise InputError(
            f"--resolution {step:g} would be in degrees. For metres, add a projected --crs, such as EPSG:3035."
        )
    if step * metres_per_unit(crs) < _MIN_CELL_METRES:
        raise InputError(f"--resolution {step:g} is less than a centimetre. Give a coarser one, in the units of --crs.")
    if not same_crs(crs, grid.crs):
        return Grid.covering(crs, _bounds_in(Grid(crs, 0, 0, step, step, 0, 0), part_within(grid, border)), step)
    if not settings.resolution:
        return grid
    width, height = (math.ceil(n * size / step - 1e-6) for n, size in ((grid.width, grid.dx), (grid.height, grid.dy)))
    return Grid(grid.crs, grid.west, grid.north, step, step, width, height)


def grid_of(inputs: Sequence[Inputs], settings: PlaceSettings, border: Border | None) -> Grid:
    """Return the one grid of cases with these *inputs*, cut to the *border*. Its longitudes are the study's frame."""
    grid = _shared_grid([_grid_alone(each, settings, border) for each in dict.fromkeys(inputs)], border)
    if settings.crs or settings.resolution:
        grid = _resampled(grid, settings, border)
    if border:
        grid = grid.cut_to(border.geometry) or grid
    return grid.check_size()

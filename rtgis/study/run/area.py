"""Where a study lies: its grid, its border and its regions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from rtgis.errors import InputError
from rtgis.geo.borders import Border, Regions, country_border, country_regions, read_boundary, read_regions
from rtgis.geo.crs import WGS84, Geometry, metres_per_unit, parse_crs, reproject, same_crs, transform
from rtgis.geo.grid import Grid, round_step
from rtgis.geo.places import Points
from rtgis.geo.population import PopulationRaster, names_raster
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.study.rules import country_of
from rtgis.study.run.people import Census, census_of, check_regions
from rtgis.study.settings.place import PlaceSettings
from rtgis.text import Note


@dataclass(frozen=True)
class Area:
    """The grid of the results, the border that they are clipped to, the regions of the tables, and its *soils*.

    Its people are those of its *census*, or else those of the regions, if these have any.
    """

    grid: Grid
    border: Border | None
    regions: Regions
    notes: tuple[Note, ...] = ()
    soils: tuple[Vs30, ...] = ()
    census: Census | None = None

    @property
    def population_credit(self) -> str:
        """Where the numbers of people come from; empty if there are none."""
        return self.census.raster.path.name if self.census else self.regions.population_credit

    @property
    def outline(self) -> Geometry:
        """The border in WGS 84, or without one the grid's own edge."""
        return self.border.geometry if self.border else self.grid.footprint()


def read_border(settings: PlaceSettings) -> Border | None:
    """Return the border that *settings* name."""
    if settings.country is not None:
        return country_border(settings.country)
    return read_boundary(settings.boundary) if settings.boundary is not None else None


def country_for_rule(hazard: CurveSet, border: Border | None) -> str | None:
    """Return the country whose present rule applies: the one named, or else the one that holds most of the map."""
    if border and border.code:
        return border.code
    if border:
        grid = Grid.covering(WGS84, border.geometry.bounds, np.ptp(border.geometry.bounds[::2]) / 60)
        x, y = grid.centres(grid.whole)
        return country_of(Points(x, y).part(np.flatnonzero(shapely.contains_xy(border.geometry, x, y))))
    if hazard.sites:
        return country_of(hazard.sites.part(np.arange(0, len(hazard.sites), len(hazard.sites) // 5000 + 1)))
    grid = hazard.grid.thinned(40)
    x, y = grid.centres(grid.whole)
    has_values = ~np.isnan(hazard.values.at(x, y, grid.crs)).all(axis=1)
    return country_of(Points(x[has_values], y[has_values], grid.crs))


def no_overlap(hazard: CurveSet, border: Border) -> InputError:
    """Return the error for hazard that has no values within *border*."""
    extent = hazard.grid.footprint()
    swapped = shapely.transform(extent, lambda xy: xy[:, ::-1]).intersects(border.geometry)
    west, south, east, north = extent.bounds
    return InputError(
        f"{hazard.name} does not overlap {border.names[0]}: "
        f"it has values within longitude {west:.1f} to {east:.1f} and "
        f"latitude {south:.1f} to {north:.1f}. "
        + (
            "Its longitude and latitude look swapped: name them with --column lon=NAME --column lat=NAME."
            if swapped and not extent.intersects(border.geometry)
            else "Check --country, --boundary and --input-crs."
        )
    )


def _maybe_swapped(hazard: CurveSet, border: Border) -> bool:
    """Whether the sites fit the border much better with their coordinates swapped, as can happen near the diagonal."""
    if hazard.sites is None:
        return False
    step = len(hazard.sites) // 2000 + 1
    lon, lat = transform(hazard.sites.x[::step], hazard.sites.y[::step], hazard.sites.crs, WGS84)
    inside, swapped = (np.mean(shapely.contains_xy(border.geometry, *xy)) for xy in ((lon, lat), (lat, lon)))
    return bool(swapped > max(0.3, 2 * inside))


def _resampled(own: Grid, settings: PlaceSettings, border: Border | None) -> Grid:
    crs = parse_crs(settings.crs) if settings.crs else own.crs
    step = settings.resolution or round_step(own.cell_metres / metres_per_unit(crs))
    if crs.is_geographic and step > 10:
        raise InputError(
            f"--resolution {step:g} would be in degrees. For metres, add a projected --crs, such as EPSG:3035."
        )
    if same_crs(crs, own.crs):
        width, height = (math.ceil(n * size / step - 1e-6) for n, size in ((own.width, own.dx), (own.height, own.dy)))
        return Grid(own.crs, own.west, own.north, step, step, width, height) if settings.resolution else own
    extent = own.footprint() if border is None else own.footprint().intersection(border.geometry)
    bounds = reproject(extent, WGS84, crs).bounds
    if not np.isfinite(bounds).all():
        raise InputError(f"--crs {crs.name} does not reach over the hazard's area. Choose one that is made for it.")
    return Grid.covering(crs, bounds, step)


def _regions(settings: PlaceSettings, grid: Grid, border: Border | None, column: str | None) -> Regions:
    if settings.regions is None:
        if column is not None:
            raise InputError(
                f"--population {column} names no raster file, and there are no --regions of which it could be a "
                "column. Give a GeoTIFF of people per cell, or add --regions."
            )
        return country_regions(border.code) if border and border.code else Regions()
    regions = read_regions(settings.regions, column)
    if not any(grid.footprint().intersects(np.array(regions.geometries))):
        raise InputError(f"No region of {settings.regions} overlaps the study area. Check the file and its CRS.")
    return regions


def _peopled(settings: PlaceSettings, grid: Grid, border: Border | None) -> Area:
    """Return the area with its regions and its people. A raster that the user names wins over the regions' own."""
    if settings.population and names_raster(settings.population, settings.population):
        regions = replace(_regions(settings, grid, border, None), population=None, population_credit="")
        raster = PopulationRaster.open(settings.population)
        area = Area(grid, border, regions)
        census, notes = census_of(raster, area.outline, is_country=bool(border and border.code))
        return replace(area, census=census, notes=tuple(notes))
    area = Area(grid, border, _regions(settings, grid, border, settings.population))
    if area.regions.population is None:
        return area
    return replace(area, notes=tuple(check_regions(area.regions, grid, area.outline)))


def _finest(grid: Grid, soils: Sequence[Vs30], border: Border | None) -> Grid:
    """Return the hazard's *grid*, or the part over it of a Vs30 raster that is finer."""
    extent = grid.footprint() if border is None else grid.footprint().intersection(border.geometry)
    for soil in soils:
        if soil.grid is None:
            continue
        shared = soil.grid.project(extent).intersection(shapely.box(*soil.grid.bounds)).buffer(-1e-3 * soil.grid.dx)
        if shared.is_empty:
            raise InputError(f"--vs30 {soil.name} does not overlap the study area. Check the file and its CRS.")
        if soil.is_finer_than(grid):
            grid = soil.grid.part(soil.grid.window_over(shared.bounds) or soil.grid.whole)
    return grid


def lay_out(hazard: CurveSet, settings: PlaceSettings, border: Border | None, soils: Sequence[Vs30] = ()) -> Area:
    """Return the area of a study: the finest grid of hazard and *soils*, or the one asked for, cut to the border."""
    grid = hazard.grid if settings.resolution else hazard.values.own_grid()
    if border and grid.project(border.geometry).intersection(shapely.box(*grid.bounds)).is_empty:
        raise no_overlap(hazard, border)
    grid = _finest(grid, soils, border) if soils else grid
    if settings.crs or settings.resolution:
        grid = _resampled(grid, settings, border)
    if border:
        window = grid.window_over(grid.project(border.geometry).intersection(shapely.box(*grid.bounds)).bounds)
        grid = grid.part(window or grid.whole)
    area = _peopled(settings, grid.check_size(), border)
    notes = (Note("maybe_swapped"),) if border and _maybe_swapped(hazard, border) else ()
    return replace(area, notes=notes + area.notes, soils=tuple(soils))

"""Where a study lies: its grid, its border and its regions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from rtgis.errors import InputError
from rtgis.geo.borders import Border, Regions, country_border, country_regions, read_boundary, read_regions
from rtgis.geo.crs import WGS84, Geometry, spread_over, transform
from rtgis.geo.grid import Grid
from rtgis.geo.longitudes import frame_of
from rtgis.geo.places import Points
from rtgis.geo.population import PopulationRaster, names_raster
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.study.rules import country_of
from rtgis.study.run.grids import Inputs, grid_of, part_within
from rtgis.study.run.people import Census, census_of, check_regions, compare_with_official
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
    def is_country(self) -> bool:
        """Whether the border is that of a country."""
        return bool(self.border and self.border.code)

    @property
    def outline(self) -> Geometry:
        """The border in WGS 84, or without one the grid's own edge."""
        return self.border.geometry if self.border else self.grid.footprint()

    @property
    def studied(self) -> Geometry:
        """The part of the outline that lies on the grid."""
        return part_within(self.grid, self.border)

    @property
    def frame(self) -> float:
        """The centre of the study's frame of longitudes, in which it lies in one piece and on its grid."""
        west, _, east, _ = self.grid.bounds
        if not self.grid.crs.is_geographic:
            return frame_of(self.studied)
        return self.grid.middle if west < -180 - self.grid.dx or east > 180 + self.grid.dx else 0.0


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
        return country_of(Points(*spread_over(border.geometry, 2000)))
    if hazard.sites:
        return country_of(hazard.sites.part(np.arange(0, len(hazard.sites), len(hazard.sites) // 5000 + 1)))
    grid = hazard.grid.thinned(40)
    x, y = grid.centres(grid.whole)
    has_values = ~np.isnan(hazard.values.at(x, y, grid.crs)).all(axis=1)
    return country_of(Points(x[has_values], y[has_values], grid.crs))


def _maybe_swapped(hazard: CurveSet, border: Border) -> bool:
    """Whether the sites fit the border much better with their coordinates swapped, as can happen near the diagonal."""
    if hazard.sites is None:
        return False
    step = len(hazard.sites) // 2000 + 1
    lon, lat = transform(hazard.sites.x[::step], hazard.sites.y[::step], hazard.sites.crs, WGS84)
    inside, swapped = (np.mean(shapely.contains_xy(border.geometry, *xy)) for xy in ((lon, lat), (lat, lon)))
    return bool(swapped > max(0.3, 2 * inside))


def _regions(settings: PlaceSettings, grid: Grid, border: Border | None, column: str | None) -> Regions:
    if settings.regions is None:
        if settings.region_name or settings.region_key:
            raise InputError("--region-name and --region-key choose fields of --regions. Give that file, or drop them.")
        if column is not None:
            raise InputError(
                f"--population {column} names no raster file, and there are no --regions of which it could be a "
                "column. Give a GeoTIFF of people per cell, or add --regions."
            )
        return country_regions(border.code) if border and border.code else Regions()
    regions = read_regions(settings.regions, column, settings.region_name, settings.region_key)
    if not any(grid.footprint().intersects(np.array(regions.geometries))):
        raise InputError(f"No region of {settings.regions} overlaps the study area. Check the file and its CRS.")
    return regions


def _counted(settings: PlaceSettings, grid: Grid, border: Border | None, stored: Regions | None) -> Area:
    if settings.population and names_raster(settings.population, settings.population):
        regions = replace(stored or _regions(settings, grid, border, None), population=None, population_credit="")
        raster = PopulationRaster.open(settings.population)
        area = Area(grid, border, regions)
        census, notes = census_of(raster, area.outline, is_country=area.is_country)
        return replace(area, census=census, notes=(*notes, *compare_with_official(census, border)))
    if stored:
        raise InputError(
            f"--population {settings.population} names no raster file, and the file of the regions, of which it could "
            "be a column, is missing or has changed. Give that with --regions."
        )
    area = Area(grid, border, _regions(settings, grid, border, settings.population))
    if area.regions.population is None:
        return area
    return replace(area, notes=tuple(check_regions(area.regions, area.studied)))


def peopled(settings: PlaceSettings, grid: Grid, border: Border | None, stored: Regions | None = None) -> Area:
    """Return the area with its regions and its people. A raster that the user names wins over the regions' own.

    *stored* regions stand in for a file that is no longer at hand.
    """
    area = _counted(settings, grid, border, stored)
    notes = (Note(note.key, "regions", **note.values) for note in (*area.regions.notes, *area.notes))
    return replace(area, notes=tuple(notes))


def lay_out(inputs: Sequence[Inputs], settings: PlaceSettings, border: Border | None) -> Area:
    """Return the area of a study whose cases have these *inputs*."""
    area = peopled(settings, grid_of(inputs, settings, border), border)
    notes = [*(border.notes if border else ()), *area.notes]
    if border and _maybe_swapped(inputs[0].hazard, border):
        notes.insert(0, Note("maybe_swapped"))
    soils = dict.fromkeys(vs30 for _, vs30 in inputs if vs30)
    return replace(area, notes=tuple(notes), soils=tuple(soils))

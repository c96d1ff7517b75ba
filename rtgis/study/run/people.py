"""Who lives in a study's area: the population that the settings name, checked against that area."""

from dataclasses import dataclass

import numpy as np
import shapely

from rtgis.errors import InputError, shortlist
from rtgis.geo.borders import Border, Regions, read_regions
from rtgis.geo.crs import Geometry, area_km2, spread_over
from rtgis.geo.longitudes import from_wgs84
from rtgis.geo.overlap import cut_by, widened
from rtgis.geo.places import Points
from rtgis.geo.population import WORLD_POPULATION, PopulationRaster
from rtgis.geo.zonal import Outlines
from rtgis.study.rules import country_of
from rtgis.text import Note, percent

_GAP = 0.01  # A smaller share of the area comes from borders that are drawn at different scales.
_LOSS = 1e-3
_WHOLE, _FAR_OFF = 0.95, 0.2
_ON_THE_EDGE = 0.03  # The bundled borders are coarse, and leave up to this share of the people just outside.
_SUMMED = 200_000_000  # A raster of more cells plainly reaches beyond the study, and is read only there.


def _uncovered(raster: PopulationRaster, outline: Geometry) -> tuple[float, float]:
    """Return the people within *outline*, and the share of it for which the raster has no value."""
    outlines = Outlines(raster.grid, [outline])
    people = 0.0
    known = 0.0
    for window in raster.windows([outline]):
        _, rows, cols, shares = outlines.cover(window)
        if len(shares):
            values = raster.read(window)[rows, cols]
            people += np.nansum(values * shares)
            known += shares[~np.isnan(values)].sum()
    near = raster.grid.in_cells(from_wgs84(outline, raster.grid.crs)).area
    return people, 1 - known / (near if np.isfinite(near) and near else known or 1)


@dataclass(frozen=True)
class Census:
    """A *raster* of people, of whom the *total* within *outline* are the study's.

    It *is_national* if it holds one country's people and no others. The outline is then wide enough for all of them.
    """

    raster: PopulationRaster
    outline: Geometry
    total: float
    is_national: bool = False


def census_of(raster: PopulationRaster, outline: Geometry, is_country: bool) -> tuple[Census, list[Note]]:
    """Return the people of a study, and warnings where they do not fit its *outline*. Refuse if there are none."""
    name = raster.path.name
    (people, gap) = _uncovered(raster, outline)
    if not people:
        raise InputError(f"--population {raster.path} has nobody within the study area. Check the file and its CRS.")
    if people > WORLD_POPULATION:
        raise InputError(
            f"--population {raster.path} has {people:,.0f} people in the study area, more than the world has. "
            "Give people per cell, and declare the raster's nodata value."
        )
    notes = [Note("population_density", file=name)] if raster.is_named_density else []
    if gap > _GAP:
        notes.append(Note("population_gap", file=name, share=percent(gap)))
    total = raster.total() if raster.grid.size <= _SUMMED else None
    if total is None:
        return Census(raster, outline, people), notes
    if is_country and total < (1 + _ON_THE_EDGE) * people:
        wide = widened(outline)
        if (within := _uncovered(raster, wide)[0]) > (1 - _LOSS) * total:
            return Census(raster, wide, within, is_national=True), notes
    if total - people > _LOSS * people:
        notes.append(Note("population_outside", file=name, count=max(round(total - people), 1)))
    return Census(raster, outline, people), notes


def compare_with_official(census: Census, border: Border | None) -> list[Note]:
    """Return a warning if the people of a raster are far from those that bundled regions give for the same area."""
    if border is None or not (border.code == "DE" or country_of(Points(*spread_over(border.geometry, 200))) == "DE"):
        return []
    kreise = read_regions("de-kreise")
    people = np.array(kreise.population)
    areas = area_km2(kreise.geometries)
    shares = np.ones(len(people))
    for row, part in cut_by(border.geometry, kreise.geometries, is_country=bool(border.code)).items():
        shares[row] = area_km2(part) / areas[row]
    whole = shares > _WHOLE
    if areas[whole].sum() < _WHOLE * area_km2(border.geometry):  # Where a part of a Kreis has its people is not known.
        return []
    official = people[whole].sum()
    if abs(census.total / official - 1) < _FAR_OFF:
        return []
    return [
        Note("population_unlike_census", file=census.raster.path.name, count=round(census.total), official=official)
    ]


def check_regions(regions: Regions, outline: Geometry) -> list[Note]:
    """Return warnings where the regions' own population is missing, counted twice, or leaves out part of the map."""
    assert regions.population is not None
    notes = []
    missing = [name for name, people in zip(regions.names, regions.population, strict=True) if np.isnan(people)]
    if missing:
        notes.append(Note("population_missing", count=len(missing), regions=shortlist(missing, 5)))
    points = shapely.points(*spread_over(outline, 10_000))
    if not len(points):
        return notes
    holders = np.bincount(shapely.STRtree(points).query(regions.geometries, "contains")[1], minlength=len(points))
    if (gap := np.mean(holders == 0)) > 2 * _GAP:
        notes.append(Note("population_regions_gap", share=round(100 * gap)))
    if np.mean(holders > 1) > _GAP:
        notes.append(Note("population_overlap"))
    return notes

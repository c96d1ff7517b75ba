"""Who lives in a study's area: the population that the settings name, checked against that area."""

from dataclasses import replace

import numpy as np
import shapely

from rtgis.errors import InputError, shortlist
from rtgis.geo.borders import Regions
from rtgis.geo.crs import WGS84, Geometry, reproject, transform
from rtgis.geo.grid import Grid
from rtgis.geo.population import PopulationRaster
from rtgis.geo.zonal import Outlines
from rtgis.text import Note

_GAP = 0.01  # A smaller share of the area comes from borders that are drawn at different scales.
_LOSS = 1e-3
_SUMMED = 50_000_000  # A raster of more cells plainly reaches beyond the study, and is read only there.


def _uncovered(raster: PopulationRaster, outline: Geometry) -> tuple[float, float]:
    """Return the people within *outline*, and the share of it for which the raster has no value."""
    outlines, people, known = Outlines(raster.grid, [outline]), 0.0, 0.0
    for window in raster.windows([outline]):
        _, rows, cols, shares = outlines.cover(window)
        if len(shares):
            values = raster.read(window)[rows, cols]
            people += np.nansum(values * shares)
            known += shares[~np.isnan(values)].sum()
    near = raster.grid.in_cells(reproject(outline, WGS84, raster.grid.crs)).area
    return people, 1 - known / (near if np.isfinite(near) and near else known or 1)


def check_raster(raster: PopulationRaster, outline: Geometry) -> list[Note]:
    """Return warnings where *raster* and the study's *outline* do not fit. Refuse one with nobody in that area."""
    name, (people, gap) = raster.path.name, _uncovered(raster, outline)
    if not people:
        raise InputError(f"--population {raster.path} has nobody within the study area. Check the file and its CRS.")
    notes = [Note("population_density", file=name)] if raster.is_named_density else []
    if gap > _GAP:
        notes.append(Note("population_gap", file=name, share=lambda say: say.percent(gap)))
    if raster.grid.size <= _SUMMED and (outside := raster.total() - people) > _LOSS * people:
        notes.append(Note("population_outside", file=name, count=max(round(outside), 1)))
    return notes


def check_regions(regions: Regions, grid: Grid, outline: Geometry) -> list[Note]:
    """Return warnings where the regions' own population is missing, counted twice, or leaves out part of the map."""
    assert regions.population is not None
    notes = []
    missing = [name for name, people in zip(regions.names, regions.population, strict=True) if np.isnan(people)]
    if missing:
        notes.append(Note("population_missing", count=len(missing), regions=shortlist(missing, 5)))
    sample = replace(grid, dx=grid.dx * grid.width / 150, dy=grid.dy * grid.height / 150, width=150, height=150)
    lon, lat = transform(*sample.centres(sample.whole), grid.crs, WGS84)
    inside = shapely.contains_xy(outline, lon, lat)
    if not inside.any():
        return notes
    points = shapely.STRtree(shapely.points(lon[inside], lat[inside]))
    holders = np.bincount(points.query(regions.geometries, predicate="contains")[1], minlength=inside.sum())
    if (gap := np.mean(holders == 0)) > 2 * _GAP:
        notes.append(Note("population_regions_gap", share=round(100 * gap)))
    if np.mean(holders > 1) > _GAP:
        notes.append(Note("population_overlap"))
    return notes

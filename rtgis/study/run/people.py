"""Who lives in a study's area: the population that the settings name, checked against that area."""

from dataclasses import dataclass, replace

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
# The bundled borders are coarse, and leave some people out: up to this share, this many degrees away.
_ON_THE_EDGE, _EDGE = 0.03, 0.1
_SUMMED = 200_000_000  # A raster of more cells plainly reaches beyond the study, and is read only there.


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


@dataclass(frozen=True)
class Census:
    """A *raster* of people, of whom those within *outline* are the study's.

    It *is_national* if it holds one country's people and no others. The outline is then wide enough for all of them.
    """

    raster: PopulationRaster
    outline: Geometry
    is_national: bool = False


def census_of(raster: PopulationRaster, outline: Geometry, is_country: bool) -> tuple[Census, list[Note]]:
    """Return the people of a study, and warnings where they do not fit its *outline*. Refuse if there are none."""
    name, (people, gap) = raster.path.name, _uncovered(raster, outline)
    if not people:
        raise InputError(f"--population {raster.path} has nobody within the study area. Check the file and its CRS.")
    notes = [Note("population_density", file=name)] if raster.is_named_density else []
    if gap > _GAP:
        notes.append(Note("population_gap", file=name, share=lambda say: say.percent(gap)))
    total = raster.total() if raster.grid.size <= _SUMMED else None
    if total is None:
        return Census(raster, outline), notes
    if is_country and total < (1 + _ON_THE_EDGE) * people:
        wide = outline.simplify(_EDGE / 10).buffer(_EDGE, quad_segs=2)
        if _uncovered(raster, wide)[0] > (1 - _LOSS) * total:
            return Census(raster, wide, is_national=True), notes
    if total - people > _LOSS * people:
        notes.append(Note("population_outside", file=name, count=max(round(total - people), 1)))
    return Census(raster, outline), notes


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

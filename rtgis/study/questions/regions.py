"""Results by region and in the main towns."""

from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import shapely

from rtgis.core.curves import BELOW_FLOOR, INHERENT, SOLVED, UNREACHABLE
from rtgis.core.numerics import Array, Floats
from rtgis.geo.crs import WGS84
from rtgis.geo.grid import Window
from rtgis.geo.places import Town, main_towns
from rtgis.geo.zonal import Totals, Zonal
from rtgis.study.cases import Case
from rtgis.study.layers.entries import zones
from rtgis.study.run.results import Results

# Each kind of area: the layer that tells it, and that layer's codes.
AREAS = {
    "required": ("design_zone", (zones.REQUIRED,)),
    "code": ("zone_change", (zones.BOTH, zones.CODE_ONLY, zones.CODE_WITHOUT_RISK)),
    "risk_only": ("zone_change", (zones.RISK_ONLY,)),
    "code_only": ("zone_change", (zones.CODE_ONLY,)),
    "below_floor": ("status", (BELOW_FLOOR,)),
    "with_data": ("status", (SOLVED, INHERENT, UNREACHABLE, BELOW_FLOOR)),
}
TOWNS = 40


@dataclass(frozen=True)
class RegionTable:
    """One scenario by region. The last entry of each array is the whole study area."""

    case: Case
    names: list[str]
    codes: list[str]
    area: Floats
    layers: dict[str, Totals]
    areas: dict[str, Floats]


def _arrays(results: Results, window: Window) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    read = cache(partial(results.store.read, window=window))
    for case in results.cases:
        for layer in results.layers_in("regions", case):
            arrays[layer.key] = read(layer.key)
        for area, (name, codes) in AREAS.items():
            if case.key(name) in results.layers:
                arrays[case.key(area)] = np.isin(read(case.key(name)), codes)
    return arrays


def region_tables(results: Results) -> list[RegionTable]:
    """Return each scenario's statistics by region. Without regions, the study area is the only one."""
    regions, whole = results.area.regions, results.area.outline
    geometries = [*(regions.geometries or [whole]), whole]
    name = results.place or results.say("whole_area")
    code = (results.area.border and results.area.border.code) or ""
    zonal = Zonal(results.area.grid, geometries)
    for window in results.area.grid.tiles(512, max(4096 // len(results.cases), 512)):
        zonal.add(window, _arrays(results, window))
    tables = []
    for one in results.cases:
        areas = {key: zonal.totals[one.key(key)].weighted for key in AREAS if one.key(key) in zonal.totals}
        missing = zonal.areas - areas.pop("with_data")
        areas["no_data"] = np.where(missing > 1e-9 * zonal.areas, missing, 0.0)
        layers = {layer.kind.name: zonal.totals[layer.key] for layer in results.layers_in("regions", one)}
        tables.append(
            RegionTable(
                one, [*(regions.names or [name]), name], [*(regions.codes or [code]), code], zonal.areas, layers, areas
            )
        )
    return tables


def towns_of(results: Results) -> list[Town]:
    """Return the main towns of the study area, largest first. A country's include those just off its coarse outline."""
    border, outline = results.area.border, results.area.outline
    towns = main_towns(_grown(outline.bounds), border.code if border else None)
    if border and border.code:
        return towns
    inside = shapely.contains_xy(outline, [town.lon for town in towns], [town.lat for town in towns])
    return [town for town, keep in zip(towns, inside, strict=True) if keep]


def _grown(bounds: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    return bounds[0] - 0.2, bounds[1] - 0.2, bounds[2] + 0.2, bounds[3] + 0.2


def at_towns(results: Results, towns: list[Town], keys: list[str]) -> dict[str, Array]:
    """Return the layers *keys* in the cells that hold *towns*."""
    lon, lat = np.array([town.lon for town in towns]), np.array([town.lat for town in towns])
    cells = results.area.grid.cells_at(lon, lat, WGS84)
    return {key: results.store.cells(key, *cells) for key in keys}

"""Results by region and in the main towns."""

from dataclasses import dataclass

import numpy as np
import shapely

from rtgis.core.numerics import Array, Floats
from rtgis.geo.crs import WGS84
from rtgis.geo.grid import Window
from rtgis.geo.places import Town, main_towns
from rtgis.geo.zonal import Totals, Zonal
from rtgis.study.cases import Scenario
from rtgis.study.run.results import Results

MAIN_LAYERS = ("ag_ref", "ag_risk", "risk_coefficient", "failure_probability", "k1", "tail_share")
# Each kind of area: the layer that tells it, and that layer's codes.
AREAS = {
    "required": ("design_zone", (2,)),
    "code": ("zone_change", (2, 3)),
    "risk_only": ("zone_change", (4,)),
    "code_only": ("zone_change", (3,)),
    "below_floor": ("status", (4,)),
    "with_data": ("status", (1, 2, 3, 4)),
}
TOWNS = 40


@dataclass(frozen=True)
class RegionTable:
    """One scenario by region. The last entry of each array is the whole study area."""

    scenario: Scenario
    names: list[str]
    codes: list[str]
    area: Floats
    layers: dict[str, Totals]
    areas: dict[str, Floats]


def _arrays(results: Results, window: Window) -> dict[str, Array]:
    arrays: dict[str, Array] = {}
    for one in results.scenarios:
        arrays |= {one.key(name): results.store.read(one.key(name), window) for name in MAIN_LAYERS}
        classes = {
            name: results.store.read(one.key(name), window)
            for name, _ in AREAS.values()
            if one.key(name) in results.layers
        }
        arrays |= {
            one.key(key): np.isin(classes[name], codes) for key, (name, codes) in AREAS.items() if name in classes
        }
    return arrays


def region_tables(results: Results) -> list[RegionTable]:
    """Return each scenario's statistics by region. Without regions, the study area is the only one."""
    regions, whole = results.area.regions, results.area.outline
    geometries = [*(regions.geometries or [whole]), whole]
    name = results.place or results.say("whole_area")
    code = (results.area.border and results.area.border.code) or ""
    zonal = Zonal(results.area.grid, geometries)
    for window in results.area.grid.tiles(512, max(4096 // len(results.scenarios), 512)):
        zonal.add(window, _arrays(results, window))
    tables = []
    for one in results.scenarios:
        areas = {key: zonal.totals[one.key(key)].weighted for key in AREAS if one.key(key) in zonal.totals}
        missing = zonal.areas - areas.pop("with_data")
        areas["no_data"] = np.where(missing > 1e-9 * zonal.areas, missing, 0.0)
        layers = {key: zonal.totals[one.key(key)] for key in MAIN_LAYERS}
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

"""Results by region."""

from dataclasses import dataclass
from functools import cache, partial
from weakref import WeakKeyDictionary

import numpy as np

from rtgis.analyses.totals import check_areas, check_people
from rtgis.core.curves import BELOW_FLOOR, INHERENT, SOLVED, UNREACHABLE
from rtgis.core.numerics import Array, Bools, Floats
from rtgis.geo.crs import Geometry, area_km2
from rtgis.geo.grid import Window
from rtgis.geo.overlap import cut_by
from rtgis.geo.zonal import Totals, Zonal
from rtgis.study.cases import Case
from rtgis.study.layers.entries import zones
from rtgis.study.run.people import Census
from rtgis.study.run.results import Results
from rtgis.study.run.store import Store

# Each kind of area: the layer that tells it, and that layer's codes.
AREAS = {
    "required": ("design_zone", (zones.REQUIRED,)),
    "code": ("zone_change", (zones.BOTH, zones.CODE_ONLY, zones.CODE_WITHOUT_RISK)),
    "risk_only": ("zone_change", (zones.RISK_ONLY,)),
    "code_only": ("zone_change", (zones.CODE_ONLY,)),
    "code_without_risk": ("zone_change", (zones.CODE_WITHOUT_RISK,)),
    "below_floor": ("status", (BELOW_FLOOR,)),
    "with_data": ("status", (SOLVED, INHERENT, UNREACHABLE, BELOW_FLOOR)),
}
UNCHANGED, UNKNOWN, PARTIAL = "unchanged", "unknown", "partial"
CHANGES = ("new", "grows", "shifts", "shrinks", "released")
_SLIVER = 1e-4  # Of a region's area. Less is no change.
_MOSTLY = 0.5


@dataclass(frozen=True, eq=False)
class RegionTable:
    """One case by region. The last entry of each array is the whole study area.

    *areas* are in km², by the keys of `AREAS`, `no_data` and `outside`, which is the part of `no_data` that lies
    beyond the study area. With a population, *people* has those keys and `total`.
    """

    case: Case
    names: list[str]
    codes: list[str]
    area: Floats
    layers: dict[str, Totals]
    areas: dict[str, Floats]
    people: dict[str, Floats]

    @property
    def touches_study(self) -> Bools:
        """Whether any of each region lies in the study area."""
        return (self.areas["outside"] < (1 - _SLIVER) * self.area)[:-1]

    @property
    def is_in_study(self) -> Bools:
        """Whether most of each region does."""
        return (self.areas["outside"] <= _MOSTLY * self.area)[:-1]

    @property
    def differs(self) -> Bools:
        """Whether each region's zone differs from today's, as far as the study tells."""
        if "code" not in self.areas:
            return np.zeros(len(self.area) - 1, bool)
        return (np.maximum(self.areas["risk_only"], self.areas["code_only"]) > _SLIVER * self.area)[:-1]

    def changes(self) -> list[str]:
        """Return for each region how its zone differs from today's: one of `CHANGES`, `UNCHANGED` or `UNKNOWN`.

        One that lies mostly outside the study, or mostly has no data, is `PARTIAL`.
        """
        if "code" not in self.areas:
            return [UNKNOWN] * (len(self.area) - 1)
        today, gained, lost = (self.areas[key][:-1] for key in ("code", "risk_only", "code_only"))
        least = _SLIVER * self.area[:-1]
        gains, loses = gained > least, lost > least
        remains = (self.areas["required"][:-1] > 0) | (today - lost > least)
        unknown = self.areas["no_data"][:-1]
        kinds = {
            UNKNOWN: ~(gains | loses) & (unknown > self.area[:-1] - least),
            PARTIAL: unknown > (_MOSTLY + _SLIVER) * self.area[:-1],
            "shifts": gains & loses,
            "grows": gains & (today > 0),
            "new": gains,
            "shrinks": loses & remains,
            "released": loses,
        }
        return list(np.select(list(kinds.values()), list(kinds), UNCHANGED).tolist())

    def size_of_changes(self) -> Floats:
        """Return for each region the people, or without any the km², that enter or leave the zone."""
        parts = self.people or self.areas
        if "code" not in parts:
            return np.zeros(len(self.area) - 1)
        return np.nan_to_num(parts["risk_only"] + parts["code_only"])[:-1]


def leading(tables: list[RegionTable]) -> RegionTable:
    """Return the table that a study is summed up by: the first scenario's, on a measure with zones if it has one."""
    first = tables[: len({table.case.hazard for table in tables})]
    return next((table for table in first if table.case.zone_model), first[0])


@dataclass(frozen=True)
class _Measured:
    """All cases by region, by the study's keys of layers and of `AREAS`. *people* are those of a raster.

    Each *area* is a whole region's. The rest is measured on its part *inside* the study.
    """

    area: Floats
    inside: Floats
    totals: dict[str, Totals]
    people: dict[str, Floats]


_MEASURED = WeakKeyDictionary[Store, _Measured]()  # The tables, the report and the summary ask for the same.


def _kinds_of_area(results: Results) -> dict[str, tuple[str, tuple[int, ...]]]:
    """Return `AREAS` for all cases, by the study's keys."""
    return {
        case.key(area): (case.key(name), codes)
        for case in results.cases
        for area, (name, codes) in AREAS.items()
        if case.key(name) in results.layers
    }


def _arrays(results: Results, window: Window) -> dict[str, Array]:
    read = cache(partial(results.store.read, window=window))
    arrays = {layer.key: read(layer.key) for case in results.cases for layer in results.layers_in("regions", case)}
    return arrays | {area: np.isin(read(key), codes) for area, (key, codes) in _kinds_of_area(results).items()}


def _count_people(results: Results, census: Census, areas: Floats, cut: dict[int, Geometry]) -> dict[str, Floats]:
    """Count the people of a raster. Regions that make up a country also get those who live just off its edge."""
    kinds = _kinds_of_area(results)
    regions = results.area.regions.geometries or (census.outline,)
    parts = [cut.get(row, region) for row, region in enumerate(regions)]
    geometries = [*parts, *(regions[row] for row in cut), census.outline]
    gather = census.is_national and not cut and bool(np.isclose(areas[:-1].sum(), areas[-1], rtol=0.02))
    counts = {key: np.zeros(len(geometries)) for key in ("total", *kinds)}
    for people, polygons, rows, cols in census.raster.parcels(geometries, results.area.grid, gather=gather):
        read = cache(partial(results.store.cells, rows=rows, cols=cols))
        counts["total"] += np.bincount(polygons, people, len(geometries))
        for area, (key, codes) in kinds.items():
            counts[area] += np.bincount(polygons, people * np.isin(read(key), codes), len(geometries))
    check_people(census.raster.path.name, counts["total"][-1], census.total)
    found = {key: np.append(people[: len(parts)], people[-1]) for key, people in counts.items()}
    found["inside"] = found["total"].copy()
    found["total"][list(cut)] = counts["total"][len(parts) : -1]
    return found


def _measure(results: Results) -> _Measured:
    area = results.area
    outline, regions = area.outline, area.regions.geometries
    cut = cut_by(outline, regions, is_country=bool(area.border and area.border.code)) if regions else {}
    parts = [cut.get(row, region) for row, region in enumerate(regions)]
    shapes = np.array([*(parts or [outline]), outline], object)
    zonal = Zonal(area.grid, shapes)
    for window in area.grid.tiles(512, max(4096 // len(results.cases), 512)):
        zonal.add(window, _arrays(results, window))
    check_areas(area.grid, shapes, zonal.covered, [*(area.regions.names or [""]), results.place or "the study area"])
    inside = zonal.areas()
    areas = inside.copy()
    for row in cut:
        areas[row] = max(area_km2(regions[row]), inside[row])
    people = _count_people(results, area.census, areas, cut) if area.census else {}
    return _Measured(areas, inside, zonal.totals, people)


def _with_gaps(parts: dict[str, Floats], whole: Floats, inside: Floats) -> dict[str, Floats]:
    """Return *parts* with what is left of *whole*, in place of what has data."""
    gaps = {"no_data": whole - parts["with_data"], "outside": whole - inside}
    for missing in gaps.values():
        missing[missing < 1e-6 * whole] = 0
    return {key: part for key, part in parts.items() if key != "with_data"} | gaps


def _spread(people: Floats, share: Floats) -> Floats:
    """Return the people on a *share* of each region, and last their sum."""
    return np.append(people * share[:-1], np.nansum(people * share[:-1]))


def _people(results: Results, case: Case, measured: _Measured, areas: dict[str, Floats]) -> dict[str, Floats]:
    shares = {key: np.minimum(area / np.maximum(measured.area, 1e-300), 1) for key, area in areas.items()}
    if measured.people:
        total, inside = measured.people["total"], measured.people["inside"]
        parts = {key: measured.people[case.key(key)] for key in areas}
        # A part of a raster's cell may reach over a zone's edge. A region that lies all on one side is not misled.
        for key, share in shares.items():
            parts[key] = np.select([share == 0, share > 1 - 1e-9], [0, total], parts[key])
    elif results.area.regions.population is not None:
        own = np.array(results.area.regions.population)
        inside = _spread(own, measured.inside / np.maximum(measured.area, 1e-300))
        total = np.append(own, inside[-1])
        parts = {key: _spread(own, share) for key, share in shares.items()}
    else:
        return {}
    return {"total": total} | _with_gaps(parts, total, inside)


def region_tables(results: Results) -> list[RegionTable]:
    """Return each case's statistics by region. Without regions, the study area is the only one."""
    if results.store not in _MEASURED:
        _MEASURED[results.store] = _measure(results)
    measured, regions = _MEASURED[results.store], results.area.regions
    name = results.place or results.translate("whole_area")
    code = (results.area.border and results.area.border.code) or ""
    names, codes = [*(regions.names or [name]), name], [*(regions.codes or [code]), code]
    tables = []
    for case in results.cases:
        areas = {key: measured.totals[case.key(key)].weighted for key in AREAS if case.key(key) in measured.totals}
        layers = {layer.kind.name: measured.totals[layer.key] for layer in results.layers_in("regions", case)}
        people = _people(results, case, measured, areas)
        areas = _with_gaps(areas, measured.area, measured.inside)
        tables.append(RegionTable(case, names, codes, measured.area, layers, areas, people))
    return tables


def is_by_region(results: Results) -> bool:
    """Whether the user asked for regions or people. They take a further pass over the layers."""
    return bool(results.cases and (results.settings.regions or results.settings.population))


def headcount(people: float) -> float:
    """Return a number of people as files hold it: to two decimals, and whole if it is."""
    rounded = round(float(people), 2)
    return int(rounded) if rounded.is_integer() else rounded

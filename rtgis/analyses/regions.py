"""Results by region."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from rtgis.analyses.totals import check_areas, check_people
from rtgis.core.numerics import Array, Bools, Floats
from rtgis.geo.crs import Geometry, area_km2
from rtgis.geo.grid import Window
from rtgis.geo.overlap import cut_by
from rtgis.geo.population import PopulationRaster
from rtgis.geo.zonal import Totals, Zonal
from rtgis.results import CaseInfo, Layer, RegionSums, Results
from rtgis.study.run.people import Census, census_of

UNCHANGED, UNKNOWN, PARTIAL = "unchanged", "unknown", "partial"
CHANGES = ("new", "grows", "shifts", "shrinks", "released")
_SLIVER = 1e-4  # Of a region's area. Less is no change.
_MOSTLY = 0.5


@dataclass(frozen=True, eq=False)
class RegionTable:
    """One case by region. The last entry of each array is the whole study area.

    *areas* are in km², by the names that the kinds of layer give them, and `no_data` and `outside`, which is the
    part of `no_data` that lies beyond the study area. *layers* are by their names.
    With a population, *people* has those keys and `total`.
    """

    case: CaseInfo
    names: list[str]
    codes: list[str]
    area: Floats
    layers: dict[str, Totals]
    areas: dict[str, Floats]
    people: dict[str, Floats]
    class_areas: dict[str, dict[int, Floats]]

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
        sliver = _SLIVER * self.area[:-1]
        gains, loses = gained > sliver, lost > sliver
        remains = (self.areas["required"][:-1] > 0) | (today - lost > sliver)
        unknown = self.areas["no_data"][:-1]
        kinds = {
            UNKNOWN: ~(gains | loses) & (unknown > self.area[:-1] - sliver),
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


def leading_case(cases: list[CaseInfo]) -> CaseInfo:
    """Return the case that a study is summed up by: the first scenario, on a measure with zones if it has one."""
    first = cases[: len({case.hazard for case in cases})]
    return next((case for case in first if case.zone_model), first[0])


def leading(tables: list[RegionTable]) -> RegionTable:
    """Return the table of the `leading_case`."""
    lead = leading_case([table.case for table in tables])
    return next(table for table in tables if table.case == lead)


def _kinds_of_area(results: Results) -> dict[str, tuple[str, tuple[int, ...]]]:
    """Return the areas of all cases by the study's keys, each with the layer that tells it and that layer's classes."""
    return {
        case.key(area): (layer.key, codes)
        for case in results.cases
        for layer in results.layers_of(case)
        for area, codes in layer.kind.areas.items()
    }


def _class_key(layer: Layer, value: int) -> str:
    return f"{layer.key}={value}"


def _arrays(results: Results, window: Window) -> dict[str, Array]:
    """Return what is to be weighted by area, for each layer in the table and for each kind of area."""
    read = cache(partial(results.store.read, window=window))
    arrays: dict[str, Array] = {}
    for layer in (layer for case in results.cases for layer in results.layers_in("regions", case)):
        values = read(layer.key)
        if layer.adds_up_as == "area by class":
            arrays |= {_class_key(layer, category.value): values == category.value for category in layer.categories}
        elif layer.adds_up_as == "sum":
            arrays[layer.key] = values / results.area.grid.cell_areas(window)
        else:
            arrays[layer.key] = values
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


def _census(results: Results) -> Census:
    area = results.area
    if area.census:
        return area.census
    assert results.settings.population
    return census_of(PopulationRaster.open(results.settings.population), area.outline, area.is_country)[0]


def measured(results: Results) -> Results:
    """Return *results* with their sums by region, which take a pass over the layers unless they have them."""
    if results.region_sums:
        return results
    area = results.area
    regions = area.regions.geometries
    outline = area.outline
    cut = cut_by(outline, regions, is_country=area.is_country) if regions else {}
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
    headcounts = results.headcounts
    if results.counts_by_cell and not headcounts:
        headcounts = _count_people(results, _census(results), areas, cut)
    return replace(results, region_sums=RegionSums(areas, inside, zonal.totals), headcounts=headcounts)


def _with_gaps(parts: dict[str, Floats], whole: Floats, inside: Floats) -> dict[str, Floats]:
    """Return *parts* with what is left of *whole*, in place of what has data."""
    gaps = {"no_data": whole - parts["with_data"], "outside": whole - inside}
    for missing in gaps.values():
        missing[missing < 1e-6 * whole] = 0
    return {key: part for key, part in parts.items() if key != "with_data"} | gaps


def _spread(people: Floats, share: Floats) -> Floats:
    """Return the people on a *share* of each region, and last their sum."""
    return np.append(people * share[:-1], np.nansum(people * share[:-1]))


def _people(results: Results, case: CaseInfo, sums: RegionSums, areas: dict[str, Floats]) -> dict[str, Floats]:
    shares = {key: np.minimum(area / np.maximum(sums.area, 1e-300), 1) for key, area in areas.items()}
    if results.headcounts:
        total = results.headcounts["total"]
        inside = results.headcounts["inside"]
        parts = {key: results.headcounts[case.key(key)] for key in areas}
        # A part of a raster's cell may reach over a zone's edge. A region that lies all on one side is not misled.
        for key, share in shares.items():
            parts[key] = np.select([share == 0, share > 1 - 1e-9], [0, total], parts[key])
    elif results.area.regions.population is not None:
        residents = np.array(results.area.regions.population)
        inside = _spread(residents, sums.inside / np.maximum(sums.area, 1e-300))
        total = np.append(residents, inside[-1])
        parts = {key: _spread(residents, share) for key, share in shares.items()}
    else:
        return {}
    return {"total": total} | _with_gaps(parts, total, inside)


def _table(results: Results, case: CaseInfo, sums: RegionSums, names: list[str], codes: list[str]) -> RegionTable:
    kinds = (area for layer in results.layers_of(case) for area in layer.kind.areas)
    areas = {area: sums.totals[case.key(area)].weighted for area in kinds}
    listed = results.layers_in("regions", case)
    class_areas = {
        layer.name: {item.value: sums.totals[_class_key(layer, item.value)].weighted for item in layer.categories}
        for layer in listed
        if layer.categories
    }
    return RegionTable(
        case=case,
        names=names,
        codes=codes,
        area=sums.area,
        layers={layer.name: sums.totals[layer.key] for layer in listed if not layer.categories},
        areas=_with_gaps(areas, sums.area, sums.inside),
        people=_people(results, case, sums, areas),
        class_areas=class_areas,
    )


def region_tables(results: Results) -> list[RegionTable]:
    """Return each case's statistics by region. Without regions, the study area is the only one."""
    results = measured(results)
    assert results.region_sums
    regions = results.area.regions
    name = results.place or results.translate("whole_area")
    code = (results.area.border and results.area.border.code) or ""
    names = [*(regions.names or [name]), name]
    codes = [*(regions.codes or [code]), code]
    return [_table(results, case, results.region_sums, names, codes) for case in results.cases]


def is_by_region(results: Results) -> bool:
    """Whether the user asked for regions or people, in a study with tables. They take a pass over the layers."""
    return "tables" in results.kind.outputs and bool(results.settings.regions or results.settings.population)


def headcount(people: float) -> float:
    """Return a number of people as files hold it: to two decimals, and whole if it is."""
    rounded = round(float(people), 2)
    return int(rounded) if rounded.is_integer() else rounded

"""The report's tables of the regions and the towns that the result concerns."""

import numpy as np

from rtgis.analyses.regions import CHANGES, PARTIAL, RegionTable
from rtgis.analyses.towns import TownResults
from rtgis.report import wording
from rtgis.report.pdf import Block, heading, table, text
from rtgis.results import Results
from rtgis.text import Language

_FEW = 20  # Up to so many regions are all listed.
_CHANGED, _OTHERS = 120, 15
_UNKNOWN = 0.05  # From this share of a listed region on, the area without data gets a column.
_TOWNS, _TOWNS_ON_EDGE = 20, 8
_TOWN_COLUMNS = {"ag_ref": "column_today", "ag_risk": "column_target", "risk_coefficient": "column_factor"}


def _grouped(rows: list[tuple[str, ...]], groups: list[str]) -> list[tuple[str, ...]]:
    """Return *rows* under the headings of their *groups*."""
    grouped: dict[str, list[tuple[str, ...]]] = {}
    for row, group in zip(rows, groups, strict=True):
        grouped.setdefault(group, [(group,)]).append(row)
    return [row for group in grouped.values() for row in group]


def _listed(regions: RegionTable) -> tuple[list[int], int]:
    """Return the regions to list, in their order, and how many more are concerned."""
    changes = regions.changes()
    touches = regions.touches_study
    differs = regions.differs
    count = touches.sum()
    order = (*CHANGES, PARTIAL)
    by_size = np.argsort(-regions.size_of_changes(), kind="stable")
    by_motion = np.argsort(-np.nan_to_num(regions.layers["ag_risk"].max[:-1], nan=-1), kind="stable")
    changed = [int(row) for row in by_size if differs[row]]
    others = [int(row) for row in by_motion if touches[row] and not differs[row]]
    if count > _FEW and "required" in regions.areas:
        others = [row for row in others if regions.areas["required"][row] > 0]
    shown = sorted(changed[:_CHANGED], key=lambda row: order.index(changes[row]))
    shown += others[: _OTHERS if changed and count > _FEW else _FEW]
    return shown, len(changed) + len(others) - len(shown)


def _columns(results: Results, regions: RegionTable, rows: list[int]) -> dict[str, list[str]]:
    translate, case = results.translate, regions.case
    zones = {key: word for key, word in (("code", "today"), ("required", "target")) if key in regions.areas}
    columns = {}
    for key, word in zones.items():
        shares = regions.areas[key] / regions.area
        columns[translate(f"column_area_{word}")] = [wording.per_cent(translate, shares[row]) for row in rows]
    unknown = (regions.areas["no_data"] / regions.area)[rows]
    if unknown.max() > _UNKNOWN:
        columns[translate("column_no_data")] = [wording.per_cent(translate, share) for share in unknown]
    if regions.people:
        for key, word in (zones or {"total": "all"}).items():
            counts = [wording.rounded(translate, regions.people[key][row]) for row in rows]
            columns[translate(f"column_people_{word}")] = counts
    for name, word in (("ag_ref", "today"), ("ag_risk", "target")):
        motions = [wording.motion(translate, case, regions.layers[name].max[row]) for row in rows]
        columns[translate(f"column_motion_{word}", unit=case.unit.label)] = motions
    return columns


def regions_section(results: Results, regions: RegionTable) -> list[Block]:
    """Return the regions that change, and then the others that require design or, without zones, are shaken most."""
    translate = results.translate
    case = regions.case
    noun = wording.region_noun(results)
    if not results.area.regions.names:
        return []
    (rows, more) = _listed(regions)
    title = heading(translate(f"title_{noun}"), 2)
    if not rows:
        return [title, text(translate("regions_none"))]
    words = [translate("regions_by_change" if regions.differs.any() else "regions_by_motion")]
    words += [translate("regions_zone_columns")] if case.zone_model else []
    words += [translate("regions_motion_columns")]
    words += [translate("regions_cut")] if regions.areas["outside"][rows].any() else []
    words += [translate("regions_more", count=more)] if more else []
    columns = {
        translate(f"one_of_{noun}"): [*(wording.region_name(regions, row) for row in rows), translate("whole_area")]
    }
    columns |= _columns(results, regions, [*rows, -1])
    *cells, whole = zip(*columns.values(), strict=True)
    if case.rule:
        changes = regions.changes()
        cells = _grouped(cells, [translate(f"region_{changes[row]}") for row in rows])
    widths = [3.2, *(1.45 if len(values[-1]) > 8 else 1.15 for values in list(columns.values())[1:])]
    return [title, text(" ".join(words), "lead"), table(list(columns), [whole, *cells], widths, total=True)]


def _on_edge(translate: Language, solved: TownResults) -> list[str]:
    """Return the sentence on the towns that lie on the zone's edge, if there are any."""
    if not solved.edges:
        return []
    names = [solved.towns[row].name for row in solved.edges][:_TOWNS_ON_EDGE]
    if more := len(solved.edges) - len(names):
        names.append(translate("towns_on_edge_more", count=more))
    return [translate("towns_on_edge", count=len(solved.edges), names=translate.join(names))]


def towns_section(results: Results, solved: TownResults) -> list[Block]:
    """Return the largest towns that either rule requires design in or, if there are none, those shaken most."""
    translate = results.translate
    case = solved.case
    groups = solved.affected()
    if groups:
        listed = [(row, key) for key, rows in groups.items() for row in rows[: _TOWNS // len(groups)]]
        counts = [translate(f"towns_{key}", count=len(rows)) for key, rows in groups.items()]
        words = [translate("towns_affected"), *counts]
    else:
        listed = [(row, "") for row in solved.most_shaken()[: _TOWNS // 2]]
        words = [*([translate("towns_none")] if case.zone_model else []), translate("towns_most_shaken")]
    if not listed:
        return []
    words += _on_edge(translate, solved)
    towns = {row: solved.towns[row] for row, _ in listed}
    names = [
        translate("town_on_edge", name=town.name) if row in solved.edges else town.name for row, town in towns.items()
    ]
    columns = {translate("town"): names}
    columns[translate("population")] = [wording.rounded(translate, town.population) for town in towns.values()]
    layers = [layer for layer in results.layers_in("report_towns", case) if not layer.categories]
    for layer in layers:
        plain = _TOWN_COLUMNS.get(layer.kind.name)
        columns[translate(plain, unit=case.unit.label) if plain else layer.heading(translate)] = [
            wording.motion(translate, case, value) if layer.kind.unit == "intensity" else translate.fixed(value, 2)
            for value in solved.values[layer.kind.name][list(towns)].tolist()
        ]
    cells = list(zip(*columns.values(), strict=True))
    if groups:
        cells = _grouped(cells, [translate(f"town_{key}") for _, key in listed])
    widths = [3.2, *[1.3] * (len(columns) - 1)]
    return [heading(translate("towns"), 2), text(" ".join(words), "lead"), table(list(columns), cells, widths)]

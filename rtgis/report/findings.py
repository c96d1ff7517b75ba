"""The report's first page: the answer, what changes, for how many people, and how sure it is."""

import numpy as np

from rtgis.analyses.regions import CHANGES, PARTIAL, RegionTable, leading
from rtgis.cartography.legend import constant_value
from rtgis.core.curves import UNREACHABLE
from rtgis.core.numerics import Floats
from rtgis.report import wording
from rtgis.report.pdf import Block, bullets, heading, table, text
from rtgis.results import CaseInfo, Results, one_slope_notes
from rtgis.study.layers.entries.zones import REQUIRED
from rtgis.study.rules import Rule
from rtgis.text import Language, Note

_NAMED = 4
_COUNTED, _HALF = 0.95, 0.5  # A smaller share of an area with known people is said.
_SAMPLED = 1000  # Cells along each side, at most, for a median within the zone.
_FIGURES = {
    "code": "figure_today",
    "required": "figure_target",
    "risk_only": "area_risk_only",
    "code_only": "area_code_only",
    "code_without_risk": "figure_unknown",
}


def _extent(results: Results, regions: RegionTable, key: str) -> str:
    km2 = float(regions.areas[key][-1])
    translate = results.translate
    return translate(
        "extent", area=wording.area(translate, km2), share=wording.per_cent(translate, km2 / regions.area[-1])
    )


def _counted_share(results: Results, regions: RegionTable, km2: Floats) -> float:
    """Return the share of some land, given by region and in all, whose people the study knows."""
    if results.counts_by_cell or not km2[-1]:
        return 1
    return float(km2[:-1][np.isfinite(regions.people["total"][:-1])].sum() / km2[-1])


def _residents(results: Results, regions: RegionTable, key: str) -> list[str]:
    if not regions.people:
        return []
    translate = results.translate
    people = round(float(f"{regions.people[key][-1]:.3g}"))
    share = _counted_share(results, regions, regions.areas[key])
    if not share:
        return [translate("people_unknown_there")]
    # Regions that fill the area still miss slivers along a coarse border.
    fill_the_area = _counted_share(results, regions, regions.area - regions.areas["no_data"]) >= _COUNTED
    if share < (_HALF if fill_the_area else _COUNTED):
        return [translate("people_in_part", share=wording.per_cent(translate, share), count=people)]
    return [translate("people_there", count=people) if people else translate("nobody_there")]


def _median_in_zone(results: Results, case: CaseInfo, name: str) -> float | None:
    """Return the median of a layer where design is required."""
    if not case.zone_model:
        return None
    grid = results.area.grid.thinned(_SAMPLED)
    values, zone = (results.store.overview(case.key(key), grid) for key in (name, "design_zone"))
    inside = values[(zone == REQUIRED) & np.isfinite(values)]
    return float(np.median(inside)) if inside.size else None


def _zone(results: Results, regions: RegionTable) -> list[str]:
    translate, case = results.translate, regions.case
    if case.zone_model is None:
        return []
    if not regions.areas["required"][-1]:
        return [translate("required_nowhere")]
    return [
        translate("required_on", extent=_extent(results, regions, "required")),
        *_residents(results, regions, "required"),
    ]


def _motions(results: Results, regions: RegionTable) -> list[str]:
    translate, case, motion = results.translate, regions.case, regions.layers["ag_risk"]
    if not motion.area[-1]:
        return [translate("motion_nowhere")]
    about = {"buildings": wording.buildings(translate, case.fragility), "measure": wording.measure(translate, case)}
    low, high = (wording.with_unit(translate, case, values[-1]) for values in (motion.min, motion.max))
    if not motion.max[-1]:
        return [translate("motion_none_needed", **about)]
    if low == high:
        return [translate("motion_constant", value=high, **about)]
    found = [translate("motion_range", low=low, high=high, **about)]
    highest = np.flatnonzero(motion.max[:-1] >= motion.max[-1]).tolist()
    if len(regions.names) > 2 and 0 < len(highest) <= _NAMED:
        found.append(
            translate("highest_in", regions=translate.join([wording.region_name(regions, row) for row in highest]))
        )
    return found


def answer(results: Results, regions: RegionTable) -> list[str]:
    """Return the sentences that answer the study's question: on the zone if there is one, and else on the motion."""
    return _zone(results, regions) or _motions(results, regions)


def change_of_zone(results: Results, regions: RegionTable) -> list[str]:
    """Return sentences on the area and the people that the risk target adds to today's zone, and takes from it."""
    if not regions.case.rule:
        return []
    found = []
    for key in ("risk_only", "code_only"):
        if regions.areas[key][-1]:
            change = results.translate(f"change_{key}", extent=_extent(results, regions, key))
            found.append(" ".join([change, *_residents(results, regions, key)]))
        else:
            found.append(results.translate(f"no_change_{key}"))
    return found


def _key_figures(results: Results, regions: RegionTable) -> list[Block]:
    if not regions.case.rule:
        return []
    translate = results.translate
    header = ["", results.translate("area_km2"), results.translate("share_of_area")]
    rows = []
    for key, label in _FIGURES.items():
        km2 = regions.areas[key][-1]
        if key == "code_without_risk" and not km2:
            continue
        rows.append(
            [translate(label), wording.area(translate, km2), wording.per_cent(translate, km2 / regions.area[-1])]
        )
        if regions.people:
            people, total = regions.people[key][-1], regions.people["total"][-1] or np.nan
            rows[-1] += [wording.rounded(translate, people), wording.per_cent(translate, people / total)]
    header += [translate("population"), translate("share_of_people")] if regions.people else []
    blocks = [table(header, rows, [2.6, *[1.1] * (len(header) - 1)], kind="figures")]
    share = _counted_share(results, regions, regions.area - regions.areas["no_data"]) if regions.people else 1
    if share < _COUNTED:
        blocks.append(text(translate("people_of_regions_only", share=wording.per_cent(translate, share)), "note"))
    return blocks


def _regions_that_change(results: Results, regions: RegionTable) -> list[str]:
    """Return a line for each kind of change, with the regions that it concerns most."""
    translate = results.translate
    count = int(regions.is_in_study.sum())
    zones = regions.areas["required"] + regions.areas["code"]
    if regions.touches_study.sum() < 2 or zones[:-1].sum() < 0.5 * zones[-1]:  # The regions may cover only a corner.
        return []
    changes = regions.changes()
    differs = regions.differs
    lines = []
    order = np.argsort(-regions.size_of_changes(), kind="stable")
    for change in (*CHANGES, PARTIAL):
        if rows := [row for row in order if changes[row] == change and differs[row]]:
            named = rows if len(rows) <= _NAMED else rows[: _NAMED - 1]
            names = wording.some_of(translate, [wording.region_name(regions, row) for row in named], len(rows))
            noun = translate(f"{'one_in' if count == 1 else 'of'}_{wording.region_noun(results)}")
            lines.append(translate(f"regions_{change}", count=len(rows), total=count, noun=noun, names=names))
    return lines


def _change_of_motion(results: Results, case: CaseInfo) -> list[str]:
    translate = results.translate
    layer = results.layers[case.key("risk_coefficient")]
    ratio, period = results.statistics[layer.key], case.reference_period
    if not ratio.count or not ratio.max:
        return []
    if (constant := constant_value(results, layer)) is not None:
        return [translate("ratio_constant", factor=translate.fixed(constant, 2), period=period)]
    low, middle, high = (translate.fixed(ratio.quantiles[percent], 2) for percent in (5, 50, 95))
    spread = translate("spread", low=low, high=high) if low != high else ""
    words = translate("ratio_range", factor=middle, period=period, spread=spread)
    inside = _median_in_zone(results, case, "risk_coefficient")
    if inside is not None and translate.fixed(inside, 2) != middle:
        words += " " + translate("ratio_in_zone", factor=translate.fixed(inside, 2))
    return [words]


def _rule_in_words(translate: Language, rule: Rule) -> str:
    factor = "" if rule.importance == 1 else translate("rule_factor", factor=rule.importance)
    sentences = [translate("rule_in_words", ground=rule.ground_note, threshold=rule.threshold_note, factor=factor)]
    if rule.is_fallback:
        sentences.append(translate("rule_stands_in"))
    return " ".join(sentences + [f"{remark.translate(translate)}." for remark in rule.remarks])


def _changes(results: Results, regions: RegionTable) -> list[Block]:
    translate = results.translate
    rule = regions.case.rule
    blocks = _key_figures(results, regions)
    lines = [
        " ".join([line, *wording.factor_left_out(translate, regions.case)])
        for line in _change_of_motion(results, regions.case)
    ]
    lines += [note.translate(translate) for note in one_slope_notes(regions.case, results.statistics)]
    if rule:
        blocks.append(text(_rule_in_words(translate, rule), "note"))
        lines = _regions_that_change(results, regions) + lines
    if not blocks and not lines:
        return []
    return [heading(translate("what_changes")), *blocks, *([bullets(lines)] if lines else [])]


def _extrapolation(results: Results, case: CaseInfo) -> list[str]:
    translate = results.translate
    tail = results.statistics[case.key("tail_share")]
    if not tail.count:
        return []
    end = case.hazard.longest_period
    if end and case.settings.method == "power-law" and not case.hazard.assumptions:
        end = min(end, case.slope_periods[1])
    share = wording.per_cent(translate, tail.median)
    if case.hazard.borrows_shape:
        beyond = [] if tail.median < wording.TRIFLE else [translate("extrapolated_shape", share=share)]
        return [translate("risk_on_borrowed_curves"), *beyond]
    if tail.median < wording.TRIFLE:
        words = translate("extrapolated_hardly")
    else:
        words = translate("extrapolated_period" if end else "extrapolated_levels", share=share, period=end)
    inside = _median_in_zone(results, case, "tail_share")
    if inside is not None and abs(inside - tail.median) > 0.03:
        words += " " + translate("extrapolated_in_zone", share=wording.per_cent(translate, inside))
    return [words]


def _gaps(results: Results, regions: RegionTable) -> list[str]:
    translate = results.translate
    found = []
    unknown = (
        regions.people["no_data"][-1] / regions.people["total"][-1]
        if regions.people and regions.people["total"][-1]
        else 0
    )
    if regions.areas["no_data"][-1] > 5e-4 * regions.area[-1]:
        found.append(translate("gap_no_data", extent=_extent(results, regions, "no_data")))
    if unknown > 5e-4:
        found.append(translate("gap_people", count=round(float(f"{regions.people['no_data'][-1]:.3g}"))))
    if regions.areas["below_floor"][-1] > 5e-4 * regions.area[-1]:
        found.append(translate("gap_below_floor", extent=_extent(results, regions, "below_floor")))
    if unreachable := results.statistics[regions.case.key("status")].counts[UNREACHABLE]:
        found.append(translate("some_unreachable", count=unreachable))
    return found


def _certainty(results: Results, regions: RegionTable) -> list[str]:
    translate, case = results.translate, regions.case
    notes = results.certainty(case)
    tail = [note.translate(translate) for note in notes if note.topic != "statistics"]
    fractiles = [note.translate(translate) for note in notes if note.topic == "statistics"]
    scatter = results.statistics.get(case.key("ag_risk_cov"))
    lines = [
        [note.translate(translate) for note in case.hazard.assumptions] + _extrapolation(results, case),
        tail,
        fractiles or [translate("no_fractiles")],
        [translate("ensemble_scatter", share=wording.per_cent(translate, scatter.median))]
        if scatter and scatter.count
        else [],
        [case.ground_note.translate(translate)],
        _gaps(results, regions),
    ]
    return [" ".join(sentences) for sentences in lines if sentences]


def further_warnings(results: Results, case: CaseInfo) -> list[Note]:
    """Return the warnings that the first page, which is about *case*, does not give in its own words."""
    findings = [*results.certainty(case), *one_slope_notes(case, results.statistics)]
    told = {str(note) for note in (*findings, *case.hazard.assumptions)}
    told |= {str(Note("in_scenario", name=case.label_note, note=note)) for note in findings}
    topics = {"demo", "changed input"}
    if len(results.cases) == 1:
        topics.add("extrapolation")
    return [note for note in results.notes if str(note) not in told and note.topic not in topics]


def _other_cases(results: Results, tables: list[RegionTable]) -> list[str]:
    """Return which of several cases the page is about, and how far the other scenarios are from it."""
    translate = results.translate
    case = leading(tables).case
    scenarios = [regions for regions in tables if regions.case.hazard == case.hazard]
    found = []
    if len(scenarios) < len(tables):
        found.append(
            translate("lead_measure", count=len(tables) // len(scenarios), measure=wording.measure(translate, case))
        )
    if len(scenarios) > 1:
        found.append(translate("lead_scenario", name=case.label(translate), count=len(scenarios)))
        shares = [regions.areas["required"][-1] / regions.area[-1] for regions in scenarios if regions.case.zone_model]
        low, high = (wording.per_cent(translate, pick(shares, default=0)) for pick in (min, max))
        found += [translate("scenarios_zones", low=low, high=high)] if low != high else []
    return found


def _preamble(results: Results) -> list[Block]:
    """Return the draft, the author and the date, and then any input that is not the one that was stored."""
    translate = results.translate
    given = {"byline_draft": results.settings.draft, "byline_author": results.settings.author}
    parts = [translate(key, name=name) for key, name in given.items() if name]
    parts.append(translate("byline_date", date=results.date) if results.date else translate("byline_no_date"))
    blocks = [text(" · ".join(parts), "note")]
    if changes := [note.translate(translate) for note in results.notes if note.topic == "changed input"]:
        blocks.append(text(" ".join(changes), "alert"))
    return blocks


def first_page(results: Results, tables: list[RegionTable]) -> list[Block]:
    """Return the first page below its title."""
    translate = results.translate
    regions = leading(tables)
    case = regions.case
    opening = translate("opening", risk=wording.risk(translate, case), target=wording.odds(translate, case.target))
    if case.zone_model:
        details = [
            translate("zone_means", buildings=wording.buildings(translate, case.zone_model)),
            *_motions(results, regions),
        ]
    else:
        details = [translate("no_zones")]
    if regions.people:
        by_region = "people_by_cut_region" if regions.areas["outside"].any() else "people_by_region"
        where = "people_by_cell" if results.counts_by_cell else by_region
        counted = translate(where, count=round(regions.people["total"][-1]))
    else:
        counted = translate("people_not_counted")
    warnings = len(further_warnings(results, case))
    closing = [translate("not_binding"), *([translate("see_warnings", count=warnings)] if warnings else [])]
    return [
        *_preamble(results),
        text(" ".join([opening, *_other_cases(results, tables)])),
        text(" ".join(answer(results, regions)), "answer"),
        text(" ".join(details)),
        *_changes(results, regions),
        heading(translate("how_sure")),
        bullets([*_certainty(results, regions), counted]),
        text(" ".join(closing), "box"),
    ]

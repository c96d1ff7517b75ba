"""The report's first page: in plain words, where design is required and what changes."""

from collections.abc import Callable

import numpy as np

from rtgis.cartography.caption import target_text
from rtgis.study.questions.regions import RegionTable, at_towns, towns_of
from rtgis.study.run.results import Results
from rtgis.study.run.statistics import Statistics
from rtgis.text import Language


def spread(say: Language, stats: Statistics, written: Callable[[float], str]) -> str:
    """Return the range of the middle 90 % of the cells, unless they are all alike."""
    low, high = (written(float(stats.quantiles[percent])) for percent in (5, 95))
    return say("spread", low=low, high=high) if low != high else ""


def _extent(results: Results, table: RegionTable, key: str) -> str:
    area, say = float(table.areas[key][-1]), results.say
    return say("extent", area=say.fixed(area, 0 if area >= 10 else 1), share=say.percent(area / table.area[-1]))


def _leading_regions(results: Results, table: RegionTable, key: str) -> str:
    """Name the regions that hold most of an area."""
    areas = table.areas[key][:-1]
    order = [i for i in np.argsort(-areas, kind="stable")[:4] if areas[i] > 0.04 * areas.sum()] or [
        int(np.argmax(areas))
    ]
    if len(areas) < 2 or areas.sum() < 0.9 * table.areas[key][-1]:  # The regions may cover only a part.
        return ""
    return " " + results.say("largest_in", regions=results.say.join([table.names[i] for i in order]))


def _zones(results: Results, table: RegionTable) -> list[str]:
    say, case = results.say, table.case
    if case.zone_model is None:
        return [note.say(say) for note in case.notes if note.key.startswith("no_zones")]
    if not table.areas["required"][-1]:
        findings = [say("required_nowhere", model=case.zone_model.name)]
    else:
        towns = towns_of(results)[:300]
        zone = at_towns(results, towns, [case.key("design_zone")])[case.key("design_zone")]
        inside = [town.name for town, code in zip(towns, zone, strict=True) if code == 2][:5]
        findings = [
            say("required_on", extent=_extent(results, table, "required"), model=case.zone_model.name)
            + _leading_regions(results, table, "required")
            + (" " + say("towns_inside", towns=say.join(inside)) if inside else "")
        ]
    if case.rule:
        changes = [
            say(f"change_{key}", extent=_extent(results, table, key)) + _leading_regions(results, table, key)
            if table.areas[key][-1]
            else say(f"no_change_{key}")
            for key in ("code_only", "risk_only")
        ]
        findings += [
            say("present_rule", rule=case.rule.text, extent=_extent(results, table, "code")),
            *changes,
        ]
    return findings


def opening(results: Results, table: RegionTable) -> str:
    """Return the sentence that says what the study asks."""
    say, case = results.say, table.case
    words = say("opening", state=say.word("limit", case.limit_state), target=target_text(say, case))
    return words + (" " + say("lead_scenario", name=case.label(say), count=len(results.cases)) if case.folder else "")


def findings(results: Results, table: RegionTable) -> list[str]:
    """Return the main results of a scenario as sentences."""
    say, case, found = results.say, table.case, _zones(results, table)
    motion, ratio = table.layers["ag_risk"], results.statistics[case.key("risk_coefficient")]
    if motion.area[-1]:
        words = say(
            "motion_range",
            low=motion.least[-1],
            high=motion.most[-1],
            unit=case.unit.label,
            model=case.model_name(say),
        )
        if len(table.names) > 2 and motion.most[-1] > 0 and np.any(motion.most[:-1] >= motion.most[-1]):
            words += " " + say("highest_in", region=table.names[int(np.nanargmax(motion.most[:-1]))])
        if ratio.count:
            words += " " + say(
                "ratio_range",
                median=ratio.median,
                spread=spread(say, ratio, say.number),
                period=case.reference_period,
            )
        found.append(words)
    if unreachable := results.statistics[case.key("status")].counts[3]:
        found.append(say("some_unreachable", count=unreachable))
    gaps = [
        say(f"gap_{key}", extent=_extent(results, table, key))
        for key in ("below_floor", "no_data")
        if table.areas[key][-1] > 5e-4 * table.area[-1]
    ]
    return found + ([" ".join(gaps)] if gaps else []) + [note.say(say) for note in results.assumptions]

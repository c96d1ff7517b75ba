"""The short account of results for the terminal and for notebooks."""

from dataclasses import replace

from rtgis.analyses.regions import is_by_region, leading, region_tables
from rtgis.cartography.caption import method_text
from rtgis.report import wording
from rtgis.report.findings import answer, change_of_zone
from rtgis.results import Layer, Results, Statistics
from rtgis.text import Language

_SAY = Language()


def _row(layer: Layer, stats: Statistics) -> list[str]:
    title = _SAY(layer.kind.short or layer.kind.title)
    if layer.detail or title == layer.kind.name:
        title = layer.title(_SAY)
    if layer.categories:
        first = layer.categories[0]
        return [f"{title}: {first.label(_SAY).lower()}", layer.key, "", f"{stats.counts[first.value]:,}", "", "", ""]
    factor = 100 if layer.kind.percent else 1
    numbers = [f"{value * factor:.4g}" if stats.count else "-" for value in (stats.min, stats.median, stats.max)]
    return [title, layer.key, layer.shown_unit(_SAY), f"{stats.count:,}", *numbers]


def overview(results: Results) -> tuple[list[str], list[list[str]]]:
    """Return the header and the rows: the main layers of one case, or the design motion of several."""
    wanted = ("always", "several cases" if len(results.cases) > 1 else "one case")
    layers = [layer for layer in results.layers.values() if layer.kind.shown.overview in wanted]
    rows = [_row(layer, results.statistics[layer.key]) for layer in layers]
    return ["Result", "Layer", "Unit", "Cells", "Min", "Median", "Max"], rows


def premises(results: Results) -> list[str]:
    """Return the lines that say what a study of one case rests on, or the present rules of several."""
    rules = dict.fromkeys(_plain(_SAY("caption_rule", rule=case.rule.note)) for case in results.cases if case.rule)
    if len(results.cases) != 1:
        return list(rules)
    case = results.cases[0]
    if case.subject:
        return [_plain(str(note)) for note in (case.subject, case.ground_note)]
    lines = [
        f"Hazard: {results.hazard.name} ({wording.measure(_SAY, case)})",
        f"Model: {case.model_name(_SAY)}; {method_text(_SAY, case)}",
        f"Target: {case.limit_state} at {case.target:.3g} per year, which is {wording.odds(_SAY, case.target)}",
        str(case.ground_note),
        *rules,
    ]
    return [_plain(line) for line in lines]


def conclusions(results: Results) -> list[str]:
    """Return the report's answer in English for each scenario, in a study of regions or people."""
    if not is_by_region(results):
        return []
    english = replace(results, settings=results.settings.model_copy(update={"lang": "en"}))
    tables = region_tables(english)
    lines = []
    hazard = leading(tables).case.hazard
    for regions in (table for table in tables if table.case.hazard == hazard):
        name, indent = (f"{regions.case.label(_SAY)}: ", "  ") if regions.case.folder else ("", "")
        lines.append(name + " ".join(answer(english, regions)))
        lines += [indent + line for line in change_of_zone(english, regions)]
    return [_plain(line) for line in lines]


def _plain(line: str) -> str:
    return line.replace("\u00a0", " ")

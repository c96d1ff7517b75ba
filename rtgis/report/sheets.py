"""The tables of regions and towns, as CSV and xlsx. Users' text in them never runs as a formula."""

import csv
import math
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from rtgis.analyses.regions import CHANGES, PARTIAL, UNCHANGED, UNKNOWN, RegionTable, headcount
from rtgis.analyses.towns import town_results, towns_of
from rtgis.cartography.caption import basis, caption
from rtgis.core.numerics import Floats
from rtgis.report.workbook import Worksheet, write_workbook
from rtgis.results import Layer, Results
from rtgis.text import Language

_AREAS = ("required", "code", "below_floor", "no_data", "risk_only", "code_only", "outside")
# Scripts look for these columns, so CSV keeps their names in every language. They are also the keys of their texts.
_PEOPLE = {
    "population": "total",
    "population_required": "required",
    "population_required_today": "code",
    "population_no_data": "no_data",
    "population_outside_study": "outside",
}
_LARGEST_TOWNS = 40
_CONTROL = re.compile(r"[\x00-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Sheet:
    """A table. Each row maps headings to text or numbers; a heading that a row lacks is an empty cell.

    *counts* are the headings of columns of people, each with the one that a workbook shows in its place.
    """

    name: str
    rows: list[dict[str, Any]]
    counts: dict[str, str] = field(default_factory=dict)

    @cached_property
    def cells(self) -> list[list[Any]]:
        """The headings and the rows, with numbers to the digits that they have and None for no value."""
        headings = list(dict.fromkeys(key for row in self.rows for key in row))

        def plain(value: Any) -> Any:
            if isinstance(value, str):
                return _CONTROL.sub(" ", value)
            if value is None or not math.isfinite(value):
                return None
            return float(f"{value:.7g}") if abs(value) < 1e5 else round(float(value), 2)

        return [list(map(plain, headings)), *([plain(row.get(h)) for h in headings] for row in self.rows)]


def _shared(results: Results, table_scenario: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return the columns that open and close every row."""
    translate = results.translate
    first = {translate("scenario"): table_scenario} if len(results.cases) > 1 else {}
    return first, {translate("notice"): translate("demo")} if results.hazard.demo else {}


def _layer_columns(table: RegionTable, layer: Layer, translate: Language) -> dict[str, Floats]:
    """Return what a layer adds up to in each region, by the words that end its headings."""
    if layer.adds_up_as == "area by class":
        areas = table.class_areas[layer.name]
        return {f"{category.label(translate)} (km²)": areas[category.value] for category in layer.categories}
    totals = table.layers[layer.name]
    if layer.adds_up_as == "sum":
        return {translate("sum"): np.where(totals.area > 0, totals.weighted, np.nan)}
    scale = 100 if layer.kind.percent else 1
    ranges = {"min": totals.min, "mean": totals.mean, "max": totals.max}
    return {translate(word): values * scale for word, values in ranges.items()}


def _region_columns(results: Results, table: RegionTable) -> dict[str, list[Any]]:
    translate = results.translate
    columns: dict[str, list[Any]] = {
        translate("region"): table.names,
        translate("code"): table.codes,
        translate("area_km2"): table.area.tolist(),
    }
    for layer in results.layers_in("regions", table.case):
        for ending, values in _layer_columns(table, layer, translate).items():
            columns[f"{layer.heading(translate)}: {ending}"] = values.tolist()
    keys = {"total", *table.areas} - (set() if table.areas["outside"].any() else {"outside"})
    for key in (key for key in _AREAS if key in keys):
        columns[f"{translate(f'area_{key}')} (km²)"] = table.areas[key].tolist()
        columns[f"{translate(f'area_{key}')} (%)"] = (100 * (table.areas[key] / table.area).clip(max=1)).tolist()
    if table.case.rule:
        words = {change: translate(f"region_{change}") for change in (UNCHANGED, UNKNOWN, PARTIAL, *CHANGES)}
        columns[translate("change")] = [words[change] for change in table.changes()]
    for name, key in _PEOPLE.items():
        if table.people and key in keys:
            columns[name] = [headcount(people) for people in table.people[key]]
    return columns


def region_sheet(results: Results, tables: list[RegionTable]) -> Sheet:
    """Return one row per region and scenario."""
    translate = results.translate
    rows = []
    for table in tables:
        first, last = _shared(results, table.case.label(translate))
        columns = _region_columns(results, table)
        for i in range(len(table.names) - 1):
            rows.append(first | {heading: values[i] for heading, values in columns.items()} | last)
    return Sheet(translate("regions"), rows, {name: translate(name) for name in _PEOPLE})


def town_sheet(results: Results) -> Sheet:
    """Return one row per scenario and town: the largest towns, and all in either rule's zone or on its edge."""
    translate = results.translate
    rows = []
    solved = town_results(results, results.cases, towns_of(results), results.towns)
    is_listed = np.any([towns.is_concerned for towns in solved], axis=0)
    is_listed[:_LARGEST_TOWNS] = True
    for towns in solved:
        first, last = _shared(results, towns.case.label(translate))
        layers = results.layers_in("towns", towns.case)
        for i in np.flatnonzero(is_listed).tolist():
            row: dict[str, Any] = {
                **first,
                translate("town"): towns.towns[i].name,
                translate("longitude"): float(towns.points.x[i]),
                translate("latitude"): float(towns.points.y[i]),
            }
            for layer in layers:
                value = float(towns.values[layer.kind.name][i])
                label = layer.class_label(value, translate)
                row[layer.heading(translate)] = (
                    label if layer.categories else value * (100 if layer.kind.percent else 1)
                )
            row |= last
            if towns.case.zone_model:
                row[translate("edge_column")] = towns.edges[i].note.translate(translate) if i in towns.edges else None
            rows.append(row)
    return Sheet(translate("towns"), rows or [{translate("town"): translate("no_towns")}])


def about_sheet(results: Results) -> Sheet:
    """Return the lines that say what the tables rest on."""
    translate = results.translate
    lines = [results.title]
    for case in results.cases:
        lines.append(caption(results, case.hazard, basis(results, results.layers[case.key("ag_risk")])))
    for case in results.cases:
        if case.rule:
            lines += basis(results, results.layers[case.key("zone_change")])
    lines += [case.ground_note.translate(translate) for case in results.cases]
    if results.population_credit:
        lines.append(translate("population_source", source=results.population_credit))
    lines += [*(note.translate(translate) for note in results.notes), translate("not_binding")]
    return Sheet(translate("about"), [{translate("about"): line} for line in dict.fromkeys(lines)])


def write_csv(sheet: Sheet, translate: Language, path: Path) -> None:
    """Write *sheet* as the reader's spreadsheet program expects it: with semicolons where the comma is decimal."""

    def text(cell: Any) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
        return "" if cell is None else f"{cell:.12g}".replace(".", translate("decimal_mark"))

    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter=translate("csv_delimiter")).writerows(map(text, row) for row in sheet.cells)


def _worksheet(sheet: Sheet) -> Worksheet:
    header, *rows = sheet.cells
    formats = [
        "#,##0" if heading in sheet.counts else "#,##0.0" if "km²" in heading else "0.0000" for heading in header
    ]
    return Worksheet(sheet.name, [sheet.counts.get(heading, heading) for heading in header], rows, formats)


def write_xlsx(sheets: list[Sheet], title: str, path: Path) -> None:
    """Write *sheets* into one workbook."""
    write_workbook([_worksheet(sheet) for sheet in sheets], title, path)

"""The tables of regions and towns, as CSV and xlsx. Users' text in them never runs as a formula."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtgis.cartography.caption import basis, caption
from rtgis.study.questions.regions import TOWNS, RegionTable, at_towns, towns_of
from rtgis.study.run.results import Results
from rtgis.text import Language

_AREAS = ("required", "code", "below_floor", "no_data")


@dataclass(frozen=True)
class Sheet:
    """A table. Each row maps headings to text or numbers; a heading that a row lacks is an empty cell."""

    name: str
    rows: list[dict[str, Any]]

    def cells(self) -> list[list[Any]]:
        """Return the headings and the rows, with numbers to the digits that they have and None for no value."""
        headings = list(dict.fromkeys(key for row in self.rows for key in row))

        def plain(value: Any) -> Any:
            if isinstance(value, str):
                return re.sub(r"[\x00-\x1f]", " ", value)
            return float(f"{value:.7g}") if value is not None and math.isfinite(value) else None

        return [list(map(plain, headings)), *([plain(row.get(h)) for h in headings] for row in self.rows)]


def _shared(results: Results, table_scenario: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return the columns that open and close every row."""
    say = results.say
    first = {say("scenario"): table_scenario} if len(results.cases) > 1 else {}
    return first, {say("notice"): say("demo")} if results.hazard.demo else {}


def region_sheet(results: Results, tables: list[RegionTable]) -> Sheet:
    """Return one row per region and scenario."""
    say, rows = results.say, []
    for table in tables:
        first, last = _shared(results, table.case.label(say))
        means = {name: totals.mean for name, totals in table.layers.items()}
        for i, name in enumerate(table.names[:-1]):
            row: dict[str, Any] = {
                **first,
                say("region"): name,
                say("code"): table.codes[i],
                say("area_km2"): table.area[i],
            }
            for layer in results.layers_in("regions", table.case):
                kind, totals = layer.kind.name, table.layers[layer.kind.name]
                for word, values in (("min", totals.least), ("mean", means[kind]), ("max", totals.most)):
                    row[f"{layer.heading(say)}: {say(word)}"] = values[i] * (100 if layer.kind.percent else 1)
            for key in (key for key in _AREAS if key in table.areas):
                row[f"{say(f'area_{key}')} (km²)"] = table.areas[key][i]
                row[f"{say(f'area_{key}')} (%)"] = 100 * min(table.areas[key][i] / table.area[i], 1)
            rows.append(row | last)
    return Sheet(say("regions"), rows)


def town_sheet(results: Results) -> Sheet:
    """Return one row per main town and scenario."""
    say, towns, rows = results.say, towns_of(results)[:TOWNS], []
    for case in results.cases:
        first, last = _shared(results, case.label(say))
        layers = results.layers_in("towns", case)
        values = at_towns(results, towns, [layer.key for layer in layers])
        for i, town in enumerate(towns):
            row: dict[str, Any] = {
                **first,
                say("town"): town.name,
                say("longitude"): town.lon,
                say("latitude"): town.lat,
            }
            for layer in layers:
                value = float(values[layer.key][i])
                label = layer.class_label(value, say)
                row[layer.heading(say)] = label if layer.categories else value * (100 if layer.kind.percent else 1)
            rows.append(row | last)
    return Sheet(say("towns"), rows or [{say("town"): say("no_towns")}])


def about_sheet(results: Results) -> Sheet:
    """Return the lines that say what the tables rest on."""
    say, lines = results.say, [results.title]
    for case in results.cases:
        lines.append(caption(results, case.hazard, basis(results, results.layers[case.key("ag_risk")])))
    for case in results.cases:
        if case.rule:
            lines += basis(results, results.layers[case.key("zone_change")])
    lines += [*(note.say(say) for note in results.notes), say("not_binding")]
    return Sheet(say("about"), [{say("about"): line} for line in dict.fromkeys(lines)])


def write_csv(sheet: Sheet, say: Language, path: Path) -> None:
    """Write *sheet* as the reader's spreadsheet program expects it: with semicolons where the comma is decimal."""

    def text(cell: Any) -> str:
        if isinstance(cell, str):
            return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
        return "" if cell is None else f"{cell:.10g}".replace(".", "." if say.code == "en" else ",")

    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file, delimiter="," if say.code == "en" else ";").writerows(map(text, row) for row in sheet.cells())


def write_xlsx(sheets: list[Sheet], title: str, path: Path) -> None:
    """Write *sheets* into one workbook."""
    import openpyxl
    from openpyxl.styles import Alignment, Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    book.properties.title, book.properties.creator = title, "rtgis"
    for sheet in sheets:
        page, rows = book.create_sheet(sheet.name), sheet.cells()
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = page.cell(r, c, value)
                if isinstance(value, str):
                    cell.data_type = "s"
                elif value is not None:
                    cell.number_format = "#,##0.0" if "km²" in rows[0][c - 1] else "0.0000"
        for c, cell in enumerate(page[1]):
            cell.font, cell.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
            longest = max((len(row[c]) for row in rows[1:] if isinstance(row[c], str)), default=0)
            page.column_dimensions[cell.column_letter].width = min(max(longest + 2, 17), 110)
        page.row_dimensions[1].height, page.freeze_panes = 48, "B2"
    book.save(path)

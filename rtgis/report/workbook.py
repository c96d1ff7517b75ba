"""Workbooks. openpyxl makes all but the rows below the header, for which it takes ten times as long as plain text."""

import io
import re
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape


@dataclass(frozen=True)
class Worksheet:
    """A table of text, numbers and None, with a number format for each column."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Sequence[str]


def _lay_out(page: Any, sheet: Worksheet) -> list[int]:
    """Give *page* its header and its widths. Return the style of each column's numbers."""
    from openpyxl.cell import Cell
    from openpyxl.styles import Alignment, Font

    styles = []
    for column, (heading, number_format) in enumerate(zip(sheet.header, sheet.formats, strict=True)):
        cell = page.cell(1, column + 1, heading)
        cell.data_type = "s"
        cell.font = Font(bold=True)
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        longest = max((len(row[column]) for row in sheet.rows if isinstance(row[column], str)), default=0)
        page.column_dimensions[cell.column_letter].width = min(max(longest + 2, 17), 110)
        sample = Cell(page)
        sample.number_format = number_format
        styles.append(sample.style_id)
    page.row_dimensions[1].height, page.freeze_panes = 48, "B2"
    return styles


def _cell(place: str, value: Any, style: int) -> str:
    if isinstance(value, str):
        return f'<c r="{place}" t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is></c>'
    return "" if value is None else f'<c r="{place}" s="{style}"><v>{value}</v></c>'


def _with_rows(xml: str, sheet: Worksheet, styles: list[int]) -> str:
    from openpyxl.utils import get_column_letter

    letters = [get_column_letter(column + 1) for column in range(len(styles))]
    rows = []
    for number, row in enumerate(sheet.rows, 2):
        cells = "".join(map(_cell, [f"{letter}{number}" for letter in letters], row, styles))
        rows.append(f'<row r="{number}">{cells}</row>')
    xml = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{letters[-1]}{len(rows) + 1}"', xml, count=1)
    before, after = xml.split("</sheetData>")
    return f"{before}{''.join(rows)}</sheetData>{after}"


def write_workbook(sheets: Sequence[Worksheet], title: str, path: Path) -> None:
    """Write *sheets* into one xlsx file."""
    import openpyxl

    book = openpyxl.Workbook()
    empty = io.BytesIO()
    book.remove(book.active)
    book.properties.title, book.properties.creator = title, "rtgis"
    styles = [_lay_out(book.create_sheet(sheet.name), sheet) for sheet in sheets]
    book.save(empty)
    parts = {page.path.lstrip("/"): number for number, page in enumerate(book.worksheets)}
    with zipfile.ZipFile(empty) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target:
        for name in source.namelist():
            content = source.read(name)
            if name in parts:
                content = _with_rows(content.decode(), sheets[parts[name]], styles[parts[name]]).encode()
            target.writestr(name, content)

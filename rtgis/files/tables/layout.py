"""Reading the table in a file, from its header to its last row."""

import csv
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path
from statistics import median

import numpy as np

from rtgis.core.numerics import Ints
from rtgis.errors import InputError
from rtgis.files.reading import decode, is_utf8, read_bytes, split_part
from rtgis.files.tables.cells import is_key_line, is_missing, is_number, trimmed
from rtgis.files.tables.containers import HEAD, MOST_BYTES, Row, gunzip, is_workbook, open_sheet, unzip
from rtgis.files.tables.delimited import find_delimiter, text_rows
from rtgis.files.tables.header import find_header
from rtgis.files.tables.hemispheres import with_signed_degrees
from rtgis.files.tables.table import SEPARATOR, Table
from rtgis.text import Note

_CHUNK = 200  # Rows that are packed at a time: so few that the garbage collector never has to move them.
_MOST_REMARKS = 400
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "insgesamt", "suma")


def read_table(source: str | Path, *, header_has: Collection[str] = (), encoding: str | None = None) -> Table:
    """Read a CSV, text or xlsx file, which may be gzipped or zipped. ``FILE::PART`` chooses a sheet or a zipped file.

    The header is the row of words above the numbers. Where rows of data may be all words, *header_has* names a column.
    *encoding* is that of text which is not Unicode.
    """
    path, part = split_part(str(source))
    name, data = str(path), read_bytes(path, MOST_BYTES)
    if data.startswith(b"PK") and not is_workbook(name, data):
        member, data = unzip(name, data, part)
        name, part = f"{name}::{member}", None
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as .xlsx or CSV.")
    if data.startswith(b"PK"):
        sheet, rows = open_sheet(name, data, part)
        table = _assemble(f"{name}::{part}" if part else name, rows, None, ".", header_has)
        table.sheet = sheet
        table.notes += [Note("encoding_unused", file=name, encoding=encoding)] if encoding else []
        return table
    if part:
        raise InputError(f"{name} is one table, and has no part '{part}'. Drop '::{part}'.")
    data = gunzip(name, data) if data.startswith(b"\x1f\x8b") else data
    overruled = encoding and not encoding.startswith("utf") and not data.isascii() and is_utf8(data)
    text = decode(data, encoding)
    del data
    table = text_table(name, text, header_has)
    table.notes += [Note("encoding_unused", file=name, encoding=encoding)] if overruled else []
    return table


def text_table(name: str, text: str, header_has: Collection[str] = ()) -> Table:
    """Return the table in the *text* of a file."""
    if "\0" in text[:4096] or text.startswith("%PDF"):
        raise InputError(f"{name} is not a table in CSV or xlsx. Save it as one.")
    delimiter = find_delimiter(text)
    try:
        table = _assemble(name, text_rows(text, delimiter), delimiter, None if delimiter in ";\t" else ".", header_has)
    except csv.Error as error:
        raise InputError(
            f"{name} is not valid CSV: {error}. Look for a quotation mark that is never closed."
        ) from error
    if not text.endswith("\n") and len(table) > 3 and table.is_numeric(-1):
        *others, last = table.packed[-1][-2000:].split(SEPARATOR)[1:]
        if len(last) < median(map(len, others)):
            table.notes.append(Note("maybe_truncated", file=Path(name).name, cell=last))
    return table


def _assemble(
    name: str, source: Iterator[Row], delimiter: str | None, decimal: str | None, header_has: Collection[str]
) -> Table:
    rows = ((line, cells) for line, cells in source if "".join(cells).strip())
    head = list(islice(rows, HEAD))
    header, start, header_rows = find_header(name, head, header_has)
    remarks = [cells for i, (_, cells) in enumerate(head[:start]) if i not in header_rows]
    headers = trimmed([" ".join(cell.split()) for cell in header or ()])
    width = len(headers) or (len(trimmed(head[start][1])) if start < len(head) else 0)
    body = _body(name, chain(head[start:], rows), width, len(header or ()) if delimiter else None, remarks)
    packed, lines = _packed(name, body, width)
    names = headers or [f"column {i + 1}" for i in range(width)]
    texts = [(delimiter or " ").join(cells) for cells in remarks[:_MOST_REMARKS]]
    return with_signed_degrees(Table(name, names, packed, lines, texts, bool(headers), decimal))


def _packed(name: str, body: Iterator[Row], width: int) -> tuple[list[str], Ints]:
    """Return each column as one string, and the line of each row."""
    parts: list[list[str]] = [[] for _ in range(width)]
    lines = []
    while chunk := list(islice(body, _CHUNK)):
        lines.append(np.array([line for line, _ in chunk]))
        for part, cells in zip(parts, zip(*(cells for _, cells in chunk), strict=True), strict=True):
            part.append(SEPARATOR.join(cells))
    if not lines:
        raise InputError(f"{name} has a header but no rows. It is empty or truncated.")
    return [SEPARATOR.join(part) for part in parts], np.concatenate(lines)


def _is_comment(cells: list[str], width: int) -> bool:
    """Whether a row is a comment. One that starts with "#N/A", or with a name such as "#12", is data."""
    if not cells[0].lstrip().startswith("#") or is_missing(cells[0]):
        return False
    numbers = sum(map(is_number, cells[1:]))
    is_prose = len(cells) != width and numbers * 2 < len(cells)
    has_key = is_key_line(" ".join(cells[:2]).lstrip("# ")) and numbers < 2
    return is_prose or has_key or not numbers


def _is_footnote(cells: list[str], stands_apart: bool) -> bool:
    """Whether a row is one cell of text, which follows a blank line or is like ``Source: GFZ``."""
    return len(trimmed(cells)) == 1 and not is_number(cells[0]) and (stands_apart or is_key_line(cells[0]))


def _misfit(cells: list[str], width: int) -> str:
    """Return why a row has another width than the table, and the fix."""
    if len(cells) > 3 and sum(map(is_number, cells)) * 4 < len(cells):
        return (
            "It looks like prose. Start such lines with #, and give the table one header with a name for each column."
        )
    cause = "The file is truncated or a cell is lost" if len(cells) < width else "A cell holds the delimiter"
    return f"{cause}; correct the line or export the file again."


def _fitted(name: str, row: Row, width: int, padded: int | None) -> list[str]:
    """Return a row of another width than the table's, cut or filled up.

    Notes may stand in columns without a header: in a sheet, and in CSV rows as wide as the *padded* header.
    """
    line, cells = row
    if padded is not None and (len(cells) < width or (len(trimmed(cells)) > width and len(cells) != padded)):
        raise InputError(
            f"{name}, line {line}: {len(cells)} cells where the table has {width} columns. " + _misfit(cells, width)
        )
    return (cells + [""] * width)[:width]


def _body(name: str, rows: Iterator[Row], width: int, padded: int | None, remarks: list[list[str]]) -> Iterator[Row]:
    """Yield the rows of data, all of one width, without totals. Comments and footnotes are added to *remarks*."""
    previous, footnote = 0, 0
    for line, cells in rows:
        if "#" in cells[0] and _is_comment(cells, width):
            remarks.append(cells)
            continue
        may_be_text = previous and width > 1 and (len(cells) < 2 or not cells[1].strip())
        if may_be_text and _is_footnote(cells, stands_apart=bool(footnote) or line > previous + 1):
            footnote = footnote or line
            remarks.append(cells)
            continue
        if cells[0][-1:] > "9" and cells[0].strip(" :").casefold() in _TOTALS:
            continue
        if footnote:
            raise InputError(f"{name}, line {footnote}: text interrupts the table. Keep one table in a file.")
        previous = line
        yield line, cells if len(cells) == width else _fitted(name, (line, cells), width, padded)

"""Reading the table in a file, from its header to its last row."""

import csv
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path
from statistics import median

import numpy as np

from rtgis.errors import InputError
from rtgis.files.reading import decode, is_utf8, read_bytes, split_part
from rtgis.files.tables.cells import is_missing, is_number
from rtgis.files.tables.containers import HEAD, MOST_BYTES, Row, gunzip, is_workbook, sheet_rows, unzip
from rtgis.files.tables.delimited import find_delimiter, text_rows
from rtgis.files.tables.header import find_header
from rtgis.files.tables.table import SEPARATOR, Table
from rtgis.text import Note

_CHUNK = 200  # Rows that are packed at a time: so few that the garbage collector never has to move them.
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
        table = _assemble(f"{name}::{part}" if part else name, sheet_rows(name, data, part), None, ".", header_has)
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


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith("#") and not is_missing(cells[0]) and cells[0].strip() != "#"


def _assemble(
    name: str, source: Iterator[Row], delimiter: str | None, decimal: str | None, header_has: Collection[str]
) -> Table:
    rows = ((line, cells) for line, cells in source if "".join(cells).strip())
    head = list(islice(rows, HEAD))
    header, start = find_header(name, head, header_has)
    preamble = [(delimiter or " ").join(cells) for _, cells in head[:start] if cells is not header]
    width = len(_trimmed(head[start][1])) if start < len(head) else 0
    if header is None and 0 < start < len(head):
        header = _header_in_comment(head[start - 1][1], width)
    headers = _trimmed([" ".join(cell.split()) for cell in header or ()])
    width = len(headers) or width
    parts: list[list[str]] = [[] for _ in range(width)]
    lines = []
    body = _body(name, chain(head[start:], rows), width, len(header or ()) if delimiter else None)
    while chunk := list(islice(body, _CHUNK)):
        lines.append(np.array([line for line, _ in chunk]))
        for part, cells in zip(parts, zip(*(cells for _, cells in chunk), strict=True), strict=True):
            part.append(SEPARATOR.join(cells))
    if not lines:
        raise InputError(f"{name} has a header but no rows. It is empty or truncated.")
    packed = [SEPARATOR.join(part) for part in parts]
    names = headers or [f"column {i + 1}" for i in range(width)]
    return Table(name, names, packed, np.concatenate(lines), preamble, bool(headers), decimal)


def _header_in_comment(cells: list[str], width: int) -> list[str] | None:
    """Return the names in a comment, if it has one for each column."""
    names = _trimmed([cell.lstrip("# ") for cell in cells])
    if names[:1] == [""]:
        del names[0]
    return names if len(names) == width and cells[0].lstrip().startswith("#") else None


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _misfit(cells: list[str], width: int) -> str:
    """Return why a row has another width than the table, and the fix."""
    if len(cells) > 3 and sum(map(is_number, cells)) * 4 < len(cells):
        return (
            "It looks like prose. Start such lines with #, and give the table one header with a name for each column."
        )
    cause = "The file is truncated or a cell is lost" if len(cells) < width else "A cell holds the delimiter"
    return f"{cause}; correct the line or export the file again."


def _body(name: str, rows: Iterator[Row], width: int, padded: int | None) -> Iterator[Row]:
    """Yield the rows of data, all of one width. Comments, totals and a footnote below a blank line are passed over.

    So are notes in columns without a header: in a sheet, and in CSV rows as wide as the header with its padding.
    """
    previous, footnote = 0, 0
    for line, cells in rows:
        if "#" in cells[0] and _is_comment(cells) and not any(map(is_number, cells[1:])):
            continue
        stands_apart = previous and (footnote or line > previous + 1)
        if stands_apart and len(_trimmed(cells)) == 1 < width and not is_number(cells[0]):
            footnote = footnote or line
            continue
        if cells[0][-1:] > "9" and cells[0].strip(" :").casefold() in _TOTALS:
            continue
        if footnote:
            raise InputError(f"{name}, line {footnote}: text interrupts the table. Keep one table in a file.")
        if len(cells) != width:
            if padded is not None and (len(cells) < width or (len(_trimmed(cells)) > width and len(cells) != padded)):
                raise InputError(
                    f"{name}, line {line}: {len(cells)} cells where the table has {width} columns. "
                    + _misfit(cells, width)
                )
            cells = (cells + [""] * width)[:width]
        previous = line
        yield line, cells

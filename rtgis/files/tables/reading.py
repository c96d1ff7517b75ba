"""Reading the table in a file, whatever holds it."""

import csv
import io
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from statistics import median
from typing import BinaryIO

from rtgis.errors import InputError
from rtgis.files.reading import decode, is_utf8, read_bytes, require_file, split_part
from rtgis.files.tables.body import Body, no_rows
from rtgis.files.tables.cells import decimal_marks, trimmed
from rtgis.files.tables.containers import HEAD, MAX_BYTES, Row, gunzip, is_workbook, open_sheet, unzip
from rtgis.files.tables.delimited import find_delimiter, text_rows
from rtgis.files.tables.header import HeaderRows, find_header, stated_header
from rtgis.files.tables.hemispheres import with_signed_degrees
from rtgis.files.tables.table import SEPARATOR, Dialect, Table
from rtgis.files.tables.unnamed import enter_unnamed, full_columns, with_header_for_row_names
from rtgis.text import Note

_ZIP, _GZIP, _OLD_EXCEL = b"PK", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"  # How such files start.
_MAX_REMARKS = 400
_TELLING_ROWS = 30  # The rows whose numbers show the decimal mark of a dialect.
_UNSTATED = Dialect()


def _starts_with(file: BinaryIO, signature: bytes) -> bool:
    file.seek(0)
    start = file.read(len(signature))
    file.seek(0)
    return start == signature


def _sheet_table(name: str, file: BinaryIO, wanted: str | None, header_has: Collection[str], dialect: Dialect) -> Table:
    if wanted and dialect.sheet not in (None, wanted):
        raise InputError(f"{name} is given with two sheets, '{wanted}' and '{dialect.sheet}'. Keep one.")
    sheet, rows = open_sheet(name, file, wanted or dialect.sheet)
    dialect = replace(dialect, sheet=None if wanted else sheet, delimiter=None)
    table = _assemble(f"{name}::{wanted}" if wanted else name, rows, dialect, header_has)
    table.sheet = sheet
    return table


def _overrules(data: bytes, encoding: str) -> bool:
    """Whether a text is in Unicode, although *encoding* names a code page."""
    return not encoding.startswith("utf") and not data.isascii() and is_utf8(data)


def _unpacked(name: str, file: BinaryIO, part: str | None) -> tuple[str, BinaryIO, str | None]:
    """Return the name and the content of a file, or of the table in a zip or gzip, and the sheet that is asked for."""
    if _starts_with(file, _ZIP) and not is_workbook(name, file):
        member, file = unzip(name, file, part)
        name, part = f"{name}::{member}", None
    if _starts_with(file, _OLD_EXCEL):
        raise InputError(f"{name} is an old or password-protected Excel file. Save it as .xlsx or CSV.")
    if _starts_with(file, _GZIP):
        file = io.BytesIO(gunzip(name, file))
    return name, file, part


def read_table(
    source: str | Path, *, header_has: Collection[str] = (), encoding: str | None = None, dialect: Dialect = _UNSTATED
) -> Table:
    """Read a CSV, text or xlsx file, which may be gzipped or zipped. ``FILE::PART`` chooses a sheet or a zipped file.

    The header is the row of words above the numbers. Where rows of data may be all words, *header_has* names a column.
    *encoding* is that of text which is not Unicode. What *dialect* states is not looked for.
    """
    path, part = split_part(str(source))
    require_file(path)
    with path.open("rb") as stored:  # A packed file is measured before it is held in memory.
        name, file, part = _unpacked(str(path), stored, part)
        if _starts_with(file, _ZIP):
            table = _sheet_table(name, file, part, header_has, dialect)
            is_overruled = encoding is not None
        elif part := part or dialect.sheet:
            raise InputError(f"{name} is one table, and has no part '{part}'. Drop '::{part}'.")
        else:
            data = read_bytes(path, MAX_BYTES) if file is stored else file.read()
            is_overruled = encoding is not None and _overrules(data, encoding)
            text = decode(data, encoding)
            del data, file
            table = text_table(name, text, header_has, dialect)
    if is_overruled:
        table.notes.append(Note("encoding_unused", file=name, encoding=encoding))
    return table


def text_table(name: str, text: str, header_has: Collection[str] = (), dialect: Dialect = _UNSTATED) -> Table:
    """Return the table in the *text* of a file."""
    if "\0" in text[:4096] or text.startswith("%PDF"):
        raise InputError(f"{name} is not a table in CSV or xlsx. Save it as one.")
    delimiter = dialect.delimiter or find_delimiter(text)
    text = with_header_for_row_names(text, delimiter)
    try:
        table = _assemble(name, text_rows(text, delimiter), replace(dialect, delimiter=delimiter), header_has)
    except csv.Error as error:
        raise InputError(
            f"{name} is not valid CSV: {error}. Look for a quotation mark that is never closed."
        ) from error
    if not text.endswith("\n") and len(table) > 3 and table.is_numeric(-1):
        *others, last = table.packed[-1][-2000:].split(SEPARATOR)[1:]
        if len(last) < median(map(len, others)):
            table.notes.append(Note("maybe_truncated", file=Path(name).name, cell=last))
    return table


def _decimal_mark(name: str, dialect: Dialect, first_rows: list[Row]) -> tuple[str | None, str | None]:
    """Return the mark to assume where no cell proves one, and that of the dialect."""
    proven = decimal_marks(cell for _, cells in first_rows[:_TELLING_ROWS] for cell in cells)
    if dialect.decimal and proven and dialect.decimal not in proven:
        raise InputError(f"{name} has the decimal mark '{proven.pop()}', not '{dialect.decimal}'.")
    assumed = dialect.decimal or (None if dialect.delimiter in (";", "\t") else ".")
    return assumed, proven.pop() if len(proven) == 1 and assumed in (None, *proven) else dialect.decimal


def _with_lines(dialect: Dialect, layout: HeaderRows, head: list[Row]) -> Dialect:
    if not layout.header_rows:
        return replace(dialect, header_line=0, first_line=head[layout.start][0])
    header_line, *units_line = (head[row][0] for row in layout.header_rows)
    return replace(dialect, header_line=header_line, units_line=next(iter(units_line), None))


def _assemble(name: str, source: Iterator[Row], dialect: Dialect, header_has: Collection[str]) -> Table:
    """Return the table in the rows of a text, or of a sheet, whose *dialect* has no delimiter."""
    delimiter = dialect.delimiter
    rows = (row for row in source if "".join(row[1]).strip())
    head = list(islice(rows, HEAD))
    layout = find_header(name, head, header_has) if dialect.header_line is None else stated_header(name, head, dialect)
    if layout.start >= len(head):
        raise no_rows(name)
    headers, first_rows = layout.names, head[layout.start :]
    width = len(headers) or max(len(trimmed(first_rows[0][1])), max(full_columns(first_rows), default=0) + 1)
    body = Body(name, width, len(layout.header or ()) if delimiter else None)
    packed, lines = body.pack(chain(first_rows, rows))
    remarks = list(map((delimiter or " ").join, layout.titles(head) + body.remarks))
    names = headers or [f"column {i + 1}" for i in range(body.width)]
    upper = layout.upper(head) if delimiter != " " else []  # Spaces cut a title into words.
    decimal, mark = _decimal_mark(name, dialect, first_rows)
    table = Table(name, names, packed, lines, remarks[:_MAX_REMARKS], bool(headers), decimal, upper=upper)
    table.dialect = _with_lines(replace(dialect, decimal=mark), layout, head)
    enter_unnamed(table, first_rows)
    return with_signed_degrees(table)

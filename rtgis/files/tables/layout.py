"""Finding the table in a file: its delimiter, its header among title rows, and its last row."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path
from statistics import median

import numpy as np

from rtgis.core.units import find_unit
from rtgis.errors import InputError
from rtgis.files.reading import decode, is_utf8, read_bytes, split_part
from rtgis.files.tables.cells import is_missing, is_number, split_suffix
from rtgis.files.tables.containers import HEAD, MOST_BYTES, Row, gunzip, is_workbook, sheet_rows, unzip
from rtgis.files.tables.table import SEPARATOR, Table, fold, split_unit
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
    delimiter = _delimiter(text)
    try:
        table = _assemble(name, _text_rows(text, delimiter), delimiter, None if delimiter in ";\t" else ".", header_has)
    except csv.Error as error:
        raise InputError(
            f"{name} is not valid CSV: {error}. Look for a quotation mark that is never closed."
        ) from error
    if not text.endswith("\n") and len(table) > 3 and table.is_numeric(-1):
        *others, last = table.packed[-1][-2000:].split(SEPARATOR)[1:]
        if len(last) < median(map(len, others)):
            table.notes.append(Note("maybe_truncated", file=Path(name).name, cell=last))
    return table


def _lines(text: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _split(lines: Iterator[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    return ((reader.line_num, row) for row in reader)


def _text_rows(text: str, delimiter: str) -> Iterator[Row]:
    # A quotation mark in a comment must not open a field that swallows the lines below.
    lines = (line.replace('"', "'") if line[0] == "#" and line.count('"') % 2 else line for line in _lines(text))
    return _split(lines, delimiter)


def _delimiter(text: str) -> str:
    """Return the delimiter that cuts the rows into the same number of cells, of which most are numbers."""
    lines = [line for line in islice(_lines(text), HEAD) if line.strip() and not line.startswith(("#", "sep="))]

    def score(delimiter: str) -> tuple[bool, int, int]:
        rows = [row for line in lines for _, row in _split(iter([line[:100_000]]), delimiter)]
        if not rows:
            return False, 0, 0
        width, count = Counter(len(row) for row in reversed(rows)).most_common(1)[0]
        has_numbers = any(is_number(cell) for row in rows[-20:] for cell in row)
        # A decimal comma cuts numbers into tidy columns too, but leaves the true delimiter within the cells.
        leftovers = sum(bool(re.search(r"[;\t|]|\d +[-+]?\d+$", cell.strip())) for row in rows for cell in row)
        return (
            width > 1 and (has_numbers or (delimiter != " " and count == len(rows))),
            count - min(leftovers, count) // 2,
            -leftovers,
        )

    return max(",;\t| ", key=score)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith("#") and not is_missing(cells[0]) and cells[0].strip() != "#"


def _layout(name: str, head: list[Row]) -> tuple[list[str] | None, int]:
    """Return the header, if there is one, and the position in *head* of the first row of data."""
    rows = [(i, cells) for i, (_, cells) in enumerate(head) if not cells[0].lstrip().startswith("#")]
    body = [cells for _, cells in rows if any(map(is_number, cells))]
    if not rows:
        raise InputError(f"{name} has no rows. It is empty, truncated or not a table.")
    if len(body) == 1 and body[0] is not rows[-1][1] and any(split_suffix(cell) for cell in rows[-1][1]):
        return body[0], next(i for i, cells in rows if cells is body[0]) + 1  # Only the header has plain numbers.
    if not body:
        return rows[0][1], rows[0][0] + 1
    body = body[len(body) // 2 :]
    votes = Counter(j for cells in body for j, cell in enumerate(cells) if is_number(cell))
    against = Counter(j for cells in body for j, cell in enumerate(cells) if not (is_number(cell) or is_missing(cell)))
    numeric = [j for j in votes if votes[j] > against[j]] or list(votes)

    def words(cells: list[str]) -> int:
        return sum(j < len(cells) and not (is_number(cells[j]) or is_missing(cells[j])) for j in numeric)

    def filled(cells: list[str]) -> int:
        return sum(j < len(cells) and bool(cells[j].strip()) for j in numeric)

    def is_data(cells: list[str]) -> bool:
        """Whether the numeric columns hold numbers, and the row is no title such as "Page;1"."""
        count = sum(j < len(cells) and is_number(cells[j]) for j in numeric)
        return (
            count > 0
            and not words(cells)
            and (count * 2 > len(numeric) or count == sum(not is_missing(c) for c in cells))
        )

    data = [i for i, cells in rows if is_data(cells)]
    start = data[0] if data else len(head)
    above = [(i, cells) for i, cells in rows if i < start and filled(cells) * 2 > len(numeric)]
    if not above:
        if start < len(head) and len(data) > 1 and not all(is_number(c) or is_missing(c) for c in head[start][1]):
            return head[start][1], start + 1
        return None, start
    units: list[str] = []
    if len(above) > 1 and all(_is_unit(above[-1][1][j]) for j in numeric if j < len(above[-1][1])):
        start, units = above.pop()
    at, header = max(reversed(above), key=lambda row: (filled(row[1]), words(row[1])))
    bare = [unit.strip(" []()") for unit in units] + [""] * len(header)
    return [f"{h} [{u}]" if u and split_unit(h)[1] != u else h for h, u in zip(header, bare, strict=False)], (
        start if units else at
    ) + 1


def _is_unit(cell: str) -> bool:
    bare = cell.strip(" []()")
    return cell.strip()[:1] in "[(" or bare.casefold() in ("°", "-", "deg", "grad", "s", "1/a") or bool(find_unit(bare))


def _assemble(
    name: str, source: Iterator[Row], delimiter: str | None, decimal: str | None, header_has: Collection[str]
) -> Table:
    rows = ((line, cells) for line, cells in source if "".join(cells).strip())
    head = list(islice(rows, HEAD))
    named = ((cells, i + 1) for i, (_, cells) in enumerate(head) if any(fold(cell) in header_has for cell in cells))
    header, start = next(named, None) or _layout(name, head)
    preamble = [(delimiter or " ").join(cells) for _, cells in head[:start] if cells is not header]
    if header is None and start < len(head):
        width = len(_trimmed(head[start][1]))
        last = _trimmed([cell.lstrip("# ") for cell in head[start - 1][1]]) if start else []
        last = last[1:] if last[:1] == [""] else last
        header = last if len(last) == width and head[start - 1][1][0].lstrip().startswith("#") else None
    headers = _trimmed([" ".join(cell.split()) for cell in header]) if header else []
    width = len(headers) or (len(_trimmed(head[start][1])) if start < len(head) else 0)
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
        if (
            previous
            and (footnote or line > previous + 1)
            and len(_trimmed(cells)) == 1 < width
            and not is_number(cells[0])
        ):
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

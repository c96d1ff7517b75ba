"""Columns without a header: the names of the rows, as R writes them, and full ones that may show a lost name."""

import re
from collections import Counter

from rtgis.files.tables.cells import is_key_line, is_missing, is_number
from rtgis.files.tables.containers import Row
from rtgis.files.tables.table import Table
from rtgis.text import Note

_QUOTED = r'"[^"\n]*"'
_CELL = rf'(?:{_QUOTED}|[^"\n{{0}}]*)'


def with_header_for_row_names(text: str, delimiter: str) -> str:
    """Return *text* with an empty header for the names that R's write.table puts before each row.

    R quotes those and all headers, and no number. A header that has merely lost a name does not look so: with another
    delimiter than R's own space, the names have to be numbers for that to be sure.
    """
    mark = re.escape(delimiter)
    header = re.match(rf"(?:#.*\n)*({_QUOTED}(?:{mark}{_QUOTED})+)\n", text)
    if not header:
        return text
    name = _QUOTED if delimiter == " " else r'"[1-9]\d*"'
    count = len(re.findall(_QUOTED, header[1]))
    row = re.compile(rf"{name}(?:{mark}{_CELL.format(mark)}){{{count}}}$", re.MULTILINE).match(text, header.end())
    if not row or not any(map(is_number, re.sub(_QUOTED, "", row[0]).split(delimiter))):
        return text
    return f'{text[: header.start(1)]}""{delimiter}{text[header.start(1) :]}'


def full_columns(rows: list[Row]) -> list[int]:
    """Return the columns that have a value in most of *rows*, but for the comments among them."""
    rows = [(line, cells) for line, cells in rows if not cells[0].startswith("#") and not is_key_line(cells[0])]
    filled = Counter(column for _, cells in rows for column, cell in enumerate(cells) if not is_missing(cell))
    return sorted(column for column, count in filled.items() if count * 2 > len(rows))


def _holds_numbers(rows: list[Row], column: int) -> bool:
    return sum(is_number(cells[column]) for _, cells in rows if column < len(cells)) * 2 > len(rows)


def enter_unnamed(table: Table, rows: list[Row]) -> None:
    """Enter the full columns without a header among a table's first *rows*, and warn of those with numbers.

    The first column is left alone, since programs count the rows there.
    """
    for column in full_columns(rows):
        is_beyond = column >= len(table.headers)
        if is_beyond:
            table.beyond.append(column)
        if column and (is_beyond or not table.headers[column]) and _holds_numbers(rows, column):
            table.notes.append(Note("column_without_header", file=table.name, column=column + 1))

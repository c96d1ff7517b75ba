"""Finding a table's header among title rows, and the row of units below it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple, Self

from rtgis.core.units import find_unit
from rtgis.errors import InputError
from rtgis.files.tables.cells import is_key_line, is_missing, is_number, split_suffix, trimmed
from rtgis.files.tables.containers import Row
from rtgis.files.tables.table import fold, split_unit

_OTHER_UNITS = {"-", "deg", "degrees", "grad", "%", "s", "sec", "hz", "1/s"}
_YEARS = {"a", "y", "yr", "yrs", "year", "years", "jahr", "jahre", "año", "años", "anno", "anni", "an", "ans"}


class Layout(NamedTuple):
    """The *header*, if there is one, the position of the first row of data, and those of the header's own rows."""

    header: list[str] | None
    start: int
    header_rows: tuple[int, ...] = ()

    @classmethod
    def under(cls, header: list[str], row: int) -> "Layout":
        """Return the layout of a table whose data follow its header."""
        return cls(header, row + 1, (row,))


def _is_word(cell: str) -> bool:
    return not (is_number(cell) or is_missing(cell))


def _is_unit(cell: str) -> bool:
    bare = cell.strip(" []()").casefold()
    is_known = bare in _OTHER_UNITS or bare.removeprefix("1/") in _YEARS or bool(find_unit(bare))
    return is_known or cell.strip()[:1] in "[(°"


@dataclass(frozen=True)
class _NumericColumns:
    """The columns that hold numbers further down, by which the rows at the top are judged."""

    columns: list[int]

    @classmethod
    def of(cls, rows: list[list[str]]) -> Self:
        numbers = Counter(j for cells in rows for j, cell in enumerate(cells) if is_number(cell))
        words = Counter(j for cells in rows for j, cell in enumerate(cells) if _is_word(cell))
        return cls(list(numbers - words or numbers))

    def cells(self, row: list[str]) -> list[str]:
        return [row[j] for j in self.columns if j < len(row)]

    def words(self, row: list[str]) -> int:
        return sum(map(_is_word, self.cells(row)))

    def filled(self, row: list[str]) -> int:
        return sum(bool(cell.strip()) for cell in self.cells(row))

    def are_most(self, count: int) -> bool:
        return count * 2 > len(self.columns)

    def is_data(self, row: list[str]) -> bool:
        """Whether these columns hold numbers, and the row is no title such as "Page;1"."""
        numbers = sum(map(is_number, self.cells(row)))
        if not numbers or self.words(row):
            return False
        return self.are_most(numbers) or numbers == sum(not is_missing(cell) for cell in row)


def _with_units(header: list[str], units: list[str]) -> list[str]:
    names = list(header)
    for j, cell in enumerate(units[: len(header)]):
        unit = cell.strip(" []()")
        if unit and split_unit(header[j])[1] != unit:
            names[j] = f"{header[j]} [{unit}]"
    return names


def _above_numbers(rows: dict[int, list[str]], numeric: _NumericColumns, end: int) -> Layout:
    """Return the fullest row above the first row of data, with the units below it."""
    data = [i for i, cells in rows.items() if numeric.is_data(cells)]
    start = min(data, default=end)
    above = [i for i, cells in rows.items() if i < start and numeric.are_most(numeric.filled(cells))]
    if not above:
        is_named_by_numbers = len(data) > 1 and any(map(_is_word, rows[start]))  # Such as return periods.
        return Layout.under(rows[start], start) if is_named_by_numbers else Layout(None, start)
    last = max(i for i in rows if i < start)
    units_row = last if all(map(_is_unit, rows[last])) else above[-1]
    has_units = units_row > above[0] and all(map(_is_unit, numeric.cells(rows[units_row])))
    names = [i for i in above if i != units_row] if has_units else above
    best = max(reversed(names), key=lambda i: (numeric.filled(rows[i]), numeric.words(rows[i])))
    if has_units:
        return Layout(_with_units(rows[best], rows[units_row]), units_row + 1, (best, units_row))
    return Layout.under(rows[best], best)


def _is_keyed(cells: list[str]) -> bool:
    """Whether a row is a key with its value. A header may look like one, as ``T=0.2,T=1.0`` does."""
    key, *values = trimmed(cells)
    return is_key_line(key) and (not values or (len(values) == 1 and key.rstrip().endswith(":")))


def _without_remarks(head: list[Row]) -> dict[int, list[str]]:
    """Return the rows by their position, but for comments and the lines like ``Latitude: 38.7`` at the top."""
    rows = {i: cells for i, (_, cells) in enumerate(head) if not cells[0].lstrip().startswith("#")}
    first = next((i for i, cells in rows.items() if not _is_keyed(cells)), 0)
    return {i: cells for i, cells in rows.items() if i >= first}


def find_header(name: str, head: list[Row], header_has: Collection[str]) -> Layout:
    """Return the layout of a table that starts with the rows *head*. A row with one of *header_has* is the header."""
    for i, (_, cells) in enumerate(head):
        if any(fold(cell) in header_has for cell in cells):
            return Layout.under(cells, i)
    rows = _without_remarks(head)
    if not rows:
        raise InputError(f"{name} has no rows. It is empty, truncated or not a table.")
    first, last = min(rows), max(rows)
    numbered = [i for i, cells in rows.items() if any(map(is_number, cells))]
    if not numbered:
        return Layout.under(rows[first], first)
    if len(numbered) == 1 and numbered != [last] and any(map(split_suffix, rows[last])):
        return Layout.under(rows[numbered[0]], numbered[0])  # Only the header has plain numbers.
    lower_half = [rows[i] for i in numbered[len(numbered) // 2 :]]
    layout = _above_numbers(rows, _NumericColumns.of(lower_half), len(head))
    return layout if layout.header else _in_comment(head, layout.start)


def _in_comment(head: list[Row], start: int) -> Layout:
    """Return the layout of a table without a header, unless the comment above it has a name for each column."""
    if not 0 < start < len(head) or not head[start - 1][1][0].lstrip().startswith("#"):
        return Layout(None, start)
    names = trimmed([cell.lstrip("# ") for cell in head[start - 1][1]])
    if names[:1] == [""]:
        del names[0]
    return Layout.under(names, start - 1) if len(names) == len(trimmed(head[start][1])) else Layout(None, start)

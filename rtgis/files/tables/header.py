"""Finding a table's header among title rows, and the row of units below it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from rtgis.core.units import find_unit
from rtgis.errors import InputError
from rtgis.files.tables.cells import is_missing, is_number, split_suffix
from rtgis.files.tables.containers import Row
from rtgis.files.tables.table import fold, split_unit

Layout = tuple[list[str] | None, int]  # The header, if there is one, and the position of the first row of data.
_OTHER_UNITS = ("°", "-", "deg", "grad", "s", "1/a")


def _is_word(cell: str) -> bool:
    return not (is_number(cell) or is_missing(cell))


def _is_unit(cell: str) -> bool:
    bare = cell.strip(" []()")
    return cell.strip()[:1] in "[(" or bare.casefold() in _OTHER_UNITS or bool(find_unit(bare))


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
        # Columns may be named by numbers, such as return periods.
        if len(data) > 1 and any(map(_is_word, rows[start])):
            return rows[start], start + 1
        return None, start
    has_units = len(above) > 1 and all(map(_is_unit, numeric.cells(rows[above[-1]])))
    names = above[:-1] if has_units else above
    best = max(reversed(names), key=lambda i: (numeric.filled(rows[i]), numeric.words(rows[i])))
    if has_units:
        return _with_units(rows[best], rows[above[-1]]), above[-1] + 1
    return list(rows[best]), best + 1


def find_header(name: str, head: list[Row], header_has: Collection[str]) -> Layout:
    """Return the layout of a table that starts with the rows *head*. A row with one of *header_has* is the header."""
    for i, (_, cells) in enumerate(head):
        if any(fold(cell) in header_has for cell in cells):
            return cells, i + 1
    rows = {i: cells for i, (_, cells) in enumerate(head) if not cells[0].lstrip().startswith("#")}
    if not rows:
        raise InputError(f"{name} has no rows. It is empty, truncated or not a table.")
    first, last = min(rows), max(rows)
    numbered = [i for i, cells in rows.items() if any(map(is_number, cells))]
    if not numbered:
        return rows[first], first + 1
    if len(numbered) == 1 and numbered != [last] and any(map(split_suffix, rows[last])):
        return rows[numbered[0]], numbered[0] + 1  # Only the header has plain numbers.
    lower_half = [rows[i] for i in numbered[len(numbered) // 2 :]]
    return _above_numbers(rows, _NumericColumns.of(lower_half), len(head))

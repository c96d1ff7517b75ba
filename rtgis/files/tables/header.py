"""Finding a table's header among title rows, and the row of units below it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import dropwhile
from typing import NamedTuple, Self

from rtgis.core.units import find_unit
from rtgis.errors import InputError
from rtgis.files.tables.cells import is_key_line, is_missing, is_number, split_suffix, trimmed
from rtgis.files.tables.containers import Row
from rtgis.files.tables.table import Dialect, fold, split_unit

_OTHER_UNITS = {"-", "deg", "degrees", "grad", "%", "s", "sec", "hz", "1/s"}
_BRACKETS = str.maketrans("（）［］", "()[]")
_YEARS = {"a", "y", "yr", "yrs", "year", "years", "jahr", "jahre", "año", "años", "anno", "anni", "an", "ans"}


class HeaderRows(NamedTuple):
    """The *header*, if there is one, the position of the first row of data, and those of the header's own rows."""

    header: list[str] | None
    start: int
    header_rows: tuple[int, ...] = ()

    @classmethod
    def under(cls, header: list[str], row: int) -> "HeaderRows":
        """Return the layout of a table whose data follow its header."""
        return cls(header, row + 1, (row,))

    @property
    def names(self) -> list[str]:
        """The header's cells, each on one line."""
        return trimmed([" ".join(cell.translate(_BRACKETS).split()) for cell in self.header or ()])

    def upper(self, head: list[Row]) -> list[str]:
        """Return the row just above the header, which may group its columns."""
        if not self.header_rows or not self.header_rows[0]:
            return []
        cells = head[self.header_rows[0] - 1][1]
        return [] if _is_comment(cells) else cells

    def titles(self, head: list[Row]) -> list[list[str]]:
        """Return the rows above the data that are no part of the header."""
        return [head[i][1] for i in range(self.start) if i not in self.header_rows]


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

    def are_majority(self, count: int) -> bool:
        return count * 2 > len(self.columns)

    def is_data(self, row: list[str]) -> bool:
        """Whether these columns hold numbers, and the row is no title such as "Page;1"."""
        numbers = sum(map(is_number, self.cells(row)))
        if not numbers or self.words(row):
            return False
        return self.are_majority(numbers) or numbers == sum(not is_missing(cell) for cell in row)


def _with_units(header: list[str], units: list[str]) -> list[str]:
    names = list(header)
    for j, cell in enumerate(units[: len(header)]):
        unit = cell.strip(" []()")
        in_header = split_unit(header[j].translate(_BRACKETS))[1]
        if unit not in ("", "-", in_header) and not in_header.startswith(("°", "º", "deg")):  # (°S) says more than deg.
            names[j] = f"{header[j]} [{unit}]"
    return names


def _without_names(rows: dict[int, list[str]], data: list[int], start: int) -> HeaderRows:
    """Return the layout where no row stands above the numbers. The first may name columns by numbers, such as 475."""
    if len(data) > 1 and any(map(_is_word, rows[start])):
        return HeaderRows.under(rows[start], start)
    return HeaderRows(None, start)


def _units_row(rows: dict[int, list[str]], numeric: _NumericColumns, full: list[int], last: int) -> int | None:
    """Return the row of units: the *last* above the data, however sparse, or the last of the *full* ones."""
    row = last if all(map(_is_unit, rows[last])) else full[-1]
    return row if row > full[0] and all(map(_is_unit, numeric.cells(rows[row]))) else None


def _above_numbers(rows: dict[int, list[str]], numeric: _NumericColumns, end: int) -> HeaderRows:
    """Return the fullest row above the first row of data, with the units below it."""
    data = [i for i, cells in rows.items() if numeric.is_data(cells)]
    start = min(data, default=end)
    above = sorted(rows.keys() & range(start))
    full = [i for i in above if numeric.are_majority(numeric.filled(rows[i]))]
    if not full:
        return _without_names(rows, data, start)
    units = _units_row(rows, numeric, full, above[-1])
    best = max(set(full) - {units}, key=lambda i: (numeric.filled(rows[i]), numeric.words(rows[i]), i))
    if units is None:
        return HeaderRows.under(rows[best], best)
    return HeaderRows(_with_units(rows[best], rows[units]), units + 1, (best, units))


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith("#")


def _is_keyed(cells: list[str]) -> bool:
    """Whether a row is a key with its value. A header may look like one, as ``T=0.2,T=1.0`` does."""
    key, *values = trimmed(cells)
    return is_key_line(key) and (not values or (len(values) == 1 and key.rstrip().endswith(":")))


def _without_remarks(head: list[Row]) -> dict[int, list[str]]:
    """Return the rows by their position, but for comments and the lines like ``Latitude: 38.7`` at the top."""
    rows = [(i, cells) for i, (_, cells) in enumerate(head) if not _is_comment(cells)]
    return dict(dropwhile(lambda row: _is_keyed(row[1]), rows)) or dict(rows)


def find_header(name: str, head: list[Row], header_has: Collection[str]) -> HeaderRows:
    """Return the layout of a table that starts with the rows *head*. A row with one of *header_has* is the header."""
    for i, (_, cells) in enumerate(head):
        if any(fold(cell) in header_has for cell in cells):
            return HeaderRows.under(cells, i)
    rows = _without_remarks(head)
    if not rows:
        raise InputError(f"{name} has no rows. It is empty, truncated or not a table.")
    first = min(rows)
    last = max(rows)
    numbered = [i for i, cells in rows.items() if any(map(is_number, cells))]
    if not numbered:
        return HeaderRows.under(rows[first], first)
    if len(numbered) == 1 and numbered != [last] and any(map(split_suffix, rows[last])):
        return HeaderRows.under(rows[numbered[0]], numbered[0])  # Only the header has plain numbers.
    lower_half = [rows[i] for i in numbered[len(numbered) // 2 :]]
    layout = _above_numbers(rows, _NumericColumns.of(lower_half), len(head))
    return layout if layout.header else _in_comment(head, layout.start)


def _names_in_comment(cells: list[str]) -> list[str]:
    names = trimmed([cell.lstrip("# ") for cell in cells])
    return names[1:] if names[:1] == [""] else names


def _in_comment(head: list[Row], start: int) -> HeaderRows:
    """Return the layout of a table without a header, unless the comment above it has a name for each column."""
    if not 0 < start < len(head) or not _is_comment(head[start - 1][1]):
        return HeaderRows(None, start)
    names = _names_in_comment(head[start - 1][1])
    return HeaderRows.under(names, start - 1) if len(names) == len(trimmed(head[start][1])) else HeaderRows(None, start)


def stated_header(name: str, head: list[Row], dialect: Dialect) -> HeaderRows:
    """Return the layout of a table whose *dialect* gives the lines of its header."""
    positions = {line: i for i, (line, _) in enumerate(head)}

    def position(line: int) -> int:
        if line not in positions:
            raise InputError(f"{name} has nothing on line {line} that could start a table.")
        return positions[line]

    if not dialect.header_line:
        return HeaderRows(None, position(dialect.first_line) if dialect.first_line else 0)
    row = position(dialect.header_line)
    header = _names_in_comment(head[row][1]) if _is_comment(head[row][1]) else head[row][1]
    layout = HeaderRows.under(header, row)
    if dialect.units_line:
        units = position(dialect.units_line)
        layout = HeaderRows(_with_units(header, head[units][1]), units + 1, (row, units))
    return layout._replace(start=position(dialect.first_line)) if dialect.first_line else layout

"""A table as it was read: named columns of text that turn into numbers on request."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from rtgis.core.numerics import Bools, Floats, Ints
from rtgis.core.units import find_unit, parse_unit
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables.cells import decimal_marks, is_missing, is_number, to_number
from rtgis.text import Note

SEPARATOR = "\x1f"
_SAMPLE = 2000


def fold(text: str) -> str:
    """Return *text* without case, accents, spaces and punctuation, to compare names.

    >>> fold("Año de construcción")
    'anodeconstruccion'
    """
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold().replace("ı", "i")) if c.isalnum())


def spelling(text: str) -> str:
    """Return *text* folded, but for its decimal marks: SA(1.0) is not SA(10).

    >>> spelling("SA (0,2 s)")
    'sa0.2s'
    """
    return ".".join(map(fold, re.split(r"(?<=\d)[.,](?=\d)", text)))


def _is_same_value(cell: str, wanted: str) -> bool:
    """Whether a *cell* has the value that the user typed, as a number or in any spelling."""
    try:
        return float(cell.replace(",", ".")) == float(wanted.replace(",", ".")) or cell == wanted
    except ValueError:
        return (spelling(cell) or cell) == (spelling(wanted) or wanted)


def _signs(text: str) -> list[str]:
    """Return what folding loses, although it may tell values apart: the + of DC+, and the two numbers of 1-12."""
    return [] if is_number(text) else re.findall(r"[+<>≤≥*']|-$|\d+", text.strip())


def have_value(cells: Sequence[str], wanted: str) -> Bools:
    """Return which *cells* have the value that the user typed. Signs count where some cell has them so.

    >>> have_value(["DC", "dc+", "T10"], "DC+").tolist(), have_value(["T10", "t 1,0"], "T1.0").tolist()
    ([False, True, False], [False, True])
    """
    loosely = {cell for cell in set(cells) if _is_same_value(cell, wanted)}
    matching = {cell for cell in loosely if _signs(cell) == _signs(wanted)} or loosely
    return np.array([cell in matching for cell in cells], bool)


def split_unit(header: str) -> tuple[str, str]:
    """Split a header such as ``Sd [m]`` into its name and what stands in the last brackets."""
    match = re.fullmatch(r"(.*?)\s*[\[(]([^\[\]()]*)[\])]", header.strip())
    return (match[1], match[2].strip()) if match else (header.strip(), "")


def _differ_by_a_unit(header: str, name: str) -> bool:
    """Whether only one of the two has something in brackets, and they are otherwise alike."""
    (first, first_unit), (second, second_unit) = split_unit(header), split_unit(name)
    return not (first_unit and second_unit) and spelling(first) == spelling(second)


# The ways in which a header can be the name that a user typed, the surest first.
_MATCHES: tuple[Callable[[str, str], bool], ...] = (
    lambda header, name: header.strip() == name.strip(),
    lambda header, name: header.casefold() == name.casefold(),
    lambda header, name: spelling(header) == spelling(name),
    _differ_by_a_unit,
)


def name_and_unit(header: str) -> tuple[str, str]:
    """Split ``Sd [m]`` or ``sd_m``."""
    name, _, unit = header.rpartition("_")
    return (name, unit) if name and find_unit(unit) else split_unit(header)


@dataclass(frozen=True)
class Dialect:
    """How a table is written. What is None has to be found from the file.

    Lines count from 1. A table whose *header_line* is 0 has no header, and starts at its *first_line*.
    """

    sheet: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_line: int | None = None
    units_line: int | None = None
    first_line: int | None = None


@dataclass
class Table:
    """Columns of text. Each is packed into one string, which takes a tenth of the memory of a list."""

    name: str
    headers: list[str]
    packed: list[str]
    lines: Ints
    remarks: list[str] = field(default_factory=list)  # Titles, comments and footnotes.
    has_header: bool = True
    decimal: str | None = None  # The mark to assume if no cell proves one; None where that would be a guess.
    notes: list[Note] = field(default_factory=list)
    sheet: str | None = None
    upper: list[str] = field(default_factory=list)  # The cells of the title just above the header.
    beyond: list[int] = field(default_factory=list)  # Full columns after the last header, which are not read.
    dialect: Dialect = Dialect()  # As it was stated or found.

    @classmethod
    def of(cls, name: str, columns: dict[str, Sequence[object]]) -> Self:
        """Return the table of values that are typed already, such as the fields of a vector layer."""
        packed = [SEPARATOR.join("" if v is None else str(v) for v in values) for values in columns.values()]
        count = len(next(iter(columns.values()), ()))
        return cls(name, list(columns), packed, np.arange(1, count + 1), decimal=".")

    def __len__(self) -> int:
        return len(self.lines)

    def name_of(self, column: int) -> str:
        """Return the header of a column, or else its position in words. `index` takes either."""
        return "".join(self.headers[column : column + 1]) or f"column {column + 1}"

    def where(self, row: int, column: int | None = None) -> str:
        """Say where a row or a cell is, for a message."""
        return f"{self.name}, line {self.lines[row]}" + ("" if column is None else f", column '{self.headers[column]}'")

    def find(self, names: Collection[str]) -> int | None:
        """Return the column whose folded name, without its unit, is one of *names*. Two such are an error."""
        found = [
            i for i, header in enumerate(self.headers) if {fold(header), fold(name_and_unit(header)[0])} & {*names}
        ]
        if len(found) > 1:
            raise InputError(
                f"{self.name}: the columns {shortlist(repr(self.headers[i]) for i in found)} mean the same thing. "
                "Rename all but one."
            )
        return found[0] if found else None

    def require(self, names: Sequence[str]) -> int:
        """Return the column that `find` finds, or refuse the table."""
        if (column := self.find(names)) is None:
            raise InputError(f"{self.name} has no column '{names[0]}', only {shortlist(self.headers)}. Rename one.")
        return column

    def index(self, name: str) -> int:
        """Return the column that the user calls *name*, by its header or its position from 1."""
        if name in map(self.name_of, self.beyond):
            raise InputError(f"{self.name}: {name} lies after the last header. Give it a header of its own.")
        position = int(name) - 1 if name.isdecimal() and 1 <= int(name) <= len(self.headers) else None
        for matches in _MATCHES:
            found = [i for i in range(len(self.headers)) if matches(self.name_of(i), name)]
            if len(found) > 1:
                raise InputError(f"{self.name} has {len(found)} columns called '{name}'. Rename all but one.")
            if found and position not in (None, found[0]) and self.headers[found[0]] != name:
                raise InputError(
                    f"{self.name}: '{name}' may be the column '{self.headers[found[0]]}' or column {name}, "
                    f"'{self.headers[int(name) - 1]}'. Write the header in full."
                )
            if found:
                return found[0]
        if position is not None:
            return position
        raise InputError(f"{self.name} has no column '{name}'. {suggest(name, self.headers)}")

    def texts(self, column: int) -> list[str]:
        """Return a column as text, in which names that look alike are alike."""
        text = unicodedata.normalize("NFC", self.packed[column]).replace("\u00a0", " ")
        return [cell.strip() for cell in text.split(SEPARATOR)]

    def replaced(self, column: int, cells: Sequence[str]) -> Self:
        """Return the table with other cells in one column."""
        return replace(self, packed=[*self.packed[:column], SEPARATOR.join(cells), *self.packed[column + 1 :]])

    def with_numbers(self, column: int, values: Floats) -> Self:
        """Return the table with these numbers in one column, written with the table's own decimal mark."""
        mark = self._decimal(column, self.sample(column))
        # An exponent keeps 1.234 from looking like a number with a thousands mark.
        return self.replaced(column, ["" if v != v else f"{v:.14e}".replace(".", mark) for v in values.tolist()])

    def part(self, rows: Ints) -> Self:
        """Return the table of these rows."""
        columns = (text.split(SEPARATOR) for text in self.packed)
        packed = [SEPARATOR.join(cells[row] for row in rows) for cells in columns]
        return replace(self, packed=packed, lines=self.lines[rows])

    def sample(self, column: int) -> list[str]:
        """Return the first cells of a column."""
        start = self.packed[column][: 40 * _SAMPLE]
        cells = start.split(SEPARATOR)
        return (cells if len(start) == len(self.packed[column]) else cells[:-1])[:_SAMPLE]

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds mostly numbers."""
        cells = [cell for cell in self.sample(column) if not is_missing(cell)]
        return sum(map(is_number, cells)) * 2 > len(cells)

    @cached_property
    def _marks(self) -> set[str]:
        samples = (self.sample(i) for i in range(len(self.headers)) if self.is_numeric(i))
        return decimal_marks(self.headers).union(*map(decimal_marks, samples))

    def _decimal(self, column: int, cells: list[str]) -> str:
        if "." not in self.packed[column] and "," not in self.packed[column]:
            return "."
        in_column = decimal_marks(cells[:_SAMPLE]) or decimal_marks(cells)
        marks = in_column or self._marks or {self.decimal or ""} - {""}
        if len(marks) == 1:
            return next(iter(marks))
        row = next(i for i, cell in enumerate(cells) if "," in cell or (not in_column and "." in cell))
        raise InputError(
            f"{self.where(row, column)}: it is unclear whether the mark in '{cells[row]}' is decimal or for thousands. "
            "Save the table with one decimal mark throughout and without thousands marks."
        )

    def quantity(
        self, column: int, si: str | None, unit: str | None = None, flag: str = "", *, complete: bool = False
    ) -> Floats:
        """Return a column in the SI unit *si*. Its unit stands in its header, or else is *unit*, which *flag* sets."""
        header = self.headers[column]
        stated = find_unit(name_and_unit(header)[1])
        if stated and unit and stated != find_unit(unit):
            raise InputError(f"{self.name} gives '{header}' in {stated.name}, but {flag} says {unit}. Drop {flag}.")
        if not (name := stated.name if stated else unit):
            raise InputError(
                f"{self.name} does not say the unit of '{header}'. "
                f"Write it like '{header} [{si or 'g'}]'{flag and f', or give {flag}'}."
            )
        return self.numbers(column, complete=complete) * parse_unit(name, si).factor

    def numbers(self, column: int, *, complete: bool = False) -> Floats:
        """Return a column as numbers. An empty cell is NaN, or an error if the column has to be *complete*."""
        text = self.packed[column]
        cells = text.split(SEPARATOR)
        decimal = self._decimal(column, cells)
        try:
            if ("," if decimal == "." else ".") in text or "_" in text or "f" in text.casefold():
                raise ValueError
            values = np.array(cells if decimal == "." else text.replace(",", ".").split(SEPARATOR), float)
        except ValueError:
            values = np.empty(len(cells))
            for row, cell in enumerate(cells):
                try:
                    values[row] = to_number(cell, decimal)
                except ValueError:
                    raise InputError(
                        f"{self.where(row, column)}: '{cell.strip()}' is not a number. Correct it or leave it empty."
                    ) from None
        if complete and not np.isfinite(values).all():
            raise InputError(f"{self.where(int(np.argmin(np.isfinite(values))), column)}: a number is missing. Add it.")
        return values

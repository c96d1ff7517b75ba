"""The rows below a table's header: its data, and the comments, totals and footnotes among them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from rtgis.core.numerics import Ints
from rtgis.errors import InputError
from rtgis.files.tables.cells import is_key_line, is_missing, is_number, trimmed
from rtgis.files.tables.containers import Row
from rtgis.files.tables.table import SEPARATOR

_CHUNK = 200  # Rows that are packed at a time: so few that the garbage collector never has to move them.
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "insgesamt", "suma")


def no_rows(name: str) -> InputError:
    """Return the error for a table without data."""
    return InputError(f"{name} has a header but no rows. It is empty or truncated.")


def _misfit(cells: list[str], width: int) -> str:
    """Return why a row has another width than the table, and the fix."""
    if len(cells) > 3 and sum(map(is_number, cells)) * 4 < len(cells):
        return (
            "It looks like prose. Start such lines with #, and give the table one header with a name for each column."
        )
    if len(cells) > width:
        return "A cell holds the delimiter, or the header lacks a name, such as one for the rows' own; correct that."
    return "The file is truncated or a cell is lost; correct the line or export the file again."


@dataclass
class Body:
    """The rows of a table of this *width*.

    Notes may stand in columns without a header: in a sheet, and in CSV rows as wide as the *padded* header.
    """

    name: str
    width: int
    padded: int | None  # None for a sheet.
    remarks: list[list[str]] = field(default_factory=list)

    def _is_comment(self, cells: list[str]) -> bool:
        """Whether a row is a comment. One that starts with "#N/A", or with a name such as "#12", is data."""
        if not cells[0].lstrip().startswith("#") or is_missing(cells[0]):
            return False
        numbers = sum(map(is_number, cells[1:]))
        has_key = is_key_line(" ".join(cells[:2]).lstrip("# "))
        if len(cells) != self.width and numbers * 2 < len(cells):
            return True
        return numbers <= (1 if has_key else 0)

    def _is_footnote(self, cells: list[str], stands_apart: bool) -> bool:
        """Whether a row is one cell of text, which follows a blank line or is like ``Source: GFZ``."""
        if len(trimmed(cells)) != 1 or is_number(cells[0]):
            return False
        return self.width > 1 and (stands_apart or is_key_line(cells[0]))

    def _can_be_fitted(self, cells: list[str]) -> bool:
        if self.padded is None:
            return True
        return len(trimmed(cells)) <= self.width <= len(cells) or len(cells) == self.padded

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        """Return a row of another width than the table's, cut or filled up."""
        if not self._can_be_fitted(cells):
            raise InputError(
                f"{self.name}, line {line}: {len(cells)} cells where the table has {self.width} columns. "
                + _misfit(cells, self.width)
            )
        return (cells + [""] * self.width)[: self.width]

    def _data(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Yield the rows of data, all of one width. Each test starts with a cheap one, as there may be millions."""
        previous, footnote = 0, 0
        for line, cells in rows:
            if "#" in cells[0] and self._is_comment(cells):
                self.remarks.append(cells)
                continue
            may_be_text = previous and not "".join(cells[1:2]).strip()
            if may_be_text and self._is_footnote(cells, stands_apart=line > previous + 1):
                footnote = footnote or line
                self.remarks.append(cells)
                continue
            if cells[0][-1:] > "9" and cells[0].strip(" :").casefold() in _TOTALS:
                continue
            if footnote:
                raise InputError(f"{self.name}, line {footnote}: text interrupts the table. Keep one table in a file.")
            previous = line
            yield line, cells if len(cells) == self.width else self._fitted(line, cells)

    def pack(self, rows: Iterator[Row]) -> tuple[list[str], Ints]:
        """Return each column of data as one string, and the line of each row. The rest goes into `remarks`."""
        chunks, lines = [], []
        data = self._data(rows)
        while chunk := list(islice(data, _CHUNK)):
            numbers, cells = zip(*chunk, strict=True)
            lines.append(np.array(numbers))
            chunks.append(list(map(SEPARATOR.join, zip(*cells, strict=True))))
        if not lines:
            raise no_rows(self.name)
        return list(map(SEPARATOR.join, zip(*chunks, strict=True))), np.concatenate(lines)

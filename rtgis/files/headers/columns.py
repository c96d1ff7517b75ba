"""Choosing the columns of a table by their roles, so that no word of a header is dropped in silence."""

from collections.abc import Mapping
from pathlib import Path

from rtgis.core.numerics import Floats
from rtgis.core.units import parse_unit
from rtgis.errors import InputError, shortlist
from rtgis.files.headers.roles import Header, HeaderFit, Role, read_header
from rtgis.files.tables import Table
from rtgis.text import Note, distinct
from rtgis.text.values import shortlisted


class ColumnFinder:
    """A table, with an account of the columns that were taken from it.

    *chosen* gives columns outright, by the key of their role. *fix* tells the user how to do that, for a ``{key}``.
    """

    def __init__(self, table: Table, chosen: Mapping[str, str] | None = None, fix: str = "Rename the column.") -> None:
        self.table, self.chosen, self._fix = table, chosen or {}, fix
        self._file = Path(table.name).name
        self._taken: set[int] = set()
        self._look_alikes: dict[int, Role] = {}
        self._notes: list[Note] = []

    def _advice(self, role: Role) -> str:
        return self._fix.format(key=role.key)

    def header(self, column: int, role: Role) -> Header:
        """Return what the header of *column* says of *role*."""
        return read_header(self.table.headers[column], role)

    def _best(self, role: Role) -> int | None:
        ranks = {}
        for column in range(len(self.table.headers)):
            header = self.header(column, role)
            has_unit = bool(header.unit and role.factor(header.unit))
            if header.fit != HeaderFit.NONE and (header.fit != HeaderFit.WEAK or has_unit):
                self._look_alikes[column] = role
            # Beside unknown words, only the unit of a quantity is proof enough.
            if header.fit < HeaderFit.WITH_UNKNOWN or (header.fit == HeaderFit.WITH_UNKNOWN and role.si and has_unit):
                ranks[column] = (header.fit, not has_unit)
        best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1:
            names = shortlist(repr(self.table.headers[column]) for column in best)
            raise InputError(f"{self.table.name}: the columns {names} mean the same thing. {self._advice(role)}")
        return best[0] if best else None

    def find(self, role: Role) -> int | None:
        """Return the column that has *role*, if there is one."""
        if name := self.chosen.get(role.key):
            column = self.table.index(name)
            self._taken.add(column)
            self._note_unknown(column, role, self.header(column, role).scaling)
            return column
        best = self._best(role)
        return None if best is None else self.take(best, role)

    def require(self, role: Role) -> int:
        """Return the column that has *role*, or refuse the table."""
        if (column := self.find(role)) is not None:
            return column
        found = f"only {shortlist(self.table.headers)}" if self.table.has_header else "and no header"
        for alike in (i for i, other in self._look_alikes.items() if other == role):
            words = shortlist(map(repr, self.header(alike, role).unknown))
            found += f"; {words} in '{self.table.headers[alike]}' is not understood"
        raise InputError(f"{self.table.name} has no column '{role.title}', {found}. {self._advice(role)}")

    def take(self, column: int, role: Role) -> int:
        """Take *column* for *role*. Unknown words in its header are named, and refused if they would scale it."""
        header = self.header(column, role)
        if header.scaling and self.table.is_numeric(column):
            raise InputError(
                f"{self.table.name}: '{header.scaling[0]}' in '{self.table.headers[column]}' is not understood, and "
                f"may change what the numbers mean. Give the plain {role.title} under a header without it."
            )
        self._taken.add(column)
        self._note_unknown(column, role, list(header.unknown) if self.table.has_header else [])
        return column

    def accept(self, column: int) -> int:
        """Take a *column* whose header the caller has accounted for."""
        self._taken.add(column)
        return column

    def _note_unknown(self, column: int, role: Role, words: list[str]) -> None:
        if words:
            header = self.table.headers[column]
            listed = shortlisted(map(repr, words))
            self._notes.append(Note("words_unknown", file=self._file, header=header, words=listed, role=role.title))

    def factor(self, column: int, role: Role, unit: str | None = None, flag: str = "") -> float:
        """Return the size in SI of a column's unit. It stands in the header, or else is *unit*, which *flag* sets."""
        title = self.table.headers[column]
        header_unit = self.header(column, role).unit
        if role.si is None and not unit:
            return (header_unit and role.factor(header_unit)) or 1.0
        if not (name := header_unit or unit):
            raise InputError(
                f"{self.table.name} does not say the unit of '{title}' in a way that is understood. End the header "
                f"in the unit that its numbers have, in brackets{flag and f', or give {flag}'}."
            )
        try:
            factor = parse_unit(name, role.si).factor
        except InputError as error:
            raise InputError(f"{self.table.name}, column '{title}': {error}") from None
        if unit and role.factor(unit) != factor and header_unit:
            raise InputError(
                f"{self.table.name} gives '{title}' in {header_unit}, but {flag} says {unit}. Drop {flag}."
            )
        return factor

    def values(self, column: int, role: Role, unit: str | None = None, flag: str = "") -> Floats:
        """Return a column that has a number in each row, in SI. See `factor`."""
        return self.factor(column, role, unit, flag) * self.table.numbers(column, complete=True)

    def unused(self) -> list[int]:
        """Return the columns that were not taken."""
        return [column for column in range(len(self.table.headers)) if column not in self._taken]

    def notes(self, *, all_numbers: bool = False) -> list[Note]:
        """Return the warnings: unknown words, and unused columns that look like a role or, if asked, hold numbers."""
        notes = [*self.table.notes, *self._notes]
        for column in self.unused():
            header = self.table.headers[column]
            if role := self._look_alikes.get(column):
                notes.append(Note("column_looks_alike", file=self._file, header=header, role=role.title))
            elif all_numbers and self.table.is_numeric(column):
                notes.append(Note("column_not_used", file=self._file, header=header))
        return distinct(notes)

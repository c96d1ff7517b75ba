"""Matching the codes or names of a table's rows with the fields of some shapes."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from rtgis.core.units import to_float
from rtgis.files.tables import Table, fold
from rtgis.geo.keys import CODE_FIELDS, NAME_FIELDS
from rtgis.geo.places import spellings

CODES = CODE_FIELDS[:-1]  # The last, "id", is as often a counter.
_COUNTER = re.compile(r"(objectid|oid|fid|ogcfid|gid|rowid|index)\d?")
Match = list[tuple[int, ...]]  # For each row, the shapes that it may mean.


def _code_keys(code: str) -> list[set[str]]:
    """A spreadsheet drops the leading zeros of a code, and may add decimals or an exponent."""
    if re.fullmatch(r"\d[.,]\d+E\+\d\d", code, re.IGNORECASE):
        code = f"{to_float(code):.0f}"
    return [{fold(re.sub(r"[.,]0+$", "", code)).lstrip("0")} - {""}]


def _name_keys(name: str) -> list[set[str]]:
    """Return the spellings of a whole name, then those of its forms: "Alicante/Alacant" has two."""
    turned = [" ".join(reversed(part.split(", "))) for part in name.split("/")]  # "Coruña, A".
    return [spellings(name), {key for form in (*name.split("/"), *turned) for key in spellings(form)}]


def _match(keys: tuple[str, ...], cells: list[str], forms: Callable[[str], list[set[str]]]) -> Match:
    indexes: list[dict[str, list[int]]] = [{}, {}]
    for shape, cell in enumerate(cells):
        for index, spelt in zip(indexes, forms(cell), strict=False):
            for key in spelt:
                index.setdefault(key, []).append(shape)

    def shapes_of(key: str) -> tuple[int, ...]:
        for index, spelt in zip(indexes, forms(key), strict=False):
            if found := {shape for spelling in spelt for shape in index.get(spelling, ())}:
                return tuple(sorted(found))
        return ()

    return [shapes_of(key) for key in keys]


def _name_keys_of(names: Iterable[str]) -> set[str]:
    return {key for name in names for keys in _name_keys(name) for key in keys}


def _alike(name: str, other: str) -> bool:
    """Whether two spellings can be of one place, such as "Köln" and "Koeln, Stadt"."""
    return name == other or any(a in b or b in a for a in _name_keys_of([name]) for b in _name_keys_of([other]))


@dataclass(frozen=True)
class Keys:
    """The *values* to join on, from the column *header*. *names* are there only beside codes."""

    header: str
    values: tuple[str, ...]
    are_codes: bool
    names: tuple[str, ...]


@dataclass(frozen=True)
class Fit:
    """How the *keys* fit one *column* of the shapes' *fields*."""

    keys: Keys
    fields: Table
    column: int

    @property
    def field(self) -> str:
        """The name of the field."""
        return self.fields.headers[self.column]

    @cached_property
    def match(self) -> Match:
        """The shapes of each row."""
        forms = _code_keys if self.keys.are_codes else _name_keys
        return _match(self.keys.values, self.fields.texts(self.column), forms)

    @cached_property
    def count(self) -> int:
        """The number of rows that have a shape."""
        return sum(map(bool, self.match))

    @property
    def has_same_name(self) -> bool:
        """Whether the field is called like the table's column."""
        return fold(self.field) == fold(self.keys.header)

    @property
    def is_usual(self) -> bool:
        """Whether the field is called like one of codes, or of names."""
        return fold(self.field) in (CODES if self.keys.are_codes else NAME_FIELDS)

    @cached_property
    def is_counter(self) -> bool:
        """Whether the field only numbers the shapes, as a GIS does."""
        if _COUNTER.fullmatch(fold(self.field)):
            return True
        cells = self.fields.texts(self.column)
        counted = list(map(str, range(len(self.fields) + 1)))
        return fold(self.field) not in CODES and cells in (counted[1:], counted[:-1])

    def _holds_names(self, column: int) -> bool:
        if self.fields.is_numeric(column):
            return False
        is_called_so = fold(self.fields.headers[column]) in NAME_FIELDS
        return is_called_so or bool(_name_keys_of(self.keys.names) & _name_keys_of(self.fields.texts(column)))

    def _differing_in(self, column: int) -> list[str]:
        cells = self.fields.texts(column)
        differing = []
        for name, shapes in zip(self.keys.names, self.match, strict=True):
            if name and shapes and not _alike(name, cells[shapes[0]]):
                differing.append(f"{name} → {cells[shapes[0]]}")
        return differing

    @cached_property
    def differing_names(self) -> list[str]:
        """The rows whose shape has another name, by the field of names that agrees best."""
        if not self.keys.names:
            return []
        named = filter(self._holds_names, range(len(self.fields.headers)))
        return min(map(self._differing_in, named), key=len, default=[])

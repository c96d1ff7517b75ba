"""Giving places to a table that has only the codes or the names of municipalities, from the shapes of --join."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from rtgis.core.numerics import Floats, Ints
from rtgis.core.units import to_float
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import Table, fold
from rtgis.geo.borders import BUNDLED_REGIONS, CODE_FIELDS, NAME_FIELDS, bundled
from rtgis.geo.crs import polygons_of
from rtgis.geo.places import Points, spellings
from rtgis.geo.vectors import Frame, fields_of, read_vector
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source, Zones
from rtgis.text import Note

_CODES = CODE_FIELDS[:-1]  # The last, "id", is as often a counter.
_COUNTER = re.compile(r"(objectid|oid|fid|ogcfid|gid|rowid|index)\d?")
Match = list[tuple[int, ...]]  # For each row, the shapes that it may mean.


def code_column(table: Table, settings: HazardSettings, has_names: bool) -> int | None:
    """Return the column of codes: the one that the user names or, for a join without names, one called so."""
    if "code" in settings.roles:
        return table.index(settings.roles["code"])
    return table.find(_CODES) if settings.join and not has_names else None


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
            if found := {shape for one in spelt for shape in index.get(one, ())}:
                return tuple(sorted(found))
        return ()

    return [shapes_of(key) for key in keys]


def _name_keys_of(names: Iterable[str]) -> set[str]:
    return {key for name in names for keys in _name_keys(name) for key in keys}


def _alike(name: str, other: str) -> bool:
    """Whether two spellings can be of one place, such as "Köln" and "Koeln, Stadt"."""
    return name == other or any(a in b or b in a for a in _name_keys_of([name]) for b in _name_keys_of([other]))


@dataclass(frozen=True)
class _Rows:
    """The *keys* to join on, from the column *header*. *names* are there only beside codes."""

    header: str
    keys: tuple[str, ...]
    by_code: bool
    names: tuple[str, ...]


@dataclass(frozen=True)
class _Fit:
    """The shapes that a *field* gives to the rows."""

    field: str
    match: Match
    is_counter: bool

    @property
    def count(self) -> int:
        return sum(map(bool, self.match))


@dataclass(frozen=True)
class _Shapes:
    """The layer that --join names."""

    name: str
    frame: Frame
    fields: Table

    @classmethod
    def read(cls, name: str) -> "_Shapes":
        if name.casefold() in BUNDLED_REGIONS:
            frame = bundled(name.casefold())
        elif not Path(name).suffix and not Path(name).exists():
            raise InputError(f"--join '{name}' is neither a file nor bundled. {suggest(name, BUNDLED_REGIONS)}")
        else:
            frame = read_vector(name)
        return cls(name, frame, fields_of(name, frame))

    def _counts_rows(self, column: int) -> bool:
        """Whether a field only numbers the shapes, as a GIS does."""
        header, cells = fold(self.fields.headers[column]), self.fields.texts(column)
        counts = ([str(row + start) for row in range(len(cells))] for start in (0, 1))
        return _COUNTER.fullmatch(header) is not None or (header not in _CODES and cells in counts)

    def differing_names(self, names: Sequence[str], match: Match) -> list[str]:
        """Return the rows whose shape has another name, by the field of names that agrees best."""
        joined = [(name, shapes[0]) for name, shapes in zip(names, match, strict=True) if shapes and name]
        lists = []
        for column, header in enumerate(self.fields.headers):
            if self.fields.is_numeric(column):
                continue
            cells = self.fields.texts(column)
            differing = [f"{name} → {cells[shape]}" for name, shape in joined if not _alike(name, cells[shape])]
            shares_names = not _name_keys_of(names).isdisjoint(_name_keys_of(cells))
            if shares_names or fold(header) in NAME_FIELDS:
                lists.append(differing)
        return min(lists, key=len, default=[])

    def _fit(self, column: int, rows: _Rows) -> _Fit:
        match = _match(rows.keys, self.fields.texts(column), _code_keys if rows.by_code else _name_keys)
        return _Fit(self.fields.headers[column], match, self._counts_rows(column))

    def _confirmed(self, fits: list[_Fit], rows: _Rows) -> list[_Fit]:
        """Keep the fields under which the smallest share of names differs, if the rows have names beside codes."""
        if not rows.names or len(fits) < 2:
            return fits
        shares = [len(self.differing_names(rows.names, fit.match)) / fit.count for fit in fits]
        return [fit for fit, share in zip(fits, shares, strict=True) if share <= min(shares) + 0.25]

    def best_fit(self, rows: _Rows) -> _Fit:
        """Return the field that the rows' keys belong to. A counter fits any small numbers, so it comes last."""
        fits = [fit for column in range(len(self.fields.headers)) if (fit := self._fit(column, rows)).count]
        if not fits:
            raise InputError(
                f"No value of '{rows.header}', such as '{rows.keys[0]}', is in any field of {self.name} "
                f"({shortlist(self.fields.headers)}). Name the column to join on with --column code=NAME or name=NAME."
            )
        most = max(fit.count for fit in fits)

        def rank(fit: _Fit) -> tuple[bool, bool, bool, int]:
            is_usual = fold(fit.field) in (_CODES if rows.by_code else NAME_FIELDS)
            is_likely = not fit.is_counter and fit.count * 2 >= most
            return fold(fit.field) == fold(rows.header), is_usual, is_likely, fit.count

        fits = self._confirmed([fit for fit in fits if any(rank(fit)[:2]) or fit.count * 2 >= most], rows)
        best = [fit for fit in fits if rank(fit) == max(map(rank, fits))]
        if any(fit.match != best[0].match for fit in best):
            raise InputError(
                f"'{rows.header}' fits the fields {shortlist(fit.field for fit in best)} of {self.name} equally well. "
                "Give the table's column the name of the right one."
            )
        return best[0]

    def check_names(self, names: tuple[str, ...], match: Match, table: Table) -> None:
        """Refuse a name that several shapes have, unless they share a code and so are parts of one."""
        coded = [i for i, header in enumerate(self.fields.headers) if fold(header) in _CODES]
        codes = self.fields.texts(coded[0]) if coded else [str(i) for i in range(len(self.frame))]
        if doubtful := [name for name, shapes in zip(names, match, strict=True) if len({codes[i] for i in shapes}) > 1]:
            raise InputError(
                f"{self.name} has more than one {shortlist(map(repr, doubtful))}. Join by code instead: pass "
                f"--column code=NAME, with one of {shortlist(table.headers)} of {table.name}."
            )

    def places(self, shapes: list[tuple[int, ...]], names: tuple[str, ...]) -> Points | Zones:
        """Return the place of each row that has *shapes*."""
        geometries = self.frame.geometry.to_numpy()
        if np.all(shapely.get_type_id(geometries) == shapely.GeometryType.POINT):
            x, y = shapely.get_coordinates(geometries[[own[0] for own in shapes]]).T
            return Points(x, y, self.frame.crs, names)
        areas = np.array([shapely.union_all(polygons_of(geometries[list(own)])) for own in shapes], object)
        if shapely.is_empty(areas).any():
            empty = names[int(np.argmax(shapely.is_empty(areas)))]
            raise InputError(f"The shape of {empty} in {self.name} has no area. Use polygons or points.")
        return Zones(areas, self.frame.crs, names)


def _matched_values(load: Callable[[], Floats], rows: Ints, first: Ints, names: tuple[str, ...], file: str) -> Floats:
    """Return the values of the *rows* that have a shape. Those whose shape came *first* in another row must agree."""
    values = load()
    clash = ~np.isclose(values[rows], values[first], rtol=1e-9, atol=0, equal_nan=True)
    if clash.any():
        raise InputError(
            f"{file}: '{names[rows[np.argmax(clash)]]}' comes twice with different values. Remove the duplicate, "
            "choose rows with --where, or join by --column code=NAME."
        )
    return values[np.unique(first)]


def _notes(shapes: _Shapes, rows: _Rows, fit: _Fit) -> Iterator[Note]:
    """Yield what a user should know about a join."""
    labels = map(" ".join, zip(rows.keys, rows.names, strict=True)) if rows.names else rows.keys
    if unmatched := [label for label, own in zip(labels, fit.match, strict=True) if not own]:
        yield Note("rows_unjoined", count=len(unmatched), shapes=shapes.name, rows=shortlist(unmatched))
    if without := len(shapes.frame) - len({shape for own in fit.match for shape in own}):
        yield Note("shapes_unjoined", count=without, shapes=shapes.name)
    if rows.names and (differing := shapes.differing_names(rows.names, fit.match)):
        yield Note("names_disagree", count=len(differing), shapes=shapes.name, pairs=shortlist(differing))
    if fit.is_counter and fold(fit.field) != fold(rows.header):
        yield Note("joined_to_counter", column=rows.header, field=fit.field, shapes=shapes.name)


def join_shapes(source: Source, table: Table, found: dict[str, int], settings: HazardSettings) -> Source:
    """Return *source* with the shapes of --join as its places. Rows and shapes without a partner are counted."""
    role = "code" if "code" in found else "name"
    if role not in found:
        raise InputError(
            f"{table.name} has no column to join on among {shortlist(table.headers)}. "
            "Pass --column code=NAME or --column name=NAME."
        )
    if not source.series:
        return source
    sites, shapes = source.series[0].where, _Shapes.read(settings.join or "")
    assert isinstance(sites, Points) and sites.names
    names = sites.names
    has_both = role == "code" and found.get("name", found[role]) != found[role] and not table.is_numeric(found["name"])
    rows = _Rows(table.headers[found[role]], sites.codes or names, role == "code", names if has_both else ())
    fit = shapes.best_fit(rows)
    if role == "name":
        shapes.check_names(names, fit.match, table)
    source.notes += _notes(shapes, rows, fit)
    source.roles[rows.header] = f"{role}, joined to the field '{fit.field}' of {shapes.name}"

    first_row: dict[tuple[int, ...], int] = {}
    matched = np.flatnonzero([bool(own) for own in fit.match])
    first = np.array([first_row.setdefault(fit.match[row], row) for row in matched.tolist()])
    places = shapes.places(list(first_row), tuple(names[row] for row in first_row.values()))

    def joined(series: list[Series]) -> list[Series]:
        return [
            replace(one, where=places, load=partial(_matched_values, one.load, matched, first, names, table.name))
            for one in series
        ]

    return replace(source, series=joined(source.series), lookup=lambda name: joined(source.find(name)))

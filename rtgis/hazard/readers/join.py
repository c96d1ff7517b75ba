"""Giving places to a table that has only the codes or the names of municipalities, from the shapes of --join."""

import re
from collections.abc import Callable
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

Match = list[tuple[int, ...]]  # For each row, the shapes that it may mean.


def code_column(table: Table, settings: HazardSettings, has_names: bool) -> int | None:
    """Return the column of codes: the one that the user names or, for a join without names, one called so."""
    if "code" in settings.roles:
        return table.index(settings.roles["code"])
    return table.find(CODE_FIELDS[:-1]) if settings.join and not has_names else None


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

    def best_match(self, keys: tuple[str, ...], header: str, by_code: bool) -> tuple[str, Match]:
        """Return the field that *keys* belong to, and their shapes: one of the same header, or one that fits best."""
        headers = [fold(one) for one in self.fields.headers]
        usual = CODE_FIELDS[:-1] if by_code else NAME_FIELDS
        for columns in ([fold(header)], usual, headers):
            matches = {
                self.fields.headers[i]: _match(keys, self.fields.texts(i), _code_keys if by_code else _name_keys)
                for i, one in enumerate(headers)
                if one in columns
            }
            scores = {field: sum(map(bool, match)) for field, match in matches.items()}
            best = [field for field, score in scores.items() if score and score == max(scores.values())]
            if any(matches[field] != matches[best[0]] for field in best):
                raise InputError(
                    f"'{header}' fits the fields {shortlist(best)} of {self.name} equally well. "
                    "Give the table's column the name of the right one."
                )
            if best:
                return best[0], matches[best[0]]
        raise InputError(
            f"No value of '{header}', such as '{keys[0]}', is in any field of {self.name} "
            f"({shortlist(self.fields.headers)}). Name the column to join on with --column code=NAME or name=NAME."
        )

    def check_names(self, names: tuple[str, ...], match: Match, table: Table) -> None:
        """Refuse a name that several shapes have, unless they share a code and so are parts of one."""
        coded = [i for i, header in enumerate(self.fields.headers) if fold(header) in CODE_FIELDS[:-1]]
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
    sites, shapes, header = source.series[0].where, _Shapes.read(settings.join or ""), table.headers[found[role]]
    assert isinstance(sites, Points) and sites.names
    field, match = shapes.best_match(sites.codes or sites.names, header, by_code=role == "code")
    if role == "name":
        shapes.check_names(sites.names, match, table)
    first_row: dict[tuple[int, ...], int] = {}
    rows = np.array([row for row, own in enumerate(match) if own])
    first = np.array([first_row.setdefault(match[row], row) for row in rows])
    names = sites.names
    places = shapes.places(list(first_row), tuple(names[row] for row in first_row.values()))
    keys = names if not sites.codes or sites.codes == names else map(" ".join, zip(sites.codes, names, strict=True))
    if unmatched := [key for key, own in zip(keys, match, strict=True) if not own]:
        source.notes.append(Note("rows_unjoined", count=len(unmatched), shapes=shapes.name, rows=shortlist(unmatched)))
    if without := len(shapes.frame) - len({shape for own in match for shape in own}):
        source.notes.append(Note("shapes_unjoined", count=without, shapes=shapes.name))
    source.roles[header] = f"{role}, joined to the field '{field}' of {shapes.name}"

    def joined(series: list[Series]) -> list[Series]:
        return [
            replace(one, where=places, load=partial(_matched_values, one.load, rows, first, names, table.name))
            for one in series
        ]

    return replace(source, series=joined(source.series), lookup=lambda name: joined(source.find(name)))

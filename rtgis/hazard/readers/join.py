"""Giving places to a table that has only the codes or the names of municipalities, from the shapes of --join."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import Table, fold
from rtgis.geo.borders import BUNDLED_REGIONS, bundled
from rtgis.geo.crs import polygons_of
from rtgis.geo.places import Points
from rtgis.geo.vectors import Frame, fields_of, read_vector
from rtgis.hazard.readers.matching import CODES, Fit, Keys, Match, best_fit
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source, Zones
from rtgis.text import Note


def code_column(table: Table, settings: HazardSettings, has_names: bool) -> int | None:
    """Return the column of codes: the one that the user names or, for a join without names, one called so."""
    if "code" in settings.roles:
        return table.index(settings.roles["code"])
    return table.find(CODES) if settings.join and not has_names else None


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

    def check_names(self, names: tuple[str, ...], match: Match, table: Table) -> None:
        """Refuse a name that several shapes have, unless they share a code and so are parts of one."""
        coded = [i for i, header in enumerate(self.fields.headers) if fold(header) in CODES]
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


def _notes(shapes: _Shapes, fit: Fit) -> Iterator[Note]:
    """Yield what a user should know about a join."""
    keys = fit.keys
    labels = map(" ".join, zip(keys.values, keys.names, strict=True)) if keys.names else keys.values
    if unmatched := [label for label, own in zip(labels, fit.match, strict=True) if not own]:
        yield Note("rows_unjoined", count=len(unmatched), shapes=shapes.name, rows=shortlist(unmatched))
    if without := len(shapes.frame) - len({shape for own in fit.match for shape in own}):
        yield Note("shapes_unjoined", count=without, shapes=shapes.name)
    if differing := fit.differing_names:
        yield Note("names_disagree", count=len(differing), shapes=shapes.name, pairs=shortlist(differing))
    if fit.is_counter and not fit.has_same_name:
        yield Note("joined_to_counter", column=keys.header, field=fit.field, shapes=shapes.name)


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
    keys = Keys(table.headers[found[role]], sites.codes or names, role == "code", names if has_both else ())
    fit = best_fit(keys, shapes.fields)
    if role == "name":
        shapes.check_names(names, fit.match, table)
    source.notes += _notes(shapes, fit)
    source.roles[keys.header] = f"{role}, joined to the field '{fit.field}' of {shapes.name}"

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

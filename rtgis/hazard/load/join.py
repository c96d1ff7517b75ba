"""Giving places to a table that has only the codes or the names of municipalities, from a layer of shapes."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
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
from rtgis.hazard.load.matching import CODES, Fit, Keys, Match
from rtgis.hazard.series import Zones
from rtgis.text import Note


@dataclass(frozen=True)
class Shapes:
    """The layer that --join names."""

    name: str
    frame: Frame
    fields: Table

    @classmethod
    def read(cls, name: str) -> "Shapes":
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
        if suspects := [name for name, shapes in zip(names, match, strict=True) if len({codes[i] for i in shapes}) > 1]:
            raise InputError(
                f"{self.name} has more than one {shortlist(map(repr, suspects))}. Join by code instead: pass "
                f"--column code=NAME, with one of {shortlist(table.headers)} of {table.name}."
            )

    def places(self, shapes: list[tuple[int, ...]], names: tuple[str, ...]) -> Points | Zones:
        """Return the place of each row that has *shapes*."""
        geometries = self.frame.geometry.to_numpy()
        if np.all(shapely.get_type_id(geometries) == shapely.GeometryType.POINT):
            x, y = shapely.get_coordinates(geometries[[matched[0] for matched in shapes]]).T
            return Points(x, y, self.frame.crs, names)
        areas = np.array([shapely.union_all(polygons_of(geometries[list(matched)])) for matched in shapes], object)
        if shapely.is_empty(areas).any():
            empty = names[int(np.argmax(shapely.is_empty(areas)))]
            raise InputError(f"The shape of {empty} in {self.name} has no area. Use polygons or points.")
        return Zones(areas, self.frame.crs, names)


def _notes(shapes: Shapes, fit: Fit) -> Iterator[Note]:
    """Yield what a user should know about a join."""
    keys = fit.keys
    labels = map(" ".join, zip(keys.values, keys.names, strict=True)) if keys.names else keys.values
    if unmatched := [label for label, matched in zip(labels, fit.match, strict=True) if not matched]:
        yield Note("rows_unjoined", count=len(unmatched), shapes=shapes.name, rows=shortlist(unmatched))
    if without := len(shapes.frame) - len({shape for matched in fit.match for shape in matched}):
        yield Note("shapes_unjoined", count=without, shapes=shapes.name)
    if differing := fit.differing_names:
        yield Note("names_disagree", count=len(differing), shapes=shapes.name, pairs=shortlist(differing))
    if fit.is_counter and not fit.has_same_name:
        yield Note("joined_to_counter", column=keys.header, field=fit.field, shapes=shapes.name)


def join_keys(table: Table, found: Mapping[str, int], sites: Points) -> Keys:
    """Return the codes of *sites*, or else their names. *found* has the columns of both."""
    role = "code" if "code" in found else "name"
    names = sites.names or ()
    has_both = role == "code" and found.get("name", found[role]) != found[role] and not table.is_numeric(found["name"])
    return Keys(table.headers[found[role]], sites.codes or names, role == "code", names if has_both else ())


@dataclass(frozen=True)
class Joined:
    """The *places* of a table's sites. *rows* are those that have a shape, and *first* the first row with the same."""

    file: str
    names: tuple[str, ...]
    places: Points | Zones
    rows: Ints
    first: Ints
    notes: list[Note]

    @classmethod
    def of(cls, table: Table, sites: Points, shapes: Shapes, fit: Fit) -> "Joined":
        """Join the *sites* of a table to the *shapes* that they *fit*."""
        names = sites.names or ()
        if not fit.keys.are_codes:
            shapes.check_names(names, fit.match, table)
        first_row: dict[tuple[int, ...], int] = {}
        rows = np.flatnonzero([bool(match) for match in fit.match])
        first = np.array([first_row.setdefault(fit.match[row], row) for row in rows.tolist()])
        places = shapes.places(list(first_row), tuple(names[row] for row in first_row.values()))
        return cls(table.name, names, places, rows, first, list(_notes(shapes, fit)))

    def values(self, load: Callable[[], Floats]) -> Floats:
        """Return the value of each place. Rows of one shape must agree."""
        values = load()
        clash = ~np.isclose(values[self.rows], values[self.first], rtol=1e-9, atol=0, equal_nan=True)
        if clash.any():
            raise InputError(
                f"{self.file}: '{self.names[self.rows[np.argmax(clash)]]}' comes twice with different values. "
                "Remove the duplicate, choose rows with --where, or join by --column code=NAME."
            )
        return values[np.unique(self.first)]

"""The columns of a table, or the fields of a layer: wide, with a column for each point of the curves, or long."""

from collections.abc import Mapping
from dataclasses import fields, replace
from functools import cache, cached_property, partial

import numpy as np

from rtgis.core.numerics import Array, Floats, Ints
from rtgis.core.units import find_unit
from rtgis.errors import InputError, shortlist
from rtgis.files.tables import Dialect, Table, read_table
from rtgis.files.tables.cells import split_suffix
from rtgis.geo.crs import parse_crs
from rtgis.geo.places import Points, read_points
from rtgis.hazard.layout import FileLayout
from rtgis.hazard.load.crs import NEEDS_CRS
from rtgis.hazard.load.join import Joined, Shapes, join_keys
from rtgis.hazard.load.matching import Fit
from rtgis.hazard.load.opened import Located, OpenFile, position_of
from rtgis.hazard.load.rows import Sites, site_numbers, sites_of, split_steps, wanted_rows
from rtgis.hazard.series import Address, Rows, Zones


def column_names(table: Table) -> list[str]:
    """Return the header of each column, or its position in words if it has none."""
    return [table.name_of(column) for column in range(len(table.headers))]


def column_of(table: Table, name: str) -> int:
    """Return the column that a layout calls *name*."""
    return position_of(name, column_names(table), table.name, "column")


def row_places(
    table: Table, found: Mapping[str, int], crs: str | None, is_joined: bool
) -> tuple[Points, dict[str, str]]:
    """Return where each row lies, by the columns *found* for that, and what the user has to say about it."""
    names, codes = (tuple(table.texts(found[key])) if key in found else None for key in ("name", "code"))
    if is_joined or not found.keys() - {"name", "code"}:
        nowhere = np.full(len(table), np.nan)
        return Points(nowhere, nowhere, names=names or codes, codes=codes), {}
    if "x" in found and not crs:
        return Points(table.numbers(found["x"]), table.numbers(found["y"]), names=names), NEEDS_CRS
    return read_points(table, found, parse_crs(crs) if crs else None), {}


class TableValues:
    """The values in a *table* whose rows lie at *places*."""

    def __init__(self, table: Table, places: Points | Zones, file: FileLayout) -> None:
        self._as_written = table
        self._table = table
        self._places = places
        self._file = file
        self._units: dict[str, str | None] = {}
        self._numbers = cache(self._read_numbers)
        self._texts = cache(self._read_texts)
        self._rows = cache(self._find_rows)
        self._rows_by_step = cache(self._split_rows)
        for name in file.units_in_cells or ():
            self._take_unit_from_cells(name)

    def _take_unit_from_cells(self, name: str) -> None:
        column = column_of(self._table, name)
        cells = [split_suffix(cell) or (cell, "") for cell in self._table.texts(column)]
        units = {unit.name for unit in map(find_unit, {suffix for _, suffix in cells}) if unit}
        if len(units) > 1:
            raise InputError(f"{self._table.name}: '{name}' mixes {shortlist(sorted(units))}. Give it in one unit.")
        self._units[name] = next(iter(units), None)
        self._table = self._table.replaced(column, [number for number, _ in cells])

    def _read_numbers(self, name: str) -> Floats:
        column = column_of(self._table, name)
        meanings = (self._file.numbers or {}).get(name)
        if meanings is None:
            return self._table.numbers(column)
        cells = self._as_written.texts(column)
        if unlisted := [row for row, cell in enumerate(cells) if cell not in meanings]:
            raise InputError(
                f"{self._table.where(unlisted[0], column)}: '{cells[unlisted[0]]}' is not among the numbers."
            )
        return np.array([meanings[cell] for cell in cells])

    def _find_rows(self, rows: Rows) -> Ints:
        table = self._table
        if not rows:
            return np.arange(len(table))
        is_kept = np.zeros(len(table), bool)
        for cells in rows:
            is_kept |= np.all([self._texts(name) == cell for name, cell in cells], axis=0)
        if not is_kept.any():
            raise InputError(f"{table.name} has no row with {shortlist(' = '.join(pair) for pair in rows[0])}.")
        return np.flatnonzero(is_kept)

    def _read_texts(self, name: str) -> Array:
        return np.array(self._table.texts(column_of(self._table, name)), object)

    @cached_property
    def _sites(self) -> Sites:
        of_row = site_numbers(self._places, 1 if self._file.sites_by_name else len(self._table) + 1)
        return sites_of(self._table, self._places, of_row, ())

    def _split_rows(self, by: str, rows: Rows) -> dict[float, Ints]:
        steps = self._numbers(by)
        wanted = self._rows(rows)
        if missing := wanted[np.isnan(steps[wanted])].tolist():
            raise InputError(
                f"{self._table.where(missing[0], column_of(self._table, by))}: a number is missing. Add it."
            )
        return dict(split_steps(self._sites, wanted, steps))

    def steps(self, address: Address) -> list[float]:
        """Return the distinct numbers of the column that tells the points apart."""
        return list(self._rows_by_step(address.by, address.rows))

    def _by_site(self, rows: Ints, name: str) -> Floats:
        return self._sites.spread(rows, self._numbers(name))

    def locate(self, address: Address) -> Located:
        """Return the values at *address*, one for each site."""
        column_of(self._table, address.column)
        unit = self._units.get(address.column) or self._units.get(address.by or "")
        if address.by is None and not address.rows:
            return Located(self._places, partial(self._read_numbers, address.column), unit)
        rows = self._rows(address.rows)
        if address.by is not None:
            by_step = self._rows_by_step(address.by, address.rows)
            if address.at not in by_step:
                raise InputError(f"{self._table.name} has no {address.at:g} in '{address.by}': {shortlist(by_step)}.")
            rows = by_step[address.at]
        return Located(self._sites.places, partial(self._by_site, rows, address.column), unit)

    def opened(self) -> OpenFile:
        """Return the table as an open file."""
        roles = dict.fromkeys(column_names(self._table), "not used")
        roles |= {name: role for role, name in self._file.place_columns.items()}
        for curves in self._file.curves:
            roles |= {name: "tells the curves apart" for cells in curves.rows or () for name in cells}
            if curves.by and curves.column:
                roles |= {curves.by: "tells the points apart", curves.column: "values"}
        return OpenFile(self._table.name, self.locate, self.steps, roles, notes=list(self._table.notes))


def _with_shapes(opened: OpenFile, table: Table, found: Mapping[str, int], path: str, field: str) -> OpenFile:
    """Return the open table with the shapes of its rows as their places."""
    shapes = Shapes.read(path)
    column = column_of(shapes.fields, field)
    joins: dict[int, Joined] = {}

    def locate(address: Address) -> Located:
        sites, load, unit = opened.locate(address)
        assert isinstance(sites, Points)
        if id(sites) not in joins:
            fit = Fit(join_keys(table, found, sites), shapes.fields, column)
            if not fit.count:
                raise InputError(f"No value of '{fit.keys.header}' is in the field '{field}' of {path}.")
            joins[id(sites)] = Joined.of(table, sites, shapes, fit)
            opened.notes.extend(joins[id(sites)].notes)
        joined = joins[id(sites)]
        return Located(joined.places, partial(joined.values, load), unit)

    return replace(opened, locate=locate)


def open_table(name: str, file: FileLayout) -> OpenFile:
    """Open a table in CSV or xlsx."""
    dialect = Dialect(**{key.name: getattr(file, key.name) for key in fields(Dialect)})
    table = read_table(name, encoding=file.encoding, dialect=dialect)
    if file.where:
        table = table.part(wanted_rows(table, file.where))
    found = {role: column_of(table, column) for role, column in file.place_columns.items()}
    places, needs = row_places(table, found, file.crs, is_joined=file.join is not None)
    opened = replace(TableValues(table, places, file).opened(), needs=needs)
    if file.join is None:
        return opened
    if not found.keys() & {"code", "name"}:
        raise InputError(f"{table.name} has no column to join on. Give one as code or as name.")
    return _with_shapes(opened, table, found, file.join.path, file.join.field)

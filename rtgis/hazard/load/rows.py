"""The rows of a hazard table: which are wanted, and which site each is for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from rtgis.core.numerics import Array, Floats, Ints
from rtgis.errors import InputError, shortlist
from rtgis.files.tables import Table, have_value
from rtgis.geo.places import Points
from rtgis.hazard.series import Zones

MAX_POINTS = 20_000


@dataclass(frozen=True)
class Sites:
    """The distinct *places* of a table, and the number of each row's place."""

    table: Table
    places: Points | Zones
    of_row: Ints
    others: tuple[int, ...] = ()  # Columns without a role, which may tell rows of one site apart.

    @property
    def count(self) -> int:
        """The number of sites."""
        return int(self.of_row.max()) + 1

    def spread(self, rows: Ints, values: Floats) -> Floats:
        """Return the *values* of some rows by site. A site may come twice only with the same value."""
        by_site = np.full(self.count, np.nan)
        site = self.of_row[rows]
        by_site[site] = values[rows]
        clash = ~np.isclose(by_site[site], values[rows], rtol=1e-9, atol=0, equal_nan=True)
        if clash.any():
            twins = rows[site == site[np.argmax(clash)]]
            raise InputError(
                f"{self.table.where(int(twins[0]))}: this site and point of the curve come again with another value. "
                + (where_advice(self.table, self.others, twins) or "Remove the duplicate.")
            )
        return by_site


def choice_advice(table: Table, column: int, row: int) -> str:
    """Return the --where that keeps the rows which are like *row* in a column."""
    header = table.name_of(column)
    cells = table.texts(column)
    choices = shortlist(dict.fromkeys(cells), 8)
    name = str(column + 1) if "=" in header or table.headers.count(header) > 1 else header
    value = cells[row] or next(filter(None, cells), "")
    return f"The rows differ in '{header}' ({choices}): choose with --where \"{name}={value}\"."


def where_advice(table: Table, columns: tuple[int, ...], twins: Ints) -> str | None:
    """Return the --where that tells the rows *twins* apart, if a column of few values does."""
    for column in columns:
        cells = table.texts(column)
        if len({cells[row] for row in twins}) > 1 and len(set(cells)) * 2 <= len(cells):
            return choice_advice(table, column, int(twins[0]))
    return None


def wanted_rows(table: Table, where: Mapping[str, str]) -> Ints:
    """Return the rows that ``--where COLUMN=VALUE`` keeps."""
    keep = np.ones(len(table), bool)
    for name, wanted in where.items():
        cells = table.texts(table.index(name))
        keep &= have_value(cells, wanted.strip())
        if not keep.any():
            raise InputError(
                f"{table.name} has no row with {name} = {wanted}, only {shortlist(dict.fromkeys(cells))}. "
                "Correct --where."
            )
    return np.flatnonzero(keep)


def numbered(*keys: Array) -> Ints:
    """Number the distinct combinations of *keys* in the order of their first rows."""
    import pandas as pd

    combined = np.zeros(len(keys[0]), np.intp)
    for key in keys:
        codes, distinct = pd.factorize(key, use_na_sentinel=False)
        combined = pd.factorize(combined * len(distinct) + codes)[0]
    return combined


def split_by(number: Ints) -> list[Ints]:
    """Return the positions that have each *number*."""
    order = np.argsort(number, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(number[order])) + 1)


def site_numbers(places: Points | Zones, rows_per_site: int = 1) -> Ints:
    """Return each row's site: by its coordinates, and where it has none by its code or name.

    Rows at one point are different sites if their names differ, unless the names only count the rows. That shows in
    sites of fewer than *rows_per_site* rows.
    """
    if isinstance(places, Zones):
        import shapely

        return numbered(shapely.to_wkb(places.geometries))
    names = np.array(places.codes or places.names or [""] * len(places), object)
    if np.isnan(places.x).any():
        return numbered(names)
    by_point = numbered(places.x + 1j * places.y)
    by_name = numbered(by_point, names) if places.names else by_point
    return by_name if (by_name.max() + 1) * rows_per_site <= len(by_name) else by_point


def sites_of(table: Table, places: Points | Zones, of_row: Ints, others: tuple[int, ...]) -> Sites:
    """Return the distinct sites in the order of their first rows."""
    first = np.unique(of_row, return_index=True)[1]
    distinct = places.part(first) if isinstance(places, Points) else Zones(places.geometries[first], places.crs)
    return Sites(table, distinct, of_row, others)


def split_steps(sites: Sites, rows: Ints, shared: Floats) -> Iterator[tuple[float, Ints]]:
    """Return each distinct value that some *rows* have in a column which all sites *share*, with its rows."""
    name = sites.table.name
    values, number = np.unique(shared[rows], return_inverse=True)
    if sites.count > 1 and len(values) * sites.count > 20 * len(rows) + 10_000:
        raise InputError(
            f"{name}: the sites share neither their levels nor their return periods. Export all at the same ones."
        )
    if len(values) > MAX_POINTS:
        raise InputError(f"{name} has curves of more than {MAX_POINTS:,} points. Export fewer.")
    return zip(values.tolist(), (rows[part] for part in split_by(number)), strict=True)

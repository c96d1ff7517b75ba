"""The rows of a hazard table: which are wanted, which site each is for, and which measure or statistic."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rtgis.core.numerics import Array, Floats, Ints
from rtgis.errors import InputError, shortlist
from rtgis.files.tables import Table, have_value
from rtgis.geo.places import Points
from rtgis.hazard.labels import Meaning, read_label
from rtgis.hazard.labels.metadata import read_value
from rtgis.hazard.labels.numerals import below_one_percent
from rtgis.hazard.source import Zones


@dataclass(frozen=True)
class Group:
    """The *rows* that are of one measure, statistic and unit. Its *label* is what its cells say."""

    meaning: Meaning
    label: str
    rows: Ints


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
        by_site, site = np.full(self.count, np.nan), self.of_row[rows]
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
    header, cells = table.name_of(column), table.texts(column)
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


def _cell_meanings(table: Table, column: int, lists: str) -> dict[str, Meaning]:
    """Return what each distinct cell says in a column that *lists* measures, statistics or units."""
    cells, meanings = table.texts(column), {}
    for cell in dict.fromkeys(cells):
        try:
            meanings[cell] = read_value(lists, cell) if cell else Meaning()
        except InputError as error:
            place = table.where(cells.index(cell), column)
            raise InputError(f"{place}: '{cell}' is not understood. Correct it.") from error
    for cell, name in below_one_percent({cell: meaning.statistic for cell, meaning in meanings.items()}).items():
        meanings[cell] = replace(meanings[cell], statistic=name)
    return meanings


def groups_of(table: Table, keys: Mapping[int, str]) -> list[Group]:
    """Return the rows of each measure, statistic and unit. *keys* gives what each such column lists."""
    if not keys:
        return [Group(Meaning(), "", np.arange(len(table)))]
    cells = {column: np.array(table.texts(column), object) for column in keys}
    said = {column: _cell_meanings(table, column, lists) for column, lists in keys.items()}
    groups: dict[Meaning, Group] = {}
    for rows in split_by(numbered(*cells.values())):
        meaning = Meaning()
        for column in keys:
            place = table.where(int(rows[0]), column)
            meaning = said[column][cells[column][rows[0]]].joined(meaning, place, "another column")
        group = Group(meaning, " ".join(texts[rows[0]] for texts in cells.values()), rows)
        twin = groups.setdefault(meaning, group)
        if twin is not group:  # Such as SA(1) and SA(1.0).
            groups[meaning] = replace(twin, rows=np.sort(np.concatenate([twin.rows, rows])))
    return list(groups.values())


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


def check_repeats(table: Table, of_row: Ints, groups: list[Group], others: tuple[int, ...], values: list[int]) -> None:
    """Refuse a wide table that has a row for each site and, say, soil class, and name the flag that chooses one."""
    rows = groups[0].rows
    counts = np.bincount(of_row[rows])
    has_hazard = any(column not in others and read_label(table.headers[column]).on_axis for column in values)
    if has_hazard and np.median(counts[counts > 0]) > 1:
        twins = rows[of_row[rows] == np.argmax(counts)]
        if advice := where_advice(table, others, twins):
            raise InputError(f"{table.name} has several rows for each site. {advice}")

"""Inventories of buildings: how many there are of each class, in which region, and where."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import HeaderFit, role
from rtgis.files.reading import split_part
from rtgis.files.tables import Table, fold, read_table
from rtgis.fragility.sets import DamageSet
from rtgis.geo.borders import Regions
from rtgis.geo.crs import WGS84, parse_crs, transform
from rtgis.geo.places import Points, place_columns, read_points
from rtgis.geo.vectors import SUFFIXES, Frame, fields_of, read_vector
from rtgis.structures import exposure
from rtgis.text import Note, counted
from rtgis.text.values import shortlisted

# Cherifi et al.: the first year of each design level after the lowest, and the fewest storeys of mid- and high-rise.
_DESIGN_YEARS, _HEIGHTS = (1981, 1999, 2004), (4, 8)
ALL, NO_REGION = "All", "(no region)"


@dataclass(frozen=True, eq=False)
class Inventory:
    """Each row's class, region and number of buildings, and its place in WGS 84 if that was asked for and is given.

    The rows are those of *tables*, one after the other. *further_files* are those that an exposure model names.
    """

    classes: list[str]
    regions: list[str]
    counts: Floats
    notes: list[Note]
    places: Points | None
    tables: list[Table]
    further_files: list[Path]

    def where(self, row: int) -> str:
        """Say where a row is, for a message."""
        for table in self.tables:
            if row < len(table):
                break
            row -= len(table)
        return table.where(row)


def _by_year_and_storeys(columns: ColumnFinder) -> list[str]:
    table = columns.table
    years, storeys = (table.numbers(columns.require(role(key))) for key in ("year", "storeys"))
    is_year = (years >= 1000) & (years <= 2200) & (years % 1 == 0)
    fits = is_year & (storeys >= 1) & (storeys <= 200) & (storeys % 1 == 0)
    if not fits.all():
        row = int(np.argmin(fits))
        raise InputError(
            f"{table.where(row)}: a building of {years[row]:g} with {storeys[row]:g} storeys fits no class "
            f"({counted(int(np.sum(~fits)), 'such row')}). "
            "Give a four-digit year and a whole number of storeys, or remove the row."
        )
    levels, heights = np.digitize(years, _DESIGN_YEARS), np.digitize(storeys, _HEIGHTS)
    return [f"RCF{level}{'LMH'[height]}" for level, height in zip(levels, heights, strict=True)]


def class_names(table: Table, column: int, known: DamageSet) -> list[str]:
    """Return a column of classes as the set spells them."""
    names = table.texts(column)
    spellings = {}
    for name in dict.fromkeys(names):
        try:
            spellings[name] = known.spelling(name)
        except InputError as error:
            raise InputError(f"{table.where(names.index(name))}: {error}") from None
    return [spellings[name] for name in names]


def _classes(columns: ColumnFinder, known: DamageSet) -> list[str]:
    table = columns.table
    if (column := columns.find(role("class"))) is not None:
        return class_names(table, column, known)
    if known.by_year_and_storeys:
        return _by_year_and_storeys(columns)
    if known.only_class is None:
        raise InputError(
            f"{known.name} has several classes and no rule to tell them by. Add a column 'class' to {table.name}."
        )
    return [known.spelling(known.only_class)] * len(table)


def _other_meaning(columns: ColumnFinder, column: int) -> Note | None:
    """Return what a column that is called no more than "number" seems to be, if not a count."""
    table = columns.table
    for other, header in enumerate(table.headers):
        if columns.header(other, role("address")).fit != HeaderFit.NONE:
            return Note("house_number", header=header)
    is_running = len(table) > 3 and table.is_numeric(column) and np.all(np.diff(table.numbers(column)) == 1)
    return Note("running_number") if is_running else None


def _counts(columns: ColumnFinder, is_layer: bool, notes: list[Note]) -> Floats:
    """Return the buildings in each row. In a layer without counts, each feature is one."""
    table = columns.table
    count = role("count")
    column = columns.find(count) if is_layer else columns.require(count)
    if column is not None and count.key not in columns.chosen and columns.header(column, count).fit == HeaderFit.WEAK:
        header = table.headers[column]
        meaning = _other_meaning(columns, column)
        if meaning and not is_layer:
            raise InputError(f"{table.name}: '{header}' may be {meaning}. Call the number of buildings 'count'.")
        if meaning:
            notes.append(Note("number_is_no_count", file=table.name, header=header, meaning=meaning))
            column = None
        elif is_layer:
            notes.append(Note("number_is_count", file=table.name, header=header))
    if column is None:
        notes.append(Note("features_without_count", file=table.name, count=str(len(table))))
        return np.ones(len(table))
    counts = table.numbers(column, complete=True)
    if np.any(counts < 0):
        raise InputError(f"{table.where(int(np.argmin(counts)), column)}: the count is negative. Correct it.")
    if np.any(counts % 1):
        where = exposure.locate(table, int(np.argmax(counts % 1 > 0)), column)
        notes.append(Note("count_not_whole", where=where))
    return counts


def _places(columns: ColumnFinder, layer: Frame | None, crs: CRS | None) -> Points | None:
    if layer is not None:
        inside = layer.representative_point().to_crs(WGS84)
        return Points(inside.x.to_numpy(), inside.y.to_numpy())
    found = place_columns(columns.table, columns.chosen, fix="Name the columns lon and lat.")
    if not found.keys() - {"name"}:
        return None
    points = read_points(columns.table, found, crs, flag="--inventory-crs")
    return Points(*transform(points.x, points.y, points.crs, WGS84))


def _located(table: Table, places: Points | None, regions: Regions, notes: list[Note]) -> list[str]:
    if places is None:
        raise InputError(
            f"{table.name} has no coordinates to find the --regions by. "
            "Add lon and lat, or drop --regions and add a column 'region'."
        )
    rows, found = shapely.STRtree(regions.geometries).query(shapely.points(places.x, places.y), predicate="intersects")
    region = np.full(len(table), -1)
    largest_first = np.argsort(-shapely.area(regions.geometries)[found], kind="stable")
    region[rows[largest_first]] = found[largest_first]
    if len(shared := np.flatnonzero(np.bincount(rows) > 1)):
        notes.append(Note("row_in_several_regions", where=exposure.locate(table, int(shared[0])), count=len(shared)))
    if np.any(region < 0):
        raise InputError(
            f"{table.where(int(np.argmin(region)))}: this row lies in none of the --regions "
            f"({counted(int(np.sum(region < 0)), 'such row')}). Check both files' coordinates."
        )
    twice = {name for name in {regions.names[i] for i in region} if regions.names.count(name) > 1}
    return [f"{name} ({regions.codes[i]})" if (name := regions.names[i]) in twice else name for i in region]


def _named_regions(columns: ColumnFinder) -> list[str]:
    table = columns.table
    column = columns.find(role("region"))
    if column is None and (tag := exposure.division_tag(table.headers)):
        column = columns.accept(table.headers.index(tag))
    if column is None:
        return [NO_REGION] * len(table)
    return [name or NO_REGION for name in table.texts(column)]


def _unused_soil(columns: ColumnFinder) -> list[Note]:
    """Account for the columns that tell the soil, with a warning that the damage leaves them out."""
    table = columns.table
    headers = [
        repr(table.headers[columns.accept(column)])
        for column in columns.unused()
        if columns.header(column, role("soil")).fit != HeaderFit.NONE or "vs30" in fold(table.headers[column])
    ]
    return [Note("soil_unused", file=Path(table.name).name, headers=shortlisted(headers))] if headers else []


def _open(name: str, crs: CRS | None) -> tuple[list[ColumnFinder], Frame | None, list[Path]]:
    """Return the tables of an inventory, the vector layer if it is one, and the further files that it names."""
    path = split_part(name)[0]
    if path.suffix.casefold() in exposure.SUFFIXES:
        tables, files = exposure.read_exposure(path)
        return tables, None, files
    if path.suffix.casefold() not in SUFFIXES:
        return [ColumnFinder(read_table(name))], None, []
    layer = read_vector(name, crs, fix="Pass --inventory-crs")
    return [ColumnFinder(fields_of(name, layer))], layer, []


def _joined(places: list[Points | None], tables: list[Table]) -> Points | None:
    """Return the places of all *tables*, if they have any."""
    given = [points for points in places if points is not None]
    if not given:
        return None
    if len(given) < len(places):
        lacking = next(table for table, points in zip(tables, places, strict=True) if points is None)
        raise InputError(f"{lacking.name} has no coordinates, unlike the model's other files. Add lon and lat.")
    return Points(np.concatenate([points.x for points in given]), np.concatenate([points.y for points in given]))


def read_inventory(
    source: str | Path,
    known: DamageSet,
    regions: Regions | None,
    crs: str | None,
    *,
    with_places: bool = False,
    vs30_column: str | None = None,
) -> Inventory:
    """Read a table, a vector layer or an exposure model. *vs30_column* is one that the caller reads for the soil."""
    given_crs = parse_crs(crs) if crs else None
    parts, layer, files = _open(str(source), given_crs)
    classes = []
    names = []
    counts = []
    places = []
    notes = list[Note]()
    for columns in parts:
        counts.append(_counts(columns, layer is not None, notes))
        classes += _classes(columns, known)
        places.append(_places(columns, layer, given_crs) if with_places or regions is not None else None)
        names += _named_regions(columns) if regions is None else _located(columns.table, places[-1], regions, notes)
        if vs30_column is not None:
            columns.accept(columns.table.index(vs30_column))
        notes += [*_unused_soil(columns), *columns.notes()]
    if set(names) == {NO_REGION}:
        names = [ALL] * len(names)
    tables = [columns.table for columns in parts]
    return Inventory(classes, names, np.concatenate(counts), notes, _joined(places, tables), tables, files)

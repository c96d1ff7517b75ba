"""Inventories of buildings: how many there are of each class, in which region, and where."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.reading import split_part
from rtgis.files.tables import Table, read_table
from rtgis.files.xml import read_xml
from rtgis.fragility.columns import Columns
from rtgis.fragility.headers import Fit, role
from rtgis.fragility.sets import DamageSet
from rtgis.geo.borders import Regions
from rtgis.geo.crs import WGS84, parse_crs, transform
from rtgis.geo.places import Points, place_columns, read_points
from rtgis.geo.vectors import SUFFIXES, Frame, fields_of, read_vector
from rtgis.text import counted

# Cherifi et al.: the first year of each design level after the lowest, and the fewest storeys of mid- and high-rise.
_DESIGN_YEARS, _HEIGHTS = (1981, 1999, 2004), (4, 8)
ALL, NO_REGION = "All", "(no region)"


@dataclass(frozen=True, eq=False)
class Inventory:
    """Each row's class, region and number of buildings, and its place in WGS 84 if that was asked for and is given."""

    classes: list[str]
    regions: list[str]
    counts: Floats
    warnings: list[str]
    places: Points | None
    table: Table


def _by_year_and_storeys(columns: Columns) -> list[str]:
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
    names, spellings = table.texts(column), {}
    for name in dict.fromkeys(names):
        try:
            spellings[name] = known.spelling(name)
        except InputError as error:
            raise InputError(f"{table.where(names.index(name))}: {error}") from None
    return [spellings[name] for name in names]


def _classes(columns: Columns, known: DamageSet) -> list[str]:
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


def _other_meaning(columns: Columns, column: int) -> str | None:
    """Return what a column that is called no more than "number" seems to be, if not a count."""
    table = columns.table
    for other, header in enumerate(table.headers):
        if columns.header(other, role("address")).fit != Fit.NONE:
            return f"the house number of '{header}'"
    is_running = len(table) > 3 and table.is_numeric(column) and np.all(np.diff(table.numbers(column)) == 1)
    return "a running number" if is_running else None


def _counts(columns: Columns, is_layer: bool, warnings: list[str]) -> Floats:
    """Return the buildings in each row. In a layer without counts, each feature is one."""
    table, count = columns.table, role("count")
    column = columns.find(count) if is_layer else columns.require(count)
    if column is not None and columns.header(column, count).fit == Fit.WEAK:
        header, meaning = table.headers[column], _other_meaning(columns, column)
        if meaning and not is_layer:
            raise InputError(f"{table.name}: '{header}' may be {meaning}. Call the number of buildings 'count'.")
        if meaning:
            warnings.append(f"{table.name}: '{header}' is taken as {meaning}. If it counts buildings, call it 'count'.")
            column = None
        elif is_layer:
            warnings.append(f"{table.name}: '{header}' is taken as each feature's number of buildings.")
    if column is None:
        warnings.append(f"{table.name} has no field 'count', so each of its {len(table)} features is one building.")
        return np.ones(len(table))
    counts = table.numbers(column, complete=True)
    if np.any(counts < 0):
        raise InputError(f"{table.where(int(np.argmin(counts)), column)}: the count is negative. Correct it.")
    if np.any(counts % 1):
        where = table.where(int(np.argmax(counts % 1 > 0)), column)
        warnings.append(f"{where}: the count is no whole number. Check that its mark is not one for thousands.")
    return counts


def _places(table: Table, layer: Frame | None, crs: CRS | None) -> Points | None:
    if layer is not None:
        inside = layer.representative_point().to_crs(WGS84)
        return Points(inside.x.to_numpy(), inside.y.to_numpy())
    columns = place_columns(table, {}, fix="Name the columns lon and lat.")
    if not columns.keys() - {"name"}:
        return None
    points = read_points(table, columns, crs, flag="--inventory-crs")
    return Points(*transform(points.x, points.y, points.crs, WGS84))


def _located(table: Table, places: Points | None, regions: Regions, warnings: list[str]) -> list[str]:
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
        warnings.append(
            f"{table.where(int(shared[0]))}: this row lies in several of the --regions, and counts for the smallest "
            f"of them ({counted(len(shared), 'such row')})."
        )
    if np.any(region < 0):
        raise InputError(
            f"{table.where(int(np.argmin(region)))}: this row lies in none of the --regions "
            f"({counted(int(np.sum(region < 0)), 'such row')}). Check both files' coordinates."
        )
    twice = {name for name in {regions.names[i] for i in region} if regions.names.count(name) > 1}
    return [f"{name} ({regions.codes[i]})" if (name := regions.names[i]) in twice else name for i in region]


def _named_regions(columns: Columns) -> list[str]:
    if (column := columns.find(role("region"))) is None:
        return [ALL] * len(columns.table)
    return [name or NO_REGION for name in columns.table.texts(column)]


def _exposure_table(path: Path) -> Table:
    """Return the assets of OpenQuake's exposure model in NRML."""
    root = read_xml(path)
    if not (assets := list(root.iter("asset"))):
        files = (root.findtext(".//assets") or "").split()
        fix = f"They are in {', '.join(files)}: pass that as the inventory" if files else "Use an exposure model"
        raise InputError(f"{path} lists no assets. {fix}.")
    rows = [asset.attrib | next((place.attrib for place in asset.iter("location")), {}) for asset in assets]
    keys = {"class": "taxonomy", "count": "number", "lon": "lon", "lat": "lat"}
    return Table.of(str(path), {header: [row.get(key) for row in rows] for header, key in keys.items()})


def _open(name: str, crs: CRS | None) -> tuple[Table, Frame | None]:
    """Return the table of an inventory, and the vector layer if it is one."""
    path = split_part(name)[0]
    if path.suffix.casefold() == ".xml":
        return _exposure_table(path), None
    if path.suffix.casefold() not in SUFFIXES:
        return read_table(name), None
    layer = read_vector(name, crs, fix="Pass --inventory-crs")
    return fields_of(name, layer), layer


def read_inventory(
    source: str | Path, known: DamageSet, regions: Regions | None, crs: str | None, *, with_places: bool = False
) -> Inventory:
    """Read a table, a vector layer or an exposure model."""
    given_crs = parse_crs(crs) if crs else None
    table, layer = _open(str(source), given_crs)
    columns, warnings = Columns(table), list[str]()
    counts, classes = _counts(columns, layer is not None, warnings), _classes(columns, known)
    places = _places(table, layer, given_crs) if with_places or regions is not None else None
    names = _named_regions(columns) if regions is None else _located(table, places, regions, warnings)
    return Inventory(classes, names, counts, [*warnings, *map(str, columns.notes())], places, table)

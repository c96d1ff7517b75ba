"""Inventories of buildings: how many there are of each class, and in which region."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, suggest
from rtgis.files.reading import split_part
from rtgis.files.tables import Table, read_table
from rtgis.fragility.sets import DamageSet
from rtgis.geo.borders import Regions
from rtgis.geo.crs import WGS84, Geometry, parse_crs, transform
from rtgis.geo.places import place_columns, read_points
from rtgis.geo.vectors import SUFFIXES, fields_of, read_vector

CLASS_NAMES = ("class", "typology", "taxonomy", "klasse", "clase", "tipologia")
_YEAR = ("yearbuilt", "year", "built", "baujahr", "ano", "anodeconstruccion", "anoconstruccion")
_STOREYS = ("storeys", "stories", "floors", "levels", "geschosse", "stockwerke", "plantas", "pisos")
_COUNT = (
    "count",
    "nbuildings",
    "numbuildings",
    "numberofbuildings",
    "number",
    "buildings",
    "n",
    "anzahl",
    "gebaude",
    "numero",
    "edificios",
    "cantidad",
)
_REGION = ("region", "district", "gemeinde", "kreis", "bezirk", "municipio", "provincia", "distrito")
# Cherifi et al.: the first year of each design level after the lowest, and the fewest storeys of mid- and high-rise.
_DESIGN_YEARS, _HEIGHTS = (1981, 1999, 2004), (4, 8)
ALL, NO_REGION = "All", "(no region)"


@dataclass(frozen=True, eq=False)
class Inventory:
    """Each row's class, region and number of buildings."""

    classes: list[str]
    regions: list[str]
    counts: Floats
    warnings: list[str]


def _by_year_and_storeys(table: Table) -> list[str]:
    years, storeys = table.numbers(table.require(_YEAR)), table.numbers(table.require(_STOREYS))
    fits = (years >= 1000) & (years <= 2200) & (years % 1 == 0) & (storeys >= 1) & (storeys <= 200) & (storeys % 1 == 0)
    if not fits.all():
        row = int(np.argmin(fits))
        raise InputError(
            f"{table.where(row)}: a building of {years[row]:g} with {storeys[row]:g} storeys fits no class "
            f"({np.sum(~fits)} such row(s)). Give a four-digit year and a whole number of storeys, or remove the row."
        )
    return [
        f"RCF{level}{'LMH'[height]}"
        for level, height in zip(np.digitize(years, _DESIGN_YEARS), np.digitize(storeys, _HEIGHTS), strict=True)
    ]


def class_names(table: Table, column: int, known: DamageSet) -> list[str]:
    """Return a column of classes as the set spells them."""
    spelling, names = {name.casefold(): name for name in known.classes}, table.texts(column)
    for row, name in enumerate(names):
        if name.casefold() not in spelling:
            raise InputError(
                f"{table.where(row)}: '{name}' fits no class of {known.name}. {suggest(name, known.classes)}"
            )
    return [spelling[name.casefold()] for name in names]


def _classes(table: Table, known: DamageSet) -> list[str]:
    if (column := table.find(CLASS_NAMES)) is not None:
        return class_names(table, column, known)
    if known.by_year_and_storeys:
        return _by_year_and_storeys(table)
    if len(known.classes) > 1:
        raise InputError(
            f"{known.name} has several classes and no rule to tell them by. Add a column 'class' to {table.name}."
        )
    return list(known.classes) * len(table)


def _located(table: Table, places: Geometry, regions: Regions) -> list[str]:
    rows, found = shapely.STRtree(regions.geometries).query(places, predicate="intersects")
    region = np.full(len(table), -1)
    region[rows] = found
    if np.any(region < 0):
        raise InputError(
            f"{table.where(int(np.argmin(region)))}: this row lies in none of the --regions ({np.sum(region < 0)} "
            "such row(s)). Check both files' coordinates."
        )
    twice = {name for name in {regions.names[i] for i in region} if regions.names.count(name) > 1}
    return [f"{name} ({regions.codes[i]})" if (name := regions.names[i]) in twice else name for i in region]


def read_inventory(source: str | Path, known: DamageSet, regions: Regions | None, crs: str | None) -> Inventory:
    """Read a table or a vector layer. In a layer without counts, each feature is one building."""
    name, given = str(source), parse_crs(crs) if crs else None
    frame = (
        read_vector(name, given, fix="Pass --input-crs") if split_part(name)[0].suffix.casefold() in SUFFIXES else None
    )
    table = read_table(name) if frame is None else fields_of(name, frame)
    column = table.require(_COUNT) if frame is None else table.find(_COUNT)
    counts = np.ones(len(table)) if column is None else table.numbers(column, complete=True)
    if np.any(counts < 0):
        raise InputError(f"{table.where(int(np.argmin(counts)), column)}: the count is negative. Correct it.")
    warnings = (
        [f"{name} has no field 'count', so each of its {len(table)} features is one building."]
        if column is None
        else []
    )
    if np.any(counts % 1):
        where = table.where(int(np.argmax(counts % 1 > 0)), column)
        warnings.append(f"{where}: the count is no whole number. Check that its mark is not one for thousands.")
    if regions is None:
        named = table.find(_REGION)
        return Inventory(
            _classes(table, known),
            [ALL] * len(table) if named is None else [name or NO_REGION for name in table.texts(named)],
            counts,
            warnings,
        )
    if frame is None:
        columns = place_columns(table, {}, fix="Name the columns lon and lat.")
        if not columns.keys() - {"name"}:
            raise InputError(
                f"{name} has no coordinates to find the --regions by. "
                "Add lon and lat, or drop --regions and add a column 'region'."
            )
        points = read_points(table, columns, given)
        places = shapely.points(*transform(points.x, points.y, points.crs, WGS84))
    else:
        places = frame.representative_point().to_crs(WGS84).to_numpy()
    return Inventory(_classes(table, known), _located(table, places, regions), counts, warnings)

"""Towns by name, and the coordinate columns of tables."""

import csv
import re
import sqlite3
import struct
import tempfile
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cache

import numpy as np
from pyproj import CRS

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.bundled import data_path
from rtgis.files.tables import Table, fold
from rtgis.geo.crs import ELLIPSOID, WGS84, Bounds, check_reach

TOWNS_CREDIT = "GeoNames (CC BY 4.0)"
_LON = {"lon", "long", "lng", "longitude", "lange", "laenge", "langengrad", "laengengrad", "longitud", "longitudine"}
_LAT = {"lat", "latitude", "breite", "breitengrad", "latitud", "latitudine"}
_LON |= {"geographischelange", "geogrlange", "sitelon", "londeg", "lonwgs84"}
_LAT |= {"geographischebreite", "geogrbreite", "sitelat", "latdeg", "latwgs84"}
_X = {"x", "easting", "east", "rechtswert", "ostwert", "este", "utmx", "xutm", "xcoord", "coordx", "coordenadax"}
_Y = {"y", "northing", "north", "hochwert", "nordwert", "norte", "utmy", "yutm", "ycoord", "coordy", "coordenaday"}
_NAMES = ("name", "nombre", "site", "sitename", "standort", "ort", "stadt", "town", "city", "place", "lugar", "sitio")
_NAMES_TOO = ("ciudad", "municipio", "localidad", "gemeinde", "customsiteid", "siteid", "id")
_NAMES_LAST = ("location", "locality", "municipality", "comune", "localita", "nome", "commune", "nom", "ville")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_WORLD = (-180, -90, 180, 90)
SAME_TOWN_METRES = 15_000  # Namesakes so near are the centre of a town and the middle of its land.


@dataclass(frozen=True)
class Points:
    """Places in one CRS. Their coordinates are NaN if a file holds a curve but not where it is from."""

    x: Floats
    y: Floats
    crs: CRS = WGS84
    names: tuple[str, ...] | None = None
    codes: tuple[str, ...] | None = None

    def __len__(self) -> int:
        return len(self.x)

    def part(self, rows: Ints) -> "Points":
        """Return these of the places."""
        names, codes = (texts and tuple(texts[row] for row in rows) for texts in (self.names, self.codes))
        return Points(self.x[rows], self.y[rows], self.crs, names, codes)


@dataclass(frozen=True)
class Town:
    """A town of the bundled list, or a Gemeinde, which has a *district* and no known population.

    A town *is_main* unless it is a borough or a suburb. Its *aliases* are parted by |.
    """

    name: str
    country: str
    lon: float
    lat: float
    population: int
    district: str = ""
    is_main: bool = False
    aliases: str = ""


def town_points(towns: Sequence[Town]) -> Points:
    """Return the places of *towns*, with their names."""
    lon, lat = np.array([(town.lon, town.lat) for town in towns], float).reshape(-1, 2).T
    return Points(lon, lat, names=tuple(town.name for town in towns))


@cache
def bundled_towns() -> list[Town]:
    """Return all towns of the bundled list, largest first."""
    # As plain SQLite, since loading the libraries for vector files takes longer than all else that `rtgis site` does.
    query = "SELECT name, country, geom, population, main, aliases FROM towns ORDER BY fid"
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(data_path("boundaries/towns.gpkg.zip")) as archive,
        closing(sqlite3.connect(archive.extract("towns.gpkg", folder))) as database,
    ):
        rows = database.execute(query).fetchall()
    towns = []
    for name, country, point, population, is_main, aliases in rows:
        lon, lat = struct.unpack("<2d", point[-16:])  # A GeoPackage's point ends in its coordinates.
        towns.append(Town(name, country, lon, lat, population, "", bool(is_main), aliases))
    return towns


def main_towns(bounds: Bounds = _WORLD, country: str | None = None) -> list[Town]:
    """Return the towns within *bounds* that are no borough or suburb, largest first."""
    west, south, east, north = bounds
    towns = (town for town in bundled_towns() if town.is_main and country in (None, town.country))
    return [town for town in towns if west <= town.lon <= east and south <= town.lat <= north]


def spellings(name: str) -> set[str]:
    """Return the forms under which a place's name is found: without case and accents, and with ö as oe."""
    return {fold(name), fold(name.casefold().translate(_UMLAUTS))} - {""}


@cache
def bundled_gemeinden() -> list[Town]:
    """Return Germany's Gemeinden, each at the middle of its land."""
    with data_path("boundaries/de-gemeinden-places.csv").open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        return [Town(row["name"], "DE", float(row["lon"]), float(row["lat"]), 0, row["kreis"]) for row in rows]


class _NameIndex:
    """Finds *towns* by their folded *names*. Several names of one town are parted by |."""

    def __init__(self, towns: Sequence[Town], names: Sequence[str]) -> None:
        text = "|".join(names)
        # Folding each kind of letter once, and sorting hashes, is several times faster than a dict of folded names.
        self._keys = text.translate({ord(letter): fold(letter) for letter in set(text) - {"|"}}).split("|")
        hashes = np.fromiter(map(hash, self._keys), np.int64)
        self._order = np.argsort(hashes)
        self._hashes = hashes[self._order]
        self._towns = towns
        self._owners = np.repeat(np.arange(len(towns)), [name.count("|") + 1 for name in names])

    def find(self, key: str, country: str | None = None) -> list[Town]:
        """Return the towns that have the folded name *key*, in their given order."""
        start, stop = self._hashes.searchsorted([hash(key), hash(key) + 1])
        owners = {self._owners[entry] for entry in self._order[start:stop] if key and self._keys[entry] == key}
        towns = (self._towns[owner] for owner in sorted(owners))
        return [town for town in towns if country in (None, town.country)]


def _by_spelling(towns: Sequence[Town]) -> _NameIndex:
    """Return an index of the `spellings` of the towns' own names."""
    return _NameIndex(towns, [f"{town.name}|{town.name.casefold().translate(_UMLAUTS)}" for town in towns])


@cache
def _town_indexes() -> tuple[_NameIndex, _NameIndex]:
    """Return the towns by their own names, and by their aliases."""
    towns = bundled_towns()
    return _by_spelling(towns), _NameIndex(towns, [town.aliases for town in towns])


@cache
def _gemeinde_index() -> _NameIndex:
    return _by_spelling(bundled_gemeinden())


def _find_gemeinden(name: str) -> list[Town]:
    """Return the Gemeinden that are called *name*, which may end in a comma and their Kreis."""
    if found := _gemeinde_index().find(fold(name)):
        return found
    gemeinde, _, kreis = name.rpartition(",")
    found = _gemeinde_index().find(fold(gemeinde)) if fold(kreis) else []
    return [town for town in found if any(fold(kreis) in spelling for spelling in spellings(town.district))]


def _is_same(town: Town, other: Town) -> bool:
    """Whether two namesakes are near enough to be the centre of a town and the middle of its land."""
    metres = ELLIPSOID.inv(town.lon, town.lat, other.lon, other.lat)[2]
    return town.country == other.country and bool(metres < SAME_TOWN_METRES)


def _towns_by_key(key: str, country: str | None) -> tuple[list[Town], list[Town]]:
    """Return the towns whose own folded name is *key*, and those that have it as another name."""
    by_name, by_alias = _town_indexes()
    by_own_name = by_name.find(key, country)
    return by_own_name, [town for town in by_alias.find(key, country) if town not in by_own_name]


@cache
def centre_of(gemeinde: Town) -> Town:
    """Return the town that a Gemeinde is, under any of its names. A smaller one stands for itself."""
    named, aliased = _towns_by_key(fold(gemeinde.name), gemeinde.country)
    return next((town for town in named + aliased if _is_same(town, gemeinde)), gemeinde)


def find_towns(name: str, country: str | None = None) -> list[Town]:
    """Return the towns and Gemeinden that go by *name*, the likeliest first.

    First come the towns whose own name it is, then those that it is short for, then Germany's smaller Gemeinden, and
    then the towns that have it as another name. Towns come largest first.

    >>> [find_towns(name, "DE")[0].name for name in ("Köln", "Koeln", "cologne", "Jungingen")]
    ['Köln', 'Köln', 'Köln', 'Jungingen']
    """
    gemeinden = _find_gemeinden(name) if country in (None, "DE") else []
    if gemeinden and fold(name) not in spellings(gemeinden[0].name):  # The name ends in a Kreis.
        return [centre_of(gemeinde) for gemeinde in gemeinden]
    key = fold(name)
    named, aliased = _towns_by_key(key, country)
    gemeinden = [small for small in gemeinden if not any(_is_same(town, small) for town in named + aliased)]
    longer = [town for town in aliased if not gemeinden or key in spellings(re.split(r"\W", town.name)[0])]
    found = named + longer + gemeinden + [town for town in aliased if town not in longer]
    if not found:
        raise _unknown(name, country)
    return found


def _unknown(name: str, country: str | None) -> InputError:
    known = [town.name for town in reversed(bundled_towns()) if country in (None, town.country)]
    among = "those with 5,000 people or more"
    if country in (None, "DE"):
        among += " and Germany's Gemeinden"
        known = [town.name for town in bundled_gemeinden()] + known
    hint = suggest(name, known)
    return InputError(
        f"There is no town '{name}' among {among}. "
        f"{hint + ' Or give' if hint.startswith('Did') else 'Give'} its coordinates with --at LON,LAT."
    )


def name_column(table: Table, chosen: Mapping[str, str]) -> int | None:
    """Return the column that names the rows."""
    if "name" in chosen:
        return table.index(chosen["name"])
    folded = [fold(header) for header in table.headers]
    return next((folded.index(key) for key in (*_NAMES, *_NAMES_TOO, *_NAMES_LAST) if key in folded), None)


def place_columns(table: Table, chosen: Mapping[str, str], fix: str | None = None) -> dict[str, int]:
    """Return the columns that hold `lon` and `lat`, or `x` and `y`, and `name`. *chosen* names some outright."""
    found: dict[str, int | None] = {}
    for keys, names in ((("lon", "lat"), (_LON, _LAT)), (("x", "y"), (_X, _Y))):
        if None in found.values() or not found or keys[0] in chosen:
            pair = [table.index(chosen[k]) if k in chosen else table.find(n) for k, n in zip(keys, names, strict=True)]
            if any(column is not None for column in pair):
                found = dict(zip(keys, pair, strict=True))
    if None in found.values():
        missing = next(key for key, column in found.items() if column is None)
        fix = fix or f"Pass --column {missing}=NAME."
        raise InputError(f"{table.name} has no column for {missing} among {shortlist(table.headers)}. {fix}")
    found["name"] = name_column(table, chosen)
    return {key: column for key, column in found.items() if column is not None}


def read_points(table: Table, columns: Mapping[str, int], crs: CRS | None, flag: str = "--input-crs") -> Points:
    """Return the places in the *columns* that `place_columns` found. *crs* is needed for `x` and `y`."""
    keys = ("lon", "lat") if "lon" in columns else ("x", "y")
    x, y = (table.numbers(columns[key], complete=True) for key in keys)
    if crs is None and keys == ("x", "y"):
        raise InputError(
            f"{table.name} gives x and y but no coordinate system. "
            f"Pass {flag}, such as EPSG:25832, or EPSG:4326 for degrees."
        )
    crs = crs or WGS84
    if not crs.is_geographic and max(np.abs(x).max(), np.abs(y).max()) <= 360 and keys == ("lon", "lat"):
        raise InputError(f"{table.name} holds degrees, but {flag} names a projection. Drop it.")
    if crs.is_geographic and np.any(wrong := (np.abs(y) > 90) | (x < -180) | (x > 360)):
        row = int(np.argmax(wrong))
        swapped = np.abs(x).max() <= 90 and np.abs(y).max() <= 360
        first, second = (table.headers[columns[key]] for key in keys)
        fix = (
            "Longitude and latitude look swapped: swap the headers"
            + (f", or pass --column lon={second} --column lat={first}." if flag == "--input-crs" else ".")
            if swapped
            else f"Correct it, or pass {flag} if the coordinates are projected."
        )
        raise InputError(f"{table.where(row)}: ({x[row]:g}, {y[row]:g}) is no longitude and latitude. {fix}")
    check_reach(table.name, x, y, crs)
    return Points(x, y, crs, tuple(table.texts(columns["name"])) if "name" in columns else None)

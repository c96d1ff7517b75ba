"""Towns by name, and the coordinate columns of tables."""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from pyproj import CRS

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.bundled import data_path
from rtgis.files.tables import Table, fold
from rtgis.geo.borders import bundled
from rtgis.geo.crs import ELLIPSOID, WGS84, check_reach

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
    """A town of the bundled list, or a Gemeinde, which has a *district* and no known population."""

    name: str
    country: str
    lon: float
    lat: float
    population: int
    district: str = ""


def _towns(frame: object) -> list[Town]:
    rows = frame.itertuples()  # type: ignore[attr-defined]
    return [Town(row.name, row.country, row.geometry.x, row.geometry.y, int(row.population)) for row in rows]


def main_towns(bounds: tuple[float, float, float, float], country: str | None = None) -> list[Town]:
    """Return the towns within *bounds* that are no borough or suburb, largest first."""
    frame = bundled("towns").cx[bounds[0] : bounds[2], bounds[1] : bounds[3]]
    return _towns(frame[(frame.main == 1) & ((frame.country == country) if country else True)])


def spellings(name: str) -> set[str]:
    """Return the forms under which a place's name is found: without case and accents, and with ö as oe."""
    return {fold(name), fold(name.casefold().translate(_UMLAUTS))} - {""}


def gemeinden_within(bounds: tuple[float, float, float, float] = (-180, -90, 180, 90)) -> list[Town]:
    """Return Germany's Gemeinden within *bounds*, each at the middle of its land."""
    west, south, east, north = bounds
    with data_path("boundaries/de-gemeinden-places.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    towns = (Town(row["name"], "DE", float(row["lon"]), float(row["lat"]), 0, row["kreis"]) for row in rows)
    return [town for town in towns if west <= town.lon <= east and south <= town.lat <= north]


@cache
def _gemeinden() -> dict[str, list[Town]]:
    """Return Germany's Gemeinden by each spelling of their names."""
    found: dict[str, list[Town]] = {}
    for town in gemeinden_within():
        for spelling in spellings(town.name):
            found.setdefault(spelling, []).append(town)
    return found


def _find_gemeinden(name: str) -> list[Town]:
    """Return the Gemeinden that are called *name*, which may end in a comma and their Kreis."""
    if found := _gemeinden().get(fold(name)):
        return found
    own, _, kreis = name.rpartition(",")
    found = _gemeinden().get(fold(own), []) if fold(kreis) else []
    return [town for town in found if any(fold(kreis) in spelling for spelling in spellings(town.district))]


def _is_same(one: Town, other: Town) -> bool:
    """Whether two namesakes are near enough to be the centre of a town and the middle of its land."""
    metres = ELLIPSOID.inv(one.lon, one.lat, other.lon, other.lat)[2]
    return one.country == other.country and bool(metres < 15_000)


def find_towns(name: str, country: str | None = None) -> list[Town]:
    """Return the towns and Gemeinden that go by *name*, the likeliest first.

    First come the towns whose own name it is, then those that it is short for, then Germany's smaller Gemeinden, and
    then the towns that have it as another name. Towns come largest first.

    >>> [find_towns(name, "DE")[0].name for name in ("Köln", "Koeln", "cologne", "Jungingen")]
    ['Köln', 'Köln', 'Köln', 'Jungingen']
    """
    gemeinden = _find_gemeinden(name) if country in (None, "DE") else []
    by_kreis = bool(gemeinden) and fold(name) not in spellings(gemeinden[0].name)
    key, frame = fold(gemeinden[0].name if by_kreis else name), bundled("towns")
    frame = frame[frame.country == country] if country else frame
    is_own = frame["name"].map(lambda known: key in spellings(known)).astype(bool)
    is_other = frame.aliases.map(lambda aliases: key in map(fold, aliases.split("|"))).astype(bool)
    own, other = _towns(frame[is_own]), _towns(frame[is_other & ~is_own])
    if by_kreis:
        return [next((town for town in own + other if _is_same(town, one)), one) for one in gemeinden]
    gemeinden = [one for one in gemeinden if not any(_is_same(town, one) for town in own + other)]
    longer = [town for town in other if not gemeinden or key in spellings(re.split(r"\W", town.name)[0])]
    found = own + longer + gemeinden + [town for town in other if town not in longer]
    if not found or not key:
        raise _unknown(name, list(frame["name"][::-1]), country)
    return found


def _unknown(name: str, known: list[str], country: str | None) -> InputError:
    among = "those with 5,000 people or more"
    if country in (None, "DE"):
        among += " and Germany's Gemeinden"
        known = [town.name for towns in _gemeinden().values() for town in towns] + known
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

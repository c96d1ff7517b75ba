"""Towns by name, and the coordinate columns of tables."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import Table, fold
from rtgis.geo.borders import bundled
from rtgis.geo.crs import WGS84, check_reach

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
    """A town of the bundled list."""

    name: str
    country: str
    lon: float
    lat: float
    population: int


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


def find_towns(name: str, country: str | None = None) -> list[Town]:
    """Return the towns that go by *name*: first those whose own name it is, each group largest first.

    >>> [find_towns(name, "DE")[0].name for name in ("Köln", "Koeln", "cologne")]
    ['Köln', 'Köln', 'Köln']
    """
    frame = bundled("towns")
    frame = frame[frame.country == country] if country else frame
    key = fold(name)
    own = frame["name"].map(lambda known: key in spellings(known))
    other = frame.aliases.map(lambda aliases: key in map(fold, aliases.split("|"))) & ~own
    found = _towns(frame[own.astype(bool)]) + _towns(frame[other.astype(bool)])
    if not found or not key:
        hint = suggest(name, frame["name"][::-1])
        raise InputError(
            f"There is no town '{name}' among those with 5,000 people or more. "
            f"{hint + ' Or give' if hint.startswith('Did') else 'Give'} its coordinates with --at LON,LAT."
        )
    return found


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

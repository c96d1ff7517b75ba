"""Coordinates that are written without a sign, with their hemisphere in the header, in each cell or in a column."""

import re
from dataclasses import replace

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.tables.cells import is_missing, split_suffix
from rtgis.files.tables.table import Table, fold, split_unit

_NAMES = {
    "lat": re.compile(r"lat(itud(e|ine)?)?|breite(ngrad)?"),
    "lon": re.compile(r"lng|long?|longitud(e|ine)?|lae?nge(ngrad)?"),
}
_NORTH = ("n", "north", "nord", "norte", "nordlich", "nordliche", "noerdliche")
_SOUTH = ("s", "south", "sud", "sued", "sur", "sul", "sudlich", "sudliche", "suedliche")
_EAST = ("e", "east", "est", "este", "ost", "ostlich", "ostliche", "oestliche")
_WEST = ("w", "west", "oeste", "ouest", "ovest", "westlich", "westliche")
_SIGNS = {
    "lat": dict.fromkeys(_NORTH, 1) | dict.fromkeys(_SOUTH, -1),
    "lon": dict.fromkeys(_EAST, 1) | dict.fromkeys(_WEST, -1),
}
_BESIDE_A_NAME = {
    *_NORTH,
    *_SOUTH,
    *_EAST,
    *_WEST,
    "o",
    "deg",
    "degree",
    "degrees",
    "grad",
    "grados",
    "gradi",
    "degres",
}
_BESIDE_A_NAME |= {"in", "en", "dd", "dec", "decimal", "decimales", "wgs", "site", "geogr", "geographische"}


def _words(header: str) -> list[str]:
    partition = re.sub(r"(?<=[a-z])(?=[A-Z]$)", " ", header.replace("º", "°"))  # As in LatS.
    return [fold(word) for word in re.findall(r"[^\W\d_]+", partition)]


def _axis(header: str) -> str | None:
    """Return "lat" or "lon" for the header of a coordinate. "Lat. period (s)" is none."""
    names = [word for word in _words(header) if word not in _BESIDE_A_NAME]
    return next((axis for axis, name in _NAMES.items() if len(names) == 1 and name.fullmatch(names[0])), None)


def _sign(word: str, axis: str, table: Table, column: int) -> int | None:
    """Return the sign that a word gives a coordinate, if it is a hemisphere. O is Ost in German, and else west."""
    if word != "o" or axis == "lat":
        return _SIGNS[axis].get(word)
    header = table.headers[column]
    if "nge" in fold(header):
        return 1
    if "longitud" in fold(header):
        return -1
    raise InputError(f"{table.name}: the O of '{header}' may be east (Ost) or west (oeste). Write E or W.")


def _with_signs(table: Table, column: int, signs: Floats | int) -> Table:
    """Return the table with signed degrees in a column. Those that have their sign already stay as they are."""
    marked = np.broadcast_to(signs, len(table)) < 0
    degrees = table.numbers(column) if marked.any() else np.zeros(len(table))
    if not np.any(degrees[marked] > 0):
        return table
    if np.any(degrees[marked] < 0):
        raise InputError(
            f"{table.where(int(np.argmax(marked & (degrees < 0))), column)}: the column has both a hemisphere and "
            "signs, so it is unclear which side is meant. Drop the hemisphere, and make south and west negative."
        )
    signed = np.where(marked, -degrees, degrees) + 0.0
    signed[signed < -180] += 360
    return table.with_numbers(column, signed)


def _from_cells(table: Table, column: int, axis: str) -> Table | None:
    """Read cells such as ``33.45 S``."""
    if not split_suffix(table.sample(column)[0]):
        return None
    parts = [split_suffix(cell) or (cell, "") for cell in table.texts(column)]
    signs = [_sign("".join(_words(suffix)), axis, table, column) for _, suffix in parts]
    if None in signs:
        return None
    return _with_signs(table.replaced(column, [number for number, _ in parts]), column, np.array(signs))


def _from_next_column(table: Table, column: int, axis: str) -> Table | None:
    """Read a column of N and S, or of E and W, that follows the coordinate."""
    letters = {"N", "S"} if axis == "lat" else {"E", "W", "O"}
    if column + 1 == len(table.headers) or not re.match(
        r"ns|ew|eo|ow|hemis|dir|l[ao]", fold(table.headers[column + 1])
    ):
        return None
    cells = table.texts(column + 1)
    if not {cell for cell in cells if not is_missing(cell)} <= letters:
        return None
    return _with_signs(table, column, np.array([_sign(fold(cell), axis, table, column) or 1 for cell in cells]))


def _from_header(table: Table, column: int, axis: str) -> Table | None:
    """Read a header such as ``Latitude (°S)``. In ``Lat S`` the hemisphere gets brackets, so that the name is found."""
    header = table.headers[column]
    words = _words(header)
    signs = {_sign(word, axis, table, column) for word in words} - {None}
    if len(signs) != 1:
        return None
    table = _with_signs(table, column, signs.pop() or 1)
    bare = re.fullmatch(r"([^\W\d_]+)[ _.]+([°º]? ?[^\W\d_]+)", header)
    if bare and _axis(bare[1]):
        return replace(
            table, headers=[f"{bare[1]} ({bare[2]})" if other == header else other for other in table.headers]
        )
    return table


def _coordinates(table: Table) -> dict[int, str]:
    """Return the columns of coordinates whose header may name a hemisphere, each with its axis."""
    found = {column: axis for column, header in enumerate(table.headers) if (axis := _axis(header))}
    found = {column: axis for column, axis in found.items() if re.search(r"\d", "".join(table.sample(column)))}
    axes = list(found.values())
    endings = [_words(table.headers[column])[-1] for column in found]

    def is_plain(column: int, axis: str) -> bool:
        """The endings of lon_s and lat_s, and of lat_n and lat_s, tell columns apart."""
        header = table.headers[column]
        return bool(split_unit(header)[1]) or (axes.count(axis) == 1 and endings.count(_words(header)[-1]) == 1)

    return {column: axis for column, axis in found.items() if is_plain(column, axis)}


def with_signed_degrees(table: Table) -> Table:
    """Return the table with southern latitudes and western longitudes as negative numbers."""
    for column, axis in _coordinates(table).items():
        for read in (_from_cells, _from_next_column, _from_header):
            if (signed := read(table, column, axis)) is not None:
                table = signed
                break
    return table

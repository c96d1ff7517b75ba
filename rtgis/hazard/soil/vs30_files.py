"""Files of Vs30: rasters, GMT's grids, and points in a table or a vector layer, such as OpenQuake's site model."""

import re
import warnings
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist
from rtgis.files.reading import require_file, split_part
from rtgis.files.tables import Table, fold, read_table
from rtgis.files.tables.table import split_unit
from rtgis.geo import vectors
from rtgis.geo.crs import WGS84, parse_crs
from rtgis.geo.places import Points, place_columns, read_points
from rtgis.hazard.fields.base import Conversion, Field
from rtgis.hazard.fields.raster import RasterField, open_raster
from rtgis.hazard.fields.sites import site_field
from rtgis.hazard.load.gmt import check_layout, is_native_grid, read_nodes, unit_of
from rtgis.hazard.load.raster import first_band

_SPEEDS = {"m/s": 1.0, "ms-1": 1.0, "km/s": 1000.0, "cm/s": 0.01, "ft/s": 0.3048, "fps": 0.3048}
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


def to_metres_per_second(unit: str | None, origin: str) -> float:
    """Return the factor from *unit* to m/s, which is the unit of a Vs30 that states none."""
    key = re.sub(r"[\s^*.]", "", (unit or "m/s").casefold()).replace("sec", "s")
    if key not in _SPEEDS:
        raise InputError(f"{origin} has the unit '{unit}', which is no speed. Give Vs30 in m/s, km/s or ft/s.")
    return _SPEEDS[key]


def _state_crs(path: Path) -> str:
    return f"State it after the name, as in --vs30 {path}::EPSG:4326"


def _raster(path: Path, stated: CRS | None, fallback: CRS | None) -> Field:
    check_layout(path)
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        open_raster(str(path.absolute())) as raster,
    ):
        if raster.count != 1:
            raise InputError(f"{path} has {raster.count} bands. For --vs30, save the one with Vs30 on its own.")
        in_degrees = any(re.fullmatch(r"degrees?_?e(ast)?", tag.casefold()) for tag in raster.tags().values())
        crs = stated or (parse_crs(raster.crs.to_string()) if raster.crs else WGS84 if in_degrees else fallback)
        if crs is None:
            raise InputError(f"{path} has no coordinate system. {_state_crs(path)}.")
        band = first_band(raster, path, crs)
        unit = raster.units[0] or raster.tags(1).get("units") or raster.tags().get("unit")
    return RasterField([band], [Conversion(to_metres_per_second(unit, str(path)))], False)


def _at_points(path: Path, points: Points, vs30: Floats) -> Field:
    places = np.unique(np.column_stack([points.x, points.y, vs30])[~np.isnan(vs30)], axis=0)
    if not len(places):
        raise InputError(f"{path} has no value of Vs30. Check the file.")
    if np.any(repeated := (np.diff(places[:, :2], axis=0) == 0).all(axis=1)):
        x, y, _ = places[np.argmax(repeated)]
        raise InputError(f"{path} gives the point ({x:g}, {y:g}) two values of Vs30. Remove one.")
    return site_field(str(path), [(Points(places[:, 0], places[:, 1], points.crs), places[:, 2])], np.asarray, False)


def _native_grid(path: Path, stated: CRS | None, fallback: CRS | None) -> Field:
    grid = read_nodes(str(path), stated.to_string() if stated else None)
    if not grid.is_placed and fallback is None:
        raise InputError(f"{path} has no coordinate system. {_state_crs(path)}.")
    if not grid.is_placed:
        return _native_grid(path, fallback, None)
    unit = split_unit(unit_of(path))[1] or re.sub(r"(?i)^vs_?30", "", unit_of(path)).strip()
    return _at_points(path, grid.points, grid.values * to_metres_per_second(unit, str(path)))


def _vs30_in(table: Table) -> Floats:
    column = table.find({"vs30", "vs30ms", "vs30mps"})
    if column is None:
        raise InputError(f"{table.name} has no column 'vs30', only {shortlist(table.headers)}. Rename one for --vs30.")
    header = table.headers[column]
    unit = split_unit(header)[1] or ("" if fold(header) in ("vs30", "vs30ms") else header.rpartition("_")[2])
    origin = f"the column '{header}' of {table.name}"
    return table.numbers(column) * to_metres_per_second(None if unit.casefold() == "mps" else unit, origin)


def _table(source: str, stated: CRS | None, fallback: CRS | None) -> Field:
    path = split_part(source)[0]
    table = read_table(source)
    columns = place_columns(table, {}, "Call the columns lon and lat, or x and y.")
    if not columns.keys() & {"lon", "x"}:
        raise InputError(f"{path} has no columns lon and lat, or x and y, so its Vs30 lies nowhere. Add them.")
    crs = stated or (WGS84 if "lon" in columns else fallback)
    if crs is None:
        raise InputError(f"{path} gives x and y but no coordinate system. {_state_crs(path)}.")
    return _at_points(path, read_points(table, columns, crs, "--vs30 FILE::CRS"), _vs30_in(table))


def _layer(source: str, stated: CRS | None) -> Field:
    path = split_part(source)[0]
    frame = vectors.read_vector(source, stated, fix=_state_crs(path))
    if not frame.geom_type.eq("Point").all():
        raise InputError(f"{path} holds lines or polygons. For --vs30, turn it into a raster, as with gdal_rasterize.")
    x, y = shapely.get_coordinates(frame.geometry.to_numpy()).T
    return _at_points(path, Points(x, y, frame.crs), _vs30_in(vectors.fields_of(source, frame)))


def read_vs30_file(source: str, input_crs: str | None) -> Field:
    """Return the Vs30 in ``FILE``, ``FILE::LAYER`` or ``FILE::CRS``. *input_crs* serves a grid or table without one."""
    path, part = split_part(source)
    require_file(path)
    stated = parse_crs(part) if part and re.match(r"(EPSG|ESRI):", part, re.IGNORECASE) else None
    fallback = parse_crs(input_crs) if input_crs else None
    source = str(path) if stated else source
    if path.suffix.casefold() in _TABLES:
        return _table(source, stated, fallback)
    if path.suffix.casefold() in vectors.SUFFIXES and not _is_raster_package(path):
        return _layer(source, stated)
    if part and not stated:
        raise InputError(f"'{part}' after {path} is no coordinate system. {_state_crs(path)}, or drop it.")
    return (_native_grid if is_native_grid(path, "") else _raster)(path, stated, fallback)


def _is_raster_package(path: Path) -> bool:
    """Whether a GeoPackage holds a raster."""
    if path.suffix.casefold() != ".gpkg":
        return False
    try:
        with open_raster(str(path.absolute())):
            return True
    except InputError:
        return False

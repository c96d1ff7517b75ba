"""The places and the fields of a point or polygon layer."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.files.documents import parse_json
from rtgis.files.reading import read_bytes, split_part
from rtgis.files.tables.containers import MAX_BYTES
from rtgis.geo.crs import parse_crs, polygons_of
from rtgis.geo.places import Points
from rtgis.geo.vectors import Frame, fields_of, read_vector
from rtgis.hazard.layout import FileLayout
from rtgis.hazard.load.blocks import Block, open_blocks
from rtgis.hazard.load.crs import checked_crs
from rtgis.hazard.load.opened import OpenFile
from rtgis.hazard.load.rows import wanted_rows
from rtgis.hazard.load.table import TableValues, column_of
from rtgis.hazard.series import Zones


def _are_cells(shapes: Array) -> bool:
    """Whether the polygons are the equal rectangles of a grid."""
    west, south, east, north = shapely.bounds(shapes).T
    boxes = np.allclose(shapely.area(shapes), (east - west) * (north - south), rtol=1e-3, atol=0)
    return len(shapes) > 20 and boxes and all(np.ptp(side) < 1e-3 * side[0] for side in (east - west, north - south))


def layer_places(name: str, frame: Frame) -> Points | Zones:
    shapes = frame.geometry.to_numpy()
    if frame.geom_type.isin(["Polygon", "MultiPolygon"]).all():
        if not _are_cells(shapes):
            return Zones(polygons_of(shapes), frame.crs)
    elif not np.all(shapely.get_num_coordinates(shapes) == 1):
        raise InputError(f"{name} holds lines or mixed shapes. Export the hazard as points or as polygons.")
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    return Points(x, y, frame.crs)


def openquake_metadata(path: Path) -> dict[str, object]:
    """Return the member that OpenQuake adds to its GeoJSON, which GDAL passes over."""
    data = read_bytes(path, MAX_BYTES) if path.suffix.casefold() in (".geojson", ".json") else b""
    if b'"oqmetadata"' not in data:
        return {}
    try:
        return dict(parse_json(data)["oqmetadata"])
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path} has an oqmetadata that is not as OpenQuake writes it. Export it again.") from error


def layer_encoding(name: str, encoding: str | None) -> str | None:
    """Return the *encoding* if the layer is in a format that does not fix its own."""
    return encoding if split_part(name)[0].suffix.casefold() in (".shp", ".zip") else None


def read_features(name: str, crs: str | None, encoding: str | None, where: Mapping[str, str] | None) -> Frame:
    """Return the features of a layer that *where* keeps."""
    given = parse_crs(crs) if crs else None
    frame = read_vector(name, given, fix="Pass --input-crs, such as EPSG:4326", encoding=layer_encoding(name, encoding))
    return frame.iloc[wanted_rows(fields_of(name, frame), where)] if where else frame


def openquake_block(name: str, frame: Frame, points: Points, about: dict[str, object]) -> Block:
    """Return the curves in OpenQuake's GeoJSON, whose metadata is *about* them."""
    try:
        levels = np.array(about["IMLs"], float).tolist()
        return Block("poEs", about, points, np.array(frame["poEs"].tolist(), float), "level", levels)
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"{name} lacks a probability for each level in oqmetadata. Export it again.") from error


def open_openquake_curves(name: str, file: FileLayout) -> OpenFile:
    """Open OpenQuake's curves in GeoJSON."""
    frame = read_features(name, file.crs, None, file.where)
    places = layer_places(name, frame)
    if not isinstance(places, Points):
        raise InputError(f"{name} holds polygons, and OpenQuake's curves are at points.")
    opened = open_blocks(name, [openquake_block(name, frame, places, openquake_metadata(split_part(name)[0]))])
    return replace(opened, notes=checked_crs(name, frame.attrs["stated_crs"], file))


def open_layer(name: str, file: FileLayout) -> OpenFile:
    """Open a layer of points, of grid cells or of zones."""
    frame = read_features(name, file.crs, file.encoding, file.where)
    table = fields_of(name, frame)
    places = layer_places(name, frame)
    if file.name is not None and isinstance(places, Points):
        places = replace(places, names=tuple(table.texts(column_of(table, file.name))))
    opened = TableValues(table, places, file).opened()
    return replace(opened, notes=checked_crs(name, frame.attrs["stated_crs"], file))

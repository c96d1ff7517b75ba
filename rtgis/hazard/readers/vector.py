"""Hazard in the fields of a point or polygon layer, EFEHR's and OpenQuake's among them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.files.documents import parse_json
from rtgis.files.reading import decode, read_bytes, split_part
from rtgis.files.tables import fold
from rtgis.files.tables.containers import MAX_BYTES
from rtgis.geo.crs import parse_crs, polygons_of
from rtgis.geo.places import Points, name_column
from rtgis.geo.vectors import Frame, fields_of, read_vector, readable, zipped_layers
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.metadata import Statement
from rtgis.hazard.readers.curves import level_series
from rtgis.hazard.readers.nrml import openquake_meaning
from rtgis.hazard.readers.rows import wanted_rows
from rtgis.hazard.readers.table import table_source
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Source, Zones, crs_overruled

_NOT_VALUES = ("id", "fid", "objectid", "lon", "lat", "longitude", "latitude", "x", "y")


def _are_cells(shapes: Array) -> bool:
    """Whether the polygons are the equal rectangles of a grid."""
    west, south, east, north = shapely.bounds(shapes).T
    boxes = np.allclose(shapely.area(shapes), (east - west) * (north - south), rtol=1e-3, atol=0)
    return len(shapes) > 20 and boxes and all(np.ptp(side) < 1e-3 * side[0] for side in (east - west, north - south))


def _places(name: str, frame: Frame) -> Points | Zones:
    shapes = frame.geometry.to_numpy()
    if frame.geom_type.isin(["Polygon", "MultiPolygon"]).all():
        if not _are_cells(shapes):
            return Zones(polygons_of(shapes), frame.crs)
    elif not np.all(shapely.get_num_coordinates(shapes) == 1):
        raise InputError(f"{name} holds lines or mixed shapes. Export the hazard as points or as polygons.")
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    return Points(x, y, frame.crs)


def _layer_name(name: str) -> str | None:
    """Return the name of the layer that was read, in the formats where it is not just that of the file."""
    import pyogrio

    path, chosen = split_part(name)
    suffix = path.suffix.casefold()
    if chosen or suffix == ".shp":
        return chosen
    if suffix == ".zip":
        return Path(zipped_layers(path)[0]).stem
    if suffix in (".geojson", ".json"):  # GDAL would read the whole file again.
        with path.open("rb") as file:
            found = re.search(
                r'"name"\s*:\s*"([^"]*)"', re.split('"crs"|"features"|"properties"', decode(file.read(2000)))[0]
            )
        return found[1] if found else None
    return next(str(layer) for layer, kind in pyogrio.list_layers(readable(path)) if kind)


def _openquake_metadata(path: Path) -> dict[str, object]:
    """Return the member that OpenQuake adds to its GeoJSON, which GDAL passes over."""
    data = read_bytes(path, MAX_BYTES) if path.suffix.casefold() in (".geojson", ".json") else b""
    if b'"oqmetadata"' not in data:
        return {}
    try:
        return dict(parse_json(data)["oqmetadata"])
    except (ValueError, TypeError, KeyError) as error:
        raise InputError(f"{path} has an oqmetadata that is not as OpenQuake writes it. Export it again.") from error


def _openquake_curves(name: str, frame: Frame, points: Points, about: dict[str, object]) -> Source:
    meaning = replace(openquake_meaning(about), values="probability")
    try:
        levels, values = np.array(about["IMLs"], float).tolist(), np.array(frame["poEs"].tolist(), float)
        return Source(name, level_series(meaning, levels, points, values))
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(f"{name} lacks a probability for each level in oqmetadata. Export it again.") from error


def read_layer(name: str, settings: HazardSettings) -> Source:
    """Read a layer of points, of grid cells or of zones."""
    path, crs = split_part(name)[0], parse_crs(settings.input_crs) if settings.input_crs else None
    encoding = settings.encoding if path.suffix.casefold() in (".shp", ".zip") else None
    frame = read_vector(name, crs, fix="Pass --input-crs, such as EPSG:4326", encoding=encoding)
    notes = crs_overruled(name, frame.attrs["stated_crs"], settings.input_crs)
    if settings.where:
        frame = frame.iloc[wanted_rows(fields_of(name, frame), settings.where)]
    places, about = _places(name, frame), _openquake_metadata(path)
    if "poEs" in frame and isinstance(places, Points):
        return replace(_openquake_curves(name, frame, places, about), notes=notes)
    table = fields_of(name, frame)
    keys = [fold(header) for header in table.headers]
    roles = {i: "not used" for i, key in enumerate(keys) if key in _NOT_VALUES}
    named = name_column(table, settings.roles)
    if isinstance(places, Points) and named is not None and named not in roles:
        places, roles[named] = replace(places, names=tuple(table.texts(named))), "name"
    source = table_source(table, places, roles, settings)
    source.part = _layer_name(name)
    source.notes += notes
    source.statements += [Statement(openquake_meaning(about), "its oqmetadata")] if about else []
    source.statements += [Statement(Meaning(usual_unit="g"), "EFEHR's field")] if "hpvalue" in keys else []
    source.uses = frozenset(["where", *(["encoding"] if encoding else [])])
    return source

"""Hazard in the fields of a point or polygon layer, EFEHR's among them."""

from dataclasses import replace

import numpy as np
import shapely

from rtgis.errors import InputError
from rtgis.geo.crs import parse_crs, polygons_of
from rtgis.geo.places import Points
from rtgis.geo.vectors import fields_of, read_vector
from rtgis.hazard.headers import Meaning
from rtgis.hazard.readers.table import table_source, wide_source
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Source, Zones
from rtgis.numerics import Array
from rtgis.tables import fold

_NOT_VALUES = ("id", "fid", "objectid", "lon", "lat", "longitude", "latitude", "x", "y")


def _are_cells(shapes: Array) -> bool:
    """Whether the polygons are the equal rectangles of a grid."""
    west, south, east, north = shapely.bounds(shapes).T
    boxes = np.allclose(shapely.area(shapes), (east - west) * (north - south), rtol=1e-3, atol=0)
    return len(shapes) > 20 and boxes and all(np.ptp(side) < 1e-3 * side[0] for side in (east - west, north - south))


def read_layer(name: str, settings: HazardSettings) -> Source:
    """Read a layer of points, of grid cells or of zones."""
    crs = parse_crs(settings.input_crs) if settings.input_crs else None
    frame = read_vector(name, crs, fix="Pass --input-crs, such as EPSG:4326")
    table, shapes = fields_of(name, frame), frame.geometry.to_numpy()
    keys = [fold(header) for header in table.headers]
    shared = Meaning(usual_unit="g" if "hpvalue" in keys else None)
    roles = {i: "not used" for i, key in enumerate(keys) if key in _NOT_VALUES}
    if frame.geom_type.isin(["Polygon", "MultiPolygon"]).all():
        if not _are_cells(shapes):
            return wide_source(table, Zones(polygons_of(shapes), frame.crs), shared, roles)
    elif not np.all(shapely.get_num_coordinates(shapes) == 1):
        raise InputError(f"{name} holds lines or mixed shapes. Export the hazard as points or as polygons.")
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    points = Points(x, y, frame.crs)
    if "name" in keys:
        points, roles[keys.index("name")] = replace(points, names=tuple(table.texts(keys.index("name")))), "name"
    return table_source(table, points, shared, roles or {-1: "geometry"}, settings)

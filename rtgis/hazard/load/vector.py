"""The places and the fields of a point or polygon layer."""

from pathlib import Path

import numpy as np
import shapely

from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.files.documents import parse_json
from rtgis.files.reading import read_bytes
from rtgis.files.tables.containers import MAX_BYTES
from rtgis.geo.crs import polygons_of
from rtgis.geo.places import Points
from rtgis.geo.vectors import Frame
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

"""Coordinate reference systems."""

import math
import re
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import CRSError

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.geo.proj import ensure_database

ensure_database()
WGS84 = CRS.from_epsg(4326)
ELLIPSOID = Geod(ellps="WGS84")
METRES_PER_DEGREE = 111_195.0
_POLYGONAL = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)
_GOLDEN = (math.sqrt(5) - 1) / 2
Geometry = Any
Bounds = tuple[float, float, float, float]


def parse_crs(text: object) -> CRS:
    """Return the horizontal CRS that *text* names."""
    try:
        crs = CRS.from_user_input(int(text) if isinstance(text, str) and text.isdigit() else text).to_2d()
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError(f"'{text}' is not a coordinate system of maps. Give an EPSG code, such as EPSG:25832.")
    return crs


@lru_cache(maxsize=64)
def _are_same(crs: str, other: str) -> bool:
    return bool(CRS(crs).equals(CRS(other), ignore_axis_order=True))


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> Transformer | None:
    return None if _are_same(source, target) else Transformer.from_crs(source, target, always_xy=True)


def same_crs(crs: CRS, other: CRS) -> bool:
    """Whether coordinates mean the same in both."""
    return _are_same(crs.srs, other.srs)


def _datum(crs: CRS) -> tuple[object, ...]:
    """Return the ellipsoid and the datum's name, in a form that all formats keep. An unnamed datum has none."""
    name = re.sub(r"[\W_]|ensemble", "", crs.datum.name.casefold()) if crs.datum else ""
    axes = (round(crs.ellipsoid.semi_major_metre, 2), round(crs.ellipsoid.semi_minor_metre, 2)) if crs.ellipsoid else ()
    return *axes, None if name.startswith(("unknown", "notspecified")) else name


def is_written_as(crs: CRS, found: object) -> bool:
    """Whether the CRS that was *found* in a written file is *crs*. A format may name it otherwise, but not move it."""
    try:
        read = CRS.from_user_input(found)
    except CRSError:
        return False
    if read.equals(crs, ignore_axis_order=True):
        return True
    if read.is_geographic != crs.is_geographic or read.is_projected != crs.is_projected:
        return False
    if _datum(read) != _datum(crs):  # PROJ moves nothing between datums that it cannot relate.
        return False
    x = np.array([1.0, 40.0] if crs.is_geographic else [1e3, 5e5])
    y = np.array([2.0, 50.0] if crs.is_geographic else [2e3, 5e5])
    return bool(np.allclose(transform(x, y, crs, read), (x, y), rtol=0, atol=0.01 / metres_per_unit(crs)))


def transform(x: Floats, y: Floats, source: CRS, target: CRS) -> tuple[Floats, Floats]:
    """Return the points in the CRS *target*. They are infinite where it does not reach."""
    transformer = _transformer(source.srs, target.srs)
    if transformer is None:
        return x, y
    new_x, new_y = transformer.transform(*((x.item(), y.item()) if x.size == 1 else (x, y)))
    return np.reshape(new_x, x.shape), np.reshape(new_y, y.shape)


def check_on_earth(name: object, crs: CRS) -> None:
    """Refuse the CRS of a file if it is a local one, such as that of a drawing."""
    if not (crs.is_geographic or crs.is_projected):
        raise InputError(
            f"{name} is in the coordinate system '{crs.name}', which has no place on the Earth. "
            "Save it again with its true CRS."
        )


def check_reach(name: object, x: Floats, y: Floats, crs: CRS) -> None:
    """Refuse coordinates that mean no place in their CRS."""
    lost = ~np.isfinite(np.add(*transform(x, y, crs, WGS84)))
    if lost.any():
        raise InputError(
            f"{name}: ({x[lost][0]:.10g}, {y[lost][0]:.10g}) lies outside {crs.name}. Check the coordinate system; "
            "eastings that start with the UTM zone, such as 32500000, are in EPSG:4647."
        )


def polygons_of(geometry: Geometry) -> Geometry:
    """Return the area of a geometry, or of each in an array, made valid and without stray lines or points."""
    shapes = np.array(geometry, object, ndmin=1)
    is_broken = ~shapely.is_valid(shapes)
    shapes[is_broken] = shapely.make_valid(shapes[is_broken], method="structure", keep_collapsed=False)
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), _POLYGONAL)):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.union_all([shapely.Polygon(), *parts[shapely.area(parts) > 0]])
    shapes[shapely.is_empty(shapes)] = shapely.Polygon()
    return shapes if np.ndim(geometry) else shapes[0]


def metres_per_unit(crs: CRS) -> float:
    """Return the rough length of one unit of *crs*, northward."""
    return METRES_PER_DEGREE if crs.is_geographic else float(crs.axis_info[0].unit_conversion_factor)


def zone_km2(lat: Floats) -> Floats:
    """Return the area on the ellipsoid between the equator and these latitudes, for one degree of longitude."""
    sine = np.sin(np.radians(np.clip(lat, -90, 90)))
    e = math.sqrt(ELLIPSOID.es)
    return np.asarray((sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e) * ELLIPSOID.b**2 / 2e6 * math.pi / 180)


def area_km2(geometry: Geometry) -> Any:
    """Return the area on the ellipsoid of a geometry in WGS 84, or of each in an array."""
    dense = shapely.segmentize(geometry, 0.05)
    return shapely.area(shapely.transform(dense, lambda xy: np.column_stack([xy[:, 0], zone_km2(xy[:, 1])])))


def spread_over(geometry: Geometry, count: int) -> tuple[Floats, Floats]:
    """Return longitude and latitude of about so many points in polygons in WGS 84. Each stands for the same area."""
    parts = shapely.get_parts(geometry)
    west, south, east, north = shapely.bounds(parts).T
    low, high = np.sin(np.radians(np.clip([south, north], -90, 90)))
    boxes = (east - west) * (zone_km2(north) - zone_km2(south))
    total = min(round(count * boxes.sum() / area_km2(geometry)), 100 * count)
    # A golden lattice, which no rows of cells can line up with, over the parts' boxes laid end to end.
    along = (np.arange(total) + 0.5) / total * boxes.sum()
    across = (np.arange(total) + 0.5) * _GOLDEN % 1
    part = np.searchsorted(np.cumsum(boxes), along)
    lon = east[part] - (np.cumsum(boxes)[part] - along) / boxes[part] * (east - west)[part]
    lat = np.degrees(np.arcsin(low[part] + across * (high - low)[part]))
    shapely.prepare(parts)
    inside = shapely.contains_xy(parts[part], lon, lat)
    return lon[inside], lat[inside]


def equal_area_crs(lon: float, lat: float) -> CRS:
    """Return the Lambert azimuthal equal-area projection around a point."""
    lon = float(near_longitude(np.array(lon), 0))
    return CRS(f"+proj=laea +lon_0={lon:.2f} +lat_0={lat:.2f} +datum=WGS84 +units=m +type=crs")


def near_longitude(lon: Floats, centre: float | Floats) -> Floats:
    """Return longitudes within 180° of *centre*, so that −10 and 350 are one place."""
    with np.errstate(invalid="ignore"):
        return lon - 360 * np.round((lon - centre) / 360)

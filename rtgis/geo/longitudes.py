"""Frames of longitudes: the 360° around some centre. All that knows of 180° and of a projection's seam is here.

Shapes in WGS 84 are kept in the usual frame, from −180° to 180°, and are cut in two where they cross its edge. So any
two of them can be compared. `to_wgs84` brings a shape into that frame, and `from_wgs84` takes it to the frame of a grid
or of a projection, where it is whole again. Both return valid polygons, for one shape or for an array.
"""

import math
from collections.abc import Callable

import numpy as np
import shapely
import shapely.affinity
from pyproj import CRS

from rtgis.core.numerics import Bools, Floats
from rtgis.geo.crs import WGS84, Bounds, Geometry, metres_per_unit, near_longitude, polygons_of, same_crs, transform

_ROUNDING = 1e-9  # In degrees.
_MIN_SAVING = 90.0  # Another frame is chosen only if a shape is so many degrees narrower in it.
_MIN_JUMP = 350.0  # An edge that spans more degrees, but no whole turn, is meant the short way round.
_MAX_EDGE_METRES = 10_000


def _amended(geometry: Geometry, chosen: Bools, amend: Callable[[Geometry], Geometry]) -> Geometry:
    """Return a shape, or an array of them, with *amend* applied to those that are *chosen*."""
    if np.ndim(geometry) == 0:
        return amend(geometry) if chosen else geometry
    shapes = np.array(geometry, object)
    for row in np.flatnonzero(chosen):
        shapes[row] = amend(shapes[row])
    return shapes


def _union(shapes: Geometry) -> Geometry:
    return polygons_of(shapely.union_all(shapes))


def _folded(shape: Geometry, centre: float) -> Geometry:
    west, _, east, _ = shape.bounds
    valid = polygons_of(shape)
    pieces = []
    for turn in range(round((west - centre) / 360), round((east - centre) / 360) + 1):
        frame = shapely.box(centre + 360 * turn - 180, -91, centre + 360 * turn + 180, 91)
        pieces.append(polygons_of(shapely.affinity.translate(valid.intersection(frame), -360 * turn)))
    return _union(pieces)


def in_frame(geometry: Geometry, centre: float = 0.0) -> Geometry:
    """Return polygons in degrees within 180° of *centre*: cut at the edge of that frame, and joined within it.

    >>> in_frame(shapely.box(179, 0, 182, 1)).bounds, in_frame(shapely.box(-179, 0, -178, 1), 180).bounds
    ((-180.0, 0.0, 180.0, 1.0), (181.0, 0.0, 182.0, 1.0))
    """
    west, _, east, _ = shapely.bounds(geometry).T
    is_beyond = np.maximum(centre - west, east - centre) > 180 + _ROUNDING
    return _amended(geometry, is_beyond, lambda shape: _folded(shape, centre))


def frame_of(geometry: Geometry, centre: float = 0.0) -> float:
    """Return the centre of a frame in which polygons lie together. It is that of their own, *centre*, if they do there.

    >>> frame_of(shapely.box(5, 47, 15, 55)), frame_of(in_frame(shapely.box(172, 19, 294, 71)))
    (0.0, -127.0)
    """
    parts = shapely.get_parts(geometry)
    spans = shapely.bounds(parts[~shapely.is_empty(parts)])[:, ::2]
    if len(spans) < 2:
        return centre
    wests, easts = spans[np.argsort(spans[:, 0])].T
    easts = np.maximum.accumulate(easts)
    gaps = wests[1:] - easts[:-1]
    widest = int(np.argmax(gaps))
    if gaps[widest] < 360 - (easts[-1] - wests[0]) + _MIN_SAVING:
        return centre
    return float(near_longitude(easts[widest] + gaps[widest] / 2 + 180, centre))


def together(geometry: Geometry) -> Geometry:
    """Return polygons in WGS 84 in a frame in which they lie together, so that their bounds mean something."""
    return in_frame(geometry, frame_of(geometry))


def clipped(geometry: Geometry, bounds: Bounds) -> Geometry:
    """Return the parts of polygons in WGS 84 within *bounds*, which may be in any frame, and in that frame."""
    west, south, east, north = bounds
    if east - west >= 360:
        west, east = -180, 180
    view = in_frame(shapely.box(west, south, east, north))
    shapes = in_frame(geometry)

    def cut(shape: Geometry) -> Geometry:
        if not view.intersects(shape.envelope):
            return shapely.Polygon()
        return polygons_of(polygons_of(shape).intersection(view))

    is_cut = ~shapely.covers(view, shapely.envelope(shapes))
    return in_frame(_amended(shapes, is_cut, cut), (west + east) / 2)


def _central_meridian(crs: CRS) -> float:
    """Return the longitude opposite to which a projection tears the globe."""
    operation = (crs.source_crs if crs.is_bound and crs.source_crs else crs).coordinate_operation
    angles = [
        float(parameter.value) * float(parameter.unit_conversion_factor)
        for parameter in (operation.params if operation else ())
        if parameter.name.startswith("Longitude of")
    ]
    meridian = crs.prime_meridian
    prime = meridian.longitude * float(meridian.unit_conversion_factor) if meridian else 0
    return round(math.degrees(prime + (angles[0] if angles else 0)), 10)


def _densified(geometry: Geometry, crs: CRS) -> Geometry:
    """Return shapes with so many points that their long edges bend as they should in another CRS."""
    return shapely.segmentize(geometry, _MAX_EDGE_METRES / metres_per_unit(crs))


def _transformed(points: Floats, source: CRS, target: CRS) -> Floats:
    """Return (x, y) rows in the CRS *target*. A change of datum leaves them in their frame."""
    x, y = transform(points[:, 0], points[:, 1], source, target)
    if source.is_geographic and target.is_geographic:
        x = near_longitude(x, points[:, 0])
    return np.column_stack([x, y])


def on_globe(x: Floats, y: Floats, crs: CRS) -> Bools:
    """Return which points of a projection's plane stand for a place, unlike the corners of a world map."""
    back_x, back_y = transform(*transform(x, y, crs, WGS84), WGS84, crs)
    return np.hypot(back_x - x, back_y - y) * metres_per_unit(crs) < _MAX_EDGE_METRES / 10


def _without_lost_points(shape: Geometry) -> Geometry:
    """Return what a projection shows of a shape of which it has placed some points at infinity."""
    polygons = []
    for polygon in shapely.get_parts(shape):
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
        shell, *holes = (ring[np.isfinite(ring).all(axis=1)] for ring in rings)
        if len(shell) > 3:
            polygons.append(shapely.Polygon(shell, [hole for hole in holes if len(hole) > 3]))
    return shapely.MultiPolygon(polygons)


def _has_lost_points(geometry: Geometry) -> Bools:
    return np.asarray(np.isinf(shapely.bounds(geometry)).any(axis=-1))


def from_wgs84(geometry: Geometry, crs: CRS, centre: float = 0.0) -> Geometry:
    """Return polygons in *crs*. If that is in degrees, they are in the frame around *centre*."""
    if same_crs(crs, WGS84):
        return polygons_of(in_frame(geometry, centre))
    if crs.is_projected:
        centre = _central_meridian(crs)

    def move(points: Floats) -> Floats:
        lon = np.clip(points[:, 0], centre - 180 + _ROUNDING, centre + 180 - _ROUNDING)  # Each side of the seam stays.
        return _transformed(np.column_stack([lon, np.clip(points[:, 1], -90, 90)]), WGS84, crs)

    moved = shapely.transform(_densified(in_frame(geometry, centre), WGS84), move)
    return polygons_of(_amended(moved, _has_lost_points(moved), _without_lost_points))


def _enclosed(points: Floats, pole: float) -> Geometry:
    """Return the area within a ring whose longitudes run on. One that ends a turn away goes round the *pole*."""
    if abs(points[-1, 0] - points[0, 0]) > 180:
        points = np.vstack([points, (points[-1, 0], pole), (points[0, 0], pole)])
    return in_frame(polygons_of(shapely.Polygon(points)))


def _ring_by_ring(shape: Geometry, enclosed: Callable[[Geometry], Geometry]) -> Geometry:
    """Return a shape made anew from the areas that its rings have *enclosed*."""
    polygons = []
    for polygon in shapely.get_parts(shape):
        shell, *holes = map(enclosed, shapely.get_rings(polygon))
        polygons.append(shell.difference(_union(holes)) if holes else shell)
    return _union(polygons)


def _unprojected(ring: Geometry, crs: CRS) -> Geometry:
    lon, lat = _transformed(shapely.get_coordinates(ring), crs, WGS84).T
    north_pole = transform(np.zeros(1), np.full(1, 90.0), WGS84, crs)
    pole = 90 if shapely.contains_xy(shapely.Polygon(ring), *north_pole)[0] else -90
    return _enclosed(np.column_stack([np.unwrap(lon, period=360), lat]), pole)


def _jumps(lon: Floats) -> Floats:
    """Return by how many degrees each edge between these longitudes jumps over 180°: a turn either way, or none."""
    steps = np.diff(lon)
    return np.where((np.abs(steps) > _MIN_JUMP) & (np.abs(steps) < 360 - 1e-3), 360 * np.sign(steps), 0)


def _short_way(ring: Geometry) -> Geometry:
    lon, lat = shapely.get_coordinates(ring).T
    running = lon - np.append(0, np.cumsum(_jumps(lon)))
    return _enclosed(np.column_stack([running, lat]), math.copysign(90, lat.mean()))


def _is_wide(geometry: Geometry) -> Bools:
    west, _, east, _ = shapely.bounds(geometry).T
    return np.asarray(east - west > 180)


def jumps_over_180(shapes: Geometry) -> Bools:
    """Return which of an array of polygons in degrees cross 180° without being cut there, as from 179° to −179°."""
    found = np.zeros(len(shapes), bool)
    for row in np.flatnonzero(_is_wide(shapes)):
        rings = shapely.get_rings(shapely.get_parts(shapes[row]))
        found[row] = any(_jumps(shapely.get_coordinates(ring)[:, 0]).any() for ring in rings)
    return found


def cut_at_180(shapes: Geometry) -> Geometry:
    """Return an array of polygons in degrees with those that jump over 180° cut there."""
    return _amended(shapes, jumps_over_180(shapes), lambda shape: _ring_by_ring(shape, _short_way))


def to_wgs84(geometry: Geometry, crs: CRS) -> Geometry:
    """Return polygons of *crs* in WGS 84, in the usual frame. Those with points off the globe come out empty."""
    valid = polygons_of(geometry)
    if same_crs(crs, WGS84):
        return in_frame(valid)
    dense = np.atleast_1d(_densified(valid, crs))
    moved = shapely.transform(dense, lambda points: _transformed(points, crs, WGS84))
    moved[_has_lost_points(moved)] = shapely.Polygon()
    if crs.is_projected:
        for row in np.flatnonzero(_is_wide(moved)):
            moved[row] = _ring_by_ring(dense[row], lambda ring: _unprojected(ring, crs))
    return in_frame(polygons_of(moved if np.ndim(geometry) else moved[0]))

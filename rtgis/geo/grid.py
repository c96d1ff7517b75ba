"""North-up grids of cells, and their tiles."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.features import rasterize, shapes

from rtgis.core.numerics import Bools, Floats, Ints
from rtgis.errors import InputError
from rtgis.geo.crs import (
    ELLIPSOID,
    WGS84,
    Bounds,
    Geometry,
    metres_per_unit,
    near_longitude,
    polygons_of,
    same_crs,
    transform,
    zone_km2,
)
from rtgis.geo.longitudes import clipped, frame_of, from_wgs84, in_frame, on_globe, to_wgs84, together

MAX_CELLS = 500_000_000
TILE = 512
_SLACK = 1e-3  # Of a cell. A shape that reaches less far into it does so by rounding.
_SAME_SCALE_METRES = 200_000
_RASTERIZING = threading.Lock()  # rasterize swaps the warning filters, which threads share.


class Window(NamedTuple):
    """A block of a grid's cells."""

    row: int
    col: int
    height: int
    width: int

    @property
    def ranges(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The window as rasterio takes it."""
        return (self.row, self.row + self.height), (self.col, self.col + self.width)


@dataclass(frozen=True)
class Grid:
    """Cells of *dx* by *dy*, counted from the outer corner (*west*, *north*). A value stands for its cell's centre."""

    crs: CRS
    west: float
    north: float
    dx: float
    dy: float
    width: int
    height: int

    @classmethod
    def covering(cls, crs: CRS, bounds: Bounds, step: float, *, centred: bool = False) -> Self:
        """Return square cells over *bounds*, with edges or, if *centred*, centres on multiples of *step*."""
        shift = 0.5 if centred else 0.0
        west, south = (math.floor(value / step + shift + 1e-6) for value in bounds[:2])
        east, north = (math.ceil(value / step + shift - 1e-6) for value in bounds[2:])
        return cls(
            crs, (west - shift) * step, (north - shift) * step, step, step, max(east - west, 1), max(north - south, 1)
        )

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.width * self.height

    @property
    def transform(self) -> Affine:
        """The affine map from (column, row) to (x, y)."""
        return Affine(self.dx, 0, self.west, 0, -self.dy, self.north)

    @property
    def bounds(self) -> Bounds:
        """West, south, east and north."""
        return self.west, self.north - self.height * self.dy, self.west + self.width * self.dx, self.north

    @property
    def middle(self) -> float:
        """The x of the middle. For a grid in degrees, that is the centre of its frame of longitudes."""
        return self.west + self.width * self.dx / 2

    @property
    def turn(self) -> int | None:
        """The number of columns that go round the globe, if it is a whole one."""
        columns = 360 / self.dx
        return round(columns) if self.crs.is_geographic and abs(columns - round(columns)) < 0.05 else None

    @property
    def whole(self) -> Window:
        """The window of all cells."""
        return Window(0, 0, self.height, self.width)

    @property
    def cell_metres(self) -> float:
        """The rough height of a cell."""
        return self.dy * metres_per_unit(self.crs)

    def __str__(self) -> str:
        unit = "°" if self.crs.is_geographic else f" {self.crs.axis_info[0].unit_name}"
        return f"{self.width} × {self.height} cells of {self.dx:.6g} × {self.dy:.6g}{unit} in {self.crs.name}"

    def check_size(self) -> Self:
        """Return the grid, unless it is too large to be meant."""
        if self.size > MAX_CELLS:
            raise InputError(
                f"The grid would have {self}, and the limit is {MAX_CELLS:,} cells. "
                "Give a coarser --resolution, which is in the units of --crs, or a smaller --boundary."
            )
        return self

    def tiles(self, height: int = TILE, width: int = TILE) -> Iterator[Window]:
        """Yield the tiles, row by row."""
        for row in range(0, self.height, height):
            for col in range(0, self.width, width):
                yield Window(row, col, min(height, self.height - row), min(width, self.width - col))

    def thinned(self, max_side: int) -> "Grid":
        """Return a grid over the same area with at most so many cells along each side."""
        width, height = min(self.width, max_side), min(self.height, max_side)
        dx, dy = self.dx * self.width / width, self.dy * self.height / height
        return Grid(self.crs, self.west, self.north, dx, dy, width, height)

    def part(self, window: Window) -> "Grid":
        """Return the grid of a window."""
        west, north = self.west + window.col * self.dx, self.north - window.row * self.dy
        return Grid(self.crs, west, north, self.dx, self.dy, window.width, window.height)

    def window_over(self, bounds: Bounds) -> Window | None:
        """Return the cells that *bounds* touch, or None if there are none."""
        left, right = (math.floor((x - self.west) / self.dx) for x in bounds[0::2])
        bottom, top = (math.floor((self.north - y) / self.dy) for y in bounds[1::2])
        left = max(left, 0)
        top = max(top, 0)
        right = min(right + 1, self.width)
        bottom = min(bottom + 1, self.height)
        return Window(top, left, bottom - top, right - left) if right > left and bottom > top else None

    def offset_in(self, other: "Grid") -> tuple[int, int] | None:
        """Return the row and column of this grid's corner in *other*, if the two have the same cells."""
        row, col = (other.north - self.north) / other.dy, (self.west - other.west) / other.dx
        drift = abs(self.dx / other.dx - 1) * self.width + abs(self.dy / other.dy - 1) * self.height
        aligned = abs(row - round(row)) + abs(col - round(col)) + drift < 1e-3
        return (round(row), round(col)) if aligned and same_crs(self.crs, other.crs) else None

    def centres(self, window: Window) -> tuple[Floats, Floats]:
        """Return x and y of a window's cells, row by row."""
        x = self.west + (np.arange(window.col, window.col + window.width) + 0.5) * self.dx
        y = self.north - (np.arange(window.row, window.row + window.height) + 0.5) * self.dy
        return np.tile(x, window.height), np.repeat(y, window.width)

    def position(self, x: Floats, y: Floats, crs: CRS) -> tuple[Floats, Floats]:
        """Return the row and column of points, with fractions; a cell's centre is at .5. Lost points are far off."""
        x, y = transform(x, y, crs, self.crs)
        if self.crs.is_geographic:
            x = near_longitude(x, self.middle)
        row, col = (self.north - y) / self.dy, (x - self.west) / self.dx
        lost = ~(np.abs(row) + np.abs(col) < 1e12)
        return np.where(lost, -9.0, row.round(7)), np.where(lost, -9.0, col.round(7))

    def cells_at(self, x: Floats, y: Floats, crs: CRS) -> tuple[Ints, Ints]:
        """Return the row and column of the cell that holds each point; they may lie outside the grid."""
        row, col = self.position(x, y, crs)
        return np.floor(row).astype(np.intp), np.floor(col).astype(np.intp)

    def wrapped(self, cols: Ints) -> Ints:
        """Return columns with those beyond one end of the grid counted on round the globe."""
        if self.turn is None:
            return cols
        return np.where((cols < 0) | (cols >= self.width), cols % self.turn, cols)

    def holds(self, rows: Ints, cols: Ints) -> Bools:
        """Return which of these cells are the grid's."""
        return (rows >= 0) & (rows < self.height) & (cols >= 0) & (cols < self.width)

    @property
    def _outline(self) -> Geometry:
        return shapely.box(*self.bounds)

    @cached_property
    def is_on_globe(self) -> bool:
        """Whether all of the grid's edge stands for places. The corners of a world map do not."""
        edge = shapely.segmentize(self._outline, self._outline.length / 400)
        x, y = shapely.get_coordinates(edge).T
        return self.crs.is_geographic or bool(on_globe(x, y, self.crs).all())

    def footprint(self) -> Geometry:
        """Return the grid's outline in WGS 84. For one that leaves the globe, it is up to a degree too wide."""
        return self._footprint

    @cached_property
    def _footprint(self) -> Geometry:
        if self.crs.is_geographic:
            return to_wgs84(shapely.box(*np.clip(self.bounds, (-720, -90) * 2, (720, 90) * 2)), self.crs)
        if self.is_on_globe:
            return to_wgs84(self._outline, self.crs)
        from scipy.ndimage import maximum_filter

        world = Grid(WGS84, -180, 90, 0.5, 0.5, 720, 360)
        held = self.holds(*self.cells_at(*world.centres(world.whole), WGS84)).reshape(world.whole[2:])
        held = maximum_filter(held, 3, mode=("nearest", "wrap"))
        found = shapes(held.astype(np.uint8), held, transform=world.transform)
        return shapely.union_all([shapely.geometry.shape(outline) for outline, _ in found] or world._outline)

    @property
    def surroundings(self) -> Bounds:
        """Longitudes and latitudes that enclose the grid with some room."""
        west, south, east, north = together(self.footprint()).bounds
        return west - 2, south - 2, east + 2, north + 2

    def project(self, geometry: Geometry) -> Geometry:
        """Return the part of polygons in WGS 84 that is near the grid, in the grid's CRS and frame of longitudes."""
        if self.crs.is_projected:
            # Far-off parts, such as overseas territories, have no place in a national projection.
            geometry = clipped(geometry, self.surroundings)
        return from_wgs84(geometry, self.crs, self.middle)

    def over(self, bounds: Bounds) -> "Grid":
        """Return cells in line with this grid's that cover *bounds*, also where these reach beyond it."""
        left, right = (np.subtract(bounds[0::2], self.west) / self.dx + (_SLACK, -_SLACK)).tolist()
        bottom, top = (np.subtract(self.north, bounds[1::2]) / self.dy + (-_SLACK, _SLACK)).tolist()
        row, col = math.floor(top), math.floor(left)
        return self.part(Window(row, col, max(math.ceil(bottom) - row, 1), max(math.ceil(right) - col, 1)))

    def overlap(self, geometry: Geometry) -> Geometry:
        """Return what lies on the grid of polygons in WGS 84, in the grid's CRS.

        Where that is at both ends of a grid around the globe, it is in one piece that reaches beyond one end.
        """
        laid = polygons_of(self.project(geometry).intersection(self._outline))
        return in_frame(laid, frame_of(laid, self.middle)) if self.crs.is_geographic else laid

    def cut_to(self, geometry: Geometry) -> "Grid | None":
        """Return the cells that polygons in WGS 84 touch, or None if there are none. See `overlap` for their frame."""
        laid = self.overlap(geometry)
        if laid.is_empty:
            return None
        west, _, east, _ = laid.bounds
        if west < self.west - _SLACK * self.dx or east > self.bounds[2] + _SLACK * self.dx:
            return self.over(laid.bounds)
        return self.part(self.window_over(laid.bounds) or self.whole)

    def in_cells(self, geometry: Geometry) -> Geometry:
        """Return polygons of the grid's CRS in (column, row) coordinates. Rounding leaves none of them invalid."""
        moved = shapely.transform(geometry, lambda xy: (xy - (self.west, self.north)) / (self.dx, -self.dy))
        return polygons_of(moved)

    def cell_areas(self, window: Window) -> Floats:
        """Return the area on the ellipsoid of a window's cells in km², as (rows, columns)."""
        if self.crs.is_geographic:
            edges = self.north - np.arange(window.row, window.row + window.height + 1) * self.dy
            return np.broadcast_to((-np.diff(zone_km2(edges)) * self.dx)[:, None], window[2:])
        # A projection's scale changes slowly: measure a few cells, and interpolate between them.
        counts = (min(n, max(17, round(n * self.cell_metres / _SAME_SCALE_METRES))) for n in window[2:])
        rows, cols = (np.linspace(0, n - 1, count) for n, count in zip(window[2:], counts, strict=True))
        x, y = np.meshgrid(self.west + (window.col + cols) * self.dx, self.north - (window.row + rows) * self.dy)
        down, across = (
            np.array([np.interp(np.arange(n), nodes, unit) for unit in np.eye(len(nodes))])
            for n, nodes in ((window.height, rows), (window.width, cols))
        )
        return np.asarray(down.T @ self._measured(x, y) @ across)

    def _measured(self, west: Floats, north: Floats) -> Floats:
        """Return the km² of cells with these corners. One that leaves the globe has those of the nearest on it."""
        x = west[..., None] + np.array([0, 0, 1, 1]) * self.dx
        y = north[..., None] - np.array([0, 1, 1, 0]) * self.dy
        lon, lat = (angles.reshape(-1, 4) for angles in transform(x, y, self.crs, WGS84))
        areas = [abs(ELLIPSOID.polygon_area_perimeter(*cell)[0]) / 1e6 for cell in zip(lon, lat, strict=True)]
        measured = np.nan_to_num(np.reshape(areas, west.shape))
        is_lost = ~on_globe(x, y, self.crs).all(axis=-1)
        if is_lost.all() or not is_lost.any():
            return np.asarray(measured)
        from scipy.ndimage import distance_transform_edt

        return np.asarray(measured[tuple(distance_transform_edt(is_lost, return_distances=False, return_indices=True))])


def touched(outline: Geometry, window: Window) -> Bools:
    """Return which of a window's cells the polygon *outline*, in (column, row) coordinates, touches."""
    (top, bottom), (left, right) = window.ranges
    near = shapely.clip_by_rect(outline, left - 2, top - 2, right + 2, bottom + 2)
    if near.is_empty:
        return np.zeros(window[2:], bool)
    with _RASTERIZING:
        burnt = rasterize([near], window[2:], transform=Affine(1, 0, left + 1e-9, 0, 1, top + 1e-9), all_touched=True)
    return np.asarray(burnt > 0)


def round_step(step: float) -> float:
    """Return the round number nearest to a cell size.

    >>> round_step(0.0507), round_step(11119.5)
    (0.05, 10000.0)
    """
    power = math.floor(math.log10(step))
    return min((float(f"{m}e{power}") for m in (1, 2, 2.5, 5, 10)), key=lambda value: abs(math.log(value / step)))


def by_block(rows: Ints, cols: Ints, chosen: Bools) -> Iterator[tuple[Window, Ints]]:
    """Group the *chosen* cells by tile. Yield the window around each group, and the group's indexes."""
    index = np.flatnonzero(chosen)
    if not len(index):
        return
    key = rows[index] // TILE * 2**32 + cols[index] // TILE
    order = np.argsort(key, kind="stable")
    for group in np.split(index[order], np.flatnonzero(np.diff(key[order])) + 1):
        top, left = int(rows[group].min()), int(cols[group].min())
        yield Window(top, left, int(rows[group].max()) - top + 1, int(cols[group].max()) - left + 1), group

"""North-up grids of cells, and their tiles."""

import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.features import rasterize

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
    reproject,
    same_crs,
    transform,
)

MOST_CELLS = 500_000_000
TILE = 512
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
        if self.size > MOST_CELLS:
            raise InputError(
                f"The grid would have {self}, and the limit is {MOST_CELLS:,} cells. "
                "Give a coarser --resolution, which is in the units of --crs, or a smaller --boundary."
            )
        return self

    def tiles(self, height: int = TILE, width: int = TILE) -> Iterator[Window]:
        """Yield the tiles, row by row."""
        for row in range(0, self.height, height):
            for col in range(0, self.width, width):
                yield Window(row, col, min(height, self.height - row), min(width, self.width - col))

    def thinned(self, most: int) -> "Grid":
        """Return a grid over the same area with at most so many cells along each side."""
        width, height = min(self.width, most), min(self.height, most)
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
        left, top, right, bottom = max(left, 0), max(top, 0), min(right + 1, self.width), min(bottom + 1, self.height)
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
            x = near_longitude(x, self.west + self.width * self.dx / 2)
        row, col = (self.north - y) / self.dy, (x - self.west) / self.dx
        lost = ~(np.abs(row) + np.abs(col) < 1e12)
        return np.where(lost, -9.0, row.round(7)), np.where(lost, -9.0, col.round(7))

    def cells_at(self, x: Floats, y: Floats, crs: CRS) -> tuple[Ints, Ints]:
        """Return the row and column of the cell that holds each point; they may lie outside the grid."""
        row, col = self.position(x, y, crs)
        return np.floor(row).astype(np.intp), np.floor(col).astype(np.intp)

    def holds(self, rows: Ints, cols: Ints) -> Bools:
        """Return which of these cells are the grid's."""
        return (rows >= 0) & (rows < self.height) & (cols >= 0) & (cols < self.width)

    def footprint(self) -> Geometry:
        """Return the grid's outline in WGS 84."""
        outline = reproject(shapely.box(*self.bounds).exterior, self.crs, WGS84)
        points = shapely.get_coordinates(outline)
        # The corners of a world map may lie off the globe.
        return polygons_of(shapely.Polygon(points)) if np.isfinite(points).all() else shapely.box(-180, -90, 180, 90)

    def project(self, geometry: Geometry) -> Geometry:
        """Return the part of a WGS 84 geometry that is near the grid, in the grid's CRS."""
        if self.crs.is_geographic and self.bounds[2] > 180.5:
            geometry = shapely.union(geometry, shapely.transform(geometry, lambda xy: xy + np.array([360, 0])))
        elif not self.crs.is_geographic:
            # Far-off parts, such as overseas territories, have no place in a national projection.
            near = np.array(self.footprint().bounds)
            if np.isfinite(near).all():
                geometry = shapely.intersection(geometry, shapely.box(*(near + np.array([-2, -2, 2, 2]))))
        return polygons_of(reproject(geometry, WGS84, self.crs))

    def in_cells(self, geometry: Geometry) -> Geometry:
        """Return a geometry of the grid's CRS in (column, row) coordinates."""
        return shapely.transform(geometry, lambda xy: (xy - (self.west, self.north)) / (self.dx, -self.dy))

    def cell_areas(self, window: Window) -> Floats:
        """Return the area on the ellipsoid of a window's cells in km², as (rows, columns)."""
        if self.crs.is_geographic:
            edges = np.clip(self.north - np.arange(window.row, window.row + window.height + 1) * self.dy, -90, 90)
            sine, e = np.sin(np.radians(edges)), math.sqrt(ELLIPSOID.es)
            zone = (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e) * ELLIPSOID.b**2 / 2e6
            return np.broadcast_to((-np.diff(zone) * math.radians(self.dx))[:, None], window[2:])
        # A projection's scale changes slowly: measure a few cells, and interpolate between them.
        rows, cols = (np.linspace(0, n - 1, min(n, 17)) for n in window[2:])
        x, y = np.meshgrid(self.west + (window.col + cols) * self.dx, self.north - (window.row + rows) * self.dy)
        corners = [
            transform(x + i * self.dx, y - j * self.dy, self.crs, WGS84) for i, j in ((0, 0), (0, 1), (1, 1), (1, 0))
        ]
        lon, lat = np.moveaxis(np.array(corners), 0, -1).reshape(2, -1, 4)
        areas = [abs(ELLIPSOID.polygon_area_perimeter(*cell)[0]) / 1e6 for cell in zip(lon, lat, strict=True)]
        down, across = (
            np.array([np.interp(np.arange(n), nodes, unit) for unit in np.eye(len(nodes))])
            for n, nodes in ((window.height, rows), (window.width, cols))
        )
        return np.asarray(down.T @ np.nan_to_num(np.reshape(areas, x.shape)) @ across)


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
    key = rows[index] // TILE * 2**32 + cols[index] // TILE
    order = np.argsort(key, kind="stable")
    for group in np.split(index[order], np.flatnonzero(np.diff(key[order])) + 1) if len(index) else ():
        top, left = int(rows[group].min()), int(cols[group].min())
        yield Window(top, left, int(rows[group].max()) - top + 1, int(cols[group].max()) - left + 1), group

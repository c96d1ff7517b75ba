"""The framing of a map: a main panel on the land that the hazard covers, and insets for outlying islands."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS

from rtgis.cartography.maps.extent import covered_land, read_thinned, window_of
from rtgis.core.numerics import Array, Bools, Floats
from rtgis.geo.borders import bundled, country_regions
from rtgis.geo.crs import (
    WGS84,
    Bounds,
    Geometry,
    equal_area_crs,
    near_longitude,
    parse_crs,
    transform,
)
from rtgis.geo.grid import Grid, Window
from rtgis.geo.longitudes import clipped, from_wgs84, to_wgs84
from rtgis.results import Results

OVERVIEW = 1200  # Cells along the longer side, at most, that a map is drawn from.
Box = tuple[float, float, float, float]  # Left, bottom, width and height, as shares of the main panel.
_CORNER_INSETS, _INSETS_PER_ROW, _MAX_INSETS = 3, 5, 10
_SPECK = 2e-5  # An outlying part with less than this share of the main land gets no inset.
MAX_REGIONS = 1500  # The outlines of more would hide the map.
_CORNERS = [(0, 0), (1, 0), (1, 1), (0, 1)]


@dataclass(eq=False)
class Panel:
    """A view of the study in its own projection. *land* is the part of the border that it is for."""

    results: Results
    crs: CRS
    land: Geometry
    extent: Bounds
    box: Box = (0, 0, 1, 1)

    @property
    def size(self) -> tuple[float, float]:
        """Width and height in the projection's units."""
        return self.extent[2] - self.extent[0], self.extent[3] - self.extent[1]

    @cached_property
    def lon_lat_bounds(self) -> Bounds:
        """Longitudes and latitudes that enclose the view."""
        x, y = np.meshgrid(np.linspace(*self.extent[0::2], 25), np.linspace(*self.extent[1::2], 25))
        lon, lat = transform(x, y, self.crs, WGS84)
        lon = near_longitude(lon, lon[12, 12])  # So that a view across the date line has one span.
        seen = np.isfinite(lon + lat)
        south = lat[seen].min()
        north = lat[seen].max()
        if np.ptp(lon[seen]) > 300:  # The whole world, or a pole.
            return -180, max(south - 10, -90), 180, min(north + 10, 90)
        return lon[seen].min(), south, lon[seen].max(), north

    def project(self, geometries: Geometry) -> Geometry:
        """Return the visible parts of an array of WGS 84 polygons, in the panel's projection."""
        west, south, east, north = self.lon_lat_bounds
        near = clipped(np.asarray(geometries, object), (west - 1, south - 1, east + 1, north + 1))
        return from_wgs84(near[~shapely.is_empty(near)], self.crs)

    @cached_property
    def border(self) -> Geometry:
        """All of the study's outline that is in view."""
        return shapely.union_all(self.project([self.results.area.outline]))

    @cached_property
    def countries(self) -> Geometry:
        """The countries in view."""
        return self.project(bundled("countries").geometry.to_numpy())

    @cached_property
    def regions(self) -> Geometry:
        """The regions in view or, if they are too many to tell apart, the country's states."""
        area = self.results.area
        regions = area.regions
        if len(regions.names) > MAX_REGIONS:
            regions = country_regions((area.border and area.border.code) or "")
        return shapely.simplify(self.project(regions.geometries), self.pixels.dx / 4, preserve_topology=False)

    @cached_property
    def pixels(self) -> Grid:
        """The grid on which the panel is painted."""
        width, height = self.size
        step = max(width, height) / (OVERVIEW * max(self.box[2:]))
        across, down = max(round(width / step), 2), max(round(height / step), 2)
        return Grid(self.crs, self.extent[0], self.extent[3], width / across, height / down, across, down)

    @cached_property
    def _source(self) -> tuple[Window, Grid]:
        """The study's cells that are in view, and the thinned grid on which they are read."""
        grid = self.results.area.grid
        window = grid.whole
        if max(grid.width, grid.height) > OVERVIEW:
            window = window_of(grid, to_wgs84(self.border, self.crs)) or window
        return window, grid.part(window).thinned(OVERVIEW)

    def read(self, key: str) -> Array:
        """Return the part of a layer that the panel is drawn from."""
        window, thinned = self._source
        return read_thinned(self.results, key, window, (thinned.height, thinned.width))

    @cached_property
    def lookup(self) -> tuple[Floats, Floats]:
        """The row and column, in what `read` returns, at each pixel."""
        pixels = self.pixels
        row, col = self._source[1].position(*pixels.centres(pixels.whole), self.crs)
        return row.reshape(pixels.whole[2:]), col.reshape(pixels.whole[2:])

    @cached_property
    def _nearest(self) -> Array:
        """The flat index of each pixel's cell, in an array that has a rim of one cell."""
        shape = self._source[1].whole[2:]
        rows, cols = (np.clip(np.floor(at), -1, n).astype(int) + 1 for at, n in zip(self.lookup, shape, strict=True))
        return np.asarray(rows * (shape[1] + 2) + cols)

    def at_pixels(self, cells: Array) -> Array:
        """Return the value of *cells*, which are shaped as `read` returns them, at each pixel, and 0 off the grid."""
        return np.asarray(np.pad(cells, 1).take(self._nearest))

    @cached_property
    def inside(self) -> Bools:
        """Which pixels lie within the outline."""
        from rasterio.features import rasterize

        inner = self.border.buffer(-self.pixels.dx)
        shape = self.pixels.whole[2:]
        return (
            np.zeros(shape, bool) if inner.is_empty else rasterize([inner], shape, transform=self.pixels.transform) > 0
        )

    def overlap(self, box: Box) -> float:
        """Return how much of the land a box over the panel would hide."""
        (west, south), (width, height) = self.extent[:2], self.size
        left, bottom = west + box[0] * width, south + box[1] * height
        return float(
            self.land.intersection(shapely.box(left, bottom, left + box[2] * width, bottom + box[3] * height)).area
        )


def corner_box(corner: tuple[int, int], width: float, height: float, pad: float = 0.012) -> Box:
    """Return the box of this size in a corner."""
    return (1 - width - pad if corner[0] else pad), (1 - height - pad if corner[1] else pad), width, height


def free_corner(panel: Panel, width: float, height: float, taken: list[Box], *, high: bool = False) -> tuple[int, int]:
    """Return the corner in which a box of this size hides the least land and none of the boxes *taken*."""

    def cost(corner: tuple[int, int]) -> tuple[bool, float]:
        box = corner_box(corner, width, height)
        return any(boxes_meet(box, other) for other in taken), panel.overlap(box)

    return min(_CORNERS[::-1] if high else _CORNERS, key=cost)


def boxes_meet(first: Box, second: Box) -> bool:
    """Whether two boxes overlap."""
    return all(first[i] < second[i] + second[i + 2] and second[i] < first[i] + first[i + 2] for i in (0, 1))


def _panel(results: Results, land: Geometry, margin: float, crs: CRS | None = None) -> Panel:
    west, south, east, north = land.bounds
    crs = crs or equal_area_crs((west + east) / 2, (south + north) / 2)
    if east - west > 200:  # A view of the whole world.
        crs = CRS("ESRI:54035")
    shape = from_wgs84(land, crs)
    west, south, east, north = shape.bounds
    longest = max(east - west, north - south)
    dx, dy = (max(margin * longest, (0.45 * longest - side) / 2) for side in (east - west, north - south))
    return Panel(results, crs, shape, (west - dx, south - dy, east + dx, north + dy))


def _into_corners(main: Panel, insets: list[Panel]) -> None:
    """Place *insets* at the main scale where they fit. The view grows southward until they hide no land."""
    for _ in range(12):
        taken: list[Box] = []
        for inset in insets:
            shares = np.divide(inset.size, main.size)
            width, height = shares * np.clip(shares.max(), 0.15, 0.36) / shares.max()
            inset.box = corner_box(free_corner(main, width, height, taken), width, height)
            taken.append(inset.box)
        if not any(main.overlap(box) for box in taken):
            break
        main.extent = (main.extent[0], main.extent[1] - 0.03 * main.size[1], *main.extent[2:])


def _into_rows(main: Panel, insets: list[Panel]) -> None:
    """Place *insets* as squares in rows below the main land."""
    rows = math.ceil(len(insets) / _INSETS_PER_ROW)
    side = main.size[0] / _INSETS_PER_ROW
    main.extent = (main.extent[0], main.extent[1] - rows * side, *main.extent[2:])
    width, height = np.divide(side, main.size)
    for number, inset in enumerate(insets):
        row, column = divmod(number, _INSETS_PER_ROW)
        inset.box = (column * width, (rows - 1 - row) * height, width, height)
        (west, south, east, north) = inset.extent
        (dx, dy) = (max(inset.size) - np.array(inset.size)) / 2
        inset.extent = (west - dx, south - dy, east + dx, north + dy)


def frame(results: Results) -> tuple[list[Panel], int]:
    """Return the main panel followed by the insets, and how many outlying parts found no room."""
    main_land, *outlying = covered_land(results)
    chosen = parse_crs(results.settings.crs) if results.settings.crs else None
    main = _panel(results, main_land, 0.07, chosen if chosen and chosen.is_projected else None)
    sizeable = [land for land in outlying if land.area > _SPECK * main_land.area]
    insets = [_panel(results, land, 0.08) for land in sizeable[:_MAX_INSETS]]
    for inset in insets:  # Room above the land for its scale bar.
        inset.extent = (*inset.extent[:3], inset.extent[3] + 0.2 * inset.size[1])
    (_into_corners if len(insets) <= _CORNER_INSETS else _into_rows)(main, insets)
    return [main, *insets], len(outlying) - len(insets)

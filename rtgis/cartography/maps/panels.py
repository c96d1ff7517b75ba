"""The framing of a map: a main panel on the land that the hazard covers, and insets for outlying islands."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import CRS

from rtgis.core.numerics import Bools, Floats
from rtgis.geo.borders import bundled
from rtgis.geo.crs import (
    WGS84,
    Bounds,
    Geometry,
    equal_area_crs,
    near_longitude,
    parse_crs,
    polygons_of,
    reproject,
    transform,
)
from rtgis.geo.grid import Grid
from rtgis.study.run.results import Results

OVERVIEW = 1200  # Cells along the longer side, at most, that a map is drawn from.
Box = tuple[float, float, float, float]  # Left, bottom, width and height, as shares of the main panel.
_APART_DEGREES = 3.0
_MOST_INSETS = 3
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
        return lon[seen].min(), lat[seen].min(), lon[seen].max(), lat[seen].max()

    def project(self, geometries: Geometry) -> Geometry:
        """Return the visible parts of an array of WGS 84 polygons, in the panel's projection."""
        near = np.clip(np.add(self.lon_lat_bounds, (-1, -1, 1, 1)), (-400, -90, -400, -90), (400, 90, 400, 90))
        turns = [turn for turn in (-360, 0, 360) if (near[0] + turn < 180 and near[2] + turn > -180) or not turn]
        boxes = (near + np.array([turn, 0, turn, 0]) for turn in (turns if near[2] - near[0] < 340 else [0]))
        cut = np.concatenate([shapely.clip_by_rect(np.asarray(geometries, object), *box) for box in boxes])
        shown = reproject(cut[~shapely.is_empty(cut)], WGS84, self.crs)
        return shown[np.isfinite(shapely.bounds(shown)).all(axis=1)] if len(shown) else shown

    @cached_property
    def border(self) -> Geometry:
        """All of the study's outline that is in view."""
        return shapely.union_all(polygons_of(self.project([self.results.area.outline])))

    @cached_property
    def countries(self) -> Geometry:
        """The countries in view."""
        return self.project(bundled("countries").geometry.to_numpy())

    @cached_property
    def regions(self) -> Geometry:
        """The regions in view."""
        return self.project(self.results.area.regions.geometries)

    @cached_property
    def pixels(self) -> Grid:
        """The grid on which the panel is painted."""
        width, height = self.size
        step = max(width, height) / (OVERVIEW * max(self.box[2:]))
        across, down = max(round(width / step), 2), max(round(height / step), 2)
        return Grid(self.crs, self.extent[0], self.extent[3], width / across, height / down, across, down)

    @cached_property
    def lookup(self) -> tuple[Floats, Floats]:
        """The row and column in the study's overview grid at each pixel."""
        pixels = self.pixels
        row, col = self.results.area.grid.thinned(OVERVIEW).position(*pixels.centres(pixels.whole), self.crs)
        return row.reshape(pixels.whole[2:]), col.reshape(pixels.whole[2:])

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


def boxes_meet(one: Box, other: Box) -> bool:
    """Whether two boxes overlap."""
    return all(one[i] < other[i] + other[i + 2] and other[i] < one[i] + one[i + 2] for i in (0, 1))


def covered_land(results: Results) -> list[Geometry]:
    """Return the groups of the border's parts in which the hazard has values, largest first."""
    grid = results.area.grid.thinned(300)
    first = results.store.overview(next(iter(results.layers)), grid)
    known = (results.store.overview(results.layer("status").key, grid) > 0) | ~np.isnan(first)
    x, y = grid.centres(grid.whole)
    lon, lat = transform(x[known.ravel()], y[known.ravel()], grid.crs, WGS84)
    places = shapely.points(near_longitude(lon, 0) if results.area.border else lon, lat)
    if results.area.border is None:
        margin = max(grid.cell_metres / 111_195, 1e-4)
        return [
            shapely.box(*np.add(shapely.total_bounds(places), np.multiply((-1, -1, 1, 1), margin)))
            if len(places)
            else results.area.outline
        ]
    parts = shapely.get_parts(results.area.outline)
    reach = shapely.buffer(shapely.convex_hull(parts), _APART_DEGREES / 2, quad_segs=2)
    groups = [
        shapely.multipolygons(parts[shapely.intersects(parts, blob)])
        for blob in shapely.get_parts(shapely.union_all(reach))
    ]
    tree, near = shapely.STRtree(places), 1.5 * grid.cell_metres / 111_195
    covered = [group for group in groups if len(tree.query(group.convex_hull, "dwithin", near))]
    return sorted(covered or groups, key=lambda group: -group.area)


def _panel(results: Results, land: Geometry, margin: float, crs: CRS | None = None) -> Panel:
    west, south, east, north = land.bounds
    crs = crs or equal_area_crs((west + east) / 2, (south + north) / 2)
    if east - west > 200:  # A view of the whole world.
        crs = CRS("ESRI:54035")
        land = land.intersection(shapely.box(-180, -90, 180, 90))
    shape = polygons_of(reproject(land, WGS84, crs))
    west, south, east, north = shape.bounds
    longest = max(east - west, north - south)
    dx, dy = (max(margin * longest, (0.45 * longest - side) / 2) for side in (east - west, north - south))
    return Panel(results, crs, shape, (west - dx, south - dy, east + dx, north + dy))


def frame(results: Results) -> list[Panel]:
    """Return the main panel, then the insets."""
    main_land, *outlying = covered_land(results)
    chosen = parse_crs(results.settings.crs) if results.settings.crs else None
    if len(outlying) > _MOST_INSETS:
        main_land, outlying = shapely.union_all([main_land, *outlying[_MOST_INSETS:]]), outlying[:_MOST_INSETS]
    main = _panel(results, main_land, 0.045, chosen if chosen and chosen.is_projected else None)
    insets = [_panel(results, land, 0.08) for land in outlying]
    for inset in insets:  # Room above the land for its scale bar.
        inset.extent = (*inset.extent[:3], inset.extent[3] + 0.2 * inset.size[1])
    for _ in range(12):
        # Insets keep the main scale where they fit. The view grows southward until they hide no land.
        taken: list[Box] = []
        for inset in insets:
            shares = np.divide(inset.size, main.size)
            width, height = shares * np.clip(shares.max(), 0.15, 0.36) / shares.max()
            inset.box = corner_box(free_corner(main, width, height, taken), width, height)
            taken.append(inset.box)
        if not any(main.overlap(box) for box in taken):
            break
        main.extent = (main.extent[0], main.extent[1] - 0.03 * main.size[1], *main.extent[2:])
    return [main, *insets]

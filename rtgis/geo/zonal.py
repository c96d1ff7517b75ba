"""Area-weighted statistics of rasters within polygons, gathered window by window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from rtgis.core.numerics import Array, Floats, Ints
from rtgis.geo.crs import Geometry, area_km2, polygons_of
from rtgis.geo.grid import Grid, Window
from rtgis.geo.longitudes import in_frame


@dataclass
class Totals:
    """Per polygon: a layer's least and largest value, the km² that have values, and the sum of value × km²."""

    min: Floats
    max: Floats
    area: Floats
    weighted: Floats

    @property
    def mean(self) -> Floats:
        """The area-weighted mean."""
        return self.weighted / np.where(self.area > 0, self.area, np.nan)


class Cover(NamedTuple):
    """Each pair of a polygon and a cell of a window that it covers, by polygon, with the share of the cell."""

    polygons: Ints
    rows: Ints
    cols: Ints
    shares: Floats


def _coverage(pieces: Geometry, window: Window) -> list[dict[str, Array]]:
    """Return `cell_id` and `coverage` for each of an array of polygons in (column, row) coordinates."""
    from exactextract import exact_extract
    from exactextract.feature import JSONFeature, JSONFeatureSource
    from exactextract.raster import NumPyRasterSource

    # exactextract takes WKB many times faster than the coordinates of GeoJSON.
    class Binary(JSONFeature):  # type: ignore[misc]
        def geometry(self) -> object:
            return self.feature["geometry"]

    class Source(JSONFeatureSource):  # type: ignore[misc]
        def __iter__(self) -> object:
            return (Binary({"properties": {}, "geometry": shape}) for shape in self.src)

    (top, bottom), (left, right) = window.ranges
    upright = shapely.to_wkb(shapely.transform(pieces, lambda xy: xy * (1, -1)))
    raster = NumPyRasterSource(np.zeros(window[2:], np.int8), left, -bottom, right, -top)
    return [found["properties"] for found in exact_extract(raster, Source(list(upright)), ["cell_id", "coverage"])]


class Outlines:
    """Polygons in WGS 84, laid on a grid."""

    def __init__(self, grid: Grid, geometries: Sequence[Geometry] | Array) -> None:
        self.shapes = grid.in_cells(grid.project(np.array(geometries, object)))
        self._tree = shapely.STRtree(self.shapes)

    def cover(self, window: Window) -> Cover:
        """Return what the polygons cover of *window*."""
        (top, bottom), (left, right) = window.ranges
        near = np.sort(self._tree.query(shapely.box(left, top, right, bottom)))
        pieces, frame = self.shapes[near], (left - 1, top - 1, right + 1, bottom + 1)
        cut = ~shapely.contains(shapely.box(*frame), shapely.envelope(pieces))
        pieces[cut] = polygons_of(shapely.clip_by_rect(pieces[cut], *frame))
        real = shapely.area(pieces) > 0
        if not real.any():
            return Cover(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
        found = _coverage(pieces[real], window)
        polygons = np.repeat(near[real], [len(piece["cell_id"]) for piece in found])
        rows, cols = np.divmod(np.concatenate([piece["cell_id"] for piece in found]).astype(np.intp), window.width)
        shares = np.concatenate([piece["coverage"] for piece in found]).astype(float)
        min_share = 1e-6 * np.minimum(shapely.area(self.shapes), 1)  # Less is a neighbour touched by rounding.
        kept = shares > min_share[polygons]
        return Cover(polygons[kept], rows[kept], cols[kept], shares[kept])


class Zonal:
    """Statistics of several layers within WGS 84 polygons. A cell counts with the true area of its covered part."""

    def __init__(self, grid: Grid, geometries: Sequence[Geometry] | Array) -> None:
        self.grid = grid
        self.totals = dict[str, Totals]()
        self._geometries = np.array(geometries, object)
        self._outlines = Outlines(grid, geometries)
        self.covered = np.zeros(len(geometries))  # The km² of cells within each.

    def areas(self) -> Floats:
        """Return each polygon's km², including what lies off the grid."""
        # Within the grid, the cells' own sum stands, so that shares of a wholly covered polygon add up to 1.
        cells = shapely.box(0, 0, self.grid.width, self.grid.height)
        inside = shapely.covers(cells, shapely.envelope(self._outlines.shapes))
        # A far-off part was left out when the polygon was laid on the grid.
        near = shapely.covers(in_frame(shapely.box(*self.grid.surroundings)), shapely.envelope(self._geometries))
        areas = self.covered.copy()
        for i in np.flatnonzero(~(inside & near)):
            whole = area_km2(self._geometries[i])
            if not np.isclose(areas[i], whole, rtol=0.02 if inside[i] else 1e-4):
                areas[i] = max(whole, areas[i])
        return areas

    def add(self, window: Window, layers: Mapping[str, Array]) -> None:
        """Take in one window of every layer. NaN is no value."""
        count = len(self.covered)
        (polygons, rows, cols, shares) = self._outlines.cover(window)
        for name in layers:
            self.totals.setdefault(name, Totals(*np.full((2, count), np.nan), *np.zeros((2, count))))
        if not len(polygons):
            return
        weights = shares * self.grid.cell_areas(window)[rows, cols]
        starts = np.flatnonzero(np.diff(polygons, prepend=-1))
        present = polygons[starts]
        self.covered[present] += np.add.reduceat(weights, starts)
        for name, layer in layers.items():
            values = layer[rows, cols].astype(float)
            totals = self.totals[name]
            known = ~np.isnan(values)
            totals.min[present] = np.fmin(totals.min[present], np.fmin.reduceat(values, starts))
            totals.max[present] = np.fmax(totals.max[present], np.fmax.reduceat(values, starts))
            totals.area[present] += np.add.reduceat(weights * known, starts)
            totals.weighted[present] += np.add.reduceat(np.where(known, weights * values, 0), starts)

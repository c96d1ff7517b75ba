"""Area-weighted statistics of rasters within polygons, gathered window by window."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from rtgis.core.numerics import Array, Floats, Ints
from rtgis.geo.crs import Geometry, area_km2, polygons_of
from rtgis.geo.grid import Grid, Window


@dataclass
class Totals:
    """Per polygon: a layer's least and largest value, the km² that have values, and the sum of value × km²."""

    least: Floats
    most: Floats
    area: Floats
    weighted: Floats

    @property
    def mean(self) -> Floats:
        """The area-weighted mean."""
        return self.weighted / np.where(self.area > 0, self.area, np.nan)


def coverage(outline: Geometry, window: Window) -> tuple[Ints, Ints, Floats]:
    """Return the rows and columns of the cells of *window* under *outline*, and the share of each that it covers."""
    from exactextract import exact_extract
    from exactextract.feature import JSONFeatureSource
    from exactextract.raster import NumPyRasterSource

    (top, bottom), (left, right) = window.ranges
    piece = polygons_of(shapely.clip_by_rect(outline, left - 1, top - 1, right + 1, bottom + 1))
    if not piece.area:
        return np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)
    upright = shapely.transform(piece, lambda xy: xy * (1, -1))
    raster = NumPyRasterSource(np.zeros(window[2:], np.int8), left, -bottom, right, -top)
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(upright)}
    found = exact_extract(raster, JSONFeatureSource([feature]), ["cell_id", "coverage"])[0]["properties"]
    rows, cols = np.divmod(np.asarray(found["cell_id"], np.intp), window.width)
    return rows, cols, np.asarray(found["coverage"], float)


class Zonal:
    """Statistics of several layers within WGS 84 polygons. A cell counts with the true area of its covered part."""

    def __init__(self, grid: Grid, geometries: Sequence[Geometry]) -> None:
        self.grid, self.totals = grid, dict[str, Totals]()
        self._outlines = np.array([grid.in_cells(grid.project(geometry)) for geometry in geometries])
        self._tree = shapely.STRtree(self._outlines)
        self._whole = np.array([area_km2(geometry) for geometry in geometries])
        self._covered = np.zeros(len(geometries))

    @property
    def areas(self) -> Floats:
        """Each polygon's km², including what lies off the grid."""
        # Within the grid, the cells' own sum stands, so that shares of a wholly covered polygon add up to 1.
        cells = shapely.box(0, 0, self.grid.width, self.grid.height)
        inside = shapely.within(self._outlines, cells) & np.isclose(self._covered, self._whole, rtol=0.02)
        return np.where(inside, self._covered, np.maximum(self._whole, self._covered))

    def add(self, window: Window, layers: Mapping[str, Array]) -> None:
        """Take in one window of every layer. NaN is no value."""
        count, areas = len(self._outlines), self.grid.cell_areas(window)
        for name in layers:
            self.totals.setdefault(name, Totals(*np.full((2, count), np.nan), *np.zeros((2, count))))
        (top, bottom), (left, right) = window.ranges
        for i in self._tree.query(shapely.box(left, top, right, bottom)):
            x0, y0, x1, y1 = self._outlines[i].bounds
            row, col = max(int(y0), top), max(int(x0), left)
            part = Window(row, col, min(int(y1) + 1, bottom) - row, min(int(x1) + 1, right) - col)
            if part.height <= 0 or part.width <= 0:
                continue
            rows, cols, shares = coverage(self._outlines[i], part)
            real = shares > 1e-6 * min(self._outlines[i].area, 1)  # Not a neighbour touched by rounding.
            cells = rows[real] + row - top, cols[real] + col - left
            weights = shares[real] * areas[cells]
            self._covered[i] += weights.sum()
            for name, layer in layers.items():
                values, totals = layer[cells], self.totals[name]
                known = ~np.isnan(values)
                if known.any():
                    values = values[known]
                    totals.least[i] = np.fmin(totals.least[i], values.min())
                    totals.most[i] = np.fmax(totals.most[i], values.max())
                    totals.area[i] += weights[known].sum()
                    totals.weighted[i] += np.sum(weights[known] * values)

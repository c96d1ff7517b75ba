"""Painting layers into one panel, clipped to the exact border."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from rtgis.cartography.figure import INK
from rtgis.cartography.legend import INCLUSIVE, Entry, Legend
from rtgis.cartography.legend.gaps import gap_classes
from rtgis.cartography.maps.panels import Panel
from rtgis.core.numerics import Array, Bools, Floats
from rtgis.geo.crs import Geometry
from rtgis.results import Layer

SEA, LAND = "#e3ecf3", "#eeeeec"
NO_DATA_STYLE: dict[str, Any] = {"facecolor": "white", "edgecolor": "#9a9a9a", "hatch": "//////"}
_NO_DATA, _CONTINUOUS, _FIRST_CLASS = 0, 1, 2


def style_of(entry: Entry) -> dict[str, Any]:
    """Return how a class is filled, on the map and in its legend."""
    is_dark = sum(bytes.fromhex(entry.colour[1:])) < 400
    return {
        "facecolor": entry.colour,
        "hatch": entry.hatch or None,
        "edgecolor": "#ffffff70" if is_dark else "#00000038",
    }


def path_of(geometries: Geometry) -> Path:
    """Return the outlines of polygons as one path, with holes running the other way."""
    parts = shapely.orient_polygons(shapely.get_parts(shapely.get_parts(geometries)))
    points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    codes = np.where(np.diff(ring, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    return Path(points, codes)


def _add(axes: Axes, path: Path, **style: Any) -> PathPatch:
    patch = PathPatch(path, joinstyle="round", snap=False, **{"facecolor": "none", **style})
    axes.add_artist(patch)
    return patch


def _cell_classes(panel: Panel, layer: Layer, legend: Legend, values: Array) -> tuple[list[Entry], Array]:
    """Return the classes that are painted cell by cell (categories, zero and gaps), and what each pixel shows."""
    if layer.categories:
        empty = values == 0
        painted = {entry: values == entry.value for entry in legend.entries}
    else:
        empty = np.isnan(values)
        painted = {legend.zero: values == 0} if legend.zero and layer.kind.zero else {}
    status = np.where(empty, panel.read(layer.status), 0)
    for code, entry in gap_classes(layer, panel.results.translate).items():
        painted[entry] = painted.get(entry, False) | (status == code)
    numbers = list(range(_FIRST_CLASS, _FIRST_CLASS + len(painted)))
    which = np.select([*painted.values(), ~empty], [*numbers, _CONTINUOUS], _NO_DATA).astype(np.uint8)
    return list(painted), panel.at_pixels(which)


class Painter:
    """Paints one *panel*, over a *basemap* if there is one. What all its maps share is worked out once."""

    def __init__(self, panel: Panel, basemap: Array | None) -> None:
        self.panel, self.basemap = panel, basemap
        self._countries, self._border = path_of(panel.countries), path_of(panel.border)
        self._regions = path_of(panel.regions) if len(panel.regions) else None

    def _bands(self, values: Array, limits: list[float], step: int = 1) -> Iterator[Path | None]:
        """Yield the area between each two *limits*, if there is any, for *values* at every *step*-th pixel."""
        pixels = self.panel.pixels
        contours = contour_generator(z=values, fill_type="ChunkCombinedCode")
        for (points,), (codes,) in contours.multi_filled(limits):  # type: ignore[misc]
            if points is None:
                yield None
            else:
                yield Path((points * step + 0.5) * (pixels.dx, -pixels.dy) + (pixels.west, pixels.north), codes)

    def _area(self, pixels: Bools) -> Path | None:
        return next(self._bands(pixels, [0.5, 2]))

    @cached_property
    def _around(self) -> list[tuple[Array, Array]]:
        """For every other pixel, the row and the column of the cell centre before it, and its weight for the next."""
        positions = [(at[::2, ::2] + 0.5).astype(np.float32) for at in self.panel.lookup]
        return [(np.floor(at).astype(np.intp), at - np.floor(at)) for at in positions]

    def _smooth(self, values: Array, usable: Bools) -> Floats:
        """Return *values* at every other pixel, interpolated between the centres of the *usable* cells."""
        (row, down), (col, across), (height, width) = *self._around, values.shape
        weights, parts = (np.pad(np.where(usable, part, 0).astype(np.float32), 1) for part in (1, values))
        weight, total = np.zeros(row.shape), np.zeros(row.shape)
        for rows, share_down in ((row, 1 - down), (row + 1, down)):
            for cols, share_across in ((col, 1 - across), (col + 1, across)):
                cells = rows.clip(0, height + 1) * (width + 2) + cols.clip(0, width + 1)
                share = share_down * share_across
                weight += share * weights.take(cells)
                total += share * parts.take(cells).astype(float)
        return np.where(weight > 1e-6, total / np.maximum(weight, 1e-6), np.nan)

    def _contours(self, values: Array, legend: Legend, shown: Bools) -> Iterator[tuple[Entry, Path | None]]:
        """Yield the area of each class of a continuous layer, in and just around the pixels where it is *shown*."""
        smooth = self._smooth(values, np.isfinite(values) & ((values > 0) | (legend.zero is None)))
        near = np.pad(shown[::2, ::2], 1)
        near = near[:-2] | near[1:-1] | near[2:]
        smooth[~(near[:, :-2] | near[:, 1:-1] | near[:, 2:])] = np.nan
        limits = [-1e39, *(entry.value * INCLUSIVE for entry in legend.entries[:-1]), 1e39]
        return zip(legend.entries, self._bands(smooth, limits, 2), strict=True)

    def _outlines(self, axes: Axes) -> None:
        if self._regions is not None:
            width = 0.3 if len(self.panel.regions) < 150 else 0.12
            _add(axes, self._regions, edgecolor="#4a4a4a", linewidth=width, zorder=5)
        if self.panel.results.area.border:
            _add(axes, self._border, edgecolor=INK, linewidth=0.6, zorder=7)
        else:
            _add(axes, self._countries, edgecolor="#4a4a4a", linewidth=0.4, zorder=7)

    def paint(self, axes: Axes, layer: Layer, legend: Legend) -> tuple[list[Entry], bool]:
        """Draw *layer* with its context. Return the cell-by-cell classes that occur, and whether data is missing."""
        panel, (left, bottom, right, top) = self.panel, self.panel.extent
        axes.set(facecolor=SEA, xticks=[], yticks=[])
        _add(axes, self._countries, facecolor=LAND, edgecolor="#bdbdbd", linewidth=0.35, zorder=1)
        if self.basemap is not None:
            axes.imshow(self.basemap, extent=(left, right, bottom, top), zorder=1.5)

        def fill(area: Path | None, style: dict[str, Any], **more: Any) -> None:
            if area is not None:
                _add(axes, area, **style | more).set_clip_path(self._border, axes.transData)

        values = panel.read(layer.key)
        entries, which = _cell_classes(panel, layer, legend, values)
        counts = np.bincount(which[panel.inside], minlength=_FIRST_CLASS + len(entries))
        through: dict[str, Any] = {} if self.basemap is None else {"alpha": 0.7}
        if counts[_NO_DATA]:
            fill(self._area(which == _NO_DATA), NO_DATA_STYLE, linewidth=0, zorder=2)
        if legend.entries and np.any(continuous := which == _CONTINUOUS):
            for entry, area in self._contours(values, legend, continuous):
                fill(area, style_of(entry), linewidth=0.15, zorder=3, **through)
        for number, entry in enumerate(entries, _FIRST_CLASS):
            if np.any(pixels := which == number):
                fill(self._area(pixels), style_of(entry), linewidth=0, antialiased=False, zorder=4, **through)
        self._outlines(axes)
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="auto")
        occurring = [entry for entry, count in zip(entries, counts[_FIRST_CLASS:], strict=True) if count]
        return occurring, bool(counts[_NO_DATA])

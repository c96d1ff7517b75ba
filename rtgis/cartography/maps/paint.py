"""Painting one layer into one panel, clipped to the exact border."""

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from scipy import ndimage

from rtgis.cartography.figure import INK
from rtgis.cartography.legend import Entry, Legend
from rtgis.cartography.maps.panels import OVERVIEW, Panel
from rtgis.core.curves import BELOW_FLOOR, INHERENT, INVALID, SOLVED, UNREACHABLE
from rtgis.core.numerics import Array, Bools
from rtgis.geo.crs import Geometry
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer

SEA, LAND = "#e6eef4", "#f8f7f4"
NO_DATA_STYLE = {"facecolor": "white", "edgecolor": "#9a9a9a", "hatch": "//////"}


def path_of(geometries: Geometry) -> Path:
    """Return the outlines of polygons as one path, with holes running the other way."""
    parts = shapely.orient_polygons(shapely.get_parts(shapely.get_parts(geometries)))
    points, ring = shapely.get_coordinates(shapely.get_rings(parts), return_index=True)
    codes = np.where(np.diff(ring, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    codes[np.diff(ring, append=-1) != 0] = Path.CLOSEPOLY
    return Path(points, codes)


def _outline(axes: Axes, geometries: Geometry, **style: object) -> PathPatch:
    patch = PathPatch(path_of(geometries), joinstyle="round", **{"facecolor": "none", **style})
    axes.add_artist(patch)
    return patch


def _at_pixels(panel: Panel, values: Array, empty: float) -> Array:
    rows, cols = (
        np.clip(np.floor(at).astype(np.intp), -1, n) + 1 for at, n in zip(panel.lookup, values.shape, strict=True)
    )
    return np.asarray(np.pad(values, 1, constant_values=empty)[rows, cols])


def _contours(axes: Axes, panel: Panel, values: Array, shown: Bools, legend: Legend, alpha: float) -> list[object]:
    """Draw filled contours of the values, interpolated between cell centres, wherever *shown*."""
    usable = np.isfinite(values) & ((values > 0) | (legend.zero is None))
    at = [position[::2, ::2] - 0.5 for position in panel.lookup]
    weight, total = (
        ndimage.map_coordinates(np.where(usable, part, 0).astype(float), at, order=1, mode="grid-constant")
        for part in (1.0, values)
    )
    smooth = np.ma.masked_array(
        total / np.maximum(weight, 1e-12),
        (weight < 1e-6) | ~ndimage.binary_dilation(shown[::2, ::2], np.ones((3, 3), bool)),
    )
    x, y = (axis.reshape(shown.shape)[::2, ::2] for axis in panel.pixels.centres(panel.pixels.whole))
    # A hair above each break, so that a value stored as exactly that break falls into the class that includes it.
    breaks = [entry.value * (1 + 2e-7) for entry in legend.entries[:-1]]
    colours = [entry.colour for entry in legend.entries]
    drawn: list[object] = [axes.contourf(x, y, smooth, [-1, *breaks, 1e39], colors=colours, alpha=alpha, zorder=3)]
    if crossed := [value for value in breaks if smooth.min() < value < smooth.max()]:
        drawn.append(axes.contour(x, y, smooth, crossed, colors="#00000055", linewidths=0.2, zorder=3))
    return drawn


def _reasons(panel: Panel, layer: Layer, legend: Legend, values: Array, status: Array) -> list[tuple[Entry, Bools]]:
    """Return the classes that are painted cell by cell: categories, zero, and the reasons for having no value."""
    say = panel.results.say
    states = {c.value: Entry(c.value, c.colour, c.label(say)) for c in KINDS["status"].classes}
    if layer.categories:
        empty, painted = values == 0, [(entry, values == entry.value) for entry in legend.entries]
    else:
        empty, painted = np.isnan(values), [(legend.zero, values == 0)] if legend.zero else []
    code = np.where(empty, status, 0)
    solved = (code == SOLVED) | (code == INHERENT)
    if layer.kind.rests_on == "quotient":
        painted.append((Entry(0, "#f1e9f5", say("undefined")), solved))
    else:
        code[solved] = BELOW_FLOOR  # The place has a curve, so it is the reference motion that is missing.
    if layer.kind.rests_on == "reference":
        code[code == UNREACHABLE] = BELOW_FLOOR
    return painted + [(states[state], code == state) for state in (UNREACHABLE, BELOW_FLOOR, INVALID)]


def paint(axes: Axes, panel: Panel, layer: Layer, legend: Legend, basemap: Array | None) -> tuple[list[Entry], bool]:
    """Draw *layer* with its context. Return the cell-by-cell classes that occur, and whether any place lacks data."""
    results, (left, bottom, right, top) = panel.results, panel.extent
    extent, alpha = (left, right, bottom, top), 1.0 if basemap is None else 0.7
    axes.set(facecolor=SEA, xticks=[], yticks=[])
    _outline(axes, panel.countries, facecolor=LAND, edgecolor="#c2c2c2", linewidth=0.35, zorder=1)
    if basemap is not None:
        axes.imshow(basemap, extent=extent, zorder=1.5)
    clip = _outline(axes, panel.border, linewidth=0, zorder=2, **NO_DATA_STYLE)
    clip.set_visible(basemap is None)

    overview = results.area.grid.thinned(OVERVIEW)
    values, status = (results.store.overview(key, overview) for key in (layer.key, layer.status))
    reasons = _reasons(panel, layer, legend, values, status)
    which = np.select([cells for _, cells in reasons], list(range(2, len(reasons) + 2)), 0).astype(np.uint8)
    which[(which == 0) & ~np.isnan(values) & (not layer.categories)] = 1
    which = _at_pixels(panel, which, 0)
    palette = np.array([(0, 0, 0, 0)] * 2 + [to_rgba(entry.colour, alpha) for entry, _ in reasons]) * 255
    drawn = _contours(axes, panel, values, which == 1, legend, alpha) if np.any(which == 1) else []
    if np.any(which > 1):
        drawn.append(
            axes.imshow(
                palette.round().astype(np.uint8)[which],
                extent=extent,
                interpolation="nearest",
                interpolation_stage="rgba",
                zorder=4,
            )
        )
    for artist in drawn:
        artist.set_clip_path(clip)  # type: ignore[attr-defined]
    if basemap is not None and np.any(which == 0):
        x, y = (axis.reshape(which.shape) for axis in panel.pixels.centres(panel.pixels.whole))
        gaps = axes.contourf(x, y, which == 0, [0.5, 2], colors="white", hatches=[NO_DATA_STYLE["hatch"]], zorder=2)
        gaps.set(edgecolor=NO_DATA_STYLE["edgecolor"], linewidth=0)
        gaps.set_clip_path(clip)

    if len(panel.regions):
        _outline(
            axes, panel.regions, edgecolor="#4a4a4a", linewidth=0.3 if len(panel.regions) < 300 else 0.05, zorder=5
        )
    if results.area.border:
        _outline(axes, panel.border, edgecolor=INK, linewidth=0.6, zorder=7)
    else:
        _outline(axes, panel.countries, edgecolor="#4a4a4a", linewidth=0.4, zorder=7)
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="auto")
    seen = np.bincount(which[panel.inside], minlength=len(reasons) + 2)
    return [entry for (entry, _), count in zip(reasons, seen[2:], strict=True) if count], bool(seen[0])

"""What surrounds the data on a map: graticule, scale bar and north arrow."""

import math

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib_scalebar.scalebar import ScaleBar

from rtgis.cartography.figure import INK
from rtgis.cartography.maps.panels import Box, Panel, corner_box, free_corner
from rtgis.geo.crs import ELLIPSOID, WGS84, metres_per_unit, transform
from rtgis.text import Language

_LOCATIONS = {(0, 0): "lower left", (1, 0): "lower right", (1, 1): "upper right", (0, 1): "upper left"}


def graticule(axes: Axes, panel: Panel, translate: Language) -> None:
    """Draw meridians and parallels, and label them where they meet the bottom and the left edge."""
    west, south, east, north = panel.lon_lat_bounds
    left, bottom, right, top = panel.extent
    span = max(east - west, north - south)
    step = next((s for s in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30) if span / s <= 9), 60)
    edges = (shapely.LineString([(left, bottom), (right, bottom)]), shapely.LineString([(left, bottom), (left, top)]))
    spans = ((west, east), (south, north))
    for i, (axis, sides) in enumerate(((axes.xaxis, ("east", "west")), (axes.yaxis, ("north", "south")))):
        along = np.clip(
            np.linspace(spans[1 - i][0] - step, spans[1 - i][1] + step, 60), -360 if i else -89, 360 if i else 89
        )
        ticks = {}
        for value in np.arange(math.ceil(spans[i][0] / step), math.floor(spans[i][1] / step) + 1) * step:
            fixed = np.full_like(along, value)
            x, y = transform(*((along, fixed) if i else (fixed, along)), WGS84, panel.crs)
            line = np.column_stack([x, y])[np.isfinite(x + y)]
            axes.plot(*line.T, color="#7d8b96", linewidth=0.25, alpha=0.55, zorder=6)
            if len(line) > 1 and len(hits := shapely.get_coordinates(edges[i].intersection(shapely.LineString(line)))):
                angle = (value + 180) % 360 - 180
                side = f" {translate(sides[int(angle < 0)])}" if 1e-9 < abs(angle) < 180 else ""
                ticks[hits[0, i]] = f"{translate.number(round(abs(angle), 6), 5)}°{side}"
        axis.set_ticks(list(ticks), list(ticks.values()), fontsize=6, color="#555555")
    axes.tick_params(length=2, width=0.4, pad=1.5)
    axes.tick_params(axis="y", labelrotation=90)
    for label in axes.get_yticklabels():
        label.set_verticalalignment("center")


def _ground_metres(panel: Panel) -> float:
    """Return the length on the ground of one unit of the projection, across the middle of the panel."""
    (left, bottom), (width, height) = panel.extent[:2], panel.size
    x = left + width * np.array([0.495, 0.505])
    y = np.full(2, bottom + height / 2)
    metres = ELLIPSOID.line_length(*transform(x, y, panel.crs, WGS84)) / (x[1] - x[0])
    return float(metres) if math.isfinite(metres) else metres_per_unit(panel.crs)


def scale_bar(axes: Axes, panel: Panel, corner: tuple[int, int], size: float = 6.5) -> None:
    """Draw a scale bar in a corner. It holds in the middle of the panel."""
    bar = ScaleBar(
        _ground_metres(panel),
        location=_LOCATIONS[corner],
        length_fraction=0.22,
        width_fraction=0.006 / panel.box[3],
        box_alpha=0,
        color=INK,
        border_pad=0.5,
        sep=2,
        font_properties={"size": size},
        rotation="horizontal-only",
        scale_formatter=lambda value, unit: f"{1000 * value:g} km" if unit == "Mm" else f"{value:g} {unit}",
    )
    bar.set_zorder(12)
    axes.add_artist(bar)


def north_arrow(axes: Axes, panel: Panel, box: Box) -> None:
    """Draw an arrow that points north from where it stands."""
    share = np.array([box[0] + box[2] / 2, box[1] + 0.2 * box[3]])
    foot = panel.extent[:2] + share * panel.size
    lon, lat = transform(foot[:1], foot[1:], panel.crs, WGS84)
    way = np.concatenate(transform(lon, lat + 0.01, WGS84, panel.crs)) - foot
    way = (
        way / np.hypot(*way) * box[3] * panel.size[1]
        if np.isfinite(way).all()
        else np.array([0, box[3] * panel.size[1]])
    )
    axes.annotate(
        "",
        tuple(foot + 0.5 * way),
        tuple(foot),
        arrowprops={"arrowstyle": "-|>", "color": INK, "lw": 0.8, "shrinkA": 0, "shrinkB": 0},
        zorder=12,
    )
    axes.text(*(foot + 0.63 * way), "N", ha="center", va="center", fontsize=7.5, zorder=12)  # type: ignore[call-arg]


def place_furniture(panel: Panel, taken: list[Box]) -> tuple[tuple[int, int], Box, list[Box]]:
    """Return the scale bar's corner, the north arrow's box, and all boxes that are then taken."""
    corner = free_corner(panel, 0.26, 0.06, taken)
    taken = [*taken, corner_box(corner, 0.26, 0.06)]
    height = 0.09 * max(panel.size) / panel.size[1]
    arrow = corner_box(free_corner(panel, 0.07, height, taken, high=True), 0.07, height)
    return corner, arrow, [*taken, arrow]

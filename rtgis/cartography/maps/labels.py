"""The names of towns, placed so that they hide neither each other nor what the map is about."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextPath
from matplotlib.transforms import Affine2D

from rtgis.cartography.figure import INK, text_width
from rtgis.cartography.legend.classes import slight_motion
from rtgis.cartography.maps.panels import Box, Panel, boxes_meet
from rtgis.core.numerics import Bools
from rtgis.geo.crs import WGS84, transform
from rtgis.geo.places import Town

Point = tuple[float, float]
_SIZE = 6.5
_LINE = _SIZE + 2
_MAX_TOWNS = 22
_FIRST_TOWNS = 5  # So many of the largest, and of the largest where it matters, are named before the rest.
_TOWN_GAP = 26  # Points between two named towns.
_REACHES = (2.5, 9, 16, 24, 33)  # Points from a dot to its name. Beyond the first, a line joins them.
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1))
_WIDESPREAD = 1 / 3  # A name takes little from a class that has this share of the land.


@dataclass(frozen=True)
class Label:
    """A town's *dot*, and the *box* of the *lines* of its name, as shares of the panel. A *leader* ends at the box."""

    lines: list[str]
    dot: Point
    box: Box
    leader: Point | None


def what_matters(panel: Panel) -> Bools:
    """Return the pixels that names keep off: the design zones, and the highest values of the main layer."""
    results, land = panel.results, panel.inside
    found = np.zeros(land.shape, bool)
    for layer in results.layers.values():
        if layer.kind.notable_classes:
            cells = panel.read(layer.key)
            for value in layer.kind.notable_classes:
                pixels = panel.at_pixels(cells == value) & land
                found |= pixels & (np.count_nonzero(pixels) < _WIDESPREAD * np.count_nonzero(land))
    lead = results.lead
    floor = slight_motion(lead.hazard.imt, lead.motion) if lead.kind.is_shaking else 0
    highest = panel.read(lead.key) > max(results.statistics[lead.key].quantiles[95], floor)
    return np.asarray(found | (panel.at_pixels(highest) & land))


def _hides(box: Box, pixels: Bools) -> bool:
    (height, width), (left, bottom, across, up) = pixels.shape, box
    rows = slice(int((1 - bottom - up) * height), math.ceil((1 - bottom) * height))
    return bool(pixels[rows, int(left * width) : math.ceil((left + across) * width)].any())


def _candidates(name: str, dot: Point, point: Point) -> Iterator[Label]:
    """Yield the places for a name within the panel, nearest first. *point* is a point's share of the panel."""
    lines = textwrap.wrap(name, 14, break_long_words=False) if len(name) > 18 else [name]
    width = (max(text_width(line, _SIZE) for line in lines) + 2) * point[0]
    height = len(lines) * _LINE * point[1]
    for reach in _REACHES:
        for i, j in _DIRECTIONS:
            step = reach / math.hypot(i, j)
            end = (dot[0] + i * step * point[0], dot[1] + j * step * point[1])
            box = (end[0] + (i - 1) * width / 2, end[1] + (j - 1) * height / 2, width, height)
            if min(box[:2]) > 0.004 and max(box[0] + width, box[1] + height) < 0.996:
                yield Label(lines, dot, box, end if reach > _REACHES[0] else None)


def _room(label: Label, point: Point) -> list[Box]:
    """Return the boxes that a name and its leader take."""
    along = list(np.linspace(label.dot, label.leader, 8)[1:]) if label.leader else []
    return [label.box, *((u - point[0], v - point[1], 2 * point[0], 2 * point[1]) for u, v in along)]


def place_labels(panel: Panel, towns: list[Town], size: Point, taken: list[Box], keep_off: Bools) -> list[Label]:
    """Name the largest towns that have room, on a panel of this *size* in points."""
    x, y = transform(np.array([t.lon for t in towns]), np.array([t.lat for t in towns]), WGS84, panel.crs)
    shares = (np.column_stack([x, y]) - panel.extent[:2]) / panel.size
    labels: list[Label] = []
    boxes = list(taken)
    point = (1 / size[0], 1 / size[1])
    in_view = [(town, u, v) for town, (u, v) in zip(towns, shares.tolist(), strict=True) if 0 < u < 1 and 0 < v < 1]
    affected = [(town, u, v) for town, u, v in in_view if _hides((u, v, 1e-9, 1e-9), keep_off)]
    for town, u, v in dict.fromkeys([*in_view[:_FIRST_TOWNS], *affected[:_FIRST_TOWNS], *in_view]):
        if len(labels) >= max(int(_MAX_TOWNS * min(max(size) / 480, 1) ** 1.5), 1):
            break
        dot = (u - 3 * point[0], v - 3 * point[1], 6 * point[0], 6 * point[1])
        crowded = any(
            math.hypot((u - placed.dot[0]) * size[0], (v - placed.dot[1]) * size[1]) < _TOWN_GAP for placed in labels
        )
        if crowded or any(boxes_meet(dot, box) for box in boxes):
            continue
        for label in _candidates(town.name, (u, v), point):
            room = _room(label, point)
            if not _hides(label.box, keep_off) and not any(boxes_meet(needed, box) for needed in room for box in boxes):
                labels.append(label)
                boxes += [*room, dot]
                break
    return labels


@cache
def _letters(line: str) -> TextPath:
    """Return the outline of a line of text, in points from the middle of its baseline."""
    font = FontProperties(family="DejaVu Sans", size=_SIZE)
    return TextPath((-text_width(line, _SIZE) / 2, 0), line.replace("$", r"\$"), prop=font)


def draw_labels(axes: Axes, labels: list[Label]) -> None:
    """Draw towns with their names."""
    if not labels:
        return
    within = axes.transAxes
    leaders = [(label.dot, label.leader) for label in labels if label.leader]
    for colour, width in (("#ffffffaa", 1.0), (INK, 0.4)):
        axes.add_artist(LineCollection(leaders, colors=colour, linewidths=width, transform=within, zorder=9))
    dots = np.array([label.dot for label in labels])
    axes.plot(*dots.T, "o", ms=2.8, mfc=INK, mec="white", mew=0.4, transform=within, zorder=10)
    lines, feet = [], []
    for label in labels:
        left, bottom, width, height = label.box
        for number, line in enumerate(label.lines, 1):
            lines.append(line)
            feet.append((left + width / 2, bottom + height * (1 - (number - 0.24) / len(label.lines))))
    for line, (u, v) in zip(lines, feet, strict=True):
        axes.text(u, v, line, fontsize=_SIZE, ha="center", transform=within, zorder=11)
    # One collection of cached outlines is much quicker than a path effect on each name.
    halos = PathCollection([_letters(line) for line in lines], offsets=feet, offset_transform=within, zorder=10.5)
    halos.set(facecolor="white", edgecolor="white", linewidth=1.6, joinstyle="round")
    halos.set_transform(Affine2D().scale(1 / 72) + axes.figure.dpi_scale_trans)
    axes.add_artist(halos)

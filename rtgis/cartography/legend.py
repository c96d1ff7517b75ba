"""The classes and colours of a layer, which its PNG and its QGIS style share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rtgis.core.curves import INHERENT
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer
from rtgis.study.run.results import Results
from rtgis.study.run.statistics import Statistics
from rtgis.text import Language

_MOST_BREAKS = 8
_SERIES = ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))
_RATIOS = (
    (1.01, 1.02, 1.05, 1.1),
    (1.05, 1.1, 1.2, 1.4),
    (1.1, 1.25, 1.5, 2),
    (1.25, 1.5, 2, 4),
    (1.5, 2, 5, 10),
    (2, 5, 10, 20),
)


@dataclass(frozen=True)
class Entry:
    """A class: the values up to and including *value*, or for a categorical layer that value."""

    value: float
    colour: str
    label: str


@dataclass(frozen=True)
class Legend:
    """A layer's classes in rising order. *zero* is the class of exactly 0, where that means something."""

    heading: str
    entries: list[Entry]
    zero: Entry | None = None


def linear_breaks(low: float, high: float) -> list[float]:
    """Return round, evenly spaced breaks between *low* and *high*.

    >>> linear_breaks(0.85, 2.29)
    [1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2]
    """
    power = math.floor(math.log10((high - low) / (_MOST_BREAKS + 1)))
    step = next(s for m in (1, 2, 2.5, 5, 10, 20) if (high - low) / (s := m * 10.0**power) <= _MOST_BREAKS + 0.5)
    return [float(f"{n * step:.10g}") for n in range(math.floor(low / step) + 1, math.ceil(high / step))]


def geometric_breaks(low: float, high: float) -> list[float]:
    """Return round breaks in steps such as 1, 2, 5 between *low* and *high*.

    >>> geometric_breaks(0.04, 1.4)
    [0.05, 0.1, 0.2, 0.3, 0.5, 1.0]
    """
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for series in _SERIES:
        breaks = [value for power in powers for m in series if low < (value := float(f"{m}e{power}")) < high]
        if len(breaks) <= _MOST_BREAKS:
            break
    return breaks[-_MOST_BREAKS:]


def _ratio_breaks(low: float, high: float) -> list[float]:
    """Return breaks mirrored about 1. They span the middle 90 % of the cells, so that extremes wash nothing out."""
    ratios = next((steps for steps in _RATIOS if steps[-1] * 1.1 >= max(high, 1 / low)), _RATIOS[-1])
    below = [round(20 / r) / 20 if 1.1 <= r <= 4 else round(1 / r, 2) for r in reversed(ratios)]
    return [*below, 1.0, *map(float, ratios)]


def colours_of(name: str, positions: Sequence[float]) -> list[str]:
    """Return colours of one of Crameri's perceptually uniform scales."""
    from cmcrameri import cm
    from matplotlib.colors import to_hex

    return [to_hex(getattr(cm, name)(position)) for position in positions]


def _classes(layer: Layer, stats: Sequence[Statistics]) -> tuple[list[float], list[str]]:
    known = np.array(
        [one.positive_quantiles for one in stats if one.max > 0 and np.isfinite(one.positive_quantiles).all()]
    )
    if not len(known):
        return [], colours_of(layer.kind.colours, [0.2])
    least, low, high = known[:, 0].min(), known[:, 5].min(), known[:, 95].max()
    most = min(max(one.max for one in stats if one.max > 0), 30 * known[:, 99].max())
    if layer.kind.scale == "ratio":
        breaks = _ratio_breaks(low, high)
        colours = colours_of("vik", [0.1, 0.19, 0.28, 0.36, 0.44, 0.56, 0.64, 0.72, 0.81, 0.9])
        first, last = (int(np.searchsorted(breaks, value)) for value in (least, most))
        return breaks[first:last], colours[first : last + 1]
    if most < least * (1 + 1e-4):
        breaks = []
    elif layer.kind.scale == "auto" and most > 8 * known[:, 50].min():
        breaks = geometric_breaks(low, most)
    else:
        breaks = linear_breaks(least, min(most, 2 * known[:, 99].max()))
    return breaks, colours_of(layer.kind.colours, list(np.linspace(0.06, 0.84, len(breaks) + 1)))


def _labels(breaks: list[float], say: Language) -> list[str]:
    if breaks[0] >= 1e-3 and breaks[-1] < 1e9:
        decimals = next((d for d in range(8) if all(math.isclose(round(b, d), b, rel_tol=1e-9) for b in breaks)), 8)
        words = [say.fixed(value, decimals) for value in breaks]
    else:
        words = [say.number(value, 6) for value in breaks]
    return [f"≤ {words[0]}", *(f"{a} – {b}" for a, b in pairwise(words)), f"> {words[-1]}"]


def legend_of(results: Results, layers: Sequence[Layer]) -> Legend:
    """Return one legend for *layers*, which are of one kind."""
    layer, say, stats = layers[0], results.say, [results.statistics[one.key] for one in layers]
    unit = layer.shown_unit(say)
    heading = layer.heading(say) if layer.kind.short else unit or say("legend")
    if layer.categories:
        return Legend(heading, [Entry(c.value, c.colour, c.label(say)) for c in layer.categories])
    breaks, colours = _classes(layer, stats)
    scale, sign = (100, "\u00a0%") if layer.kind.percent else (1, "")
    ends = (np.fmin.reduce([one.min for one in stats]), np.fmax.reduce([one.max for one in stats]))
    whole_range = " – ".join(dict.fromkeys(say.number(end * scale) for end in ends))
    labels = [
        label + sign for label in (_labels([value * scale for value in breaks], say) if breaks else [whole_range])
    ]
    entries = [Entry(*entry) for entry in zip([*breaks, math.inf], colours, labels, strict=True)]
    if layer.kind.zero and any(one.min == 0 for one in stats):
        colour = next(c.colour for c in KINDS["status"].classes if c.value == INHERENT)
        return Legend(
            heading,
            entries if any(one.max > 0 for one in stats) else [],
            Entry(0, colour, f"0: {say(layer.kind.zero)}"),
        )
    return Legend(heading, entries)

"""The legend of a layer, which its PNG, its QGIS style and the web map share, as do layers of the same quantity."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rtgis.cartography.legend import classes
from rtgis.cartography.legend.classes import Spread
from rtgis.core.curves import INHERENT
from rtgis.errors import InputError, suggest
from rtgis.results import Layer, Results
from rtgis.study.layers.kinds import KINDS
from rtgis.study.settings.output import MAIN_LAYER
from rtgis.text import Language

# A hair above each break, so that a value stored as exactly that break falls into the class that includes it.
INCLUSIVE = 1 + 2e-7


@dataclass(frozen=True)
class Entry:
    """A class: the values up to and including *value*, or for a categorical layer that value.

    In print it also has the pattern *hatch*, where its grey alone would not tell it from the others.
    """

    value: float
    colour: str
    label: str
    hatch: str = ""


@dataclass(frozen=True)
class Legend:
    """A layer's classes in rising order. *zero* is the class of exactly 0, where that means something."""

    heading: str
    entries: list[Entry]
    zero: Entry | None = None


def constant_value(results: Results, layer: Layer) -> float | None:
    """Return the value of a continuous layer that has the same one wherever it has any."""
    stats = results.statistics[layer.key]
    return stats.median if not layer.categories and stats.max - stats.min <= 1e-4 * abs(stats.max) else None


def _named(results: Results, name: str) -> list[Layer]:
    """Return the layers that a name in the setting `breaks` stands for."""
    continuous = [layer for layer in results.layers.values() if not layer.categories]
    lead = results.lead
    if name == MAIN_LAYER:
        return [layer for layer in continuous if layer.kind is lead.kind and layer.motion == lead.motion]
    found = [layer for layer in continuous if name in (layer.key, layer.kind.name)]
    if not found:
        hint = suggest(name, list(dict.fromkeys(layer.kind.name for layer in continuous)))
        raise InputError(f"breaks: the study has no layer '{name}' whose classes can be set. {hint}")
    return found


def chosen_breaks(results: Results) -> dict[object, list[float]]:
    """Return the user's breaks by quantity, as the values are stored. Those for one folder's layer come first."""
    chosen: dict[object, tuple[str, list[float]]] = {}
    for name, limits in sorted((results.settings.breaks or {}).items(), key=lambda item: "/" in item[0]):
        for layer in _named(results, name):
            breaks = [limit / 100 if layer.kind.percent else limit for limit in limits]
            other, earlier = chosen.get(layer.quantity, (name, breaks))
            if earlier != breaks and ("/" in other) == ("/" in name):
                raise InputError(f"breaks: '{other}' and '{name}' share their classes. Give the breaks of only one.")
            chosen[layer.quantity] = name, breaks
    return {quantity: breaks for quantity, (_, breaks) in chosen.items()}


def _classes(results: Results, layer: Layer, alike: Sequence[Layer]) -> tuple[list[float], list[str]]:
    """Return the breaks and the colours that suit all the layers that are *alike*."""
    kind = layer.kind
    spread = Spread.of([results.statistics[other.key] for other in alike])
    breaks = chosen_breaks(results).get(layer.quantity, [])
    free = spread if spread and not spread.is_flat and not breaks else None
    if kind.is_shaking:
        slight = classes.slight_motion(layer.hazard.imt, layer.motion)
        breaks = classes.motion_breaks(free, slight) if free else breaks
        return breaks, classes.motion_colours(breaks, spread, slight)
    if kind.scale == "ratio":
        breaks = classes.ratio_breaks(free) if free else breaks
        return breaks, classes.ratio_colours(breaks, spread)
    breaks = classes.plain_breaks(free, linear=kind.scale == "linear") if free else breaks
    return breaks, classes.plain_colours(kind.colours, breaks)


def _labels(breaks: list[float], translate: Language) -> list[str]:
    if breaks[0] >= 1e-3 and breaks[-1] < 1e9:
        decimals = next((d for d in range(8) if all(math.isclose(round(b, d), b, rel_tol=1e-9) for b in breaks)), 8)
        words = [translate.fixed(value, decimals) for value in breaks]
    else:
        words = [translate.number(value, 6) for value in breaks]
    return [f"≤ {words[0]}", *(f"{a} – {b}" for a, b in pairwise(words)), f"> {words[-1]}"]


def _entries(results: Results, layer: Layer) -> list[Entry]:
    translate = results.translate
    alike = [other for other in results.layers.values() if other.quantity == layer.quantity]
    breaks, colours = _classes(results, layer, alike)
    scale, sign = (100, "\u00a0%") if layer.kind.percent else (1, "")
    stats = [results.statistics[other.key] for other in alike]
    ends = (np.fmin.reduce([other.min for other in stats]), np.fmax.reduce([other.max for other in stats]))
    whole_range = " – ".join(dict.fromkeys(translate.number(end * scale) for end in ends))
    labels = _labels([value * scale for value in breaks], translate) if breaks else [whole_range]
    return [
        Entry(top, colour, label + sign, "---" if layer.kind.scale == "ratio" and top <= 1 else "")
        for top, colour, label in zip([*breaks, math.inf], colours, labels, strict=True)
    ]


def _heading(translate: Language, layers: Sequence[Layer]) -> str:
    layer = layers[0]
    unit = layers[0].shown_unit(translate)
    if any(other.kind is not layer.kind for other in layers):
        return f"{layer.hazard.imt or translate('ground_motion')} ({unit})"
    return layer.heading(translate)


def legend_of(results: Results, layers: Sequence[Layer]) -> Legend:
    """Return one legend for *layers*, which are of one quantity. All of that quantity get the same classes."""
    layer, translate = layers[0], results.translate
    assert all(other.quantity == layer.quantity for other in layers), "These layers share no legend."
    heading = _heading(translate, layers)
    if layer.categories:
        occurring = {value for other in layers for value in results.statistics[other.key].counts}
        listed = [c for c in layer.categories if c.value in occurring or c.value not in layer.kind.rare_classes]
        return Legend(heading, [Entry(c.value, c.colour, c.label(translate)) for c in listed])
    entries = _entries(results, layer)
    meaning = next(
        (other.kind.zero for other in layers if other.kind.zero and results.statistics[other.key].min == 0), None
    )
    if meaning is None:
        return Legend(heading, entries)
    colour = next(c.colour for c in KINDS["status"].classes if c.value == INHERENT)
    has_positive = any(results.statistics[other.key].max > 0 for other in layers)
    return Legend(heading, entries if has_positive else [], Entry(0, colour, f"0: {translate(meaning)}", "..."))

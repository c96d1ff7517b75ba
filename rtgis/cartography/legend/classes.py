"""Where the classes of continuous layers end, and their colours."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rtgis.cartography.legend.colours import shades_of
from rtgis.core.spectra import Spectrum
from rtgis.core.units import Unit
from rtgis.results import Statistics

_MAX_BREAKS = 8
_SERIES = ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))
_RATIOS = (
    (1.01, 1.02, 1.05, 1.1),
    (1.05, 1.1, 1.2, 1.4),
    (1.1, 1.25, 1.5, 2),
    (1.25, 1.5, 2, 4),
    (1.5, 2, 5, 10),
    (2, 5, 10, 20),
)
# In m/s². Codes begin to require design about here: Eurocode 8 from 0.04 g, and Germany from 0.5 m/s².
SLIGHT_PGA = 0.5
_STRONG = 12  # So many times the slight motion gets the darkest colour.
# Lightness, as CIE L*.
_PALE, _MODERATE, _DARKEST, _STEP = (98.0, 92.0, 86.0), 77.0, 26.0, 10.0


@dataclass(frozen=True)
class Spread:
    """The positive values of some layers. *low* and *high* enclose 90 % of each, and *max* leaves outliers aside."""

    min: float
    low: float
    median: float
    high: float
    p99: float
    max: float

    @classmethod
    def of(cls, statistics: Sequence[Statistics]) -> Self | None:
        """Return the spread of all the layers together, or None if they have no positive value."""
        known = [layer for layer in statistics if layer.max > 0 and np.isfinite(layer.positive_quantiles).all()]
        if not known:
            return None
        quantiles = np.array([layer.positive_quantiles for layer in known])
        lower = quantiles.min(axis=0).tolist()
        upper = quantiles.max(axis=0).tolist()
        highest = min(max(layer.max for layer in known), 30 * upper[99])
        return cls(lower[0], lower[5], lower[50], upper[95], upper[99], highest)

    @property
    def is_flat(self) -> bool:
        """Whether the values differ by no more than rounding."""
        return self.max < self.min * (1 + 1e-4)


def linear_breaks(low: float, high: float, max_count: int = _MAX_BREAKS) -> list[float]:
    """Return at most *max_count* round, evenly spaced breaks between *low* and *high*.

    >>> linear_breaks(0.85, 2.29)
    [1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.2]
    """
    power = math.floor(math.log10((high - low) / (max_count + 1)))
    for step in (m * 10.0**power for m in (1, 2, 2.5, 5, 10, 20)):
        multiples = range(math.floor(low / step) + 1, math.ceil(high / step))
        if len(multiples) <= max_count:
            break
    return [float(f"{n * step:.10g}") for n in multiples]


def _round_numbers(series: Sequence[float], low: float, high: float) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [value for power in powers for m in series if low < (value := float(f"{m}e{power}")) < high]


def geometric_breaks(low: float, high: float, max_count: int = _MAX_BREAKS) -> list[float]:
    """Return at most *max_count* round breaks in steps such as 1, 2, 5 between *low* and *high*.

    >>> geometric_breaks(0.04, 1.4)
    [0.05, 0.1, 0.2, 0.3, 0.5, 1.0]
    """
    choices = [_round_numbers(series, low, high) for series in _SERIES]
    return next((breaks for breaks in choices if len(breaks) <= max_count), choices[-1][-max_count:])


def plain_breaks(spread: Spread, *, linear: bool) -> list[float]:
    """Return even breaks or, for a wide range that need not be *linear*, growing ones."""
    if not linear and spread.max > 8 * spread.median:
        return geometric_breaks(spread.low, spread.max)
    return linear_breaks(spread.min, min(spread.max, 2 * spread.p99))


def plain_colours(scale: str, breaks: Sequence[float]) -> list[str]:
    """Return colours of a sequential *scale*, from light to dark in even steps."""
    return shades_of(scale, np.linspace(94, max(94 - 18 * len(breaks), 22), len(breaks) + 1))


def ratio_breaks(spread: Spread) -> list[float]:
    """Return breaks mirrored about 1. They span the middle 90 % of the cells, so that extremes wash nothing out."""
    ratios = next((steps for steps in _RATIOS if steps[-1] * 1.1 >= max(spread.high, 1 / spread.low)), _RATIOS[-1])
    below = [round(20 / r) / 20 if 1.1 <= r <= 4 else round(1 / r, 2) for r in reversed(ratios)]
    return [value for value in (*below, 1.0, *map(float, ratios)) if spread.min <= value < spread.max]


def ratio_colours(breaks: Sequence[float], spread: Spread | None) -> list[str]:
    """Return blues up to 1 and oranges above. The two sides take turns in lightness, so that no two greys are alike."""
    below = sum(value <= 1 for value in breaks) + (spread is not None and max([spread.max, *breaks]) <= 1)
    above = len(breaks) + 1 - below
    step = min(14, 64 / max(below - 0.5, above - 1, 1))
    blues = shades_of("Blues", 95 - step * (np.arange(below) + 0.5))
    return [*reversed(blues), *shades_of("Oranges", 95 - step * np.arange(above))]


def slight_motion(imt: str | None, unit: Unit) -> float:
    """Return the round value in *unit* up to which a measure is drawn pale.

    It is what goes with `SLIGHT_PGA` in Eurocode 8's spectrum of type 2 on rock, the lower of the two at long periods.

    >>> from rtgis.core.units import UNITS
    >>> [slight_motion(imt, UNITS["g"]) for imt in ("PGA", "SA(0.2)", "SA(1.0)")]
    [0.05, 0.1, 0.02]
    """
    spectrum = Spectrum.eurocode8(SLIGHT_PGA, spectrum_type=2)
    stated = re.search(r"\(([\d.]+)\)", imt or "")
    # Without a period, a peak velocity is read where the spectrum's is constant, and likewise a peak displacement.
    period = float(stated[1]) if stated else {"m/s": spectrum.tc, "m": spectrum.td}.get(unit.si, 0.0)
    value = float(spectrum(period)) * (period / (2 * math.pi)) ** {"m/s": 1, "m": 2}.get(unit.si, 0)
    value /= (2.5 if period and not stated else 1) * unit.factor
    return _round_numbers((1, 2, 5), value / 10, value * 1.01)[-1]


def motion_breaks(spread: Spread, slight: float) -> list[float]:
    """Return up to three classes for motions that are *slight*, and up to six for the stronger ones."""
    if spread.max <= slight:
        return _round_numbers((1, 2, 5), spread.min, spread.max)[-2:]
    start = max(spread.min, slight)
    stronger = geometric_breaks(start, spread.max, 5) if spread.max > 3 * start else []
    stronger = stronger or linear_breaks(start, spread.max, 5 if spread.min > slight else 3)
    return [*_round_numbers((1, 2, 5), spread.min, slight * 1.01)[-3:], *stronger]


def motion_colours(breaks: Sequence[float], spread: Spread | None, slight: float) -> list[str]:
    """Return pale colours for the classes that end at a *slight* motion. The others darken with the motion itself."""
    smallest, largest = (spread.min, spread.max) if spread else (0.0, 0.0)
    tops = [*breaks, max([largest, *breaks]) * (1.001 if breaks else 1)]
    pale = sum(top <= slight * (1 + 1e-6) for top in tops)
    lightness = list(np.linspace(_PALE[0], _PALE[-1], max(pale, len(_PALE)))[:pale])
    if stronger := len(tops) - pale:
        lowest = breaks[pale - 1] if pale else min(smallest, tops[0])
        strength = np.log(np.maximum([lowest, tops[-1]], slight) / slight)
        first, last = np.interp(strength, (0, math.log(_STRONG)), (_MODERATE, _DARKEST))
        needed = _STEP * (stronger - 1)
        last = max(min(last, first - needed), _DARKEST)
        lightness += list(np.linspace(min(max(first, last + needed), _MODERATE), last, stronger))
    return shades_of("OrRd", lightness)

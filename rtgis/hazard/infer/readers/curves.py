"""Series from the formats that give whole curves, each with its site."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.geo.places import Points
from rtgis.hazard.load.blocks import degrees
from rtgis.hazard.metadata import Meaning
from rtgis.hazard.series import Series


@dataclass(frozen=True)
class SiteCurve:
    """The rates or probabilities of exceeding some levels at one site."""

    meaning: Meaning
    lon: float
    lat: float
    levels: tuple[float, ...]
    values: Sequence[float]


def level_series(meaning: Meaning, levels: Sequence[float], points: Points, values: Floats) -> list[Series]:
    """Return a series for each level, from *values* of (sites, levels). Raise ValueError if they do not fit."""
    if not all(isinstance(level, int | float) and 0 <= level < np.inf for level in levels):
        raise ValueError("a level is no number")
    if values.shape != (len(points), len(levels)):
        raise ValueError("a site has too few or too many values")
    name = " ".join(filter(None, (meaning.imt, meaning.statistic)))
    return [
        Series(f"{name} {level:g}".strip(), replace(meaning, level=level), points, column.copy)
        for level, column in zip(levels, values.T, strict=True)
    ]


def series_of(curves: Iterable[SiteCurve]) -> list[Series]:
    """Return the series of single curves. Those of one meaning and the same levels are joined."""
    groups: dict[tuple[Meaning, tuple[float, ...]], list[SiteCurve]] = {}
    for curve in curves:
        groups.setdefault((curve.meaning, curve.levels), []).append(curve)
    series = []
    for (meaning, levels), members in groups.items():
        points = degrees(np.array([one.lon for one in members], float), np.array([one.lat for one in members], float))
        series += level_series(meaning, levels, points, np.array([one.values for one in members], float))
    return series


def at_oscillator(period: float) -> Meaning:
    """Return the measure that programs from the United States mean by a period: 0 is PGA, and −1 is PGV."""
    return Meaning.of_imt("PGV" if period == -1 else "PGA" if period == 0 else f"SA({period})")

"""The statistics of a layer, gathered window by window."""

import math
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from rtgis.core.numerics import Array, Floats
from rtgis.geo.grid import Window

_SAMPLE = 1_000_000  # Percentiles are exact up to so many cells, and come from an even selection beyond.
_LOT = 20_000
_PERCENTS = np.arange(101)


@dataclass
class Statistics:
    """A layer's values over the cells that have one; every cell counts alike. *counts* are per class."""

    count: int = 0
    min: float = np.nan
    max: float = np.nan
    mean: float = np.nan
    std: float = np.nan
    counts: Counter[int] = field(default_factory=Counter)
    quantiles: Floats = field(default_factory=lambda: np.full(101, np.nan))
    positive_quantiles: Floats = field(default_factory=lambda: np.full(101, np.nan))

    @property
    def median(self) -> float:
        """The median."""
        return float(self.quantiles[50])


def _percentiles(ordered: Floats) -> Floats:
    """Return the percentiles of values that are in order already, which np.percentile would select anew."""
    if not ordered.size:
        return np.full(len(_PERCENTS), np.nan)
    return np.asarray(np.interp(_PERCENTS / 100 * (len(ordered) - 1), np.arange(len(ordered)), ordered))


class Tally:
    """Takes the windows of a layer of so many *cells*. Bytes are classes, and are counted."""

    def __init__(self, cells: int) -> None:
        self._stride = math.ceil(math.sqrt(cells / _SAMPLE))
        self._counts = Counter[int]()
        self._selection: list[Array] = []
        self._windows: list[tuple[float, ...]] = []  # The count, mean, variance, minimum and maximum of each.

    def thinned(self, window: Window, values: Array) -> Array:
        """Return those *values* of a window that belong to the even selection."""
        return values[-window.row % self._stride :: self._stride, -window.col % self._stride :: self._stride]

    def add(self, window: Window, values: Array) -> None:
        """Take the *values* of a window."""
        if values.dtype == np.uint8:
            self._counts.update({code: int(count) for code, count in enumerate(np.bincount(values.ravel())) if count})
            return
        thin = self.thinned(window, values)
        self._selection.append(thin[~np.isnan(thin)])
        known = values[~np.isnan(values)].astype(float)
        if known.size:
            self._windows.append((known.size, known.mean(), known.var(), known.min(), known.max()))

    def statistics(self) -> Statistics:
        """Return the statistics of all that was taken."""
        if not self._windows:
            return Statistics(count=self._counts.total() - self._counts[0], counts=self._counts)
        sizes, means, variances, minima, maxima = np.array(self._windows).T
        mean = float(np.average(means, weights=sizes))
        selection = np.sort(np.concatenate(self._selection)).astype(float)
        if not selection.size:
            selection = np.array([minima.min(), maxima.max()])
        return Statistics(
            count=int(sizes.sum()),
            min=float(minima.min()),
            max=float(maxima.max()),
            mean=mean,
            std=float(np.sqrt(np.average(variances + (means - mean) ** 2, weights=sizes))),
            quantiles=_percentiles(selection),
            positive_quantiles=_percentiles(selection[selection > 0]),
        )


class WeightedTally:
    """Takes values with weights, such as the people who live with each. Percentiles are those of the weight."""

    def __init__(self) -> None:
        self.weight = 0.0
        self._lots: list[tuple[float, ...]] = []  # The weight, mean, variance, minimum and maximum of each.
        self._values: list[Floats] = []
        self._weights: list[Floats] = []

    def add(self, values: Array, weights: Floats) -> None:
        """Take some *values*. Those that are NaN, or have no weight, do not count."""
        kept = ~np.isnan(values) & (weights > 0)
        if not kept.any():
            return
        values, alike = np.unique(values[kept].astype(float), return_inverse=True)
        weights = np.bincount(alike, weights[kept]).astype(float)
        mean = np.average(values, weights=weights)
        variance = np.average((values - mean) ** 2, weights=weights)
        self._lots.append((weights.sum(), mean, variance, values[0], values[-1]))
        self.weight += weights.sum()
        starts = np.arange(0, len(values), math.ceil(len(values) / _LOT))  # Beyond so many, neighbours are pooled.
        self._values.append(np.add.reduceat(values * weights, starts) / np.add.reduceat(weights, starts))
        self._weights.append(np.add.reduceat(weights, starts))

    def statistics(self, count: int) -> Statistics:
        """Return the statistics of all that was taken, which lay in so many cells."""
        weights, means, variances, minima, maxima = np.array(self._lots).T
        mean = float(np.average(means, weights=weights))
        values, each = np.concatenate(self._values), np.concatenate(self._weights)
        return Statistics(
            count=count,
            min=float(minima.min()),
            max=float(maxima.max()),
            mean=mean,
            std=float(np.sqrt(np.average(variances + (means - mean) ** 2, weights=weights))),
            quantiles=np.percentile(values, _PERCENTS, weights=each, method="inverted_cdf"),
        )

"""Hazard curves: points joined by straight lines in log-log space."""

import importlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import ModuleType

import numpy as np

from rtgis.core.curves import numpy_kernels
from rtgis.core.curves.rules import NEGATIVE, NOISE
from rtgis.core.engine import compiles
from rtgis.core.numerics import Array, Codes, Floats


@dataclass(frozen=True)
class Curves:
    """The hazard curves of many sites.

    Both arrays are (sites, points), or (1, points) where all sites share them, with levels in SI rising along a row and
    annual rates falling. NaN is a missing point, and an infinite rate is a probability of 1. With *fixed_levels*, the
    source gave rates at set levels, so a rate above a curve's first is below the dataset's floor.

    A *curved* tail follows the parabola through the last three points. *data_end* is the level at which each site's
    data ends, for curves whose later points were computed from an extrapolation.
    """

    levels: Floats
    rates: Floats
    fixed_levels: bool = False
    curved: bool = False
    data_end: Floats | None = None

    def __len__(self) -> int:
        return len(self.rates) if len(self.levels) == 1 else len(self.levels)

    def __getitem__(self, rows: slice | Array) -> "Curves":
        count = len(self)
        levels, rates = (a[rows] if len(a) == count else a for a in (self.levels, self.rates))
        data_end = None if self.data_end is None else self.data_end[rows]
        return replace(self, levels=levels, rates=rates, data_end=data_end)

    @property
    def size(self) -> int:
        """The number of points of all the curves."""
        return len(self) * int(self.levels.shape[1])

    def _kernels(self, further: int = 0) -> ModuleType:
        """Return the form of the kernels that suits the curves, with so many *further* points each."""
        is_large = compiles(self.size + len(self) * further)
        return importlib.import_module("rtgis.core.curves.numba_kernels") if is_large else numpy_kernels

    @cached_property
    def logs(self) -> tuple[Floats, Floats, bool]:
        """The logarithms of levels and rates, and the kind of tail, as the kernels take them."""
        return _log(self.levels), _log(self.rates), self.curved

    def scaled(self, factor: float | Floats) -> "Curves":
        """Return the curves stretched along the intensity axis, by one factor or one per site."""
        data_end = None if self.data_end is None else self.data_end * factor
        return replace(self, levels=self.levels * np.reshape(factor, (-1, 1)), data_end=data_end)

    def last_levels(self) -> Floats:
        """Return the level at which each curve's data ends."""
        if self.data_end is not None:
            return self.data_end
        return np.asarray(np.fmax.reduce(np.where(self.rates > 0, self.levels, np.nan), axis=1))

    def curvatures(self) -> Floats:
        """Return each curved tail's k2, in ln H = … − k2·ln²x. It is 0 where the tail stays straight, NaN for none."""
        curvatures = np.full(len(self), np.nan)
        self._kernels().curvatures(*self.logs, curvatures)
        return curvatures

    def levels_of(self, rates: Floats) -> Floats:
        """Return the levels at *rates* of (sites, points), extended both ways. They are 0 where a curve is lower."""
        ln_levels = np.full((len(self), rates.shape[1]), np.nan)
        with np.errstate(all="ignore"):
            self._kernels().ln_levels_of(*self.logs, np.log(np.ascontiguousarray(rates)), ln_levels)
            return np.asarray(np.exp(ln_levels))

    def levels_at(self, periods: Sequence[float]) -> tuple[Floats, Codes]:
        """Return the levels at these return periods as (periods, sites), and each curve's status.

        A level is NaN below the floor. The status is SOLVED for every curve that can be integrated.

        >>> curve = Curves(np.array([[1.0, 4.0]]), np.array([[1 / 100, 1 / 1600]]))
        >>> curve.levels_at([400])[0].round(12)
        array([[2.]])
        """
        levels = np.empty((len(periods), len(self)))
        status = np.empty(len(self), np.uint8)
        self._kernels().levels_at(*self.logs, -np.log(np.array(periods, float)), self.fixed_levels, levels, status)
        with np.errstate(over="ignore"):
            return np.exp(levels), status

    def rates_at(self, levels: Floats) -> Floats:
        """Return the annual rates of exceeding the rising *levels*, as (sites, levels)."""
        rates = np.full((len(self), len(levels)), np.nan)
        self._kernels(len(levels)).ln_rates_at(*self.logs, np.log(levels), rates)
        return np.asarray(np.exp(np.minimum(rates, 600)))

    def rate_sums(self, levels: Floats, weights: Floats) -> Floats:
        """Return the sums of the rates at the rising *levels*, as (sites, sums), for *weights* of (sums, levels)."""
        sums = np.full((len(self), len(weights)), np.nan)
        self._kernels(len(levels)).rate_sums(*self.logs, np.log(levels), weights, sums)
        return sums


def _log(values: Floats) -> Floats:
    """Return the logarithms of levels or rates, with `NEGATIVE` for that of a negative number."""
    values = np.ascontiguousarray(values, np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(values)
    if np.fmin.reduce(values, axis=None, initial=0) < 0:
        logs[values < 0] = NEGATIVE
    return logs


def power_law(x1: Floats, x2: Floats, periods: tuple[float, float]) -> tuple[Floats, Floats]:
    """Return k0 and k1 of H = k0·x^−k1 through the levels *x1* and *x2* at two return periods."""
    with np.errstate(all="ignore"):
        ratio = np.log(x2 / x1)
        k1 = np.where(ratio > NOISE, math.log(periods[1] / periods[0]) / ratio, np.nan)
        return np.exp(k1 * np.log(x1)) / periods[0], k1

"""Hazard curves: points joined by straight lines in log-log space, and the rules for their ends.

docs/methods.md states the rules; `normalise` is the one place that applies them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from rtgis.core.numerics import Array, Codes, Floats, compiled, inlined


class Status(IntEnum):
    """What became of a cell or site."""

    NO_DATA = 0
    SOLVED = 1
    INHERENT = 2
    UNREACHABLE = 3
    BELOW_FLOOR = 4
    INVALID = 5


NO_DATA, SOLVED, INHERENT, UNREACHABLE, BELOW_FLOOR, INVALID = (int(status) for status in Status)
NOISE = 1e-6  # Relative differences below this are single-precision noise.
_NEGATIVE = 1e300  # Stands for the logarithm of a negative number, since NaN means "missing".
MOST_BEND = 2.0  # No mix of lognormal motions with a log deviation of 0.5 or more bends a curve further.
_LEAST_BEND = 1e-4  # Rounding to single precision bends a power law by less.
_SAME_PERIOD = 2e-3  # 10 % in 50 years is 474.6 years, and is meant as 475.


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

    def logs(self) -> tuple[Floats, Floats, bool]:
        """Return the logarithms of levels and rates, and the kind of tail, as the compiled kernels take them."""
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

    def bends(self) -> Floats:
        """Return each curved tail's k2, in ln H = … − k2·ln²x. It is 0 where the tail stays straight, NaN for none."""
        bends = np.full(len(self), np.nan)
        _bends(*self.logs(), bends)
        return bends

    def levels_of(self, rates: Floats) -> Floats:
        """Return the levels at *rates* of (sites, points), extended both ways. They are 0 where a curve is lower."""
        ln_levels = np.full((len(self), rates.shape[1]), np.nan)
        with np.errstate(all="ignore"):
            _ln_levels_of(*self.logs(), np.log(np.ascontiguousarray(rates)), ln_levels)
            return np.asarray(np.exp(ln_levels))

    def levels_at(self, periods: Sequence[float]) -> tuple[Floats, Codes]:
        """Return the levels at these return periods as (periods, sites), and each curve's status.

        A level is NaN below the floor. The status is SOLVED for every curve that can be integrated.

        >>> curve = Curves(np.array([[1.0, 4.0]]), np.array([[1 / 100, 1 / 1600]]))
        >>> curve.levels_at([400])[0].round(12)
        array([[2.]])
        """
        levels, status = np.empty((len(periods), len(self))), np.empty(len(self), np.uint8)
        _levels_at(*self.logs(), -np.log(np.array(periods, float)), self.fixed_levels, levels, status)
        with np.errstate(over="ignore"):
            return np.exp(levels), status

    def rates_at(self, levels: Floats) -> Floats:
        """Return the annual rates of exceeding the rising *levels*, as (sites, levels)."""
        rates = np.full((len(self), len(levels)), np.nan)
        _ln_rates_at(*self.logs(), np.log(levels), rates)
        return np.asarray(np.exp(np.minimum(rates, 600)))


def _log(values: Floats) -> Floats:
    values = np.ascontiguousarray(values, np.float64)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(values)
    _mark_negative(values.ravel(), logs.ravel())
    return logs


@compiled
def _mark_negative(values: Floats, logs: Floats) -> None:
    for i in range(len(values)):
        logs[i] = _NEGATIVE if values[i] < 0 else logs[i]


def power_law(x1: Floats, x2: Floats, periods: tuple[float, float]) -> tuple[Floats, Floats]:
    """Return k0 and k1 of H = k0·x^−k1 through the levels *x1* and *x2* at two return periods."""
    with np.errstate(all="ignore"):
        ratio = np.log(x2 / x1)
        k1 = np.where(ratio > NOISE, math.log(periods[1] / periods[0]) / ratio, np.nan)
        return np.exp(k1 * np.log(x1)) / periods[0], k1


# Rows of a normalised curve. Knot j is (ln level U, ln rate H). Segment j ends at knot j, has the slope −K, and has
# the weight W = 0 where it holds no hazard: on a vertical step, and beyond a zero rate. The tail is the segment
# after the last knot: K is its slope at that knot, and BEND holds its k2.
U, H, K, W, BEND = range(5)


@compiled
def workspace(points: int) -> Floats:
    """Return room for one normalised curve of so many points."""
    return np.zeros((5, points + 2))


@inlined
def _bend_tail(work: Floats, n: int) -> None:
    """Continue a curve of *n* knots along the parabola through the last three, if that bends down."""
    if n < 3 or not (work[K, n - 1] > 0 and work[K, n - 2] > 0):
        return
    bend = min((work[K, n - 1] - work[K, n - 2]) / (work[U, n - 1] - work[U, n - 3]), MOST_BEND)
    if bend > _LEAST_BEND:
        work[BEND, 0] = bend
        work[K, n] += bend * (work[U, n - 1] - work[U, n - 2])


@inlined
def normalise(
    ln_levels: Floats, ln_rates: Floats, curved: bool, site: int, work: Floats
) -> tuple[int, int, int, float]:
    """Write one site's curve into *work*.

    Return its status, the indexes of its last knot and of its last positive data point, and the ln rate of its rarest
    zero level (inf if it has none, and NaN if the curve starts at a probability of 1).
    """
    level_row, rate_row = min(site, len(ln_levels) - 1), min(site, len(ln_rates) - 1)
    n, floor, zero_from = 0, math.inf, math.inf
    first_slope = last_slope = previous_u = previous_h = 0.0
    for j in range(ln_levels.shape[1]):
        u, h = ln_levels[level_row, j], ln_rates[rate_row, j]
        if not abs(u) + abs(h) < _NEGATIVE:
            if math.isnan(u) or math.isnan(h):
                continue
            if u >= _NEGATIVE or h == _NEGATIVE or (n > 0 and (h == math.inf or u == -math.inf)):
                return INVALID, -1, -1, floor
            if h == math.inf:
                floor = math.nan
            elif u == -math.inf:
                floor = h
            else:
                zero_from = min(zero_from, u)
            continue
        if zero_from < math.inf:
            return INVALID, -1, -1, floor
        if n > 0:
            run, drop = u - previous_u, previous_h - h
            if run > NOISE and drop > NOISE:
                last_slope = drop / run
                first_slope = first_slope if first_slope > 0 else last_slope
                work[K, n], work[W, n] = last_slope, 1.0
            elif run < -NOISE or drop < -NOISE:
                return INVALID, -1, -1, floor
            elif run > NOISE:
                h, work[K, n], work[W, n] = previous_h, 0.0, 1.0
            else:
                u, work[K, n], work[W, n] = previous_u, 0.0, 0.0
        work[U, n], work[H, n], previous_u, previous_h = u, h, u, h
        n += 1
    if n < 2:
        status = INVALID if math.isnan(floor) else BELOW_FLOOR if min(floor, zero_from) < math.inf else NO_DATA
        return status, n - 1, n - 1, floor
    if zero_from < previous_u or previous_u == work[U, 0] or (last_slope == 0 and zero_from == math.inf):
        return INVALID, -1, -1, floor
    work[K, 0], work[W, 0], work[K, n], work[W, n] = first_slope, 1.0, last_slope, 1.0
    work[BEND, 0] = 0.0
    if zero_from == math.inf:
        if curved:
            _bend_tail(work, n)
        return SOLVED, n - 1, n - 1, floor
    work[U, n], work[H, n] = zero_from, previous_h - last_slope * (zero_from - previous_u)
    work[K, n + 1], work[W, n + 1] = 0.0, 0.0
    return SOLVED, n, n - 1, floor


@inlined
def level_on(work: Floats, last: int, ln_rate: float) -> float:
    """Return the highest ln level at which a normalised curve reaches *ln_rate*; −inf if it never does."""
    j = 0
    while j <= last and work[H, j] >= ln_rate - 1e-12:
        j += 1
    knot = max(j - 1, 0)
    if work[W, j] == 0:
        return float(work[U, knot])
    drop, slope = work[H, knot] - ln_rate, work[K, j]
    if j > last and work[BEND, 0] > 0:
        slope = 0.5 * (slope + math.sqrt(slope * slope + 4.0 * work[BEND, 0] * drop))
    return float(work[U, knot] + drop / slope)


@compiled
def _levels_at(
    ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, fixed_levels: bool, out: Floats, status: Codes
) -> None:
    work = workspace(ln_levels.shape[1])
    for site in range(len(status)):
        state, last, _, floor = normalise(ln_levels, ln_rates, curved, site, work)
        status[site] = state
        for i in range(len(wanted)):
            ln_rate, level = wanted[i], math.nan
            if state == SOLVED:
                starts_below = fixed_levels and not math.isnan(floor) and ln_rate > work[H, 0] + 1e-12
                if not (starts_below or ln_rate > floor - _SAME_PERIOD):
                    level = level_on(work, last, ln_rate)
            elif last == 0 and abs(ln_rate - work[H, 0]) < _SAME_PERIOD:
                level = work[U, 0]
            out[i, site] = level if level > -math.inf else math.nan


@compiled
def _ln_rates_at(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, out: Floats) -> None:
    work = workspace(ln_levels.shape[1])
    for site in range(len(out)):
        status, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
        j = 0
        for i in range(len(wanted) if status == SOLVED else 0):
            while j <= last and work[U, j] <= wanted[i]:
                j += 1
            run = wanted[i] - work[U, min(j, last)]
            slope = work[K, j] + (work[BEND, 0] * run if j > last else 0.0)
            out[site, i] = work[H, min(j, last)] - slope * run if work[W, j] else -math.inf


@compiled
def _ln_levels_of(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, out: Floats) -> None:
    work = workspace(ln_levels.shape[1])
    for site in range(len(out)):
        status, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
        for i in range(wanted.shape[1]):
            if status == SOLVED:
                out[site, i] = level_on(work, last, wanted[min(site, len(wanted) - 1), i])
            elif status == BELOW_FLOOR:
                out[site, i] = -math.inf


@compiled
def _bends(ln_levels: Floats, ln_rates: Floats, curved: bool, out: Floats) -> None:
    work = workspace(ln_levels.shape[1])
    for site in range(len(out)):
        status, last, last_data, _ = normalise(ln_levels, ln_rates, curved, site, work)
        if status == SOLVED and last == last_data:
            out[site] = work[BEND, 0]

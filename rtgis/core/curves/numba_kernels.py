"""The rules of hazard curves as compiled loops. `normalise` applies them, and the rest read its result."""

import math

import numpy as np

from rtgis.core.compiler import compiled, dot, exp, inlined
from rtgis.core.curves.rules import (
    BELOW_FLOOR,
    INVALID,
    MAX_CURVATURE,
    MIN_CURVATURE,
    NEGATIVE,
    NO_DATA,
    NOISE,
    SAME_PERIOD,
    SOLVED,
)
from rtgis.core.numerics import Codes, Floats, Ints

# Rows of a normalised curve. Knot j is (ln level U, ln rate H). Segment j ends at knot j, has the slope −K, and has
# the weight W = 0 where it holds no hazard: on a vertical step, and beyond a zero rate. The tail is the segment
# after the last knot: K is its slope at that knot, and BEND holds its k2.
U, H, K, W, CURVATURE = range(5)


@compiled
def workspace(points: int) -> Floats:
    """Return room for one normalised curve of so many points."""
    return np.zeros((5, points + 2))


@inlined
def _curve_tail(work: Floats, n: int) -> None:
    """Continue a curve of *n* knots along the parabola through the last three, if that bends down."""
    if n < 3 or not (work[K, n - 1] > 0 and work[K, n - 2] > 0):
        return
    curvature = min((work[K, n - 1] - work[K, n - 2]) / (work[U, n - 1] - work[U, n - 3]), MAX_CURVATURE)
    if curvature > MIN_CURVATURE:
        work[CURVATURE, 0] = curvature
        work[K, n] += curvature * (work[U, n - 1] - work[U, n - 2])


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
        if not abs(u) + abs(h) < NEGATIVE:
            if math.isnan(u) or math.isnan(h):
                continue
            if u >= NEGATIVE or h == NEGATIVE or (n > 0 and (h == math.inf or u == -math.inf)):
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
    work[CURVATURE, 0] = 0.0
    if zero_from == math.inf:
        if curved:
            _curve_tail(work, n)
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
    if j > last and work[CURVATURE, 0] > 0:
        slope = 0.5 * (slope + math.sqrt(slope * slope + 4.0 * work[CURVATURE, 0] * drop))
    return float(work[U, knot] + drop / slope)


@compiled
def levels_at(
    ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, fixed_levels: bool, out: Floats, status: Codes
) -> None:
    """Write the ln levels at the ln rates *wanted*, which are NaN below the floor, and each curve's status."""
    work = workspace(ln_levels.shape[1])
    for site in range(len(status)):
        state, last, _, floor = normalise(ln_levels, ln_rates, curved, site, work)
        status[site] = state
        for i in range(len(wanted)):
            ln_rate, level = wanted[i], math.nan
            if state == SOLVED:
                starts_below = fixed_levels and not math.isnan(floor) and ln_rate > work[H, 0] + 1e-12
                if not (starts_below or ln_rate > floor - SAME_PERIOD):
                    level = level_on(work, last, ln_rate)
            elif last == 0 and abs(ln_rate - work[H, 0]) < SAME_PERIOD:
                level = work[U, 0]
            out[i, site] = level if level > -math.inf else math.nan


@inlined
def _ln_rates_on(work: Floats, last: int, wanted: Floats, out: Floats) -> None:
    """Write the ln rates of a normalised curve at the rising ln levels *wanted*."""
    j = 0
    for i in range(len(wanted)):
        while j <= last and work[U, j] <= wanted[i]:
            j += 1
        run = wanted[i] - work[U, min(j, last)]
        slope = work[K, j] + (work[CURVATURE, 0] * run if j > last else 0.0)
        out[i] = work[H, min(j, last)] - slope * run if work[W, j] else -math.inf


@compiled
def ln_rates_at(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, out: Floats) -> None:
    """Write the ln rates at the rising ln levels *wanted*."""
    work = workspace(ln_levels.shape[1])
    for site in range(len(out)):
        status, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
        if status == SOLVED:
            _ln_rates_on(work, last, wanted, out[site])


@compiled
def rate_sums(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, weights: Floats, out: Floats) -> None:
    """Write, for each row of *weights*, the weighted sum of the rates at the rising ln levels *wanted*."""
    work = workspace(ln_levels.shape[1])
    rates = np.empty(len(wanted))
    spans = _spans(weights)
    for site in range(len(out)):
        status, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
        if status != SOLVED:
            continue
        _ln_rates_on(work, last, wanted, rates)
        for i in range(len(rates)):
            rates[i] = exp(rates[i])
        for row in range(len(weights)):
            start, stop = spans[row, 0], spans[row, 1]
            out[site, row] = dot(weights[row, start:stop], rates[start:stop])


@compiled
def _spans(weights: Floats) -> Ints:
    """Return where in each row the weights that are not zero start and stop."""
    spans = np.zeros((len(weights), 2), np.intp)
    for row in range(len(weights)):
        for i in range(weights.shape[1]):
            if weights[row, i] != 0:
                spans[row, 1] = i + 1
            elif spans[row, 1] == 0:
                spans[row, 0] = i + 1
    return spans


@compiled
def ln_levels_of(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, out: Floats) -> None:
    """Write the ln levels at each site's own ln rates *wanted*."""
    work = workspace(ln_levels.shape[1])
    for site in range(len(out)):
        status, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
        for i in range(wanted.shape[1]):
            if status == SOLVED:
                out[site, i] = level_on(work, last, wanted[min(site, len(wanted) - 1), i])
            elif status == BELOW_FLOOR:
                out[site, i] = -math.inf


@compiled
def curvatures(ln_levels: Floats, ln_rates: Floats, curved: bool, out: Floats) -> None:
    """Write the curvature of each curve that has a tail."""
    work = workspace(ln_levels.shape[1])
    for site in range(len(out)):
        status, last, last_data, _ = normalise(ln_levels, ln_rates, curved, site, work)
        if status == SOLVED and last == last_data:
            out[site] = work[CURVATURE, 0]

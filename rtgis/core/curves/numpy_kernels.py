"""The rules of hazard curves as array operations. This is the twin of `numba_kernels`, and has its functions."""

from dataclasses import dataclass
from typing import Self

import numpy as np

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
from rtgis.core.numerics import Array, Bools, Codes, Floats, Ints


def pick(table: Floats, rows: Array) -> Floats:
    """Return from each column of *table* the entry in its row one of *rows*."""
    return np.asarray(table[rows, np.arange(table.shape[1])])


@dataclass(frozen=True)
class Knots:
    """Normalised curves, with one column each.

    Knot j is (ln level *u*, ln rate *h*). Segment j ends at knot j, has the slope −*k*, and has the weight *w* = 0
    where it holds no hazard. The tail follows the *last* knot, and has this *curvature*. *floor* is the ln rate of
    the rarest zero level: inf if there is none, and NaN if the curve starts at a probability of 1.
    """

    u: Floats
    h: Floats
    k: Floats
    w: Floats
    curvature: Floats
    last: Ints
    last_data: Ints
    floor: Floats
    status: Codes

    def __getitem__(self, columns: Array) -> Self:
        return type(self)(**{name: values[..., columns] for name, values in vars(self).items()})

    def level_at(self, ln_rate: Floats | float) -> Floats:
        """Return the highest ln level at which each curve reaches *ln_rate*; −inf if it never does."""
        is_knot = np.arange(len(self.h))[:, None] <= self.last
        segment = np.sum(is_knot & (self.h >= ln_rate - 1e-12), axis=0)
        knot = np.maximum(segment - 1, 0)
        drop = pick(self.h, knot) - ln_rate
        slope = pick(self.k, segment)
        on_parabola = (segment > self.last) & (self.curvature > 0)
        slope = np.where(on_parabola, 0.5 * (slope + np.sqrt(slope * slope + 4 * self.curvature * drop)), slope)
        return pick(self.u, knot) + np.where(pick(self.w, segment) == 0, 0.0, drop / slope)


class _Builder:
    """Takes the points of many curves, one of each at a time."""

    def __init__(self, points: int, count: int) -> None:
        self.u, self.h, self.k, self.w = np.zeros((4, points + 2, count))
        self.first_slope, self.last_slope, self.previous_u, self.previous_h = np.zeros((4, count))
        self.floor, self.zero_from = np.full((2, count), np.inf)
        self.n = np.zeros(count, np.intp)
        self.invalid = np.zeros(count, bool)

    def add_limits(self, u: Floats, h: Floats, taken: Bools) -> None:
        """Take the points that have a zero, an infinity or a negative number."""
        certain, zero_level = taken & (h == np.inf), taken & (h != np.inf) & (u == -np.inf)
        self.invalid |= (taken & ((u >= NEGATIVE) | (h == NEGATIVE))) | ((self.n > 0) & (certain | zero_level))
        self.floor = np.where(certain, np.nan, np.where(zero_level, h, self.floor))
        self.zero_from = np.where(taken & ~certain & ~zero_level, np.minimum(self.zero_from, u), self.zero_from)

    def add_knots(self, u: Floats, h: Floats, taken: Bools) -> None:
        """Take the ordinary points."""
        run, drop, later = u - self.previous_u, self.previous_h - h, taken & (self.n > 0)
        sloping, flat = later & (run > NOISE) & (drop > NOISE), later & (run > NOISE) & (drop <= NOISE)
        self.invalid |= (taken & (self.zero_from < np.inf)) | (later & ((run < -NOISE) | (drop < -NOISE)))
        self.last_slope = np.where(sloping, drop / run, self.last_slope)
        self.first_slope = np.where(self.first_slope > 0, self.first_slope, self.last_slope)
        self.previous_u = np.where(taken & ~(later & (run <= NOISE)), u, self.previous_u)
        self.previous_h = np.where(taken & ~flat, h, self.previous_h)
        self._write(taken, self.previous_u, self.previous_h, np.where(sloping, self.last_slope, 0.0), sloping | flat)
        self.n += taken

    def _write(self, chosen: Bools, *values: Array) -> None:
        columns = np.flatnonzero(chosen)
        for table, row in zip((self.u, self.h, self.k, self.w), values, strict=True):
            table[self.n[columns], columns] = row[columns]

    def _status(self) -> Codes:
        ends_in_zero, too_few = self.zero_from < np.inf, self.n < 2
        never_falls = (self.previous_u == self.u[0]) | ((self.last_slope == 0) & ~ends_in_zero)
        conditions = [
            self.invalid | (too_few & np.isnan(self.floor)),
            too_few & (ends_in_zero | (self.floor < np.inf)),
            too_few,
            (self.zero_from < self.previous_u) | never_falls,
        ]
        return np.select(conditions, [INVALID, BELOW_FLOOR, NO_DATA, INVALID], SOLVED).astype(np.uint8)

    def _curvature(self, has_tail: Bools) -> Floats:
        """Return the curvature of the parabola through the last three knots, where that bends down."""
        last_k, earlier_k = pick(self.k, self.n - 1), pick(self.k, self.n - 2)
        curvature = np.minimum((last_k - earlier_k) / (self.previous_u - pick(self.u, self.n - 3)), MAX_CURVATURE)
        return np.where(
            has_tail & (self.n >= 3) & (last_k > 0) & (earlier_k > 0) & (curvature > MIN_CURVATURE), curvature, 0.0
        )

    def finish(self, curved: bool) -> Knots:
        """Add both ends, and return the curves."""
        status = self._status()
        solved, ends_in_zero = status == SOLVED, self.zero_from < np.inf
        curvature = self._curvature(solved & ~ends_in_zero) if curved else np.zeros(len(status))
        end_u = np.where(ends_in_zero, self.zero_from, self.previous_u)
        end_h = self.previous_h - self.last_slope * (end_u - self.previous_u)
        slope = self.last_slope + curvature * (self.previous_u - pick(self.u, self.n - 2))
        self._write(solved, end_u, end_h, slope, np.ones(len(status)))
        self.k[0], self.w[0] = self.first_slope, 1.0
        last_data = np.where(self.invalid | ((status == INVALID) & (self.n > 1)), -1, self.n - 1)
        last = last_data + (solved & ends_in_zero)
        return Knots(self.u, self.h, self.k, self.w, curvature, last, last_data, self.floor, status)


@np.errstate(all="ignore")
def normalise(ln_levels: Floats, ln_rates: Floats, curved: bool, count: int) -> Knots:
    """Return *count* curves with the rules applied."""
    points = ln_levels.shape[1]
    builder = _Builder(points, count)
    for u, h in zip(*(np.broadcast_to(a, (count, points)).T.copy() for a in (ln_levels, ln_rates)), strict=True):
        ordinary = np.abs(u) + np.abs(h) < NEGATIVE
        if not ordinary.all():
            builder.add_limits(u, h, ~ordinary & ~np.isnan(u) & ~np.isnan(h))
        builder.add_knots(u, h, ordinary)
    return builder.finish(curved)


@np.errstate(all="ignore")
def levels_at(
    ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, fixed_levels: bool, out: Floats, status: Codes
) -> None:
    """Write the ln levels at the ln rates *wanted*, which are NaN below the floor, and each curve's status."""
    knots = normalise(ln_levels, ln_rates, curved, len(status))
    status[:] = knots.status
    for row, ln_rate in zip(out, wanted, strict=True):
        starts_below = fixed_levels & ~np.isnan(knots.floor) & (ln_rate > knots.h[0] + 1e-12)
        on_curve = (status == SOLVED) & ~starts_below & ~(ln_rate > knots.floor - SAME_PERIOD)
        at_only_point = (status != SOLVED) & (knots.last == 0) & (np.abs(ln_rate - knots.h[0]) < SAME_PERIOD)
        level = np.select([on_curve, at_only_point], [knots.level_at(ln_rate), knots.u[0]], np.nan)
        row[:] = np.where(level > -np.inf, level, np.nan)


@np.errstate(all="ignore")
def ln_rates_at(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, out: Floats) -> None:
    """Write the ln rates at the rising ln levels *wanted*."""
    every = normalise(ln_levels, ln_rates, curved, len(out))
    solved = every.status == SOLVED
    knots = every[solved]
    rows, columns = np.nonzero(np.arange(len(knots.u))[:, None] <= knots.last)
    passed = np.zeros((len(wanted) + 1, len(knots.last)), np.intp)
    np.add.at(passed, (np.searchsorted(wanted, knots.u[rows, columns]), columns), 1)
    segment = passed.cumsum(axis=0)[:-1]
    knot = np.minimum(segment, knots.last)
    run = wanted[:, None] - pick(knots.u, knot)
    slope = pick(knots.k, segment) + np.where(segment > knots.last, knots.curvature * run, 0.0)
    out[solved] = np.where(pick(knots.w, segment) > 0, pick(knots.h, knot) - slope * run, -np.inf).T


def rate_sums(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, weights: Floats, out: Floats) -> None:
    """Write, for each row of *weights*, the weighted sum of the rates at the rising ln levels *wanted*."""
    logs = np.full((len(out), len(wanted)), np.nan)
    ln_rates_at(ln_levels, ln_rates, curved, wanted, logs)
    # Not by BLAS, whose sums depend on its threads and on the number of sites.
    out[:] = np.einsum("sx,zx->sz", np.exp(np.minimum(logs, 600)), weights)


@np.errstate(all="ignore")
def ln_levels_of(ln_levels: Floats, ln_rates: Floats, curved: bool, wanted: Floats, out: Floats) -> None:
    """Write the ln levels at each site's own ln rates *wanted*."""
    knots = normalise(ln_levels, ln_rates, curved, len(out))
    for column, ln_rate in zip(out.T, wanted.T, strict=True):
        states = [knots.status == SOLVED, knots.status == BELOW_FLOOR]
        column[:] = np.select(states, [knots.level_at(ln_rate), -np.inf], np.nan)


def curvatures(ln_levels: Floats, ln_rates: Floats, curved: bool, out: Floats) -> None:
    """Write the curvature of each curve that has a tail."""
    knots = normalise(ln_levels, ln_rates, curved, len(out))
    has_tail = (knots.status == SOLVED) & (knots.last == knots.last_data)
    out[has_tail] = knots.curvature[has_tail]

"""The smallest design motion that meets a target. It takes the strides that the compiled form describes."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rtgis.core.curves import INHERENT, SOLVED, UNREACHABLE
from rtgis.core.curves.numpy_kernels import normalise
from rtgis.core.numerics import Bools, Codes, Floats, Ints
from rtgis.fragility.models import MIN_BETA
from rtgis.risk.formulas import LAST_DESIGN_STEP, MAX_SEARCHED_BETA, MAX_SEARCHED_DESIGN, design_slopes
from rtgis.risk.numpy_kernels.capacity import never_reaches
from rtgis.risk.numpy_kernels.integral import Segments

_GOING = 255


@dataclass(frozen=True)
class _Model:
    """The linear *pieces* of a fragility model."""

    pieces: Floats

    def end(self, piece: Ints) -> Floats:
        return np.asarray(np.append(self.pieces[1:, 0], MAX_SEARCHED_DESIGN)[piece])

    def at(self, piece: Ints, a: Floats) -> tuple[Floats, Floats]:
        _, t0, t1, b0, b1, model = self.pieces[piece].T
        return t0 + t1 * a, np.maximum(np.sqrt((b0 + b1 * a) ** 2 + model**2), MIN_BETA)

    def slopes(self, piece: Ints, a: Floats, beta: Floats, sums: Floats) -> tuple[Floats, Floats]:
        _, t0, t1, b0, b1, _ = self.pieces[piece].T
        b1 = np.where(beta > MIN_BETA, b1, 0.0)
        return design_slopes(sums[0], (sums[1], sums[2], sums[3], sums[4]), beta, t1 / (t0 + t1 * a), b0 + b1 * a, b1)

    def stride(self, piece: Ints, a: Floats, beta: Floats) -> Floats:
        """Return the farthest design motion that one stride from *a* may reach."""
        _, t0, t1, _, b1, _ = self.pieces[piece].T
        growth = np.where(t1 < 0, -np.minimum(0.5, beta), np.where(b1 != 0, 1.5 * beta * (1 + 0.75 * beta), 100.0))
        by_theta = np.where(t1 != 0, a + (t0 + t1 * a) / t1 * growth, np.inf)
        return np.asarray(np.minimum.reduce([self.end(piece), by_theta, a + 0.15 * beta / np.abs(b1)]))


@dataclass
class _Search:
    """The searches on some curves. *low* is the largest a known to pass no root; *high* bounds a root, *dip* a dip."""

    column: Ints
    min_theta: Floats
    a: Floats
    piece: Ints
    low: Floats
    falling: Bools
    high: Floats
    dip: Floats

    @classmethod
    def start(cls, column: Ints, min_theta: Floats) -> Self:
        (a, low) = np.zeros((2, len(column)))
        (high, dip) = np.full((2, len(column)), np.inf)
        return cls(column, min_theta, a, np.zeros(len(a), np.intp), low, np.zeros(len(a), bool), high, dip)

    def __getitem__(self, kept: Bools) -> Self:
        return type(self)(**{name: values[kept] for name, values in vars(self).items()})

    def skip_weak(self, model: _Model, chosen: Bools) -> Bools:
        """Move the *chosen* past design motions whose θ is too small for any β. Return where none are left."""
        lost = np.zeros(len(chosen), bool)
        while (weak := chosen & (model.at(self.piece, self.a)[0] < self.min_theta * (1 - 1e-12))).any():
            _, t0, t1, *_ = model.pieces[self.piece].T
            enough = (self.min_theta - t0) / t1
            end = model.end(self.piece)
            within = weak & (t1 > 0) & (enough < end)
            chosen = weak & ~within & (self.piece + 1 < len(model.pieces))
            lost |= weak & ~within & ~chosen
            self.a = np.select([within, chosen], [enough, end], self.a)
            self.low = np.where(within | chosen, self.a, self.low)
            self.piece, self.falling = self.piece + chosen, self.falling & ~weak
        return lost

    def learn(self, model: _Model, sums: Floats, beta: Floats, excess: Floats) -> Bools:
        """Narrow the bounds by the λ just computed. Return where the model's last piece has ended."""
        meets, bracketed = excess <= 0, self.high < np.inf
        dips = ~meets & ~bracketed & self.falling & (model.slopes(self.piece, self.a, beta, sums)[0] >= 0)
        marches = ~meets & ~bracketed & ~dips
        self.high, self.dip = np.where(meets, self.a, self.high), np.where(dips, self.a, self.dip)
        self.low = np.where(meets | dips, self.low, self.a)
        at_end = marches & (self.a >= model.end(self.piece))
        is_last = self.piece + 1 == len(model.pieces)
        self.piece = self.piece + (at_end & ~is_last)
        self.falling = np.where(marches, model.slopes(self.piece, self.a, beta, sums)[0] < 0, self.falling)
        return np.asarray(at_end & is_last)

    def move(self, model: _Model, beta: Floats, proposal: Floats, may_trust: bool) -> Bools:
        """Go on to the next design motion. Return where that is a free stride."""
        bracketed = self.high < np.inf
        in_dip = ~bracketed & (self.dip < np.inf)
        leaves_dip = in_dip & (self.dip - self.low <= 1e-7 * self.dip)
        reach = model.stride(self.piece, self.a, beta)
        trusted = bracketed & (self.low < proposal) & (proposal < self.high) & may_trust
        conditions = [trusted, bracketed, leaves_dip, in_dip, (self.a < proposal) & (proposal < reach)]
        choices = [proposal, (self.low + self.high) / 2, self.dip, (self.low + self.dip) / 2, proposal]
        self.a = np.select(conditions, choices, reach)
        self.dip = np.where(leaves_dip, np.inf, self.dip)
        self.falling = self.falling & ~leaves_dip
        return ~bracketed & ~in_dip


def _advance(search: _Search, model: _Model, segments: Segments, ln_target: float, step: int) -> tuple[Floats, Codes]:
    """Take one step on each curve. Return its root, and its status or `_GOING`."""
    a = search.a
    (theta, beta) = model.at(search.piece, search.a)
    sums = segments.evaluate(search.column, np.log(theta), beta)
    excess = np.log(np.maximum(sums[0], 0)) - ln_target
    has_ended = search.learn(model, sums, beta, excess)
    first, second = model.slopes(search.piece, a, beta, sums)
    newton = -excess / first
    curvature = 0.5 * newton * second / first
    proposal = np.where(first < 0, a + np.where(curvature > -0.75, newton / (1 + curvature), 4 * newton), np.nan)
    converged = (np.abs(proposal - a) <= LAST_DESIGN_STEP * a) & (np.abs(curvature) < LAST_DESIGN_STEP)
    converged &= (search.low <= proposal) & (proposal <= model.end(search.piece))
    closed = (search.high < np.inf) & (search.high - search.low <= 1e-11 * search.high)
    strides = search.move(model, beta, proposal, may_trust=step % 8 != 0)
    gives_up = (strides & (beta > MAX_SEARCHED_BETA)) | search.skip_weak(model, strides & ~(first < 0))
    outcomes = [(excess <= 0) & (a == 0), has_ended, converged, closed, gives_up]
    status = np.select(outcomes, [INHERENT, UNREACHABLE, SOLVED, SOLVED, UNREACHABLE], _GOING)
    return np.select(outcomes, [a, np.nan, proposal, search.high, np.nan], np.nan), status.astype(np.uint8)


@np.errstate(all="ignore")
def smallest_design(
    ln_levels: Floats, ln_rates: Floats, curved: bool, count: int, pieces: Floats, target: float
) -> tuple[Floats, Codes]:
    """Return the smallest a ≥ 0 with λ(a) ≤ *target* on each of *count* curves, and its status."""
    knots = normalise(ln_levels, ln_rates, curved, count)
    model = _Model(pieces)
    ln_target = math.log(target)
    out = np.full(count, np.nan)
    status = knots.status.copy()
    segments = Segments.of(knots)
    harmless = (status == SOLVED) & never_reaches(knots, ln_target)
    out[harmless], status[harmless] = 0.0, INHERENT
    columns = np.flatnonzero(status == SOLVED)
    # Half of all buildings are weaker than θ, so λ ≥ H(θ)/2 whatever β is.
    search = _Search.start(columns, np.maximum(np.exp(knots.level_at(ln_target + math.log(2))[columns]), 1e-30))
    lost = search.skip_weak(model, np.ones(len(columns), bool))
    status[columns[lost]], search, step = UNREACHABLE, search[~lost], 0
    while len(search.column):
        step += 1
        out[search.column], status[search.column] = _advance(search, model, segments, ln_target, step)
        search = search[status[search.column] == _GOING]
    return out, status

"""The failure rate λ = ∫ H·f of a lognormal fragility, in closed form, on all segments of all curves at once."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rtgis.core.curves import SOLVED
from rtgis.core.curves.numpy_kernels import Knots, normalise, pick
from rtgis.core.numerics import Array, Floats, Ints
from rtgis.risk.formulas import FAR, LN_PHI0, mills, segment_derivatives, tail_derivatives

_AT_ONCE = 20_000  # Segments. So many keep the intermediate arrays in the processor's cache.


def _exp(x: Floats) -> Floats:
    """Return e**x, which is 0 below e**−300, where floats get slow and the compiled form ends too."""
    return np.asarray(np.exp(np.clip(x, -300, 600)) * (x > -300))


def _signed(g: Floats, t: Floats) -> Floats:
    return np.asarray(np.where(t >= 0, g, -g) * mills(np.abs(t)))


@dataclass(frozen=True)
class Segments:
    """Solved curves as (segments, curves): where each ends, its slope, its line's ln rate at ln x = 0, and its weight.

    The rows after a curve's last knot end far off. The rows of *tail* are u, h, k and the bend at that knot.
    """

    u: Floats
    h: Floats
    k: Floats
    c: Floats
    w: Floats
    tail: Floats
    last_data: Ints

    @classmethod
    def of(cls, knots: Knots) -> Self:
        """Return the segments of *knots*."""
        rows = np.arange(knots.last.max(initial=0) + 2)[:, None]
        u, h, k, w = (table[: len(rows)] for table in (knots.u, knots.h, knots.k, knots.w))
        tail = np.array([pick(u, knots.last), pick(h, knots.last), pick(k, knots.last + 1), knots.curvature])
        is_knot, is_straight_tail = rows <= knots.last, (rows == knots.last + 1) & (knots.curvature == 0)
        c = np.where(is_knot, h + k * u, tail[1] + tail[2] * tail[0])
        u = np.where(is_knot, u, FAR)
        h = np.where(is_knot, h, 0.0)
        return cls(u, h, k, c, w * (is_knot | is_straight_tail), tail, knots.last_data)

    def __getitem__(self, columns: Array | slice) -> Self:
        return type(self)(**{name: values[..., columns] for name, values in vars(self).items()})

    def _straight(self, mu: Floats, beta: Floats) -> list[Floats]:
        z1 = (self.u - mu) / beta
        g1 = _exp(self.h - 0.5 * z1 * z1 + LN_PHI0)
        z0 = np.vstack([np.full(len(mu), -FAR), z1[:-1]])
        g0 = np.vstack([np.zeros(len(mu)), g1[:-1]])
        s, g0, g1 = self.k * beta, g0 * self.w, g1 * self.w
        t0, t1 = z0 + s, z1 + s
        d0 = _signed(g0, t0) - _signed(g1, t1)
        holds_peak = (t0 < 0) & (t1 >= 0) & (self.w > 0)
        d0[holds_peak] += _exp((self.c - self.k * mu + 0.5 * s * s)[holds_peak])
        return [d0, *segment_derivatives(d0, s, z0, g0, z1, g1)]

    def _curved(self, mu: Floats, beta: Floats) -> Floats:
        u, h, k, curvature = self.tail
        z, s, q = (u - mu) / beta, k * beta, 2 * curvature * beta * beta
        width = 1 / np.sqrt(1 + q)
        ln_start = h - 0.5 * z * z
        t = (z + s) * width
        g = _exp(ln_start + LN_PHI0)
        d0 = width * (_signed(g, t) + np.where(t >= 0, 0.0, _exp(ln_start + 0.5 * t * t)))
        return np.where(curvature > 0, [d0, *tail_derivatives(d0, s, q, z, g)], 0.0)

    def _evaluate(self, mu: Floats, beta: Floats) -> Floats:
        parts = self._straight(mu, beta)
        beyond = parts[0] * (np.arange(len(self.u))[:, None] > self.last_data)
        # Row by row, so that a curve's sum does not depend on how many others there are.
        sums = np.array([np.add.accumulate(part, axis=0)[-1] for part in (*parts, beyond)])
        return sums + self._curved(mu, beta)[[0, 1, 2, 3, 4, 0]] if self.tail[3].any() else sums

    def evaluate(self, columns: Ints, mu: Floats, beta: Floats) -> Floats:
        """Return the rows λ, its four derivatives in μ, and its part from beyond the data, for these *columns*."""
        size = _AT_ONCE // len(self.u) + 1
        out = np.empty((6, len(columns)))
        for part in (slice(start, start + size) for start in range(0, len(columns), size)):
            out[:, part] = self[columns[part]]._evaluate(mu[part], beta[part])
        return out


@np.errstate(all="ignore")
def integrate(ln_levels: Floats, ln_rates: Floats, curved: bool, mu: Floats, beta: Floats) -> Floats:
    """Return λ, ∂λ/∂μ and the extrapolated part of λ as (3, sites, samples), for μ and β of (sites, samples)."""
    knots = normalise(ln_levels, ln_rates, curved, len(mu))
    out = np.full((3, *mu.shape), np.nan)
    wanted = (knots.status == SOLVED)[:, None] & np.isfinite(mu + beta)
    rate, slope, *_, beyond = Segments.of(knots).evaluate(np.nonzero(wanted)[0], mu[wanted], beta[wanted])
    out[:, wanted] = np.maximum(rate, 0), slope / beta[wanted], np.maximum(beyond, 0)
    return out

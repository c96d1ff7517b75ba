"""The median capacity that meets a target at a fixed dispersion. It takes the steps of the compiled form."""

import math

import numpy as np

from rtgis.core.curves import SOLVED
from rtgis.core.curves.numpy_kernels import Knots, normalise, pick
from rtgis.core.numerics import Bools, Codes, Floats, Ints
from rtgis.risk.formulas import LAST_CAPACITY_STEP, MAX_CAPACITY_STEPS, capacity_steps
from rtgis.risk.numpy_kernels.integral import Segments


def never_reaches(knots: Knots, ln_rate: float) -> Bools:
    """Return where the hazard stays at or below *ln_rate* even at zero intensity, as only a flat curve can."""
    return np.asarray((knots.k[0] == 0) & (knots.h[0] <= ln_rate))


def _first_guess(knots: Knots, beta: Floats, ln_target: float) -> Floats:
    """Return ln θ from the power law that carries most of the risk, corrected for the curve's bend there."""
    is_above = (np.arange(len(knots.h))[:, None] <= knots.last) & (knots.h - 0.5 * (beta * knots.k) ** 2 > ln_target)
    segment = np.argmin(is_above, axis=0)
    knot = np.minimum(segment, knots.last)
    k = pick(knots.k, segment)
    on_slope = pick(knots.u, knot) + (pick(knots.h, knot) - ln_target) / k + 0.5 * k * beta**2
    before = np.maximum(segment - 1, 0)
    after = np.minimum(segment + 1, knots.last)
    span = 0.5 * (pick(knots.u, after) + pick(knots.u, knot) - pick(knots.u, before) - pick(knots.u, before - 1))
    curvature = np.maximum(beta**2 * (pick(knots.k, after) - pick(knots.k, before)) / span, 0.0)
    on_slope -= np.where((segment > 1) & (segment < knots.last), curvature / (2 + curvature) / k, 0.0)
    return np.where(k == 0, pick(knots.u, before), on_slope)


def _roots(segments: Segments, columns: Ints, mu: Floats, beta: Floats, target: float) -> Floats:
    out = np.full(len(mu), np.inf)
    active = np.arange(len(mu))
    low = np.full(len(mu), -np.inf)
    high = np.full(len(mu), np.inf)
    for attempt in range(1, MAX_CAPACITY_STEPS + 1):
        if not len(active):
            break
        spread = beta[active]
        rate, d1, d2, d3, d4, _ = segments.evaluate(columns[active], mu, spread)
        low, high = np.where(rate > target, mu, low), np.where(rate > target, high, mu)
        newton, step, a, b = capacity_steps(rate, (d1, d2, d3, d4), np.log(rate) - math.log(target))
        is_tame = np.abs(a * newton) < 0.25
        size = np.abs(newton) * np.maximum(1, np.maximum(2 * np.abs(a), np.sqrt(4 * np.abs(b))))
        proposal = mu + spread * np.where(is_tame, step, newton)
        converged = is_tame & (size < LAST_CAPACITY_STEP)
        closed = high - low < 1e-11 * np.maximum(1, np.abs(mu))
        out[active[closed]], out[active[converged]] = high[closed], proposal[converged]
        reach = spread * 2.0 ** min(attempt + 1, 60)
        trusted = (np.maximum(low, mu - reach) < proposal) & (proposal < np.minimum(high, mu + reach))
        cautious = np.where(high - low < np.inf, 0.5 * (low + high), mu + np.copysign(reach, rate - target))
        mu = np.where(trusted & (attempt % 8 != 0), proposal, cautious)
        going = ~(converged | closed)
        active, mu, low, high = active[going], mu[going], low[going], high[going]
    return out


@np.errstate(all="ignore")
def required_capacity(
    ln_levels: Floats, ln_rates: Floats, curved: bool, beta: Floats, target: float
) -> tuple[Floats, Codes]:
    """Return ln θ for each *beta* of (sites, samples), and each curve's status. It is −inf where any θ would do."""
    knots = normalise(ln_levels, ln_rates, curved, len(beta))
    out = np.full(beta.shape, np.nan)
    solved = knots.status == SOLVED
    harmless = never_reaches(knots, math.log(target))
    out[solved & harmless] = -np.inf
    wanted = (solved & ~harmless)[:, None] & (beta > 0)
    columns = np.nonzero(wanted)[0]
    guess = _first_guess(knots[columns], beta[wanted], math.log(target))
    out[wanted] = _roots(Segments.of(knots), columns, guess, beta[wanted], target)
    return out, knots.status

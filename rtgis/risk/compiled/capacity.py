"""The median capacity that meets a target at a fixed dispersion. λ falls as θ rises, so the root is unique."""

import math

import numpy as np

from rtgis.core.compiler import compiled, inlined
from rtgis.core.curves import SOLVED
from rtgis.core.curves.compiled import H, K, U, W, normalise, workspace
from rtgis.core.numerics import Codes, Floats
from rtgis.risk.compiled.integral import BETA, D0, D1, D2, D3, D4, LANES, MU, evaluate, load, new_lanes

_LAST_STEP = 0.04  # In units of β. The fourth-order step is then good to about 1e-9.
_MOST_STEPS = 200


@inlined
def first_guess(work: Floats, last: int, beta: float, ln_target: float) -> float:
    """Return ln θ from the power law that carries most of the risk, corrected for the curve's bend there."""
    variance = beta * beta
    j = 0
    while j <= last and work[H, j] - 0.5 * variance * work[K, j] ** 2 > ln_target:
        j += 1
    knot, k = min(j, last), work[K, j]
    if k == 0:
        return float(work[U, max(j - 1, 0)])
    mu = work[U, knot] + (work[H, knot] - ln_target) / k + 0.5 * k * variance
    if 1 < j < last:
        span = 0.5 * (work[U, j + 1] + work[U, j] - work[U, j - 1] - work[U, j - 2])
        bend = max(variance * (work[K, j + 1] - work[K, j - 1]) / span, 0.0)
        mu -= bend / (2.0 + bend) / k  # ½·ln(1 + bend)/k, without the logarithm
    return float(mu)


@inlined
def never_reaches(work: Floats, ln_rate: float) -> bool:
    """Whether the hazard stays at or below *ln_rate* even at zero intensity, as only a flat curve can."""
    return bool(work[K, 0] == 0 and work[W, 0] > 0 and work[H, 0] <= ln_rate)


@inlined
def _series_step(state: Floats, lane: int, excess: float) -> tuple[float, float]:
    """Return Newton's step on ln λ and the step that inverts its Taylor series to fourth order, in units of β."""
    inverse = 1.0 / state[D0 + lane]
    m1, m2 = state[D1 + lane] * inverse, state[D2 + lane] * inverse
    m3, m4 = state[D3 + lane] * inverse, state[D4 + lane] * inverse
    c2 = m2 - m1 * m1
    c3 = m3 - m1 * (3.0 * c2 + m1 * m1)
    c4 = m4 - m1 * (4.0 * c3 + m1 * (6.0 * c2 + m1 * m1)) - 3.0 * c2 * c2
    over = 1.0 / m1
    a, b, c, y = 0.5 * c2 * over, c3 * over / 6.0, c4 * over / 24.0, -excess * over
    if not abs(a * y) < 0.25:
        return math.inf, y
    step = y * (1.0 + y * (-a + y * (2.0 * a * a - b + y * (5.0 * a * (b - a * a) - c))))
    return abs(y) * max(1.0, 2.0 * abs(a), math.sqrt(4.0 * abs(b))), step


@compiled
def required_capacity(
    ln_levels: Floats, ln_rates: Floats, curved: bool, beta: Floats, target: float
) -> tuple[Floats, Codes]:
    """Return ln θ for each *beta* of (sites, cases), and each curve's status. It is −inf where any θ would do."""
    count, per_site = beta.shape
    out, status = np.full((count, per_site), np.nan), np.zeros(count, np.uint8)
    work = workspace(ln_levels.shape[1])
    table, state = new_lanes(ln_levels.shape[1])
    sites, cases, steps = np.full(LANES, -1), np.full(LANES, -1), np.full(LANES, 0)
    low, high = np.zeros(LANES), np.zeros(LANES)
    ln_target, site, case, last, busy = math.log(target), -1, per_site, 0, 0
    while True:
        for lane in range(LANES):
            while cases[lane] < 0 and site < count:
                if case == per_site:
                    site += 1
                    if site < count:
                        found, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
                        status[site], case = found, 0 if found == SOLVED else per_site
                    continue
                if never_reaches(work, ln_target):
                    out[site, case] = -math.inf
                elif beta[site, case] > 0:
                    if sites[lane] != site:
                        load(table, lane, work, last)
                    sites[lane], cases[lane], steps[lane], low[lane], high[lane] = site, case, 0, -math.inf, math.inf
                    state[BETA + lane] = beta[site, case]
                    state[MU + lane] = first_guess(work, last, beta[site, case], ln_target)
                    busy += 1
                case += 1
        if busy == 0:
            return out, status
        evaluate(table, state, curved)
        for lane in range(LANES):
            if cases[lane] < 0:
                continue
            mu, spread, rate = state[MU + lane], state[BETA + lane], state[D0 + lane]
            if rate > target:
                low[lane] = mu
            else:
                high[lane] = mu
            size, step = _series_step(state, lane, math.log(rate) - ln_target)
            steps[lane] += 1
            if size < _LAST_STEP:
                mu += step * spread
            elif high[lane] - low[lane] < 1e-11 * max(1.0, abs(mu)):
                mu = high[lane]
            elif steps[lane] == _MOST_STEPS:
                mu = math.inf
            else:
                reach = spread * 2.0 ** min(steps[lane] + 1, 60)
                proposal = mu + step * spread
                if not max(low[lane], mu - reach) < proposal < min(high[lane], mu + reach) or steps[lane] % 8 == 0:
                    bracketed = high[lane] - low[lane] < math.inf
                    proposal = 0.5 * (low[lane] + high[lane]) if bracketed else mu + math.copysign(reach, rate - target)
                state[MU + lane] = proposal
                continue
            out[sites[lane], cases[lane]], cases[lane] = mu, -1
            busy -= 1

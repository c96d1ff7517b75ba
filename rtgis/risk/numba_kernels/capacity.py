"""The median capacity that meets a target at a fixed dispersion. λ falls as θ rises, so the root is unique."""

import math

import numpy as np

from rtgis.core.compiler import compiled, inlined
from rtgis.core.curves import SOLVED
from rtgis.core.curves.numba_kernels import H, K, U, W, normalise, workspace
from rtgis.core.numerics import Codes, Floats
from rtgis.risk import formulas
from rtgis.risk.formulas import LAST_CAPACITY_STEP, MAX_CAPACITY_STEPS
from rtgis.risk.numba_kernels.integral import BETA, D0, D1, D2, D3, D4, LANES, MU, evaluate, load, new_lanes

_capacity_steps = inlined(formulas.capacity_steps)


@inlined
def first_guess(work: Floats, last: int, beta: float, ln_target: float) -> float:
    """Return ln θ from the power law that carries most of the risk, corrected for the curve's bend there."""
    variance = beta * beta
    j = 0
    while j <= last and work[H, j] - 0.5 * variance * work[K, j] ** 2 > ln_target:
        j += 1
    knot = min(j, last)
    k = work[K, j]
    if k == 0:
        return float(work[U, max(j - 1, 0)])
    mu = work[U, knot] + (work[H, knot] - ln_target) / k + 0.5 * k * variance
    if 1 < j < last:
        span = 0.5 * (work[U, j + 1] + work[U, j] - work[U, j - 1] - work[U, j - 2])
        curvature = max(variance * (work[K, j + 1] - work[K, j - 1]) / span, 0.0)
        mu -= curvature / (2.0 + curvature) / k  # ½·ln(1 + bend)/k, without the logarithm
    return float(mu)


@inlined
def never_reaches(work: Floats, ln_rate: float) -> bool:
    """Whether the hazard stays at or below *ln_rate* even at zero intensity, as only a flat curve can."""
    return bool(work[K, 0] == 0 and work[W, 0] > 0 and work[H, 0] <= ln_rate)


@inlined
def _series_step(state: Floats, lane: int, excess: float) -> tuple[float, float]:
    """Return the size of the next step, which is inf where the series is not to be trusted, and that step."""
    derivatives = state[D1 + lane], state[D2 + lane], state[D3 + lane], state[D4 + lane]
    newton, step, a, b = _capacity_steps(state[D0 + lane], derivatives, excess)
    if not abs(a * newton) < 0.25:
        return math.inf, newton
    return abs(newton) * max(1.0, 2.0 * abs(a), math.sqrt(4.0 * abs(b))), step


@compiled
def required_capacity(
    ln_levels: Floats, ln_rates: Floats, curved: bool, beta: Floats, target: float
) -> tuple[Floats, Codes]:
    """Return ln θ for each *beta* of (sites, samples), and each curve's status. It is −inf where any θ would do."""
    count, per_site = beta.shape
    out = np.full((count, per_site), np.nan)
    status = np.zeros(count, np.uint8)
    work = workspace(ln_levels.shape[1])
    table, state = new_lanes(ln_levels.shape[1])
    sites = np.full(LANES, -1)
    samples = np.full(LANES, -1)
    steps = np.full(LANES, 0)
    low, high = np.zeros(LANES), np.zeros(LANES)
    ln_target = math.log(target)
    site = -1
    sample = per_site
    last = 0
    busy = 0
    while True:
        for lane in range(LANES):
            while samples[lane] < 0 and site < count:
                if sample == per_site:
                    site += 1
                    if site < count:
                        found, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
                        status[site] = found
                        sample = 0 if found == SOLVED else per_site
                    continue
                if never_reaches(work, ln_target):
                    out[site, sample] = -math.inf
                elif beta[site, sample] > 0:
                    if sites[lane] != site:
                        load(table, lane, work, last)
                    sites[lane], samples[lane], steps[lane], low[lane], high[lane] = (
                        site,
                        sample,
                        0,
                        -math.inf,
                        math.inf,
                    )
                    state[BETA + lane] = beta[site, sample]
                    state[MU + lane] = first_guess(work, last, beta[site, sample], ln_target)
                    busy += 1
                sample += 1
        if busy == 0:
            return out, status
        evaluate(table, state, curved)
        for lane in range(LANES):
            if samples[lane] < 0:
                continue
            mu, spread, rate = state[MU + lane], state[BETA + lane], state[D0 + lane]
            if rate > target:
                low[lane] = mu
            else:
                high[lane] = mu
            size, step = _series_step(state, lane, math.log(rate) - ln_target)
            steps[lane] += 1
            if size < LAST_CAPACITY_STEP:
                mu += step * spread
            elif high[lane] - low[lane] < 1e-11 * max(1.0, abs(mu)):
                mu = high[lane]
            elif steps[lane] == MAX_CAPACITY_STEPS:
                mu = math.inf
            else:
                reach = spread * 2.0 ** min(steps[lane] + 1, 60)
                proposal = mu + step * spread
                if not max(low[lane], mu - reach) < proposal < min(high[lane], mu + reach) or steps[lane] % 8 == 0:
                    bracketed = high[lane] - low[lane] < math.inf
                    proposal = 0.5 * (low[lane] + high[lane]) if bracketed else mu + math.copysign(reach, rate - target)
                state[MU + lane] = proposal
                continue
            out[sites[lane], samples[lane]], samples[lane] = mu, -1
            busy -= 1

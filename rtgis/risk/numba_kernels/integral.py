"""The failure rate λ = ∫ H·f of a lognormal fragility, in closed form, for many curves side by side.

Curves sit in `LANES` lanes of one table, so that the processor works on several at once.
"""

import math

import numpy as np

from rtgis.core.compiler import compiled, exp, inlined
from rtgis.core.curves import SOLVED
from rtgis.core.curves.numba_kernels import CURVATURE, H, K, U, W, normalise, workspace
from rtgis.core.numerics import Floats, Ints
from rtgis.risk import formulas
from rtgis.risk.formulas import FAR, LN_PHI0

LANES = 32
# Offsets within a row of the table, which holds one segment of every lane. The last row holds the curved tails,
# with their bend in place of C.
_U, _H, _K, _C, _W = (i * LANES for i in range(5))
# Offsets within the state: the inputs μ = ln θ and β, the row of the last data point, then λ and its four derivatives
# in μ, the part of λ from beyond that row, 1/β, and the previous knot.
MU, BETA, _LAST_DATA, D0, D1, D2, D3, D4, _BEYOND, _OVER_BETA, _Z, _G = (i * LANES for i in range(12))
mills = inlined(formulas.mills)
_segment_derivatives, _tail_derivatives = inlined(formulas.segment_derivatives), inlined(formulas.tail_derivatives)


@compiled
def new_lanes(points: int) -> tuple[Floats, Floats]:
    """Return an empty table and state for curves of so many points."""
    return np.zeros((points + 2, 5 * LANES)), np.ones(12 * LANES)


@inlined
def load(table: Floats, lane: int, work: Floats, last: int) -> None:
    """Put the normalised curve *work* into a lane."""
    for j in range(last + 1):
        u, h, k = work[U, j], work[H, j], work[K, j]
        table[j, _U + lane], table[j, _H + lane], table[j, _K + lane] = u, h, k
        table[j, _C + lane], table[j, _W + lane] = h + k * u, work[W, j]
    k = work[K, last + 1]
    curvature = work[CURVATURE, 0]
    tail = len(table) - 1
    table[tail, _U + lane], table[tail, _H + lane], table[tail, _K + lane] = work[U, last], work[H, last], k
    table[tail, _C + lane] = curvature
    for j in range(last + 1, tail):
        table[j, _U + lane], table[j, _H + lane], table[j, _K + lane] = FAR, 0.0, k
        table[j, _C + lane] = work[H, last] + k * work[U, last]
        table[j, _W + lane] = work[W, j] if j == last + 1 and curvature == 0 else 0.0


@inlined
def _curved_tail(ln_rate: float, z: float, s: float, a: float) -> float:
    """Return ∫ H·φ from *z* on. ln H starts at *ln_rate* with the slope −*s*; ln(H·φ) has the curvature −*a*."""
    width = 1.0 / math.sqrt(a)
    t, ln_start = (z + s) * width, ln_rate - 0.5 * z * z
    part = exp(ln_start + LN_PHI0) * mills(abs(t))
    return float(width * (part if t >= 0.0 else exp(ln_start + 0.5 * t * t) - part))


@compiled
def _add_curved_tails(row: Floats, state: Floats) -> None:
    for lane in range(LANES):
        beta = state[BETA + lane]
        weight = 1.0 if row[_C + lane] > 0 else 0.0
        z, s, q = (row[_U + lane] - state[MU + lane]) / beta, row[_K + lane] * beta, 2.0 * row[_C + lane] * beta * beta
        g = exp(row[_H + lane] - 0.5 * z * z + LN_PHI0) * weight
        d0 = _curved_tail(row[_H + lane], z, s, 1.0 + q) * weight
        d1, d2, d3, d4 = _tail_derivatives(d0, s, q, z, g)
        state[D0 + lane] += d0
        state[D1 + lane] += d1
        state[D2 + lane] += d2
        state[D3 + lane] += d3
        state[D4 + lane] += d4
        state[_BEYOND + lane] += d0


@compiled
def evaluate(table: Floats, state: Floats, curved: bool) -> None:
    """Compute λ and its derivatives in every lane. Derivative n is left multiplied by βⁿ."""
    state[D0:] = 0.0
    for lane in range(LANES):
        state[_OVER_BETA + lane], state[_Z + lane] = 1.0 / state[BETA + lane], -FAR
    if curved:
        _add_curved_tails(table[len(table) - 1], state)
    for j in range(len(table) - 1):
        row = table[j]
        for lane in range(LANES):
            mu, beta, z0, g0 = state[MU + lane], state[BETA + lane], state[_Z + lane], state[_G + lane]
            k, weight = row[_K + lane], row[_W + lane]
            z1 = (row[_U + lane] - mu) * state[_OVER_BETA + lane]
            g1 = exp(row[_H + lane] - 0.5 * z1 * z1 + LN_PHI0)
            state[_Z + lane], state[_G + lane] = z1, g1
            s = k * beta
            t0, t1 = z0 + s, z1 + s
            whole = exp(row[_C + lane] - k * mu + 0.5 * s * s if (t0 < 0.0) & (t1 >= 0.0) else -FAR)
            g0, g1 = g0 * weight, g1 * weight
            d0 = (g0 if t0 >= 0.0 else -g0) * mills(abs(t0)) - (g1 if t1 >= 0.0 else -g1) * mills(abs(t1))
            d0 += whole * weight
            d1, d2, d3, d4 = _segment_derivatives(d0, s, z0, g0, z1, g1)
            state[D0 + lane] += d0
            state[D1 + lane] += d1
            state[D2 + lane] += d2
            state[D3 + lane] += d3
            state[D4 + lane] += d4
            state[_BEYOND + lane] += d0 if j > state[_LAST_DATA + lane] else 0.0


@compiled
def _flush(table: Floats, state: Floats, curved: bool, sites: Ints, samples: Ints, filled: int, out: Floats) -> None:
    evaluate(table, state, curved)
    for lane in range(filled):
        out[0, sites[lane], samples[lane]] = max(state[D0 + lane], 0.0)
        out[1, sites[lane], samples[lane]] = state[D1 + lane] / state[BETA + lane]
        out[2, sites[lane], samples[lane]] = max(state[_BEYOND + lane], 0.0)


@compiled
def integrate(ln_levels: Floats, ln_rates: Floats, curved: bool, mu: Floats, beta: Floats) -> Floats:
    """Return λ, ∂λ/∂μ and the extrapolated part of λ as (3, sites, samples), for μ and β of (sites, samples)."""
    out = np.full((3, mu.shape[0], mu.shape[1]), np.nan)
    work = workspace(ln_levels.shape[1])
    table, state = new_lanes(ln_levels.shape[1])
    sites = np.full(LANES, -1)
    samples = np.full(LANES, 0)
    lane = 0
    for site in range(mu.shape[0]):
        status, last, last_data, _ = normalise(ln_levels, ln_rates, curved, site, work)
        if status != SOLVED:
            continue
        for sample in range(mu.shape[1]):
            if not math.isfinite(mu[site, sample] + beta[site, sample]):
                continue
            if sites[lane] != site:
                load(table, lane, work, last)
            sites[lane], samples[lane] = site, sample
            state[MU + lane], state[BETA + lane] = mu[site, sample], beta[site, sample]
            state[_LAST_DATA + lane] = last_data
            lane = (lane + 1) % LANES
            if lane == 0:
                _flush(table, state, curved, sites, samples, LANES, out)
    _flush(table, state, curved, sites, samples, lane, out)
    return out

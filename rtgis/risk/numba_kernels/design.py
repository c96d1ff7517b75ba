"""The smallest design motion that meets a target, where θ and β both follow the design motion.

F(a) = ln(λ(a)/target) is not monotonic when β grows with a, so the search marches up from the least a that could do.
λ is the hazard curve smoothed over a width β, and so has no features narrower than that: each stride changes ln θ by
at most 1.5 β and β by at most 15 %, and stops at the ends of the model's linear pieces. A stride either brackets a
root, or shows by its end slopes that F dips within it, in which case the dip is searched, or passes no root.
"""

import math

import numpy as np

from rtgis.core.compiler import compiled, inlined
from rtgis.core.curves import INHERENT, SOLVED, UNREACHABLE
from rtgis.core.curves.numba_kernels import level_on, normalise, workspace
from rtgis.core.numerics import Codes, Floats
from rtgis.fragility.models import MIN_BETA
from rtgis.risk import formulas
from rtgis.risk.formulas import LAST_DESIGN_STEP, MAX_SEARCHED_BETA, MAX_SEARCHED_DESIGN
from rtgis.risk.numba_kernels.capacity import never_reaches
from rtgis.risk.numba_kernels.integral import BETA, D0, D1, D2, D3, D4, LANES, MU, evaluate, load, new_lanes

_design_slopes = inlined(formulas.design_slopes)
# Columns of a lane's search. LOW is the largest a known to pass no root; HIGH is a root's upper bound, DIP a dip's.
_A, _PIECE, _LOW, _FALLING, _HIGH, _DIP, _MIN_THETA, _STEPS = range(8)
_GOING = -1


@inlined
def _end(pieces: Floats, piece: int) -> float:
    return float(pieces[piece + 1, 0]) if piece + 1 < len(pieces) else MAX_SEARCHED_DESIGN


@inlined
def _skip_weak(pieces: Floats, search: Floats, lane: int) -> bool:
    """Move past design motions whose θ is too small for any β. Return whether any are left."""
    a = search[lane, _A]
    piece = int(search[lane, _PIECE])
    min_theta = search[lane, _MIN_THETA]
    while pieces[piece, 1] + pieces[piece, 2] * a < min_theta * (1 - 1e-12):
        search[lane, _FALLING] = 0.0
        if pieces[piece, 2] > 0 and (min_theta - pieces[piece, 1]) / pieces[piece, 2] < _end(pieces, piece):
            a = search[lane, _LOW] = (min_theta - pieces[piece, 1]) / pieces[piece, 2]
            break
        if piece + 1 == len(pieces):
            return False
        piece += 1
        a = search[lane, _LOW] = pieces[piece, 0]
    search[lane, _A], search[lane, _PIECE] = a, piece
    return True


@inlined
def _model(pieces: Floats, piece: int, a: float) -> tuple[float, float]:
    linear = pieces[piece, 3] + pieces[piece, 4] * a
    beta = math.sqrt(linear * linear + pieces[piece, 5] ** 2)
    return pieces[piece, 1] + pieces[piece, 2] * a, max(beta, MIN_BETA)


@inlined
def _slopes(pieces: Floats, piece: int, a: float, state: Floats, lane: int) -> tuple[float, float]:
    """Return F′(a) and F″(a)."""
    beta, t1 = state[BETA + lane], pieces[piece, 2]
    b1 = pieces[piece, 4] if beta > MIN_BETA else 0.0
    derivatives = state[D1 + lane], state[D2 + lane], state[D3 + lane], state[D4 + lane]
    dmu = t1 / (pieces[piece, 1] + t1 * a)
    return _design_slopes(state[D0 + lane], derivatives, beta, dmu, pieces[piece, 3] + b1 * a, b1)


@inlined
def _stride(pieces: Floats, piece: int, a: float, beta: float) -> float:
    """Return the farthest design motion that one stride from *a* may reach."""
    t1, b1 = pieces[piece, 2], pieces[piece, 4]
    theta = pieces[piece, 1] + t1 * a
    reach = _end(pieces, piece)
    if t1 > 0:
        # With β constant, F is monotonic on the piece and a stride may be long.
        reach = min(reach, a + theta / t1 * (1.5 * beta * (1.0 + 0.75 * beta) if b1 != 0 else 100.0))
    elif t1 < 0:
        reach = min(reach, a - theta / t1 * min(0.5, beta))
    return min(reach, a + 0.15 * beta / abs(b1)) if b1 != 0 else reach


@inlined
def _advance(pieces: Floats, search: Floats, state: Floats, lane: int, ln_target: float) -> int:
    """Take one step with the λ just computed. Return the status, or `_GOING`; the next a or the root is in `_A`."""
    a = search[lane, _A]
    piece = int(search[lane, _PIECE])
    beta = state[BETA + lane]
    excess = math.log(max(state[D0 + lane], 0.0)) - ln_target
    if excess <= 0 and a == 0:
        return INHERENT
    first, second = _slopes(pieces, piece, a, state, lane)
    if excess <= 0:
        search[lane, _HIGH] = a
    elif search[lane, _HIGH] < math.inf:
        search[lane, _LOW] = a
    elif search[lane, _FALLING] > 0 and first >= 0:
        search[lane, _DIP] = a
    else:
        search[lane, _LOW] = a
        if a >= _end(pieces, piece):
            if piece + 1 == len(pieces):
                return UNREACHABLE
            piece = search[lane, _PIECE] = piece + 1
            first, second = _slopes(pieces, piece, a, state, lane)
        search[lane, _FALLING] = 1.0 if first < 0 else 0.0

    newton = -excess / first
    curvature = 0.5 * newton * second / first
    proposal = a + (newton / (1.0 + curvature) if curvature > -0.75 else 4.0 * newton) if first < 0 else math.nan
    low, high, dip = search[lane, _LOW], search[lane, _HIGH], search[lane, _DIP]
    if (
        abs(proposal - a) <= LAST_DESIGN_STEP * a
        and abs(curvature) < LAST_DESIGN_STEP
        and low <= proposal <= _end(pieces, piece)
    ):
        search[lane, _A] = proposal
        return SOLVED
    search[lane, _STEPS] += 1
    if high < math.inf:
        if high - low <= 1e-11 * high:
            search[lane, _A] = high
            return SOLVED
        trusted = low < proposal < high and search[lane, _STEPS] % 8 != 0
        search[lane, _A] = proposal if trusted else 0.5 * (low + high)
    elif dip < math.inf and dip - low > 1e-7 * dip:
        search[lane, _A] = 0.5 * (low + dip)
    elif dip < math.inf:
        search[lane, _A], search[lane, _DIP], search[lane, _FALLING] = dip, math.inf, 0.0
    else:
        reach = _stride(pieces, piece, a, beta)
        search[lane, _A] = proposal if a < proposal < reach else reach
        if beta > MAX_SEARCHED_BETA or (not first < 0 and not _skip_weak(pieces, search, lane)):
            return UNREACHABLE
    return _GOING


@compiled
def smallest_design(
    ln_levels: Floats, ln_rates: Floats, curved: bool, count: int, pieces: Floats, target: float
) -> tuple[Floats, Codes]:
    """Return the smallest a ≥ 0 with λ(a) ≤ *target* on each of *count* curves, and its status."""
    out = np.full(count, np.nan)
    status = np.zeros(count, np.uint8)
    work = workspace(ln_levels.shape[1])
    table, state = new_lanes(ln_levels.shape[1])
    search = np.zeros((LANES, 8))
    sites = np.full(LANES, -1)
    ln_target = math.log(target)
    site = 0
    busy = 0
    while True:
        for lane in range(LANES):
            while sites[lane] < 0 and site < count:
                found, last, _, _ = normalise(ln_levels, ln_rates, curved, site, work)
                if found == SOLVED and never_reaches(work, ln_target):
                    found, out[site] = INHERENT, 0.0
                elif found == SOLVED:
                    for column in range(8):
                        search[lane, column] = 0.0
                    search[lane, _HIGH] = search[lane, _DIP] = math.inf
                    # Half of all buildings are weaker than θ, so λ ≥ H(θ)/2 whatever β is.
                    search[lane, _MIN_THETA] = max(math.exp(level_on(work, last, ln_target + math.log(2))), 1e-30)
                    if _skip_weak(pieces, search, lane):
                        load(table, lane, work, last)
                        sites[lane] = site
                        busy += 1
                    else:
                        found = UNREACHABLE
                status[site] = found
                site += 1
            if sites[lane] >= 0:
                theta, state[BETA + lane] = _model(pieces, int(search[lane, _PIECE]), search[lane, _A])
                state[MU + lane] = math.log(theta)
        if busy == 0:
            return out, status
        evaluate(table, state, curved)
        for lane in range(LANES):
            found = _advance(pieces, search, state, lane, ln_target) if sites[lane] >= 0 else _GOING
            if found != _GOING:
                out[sites[lane]] = math.nan if found == UNREACHABLE else search[lane, _A]
                status[sites[lane]], sites[lane] = found, -1
                busy -= 1

"""The response of a unit mass on a peak-oriented, pinched spring to ground acceleration.

The spring follows its backbone into new ground, and unloads with the initial stiffness. From zero force it reloads
towards a pinch at half of the past peak displacement and a quarter of that peak's force, and from there to the peak.
Past the backbone's last point it has failed and carries nothing. Damping is proportional to mass.
"""

import math

import numpy as np

from rtgis.core.compiler import compiled, inlined
from rtgis.core.numerics import Floats

PINCH_DISPLACEMENT, PINCH_FORCE = 0.5, 0.25
_STEPS_PER_PERIOD = 100
_MAX_LOSS = 0.9
# The spring's state. Each direction, positive first, has its past peak and the start of its reloading.
U, F, WORK, FAILED, _PEAK, _START = 0, 1, 2, 3, 4, 6


@compiled
def new_spring(sd: Floats) -> Floats:
    """Return the state of a spring at rest, whose backbone has corners at *sd*."""
    state = np.zeros(8)
    state[_PEAK] = state[_PEAK + 1] = sd[1]
    return state


@inlined
def _backbone(sd: Floats, sa: Floats, u: float) -> float:
    i = 1
    while i < len(sd) - 1 and sd[i] < u:
        i += 1
    return float(sa[i - 1] + (sa[i] - sa[i - 1]) * (u - sd[i - 1]) / (sd[i] - sd[i - 1]))


@inlined
def deform(state: Floats, sd: Floats, sa: Floats, loss_per_energy: float, u: float) -> float:
    """Move the spring to the displacement *u*, and return its force."""
    before, force_before, stiffness = state[U], state[F], sa[1] / sd[1]
    side = 0 if u >= before else 1
    sign = 1.0 - 2.0 * side
    # Mirrored, so that the motion is towards positive x.
    x, force = sign * u, sign * (force_before + stiffness * (u - before))
    if x > sd[-1]:
        state[FAILED] = 1.0
    if state[FAILED]:
        force = 0.0
    elif force > 0:
        if sign * force_before <= 0:
            state[_START + side] = sign * (before - force_before / stiffness)
        start, peak = state[_START + side], state[_PEAK + side]
        dissipated = max(state[WORK] - 0.5 * force_before * force_before / stiffness, 0.0)
        strength = 1.0 - min(loss_per_energy * dissipated, _MAX_LOSS)
        if x >= peak:
            state[_PEAK + side] = x
            bound = strength * _backbone(sd, sa, x)
        else:
            top = strength * _backbone(sd, sa, peak)
            pinch = PINCH_DISPLACEMENT * peak
            yielded = max(state[_PEAK], state[_PEAK + 1]) > sd[1]
            if not yielded or start >= pinch - PINCH_FORCE * top / stiffness:
                bound = top * (x - start) / (peak - start)
            elif x < pinch:
                bound = PINCH_FORCE * top * (x - start) / (pinch - start)
            else:
                bound = top * (PINCH_FORCE + (1.0 - PINCH_FORCE) * (x - pinch) / (peak - pinch))
        force = min(force, bound)
    state[U], state[F] = u, sign * force
    state[WORK] += 0.5 * (force_before + state[F]) * (u - before)
    return float(state[F])


@compiled
def respond(
    ground: Floats,
    dt: float,
    scale: float,
    sd: Floats,
    sa: Floats,
    damping: float,
    loss_per_energy: float,
    history: Floats,
) -> tuple[float, bool]:
    """Return the largest displacement under *scale* times *ground*, and whether the spring failed.

    Central differences, in steps of at most a hundredth of the period. Unless *history* is empty, it takes a row per
    sample: displacement, velocity, force, and the energy put in, damped, and worked on the spring.
    """
    omega = math.sqrt(sa[1] / sd[1])
    substeps = math.ceil(dt * omega * _STEPS_PER_PERIOD / (2 * math.pi))
    h = dt / substeps
    c = 2 * damping * omega
    state = new_spring(sd)
    u = v = force = largest = put_in = damped = 0.0
    load, relief = -scale * ground[0], 1.0 / (1.0 + 0.5 * h * c)
    for i in range(1, len(ground)):
        change = -scale * (ground[i] - ground[i - 1]) / substeps
        for _ in range(substeps):
            middle = v + 0.5 * h * (load - c * v - force)
            u += h * middle
            force = deform(state, sd, sa, loss_per_energy, u)
            put_in += (load + 0.5 * change) * h * middle
            damped += c * middle * middle * h
            load += change
            v = (middle + 0.5 * h * (load - force)) * relief
            largest = max(largest, abs(u))
        if len(history):
            history[i] = u, v, force, put_in, damped, state[WORK]
    return largest, state[FAILED] > 0

"""The annual rate of reaching each damage grade of fixed fragility curves."""

import numpy as np

from rtgis.core.curves import Curves
from rtgis.core.numerics import Floats
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.risk.solver import blocks, rate_and_tail

_STEP = 0.005  # In ln intensity. The sum is then within about 1e-4 of the integral.


def _nodes(damage: DamageCurves) -> Floats:
    """Return the intensities at which the fragility is tabulated, with both sides of each jump."""
    if damage.medians and damage.betas:
        low, high = (
            min(damage.medians) * np.exp(-10 * max(damage.betas)),
            max(damage.medians) * np.exp(7 * max(damage.betas)),
        )
    else:
        levels = damage.levels or ()
        low, high = levels[0] or 1e-4 * levels[1], levels[-1]
    corners = np.array([x for x in (*(damage.levels or ()), damage.no_damage_limit) if x])
    even = np.exp(np.arange(np.log(low), np.log(high) + _STEP, _STEP))
    return np.unique(np.r_[even, corners * (1 - 1e-9), corners * (1 + 1e-9)])


def damage_rates(curves: Curves, damage: DamageCurves) -> Floats:
    """Return the rates as (sites, grades): in closed form for parallel lognormal curves, and otherwise as Σ H·ΔF."""
    if damage.medians and damage.betas and len(set(damage.betas)) == 1 and not damage.no_damage_limit:
        return np.column_stack([rate_and_tail(curves, median, damage.betas[0])[0] for median in damage.medians])
    nodes = _nodes(damage)
    middles, steps = np.sqrt(nodes[1:] * nodes[:-1]), np.diff(damage.exceedance(nodes), axis=0)
    # einsum, unlike a matrix product, adds in the same order whatever the size of the block.
    return np.concatenate(
        [
            np.einsum("ij,kj->ik", curves[rows].rates_at(middles), steps.T.copy())
            for rows in blocks(len(curves), len(nodes) // 8)
        ]
    )

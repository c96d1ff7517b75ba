"""The annual rate of reaching each damage grade of fixed fragility curves."""

import numpy as np

from rtgis.core.curves import Curves
from rtgis.core.numerics import Floats
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.risk.solver import blocks, rate_on

_STEP = 0.005  # In ln intensity. The sum is then within about 1e-4 of the integral.
_NEAR_ZERO = 1e-5  # The share of their first level from which curves without a limit are summed.


def _span(damage: DamageCurves) -> tuple[float, float]:
    """Return the intensities between which the fragility changes."""
    if damage.medians and damage.betas:
        widest = max(damage.betas)
        low = min(damage.medians) * np.exp(-10 * widest)
        high = max(damage.medians) * np.exp(7 * widest)
    else:
        levels = damage.levels or ()
        low, high = levels[0] or _NEAR_ZERO * levels[1], levels[-1]
    return max(low, damage.min_level or 0), min(high, damage.max_level or np.inf)


def _nodes(damage: DamageCurves) -> Floats:
    """Return the intensities at which the fragility is tabulated, with both sides of each jump and corner."""
    low, high = _span(damage)
    even = np.exp(np.arange(np.log(low), np.log(high) + _STEP, _STEP))
    limits = (damage.no_damage_limit, damage.min_level, damage.max_level)
    corners = np.array([x for x in (*(damage.levels or ()), *limits) if x])
    return np.unique(np.r_[even, corners * (1 - 1e-9), corners * (1 + 1e-9)])


def _highest_given_rate(curves: Curves) -> Floats:
    """Return the rate of each curve's first point."""
    is_point = np.isfinite(curves.rates) & (curves.levels > 0)
    return np.asarray(np.where(is_point, curves.rates, 0).max(axis=1))


def _summed(curves: Curves, given: Curves, damage: DamageCurves, nodes: Floats) -> Floats:
    """Return Σ H·ΔF."""
    middles = np.sqrt(nodes[1:] * nodes[:-1])
    exceedance = damage.exceedance(nodes)
    rates = curves.rates_at(middles)
    steps = np.diff(exceedance, axis=0)
    if first_level := damage.open_below:
        # Extrapolated hazard has no end of weak motions, and by these curves each does damage. So below their first
        # level, only the motions count that the hazard itself gives.
        max_rate = np.maximum(_highest_given_rate(given), curves.rates_at(np.array([first_level]))[:, 0])
        rates = np.column_stack([max_rate, np.minimum(rates, max_rate[:, None])])
        steps = np.vstack([exceedance[0], steps])
    # einsum, unlike a matrix product, adds in the same order whatever the size of the block.
    return np.asarray(np.einsum("ij,kj->ik", rates, steps.T.copy()))


def damage_rates(curves: Curves, damage: DamageCurves, rock: Curves | None = None) -> Floats:
    """Return the rates as (sites, grades): in closed form for parallel lognormal curves, and otherwise as a sum.

    For *curves* on soil, those of the *rock* say where the data begins.
    """
    is_bounded = damage.no_damage_limit or damage.min_level or damage.max_level
    if damage.medians and damage.betas and len(set(damage.betas)) == 1 and not is_bounded:
        return np.column_stack([rate_on(curves, median, damage.betas[0]) for median in damage.medians])
    nodes = _nodes(damage)
    given = curves if rock is None else rock
    parts = blocks(len(curves), len(nodes) // 8)
    return np.concatenate([_summed(curves[rows], given[rows], damage, nodes) for rows in parts])

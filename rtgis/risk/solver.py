"""Failure rates and risk-targeted design motions of hazard curves."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.curves import BELOW_FLOOR, INHERENT, INVALID, NOISE, SOLVED, UNREACHABLE, Curves, power_law
from rtgis.core.engine import compiling
from rtgis.core.numerics import Codes, Floats
from rtgis.core.units import parse_rate
from rtgis.errors import InputError
from rtgis.fragility.catalogue import get_fragility
from rtgis.fragility.models import Fragility, Generic
from rtgis.risk.formulas import MAX_SEARCHED_DESIGN
from rtgis.risk.kernels import integrate, integrate_with_tail, required_capacity, smallest_design

Method = Literal["exact", "power-law"]
Tail = Literal["straight", "curved"]
POWER_LAW_PERIODS = (475.0, 2475.0)
_BLOCK_VALUES = 2**17  # Small enough for the processor's cache, large enough that threads seldom wait.


@dataclass(frozen=True)
class Solution:
    """The result of `solve`.

    Attributes
    ----------
    ag_risk : ndarray of float, shape (sites,)
        The risk-targeted design motion, in the unit of the levels: m/s² for accelerations. It is 0 where a building
        without seismic design meets the target, and NaN where there is no solution.
    status : ndarray of uint8, shape (sites,)
        What became of each site, as a value of `Status`.
    """

    ag_risk: Floats
    status: Codes


def blocks(count: int, width: int) -> Iterator[slice]:
    """Cut *count* rows of *width* numbers into blocks."""
    size = max(_BLOCK_VALUES // width, 1)
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def _as_samples(curves: Curves, values: ArrayLike) -> Floats:
    column = np.empty((len(curves), 1))
    column[:, 0] = values
    return column


def _mu_and_beta(curves: Curves, theta: ArrayLike, beta: ArrayLike) -> tuple[Floats, Floats]:
    return np.log(np.maximum(_as_samples(curves, theta), 1e-300)), _as_samples(curves, beta)


def rate_on(curves: Curves, theta: ArrayLike, beta: ArrayLike) -> Floats:
    """Return the failure rate on each curve."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return integrate(curves, *_mu_and_beta(curves, theta, beta))[0, :, 0]


def rate_and_tail(curves: Curves, theta: ArrayLike, beta: ArrayLike) -> tuple[Floats, Floats]:
    """Return the failure rate of each curve, and the share of it that comes from beyond the last data point."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rate, tail = integrate_with_tail(curves, *_mu_and_beta(curves, theta, beta))[:, :, 0]
        return rate, np.where(rate == 0, 0.0, np.minimum(tail / rate, 1.0))


def median_capacity(curves: Curves, beta: ArrayLike, target: float) -> tuple[Floats, Codes]:
    """Return the θ that meets *target* with the dispersion *beta* on each curve, and the curve's status."""
    mu, status = required_capacity(curves, _as_samples(curves, beta), target)
    with np.errstate(over="ignore"):
        return np.exp(mu[:, 0]), status


def classify(ag_risk: Floats, status: Codes) -> Solution:
    """Mark, in place, the motions that are zero or beyond all meaning with their status."""
    status[ag_risk == 0] = INHERENT
    beyond = ag_risk > MAX_SEARCHED_DESIGN
    status[beyond], ag_risk[beyond] = UNREACHABLE, np.nan
    return Solution(ag_risk, status)


def solve_proportional(curves: Curves, margin: ArrayLike, beta: ArrayLike, target: float) -> Solution:
    """Solve for θ = *margin*·a and a fixed *beta*, which may both differ from curve to curve."""
    theta, status = median_capacity(curves, beta, target)
    return classify(theta / np.asarray(margin), status)


def _solve_two_points(curves: Curves, model: Generic, target: float) -> Solution:
    """Solve a single power law in closed form (Clemett et al. 2023, eq. 8); leave odd curves to the general solver."""
    with np.errstate(all="ignore"):
        run = np.log(curves.levels[:, 1] / curves.levels[:, 0])
        drop = np.log(curves.rates[:, 0] / curves.rates[:, 1])
        k = drop / run
        ag_risk = np.exp(np.log(curves.rates[:, 0] / target) / k + (0.5 * model.beta**2) * k)
        ag_risk *= curves.levels[:, 0] / model.margin
    status = np.full(len(ag_risk), SOLVED, np.uint8)
    odd = ~((ag_risk > 0) & (ag_risk <= MAX_SEARCHED_DESIGN) & (run > NOISE) & (drop > NOISE))
    if odd.any():
        rest = solve_proportional(curves[odd], model.margin, model.beta, target)
        ag_risk[odd], status[odd] = rest.ag_risk, rest.status
    return Solution(ag_risk, status)


def solve_curves(curves: Curves, model: Fragility, target: float) -> Solution:
    """Return the smallest design motion of each curve whose failure rate does not exceed *target*."""
    if not isinstance(model, Generic):
        return Solution(*smallest_design(curves, model.pieces(), target))
    if curves.levels.shape[1] == 2:
        return _solve_two_points(curves, model, target)
    return solve_proportional(curves, model.margin, model.beta, target)


def solve_held(curves: Curves, model: Fragility, ag_ref: Floats, target: float) -> Solution:
    """Solve with the P and β that *model* has at each curve's *ag_ref*, held while the design motion varies."""
    theta, beta = model.at(ag_ref)
    with np.errstate(divide="ignore", invalid="ignore"):
        solution = solve_proportional(curves, theta / ag_ref, beta, target)
    solution.status[(solution.status == SOLVED) & np.isnan(ag_ref)] = BELOW_FLOOR
    return solution


def as_power_law(curves: Curves, periods: tuple[float, float]) -> tuple[Curves, Codes]:
    """Return each curve as the power law through two return periods, and why a curve has none.

    The second point lies where the data that the law uses ends, so that what lies beyond counts as extrapolated.
    """
    (x1, x2), status = curves.levels_at(periods)
    k1 = power_law(x1, x2, periods)[1]
    status[(status == SOLVED) & np.isnan(x1 + x2)] = BELOW_FLOOR
    status[(status == SOLVED) & np.isnan(k1)] = INVALID
    end = np.minimum(x2, curves.last_levels())
    with np.errstate(all="ignore"):
        rate = (end / x2) ** -k1 / periods[1]
        levels = np.column_stack([end * x1 / x2, end])
        rates = np.column_stack([rate * periods[1] / periods[0], rate])
    levels[status != SOLVED] = np.nan
    return Curves(levels, rates), status


def _rows(values: ArrayLike) -> Floats:
    plain = np.ma.filled(values.astype(float), np.nan) if isinstance(values, np.ma.MaskedArray) else values
    return np.atleast_2d(np.asarray(plain, float))


def check_tail(tail: str | None, method: str | None) -> None:
    """Refuse a *tail* that does not exist, or that *method* would pass over."""
    if tail not in (None, "straight", "curved"):
        raise InputError(f"There is no tail '{tail}'. Choose 'straight' or 'curved'.")
    if tail == "curved" and method == "power-law":
        raise InputError("A power law is straight throughout, so it has no curved tail. Drop --method or --tail.")


def _curves_of(levels: ArrayLike, rates: ArrayLike, fixed_levels: bool, tail: Tail) -> Curves:
    x, h = _rows(levels), _rows(rates)
    if x.ndim != 2 or h.ndim != 2 or x.shape[1] != h.shape[1] or (len(x) != len(h) and 1 not in (len(x), len(h))):
        raise InputError(f"levels {x.shape} and rates {h.shape} do not broadcast to (sites, points). Reshape them.")
    if x.shape[1] < 2:
        raise InputError("A hazard curve needs at least two points. Give levels and rates for two or more.")
    # An axis that all sites share may come in any order.
    key = -h[0] if len(h) == 1 and len(x) > 1 else x[0] if len(x) == 1 and len(h) > 1 else None
    if key is not None and (key[1:] < key[:-1]).any():
        x, h = x[:, np.argsort(key)], h[:, np.argsort(key)]
    elif x.shape == h.shape == (1, x.shape[1]) and np.all(np.diff(x) <= 0) and np.all(np.diff(h) >= 0):
        x, h = x[:, ::-1], h[:, ::-1]
    return Curves(x, h, fixed_levels, tail == "curved")


def _model_of(model: Fragility | str) -> Fragility:
    return model if isinstance(model, Fragility) else get_fragility(model)


@compiling(True)  # Callers loop over it, and a compiled call costs microseconds.
def solve(
    levels: ArrayLike,
    rates: ArrayLike,
    model: Fragility | str,
    target: float | str | None = None,
    *,
    method: Method = "exact",
    hold_at_reference: bool | None = None,
    fixed_levels: bool = False,
    tail: Tail = "straight",
) -> Solution:
    """Return the smallest design motion at each site whose annual failure rate does not exceed a target.

    Parameters
    ----------
    levels : array_like, shape (sites, points) or (points,)
        Ground motions in m/s², rising along a row. NaN pads a shorter curve.
    rates : array_like, shape (sites, points) or (points,)
        The rates at which they are exceeded, in 1/year.
    model : Fragility or str
        A fragility model, or a name that `get_fragility` takes.
    target : float or str, optional
        The failure rate in 1/year, such as 5e-5, or a probability such as ``"1%/50y"``. Default: the model's.
    method : {'exact', 'power-law'}, default 'exact'
        Whether to integrate the whole curve, or the power law through its levels at 475 and 2,475 years.
    hold_at_reference : bool, optional
        Hold P and β at their values for the reference motion while the design motion varies. Default: the model's
        choice.
    fixed_levels : bool, default False
        Whether the source gave rates at set levels. A return period more frequent than a curve's first point is then
        below the dataset's floor, and is not extrapolated.
    tail : {'straight', 'curved'}, default 'straight'
        How a curve goes on beyond its data in log-log space: with its last slope, or along the parabola through its
        last three points (Vamvatsikos 2013).

    Returns
    -------
    Solution
        The design motion in m/s² and the status of each site.

    See Also
    --------
    failure_rate : The rate for a given design motion.
    risk_map : The same solution on a grid, from files.

    Notes
    -----
    The result is the smallest a ≥ 0 with λ(a) ≤ target, where λ is the integral of `failure_rate`. On a power law
    H = k0·x^−k1, with a median capacity θ = m·a and a constant dispersion β, that is (Clemett et al. 2023, eq. 8)::

        a = (k0 / target)^(1/k1) · exp(k1·β²/2) / m

    References
    ----------
    Clemett, Rapps and Gündel (2023). Evaluation of typology-specific fragility curves used for risk-targeted seismic
    demand maps in regions of low seismicity: a German case-study. https://doi.org/10.1002/eqe.3911

    Examples
    --------
    >>> solve([4, 8], [1 / 475, 1 / 2475], "RC-MRF-M-RTO", target=2e-4).ag_risk.round(5)
    array([2.109])
    """
    check_tail(tail, method)
    model = _model_of(model)
    curves = _curves_of(levels, rates, fixed_levels, tail)
    if (target := model.target if target is None else target) is None:
        raise InputError(f"The model '{model.name}' has no target of its own. Pass one, such as target=5e-5.")
    if method not in ("exact", "power-law"):
        raise InputError(f"There is no method '{method}'. Choose 'exact' or 'power-law'.")
    rate = parse_rate(target)
    count = len(curves)
    hold = (model.hold_at_reference if hold_at_reference is None else hold_at_reference) and not model.is_proportional
    result = Solution(np.empty(count), np.empty(count, np.uint8))
    for rows in blocks(count, curves.levels.shape[1]):
        given = curves[rows]
        block, unusable = as_power_law(given, POWER_LAW_PERIODS) if method == "power-law" else (given, None)
        if hold:
            part = solve_held(block, model, given.levels_at([model.reference_period])[0][0], rate)
        else:
            part = solve_curves(block, model, rate)
        result.ag_risk[rows] = part.ag_risk
        result.status[rows] = part.status if unusable is None else np.where(unusable == SOLVED, part.status, unusable)
    return result


@compiling(True)
def failure_rate(
    levels: ArrayLike, rates: ArrayLike, model: Fragility | str, design: ArrayLike, *, tail: Tail = "straight"
) -> Floats:
    """Return the annual failure rate at each site of a building that is designed for a given motion.

    Parameters
    ----------
    levels : array_like, shape (sites, points) or (points,)
        Ground motions in m/s², rising along a row. NaN pads a shorter curve.
    rates : array_like, shape (sites, points) or (points,)
        The rates at which they are exceeded, in 1/year.
    model : Fragility or str
        A fragility model, or a name that `get_fragility` takes.
    design : float or array_like, shape (sites,)
        The design motion in m/s², 0 or more. A single curve takes any number of them.
    tail : {'straight', 'curved'}, default 'straight'
        How a curve goes on beyond its data, as for `solve`.

    Returns
    -------
    ndarray of float, shape (sites,)
        The failure rate in 1/year.

    See Also
    --------
    solve : The design motion for a given rate.

    Notes
    -----
    With H the hazard curve, and f the density of a lognormal capacity whose median θ and dispersion β the model gives
    for the design motion, λ = ∫ H(x)·f(x) dx. The points of H are joined by straight lines in log-log space. A segment
    H = c·x^−k from zᵢ to zᵢ₊₁, where z = ln(x/θ)/β, adds::

        c · θ^−k · exp(k²β²/2) · [Φ(zᵢ₊₁ + kβ) − Φ(zᵢ + kβ)]

    For a single power law that is λ = k0·θ^−k1·exp(k1²β²/2), which Clemett et al. (2023) use.

    References
    ----------
    Clemett, Rapps and Gündel (2023). https://doi.org/10.1002/eqe.3911

    Examples
    --------
    >>> failure_rate([4, 8], [1 / 475, 1 / 2475], "RC-MRF-M-RTO", 2.109).round(7)
    array([0.0002])
    """
    check_tail(tail, None)
    curves = _curves_of(levels, rates, False, tail)
    motions = np.atleast_1d(np.asarray(design, float))
    if len(curves) == 1:
        curves = replace(curves, levels=np.repeat(curves.levels, len(motions), axis=0))
    if motions.ndim > 1 or len(motions) not in (1, len(curves)) or np.any(motions < 0):
        raise InputError(f"design needs one motion of 0 or more, or one for each of the {len(curves)} sites.")
    return rate_on(curves, *_model_of(model).at(motions))


def fifty_year_probability(rate: Floats | float) -> Floats:
    """Return the probability of at least one event in 50 years."""
    return np.asarray(-np.expm1(-50 * rate))

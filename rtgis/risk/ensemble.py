"""Risk under an uncertain fragility. Memory grows with samples × curves, so callers pass blocks of curves."""

import numpy as np

from rtgis.core.curves import Curves
from rtgis.core.numerics import Codes, Floats
from rtgis.fragility.samplers import Ensemble
from rtgis.risk.kernels import integrate, integrate_with_tail, required_capacity


def _betas(curves: Curves, ensemble: Ensemble) -> Floats:
    return np.tile(ensemble.beta, (len(curves), 1))


def sample_motions(curves: Curves, ensemble: Ensemble, target: float) -> tuple[Floats, Codes]:
    """Return each sample's own risk-targeted motion as (curves, samples), and each curve's status."""
    mu, status = required_capacity(curves, _betas(curves, ensemble), target)
    with np.errstate(over="ignore"):
        return np.exp(mu - ensemble.ln_margin), status


def _mus(ensemble: Ensemble, design: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(design, 1e-300))[:, None] + ensemble.ln_margin)


def mean_rate(curves: Curves, ensemble: Ensemble, design: Floats) -> tuple[Floats, Floats]:
    """Return the mean failure rate over the samples at *design*, and its slope in log-log space."""
    with np.errstate(all="ignore"):
        rate, slope = integrate(curves, _mus(ensemble, design), _betas(curves, ensemble)).mean(axis=2)
        return rate, slope / rate


def mean_tail_share(curves: Curves, ensemble: Ensemble, design: Floats) -> Floats:
    """Return the share of that rate that comes from beyond the hazard data."""
    with np.errstate(all="ignore"):
        rate, tail = integrate_with_tail(curves, _mus(ensemble, design), _betas(curves, ensemble)).mean(axis=2)
        return np.asarray(np.minimum(tail / rate, 1.0))


def solve_mean(curves: Curves, ensemble: Ensemble, target: float, motions: Floats) -> Floats:
    """Return the motion at which the mean failure rate meets *target*. The samples' own *motions* bracket it."""
    with np.errstate(all="ignore"):
        low, high = np.log(motions.min(axis=1)), np.log(motions.max(axis=1))
        guess = np.log(np.mean(motions**3, axis=1)) / 3  # Exact where the hazard is a power law with k1 = 3.
        guess = np.where(guess == np.inf, high, guess)
        active = np.flatnonzero(np.isfinite(guess))
        for attempt in range(100):
            if not len(active):
                break
            at = guess[active]
            rate, slope = mean_rate(curves[active], ensemble, np.exp(at))
            low[active], high[active] = (
                np.where(rate > target, at, low[active]),
                np.where(rate > target, high[active], at),
            )
            step = -np.log(rate / target) / slope
            done = np.abs(step) < 2e-5  # Newton's error is then about the square of this.
            trusted = done | ((at + step > low[active]) & (at + step < high[active]) & (attempt % 8 != 7))
            guess[active] = np.where(trusted, at + step, (low[active] + high[active]) / 2)
            active = active[~done & (high[active] - low[active] > 1e-10)]
        return np.asarray(np.exp(guess))

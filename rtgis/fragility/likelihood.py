"""Maximum likelihood for the concave problems of the cloud and the stripe fit, with Wald intervals."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError

CONFIDENCE = 95
Slopes = tuple[float, Floats, Floats]  # A log-likelihood, its gradient and its Hessian.


def probit_terms(design: Floats, weights: Floats, parameters: Floats) -> Slopes:
    """Return Σ weight·ln Φ(row·parameters) over the rows of *design*, with its derivatives."""
    from scipy.special import log_ndtr

    z = design @ parameters
    ratio = np.exp(-z * z / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
    return (
        float(weights @ log_ndtr(z)),
        design.T @ (weights * ratio),
        -(design.T * (weights * ratio * (z + ratio))) @ design,
    )


def maximise(slopes: Callable[[Floats], Slopes], start: Floats) -> tuple[Floats, Floats]:
    """Return the parameters at the maximum, and their covariance, by Newton's method with halved steps."""
    at = start
    for _ in range(200):
        value, gradient, hessian = slopes(at)
        if np.linalg.cond(hessian) > 1e14:
            break
        step = np.linalg.solve(-hessian, gradient)
        if np.abs(step).max() < 1e-7 * max(np.abs(at).max(), 1):
            return at + step, np.asarray(np.linalg.inv(-hessian), float)
        at = next((trial for n in range(40) if slopes(trial := at + step / 2**n)[0] >= value - 1e-9), at)
    raise InputError("The data do not determine a fit. Add analyses over a wider range of intensity.")


def intervals(derived: Callable[[Floats], Floats], at: Floats, covariance: Floats) -> Floats:
    """Return the confidence interval of each quantity that *derived* gives, as rows, by the delta method."""
    steps = np.diag(1e-4 * np.sqrt(np.diag(covariance)))
    jacobian = np.array([(derived(at + step) - derived(at - step)) / (2 * step.sum()) for step in steps])
    half = NormalDist().inv_cdf(0.5 + CONFIDENCE / 200) * np.sqrt(np.sum(jacobian * (covariance @ jacobian), axis=0))
    return np.column_stack([derived(at) - half, derived(at) + half])

"""Censored cloud analysis: ln EDP = b0 + b1·ln IM + ε, where very large responses count only as exceedances."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.fragility.likelihood import Slopes, intervals, maximise, probit_terms

Dispersion = Literal["esrm20", "vmtk"]
CENSORING = 1.5


@dataclass(frozen=True, eq=False)
class CloudRegression:
    """The regression, each threshold's median in the unit of the intensities, and the points that were used."""

    b0: float
    b1: float
    sigma: float
    medians: tuple[float, ...]
    beta: float
    intervals: dict[str, Any]
    thresholds: tuple[float, ...] = field(repr=False)
    im: Floats = field(repr=False)
    edp: Floats = field(repr=False)


def _checked(im: ArrayLike, edp: ArrayLike, thresholds: Sequence[float], min_edp: float) -> tuple[Floats, Floats]:
    x, y = np.asarray(im, float), np.asarray(edp, float)
    if (
        not len(thresholds)
        or not np.all(np.diff([0, *thresholds]) >= 0)
        or not 0 < thresholds[0] <= thresholds[-1] < np.inf
    ):
        raise InputError("The thresholds have to be above 0 and in rising order. Correct them.")
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError("A cloud needs one response for each intensity. Give two lists of one length.")
    if np.any(wrong := ~((x > 0) & (x < np.inf) & (y > 0)) & ~((y >= 0) & (y < min_edp))):
        raise InputError(
            f"Point {int(np.argmax(wrong)) + 1} of the cloud is not positive, so it has no logarithm. "
            "Correct it, or pass --min-edp."
        )
    return x[y >= min_edp], y[y >= min_edp]


def regress_cloud(
    im: ArrayLike,
    edp: ArrayLike,
    thresholds: Sequence[float],
    *,
    min_edp: float = 0,
    beta_building: float = 0.3,
    dispersion: Dispersion = "esrm20",
) -> CloudRegression:
    """Fit the cloud by maximum likelihood, in Olsen's parameters (b0/σ, b1/σ, 1/σ), in which that is concave."""
    if dispersion not in ("esrm20", "vmtk") or not 0 <= beta_building < np.inf or not min_edp >= 0:
        raise InputError("The dispersion is esrm20 or vmtk, and beta_building and min_edp are 0 or more. Correct them.")
    x, y = _checked(im, edp, thresholds, min_edp)
    limit = CENSORING * thresholds[-1]
    design, censored = np.column_stack([np.ones(len(x)), np.log(x), -np.log(np.minimum(y, limit))]), y >= limit
    seen = design[~censored]
    if len(seen) < 4 or np.linalg.matrix_rank(seen, tol=1e-8) < 3:
        raise InputError(
            f"{len(seen)} point(s) lie between --min-edp and {CENSORING} times the last threshold; "
            "a fit needs 4 that scatter "
            "over several intensities. Check that the thresholds are in the unit of the responses."
        )

    def slopes(p: Floats) -> Slopes:
        if p[2] <= 0:
            return -np.inf, p, np.eye(3)
        value, gradient, hessian = probit_terms(design[censored], np.ones(censored.sum()), p)
        z, last = seen @ p, np.array([0, 0, 1 / p[2]])
        return (
            value + len(z) * np.log(p[2]) - z @ z / 2,
            gradient - seen.T @ z + len(z) * last,
            hessian - seen.T @ seen - len(z) * np.diag(last**2),
        )

    def derived(p: Floats) -> Floats:
        b0, b1, sigma = p[0] / p[2], p[1] / p[2], 1 / p[2]
        beta = np.hypot(sigma / b1, beta_building if dispersion == "esrm20" else beta_building / b1)
        return np.asarray(np.r_[b0, b1, np.log([sigma, beta]), (np.log(thresholds) - b0) / b1])

    best, covariance = maximise(slopes, np.array([0.0, 0.0, 1.0]))
    if best[1] / best[2] < 0.01:
        raise InputError(
            f"The cloud's slope is {best[1] / best[2]:.3g}: the response does not grow with the intensity. "
            "Check --im and --edp, or use another measure."
        )
    found = np.column_stack([derived(best), intervals(derived, best, covariance)])
    with np.errstate(over="ignore"):
        b0, b1, sigma, beta, *medians = np.r_[found[:2], np.exp(found[2:])].tolist()
    spans = {key: tuple(row[1:]) for key, row in zip(("b0", "b1", "sigma", "beta"), (b0, b1, sigma, beta), strict=True)}
    spans["medians"] = tuple(tuple(row[1:]) for row in medians)
    return CloudRegression(
        b0[0], b1[0], sigma[0], tuple(row[0] for row in medians), beta[0], spans, tuple(thresholds), x, y
    )

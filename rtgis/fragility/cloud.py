"""Censored cloud analysis: ln EDP = b0 + b1·ln IM + ε, where very large responses count only as exceedances."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.fragility.likelihood import Slopes, intervals, maximise, probit_terms
from rtgis.text import Note, counted
from rtgis.text.values import formatted

Dispersion = Literal["esrm20", "vmtk"]
CENSORING = 1.5
FEW = 5  # With fewer responses than this on one side of a threshold, its curve rests on the line alone.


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

    @property
    def notes(self) -> list[Note]:
        """The warnings, to be put into any language."""
        notes = []
        for threshold, median in zip(self.thresholds, self.medians, strict=True):
            reached = int(np.sum(self.edp >= threshold))
            if reached < FEW or not self.im.min() <= median <= self.im.max():
                notes.append(
                    Note(
                        "cloud_extrapolated",
                        threshold=formatted(threshold),
                        reached=str(reached),
                        count=str(len(self.edp)),
                        median=formatted(median, ".3g"),
                        low=formatted(self.im.min(), ".3g"),
                        high=formatted(self.im.max(), ".3g"),
                    )
                )
        return notes

    @property
    def warnings(self) -> list[str]:
        """What a reader of the curves should know."""
        return [str(note) for note in self.notes]


def _checked(im: ArrayLike, edp: ArrayLike, thresholds: Sequence[float], min_edp: float) -> tuple[Floats, Floats]:
    x, y = np.asarray(im, float), np.asarray(edp, float)
    is_rising = len(thresholds) and np.all(np.diff(thresholds) >= 0)
    if not (is_rising and 0 < thresholds[0] <= thresholds[-1] < np.inf):
        raise InputError("The thresholds have to be above 0 and in rising order. Correct them.")
    if x.ndim != 1 or x.shape != y.shape:
        raise InputError("A cloud needs one response for each intensity. Give two lists of one length.")
    has_logarithms, is_dropped = (x > 0) & (x < np.inf) & (y > 0), (y >= 0) & (y < min_edp)
    if np.any(wrong := ~(has_logarithms | is_dropped)):
        raise InputError(
            f"Point {int(np.argmax(wrong)) + 1} of the cloud is not positive, so it has no logarithm. "
            "Correct it, or pass --min-edp."
        )
    return x[y >= min_edp], y[y >= min_edp]


def _likelihood(seen: Floats, censored: Floats, p: Floats) -> Slopes:
    """Return the log-likelihood of the rows (1, ln IM, −ln EDP), with its derivatives in Olsen's parameters *p*."""
    if p[2] <= 0:
        return -np.inf, p, np.eye(3)
    value, gradient, hessian = probit_terms(censored, np.ones(len(censored)), p)
    residuals = seen @ p
    of_log = np.array([0, 0, 1 / p[2]])
    return (
        value + len(seen) * np.log(p[2]) - residuals @ residuals / 2,
        gradient - seen.T @ residuals + len(seen) * of_log,
        hessian - seen.T @ seen - len(seen) * np.diag(of_log**2),
    )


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
    design = np.column_stack([np.ones(len(x)), np.log(x), -np.log(np.minimum(y, limit))])
    censored = y >= limit
    seen = design[~censored]
    if len(seen) < 4 or np.linalg.matrix_rank(seen, tol=1e-8) < 3:
        raise InputError(
            f"{counted(len(seen), 'point lies', 'points lie')} between --min-edp and {CENSORING} times the last "
            "threshold; a fit needs 4 that scatter over several intensities. "
            "Check that the thresholds are in the unit of the responses."
        )

    def derived(p: Floats) -> Floats:
        """Return b0, b1, and the logarithms of σ, β and the medians."""
        b0, b1, sigma = p[0] / p[2], p[1] / p[2], 1 / p[2]
        beta = np.hypot(sigma / b1, beta_building if dispersion == "esrm20" else beta_building / b1)
        return np.asarray(np.r_[b0, b1, np.log([sigma, beta]), (np.log(thresholds) - b0) / b1])

    best, covariance = maximise(lambda p: _likelihood(seen, design[censored], p), np.array([0.0, 0.0, 1.0]))
    if best[1] / best[2] < 0.01:
        raise InputError(
            f"The cloud's slope is {best[1] / best[2]:.3g}: the response does not grow with the intensity. "
            "Check --im and --edp, or use another measure."
        )
    # A row for each quantity: its value, and the ends of its interval.
    rows = np.column_stack([derived(best), intervals(derived, best, covariance)])
    with np.errstate(over="ignore"):
        b0, b1, sigma, beta, *medians = np.r_[rows[:2], np.exp(rows[2:])].tolist()
    named = {"b0": b0, "b1": b1, "sigma": sigma, "beta": beta}
    spans = {key: tuple(row[1:]) for key, row in named.items()} | {"medians": tuple(tuple(row[1:]) for row in medians)}
    return CloudRegression(
        **{key: row[0] for key, row in named.items()},
        medians=tuple(row[0] for row in medians),
        intervals=spans,
        thresholds=tuple(thresholds),
        im=x,
        edp=y,
    )

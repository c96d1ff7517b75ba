"""Multiple-stripe analysis: a lognormal curve through counts of failures, by binomial maximum likelihood."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.validation import MAX_BETA
from rtgis.fragility.likelihood import intervals, maximise, probit_terms
from rtgis.text import Note
from rtgis.text.values import formatted


@dataclass(frozen=True, eq=False)
class StripeRegression:
    """The median, in the unit of the intensities, and the dispersion, with the stripes behind them."""

    median: float
    beta: float
    intervals: dict[str, tuple[float, float]]
    im: Floats = field(repr=False)
    n: Floats = field(repr=False)
    failures: Floats = field(repr=False)

    @property
    def notes(self) -> list[Note]:
        """The warnings, to be put into any language."""
        if self.im.min() <= self.median <= self.im.max():
            return []
        low, high = formatted(self.im.min(), ".3g"), formatted(self.im.max(), ".3g")
        return [Note("stripes_extrapolated", median=formatted(self.median, ".3g"), low=low, high=high)]

    @property
    def warnings(self) -> list[str]:
        """What a reader of the curve should know."""
        return [str(note) for note in self.notes]


def _check(im: Floats, n: Floats, failures: Floats) -> None:
    if im.ndim != 1 or not im.shape == n.shape == failures.shape:
        raise InputError(
            "Each stripe needs an intensity, a number of analyses and a number of failures. "
            "Give three lists of one length."
        )
    sound = (im > 0) & (im < np.inf) & (n >= 1) & (failures >= 0) & (failures <= n) & (n % 1 == 0) & (failures % 1 == 0)
    if not sound.all():
        raise InputError(
            f"Stripe {int(np.argmin(sound)) + 1} needs an intensity above 0, and whole numbers with 0 ≤ failures "
            "≤ n. Correct it."
        )
    failing, surviving = im[failures > 0], im[failures < n]
    if not len(failing):
        raise InputError("No stripe has any failures, so the median is unknown. Add stripes at higher intensities.")
    if not len(surviving):
        raise InputError("Every analysis fails, so the median is unknown. Add stripes at lower intensities.")
    if surviving.max() <= failing.min():
        raise InputError(
            f"The stripes show complete separation: nothing fails below {failing.min():g} and nothing survives above "
            f"{surviving.max():g}, so the dispersion is unknown. Add stripes around there."
        )
    if np.average(np.log(im), weights=failures) <= np.average(np.log(im), weights=n) + 1e-9:
        raise InputError("Failures do not become more frequent with the intensity. Check the columns.")


def regress_stripes(im: ArrayLike, n: ArrayLike, failures: ArrayLike) -> StripeRegression:
    """Fit the stripes."""
    x, trials, failed = (np.asarray(values, float) for values in (im, n, failures))
    _check(x, trials, failed)
    design = np.column_stack([np.ones(len(x)), np.log(x)])
    best, covariance = maximise(
        lambda p: probit_terms(np.r_[design, -design], np.r_[failed, trials - failed], p), np.zeros(2)
    )

    if best[1] < 1 / MAX_BETA:
        raise InputError("Failures hardly become more frequent with the intensity. Add stripes over a wider range.")

    def derived(p: Floats) -> Floats:
        return np.array([-p[0] / p[1], -np.log(abs(p[1]))])

    with np.errstate(over="ignore"):
        (median, beta) = np.exp(derived(best)).tolist()
        spans = np.exp(intervals(derived, best, covariance)).tolist()
    return StripeRegression(median, beta, {"median": tuple(spans[0]), "beta": tuple(spans[1])}, x, trials, failed)

"""The calibration of a target."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from rtgis.analyses.calibration import TodaysRisk, converted_probability, todays_risk
from rtgis.api import keywords
from rtgis.api.maps import as_hazard, study_of
from rtgis.hazard.model import Hazard
from rtgis.study.run.tiles import Progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Calibration:
    """The annual failure rate of today's design over the cells of a country, or over its people.

    Attributes
    ----------
    min : float
        The lowest rate, in 1/year.
    max : float
        The highest rate, in 1/year.
    median : float
        The median rate, in 1/year.
    mean : float
        The mean rate in 1/year, which is the suggested target.
    cov : float
        The coefficient of variation: the standard deviation over the mean.
    cells : int
        The number of cells that have a rate.
    warnings : list of str
        What a reader of the results should know.
    people : float or None
        With a population, the number of people over whom the statistics are taken.
    """

    min: float
    max: float
    median: float
    mean: float
    cov: float
    cells: int
    warnings: list[str]
    _risk: TodaysRisk = field(repr=False, compare=False)
    people: float | None = None

    @property
    def ground(self) -> str:
        """Which ground the rates are for."""
        return str(self._risk.case.ground_note)

    def plot(self) -> "Figure":
        """Draw today's risk against the design motion.

        Returns
        -------
        matplotlib.figure.Figure
            The chart.
        """
        from rtgis.cartography.charts.risk import calibration_chart

        return calibration_chart(self._risk)


def calibrate(
    hazard: Hazard | str | Path, *, progress: Progress | None = None, **settings: Unpack[keywords.CalibrationOptions]
) -> Calibration:
    """Return the risk of buildings that are designed for the reference motion.

    Parameters
    ----------
    hazard : Hazard, str or Path
        What `read_hazard` returns, or the name of a dataset or a file.
    progress : callable, optional
        Called with a step's name, the work done and the total.

    Returns
    -------
    Calibration
        The statistics of the annual failure rate over the area.

    Notes
    -----
    Each cell has the rate λ(a_ref) of `failure_rate`, where a_ref is its motion at the reference return period. The
    suggested target is their mean (Kharazian et al. 2021, §4)::

        mean = Σ w·λ(a_ref) / Σ w

    The weight w is 1 for every cell or, with a population, the people in it.

    References
    ----------
    Kharazian et al. (2021). Bulletin of Earthquake Engineering 19, 5369–5389.
    """
    hazard = as_hazard(hazard, settings)
    risk = todays_risk(hazard, study_of(hazard, settings), progress)
    stats = risk.statistics
    warnings = [str(note) for note in risk.notes]
    cov = stats.std / stats.mean if stats.mean else float("nan")
    return Calibration(stats.min, stats.max, stats.median, stats.mean, cov, stats.count, warnings, risk, risk.people)


def convert_probability(
    hazard: Hazard | str | Path, *, to: float, **settings: Unpack[keywords.CalibrationOptions]
) -> dict[str, float]:
    """Return the P that a generic model has for design at another return period.

    Parameters
    ----------
    hazard : Hazard, str or Path
        What `read_hazard` returns, or the name of a dataset or a file.
    to : float
        The other return period, in years.

    Returns
    -------
    dict
        P differs from cell to cell. The keys are its ``mean``, ``median``, ``min`` and ``max``, and ``probit_mean``,
        which is Φ of the mean of Φ⁻¹(P).

    Notes
    -----
    P is the probability of failure at the design motion. The median capacity and the dispersion β are held, so with a
    cell's motions a_ref at the model's reference return period and a_to at the other::

        P_to = Φ(Φ⁻¹(P) + ln(a_to / a_ref) / β)
    """
    hazard = as_hazard(hazard, settings)
    return converted_probability(hazard, study_of(hazard, settings), to)[0]

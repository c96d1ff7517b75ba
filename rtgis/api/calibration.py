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
    """The annual failure rate of today's design over the cells of a country. *mean* is the suggested target.

    With a population, the statistics are over so many *people* instead of over the cells.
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
        """Return the chart of risk against design motion."""
        from rtgis.cartography.charts.risk import calibration_chart

        return calibration_chart(self._risk)


def calibrate(
    hazard: Hazard | str | Path, *, progress: Progress | None = None, **settings: Unpack[keywords.CalibrationOptions]
) -> Calibration:
    """Return the risk of buildings that are designed for the reference motion. The keywords are those of `risk_map`."""
    hazard = as_hazard(hazard, settings)
    risk = todays_risk(hazard, study_of(hazard, settings), progress)
    stats, warnings = risk.statistics, [str(note) for note in risk.notes]
    cov = stats.std / stats.mean if stats.mean else float("nan")
    return Calibration(stats.min, stats.max, stats.median, stats.mean, cov, stats.count, warnings, risk, risk.people)


def convert_probability(
    hazard: Hazard | str | Path, *, to: float, **settings: Unpack[keywords.CalibrationOptions]
) -> dict[str, float]:
    """Return the P that a generic model has for design at the return period *to*, with its median capacity held.

    P differs from cell to cell. The keys are its mean, median, min and max, and probit_mean, which is Φ of the mean of
    Φ⁻¹(P). The other keywords are those of `risk_map`.
    """
    hazard = as_hazard(hazard, settings)
    return converted_probability(hazard, study_of(hazard, settings), to)[0]

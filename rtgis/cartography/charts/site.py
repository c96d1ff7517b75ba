"""The chart of one site: its hazard curve, its fragility, and where its risk comes from."""

from functools import cached_property

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr

from rtgis.cartography.charts.frame import chart, logarithmic
from rtgis.cartography.figure import SERIES, Page, house_style
from rtgis.core.curves import INHERENT, SOLVED, Status
from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.study.questions.sites import SiteResults
from rtgis.text import Language

_SAY = Language()


class SitePanels:
    """The panels of one site's chart, which share their axis of motions."""

    def __init__(self, sites: SiteResults, index: int) -> None:
        self.sites, self.index, self.case, self.cells = sites, index, sites.case, sites.cells(index)
        self.row = {key: values[index] for key, values in sites.values.items()}
        self.name = sites.name(index)
        if self.row["status"] not in (SOLVED, INHERENT) or not self.row["median_capacity"] > 0:
            raise InputError(
                f"{self.name} has the status {Status(self.row['status']).name}, so there is no risk to plot. "
                "Choose another site."
            )
        with np.errstate(all="ignore"):
            self.theta, self.beta = (np.ravel(values) for values in self.cells.design.fragility)
        self.label = f"{self.case.hazard.imt or 'Ground motion'} ({self.case.unit.label})"

    @cached_property
    def motions(self) -> Floats:
        """The motions that are drawn, in SI: from below the reference motion to above the capacity."""
        centre, spread = np.log(self.theta).mean(), self.beta.mean()
        start = np.fmin(centre - 6 * spread, np.log(self.cells.ag_ref[0]) - 0.7)
        return np.asarray(np.exp(np.linspace(start, centre + 3 * spread, 400)))

    @property
    def _shown(self) -> Floats:
        return self.motions / self.case.unit.factor

    @property
    def _z(self) -> Floats:
        return np.asarray(np.log(self.motions[:, None] / self.theta) / self.beta)

    def hazard(self, axes: Axes) -> None:
        """Draw the curve that is used, the data, and the two design motions."""
        rates, is_assumed = self.cells.used.rates_at(self.motions)[0], bool(self.case.hazard.assumptions)
        axes.plot(self._shown, np.where(rates > 0, rates, np.nan), label="Curve used")
        levels, given = self.cells.given.levels[0] * self.cells.factor, self.cells.given.rates[0]
        visible = (levels >= self.motions[0]) & (levels <= self.motions[-1]) & (given > 0) & np.isfinite(given)
        if not is_assumed:
            axes.plot(levels[visible] / self.case.unit.factor, given[visible], "o", ms=3, color="black", label="Data")
        marks = (
            ("ag_ref", "#777777", f"{self.case.reference_period:g} years"),
            ("ag_risk", SERIES[1], "Risk-targeted"),
        )
        for key, colour, words in marks:
            if (value := self.row[key]) > 0:
                axes.axvline(value, color=colour, linestyle="--", linewidth=1, label=f"{words}: {value:.3g}")
        title = "Hazard (assumed shape)" if is_assumed else "Hazard"
        axes.set(title=title, xlabel=self.label, ylabel="Annual rate of exceedance")
        logarithmic(axes, "xy")

    def fragility(self, axes: Axes) -> None:
        """Draw the fragility at the risk-targeted design."""
        label = f"θ = {self.theta[0] / self.case.unit.factor:.3g}, β = {self.beta[0]:.2f}"
        if self.case.settings.ensemble:
            axes.plot(self._shown, ndtr(self._z[:, :40]), color="#bbbbbb", linewidth=0.4)
            label = "Mean of the samples"
        axes.plot(self._shown, ndtr(self._z).mean(axis=1), color=SERIES[1], label=label)
        title = "Fragility at the risk-targeted design"
        axes.set(title=title, xlabel=self.label, ylabel=f"Probability of {self.case.limit_state}")
        logarithmic(axes, "x")

    def risk(self, axes: Axes) -> None:
        """Draw how much of the risk each motion brings, within the data and beyond it."""
        used, capacity = self.cells.used, np.mean(np.exp(-(self._z**2) / 2) / self.beta, axis=1) / np.sqrt(2 * np.pi)
        share = used.rates_at(self.motions)[0] * capacity / self.case.target
        end = np.nanmax(used.levels[0][used.rates[0] > 0])
        parts = (
            (self.motions <= end * 1.01, SERIES[0], "Within the data"),
            (self.motions >= end * 0.99, SERIES[4], f"Extrapolated: {_SAY.percent(self.row['tail_share'])}"),
        )
        for where, colour, label in parts:
            axes.fill_between(self._shown, share, where=where.tolist(), color=colour, linewidth=0, label=label)
        axes.set(title="Where the risk comes from", xlabel=self.label, ylabel="Share of the target per ln motion")
        axes.set_ylim(0, 1.3 * share.max())
        logarithmic(axes, "x")

    def samples(self, axes: Axes) -> None:
        """Draw the histogram of an ensemble's design motions."""
        row = self.row
        axes.stairs(*self.sites.histogram(self.index, 30), fill=True, color=SERIES[5], label="Samples")
        axes.axvline(row["ag_risk"], color=SERIES[1], linestyle="--", label="Meets the target in the mean")
        title = f"Design motions: mean {row['ag_risk_mean']:.3g}, CoV {row['ag_risk_cov']:.2f}"
        axes.set(title=title, xlabel=self.label, ylabel="Samples", ylim=(0, 1.3 * axes.get_ylim()[1]))


def site_chart(sites: SiteResults, index: int) -> Page:
    """Return one site's hazard curve, its fragility, where its risk comes from and, for an ensemble, the histogram."""
    case, site = sites.case, SitePanels(sites, index)
    panels, layout = [site.hazard, site.fragility, site.risk], (3, 1)
    if case.settings.ensemble:
        panels, layout = [*panels, site.samples], (2, 2)
    title = f"{site.name}: {case.model_name(_SAY)}, target {_SAY.number(case.target)} per year"
    with house_style():
        figure, all_axes = chart(title, *layout, demo=case.hazard.demo)
        for draw, axes in zip(panels, all_axes, strict=True):
            draw(axes)
            axes.legend(fontsize=7, frameon=True, edgecolor="none")
    return figure

"""The chart of one site: its hazard curve, its fragility, and where its risk comes from."""

from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr

from rtgis.analyses.sites import SiteResults
from rtgis.analyses.solved_places import working_of
from rtgis.cartography.charts.frame import chart, local_numbers, logarithmic
from rtgis.cartography.figure import SERIES, Page, house_style
from rtgis.core.numerics import Floats
from rtgis.results import CaseInfo, SiteWorking
from rtgis.text import Lang, Language

_ROCK = "#8a8a8a"


class SitePanels:
    """The panels of one site's chart, which share their axis of motions."""

    def __init__(self, working: SiteWorking, case: CaseInfo, translate: Language) -> None:
        self.working = working
        self.case = case
        self.translate = translate
        self.row = working.values
        self.motions = working.motions
        self.theta = working.theta
        self.beta = working.beta
        self.label = f"{case.hazard.imt or translate('chart_motion')} ({case.unit.label})"

    @classmethod
    def of(cls, sites: SiteResults, index: int, translate: Language) -> Self:
        """Return the panels of one of *sites*."""
        return cls(working_of(sites, index), CaseInfo.of(sites.case), translate)

    @property
    def _shown(self) -> Floats:
        return self.motions / self.case.unit.factor

    @property
    def _z(self) -> Floats:
        return np.asarray(np.log(self.motions[:, None] / self.theta) / self.beta)

    def _data_points(self, axes: Axes) -> None:
        levels, rates = self.working.data_levels, self.working.data_rates
        visible = (levels >= self.motions[0]) & (levels <= self.motions[-1]) & (rates > 0) & np.isfinite(rates)
        label = self.translate("chart_data_on_rock" if self.case.has_soil else "chart_data")
        axes.plot(levels[visible] / self.case.unit.factor, rates[visible], "o", ms=3, color="black", label=label)

    def _curve(self, axes: Axes, rates: Floats, **style: Any) -> None:
        axes.plot(self._shown, np.where(rates > 1e-5 * self.case.target, rates, np.nan), **style)

    def hazard(self, axes: Axes) -> None:
        """Draw the curve that is used, the data, and the two design motions."""
        translate = self.translate
        is_assumed = bool(self.case.hazard.assumptions)
        self._curve(axes, self.working.rates, label=translate("chart_on_soil" if self.case.has_soil else "chart_curve"))
        if self.case.has_soil:
            self._curve(axes, self.working.rock_rates, color=_ROCK, linewidth=0.8)
        if not is_assumed:
            self._data_points(axes)
        marks = (
            ("ag_ref", "#777777", translate("chart_years", period=self.case.reference_period)),
            ("ag_risk", SERIES[1], translate("chart_risk_targeted")),
        )
        for key, colour, words in marks:
            if (value := self.row[key]) > 0:
                axes.axvline(
                    value, color=colour, linestyle="--", linewidth=1, label=f"{words}: {translate.number(value)}"
                )
        title = translate("chart_hazard_assumed" if is_assumed else "chart_hazard")
        axes.set(title=title, xlabel=self.label, ylabel=translate("chart_rate"))
        logarithmic(axes, "xy", translate)

    def fragility(self, axes: Axes) -> None:
        """Draw the fragility at the risk-targeted design."""
        translate = self.translate
        label = f"θ = {translate.number(self.theta[0] / self.case.unit.factor)}; β = {translate.fixed(self.beta[0], 2)}"
        if self.case.settings.ensemble:
            axes.plot(self._shown, ndtr(self._z[:, :40]), color="#bbbbbb", linewidth=0.4)
            label = translate("chart_mean_of_samples")
        axes.plot(self._shown, ndtr(self._z).mean(axis=1), color=SERIES[1], label=label)
        probability = translate("chart_probability", state=translate.word("limit", self.case.limit_state))
        axes.set(title=translate("chart_fragility"), xlabel=self.label, ylabel=probability)
        logarithmic(axes, "x", translate)
        local_numbers(axes, "y", translate)

    def risk(self, axes: Axes) -> None:
        """Draw how much of the risk each motion brings, within the data and beyond it."""
        translate = self.translate
        capacity = np.mean(np.exp(-(self._z**2) / 2) / self.beta, axis=1) / np.sqrt(2 * np.pi)
        share = self.working.rates * capacity / self.case.target
        end = self.working.last_level
        within = translate("chart_within_assumed" if self.case.hazard.assumptions else "chart_within")
        parts = (
            (self.motions <= end * 1.01, SERIES[0], within),
            (
                self.motions >= end * 0.99,
                SERIES[4],
                translate("chart_beyond", share=translate.percent(self.row["tail_share"])),
            ),
        )
        for where, colour, label in parts:
            axes.fill_between(self._shown, share, where=where.tolist(), color=colour, linewidth=0, label=label)
        axes.set(title=translate("chart_source"), xlabel=self.label, ylabel=translate("chart_share"))
        axes.set_ylim(0, 1.3 * share.max())
        logarithmic(axes, "x", translate)
        local_numbers(axes, "y", translate)

    def samples(self, axes: Axes) -> None:
        """Draw the histogram of an ensemble's design motions."""
        translate, row = self.translate, self.row
        histogram = self.working.histogram_counts, self.working.histogram_edges
        axes.stairs(*histogram, fill=True, color=SERIES[5], label=translate("chart_samples"))
        axes.axvline(row["ag_risk"], color=SERIES[1], linestyle="--", label=translate("chart_meets_in_mean"))
        title = translate("chart_histogram", mean=row["ag_risk_mean"], cov=translate.fixed(row["ag_risk_cov"], 2))
        axes.set(title=title, xlabel=self.label, ylabel=translate("chart_samples"), ylim=(0, 1.3 * axes.get_ylim()[1]))
        local_numbers(axes, "x", translate)


def fill(panels: Sequence[Callable[[Axes], None]], all_axes: Sequence[Axes]) -> None:
    """Draw each of *panels* with its legend."""
    for draw, axes in zip(panels, all_axes, strict=True):
        draw(axes)
        axes.legend(fontsize=7, frameon=True, edgecolor="none")


def site_title(sites: SiteResults, index: int, translate: Language) -> str:
    """Return the site with its model and target."""
    case = CaseInfo.of(sites.case)
    return translate("chart_site", name=sites.name(index), model=case.model_note, target=case.target)


def site_chart(sites: SiteResults, index: int, lang: Lang = "en") -> Page:
    """Return one site's hazard curve, its fragility, where its risk comes from and, for an ensemble, the histogram."""
    case = sites.case
    translate = Language(lang)
    site = SitePanels.of(sites, index, translate)
    panels = [site.hazard, site.fragility, site.risk]
    layout = (3, 1)
    if case.settings.ensemble:
        panels = [*panels, site.samples]
        layout = (2, 2)
    with house_style():
        title = site_title(sites, index, translate)
        ground = case.ground_note.translate(translate)
        figure, all_axes = chart(title, *layout, demo=case.hazard.demo, translate=translate, note=ground)
        fill(panels, all_axes)
    return figure

"""Charts of risk at a site, of fragility models, and of today's risk over a country."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter
from scipy.special import ndtr

from rtgis.cartography.figure import ALERT, SERIES, Page, house_style, wrap
from rtgis.core.curves import INHERENT, SOLVED, Status
from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.fragility.models import Fragility
from rtgis.fragility.samplers import Ensemble
from rtgis.study.layers.compute import fragility_at, risk_curves
from rtgis.study.questions.calibration import TodaysRisk
from rtgis.study.questions.sites import SiteResults
from rtgis.text import Language

_SAY = Language()


def chart(title: str, columns: int, rows: int = 1, *, demo: bool = False) -> tuple[Page, list[Axes]]:
    """Return a figure with a title and a grid of empty charts. Call it within `house_style`."""
    width = max(3.5 * columns, 6.2)
    figure = Page(figsize=(width, 2.9 * rows + (0.6 if columns > 1 else 1.3)), layout="constrained")
    figure.suptitle(wrap(title, width * 70, 10, "bold"), fontsize=10, fontweight="bold")
    if demo:
        figure.supxlabel(_SAY("demo"), color=ALERT, fontsize=8.5, fontweight="bold")
    axes = list(figure.subplots(rows, columns, squeeze=False).ravel())
    for one in axes:
        one.grid(linewidth=0.5)
        one.set_axisbelow(True)
    return figure, axes


def logarithmic(axes: Axes, which: str) -> None:
    """Make the x axis, the y axis or both logarithmic, with plain labels."""
    from matplotlib.ticker import LogLocator

    for name in which:
        axes.set(**{f"{name}scale": "log"})
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: _SAY.number(value)))
        axis.set_minor_formatter(NullFormatter())


def _site_fragility(sites: SiteResults, index: int, design: float) -> tuple[Floats, Floats]:
    """Return θ and β of the model, or of each sample, in a row."""
    model, ag_ref = sites.scenario.model, sites.values["ag_ref"][index : index + 1] * sites.unit.factor
    if isinstance(model, Ensemble):
        return design * np.exp(model.ln_margin), model.beta
    return fragility_at(sites.scenario, model, np.array([design]), ag_ref)


def site_chart(sites: SiteResults, index: int) -> Page:
    """Return one site's hazard curve, its fragility, where its risk comes from and, for an ensemble, the histogram."""
    scenario, unit, row = sites.scenario, sites.unit, {key: values[index] for key, values in sites.values.items()}
    name = sites.points.names[index] if sites.points.names else ""
    if not name and np.isfinite(sites.points.x[index]):
        name = f"{sites.points.x[index]:.3f}°, {sites.points.y[index]:.3f}°"
    if row["status"] not in (SOLVED, INHERENT) or not row["median_capacity"] > 0:
        raise InputError(
            f"{name or 'The site'} has the status {Status(row['status']).name}, so there is no risk to plot. "
            "Choose another site."
        )
    given = sites.curves[index : index + 1].scaled(scenario.settings.max_direction_factor or 1.0)
    used = risk_curves(sites.curves[index : index + 1], scenario)[0]
    theta, beta = _site_fragility(sites, index, float(row["ag_risk"]) * unit.factor)
    centre, spread = np.log(theta).mean(), beta.mean()
    x = np.exp(
        np.linspace(
            min(centre - 6 * spread, np.log(np.fmin(row["ag_ref"] * unit.factor, np.inf)) - 0.7),
            centre + 3 * spread,
            400,
        )
    )
    z = np.log(x[:, None] / theta) / beta
    hazard, shown, label = used.rates_at(x)[0], x / unit.factor, f"{sites.hazard.imt or 'Ground motion'} ({unit.label})"
    density = hazard * np.mean(np.exp(-z * z / 2) / beta, axis=1) / np.sqrt(2 * np.pi)
    known = given.rates[0] * given.levels[0] > 0
    end = np.nanmax(used.levels[0][used.rates[0] > 0])
    ensemble = scenario.model if isinstance(scenario.model, Ensemble) else None
    title = f"{name or sites.hazard.name}: {scenario.model_name(_SAY)}, target {_SAY.number(scenario.target)} per year"
    with house_style():
        figure, (curve, fragility, risk, *more) = chart(
            title, 2 if ensemble else 3, 2 if ensemble else 1, demo=sites.hazard.demo
        )
        curve.plot(shown, np.where(hazard > 0, hazard, np.nan), label="Curve used")
        visible = known & (given.levels[0] >= x[0]) & (given.levels[0] <= x[-1]) & np.isfinite(given.rates[0])
        if not sites.hazard.assumptions:
            curve.plot(
                given.levels[0][visible] / unit.factor, given.rates[0][visible], "o", ms=3, color="black", label="Data"
            )
        for key, colour, words in (
            ("ag_ref", "#777777", f"{scenario.reference_period:g} years"),
            ("ag_risk", SERIES[1], "Risk-targeted"),
        ):
            if row[key] > 0:
                curve.axvline(row[key], color=colour, linestyle="--", linewidth=1, label=f"{words}: {row[key]:.3g}")
        curve.set(
            title="Hazard" + (" (assumed shape)" if sites.hazard.assumptions else ""),
            xlabel=label,
            ylabel="Annual rate of exceedance",
        )
        if ensemble:
            fragility.plot(shown, ndtr(z[:, :40]), color="#bbbbbb", linewidth=0.4)
        fragility.plot(
            shown,
            ndtr(z).mean(axis=1),
            color=SERIES[1],
            label="Mean of the samples" if ensemble else f"θ = {theta[0] / unit.factor:.3g}, β = {beta[0]:.2f}",
        )
        fragility.set(
            title="Fragility at the risk-targeted design", xlabel=label, ylabel=f"Probability of {scenario.limit_state}"
        )
        risk.fill_between(
            shown,
            density / scenario.target,
            where=x <= end * 1.01,
            color=SERIES[0],
            linewidth=0,
            label="Within the data",
        )
        risk.fill_between(
            shown,
            density / scenario.target,
            where=x >= end * 0.99,
            color=SERIES[4],
            linewidth=0,
            label=f"Extrapolated: {_SAY.percent(row['tail_share'])}",
        )
        risk.set(
            title="Where the risk comes from",
            xlabel=label,
            ylabel="Share of the target per ln motion",
            ylim=(0, 1.3 * density.max() / scenario.target),
        )
        for axes in (curve, fragility, risk):
            logarithmic(axes, "xy" if axes is curve else "x")
        if ensemble:
            more[0].stairs(*sites.histogram(index, 30), fill=True, color=SERIES[5], label="Samples")
            more[0].axvline(row["ag_risk"], color=SERIES[1], linestyle="--", label="Meets the target in the mean")
            more[0].set(
                title=f"Design motions: mean {row['ag_risk_mean']:.3g}, CoV {row['ag_risk_cov']:.2f}",
                xlabel=label,
                ylabel="Samples",
                ylim=(0, 1.3 * more[0].get_ylim()[1]),
            )
        for axes in (curve, fragility, risk, *more):
            axes.legend(fontsize=7, frameon=True, edgecolor="none")
    return figure


def model_chart(models: Sequence[Fragility], design: float = 2.0) -> Page:
    """Return θ(a) and β(a) of *models*, and their curves for the design motion *design* in m/s²."""
    a = np.linspace(0, max(max(model.max_design or 4.0 for model in models), design), 300)
    x = np.linspace(0, 2.5 * max(float(model.at(design)[0]) for model in models), 400)[1:]
    with house_style():
        figure, (median, dispersion, curves) = chart("Fragility models" if len(models) > 1 else models[0].name, 3)
        for i, model in enumerate(models):
            style = {"color": SERIES[i % len(SERIES)], "linestyle": ("-", "--", ":", "-.")[i % 4]}
            (theta, beta), (own_theta, own_beta) = model.at(a), model.at(design)
            median.plot(a, theta, label=model.name, **style)  # type: ignore[arg-type]
            dispersion.plot(a, beta, **style)  # type: ignore[arg-type]
            curves.plot(x, ndtr(np.log(x / own_theta) / own_beta), **style)  # type: ignore[arg-type]
        median.set(title="Median capacity θ", xlabel="Design motion a (m/s²)", ylabel="θ (m/s²)", ylim=(0, None))
        dispersion.set(
            title="Dispersion β", xlabel="Design motion a (m/s²)", ylabel="β", ylim=(0, 1.1 * dispersion.get_ylim()[1])
        )
        curves.set(
            title=f"Fragility for a = {design:g} m/s²", xlabel="Ground motion (m/s²)", ylabel="Probability of failure"
        )
        median.legend(fontsize=7)
    return figure


def calibration_chart(risk: TodaysRisk) -> Page:
    """Return the risk of today's design against its design motion, cell by cell."""
    scenario, mean = risk.scenario, risk.statistics.mean
    with house_style():
        figure, (axes,) = chart(
            f"Today's risk: {scenario.model_name(_SAY)}, {risk.hazard.name}", 1, demo=risk.hazard.demo
        )
        axes.plot(risk.motions, risk.rates, ".", ms=2, alpha=0.5, rasterized=True, label="Cells")
        axes.axhline(mean, color=SERIES[1], label=f"Mean, the suggested target: {_SAY.number(mean)}")
        axes.set(
            xlabel=f"Design motion at {scenario.reference_period:g} years ({risk.hazard.unit.si.replace('s2', 's²')})",
            ylabel=f"Annual rate of {scenario.limit_state}",
        )
        logarithmic(axes, "y")
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return figure

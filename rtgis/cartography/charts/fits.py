"""Charts of fitted fragility, with the data behind them."""

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtr

from rtgis.cartography.charts.frame import chart, logarithmic, si_label
from rtgis.cartography.figure import SERIES, Page, house_style
from rtgis.fragility.cloud import CENSORING, CloudRegression
from rtgis.fragility.likelihood import CONFIDENCE
from rtgis.fragility.stripes import StripeRegression
from rtgis.fragility.typology import Regression


def typology_chart(fit: Regression) -> Page:
    """Return θ(a) and β(a) with the buildings and the bootstrap band."""
    buildings = fit.buildings
    model = fit.model
    unit = si_label(fit.model.imt)
    a = np.linspace(0, 1.05 * buildings.design.max(), 200)
    m, c, floor, m_beta, c_beta, _ = fit.resampled.T[:, :, None]
    with house_style():
        figure, (median, dispersion) = chart(f"{model.name}: {len(buildings.design)} buildings", 2)
        for axes, points, line, draws in (
            (median, buildings.median, model.at(a)[0], np.maximum(floor, m * a + c)),
            (dispersion, buildings.beta, model.m_beta * a + model.c_beta, m_beta * a + c_beta),
        ):
            axes.plot(buildings.design, points, "o", ms=3, alpha=0.5, label="Buildings")
            axes.plot(a, line, color=SERIES[1], label="Fit")
            low, high = np.percentile(draws, [50 - CONFIDENCE / 2, 50 + CONFIDENCE / 2], axis=0)
            axes.fill_between(a, low, high, color=SERIES[1], alpha=0.2, linewidth=0, label=f"{CONFIDENCE} % interval")
        dispersion.plot(a, model.at(a)[1], "--", color=SERIES[1], label="With the scatter β_model")
        median.set(
            title="Median capacity θ",
            xlabel=f"Design motion a ({unit})",
            ylabel=f"θ, {model.imt} ({unit})",
            ylim=(0, None),
        )
        dispersion.set(title="Dispersion β", xlabel=f"Design motion a ({unit})", ylabel="β", ylim=(0, None))
        for axes in (median, dispersion):
            axes.legend(fontsize=7)
    return figure


def draw_cloud(axes: Axes, fit: CloudRegression) -> None:
    """Draw the points of a cloud, those that count only as exceedances, and the regression."""
    limit = CENSORING * fit.thresholds[-1]
    x = np.geomspace(fit.im.min(), fit.im.max(), 50)
    seen = fit.edp < limit
    line = fit.b0 + fit.b1 * np.log(x)
    axes.plot(fit.im[seen], fit.edp[seen], ".", ms=3, alpha=0.6, color=SERIES[0], label="Analyses")
    axes.plot(fit.im[~seen], np.full(np.sum(~seen), limit), "^", ms=3, alpha=0.6, color=SERIES[1], label="Censored")
    axes.plot(x, np.exp(line), color="black", linewidth=1, label="Fit, ± σ")
    axes.fill_between(x, np.exp(line - fit.sigma), np.exp(line + fit.sigma), color="black", alpha=0.08, linewidth=0)
    logarithmic(axes, "xy")
    axes.legend(fontsize=7, loc="lower right")


def cloud_chart(fit: CloudRegression, im: str, edp: str) -> Page:
    """Return a cloud, and its curves with the intervals of their medians."""
    x = np.linspace(0, max(1.2 * fit.im.max(), 1.5 * fit.medians[-1]), 300)[1:]
    with house_style():
        figure, (cloud, curves) = chart(
            f"Cloud of {len(fit.im)} analyses: b0 = {fit.b0:.3f}, b1 = {fit.b1:.3f}, σ = {fit.sigma:.3f}", 2
        )
        for i, (threshold, median, span) in enumerate(
            zip(fit.thresholds, fit.medians, fit.intervals["medians"], strict=True)
        ):
            colour = SERIES[i % len(SERIES)]
            cloud.axhline(threshold, color=colour, linewidth=0.7, linestyle="--")
            curves.plot(
                x, ndtr(np.log(x / median) / fit.beta), color=colour, label=f"{threshold:.3g}: median {median:.3g}"
            )
            curves.fill_between(
                x, *(ndtr(np.log(x / end) / fit.beta) for end in span), color=colour, alpha=0.12, linewidth=0
            )
        draw_cloud(cloud, fit)
        cloud.set(xlabel=im, ylabel=edp)
        curves.set(
            xlabel=im,
            ylabel="Probability of exceeding the threshold",
            title=f"β = {fit.beta:.2f}; bands: {CONFIDENCE} % on the median",
            ylim=(0, 1),
        )
        curves.legend(fontsize=7)
    return figure


def stripes_chart(fit: StripeRegression, im: str) -> Page:
    """Return the share of failures in each stripe, and the fitted curve."""
    x = np.linspace(0, max(1.2 * fit.im.max(), 2 * fit.median), 300)[1:]
    with house_style():
        figure, (axes,) = chart(f"Multiple stripes: median {fit.median:.3g}, β = {fit.beta:.3f}", 1)
        axes.plot(fit.im, fit.failures / fit.n, "o", label="Share of failures")
        axes.plot(x, ndtr(np.log(x / fit.median) / fit.beta), label="Fit")
        band = (ndtr(np.log(x / max(end, 1e-300)) / fit.beta) for end in fit.intervals["median"])
        axes.fill_between(
            x, *band, color=SERIES[1], alpha=0.15, linewidth=0, label=f"{CONFIDENCE} % interval of the median"
        )
        axes.set(xlabel=im, ylabel="Probability of failure")
        axes.legend()
    return figure

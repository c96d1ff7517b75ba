"""Charts of fitted fragility, with the data behind them."""

import numpy as np

from rtgis.cartography.charts import chart
from rtgis.cartography.figure import SERIES, Page, house_style
from rtgis.fragility.typology import CONFIDENCE, Regression


def typology_chart(fit: Regression) -> Page:
    """Return θ(a) and β(a) with the buildings and the bootstrap band."""
    buildings, model = fit.buildings, fit.model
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
            title="Median capacity θ", xlabel="Design motion a (m/s²)", ylabel=f"θ, {model.imt} (m/s²)", ylim=(0, None)
        )
        dispersion.set(title="Dispersion β", xlabel="Design motion a (m/s²)", ylabel="β", ylim=(0, None))
        for axes in (median, dispersion):
            axes.legend(fontsize=7)
    return figure

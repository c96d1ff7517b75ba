"""Charts of fragility models, and of today's risk over a country."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from rtgis.analyses.calibration import TodaysRisk
from rtgis.cartography.charts.frame import chart, logarithmic, si_label
from rtgis.cartography.figure import SERIES, Page, house_style
from rtgis.fragility.models import Fragility
from rtgis.study.layers.about import CaseInfo
from rtgis.text import Language

_SAY = Language()


def model_chart(models: Sequence[Fragility], design: float = 2.0) -> Page:
    """Return θ(a) and β(a) of *models*, and their curves for the design motion *design* in SI."""
    a = np.linspace(0, max(max(model.max_design or 4.0 for model in models), design), 300)
    x = np.linspace(0, 2.5 * max(float(model.at(design)[0]) for model in models), 400)[1:]
    unit = si_label(*(model.imt for model in models))
    with house_style():
        figure, (median, dispersion, curves) = chart("Fragility models" if len(models) > 1 else models[0].name, 3)
        for i, model in enumerate(models):
            style = {"color": SERIES[i % len(SERIES)], "linestyle": ("-", "--", ":", "-.")[i % 4]}
            (theta, beta), (own_theta, own_beta) = model.at(a), model.at(design)
            median.plot(a, theta, label=model.name, **style)  # type: ignore[arg-type]
            dispersion.plot(a, beta, **style)  # type: ignore[arg-type]
            curves.plot(x, ndtr(np.log(x / own_theta) / own_beta), **style)  # type: ignore[arg-type]
        median.set(title="Median capacity θ", xlabel=f"Design motion a ({unit})", ylabel=f"θ ({unit})", ylim=(0, None))
        dispersion.set(
            title="Dispersion β",
            xlabel=f"Design motion a ({unit})",
            ylabel="β",
            ylim=(0, 1.1 * dispersion.get_ylim()[1]),
        )
        curves.set(
            title=f"Fragility for a = {design:g} {unit}",
            xlabel=f"Ground motion ({unit})",
            ylabel="Probability of failure",
        )
        median.legend(fontsize=7)
    return figure


def calibration_chart(risk: TodaysRisk) -> Page:
    """Return the risk of today's design against its design motion, cell by cell."""
    case = CaseInfo.of(risk.case)
    mean = risk.statistics.mean
    with house_style():
        figure, (axes,) = chart(f"Today's risk: {case.model_name(_SAY)}, {case.hazard.name}", 1, demo=case.hazard.demo)
        axes.plot(risk.motions, risk.rates, ".", ms=2, alpha=0.5, rasterized=True, label="Cells")
        axes.axhline(mean, color=SERIES[1], label=f"Mean, the suggested target: {_SAY.number(mean)}")
        axes.set(
            xlabel=f"Design motion at {case.reference_period:g} years ({case.unit.si.replace('s2', 's²')})",
            ylabel=f"Annual rate of {case.limit_state}",
        )
        logarithmic(axes, "y")
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return figure

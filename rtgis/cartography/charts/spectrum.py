"""The chart of a site's spectrum, alone and beside the working of its first period."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from rtgis.analyses.spectra import CODE_PERIODS, Spectra
from rtgis.cartography.charts.frame import chart, local_numbers
from rtgis.cartography.charts.site import SitePanels, fill, site_title
from rtgis.cartography.figure import SERIES, Page, house_style
from rtgis.text import Language

_LONGEST_DRAWN = 5.0  # In seconds. Longer periods would squeeze the plateau into the margin.


def _draw_ordinates(spectra: Spectra, site: int, translate: Language, axes: Axes) -> None:
    periods = spectra.periods
    line = "-" if len(spectra.periods) > 2 else ""
    if spectra.case.others:
        low, high = (spectra.values(name, site) for name in ("ag_risk_low", "ag_risk_high"))
        axes.vlines(periods, low, high, color=SERIES[1], alpha=0.3, linewidth=4, label=translate("chart_range"))
    hazard = translate("chart_uniform_hazard", period=spectra.case.reference_period)
    axes.plot(periods, spectra.values("ag_ref", site), f"s{line}", ms=3, color="#777777", label=hazard, clip_on=False)
    ordinates = spectra.values("ag_risk", site)
    label = translate("chart_risk_targeted")
    axes.plot(periods, ordinates, f"o{line}", ms=3.5, color=SERIES[1], label=label, clip_on=False, zorder=3)


def _draw_anchors(spectra: Spectra, site: int, translate: Language, axes: Axes) -> None:
    anchors = spectra.anchors(site).items()
    for (name, anchor), marker in zip(anchors, "Ds", strict=True):
        if anchor:
            label = translate(f"anchor_{name}", **anchor, unit=spectra.case.unit.label)
            axes.plot(anchor["period"], anchor["sa"], marker, ms=8, mfc="none", color="black", label=label)


def draw_spectrum(spectra: Spectra, site: int, translate: Language, axes: Axes) -> None:
    """Draw the uniform-hazard and the risk-targeted ordinates, the anchors, and any code shape."""
    _draw_ordinates(spectra, site, translate, axes)
    if spectra.code:
        label = translate("chart_code_shape", type=spectra.code.name[-1])
        axes.plot(CODE_PERIODS, spectra.code.ordinates(site), "--", color=SERIES[0], label=label)
    _draw_anchors(spectra, site, translate, axes)
    end = max(min(spectra.periods[-1], _LONGEST_DRAWN), CODE_PERIODS[-1] if spectra.code else 0, spectra.periods[0])
    for line in axes.lines:
        line.set_clip_on(bool(np.max(line.get_xdata()) > end))
    ordinate = translate("chart_sa", unit=spectra.case.unit.label)
    axes.set(title=translate("chart_spectrum"), xlabel=translate("chart_period"), ylabel=ordinate, xlim=(0, 1.02 * end))
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    local_numbers(axes, "xy", translate)


def spectrum_chart(spectra: Spectra, site: int, translate: Language) -> Page:
    """Return the chart of one site's spectrum."""
    notes = [spectra.case.ground_note, *([spectra.code.note(site)] if spectra.code else [])]
    title = site_title(spectra.first, site, translate)
    foot = " ".join(note.translate(translate) for note in notes)
    with house_style():
        figure, all_axes = chart(title, 1, demo=spectra.case.hazard.demo, translate=translate, note=foot)
        fill([partial(draw_spectrum, spectra, site, translate)], all_axes)
    return figure


def sheet_chart(spectra: Spectra, site: int, translate: Language) -> Page:
    """Return the spectrum with the hazard curve, the fragility and the source of the risk at its first period."""
    working = SitePanels.of(spectra.first, site, translate)
    with house_style():
        figure, all_axes = chart("", 2, 2, translate=translate)
        figure.set_size_inches(7.2, 6.3)
        fill(
            [partial(draw_spectrum, spectra, site, translate), working.hazard, working.fragility, working.risk],
            all_axes,
        )
    return figure

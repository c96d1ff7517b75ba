"""Charts of a derived building, and of the damage to an inventory."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties

from rtgis.cartography.charts.fits import draw_cloud
from rtgis.cartography.charts.frame import chart
from rtgis.cartography.figure import SERIES, Page, house_style
from rtgis.cartography.legend.colours import colours_of
from rtgis.core.numerics import Floats
from rtgis.structures.derive import Chain
from rtgis.structures.scenario_damage import DamageCounts
from rtgis.text import Language

_MAX_BARS = 20


def derivation_chart(chain: Chain) -> Page:
    """Return the capacity curve with the criterion of each grade, the analyses, and the fragility curves."""
    curve, damage, label = chain.capacity, chain.curves, f"{chain.curves.imt} (m/s²)"
    x = np.linspace(0, 2 * max(damage.medians or ()), 300)
    with house_style():
        figure, (capacity, analyses, fragility) = chart(damage.name, 3)
        capacity.plot(curve.sd, curve.sa, color="#999999", linewidth=2.2)
        capacity.plot(
            chain.idealised.sd,
            chain.idealised.sa,
            "--",
            color="black",
            linewidth=0.8,
            label=f"Idealised, T = {chain.idealised.period:.2f} s",
        )
        for i, (grade, poes) in enumerate(zip(chain.grades, damage.exceedance(x).T, strict=True)):
            colour = SERIES[i % len(SERIES)]
            capacity.plot(grade.sd, curve(grade.sd), "o", ms=5, color=colour, label=f"{grade.name}: {grade.decided_by}")
            analyses.axhline(grade.sd, color=colour, linewidth=0.7, linestyle="--")
            fragility.plot(x, poes, color=colour, label=grade.name)
        if chain.performance and not chain.performance.beyond_capacity:
            capacity.plot(
                chain.performance.sd, chain.performance.sa, "*", ms=8, color="black", label="Performance point"
            )
        if isinstance(chain.fits, list):
            analyses.semilogy(chain.intensities, chain.displacements, ".", ms=2, alpha=0.5)
        else:
            draw_cloud(analyses, chain.fits)
        capacity.set(
            title="Capacity curve and damage grades",
            xlabel="Sd (m)",
            ylabel="Sa (m/s²)",
            xlim=(0, None),
            ylim=(0, None),
        )
        analyses.set(title="Time histories", xlabel=label, ylabel="Largest Sd (m)")
        fragility.set(title="Fragility", xlabel=label, ylabel="Probability of reaching the grade", ylim=(0, 1))
        capacity.legend(fontsize=6, loc="lower right")
        fragility.legend(fontsize=7, loc="lower right")
    return figure


def _worst(groups: dict[str, Floats]) -> list[str]:
    """Return the groups with most buildings in the highest grade or beyond capacity. Lower grades break ties."""
    at_least = {name: np.cumsum(counts[::-1])[1:].tolist() for name, counts in groups.items()}
    return sorted(groups, key=at_least.__getitem__, reverse=True)[:_MAX_BARS]


def _bars(axes: Axes, title: str, groups: dict[str, Floats], states: list[str]) -> None:
    names = list(groups)
    if len(groups) > _MAX_BARS:
        names = _worst(groups)
        title += f" (the {_MAX_BARS} worst of {len(groups):,})"
    counts = np.array([groups[name] for name in names])
    colours = ["#d9d9d9", *colours_of("lajolla_r", list(np.linspace(0.1, 0.75, len(states) - 2))), "#111111"]
    for i, (state, colour) in enumerate(zip(states, colours, strict=True)):
        axes.barh(range(len(names)), counts[:, i], left=counts[:, :i].sum(axis=1), color=colour, label=state)
    axes.set_yticks(range(len(names)), [name[:28] for name in names], fontsize=7)
    axes.set(title=title, xlabel="Expected buildings")
    axes.set_xlim(0, 1.04 * counts.sum(axis=1).max() or 1)
    axes.invert_yaxis()


def damage_chart(counts: DamageCounts, name: str, years: float | None, ground: str, *, demo: bool) -> Page:
    """Return the buildings in each state, by class and by region: in one earthquake, or within some *years*."""
    when = f" in {years:g} years" if years else ""
    warning = f". {Language()('demo')}" if demo else ""
    with house_style():
        figure, (classes, regions) = chart(f"Expected damage{when}, with the fragility curves {name}{warning}", 2)
        _bars(classes, "By class", counts.by_class, counts.states)
        _bars(regions, "By region", counts.by_region, counts.states)
        legend = figure.legend(
            *classes.get_legend_handles_labels(), loc="outside lower center", ncols=len(counts.states), fontsize=7
        )
        legend.set_title(ground, FontProperties(size=7))
    return figure

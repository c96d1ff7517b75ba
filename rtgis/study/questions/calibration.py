"""Today's risk over a country (Kharazian et al. 2021, §4), and a generic model's P at another reference period."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from rtgis.core.curves import NO_DATA, Curves
from rtgis.core.numerics import Array, Floats
from rtgis.errors import InputError
from rtgis.fragility.models import Generic
from rtgis.fragility.samplers import Ensemble
from rtgis.hazard.curveset import CurveSet
from rtgis.risk.ensemble import mean_rate
from rtgis.risk.solver import blocks, rate_and_tail
from rtgis.study.cases import Scenario, prepare
from rtgis.study.layers.compute import risk_curves
from rtgis.study.layers.layer import Layer, describe
from rtgis.study.run.area import lay_out, read_border
from rtgis.study.run.store import Statistics, Store
from rtgis.study.run.tiles import Progress, Troubles, run_tiles
from rtgis.study.settings.model import RiskSettings, Study
from rtgis.text import Note

_PLOTTED = 150  # Cells along each side, at most, that are kept for a chart.


@dataclass(frozen=True)
class _TodaysRisk:
    """The failure rate of design for the reference motion. With *period*, also P and Φ⁻¹(P) for design at that one."""

    scenario: Scenario
    period: float | None

    @property
    def effort(self) -> int:
        return self.scenario.effort

    def layers(self) -> list[Layer]:
        return [
            describe("ag_ref"),
            describe("failure_rate"),
            *(describe("ratio", key) for key in ("p", "z") if self.period),
        ]

    def __call__(self, curves: Curves) -> tuple[dict[str, Array], Troubles]:
        from scipy.special import ndtr, ndtri

        scenario, model = self.scenario, self.scenario.model
        levels, state = curves.levels_at([scenario.reference_period, self.period or scenario.reference_period])
        ag_ref, used = levels[0] * (scenario.settings.max_direction_factor or 1.0), risk_curves(curves, scenario)[0]
        if isinstance(model, Ensemble):
            rate = np.concatenate(
                [mean_rate(used[rows], model, ag_ref[rows])[0] for rows in blocks(len(used), len(model.beta))]
            )
        else:
            rate = rate_and_tail(used, *model.at(ag_ref))[0]
        values = {"ag_ref": ag_ref, "failure_rate": rate}
        if isinstance(model, Generic):
            values["z"] = ndtri(model.p_design) + np.log(levels[1] / levels[0]) / model.beta
            values["p"] = ndtr(values["z"])
        left_out = np.isnan(values["p"] if self.period else rate) & ((state != NO_DATA) | ~np.isnan(ag_ref))
        return values, Counter({("", "left_out"): int(left_out.sum())})


def _run(
    hazard: CurveSet, settings: Study, period: float | None, progress: Progress | None
) -> tuple[Scenario, Store, dict[str, Statistics], list[Note]]:
    if settings.scenario:
        raise InputError("This works on one model at a time. Give a single fragility.")
    # No target enters today's risk, so a model without one will do.
    scenario = prepare(RiskSettings.of(settings.chosen() | {"target": 0.5}), hazard, zones=False)
    if period and not isinstance(scenario.model, Generic):
        raise InputError(f"{scenario.model.name} has no single P to convert. Use a generic model, such as luco-2007.")
    area = lay_out(hazard, settings, read_border(settings))
    store, statistics, troubles = run_tiles(hazard, area, _TodaysRisk(scenario, period), settings, progress)
    if not statistics["p" if period else "failure_rate"].count:
        raise InputError(
            f"No cell of {hazard.name} has a motion at the reference period. Check it with `rtgis inspect`."
        )
    left_out = [Note(key, count=count) for (_, key), count in troubles.items() if count]
    return scenario, store, statistics, [*hazard.cautions, *area.notes, *scenario.notes, *left_out]


@dataclass(frozen=True, eq=False)
class TodaysRisk:
    """The annual failure rate of buildings that are designed for the reference motion; every cell counts alike."""

    scenario: Scenario
    hazard: CurveSet
    statistics: Statistics
    motions: Floats
    rates: Floats
    notes: list[Note]


def todays_risk(hazard: CurveSet, settings: Study, progress: Progress | None = None) -> TodaysRisk:
    """Return the statistics of `failure_rate` over the area of *settings*."""
    scenario, store, statistics, notes = _run(hazard, settings, None, progress)
    motions, rates = (store.overview(key, store.grid.thinned(_PLOTTED)).ravel() for key in ("ag_ref", "failure_rate"))
    return TodaysRisk(scenario, hazard, statistics["failure_rate"], motions, rates, notes)


def converted_probability(hazard: CurveSet, settings: Study, period: float) -> tuple[dict[str, float], list[Note]]:
    """Return a generic model's P for design at *period*, with θ held in each cell, averaged in several ways."""
    from scipy.special import ndtr

    if not 1 <= period < np.inf:
        raise InputError(f"{period} is no return period. Give years, such as --to 475.")
    _, _, statistics, notes = _run(hazard, settings, period, None)
    p = statistics["p"]
    return {
        "mean": p.mean,
        "median": p.median,
        "probit_mean": float(ndtr(statistics["z"].mean)),
        "min": p.min,
        "max": p.max,
    }, notes

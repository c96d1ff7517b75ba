"""Today's risk over a country (Kharazian et al. 2021, §4), and a generic model's P at another reference period."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from rtgis.core.curves import NO_DATA
from rtgis.core.numerics import Array, Floats
from rtgis.errors import InputError
from rtgis.fragility.models import Generic
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.risk.solver import blocks
from rtgis.study.cases import Case, prepare, soils_of
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.layers.troubles import count_soil_troubles, counted_notes
from rtgis.study.run.area import lay_out, read_border
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Store
from rtgis.study.run.tiles import GENERAL, Progress, Troubles, run_tiles
from rtgis.study.settings.model import Study
from rtgis.study.settings.risk import RiskSettings
from rtgis.text import Note

_PLOTTED = 150  # Cells along each side, at most, that are kept for a chart.


@dataclass(frozen=True)
class _TodaysRisk:
    """The failure rate of design for the reference motion. With *period*, also P and Φ⁻¹(P) for design at that one."""

    case: Case
    period: float | None

    @property
    def hazards(self) -> list[CurveSet]:
        return self.case.hazards

    @property
    def effort(self) -> int:
        return self.case.effort

    def layers(self) -> list[Layer]:
        kinds = {"ag_ref": "ag_ref", "failure_rate": "failure_rate"}
        if self.period:
            kinds |= {"p": "ratio", "z": "ratio"}
        return [Layer(key, KINDS[kind], self.case.hazard, self.case.unit) for key, kind in kinds.items()]

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], Troubles]:
        from scipy.special import ndtr, ndtri

        case, model = self.case, self.case.model
        parts = [Cells(sample[rows], case) for rows in blocks(len(sample), 4 * case.effort)]
        ag_ref = np.concatenate([cells.ag_ref for cells in parts])
        values = {"ag_ref": ag_ref, "failure_rate": np.concatenate([cells.design.todays_rate() for cells in parts])}
        state = np.concatenate([cells.given_state for cells in parts])
        if self.period and isinstance(model, Generic):
            levels = np.hstack([cells.surface.levels_at([case.reference_period, self.period])[0] for cells in parts])
            values["z"] = ndtri(model.p_design) + np.log(levels[1] / levels[0]) / model.beta
            values["p"] = ndtr(values["z"])
        has_hazard = (state != NO_DATA) | ~np.isnan(ag_ref)
        left_out = np.isnan(values["p" if self.period else "failure_rate"]) & has_hazard
        troubles = Counter({(GENERAL, "left_out"): int(left_out.sum())})
        for cells in parts:
            troubles.update({(case.folder, key): count for key, count in count_soil_troubles(cells).items()})
        return values, troubles


def _run(
    dataset: Hazard, settings: Study, period: float | None, progress: Progress | None
) -> tuple[Case, Store, dict[str, Statistics], list[Note]]:
    if settings.scenario:
        raise InputError("This works on one model at a time. Give a single fragility.")
    # No target enters today's risk, so a model without one will do.
    case = prepare(RiskSettings.of(settings.chosen() | {"target": 0.5}), dataset, zones=False)
    hazard = case.hazard
    if period and not isinstance(case.model, Generic):
        raise InputError(f"{case.model.name} has no single P to convert. Use a generic model, such as luco-2007.")
    area = lay_out(hazard, settings, read_border(settings), soils_of([case]))
    computed = run_tiles(area, _TodaysRisk(case, period), settings, progress)
    if not computed.statistics["p" if period else "failure_rate"].count:
        raise InputError(
            f"No cell of {hazard.name} has a motion at the reference period. Check it with `rtgis inspect`."
        )
    notes = [*hazard.cautions, *area.notes, *case.notes, *computed.general_notes()]
    notes += counted_notes(computed.troubles_of(case.folder), case)
    return case, computed.store, computed.statistics, notes


@dataclass(frozen=True, eq=False)
class TodaysRisk:
    """The annual failure rate of buildings that are designed for the reference motion; every cell counts alike."""

    case: Case
    statistics: Statistics
    motions: Floats
    rates: Floats
    notes: list[Note]


def todays_risk(hazard: Hazard, settings: Study, progress: Progress | None = None) -> TodaysRisk:
    """Return the statistics of `failure_rate` over the area of *settings*."""
    case, store, statistics, notes = _run(hazard, settings, None, progress)
    motions, rates = (store.overview(key, store.grid.thinned(_PLOTTED)).ravel() for key in ("ag_ref", "failure_rate"))
    return TodaysRisk(case, statistics["failure_rate"], motions, rates, notes)


def converted_probability(hazard: Hazard, settings: Study, period: float) -> tuple[dict[str, float], list[Note]]:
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

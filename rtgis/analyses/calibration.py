"""Today's risk over a country (Kharazian et al. 2021, §4), and a generic model's P at another reference period."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rtgis.core.curves import NO_DATA
from rtgis.core.numerics import Array, Floats, Ints
from rtgis.errors import InputError
from rtgis.fragility.models import Generic
from rtgis.geo.crs import Geometry, area_km2
from rtgis.geo.overlap import cut_by
from rtgis.geo.zonal import Outlines
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.risk.solver import blocks
from rtgis.study.cases import Case, prepare
from rtgis.study.layers.about import CaseInfo, HazardInfo
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.layers.warning_counts import count_soil_warnings, counted_notes
from rtgis.study.run.area import Area, lay_out, read_border
from rtgis.study.run.grids import Inputs
from rtgis.study.run.slopes import one_slope_notes
from rtgis.study.run.statistics import Statistics, WeightedTally
from rtgis.study.run.store import Store
from rtgis.study.run.tiles import GENERAL, Computed, Progress, WarningCounts, run_tiles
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
        kinds = {"ag_ref": "ag_ref", "k1": "k1", "failure_rate": "failure_rate"}
        if self.period:
            kinds |= {"p": "ratio", "z": "ratio"}
        hazard = HazardInfo.of(self.case.hazard)
        return [Layer(key, KINDS[kind], hazard, self.case.unit) for key, kind in kinds.items()]

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], WarningCounts]:
        from scipy.special import ndtr, ndtri

        case, model = self.case, self.case.model
        parts = [Cells(sample[rows], case) for rows in blocks(len(sample), 4 * case.effort)]
        ag_ref = np.concatenate([cells.ag_ref for cells in parts])
        values = {"ag_ref": ag_ref, "failure_rate": np.concatenate([cells.design.todays_rate() for cells in parts])}
        values["k1"] = np.concatenate([cells.power_law[1] for cells in parts])
        state = np.concatenate([cells.site.given_state for cells in parts])
        if self.period and isinstance(model, Generic):
            levels = np.hstack(
                [cells.site.surface.levels_at([case.reference_period, self.period])[0] for cells in parts]
            )
            values["z"] = ndtri(model.p_design) + np.log(levels[1] / levels[0]) / model.beta
            values["p"] = ndtr(values["z"])
        has_hazard = (state != NO_DATA) | ~np.isnan(ag_ref)
        left_out = np.isnan(values["p" if self.period else "failure_rate"]) & has_hazard
        warning_counts = Counter({(GENERAL, "left_out"): int(left_out.sum())})
        for cells in parts:
            warning_counts.update({(case.folder, key): count for key, count in count_soil_warnings(cells).items()})
        return values, warning_counts


def _parts(area: Area) -> tuple[list[Geometry], Floats]:
    """Return the part of each region that lies in the study, and its people per km²."""
    regions = area.regions.geometries
    cut = cut_by(area.outline, regions, is_country=bool(area.border and area.border.code))
    density = np.nan_to_num(np.array(area.regions.population) / area_km2(regions))
    return [cut.get(row, region) for row, region in enumerate(regions)], density


def _parcels(area: Area) -> Iterator[tuple[Floats, Ints, Ints]]:
    """Yield the people of *area* in lots, with the row and the column of each."""
    if area.census:
        for people, _, rows, cols in area.census.raster.parcels([area.census.outline], area.grid):
            yield people, rows, cols
        return
    parts, density = _parts(area)
    outlines = Outlines(area.grid, parts)
    for window in area.grid.tiles(1024, 1024):
        polygons, rows, cols, shares = outlines.cover(window)
        people = density[polygons] * shares * area.grid.cell_areas(window)[rows, cols]
        yield people, rows + window.row, cols + window.col


def _by_people(area: Area, computed: Computed, keys: list[str]) -> tuple[dict[str, Statistics], float, list[Note]]:
    """Return the statistics of layers with every person counting alike, the people in them, and a warning of others."""
    tallies = {key: WeightedTally() for key in keys}
    total = 0.0
    for people, rows, cols in _parcels(area):
        total += people.sum()
        for key, tally in tallies.items():
            tally.add(computed.store.cells(key, rows, cols), people)
    counted = tallies[keys[0]].weight
    if not counted:
        raise InputError("Nobody lives where the hazard has values. Check --population and --regions.")
    if area.regions.population:
        parts, density = _parts(area)
        total = float(density @ area_km2(parts))  # Some may live off the grid.
    notes = [Note("population_left_out", count=max(round(total - counted), 1))] if counted < 0.999 * total else []
    return {key: tally.statistics(computed.statistics[key].count) for key, tally in tallies.items()}, counted, notes


@dataclass(frozen=True)
class _Run:
    case: Case
    store: Store
    statistics: dict[str, Statistics]
    people: float | None
    notes: list[Note]


def _run(dataset: Hazard, settings: Study, period: float | None, progress: Progress | None) -> _Run:
    if settings.scenario:
        raise InputError("This works on one model at a time. Give a single fragility.")
    # No target enters today's risk, so a model without one will do.
    case = prepare(RiskSettings.of(settings.chosen() | {"target": 0.5}), dataset, zones=False)
    hazard = case.hazard
    if period and not isinstance(case.model, Generic):
        raise InputError(f"{case.model.name} has no single P to convert. Use a generic model, such as luco-2007.")
    area = lay_out([Inputs(hazard, case.vs30)], settings, read_border(settings))
    computed = run_tiles(area, _TodaysRisk(case, period), settings, progress)
    keys = ["p", "z"] if period else ["failure_rate"]
    if not computed.statistics[keys[0]].count:
        raise InputError(
            f"No cell of {hazard.name} has a motion at the reference period. Check it with `rtgis inspect`."
        )
    notes = [*hazard.all_notes, *area.notes, *case.notes, *computed.general_notes()]
    notes += counted_notes(computed.counts_of(case.folder), case)
    if not period:
        notes += one_slope_notes(CaseInfo.of(case), computed.statistics)
    if area.population_credit:
        statistics, people, more = _by_people(area, computed, keys)
        return _Run(case, computed.store, statistics, people, notes + more)
    if settings.regions:
        notes.append(Note("regions_without_population"))
    return _Run(case, computed.store, computed.statistics, None, notes)


@dataclass(frozen=True, eq=False)
class TodaysRisk:
    """The annual failure rate of buildings that are designed for the reference motion.

    Every cell counts alike, or with a population every one of so many *people*.
    """

    case: Case
    statistics: Statistics
    motions: Floats
    rates: Floats
    notes: list[Note]
    people: float | None = None


def todays_risk(hazard: Hazard, settings: Study, progress: Progress | None = None) -> TodaysRisk:
    """Return the statistics of `failure_rate` over the area of *settings*."""
    run = _run(hazard, settings, None, progress)
    store = run.store
    motions, rates = (store.overview(key, store.grid.thinned(_PLOTTED)).ravel() for key in ("ag_ref", "failure_rate"))
    return TodaysRisk(run.case, run.statistics["failure_rate"], motions, rates, run.notes, run.people)


def converted_probability(hazard: Hazard, settings: Study, period: float) -> tuple[dict[str, float], list[Note]]:
    """Return a generic model's P for design at *period*, with θ held in each cell, averaged in several ways."""
    from scipy.special import ndtr

    if not 1 <= period < np.inf:
        raise InputError(f"{period} is no return period. Give years, such as --to 475.")
    run = _run(hazard, settings, period, None)
    p = run.statistics["p"]
    return {
        "mean": p.mean,
        "median": p.median,
        "probit_mean": float(ndtr(run.statistics["z"].mean)),
        "min": p.min,
        "max": p.max,
    }, run.notes

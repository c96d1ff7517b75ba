"""The run of a study, from a hazard that has been read to its stored layers."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.geo.crs import area_km2
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.study.cases import Case, cases_of
from rtgis.study.layers.about import CaseInfo
from rtgis.study.layers.comparison import Comparison, comparisons
from rtgis.study.layers.compute import compute, layers_of
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.layers.tails import TailEffect, both_tails, tally_of
from rtgis.study.layers.warning_counts import counted_notes, labels, notes_of_cases
from rtgis.study.run.area import Area, country_for_rule, lay_out, read_border
from rtgis.study.run.coverage import check_coverage
from rtgis.study.run.grids import Inputs
from rtgis.study.run.run import Run
from rtgis.study.run.slopes import one_slope_notes
from rtgis.study.run.study_kinds import DESIGN
from rtgis.study.run.tiles import Computed, Progress, WarningCounts, run_tiles
from rtgis.study.settings import Study
from rtgis.text import Note, distinct

_WHOLE = 0.99
_COMPARED = 50_000  # About so many cells, at most, are solved with both tails.


def compute_study(
    hazard: Hazard, settings: Study, progress: Progress | None = None, scratch: Path | None = None
) -> Run:
    """Select the cases of *settings* from *hazard*, place them on the grid, solve them and store their layers."""
    border = read_border(settings)
    country = country_for_rule(hazard.primary.selection, border)
    cases = cases_of(settings.scenario_settings(), hazard, country, settings.out_unit)
    area = lay_out([_inputs(case) for case in cases], settings, border)
    # Where all cases share the area, they share the interpolated hazard too, and so differ by their soil alone.
    guests = _on_borrowed_grid(cases, settings)
    is_partial = bool(guests) and _has_partial_soil(cases, area)
    stepped = {curves: curves.stepped() for case in guests for curves in case.hazards} if is_partial else {}
    if guests and not is_partial:
        area = replace(area, notes=(*area.notes, Note("grid_borrowed", names=labels(guests))))
    computed = run_tiles(area, RiskTargeting(cases, area.grid.size, stepped), settings, progress, scratch)
    _check_solved(cases[0], computed)
    tails = {case.folder: TailEffect.of(computed.counts_of(_tally_name(case))) for case in cases}
    notes = [*hazard.all_notes, *area.notes, *computed.general_notes(), *_case_notes(area, cases, computed, tails)]
    return Run(DESIGN, settings, hazard, area, computed.store, computed.statistics, distinct(notes), cases, tails)


def _inputs(case: Case) -> Inputs:
    return Inputs(case.hazard, case.vs30)


def _on_borrowed_grid(cases: list[Case], settings: Study) -> list[Case]:
    """Return the cases that lie on the grid of another case's Vs30 raster."""
    coarse = [case for case in cases if not _inputs(case).has_finer_soil]
    return [] if len(coarse) == len(cases) or settings.crs or settings.resolution else coarse


def _has_partial_soil(cases: list[Case], area: Area) -> bool:
    """Whether a fine Vs30 raster covers only a part of the study."""
    fine = {case.vs30.grid for case in cases if case.vs30 and _inputs(case).has_finer_soil}
    covered = [area_km2(area.studied.intersection(grid.footprint())) for grid in fine if grid]
    return bool(covered) and min(covered) < _WHOLE * area_km2(area.studied)


@dataclass(frozen=True)
class RiskTargeting:
    """The calculation of a study over so many *cells*: its cases, which share each tile, and their comparison.

    A case without a fine Vs30 raster takes the *stepped* form of a hazard, and so has the values that it has alone.
    """

    cases: list[Case]
    cells: int
    stepped: dict[CurveSet, CurveSet]

    def _sampled(self, case: Case) -> dict[CurveSet, CurveSet]:
        """Return the form in which each of a case's hazards is sampled."""
        stepped = self.stepped if self.stepped and not _inputs(case).has_finer_soil else {}
        return {hazard: stepped.get(hazard, hazard) for hazard in case.hazards}

    @property
    def hazards(self) -> list[CurveSet]:
        return list(dict.fromkeys(hazard for case in self.cases for hazard in self._sampled(case).values()))

    @property
    def effort(self) -> int:
        return sum(case.effort for case in self.cases)

    @property
    def _comparisons(self) -> list[Comparison]:
        return comparisons([CaseInfo.of(case) for case in self.cases])

    def layers(self) -> list[Layer]:
        of_cases = [layer for case in self.cases for layer in layers_of(case)]
        return of_cases + [layer for comparison in self._comparisons for layer in comparison.layers()]

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], WarningCounts]:
        layers: dict[str, Array] = {}
        warning_counts: WarningCounts = Counter()
        for case in self.cases:
            curves = {hazard: sample.curves[sampled] for hazard, sampled in self._sampled(case).items()}
            of_case = replace(sample, curves=curves)
            values, counts = compute(of_case, case)
            layers |= {case.key(name): layer for name, layer in values.items()}
            warning_counts.update({(case.folder, key): count for key, count in counts.items()})
            if case.has_choice_of_tail:
                tally = tally_of(*both_tails(of_case[:: self.cells * case.effort // _COMPARED + 1], case))
                warning_counts.update({(_tally_name(case), key): count for key, count in tally.items()})
        for comparison in self._comparisons:
            keys = [layer.key for layer in comparison.layers()]
            layers.update(zip(keys, comparison.compute(layers), strict=True))
        return layers, warning_counts


def _tally_name(case: Case) -> str:
    """Return the name under which the tiles count the effect of the tail, beside the case's troubles."""
    return case.key("tails")


def _check_solved(case: Case, computed: Computed) -> None:
    counts = computed.counts_of(case.folder)
    if case.soil and not computed.statistics[case.key("ag_risk")].count and counts:
        raise InputError(" ".join(map(str, ["No cell has a result on this soil.", *counted_notes(counts, case)])))
    if not computed.statistics[case.key("status")].count:
        raise InputError(
            f"No cell of {case.hazard.name} has values at two return periods. "
            "Check that its files, or its --shape, cover one area."
        )


def _case_notes(area: Area, cases: list[Case], computed: Computed, tails: dict[str, TailEffect]) -> list[Note]:
    notes = [[*case.notes, *counted_notes(computed.counts_of(case.folder), case)] for case in cases]
    for case, of_case in zip(cases, notes, strict=True):
        of_case += check_coverage(area, _inputs(case), computed.store, case.key("status"))
        of_case += tails[case.folder].warnings(case) + one_slope_notes(CaseInfo.of(case), computed.statistics)
    return notes_of_cases(cases, notes)

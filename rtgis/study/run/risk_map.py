"""The run of a study, from a hazard that has been read to its stored layers."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.study.cases import Case, cases_of
from rtgis.study.layers.comparison import comparisons
from rtgis.study.layers.compute import compute, count_troubles, layers_of, trouble_notes
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.run.area import Area, country_for_rule, lay_out, read_border
from rtgis.study.run.results import Results
from rtgis.study.run.tiles import Computed, Progress, Troubles, run_tiles
from rtgis.study.settings import Study
from rtgis.text import Note, distinct


def compute_study(
    hazard: Hazard, settings: Study, progress: Progress | None = None, scratch: Path | None = None
) -> Results:
    """Select the cases of *settings* from *hazard*, place them on the grid, solve them and store their layers."""
    border = read_border(settings)
    country = country_for_rule(hazard.selections[0], border)
    cases = cases_of(settings.scenario_settings(), hazard.selections, country, settings.out_unit)
    area = lay_out(cases[0].hazard, settings, border)
    computed = run_tiles(area, RiskTargeting(cases), settings, progress, scratch)
    _check_solved(cases[0], computed)
    return Results(settings, hazard, area, cases, computed.store, computed.statistics, _notes(cases, area, computed))


@dataclass(frozen=True)
class RiskTargeting:
    """The calculation of a study: its cases, which share each tile of hazard, and their comparison."""

    cases: list[Case]

    @property
    def hazards(self) -> list[CurveSet]:
        return list(dict.fromkeys(case.hazard for case in self.cases))

    @property
    def effort(self) -> int:
        return sum(case.effort for case in self.cases)

    def layers(self) -> list[Layer]:
        own = [layer for case in self.cases for layer in layers_of(case)]
        return own + [layer for comparison in comparisons(self.cases) for layer in comparison.layers()]

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], Troubles]:
        layers: dict[str, Array] = {}
        troubles: Troubles = Counter()
        for case in self.cases:
            values = compute(sample, case)
            layers |= {case.key(name): layer for name, layer in values.items()}
            troubles.update({(case.folder, key): count for key, count in count_troubles(values, case).items()})
        for comparison in comparisons(self.cases):
            keys = [layer.key for layer in comparison.layers()]
            layers.update(zip(keys, comparison.compute(layers), strict=True))
        return layers, troubles


def _check_solved(case: Case, computed: Computed) -> None:
    if not computed.statistics[case.key("status")].count:
        raise InputError(
            f"No cell of {case.hazard.name} has values at two return periods. "
            "Check that its files, or its --shape, cover one area."
        )


def _notes(cases: list[Case], area: Area, computed: Computed) -> list[Note]:
    notes = [note for case in cases for note in case.hazard.cautions]
    notes += [*area.notes, *computed.general_notes()]
    for case in cases:
        notes += trouble_notes(computed.troubles_of(case.folder), case)
    return distinct(notes)

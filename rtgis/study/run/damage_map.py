"""Maps of damage to existing buildings of one class."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from rtgis.core.curves import INVALID
from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.risk.grade_rates import damage_rates
from rtgis.risk.solver import fifty_year_probability
from rtgis.study.cases import folder_name, output_unit
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.run.area import lay_out, read_border
from rtgis.study.run.results import Results
from rtgis.study.run.tiles import GENERAL, Progress, Troubles, run_tiles
from rtgis.study.settings.model import Study
from rtgis.text import Language, Note


@dataclass(frozen=True)
class _Damage:
    hazard: CurveSet
    damage: DamageCurves
    effort = 1

    @property
    def hazards(self) -> list[CurveSet]:
        return [self.hazard]

    def _keys(self) -> list[str]:
        names = [folder_name(grade) for grade in self.damage.grades]
        return names if len(set(names)) == len(names) else [f"grade-{i + 1}" for i in range(len(names))]

    def layers(self) -> list[Layer]:
        unit, layers = output_unit(self.hazard, None), []
        for key, grade in zip(self._keys(), self.damage.grades, strict=True):
            detail = partial(Language.word, prefix="grade", word=grade)
            for what in ("probability", "rate"):
                layers.append(Layer(f"{what}_{key}", KINDS[f"damage_{what}"], self.hazard, unit, detail=detail))
        return [*layers, Layer("status", KINDS["status"], self.hazard, unit)]

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], Troubles]:
        curves = sample.curves[self.hazard]
        rates, status = damage_rates(curves, self.damage), curves.levels_at([])[1]
        layers: dict[str, Array] = {"status": status}
        for key, rate in zip(self._keys(), rates.T, strict=True):
            layers |= {f"rate_{key}": rate, f"probability_{key}": fifty_year_probability(rate)}
        return layers, Counter({(GENERAL, "some_invalid"): int(np.sum(status == INVALID))})


def compute_damage(
    dataset: Hazard,
    damage: DamageCurves,
    settings: Study,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> Results:
    """Compute the annual rate and the 50-year probability of each grade."""
    hazard = dataset.selection
    if hazard.imt != damage.imt:
        fix = (
            f"Pass --imt {damage.imt} if that is what it holds"
            if hazard.imt is None
            else f"Use hazard in {damage.imt}, or --inventory"
        )
        raise InputError(
            f"The curves of {damage.name} are in {damage.imt}, and the hazard is in "
            f"{hazard.imt or 'no stated measure'}. {fix}."
        )
    if unused := [*settings.chosen(), *(["scenario"] if settings.scenario else [])]:
        raise InputError(f"A damage map has no setting '{unused[0]}'. Drop it.")
    area = lay_out(hazard, settings, read_border(settings))
    computed = run_tiles(area, _Damage(hazard, damage), settings, progress, scratch)
    notes = [*hazard.cautions, *area.notes, *computed.general_notes()]
    subject = [Note("caption_damage", name=", ".join(filter(None, (damage.name, damage.source))))]
    return Results(settings, dataset, area, [], computed.store, computed.statistics, notes, subject)

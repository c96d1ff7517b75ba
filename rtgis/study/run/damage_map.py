"""Maps of damage to existing buildings of one class."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from rtgis.core.curves import INVALID
from rtgis.core.numerics import Array
from rtgis.core.units import si_unit_of
from rtgis.errors import InputError, shortlist
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.fragility.sets import DamageSet, get_damage_set
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.risk.grade_rates import damage_rates
from rtgis.risk.solver import fifty_year_probability
from rtgis.study.cases import folder_name, output_unit
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.run.area import lay_out, read_border
from rtgis.study.run.coverage import check_coverage
from rtgis.study.run.grids import Inputs
from rtgis.study.run.results import Results
from rtgis.study.run.tiles import GENERAL, Progress, WarningCounts, run_tiles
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

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], WarningCounts]:
        curves = sample.curves[self.hazard]
        rates, status = damage_rates(curves, self.damage), curves.levels_at([])[1]
        layers: dict[str, Array] = {"status": status}
        for key, rate in zip(self._keys(), rates.T, strict=True):
            layers |= {f"rate_{key}": rate, f"probability_{key}": fifty_year_probability(rate)}
        return layers, Counter({(GENERAL, "some_invalid"): int(np.sum(status == INVALID))})


def damage_set_for(dataset: Hazard, fragility: str | Path | DamageCurves, unit: str | None) -> DamageSet:
    """Return a set of curves, in the measure that is selected of the hazard wherever a class offers a choice."""
    if dataset.imt and si_unit_of(dataset.imt) is None:
        return get_damage_set(fragility, unit=unit, imt=dataset.imt, other_unit=dataset.selection.unit.name)
    return get_damage_set(fragility, unit=unit, imt=dataset.imt)


def in_measure_of(damage: DamageCurves, dataset: Hazard) -> Hazard:
    """Return the hazard with the measure of the curves selected."""
    if dataset.imt == damage.imt:
        return dataset
    if damage.imt in dataset.measures:
        return dataset.select(imt=damage.imt)
    fix = f"Use hazard in {damage.imt}" if dataset.measures else f"Pass --imt {damage.imt} if that is what it holds"
    raise InputError(
        f"The curves of {damage.name} are in {damage.imt}, and the hazard is in "
        f"{shortlist(dataset.measures) or 'no stated measure'}. {fix}, or give one earthquake for an --inventory."
    )


def compute_damage(
    dataset: Hazard,
    known: DamageSet,
    building_class: str | None,
    settings: Study,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> Results:
    """Compute the annual rate and the 50-year probability of each grade of one class."""
    damage = known.pick(building_class)
    if dataset.settings.imt not in (None, damage.imt) and damage.imt in dataset.measures:
        raise InputError(f"The curves of {damage.name} are in {damage.imt}, not {dataset.settings.imt}. Correct --imt.")
    dataset = in_measure_of(damage, dataset)
    hazard = dataset.selection
    if unused := [*settings.chosen(), *(key for key in ("scenario", "population") if getattr(settings, key))]:
        raise InputError(f"A damage map has no setting '{unused[0]}'. Drop it.")
    area = lay_out([Inputs(hazard)], settings, read_border(settings))
    computed = run_tiles(area, _Damage(hazard, damage), settings, progress, scratch)
    notes = [*hazard.all_notes, *known.all_notes([damage.name]), *area.notes, *computed.general_notes()]
    notes += check_coverage(area, Inputs(hazard), computed.store, "status")
    subject = [Note("caption_damage", name=", ".join(filter(None, (damage.name, damage.source))))]
    return Results(settings, dataset, area, [], computed.store, computed.statistics, notes, subject)

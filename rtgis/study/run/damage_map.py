"""Maps of damage to existing buildings of one class."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rtgis.core.curves import INVALID, SOLVED
from rtgis.core.numerics import Array, Bools, Codes, Floats
from rtgis.core.units import si_unit_of
from rtgis.errors import InputError, shortlist
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.fragility.sets import DamageSet, get_damage_set
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.surface import Soils
from rtgis.risk.grade_rates import damage_rates
from rtgis.risk.solver import blocks, fifty_year_probability
from rtgis.study.cases import SiteHazard, folder_name, make_site_hazard, output_unit
from rtgis.study.layers.about import CaseInfo, HazardInfo
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer, layer_of
from rtgis.study.layers.sample import LIMITS, Sample, SiteCurves
from rtgis.study.layers.warning_counts import count_places
from rtgis.study.run.area import lay_out, read_border
from rtgis.study.run.coverage import check_coverage
from rtgis.study.run.grids import Inputs
from rtgis.study.run.run import Run
from rtgis.study.run.study_kinds import DAMAGE
from rtgis.study.run.tiles import GENERAL, Progress, WarningCounts, run_tiles
from rtgis.study.settings.model import Study
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.soil import SiteHazardSettings
from rtgis.text import Note, listed, word

_SITE = ""  # The name under which the tiles count the warnings about soil and tail.


class SiteDamage(NamedTuple):
    """The annual *rates* of some places as (places, grades), and their *status*.

    *lost* marks the places that are without rates for their soil, and *flagged* those that deserve a warning about
    the tail, each by the key of its text.
    """

    rates: Floats
    status: Codes
    lost: dict[str, Bools]
    flagged: dict[str, Bools]


def _joined(parts: list[dict[str, Bools]]) -> dict[str, Bools]:
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def damage_at(sample: Sample, site: SiteHazard, damage: DamageCurves) -> SiteDamage:
    """Return how often the places of *sample* reach each grade. Maps and inventories both come through here."""
    rates = []
    states = []
    lost = []
    flagged = []
    with np.errstate(all="ignore"):
        for rows in blocks(len(sample), 4 * (1 + site.effort)):
            curves = SiteCurves(sample[rows], site)
            rates.append(damage_rates(curves.on_building, damage, curves.given))
            states.append(curves.surface_state)
            lost.append(curves.soil_warnings())
            flagged.append(curves.tail_warnings())
    status = np.concatenate(states)
    solved_rates = np.where(status[:, None] == SOLVED, np.concatenate(rates), np.nan)
    return SiteDamage(solved_rates, status, _joined(lost), _joined(flagged))


def site_notes(counts: Mapping[str, int]) -> list[Note]:
    """Return the warnings about the soil and the tail that *counts* of places stand for."""
    return [Note(key, count=count, **LIMITS) for key, count in counts.items() if count]


@dataclass(frozen=True)
class _Damage:
    site: SiteHazard
    damage: DamageCurves
    case: CaseInfo

    @property
    def hazards(self) -> list[CurveSet]:
        return self.site.hazards

    @property
    def effort(self) -> int:
        return 1 + self.site.effort

    def _keys(self) -> list[str]:
        names = [folder_name(grade) for grade in self.damage.grades]
        return names if len(set(names)) == len(names) else [f"grade-{i + 1}" for i in range(len(names))]

    def layers(self) -> list[Layer]:
        case = self.case
        layers = []
        for key, grade in zip(self._keys(), self.damage.grades, strict=True):
            for what in ("probability", "rate"):
                kind = KINDS[f"damage_{what}"]
                layers.append(Layer(f"{what}_{key}", kind, case.hazard, case.unit, case, detail=word("grade", grade)))
        return [*layers, layer_of(case, KINDS["status"])]

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], WarningCounts]:
        found = damage_at(sample, self.site, self.damage)
        layers: dict[str, Array] = {"status": found.status}
        for key, rate in zip(self._keys(), found.rates.T, strict=True):
            layers |= {f"rate_{key}": rate, f"probability_{key}": fifty_year_probability(rate)}
        invalid = found.status == INVALID
        for lost in found.lost.values():
            invalid &= ~lost
        counts = Counter({(GENERAL, "some_invalid"): int(invalid.sum())})
        counts.update({(_SITE, key): count for key, count in count_places(found.lost | found.flagged).items()})
        return layers, counts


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


def _case(site: SiteHazard, damage: DamageCurves, settings: Study) -> CaseInfo:
    subject = Note("caption_damage", name=", ".join(filter(None, (damage.name, damage.source))))
    if site.tail == "curved":
        subject = listed([subject, Note("damage_tail_curved")], "space")
    return CaseInfo(
        folder="",
        hazard=HazardInfo.of(site.curves),
        settings=RiskSettings.of(settings.chosen()),
        unit=output_unit(site.curves, None),
        ground_note=site.ground_note,
        subject=subject,
    )


def compute_damage(
    dataset: Hazard,
    known: DamageSet,
    building_class: str | None,
    settings: Study,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> Run:
    """Compute the annual rate and the 50-year probability of each grade of one class."""
    damage = known.pick(building_class)
    if dataset.settings.imt not in (None, damage.imt) and damage.imt in dataset.measures:
        raise InputError(f"The curves of {damage.name} are in {damage.imt}, not {dataset.settings.imt}. Correct --imt.")
    dataset = in_measure_of(damage, dataset)
    design_keys = [key for key in settings.chosen() if key not in SiteHazardSettings.model_fields]
    if unused := [*design_keys, *(key for key in ("scenario", "population") if getattr(settings, key))]:
        raise InputError(f"A damage map has no setting '{unused[0]}'. Drop it.")
    site = make_site_hazard(dataset, settings, Soils(), settings.tail)
    inputs = Inputs(site.curves, site.vs30)
    area = lay_out([inputs], settings, read_border(settings))
    computed = run_tiles(area, _Damage(site, damage, _case(site, damage, settings)), settings, progress, scratch)
    of_site = site_notes(computed.counts_of(_SITE))
    if site.soil and of_site and not computed.statistics["status"].counts[SOLVED]:
        raise InputError(" ".join(map(str, ["No cell has a result on this soil.", *of_site])))
    notes = [*site.curves.all_notes, *known.all_notes([damage.name]), *area.notes, *computed.general_notes()]
    notes += [*site.notes, *of_site, *check_coverage(area, inputs, computed.store, "status")]
    return Run(DAMAGE, settings, dataset, area, computed.store, computed.statistics, notes)

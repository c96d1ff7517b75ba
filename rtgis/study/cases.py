"""The cases of a study. Each is one scenario, with every default filled in, on one measure."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from rtgis.core.units import Unit, parse_unit
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.fragility import samplers
from rtgis.fragility.catalogue import get_fragility
from rtgis.fragility.models import Fragility, Generic, generic_fragility
from rtgis.fragility.samplers import Ensemble
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.ground import Ground
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.surface import Soil, Soils, StudiedSoil, Vs30Soil, ground_note, ground_of
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.risk.solver import POWER_LAW_PERIODS, Tail
from rtgis.study.rules import Rule, rule_of
from rtgis.study.settings.risk import RiskSettings
from rtgis.text import Language, Note

DEFAULT_MODEL = "RC-MRF-M-RTO"
DEFAULT_ZONE_MODEL = "RC-MRF-M-PW"
CODE_PERIOD = 475.0
COMPARISON = "comparison"


@dataclass(frozen=True)
class Case:
    """One model with one target on one *hazard*, with results in *unit*.

    *settings* reproduce it, and *folder* holds its layers in a study of several. The hazard is for *ground*, and
    *soil* lies on that. *others* are the same case on the further statistics of the hazard.
    """

    settings: RiskSettings
    hazard: CurveSet
    unit: Unit
    model: Fragility | Ensemble
    target: float
    reference_period: float
    slope_periods: tuple[float, float]
    zone_model: Fragility | None
    rule: Rule | None
    notes: tuple[Note, ...]
    ground: Ground
    soil: Soil | None = None
    others: "tuple[Case, ...]" = ()
    name: str = ""
    folder: str = ""

    def key(self, layer: str) -> str:
        """Return the study's name for one of this case's layers."""
        return f"{self.folder}/{layer}" if self.folder else layer

    @property
    def hazards(self) -> list[CurveSet]:
        """All the curves that the case draws on; its own come first."""
        pga = [self.soil.pga] if isinstance(self.soil, Vs30Soil) and self.soil.pga else []
        return [self.hazard, *pga, *(hazard for other in self.others for hazard in other.hazards)]

    @property
    def vs30(self) -> Vs30 | None:
        """Where the Vs30 of the soil comes from, if the soil is given so."""
        return self.soil.vs30 if isinstance(self.soil, Vs30Soil) else None

    @property
    def ground_note(self) -> Note:
        """Which ground the results are for."""
        return self.soil.note if self.soil else ground_note(self.ground)

    @property
    def has_choice_of_tail(self) -> bool:
        """Whether a curved tail can differ from a straight one."""
        return self.settings.method == "exact" and (len(self.hazard.axis) > 2 or self.hazard.shape is not None)

    def with_tail(self, tail: Tail) -> "Case":
        """Return the case with this tail."""
        return replace(self, settings=self.settings.model_copy(update={"tail": tail}))

    @property
    def zone_basis(self) -> tuple[object, ...]:
        """All but the target that decides the zones."""
        law = self.slope_periods if self.settings.method == "power-law" else None
        soil = self.settings.vs30, self.settings.amplification, self.ground
        return self.zone_model, law, self.settings.max_direction_factor or 1, self.settings.tail, soil

    @property
    def zone_name(self) -> str:
        """The name of the model that decides the zones, if there is one."""
        return self.zone_model.name if self.zone_model else ""

    @property
    def effort(self) -> int:
        """The work and memory per cell, relative to a single model."""
        own = len(self.model.beta) // 4 + 1 if isinstance(self.model, Ensemble) else 1
        return (own + (16 if isinstance(self.soil, StudiedSoil) else 0)) * (1 + len(self.others))

    @property
    def limit_state(self) -> str:
        """What failure means."""
        return self.model.limit_state if isinstance(self.model, Fragility) else "collapse"

    @property
    def max_design(self) -> float | None:
        """The largest design motion that the model was fitted to."""
        return self.model.max_design if isinstance(self.model, Fragility) else samplers.MOST_DESIGN

    @property
    def source(self) -> str:
        """Where the model comes from."""
        return self.model.source if isinstance(self.model, Fragility) else samplers.SOURCES[self.model.name]

    def model_name(self, say: Language) -> str:
        """Return the model's name for a caption."""
        if isinstance(self.model, Ensemble):
            return say(
                "ensemble_name", name=self.model.name, samples=len(self.model.beta), seed=str(self.settings.seed)
            )
        if self.settings.p_design and self.settings.beta:
            return f"P = {say.number(self.settings.p_design, 6)}; β = {say.number(self.settings.beta, 6)}"
        return self.model.name

    def label(self, say: Language) -> str:
        """Return the scenario's name for a legend, with a target in it in the local number format."""
        return self.name.replace(f", {self.target:.3g}", f", {say.number(self.target)}")


def _model(settings: RiskSettings) -> tuple[Fragility | Ensemble, dict[str, Any]]:
    """Return the model, and the settings that it brings along."""
    if settings.ensemble:
        samples, seed = settings.samples or 1000, settings.seed or 0
        brought = {"samples": samples, "seed": seed, "target": samplers.TARGETS[settings.ensemble]}
        return samplers.draw(settings.ensemble, samples, seed), brought | {"reference_period": 475.0}
    if settings.p_design or settings.beta:
        if not (settings.p_design and settings.beta):
            raise InputError("--p-design and --beta describe one model together. Give both.")
        return generic_fragility(p_design=settings.p_design, beta=settings.beta), {"reference_period": 475.0}
    model = settings.fragility or get_fragility(DEFAULT_MODEL)
    keys = ("target", "reference_period") + (() if isinstance(model, Generic) else ("hold_at_reference",))
    return model, {"fragility": model} | {key: getattr(model, key) for key in keys}


def _measures_beside(hazard: Hazard) -> list[str | None]:
    """Return the measures of the study that *hazard* is a part of."""
    return [one.imt for one in (hazard.whole or hazard).by_measure]


def _zone_model(settings: RiskSettings, model: Fragility | Ensemble, hazard: Hazard) -> Fragility | None:
    imt = hazard.selection.imt
    if chosen := settings.zone_fragility:
        if chosen.imt != imt and chosen.imt in _measures_beside(hazard):
            return None
        chosen.check_imt(imt)
        if not (chosen.has_inherent_capacity and chosen.limit_state == "collapse"):
            raise InputError(
                f"--zone-fragility {chosen.name} does not describe the collapse of a building without seismic design. "
                f"Use a collapse model with a floor, or a table that starts at 0, such as {DEFAULT_ZONE_MODEL}."
            )
        return chosen
    if isinstance(model, Fragility) and model.limit_state != "collapse":
        return None
    if isinstance(model, Fragility) and model.has_inherent_capacity:
        return model
    return get_fragility(DEFAULT_ZONE_MODEL) if imt == "PGA" else None


def _cautions(given: RiskSettings, full: RiskSettings, model: Fragility | Ensemble, hazard: CurveSet) -> list[Note]:
    """Return the warnings about a scenario whose settings were *given*, and are *full* with their defaults."""
    notes, periods, reference = [], hazard.return_periods, full.reference_period or 0
    if len(periods) > 1 and not 0.99 * periods[0] <= reference <= 1.01 * periods[-1]:
        notes.append(Note("reference_extrapolated", period=reference, first=periods[0], last=periods[-1]))
    if isinstance(model, Generic) and given.fragility and reference != model.reference_period:
        notes.append(Note("p_not_converted", model=model.name, own=model.reference_period, period=reference))
    if not full.ensemble and (given.samples or given.seed):
        notes.append(Note("samples_unused"))
    return notes


def _rule_cautions(settings: RiskSettings, rule: Rule, ground: Ground) -> list[Note]:
    notes = [Note("rule_not_on_rock")] if ground.is_soil else []
    if rule.is_fallback and settings.code_threshold is None:
        notes.append(Note("rule_unknown", rule=rule.text))
    if (settings.importance_class or settings.importance_factor) and settings.code_importance is None:
        notes.append(Note("rule_of_ordinary_buildings"))
    return notes


def _why_no_zones(settings: RiskSettings, model: Fragility | Ensemble, hazard: Hazard) -> list[Note]:
    """Return why a case has no zones, unless another measure of the study has them."""
    if isinstance(model, Fragility) and model.limit_state != "collapse" and not settings.zone_fragility:
        return [Note("no_zones_limit_state")]
    return [] if settings.zone_fragility or "PGA" in _measures_beside(hazard) else [Note("no_zones_imt")]


def _soil(settings: RiskSettings, hazard: Hazard, ground: Ground, soils: Soils, notes: list[Note]) -> Soil | None:
    if settings.vs30 is not None:
        return soils.by_vs30(settings.vs30, hazard, ground, notes)
    return soils.by_study(settings.amplification, hazard, ground, notes) if settings.amplification else None


def output_unit(hazard: CurveSet, name: str | None) -> Unit:
    """Return the unit of the results: the one asked for, or SI."""
    return parse_unit(name or hazard.unit.si, hazard.unit.si)


def prepare(
    settings: RiskSettings,
    dataset: Hazard,
    country: str | None = None,
    out_unit: str | None = None,
    *,
    zones: bool = True,
    soils: Soils | None = None,
) -> Case:
    """Fill in the defaults of *settings*, and refuse a model that does not fit the selection of *dataset*."""
    hazard = dataset.selection
    unit, (model, defaults) = output_unit(hazard, out_unit), _model(settings)
    if isinstance(model, Fragility):
        model.check_imt(hazard.imt)
    zone_model = _zone_model(settings, model, dataset) if zones else None
    rule = None
    defaults |= {
        "method": "exact",
        "tail": "straight",
        "slope_periods": POWER_LAW_PERIODS,
        "zone_fragility": zone_model,
    }
    if zone_model and hazard.imt == "PGA":
        rule = rule_of(country, settings.code_threshold, settings.code_importance)
        defaults["code_threshold"] = rule.threshold
    full = RiskSettings.of(defaults | settings.chosen())
    if full.target is None:
        raise InputError(f"The model '{model.name}' has no target of its own. Pass --target, such as 5e-5 or 1%/50y.")
    assert full.reference_period and full.slope_periods
    notes = _why_no_zones(settings, model, dataset) if zones and zone_model is None else []
    ground = ground_of(hazard, settings.rock_vs30, notes)
    soil = _soil(settings, dataset, ground, soils or Soils(), notes)
    notes += _cautions(settings, full, model, hazard) + (_rule_cautions(settings, rule, ground) if rule else [])
    return Case(
        settings=full,
        hazard=hazard,
        unit=unit,
        model=model,
        target=full.target,
        reference_period=full.reference_period,
        slope_periods=full.slope_periods,
        zone_model=zone_model,
        rule=rule,
        notes=tuple(notes),
        ground=ground,
        soil=soil,
    )


def folder_name(name: str) -> str:
    """Return a name that every file system takes.

    >>> folder_name("Klasse II: Schulen/Bäder")
    'klasse-ii-schulen-bader'
    """
    letters = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    slug = re.sub(r"[^a-z0-9]+", "-", letters).strip("-")[:60]
    reserved = re.fullmatch(rf"|{COMPARISON}|con|prn|aux|nul|com\d|lpt\d", slug)
    return f"scenario-{slug}".rstrip("-") if reserved else slug


def measure_folder(imt: str | None) -> str:
    """Return the folder of a measure.

    >>> measure_folder("PGA"), measure_folder("SA(0.2)")
    ('pga', 'sa-0.2')
    """
    return re.sub(r"[^a-z0-9.]+", "-", (imt or "").casefold()).strip("-.")


def _name(one: Case, scenarios: list[Case]) -> str:
    """Return a scenario's own name, and its model, class or target where that sets it apart from its namesakes."""
    own, importance = one.settings.name, one.settings.importance_class
    alike = [other for other in scenarios if other.settings.name == own]
    twins = [other for other in alike if other.model.name == one.model.name]
    parts = [own]
    if len(twins) < len(alike) or not (own or importance):
        parts.append(one.model.name)
    if len(twins) > 1 or not any(parts):
        parts.append(importance or format(one.target, ".3g"))
    return ", ".join(filter(None, parts))


def name_all(cases: list[Case]) -> list[Case]:
    """Give several scenarios distinct names and folders: their own names, or what sets them apart."""
    if len(cases) == 1:
        return [replace(cases[0], name=cases[0].settings.name or "")]
    named, folders = list[Case](), Counter[str]()
    for one in cases:
        base = _name(one, cases)
        if base in (earlier.name for earlier in named):
            raise InputError(f"Two scenarios are both called '{base}'. Give each a name of its own.")
        folder = folder_name(base)
        folders[folder] += 1
        folder += f"_{folders[folder]}" if folders[folder] > 1 else ""
        named.append(replace(one, name=base, folder=folder))
    return named


def _with_measure(case: Case) -> Case:
    """Return a case that is one of several measures with that in its name and its folder."""
    name = ", ".join(filter(None, (case.name, case.hazard.imt)))
    return replace(case, name=name, folder="-".join(filter(None, (case.folder, measure_folder(case.hazard.imt)))))


def _with_others(first: Case, *others: Case) -> Case:
    notes = (Note("fractile_is_no_risk"),) if others else ()
    return replace(first, others=others, notes=first.notes + notes)


def cases_of(
    scenarios: Sequence[RiskSettings],
    hazard: Hazard,
    country: str | None,
    out_unit: str | None,
    sites: Table | None = None,
) -> list[Case]:
    """Return a named case for each scenario on each selected measure of *hazard*. *sites* may have a column of Vs30."""
    make = partial(prepare, country=country, out_unit=out_unit, soils=Soils(sites))
    by_measure = [
        name_all([_with_others(*(make(one, part) for part in measure.by_statistic)) for one in scenarios])
        for measure in hazard.by_measure
    ]
    if len(by_measure) == 1:
        return by_measure[0]
    return [_with_measure(case) for of_scenario in zip(*by_measure, strict=True) for case in of_scenario]


def soils_of(cases: Sequence[Case]) -> list[Vs30]:
    """Return the sources of Vs30 that *cases* draw on."""
    return list(dict.fromkeys(case.vs30 for case in cases if case.vs30))

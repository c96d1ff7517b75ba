"""The cases of a study. Each is one scenario, with every default filled in, on one measure and statistic."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from rtgis.core.units import Unit, parse_unit
from rtgis.errors import InputError
from rtgis.fragility import samplers
from rtgis.fragility.catalogue import get_fragility
from rtgis.fragility.models import Fragility, Generic, generic_fragility
from rtgis.fragility.samplers import Ensemble
from rtgis.hazard.curveset import CurveSet
from rtgis.risk.solver import POWER_LAW_PERIODS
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

    *settings* reproduce it, and *folder* holds its layers in a study of several.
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
    name: str = ""
    folder: str = ""

    def key(self, layer: str) -> str:
        """Return the study's name for one of this case's layers."""
        return f"{self.folder}/{layer}" if self.folder else layer

    @property
    def zone_basis(self) -> tuple[object, ...]:
        """All but the target that decides the zones."""
        law = self.slope_periods if self.settings.method == "power-law" else None
        return self.zone_model, law, self.settings.max_direction_factor or 1

    @property
    def zone_name(self) -> str:
        """The name of the model that decides the zones, if there is one."""
        return self.zone_model.name if self.zone_model else ""

    @property
    def effort(self) -> int:
        """The work and memory per cell, relative to a single model."""
        return len(self.model.beta) // 4 + 1 if isinstance(self.model, Ensemble) else 1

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


def _zone_model(settings: RiskSettings, model: Fragility | Ensemble, imt: str | None) -> Fragility | None:
    if chosen := settings.zone_fragility:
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


def _rule_cautions(settings: RiskSettings, rule: Rule) -> list[Note]:
    notes = []
    if rule.is_fallback and settings.code_threshold is None:
        notes.append(Note("rule_unknown", rule=rule.text))
    if (settings.importance_class or settings.importance_factor) and settings.code_importance is None:
        notes.append(Note("rule_of_ordinary_buildings"))
    return notes


def _why_no_zones(model: Fragility | Ensemble) -> Note:
    is_collapse = isinstance(model, Ensemble) or model.limit_state == "collapse"
    return Note("no_zones_imt" if is_collapse else "no_zones_limit_state")


def output_unit(hazard: CurveSet, name: str | None) -> Unit:
    """Return the unit of the results: the one asked for, or SI."""
    return parse_unit(name or hazard.unit.si, hazard.unit.si)


def prepare(
    settings: RiskSettings,
    hazard: CurveSet,
    country: str | None = None,
    out_unit: str | None = None,
    *,
    zones: bool = True,
) -> Case:
    """Fill in the defaults of *settings*, and refuse a model that does not fit *hazard*."""
    unit, (model, defaults) = output_unit(hazard, out_unit), _model(settings)
    if isinstance(model, Fragility):
        model.check_imt(hazard.imt)
    zone_model = _zone_model(settings, model, hazard.imt) if zones else None
    rule = None
    defaults |= {"method": "exact", "slope_periods": POWER_LAW_PERIODS, "zone_fragility": zone_model}
    if zone_model and hazard.imt == "PGA":
        rule = rule_of(country, settings.code_threshold, settings.code_importance)
        defaults["code_threshold"] = rule.threshold
    full = RiskSettings.of(defaults | settings.chosen())
    if full.target is None:
        raise InputError(f"The model '{model.name}' has no target of its own. Pass --target, such as 5e-5 or 1%/50y.")
    assert full.reference_period and full.slope_periods
    notes = _cautions(settings, full, model, hazard) + (_rule_cautions(settings, rule) if rule else [])
    if zones and zone_model is None:
        notes.insert(0, _why_no_zones(model))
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


def _name(one: Case, cases: list[Case]) -> str:
    """Return a case's own name, and its model, class, target or measure where that sets it apart from its namesakes."""
    own, importance = one.settings.name, one.settings.importance_class
    scenarios = [other for other in cases if other.hazard is one.hazard]
    alike = [other for other in scenarios if other.settings.name == own]
    twins = [other for other in alike if other.model.name == one.model.name]
    measure = one.hazard.imt if len(scenarios) < len(cases) else None
    if len(scenarios) == 1:
        return ", ".join(filter(None, (own, measure)))
    parts = [own]
    if len(twins) < len(alike) or not (own or importance):
        parts.append(one.model.name)
    if len(twins) > 1 or not any(parts):
        parts.append(importance or format(one.target, ".3g"))
    return ", ".join(filter(None, (*parts, measure)))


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


def cases_of(
    scenarios: Sequence[RiskSettings], hazards: Sequence[CurveSet], country: str | None, out_unit: str | None
) -> list[Case]:
    """Return a named case for each scenario on each of the *hazards*."""
    return name_all([prepare(one, hazard, country, out_unit) for one in scenarios for hazard in hazards])

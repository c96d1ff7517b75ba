"""A scenario: risk settings with every default filled in and checked against the hazard."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from rtgis.core.units import G
from rtgis.errors import InputError
from rtgis.fragility import samplers
from rtgis.fragility.catalogue import get_fragility
from rtgis.fragility.models import Fragility, Generic, generic_fragility
from rtgis.fragility.samplers import Ensemble
from rtgis.hazard.curveset import CurveSet
from rtgis.risk.solver import POWER_LAW_PERIODS
from rtgis.study.settings.model import RiskSettings
from rtgis.text import Language, Note

DEFAULT_MODEL = "RC-MRF-M-RTO"
DEFAULT_ZONE_MODEL = "RC-MRF-M-PW"
CODE_PERIOD = 475.0
COMPARISON = "comparison"
_CODE_THRESHOLDS = {"ES": 0.04 * G}
_USUAL_THRESHOLD = 0.5


@dataclass(frozen=True)
class Scenario:
    """One model with one target. *settings* reproduce it; *folder* holds its layers in a study of several."""

    settings: RiskSettings
    model: Fragility | Ensemble
    target: float
    reference_period: float
    slope_periods: tuple[float, float]
    zone_model: Fragility | None
    code_threshold: float | None
    notes: tuple[Note, ...]
    borrows_shape: bool
    name: str = ""
    folder: str = ""

    def key(self, layer: str) -> str:
        """Return the study's name for one of this scenario's layers."""
        return f"{self.folder}/{layer}" if self.folder else layer

    @property
    def zone_basis(self) -> tuple[object, ...]:
        """All but the target that decides the zones."""
        law = self.slope_periods if self.settings.method == "power-law" else None
        return self.zone_model, law, self.settings.max_direction_factor or 1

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


def prepare(settings: RiskSettings, hazard: CurveSet, country: str | None = None, *, zones: bool = True) -> Scenario:
    """Fill in the defaults of *settings*, and refuse a model that does not fit *hazard*."""
    model, defaults = _model(settings)
    if isinstance(model, Fragility):
        model.check_imt(hazard.imt)
    zone_model = _zone_model(settings, model, hazard.imt) if zones else None
    defaults |= {"method": "exact", "slope_periods": POWER_LAW_PERIODS, "zone_fragility": zone_model}
    if zone_model and hazard.imt == "PGA":
        defaults["code_threshold"] = _CODE_THRESHOLDS.get(country or "", _USUAL_THRESHOLD)
    full = RiskSettings.of(defaults | settings.chosen())
    if full.target is None:
        raise InputError(f"The model '{model.name}' has no target of its own. Pass --target, such as 5e-5 or 1%/50y.")
    assert full.reference_period and full.slope_periods
    notes = []
    if zones and zone_model is None:
        collapse = not isinstance(model, Fragility) or model.limit_state == "collapse"
        notes.append(Note("no_zones_imt" if collapse else "no_zones_limit_state"))
    periods = hazard.return_periods
    if len(periods) > 1 and not 0.99 * periods[0] <= full.reference_period <= 1.01 * periods[-1]:
        notes.append(Note("reference_extrapolated", period=full.reference_period, first=periods[0], last=periods[-1]))
    if isinstance(model, Generic) and settings.fragility and full.reference_period != model.reference_period:
        notes.append(
            Note("p_not_converted", model=model.name, own=model.reference_period, period=full.reference_period)
        )
    if not full.ensemble and (settings.samples or settings.seed):
        notes.append(Note("samples_unused"))
    threshold = full.code_threshold if zone_model and hazard.imt == "PGA" else None
    return Scenario(
        full,
        model,
        full.target,
        full.reference_period,
        full.slope_periods,
        zone_model,
        threshold,
        tuple(notes),
        hazard.shape is not None,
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


def _name(one: Scenario, scenarios: list[Scenario]) -> str:
    """Return a scenario's own name, and its model, class or target where that sets it apart from its namesakes."""
    own = one.settings.name
    alike = [other for other in scenarios if other.settings.name == own]
    twins = [other for other in alike if other.model.name == one.model.name]
    parts = [own, one.model.name if len(twins) < len(alike) or not (own or one.settings.importance_class) else None]
    if len(twins) > 1 or not any(parts):
        parts.append(one.settings.importance_class or format(one.target, ".3g"))
    return ", ".join(filter(None, parts))


def name_all(scenarios: list[Scenario]) -> list[Scenario]:
    """Give several scenarios distinct names and folders: their own names, or what sets them apart."""
    if len(scenarios) == 1:
        return [replace(scenarios[0], name=scenarios[0].settings.name or "")]
    named, folders = list[Scenario](), Counter[str]()
    for one in scenarios:
        base = _name(one, scenarios)
        if base in (earlier.name for earlier in named):
            raise InputError(f"Two scenarios are both called '{base}'. Give each a name of its own.")
        folder = folder_name(base)
        folders[folder] += 1
        folder += f"_{folders[folder]}" if folders[folder] > 1 else ""
        named.append(replace(one, name=base, folder=folder))
    return named

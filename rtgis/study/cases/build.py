"""From settings and a hazard to cases: the defaults, the refusals and the warnings."""

from collections.abc import Sequence
from dataclasses import replace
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
from rtgis.hazard.soil.surface import Soils
from rtgis.risk.solver import POWER_LAW_PERIODS
from rtgis.study.cases.case import Case
from rtgis.study.cases.names import name_all, with_measure
from rtgis.study.cases.site_hazard import DEFAULT_TAIL, make_site_hazard
from rtgis.study.rules import Rule, national_rule, rule_of
from rtgis.study.settings.risk import RiskSettings
from rtgis.text import Note

DEFAULT_MODEL = "RC-MRF-M-RTO"
DEFAULT_ZONE_MODEL = "RC-MRF-M-PW"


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
    return [part.imt for part in (hazard.parent or hazard).by_measure]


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


def _scenario_notes(
    given: RiskSettings, full: RiskSettings, model: Fragility | Ensemble, hazard: CurveSet
) -> list[Note]:
    """Return the warnings about a scenario whose settings were *given*, and are *full* with their defaults."""
    notes = []
    periods = hazard.return_periods
    reference = full.reference_period or 0
    if len(periods) > 1 and not 0.99 * periods[0] <= reference <= 1.01 * periods[-1]:
        notes.append(Note("reference_extrapolated", period=reference, first=periods[0], last=periods[-1]))
    if isinstance(model, Generic) and given.fragility and reference != model.reference_period:
        notes.append(Note("p_not_converted", model=model.name, stated=model.reference_period, period=reference))
    if not full.ensemble and (given.samples or given.seed):
        notes.append(Note("samples_unused"))
    return notes


def _rule_notes(settings: RiskSettings, rule: Rule, national: Rule, ground: Ground) -> list[Note]:
    """Return the warnings about a *rule*, which is the *national* one or the user's own."""
    notes = []
    if ground.is_soil and not rule.at_surface:
        notes.append(Note("rule_not_on_rock", "zones"))
    elif rule.on_soil and national.at_surface and not rule.at_surface:
        notes.append(Note("rule_own_on_rock", "zones", source=national.source))
    if rule.is_fallback and settings.code_threshold is None:
        notes.append(Note("rule_unknown", "zones", rule=rule.note))
    if settings.code_importance not in (None, 1) and not national.takes_importance:
        key = "rule_own_with_importance" if rule.takes_importance else "rule_takes_no_importance"
        notes.append(Note(key, "zones", source=national.source, factor=settings.code_importance))
    is_important = settings.importance_class or settings.importance_factor
    if is_important and settings.code_importance is None and national.takes_importance:
        notes.append(Note("rule_of_ordinary_buildings", "zones"))
    return notes


def _why_no_zones(settings: RiskSettings, model: Fragility | Ensemble, hazard: Hazard) -> list[Note]:
    """Return why a case has no zones, unless another measure of the study has them."""
    if isinstance(model, Fragility) and model.limit_state != "collapse" and not settings.zone_fragility:
        return [Note("no_zones_limit_state", "no zones")]
    return [] if settings.zone_fragility or "PGA" in _measures_beside(hazard) else [Note("no_zones_imt", "no zones")]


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
    unit = output_unit(hazard, out_unit)
    (model, defaults) = _model(settings)
    if isinstance(model, Fragility):
        model.check_imt(hazard.imt)
    zone_model = _zone_model(settings, model, dataset) if zones else None
    national = national_rule(country) if zone_model and hazard.imt == "PGA" else None
    defaults |= {
        "method": "exact",
        "tail": DEFAULT_TAIL,
        "slope_periods": POWER_LAW_PERIODS,
        "zone_fragility": zone_model,
    }
    if national:
        defaults["code_threshold"] = national.threshold
    full = RiskSettings.of(defaults | settings.chosen())
    if full.target is None:
        raise InputError(f"The model '{model.name}' has no target of its own. Pass --target, such as 5e-5 or 1%/50y.")
    assert full.method and full.reference_period and full.slope_periods
    notes = _why_no_zones(settings, model, dataset) if zones and zone_model is None else []
    site = make_site_hazard(dataset, settings, soils or Soils(), full.tail, full.max_direction_factor)
    notes += site.notes
    notes += _scenario_notes(settings, full, model, hazard)
    rule = None
    if national:
        on_soil = site.soil is not None or site.ground.is_soil
        rule = rule_of(national, settings.code_threshold, settings.code_importance, on_soil=on_soil)
        notes += _rule_notes(settings, rule, national, site.ground)
    return Case(
        settings=full,
        site=site,
        unit=unit,
        model=model,
        target=full.target,
        method=full.method,
        hold_at_reference=bool(full.hold_at_reference),
        reference_period=full.reference_period,
        slope_periods=full.slope_periods,
        zone_model=zone_model,
        rule=rule,
        notes=tuple(notes),
    )


def _with_others(first: Case, *others: Case) -> Case:
    notes = (Note("fractile_is_no_risk", "statistics"),) if others else ()
    return replace(first, others=others, notes=first.notes + notes)


def cases_of(
    scenarios: Sequence[RiskSettings],
    hazard: Hazard,
    country: str | None,
    out_unit: str | None,
    sites: Table | None = None,
) -> list[Case]:
    """Return a named case for each scenario on each selected measure of *hazard*. *sites* may have a column of Vs30."""
    make = partial(prepare, country=country, out_unit=out_unit, soils=Soils([] if sites is None else [sites]))
    by_measure = []
    for measure in hazard.by_measure:
        cases = [_with_others(*(make(scenario, part) for part in measure.by_statistic)) for scenario in scenarios]
        by_measure.append(name_all(cases))
    if len(by_measure) == 1:
        return by_measure[0]
    return [with_measure(case) for of_scenario in zip(*by_measure, strict=True) for case in of_scenario]

"""From hazard curves to the layers of one scenario. Maps, sites and calibration all come through here."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from rtgis.core.curves import BELOW_FLOOR, INHERENT, INVALID, NO_DATA, NOISE, SOLVED, UNREACHABLE, Curves, power_law
from rtgis.core.numerics import Array, Codes, Floats
from rtgis.core.units import Unit
from rtgis.fragility.models import Fragility
from rtgis.fragility.samplers import Ensemble
from rtgis.risk import solver
from rtgis.risk.ensemble import mean_rate, sample_motions, solve_mean
from rtgis.study.cases import CODE_PERIOD, Scenario
from rtgis.study.layers.layer import Layer, describe, kinds
from rtgis.text import Note

_ALWAYS = ("ag_ref", "k0", "k1", "ag_risk", "risk_coefficient", "failure_rate", "failure_probability")
_SPREAD = ("ag_risk_mean", "ag_risk_cov", "ag_risk_p16", "ag_risk_p84")
STEEP = 8.0
Values = dict[str, Array]


def layers_of(scenario: Scenario) -> list[Layer]:
    """Return the layers that `compute` gives for *scenario*."""
    settings = scenario.settings
    optional = {
        "design_zone": scenario.zone_model,
        "zone_change": scenario.code_threshold,
        **dict.fromkeys(_SPREAD, settings.ensemble),
        "importance_factor": settings.importance_period,
        "implied_return_period": settings.importance_factor,
        "dispersion_correction": settings.other_beta,
        "reduction_factor": settings.reduction_factor,
    }
    names = [*_ALWAYS, "median_capacity", "tail_share", "status", *(name for name, on in optional.items() if on)]
    return [describe(name, scenario.key(name), scenario=scenario, status=scenario.key("status")) for name in names]


def risk_curves(curves: Curves, scenario: Scenario) -> tuple[Curves, Codes | None]:
    """Return the curves that the scenario's method integrates, and for the power law why a curve has none."""
    if factor := scenario.settings.max_direction_factor:
        curves = curves.scaled(factor)
    if scenario.settings.method == "power-law":
        return solver.as_power_law(curves, scenario.slope_periods)
    return curves, None


def fragility_at(scenario: Scenario, model: Fragility, design: Floats, ag_ref: Floats) -> tuple[Floats, Floats]:
    """Return θ and β at *design*, held at the reference motion if the scenario says so."""
    if not scenario.settings.hold_at_reference or model.is_proportional:
        return model.at(design)
    theta, beta = model.at(ag_ref)
    return theta / ag_ref * design, beta


def _one_model(curves: Curves, scenario: Scenario, model: Fragility, ag_ref: Floats) -> tuple[Values, Floats]:
    if scenario.settings.hold_at_reference and not model.is_proportional:
        solution = solver.solve_held(curves, model, ag_ref, scenario.target)
    else:
        solution = solver.solve_curves(curves, model, scenario.target)
    theta, beta = fragility_at(scenario, model, solution.ag_risk, ag_ref)
    values: Values = {"ag_risk": solution.ag_risk, "status": solution.status}
    values["failure_rate"] = solver.rate_and_tail(curves, *model.at(ag_ref))[0]
    values["tail_share"] = solver.rate_and_tail(curves, theta, beta)[1]
    if (spare := solution.status == INHERENT).any():
        theta[spare] = solver.median_capacity(curves[spare], beta[spare], scenario.target)[0]
    return values | {"median_capacity": theta}, beta


def _ensemble(curves: Curves, scenario: Scenario, ensemble: Ensemble, ag_ref: Floats) -> tuple[Values, Floats]:
    motions, status = sample_motions(curves, ensemble, scenario.target)
    solution = solver.classify(solve_mean(curves, ensemble, scenario.target, motions), status)
    motions[np.isnan(solution.ag_risk)] = np.nan
    mean, beta = motions.mean(axis=1), np.where(np.isnan(solution.ag_risk), np.nan, ensemble.beta.mean())
    spread = (mean, motions.std(axis=1) / mean, *np.percentile(motions, [16, 84], axis=1))
    values: Values = {"ag_risk": solution.ag_risk, "status": solution.status, **dict(zip(_SPREAD, spread, strict=True))}
    values["ag_risk_min"], values["ag_risk_max"] = motions.min(axis=1), motions.max(axis=1)
    values["failure_rate"] = mean_rate(curves, ensemble, ag_ref)[0]
    values["tail_share"] = mean_rate(curves, ensemble, solution.ag_risk)[2]
    return values | {"median_capacity": solver.median_capacity(curves, beta, scenario.target)[0]}, beta


def _zones(curves: Curves, scenario: Scenario, model: Fragility, state: Codes, ag_code: Floats) -> Values:
    """Clemett et al. (2023), §4.3: design is required where a building without any misses the target."""
    required = solver.rate_and_tail(curves, *model.at(0.0))[0] > scenario.target
    zone = np.select([state == SOLVED, state == BELOW_FLOOR], [1 + required, 3], 0).astype(np.uint8)
    if scenario.code_threshold is None:
        return {"design_zone": zone}
    by_code = ag_code >= scenario.code_threshold * (1 - NOISE)
    change = np.select([zone == 0, required & by_code, by_code, required], [0, 2, 3, 4], 1).astype(np.uint8)
    return {"design_zone": zone, "zone_change": change}


def _extras(scenario: Scenario, values: Values, beta: Floats) -> Values:
    settings, k1, extras = scenario.settings, values["k1"], {}
    if settings.importance_period:
        extras["importance_factor"] = np.exp(np.log(settings.importance_period / scenario.reference_period) / k1)
    if settings.importance_factor:
        extras["implied_return_period"] = scenario.reference_period * np.exp(np.log(settings.importance_factor) * k1)
    if settings.other_beta:
        extras["dispersion_correction"] = np.exp(k1 * (settings.other_beta**2 - beta**2) / 2)
    if settings.reduction_factor:
        extras["reduction_factor"] = np.where(
            values["ag_risk"] > 0, values["median_capacity"] / values["ag_risk"], np.nan
        )
    return extras


def _block(curves: Curves, scenario: Scenario, unit: Unit) -> Values:
    levels, state = curves.levels_at([scenario.reference_period, *scenario.slope_periods, CODE_PERIOD])
    ag_ref, x1, x2 = levels[:3] * (scenario.settings.max_direction_factor or 1.0)
    used, unusable = risk_curves(curves, scenario)
    if isinstance(scenario.model, Ensemble):
        values, beta = _ensemble(used, scenario, scenario.model, ag_ref)
    else:
        values, beta = _one_model(used, scenario, scenario.model, ag_ref)
    state = state if unusable is None else unusable
    values["status"] = np.where(state == SOLVED, values["status"], state)
    values["ag_ref"], values["risk_coefficient"] = ag_ref, values["ag_risk"] / ag_ref
    values["k0"], values["k1"] = power_law(x1 / unit.factor, x2 / unit.factor, scenario.slope_periods)
    values["failure_probability"] = solver.fifty_year_probability(values["failure_rate"])
    if scenario.zone_model:
        values |= _zones(used, scenario, scenario.zone_model, state, levels[3])
    values |= _extras(scenario, values, beta)
    motions = [name for name in values if kinds().get(name, kinds()["ag_risk"]).get("unit") == "intensity"]
    return values | {name: values[name] / unit.factor for name in motions}


def compute(curves: Curves, scenario: Scenario, unit: Unit) -> Values:
    """Return every layer of *scenario* for *curves*, with motions in *unit*."""
    with np.errstate(all="ignore"):
        parts = [_block(curves[rows], scenario, unit) for rows in solver.blocks(len(curves), 4 * scenario.effort)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def count_troubles(values: Mapping[str, Array], scenario: Scenario, unit: Unit) -> Counter[str]:
    """Count the places that deserve a warning, by the key of its text."""
    status = values["status"]
    troubles = {
        "above_range": values["ag_risk"] * unit.factor > (scenario.max_design or np.inf),
        "some_unreachable": status == UNREACHABLE,
        "some_invalid": status == INVALID,
        "no_shape": (status == NO_DATA) & ~np.isnan(values["ag_ref"]) & scenario.borrows_shape,
        "steep": (values["k1"] > STEEP) & (status == SOLVED),
        "mostly_extrapolated": (values["tail_share"] > 0.5) & (status == SOLVED),
    }
    return Counter({key: int(np.count_nonzero(places)) for key, places in troubles.items()})


def trouble_notes(counts: Mapping[str, int], scenario: Scenario, unit: Unit) -> list[Note]:
    """Return the warnings of a scenario, given what `count_troubles` found."""
    about = {"model": scenario.model.name, "limit": (scenario.max_design or 0) / unit.factor, "unit": unit.label}
    notes = [*scenario.notes, *(Note(key, count=count, k1=STEEP, **about) for key, count in counts.items() if count)]
    return [Note("in_scenario", name=scenario.label, note=note.say) for note in notes] if scenario.folder else notes

"""What a layer rests on, in words: for the caption of a map and the tags of a GeoTIFF."""

from collections.abc import Sequence

from rtgis.core.units import G
from rtgis.geo.borders import NATURAL_EARTH
from rtgis.geo.places import TOWNS_CREDIT
from rtgis.risk.solver import fifty_year_probability
from rtgis.study.cases import Scenario
from rtgis.study.layers.layer import Layer
from rtgis.study.run.results import Results
from rtgis.text import Language


def target_text(say: Language, scenario: Scenario) -> str:
    """Return the target as a rate and as a probability in 50 years."""
    return say(
        "target_value",
        rate=scenario.target,
        percent=say.number(100 * float(fifty_year_probability(scenario.target)), 2),
    )


def threshold_text(results: Results, scenario: Scenario) -> str:
    """Return the present rule's threshold, in g if it is round in g."""
    threshold = scenario.code_threshold or 0
    in_g = abs(threshold / G * 1000 - round(threshold / G * 1000)) < 1e-6
    return f"{results.say.number(threshold / G)}\u00a0g" if in_g else f"{results.say.number(threshold)}\u00a0m/s²"


def method_text(say: Language, scenario: Scenario) -> str:
    """Return the method, with the options that change it."""
    settings, (first, second) = scenario.settings, scenario.slope_periods
    parts = [say("method_exact") if settings.method == "exact" else say("method_power_law", first=first, second=second)]
    parts += [say("held")] if settings.hold_at_reference else []
    parts += [say("scaled_by", factor=settings.max_direction_factor)] if settings.max_direction_factor else []
    return ", ".join(parts)


def hazard_text(results: Results) -> str:
    """Return the hazard's measure and statistic, with its credit."""
    hazard = results.hazard
    kind = ", ".join(filter(None, (hazard.imt, hazard.statistic and results.say.word("statistic", hazard.statistic))))
    credit = hazard.credit.replace("Adapted from", results.say("adapted_from"))
    return f"{kind}; {credit}" if kind else credit


def comparison_text(say: Language, scenarios: Sequence[Scenario], *, zones: bool = False) -> str:
    """Return the models, targets and methods of several scenarios, or of their *zones*."""
    models = [one.zone_model.name if zones and one.zone_model else one.model_name(say) for one in scenarios]
    listed = "; ".join(f"{model}, {say.number(one.target)}" for model, one in zip(models, scenarios, strict=True))
    methods = " / ".join(dict.fromkeys(method_text(say, one) for one in scenarios))
    return say("caption_scenarios", list=listed, method=methods)


def basis(results: Results, layer: Layer) -> list[str]:
    """Return sentences on the model, target and method behind *layer*."""
    say, scenario = results.say, layer.scenario
    if scenario is None:
        return [comparison_text(say, layer.compared)] if layer.compared else [note.say(say) for note in results.subject]
    about = {"target": target_text(say, scenario), "method": method_text(say, scenario)}
    if layer.kind == "strictest_class" and scenario.zone_model:
        return [say("caption_classes", model=scenario.zone_model.name, method=about["method"])]
    if layer.kind in ("design_zone", "zone_change") and scenario.zone_model:
        rule = [say("caption_rule", threshold=threshold_text(results, scenario))] if layer.kind == "zone_change" else []
        return [say("caption_zone", model=scenario.zone_model.name, **about), *rule]
    state, settings = say.word("limit", scenario.limit_state), scenario.settings
    options = {
        "k1": say("caption_slope", first=scenario.slope_periods[0], second=scenario.slope_periods[1]),
        "importance_factor": say("caption_period", period=settings.importance_period or 0),
        "implied_return_period": f"γ = {say.number(settings.importance_factor or 0)}.",
        "dispersion_correction": f"β′ = {say.number(settings.other_beta or 0)}.",
    }
    model = say("caption_model", model=scenario.model_name(say), state=state, period=scenario.reference_period, **about)
    return [model, *([options[layer.kind]] if layer.kind in options else [])]


def caption(results: Results, sentences: list[str], more_credit: str = "") -> str:
    """Return a map's caption: *sentences*, the assumptions about the hazard, and all credits."""
    say = results.say
    own = results.area.border.names[0] if results.area.border and not results.area.border.code else ""
    borders = ", ".join(dict.fromkeys(filter(None, (own, results.area.regions.credit, NATURAL_EARTH))))
    credit = say("caption_credit", hazard=hazard_text(results), borders=borders, towns=TOWNS_CREDIT)
    return " ".join([*sentences, *(note.say(say) for note in results.hazard.assumptions), credit, more_credit]).strip()

"""What a layer rests on, in words: for the caption of a map and the tags of a GeoTIFF."""

from collections.abc import Sequence

from rtgis.geo.borders import NATURAL_EARTH
from rtgis.geo.places import TOWNS_CREDIT
from rtgis.hazard.curveset import SHAPE_CREDIT, CurveSet
from rtgis.hazard.soil.surface import ground_note
from rtgis.risk.solver import fifty_year_probability
from rtgis.study.cases import Case
from rtgis.study.layers.entries.certainty import statistic_name
from rtgis.study.layers.layer import Layer
from rtgis.study.run.results import Results
from rtgis.text import Language


def target_text(say: Language, case: Case) -> str:
    """Return the target as a rate and as a probability in 50 years."""
    return say(
        "target_value",
        rate=case.target,
        percent=say.number(100 * float(fifty_year_probability(case.target)), 2),
    )


def method_text(say: Language, case: Case) -> str:
    """Return the method, with the options that change it."""
    settings, (first, second) = case.settings, case.slope_periods
    parts = [say("method_exact") if settings.method == "exact" else say("method_power_law", first=first, second=second)]
    parts += [say("tail_curved")] if settings.tail == "curved" else []
    parts += [say("held")] if settings.hold_at_reference else []
    parts += [say("scaled_by", factor=settings.max_direction_factor)] if settings.max_direction_factor else []
    return ", ".join(parts)


def hazard_text(say: Language, hazard: CurveSet, *, measure: bool = True) -> str:
    """Return the hazard's *measure* and statistic, with its credit."""
    statistic = hazard.statistic and statistic_name(hazard.statistic, say)
    kind = ", ".join(filter(None, (hazard.imt if measure else None, statistic)))
    credit = hazard.credit.replace("Adapted from", say("adapted_from")).replace(SHAPE_CREDIT, say("shape_of_curves"))
    return f"{kind}; {credit}" if kind else credit


def comparison_text(say: Language, cases: Sequence[Case], *, zones: bool = False) -> str:
    """Return the models, targets and methods of several scenarios, or of their *zones*."""
    models = [one.zone_name if zones else one.model_name(say) for one in cases]
    listed = "; ".join(f"{model}, {say.number(one.target)}" for model, one in zip(models, cases, strict=True))
    methods = " / ".join(dict.fromkeys(method_text(say, one) for one in cases))
    grounds = dict.fromkeys(one.ground_note.say(say) for one in cases)
    return " ".join([say("caption_scenarios", list=listed, method=methods), *grounds])


def _model_basis(say: Language, case: Case) -> str:
    about = {"target": target_text(say, case), "method": method_text(say, case), "period": case.reference_period}
    return say("caption_model", model=case.model_name(say), state=say.word("limit", case.limit_state), **about)


def _zone_basis(say: Language, case: Case) -> str:
    return say("caption_zone", model=case.zone_name, target=target_text(say, case), method=method_text(say, case))


def _class_basis(say: Language, case: Case) -> str:
    return say("caption_classes", model=case.zone_name, method=method_text(say, case))


_BASES = {"model": _model_basis, "zones": _zone_basis, "classes": _class_basis}


def basis(results: Results, layer: Layer) -> list[str]:
    """Return sentences on the model, target and method behind *layer*."""
    say, case = results.say, layer.case
    if case is None:
        subject = [note.say(say) for note in (*results.subject, ground_note(layer.hazard.ground))]
        return [comparison_text(say, layer.compared)] if layer.compared else subject
    sentences = [_BASES[layer.kind.basis](say, case)]
    if layer.kind.remark:
        sentences.append(layer.kind.remark(case, say))
    return [*sentences, case.ground_note.say(say)]


def caption(results: Results, hazard: CurveSet, sentences: list[str], more_credit: str = "") -> str:
    """Return a map's caption: *sentences*, the assumptions about the hazard, and all credits."""
    say = results.say
    own = results.area.border.names[0] if results.area.border and not results.area.border.code else ""
    borders = ", ".join(dict.fromkeys(filter(None, (own, results.area.regions.credit, NATURAL_EARTH))))
    credit = say("caption_credit", hazard=hazard_text(say, hazard), borders=borders, towns=TOWNS_CREDIT)
    return " ".join([*sentences, *(note.say(say) for note in hazard.assumptions), credit, more_credit]).strip()

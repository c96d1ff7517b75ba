"""What a layer rests on, in words: for the caption of a map and the tags of a GeoTIFF."""

from collections.abc import Sequence

from rtgis.geo.borders import NATURAL_EARTH
from rtgis.geo.places import TOWNS_CREDIT
from rtgis.results import CaseInfo, HazardInfo, Layer, Results
from rtgis.risk.solver import fifty_year_probability
from rtgis.study.layers.entries.certainty import statistic_note
from rtgis.text import Language


def target_text(translate: Language, case: CaseInfo) -> str:
    """Return the target as a rate and as a probability in 50 years."""
    return translate(
        "target_value",
        rate=case.target,
        percent=translate.number(100 * float(fifty_year_probability(case.target)), 2),
    )


def method_text(translate: Language, case: CaseInfo) -> str:
    """Return the method, with the options that change it."""
    settings, (first, second) = case.settings, case.slope_periods
    parts = [
        translate("method_exact")
        if settings.method == "exact"
        else translate("method_power_law", first=first, second=second)
    ]
    parts += [translate("tail_curved")] if settings.tail == "curved" else []
    parts += [translate("held")] if settings.hold_at_reference else []
    parts += [translate("scaled_by", factor=settings.max_direction_factor)] if settings.max_direction_factor else []
    return ", ".join(parts)


def hazard_text(translate: Language, hazard: HazardInfo, *, measure: bool = True) -> str:
    """Return the hazard's *measure* and statistic, with its credit."""
    statistic = hazard.statistic and statistic_note(hazard.statistic).translate(translate)
    kind = ", ".join(filter(None, (hazard.imt if measure else None, statistic)))
    credit = hazard.local_credit(translate)
    return f"{kind}; {credit}" if kind else credit


def comparison_text(translate: Language, cases: Sequence[CaseInfo], *, zones: bool = False) -> str:
    """Return the models, targets and methods of several scenarios, or of their *zones*."""
    models = [case.zone_name if zones else case.model_name(translate) for case in cases]
    listed = "; ".join(f"{model}, {translate.number(case.target)}" for model, case in zip(models, cases, strict=True))
    methods = " / ".join(dict.fromkeys(method_text(translate, case) for case in cases))
    grounds = dict.fromkeys(case.ground_note.translate(translate) for case in cases)
    return " ".join([translate("caption_scenarios", list=listed, method=methods), *grounds])


def _model_basis(translate: Language, case: CaseInfo) -> str:
    about = {
        "target": target_text(translate, case),
        "method": method_text(translate, case),
        "period": case.reference_period,
    }
    return translate(
        "caption_model", model=case.model_name(translate), state=translate.word("limit", case.limit_state), **about
    )


def _zone_basis(translate: Language, case: CaseInfo) -> str:
    return translate(
        "caption_zone", model=case.zone_name, target=target_text(translate, case), method=method_text(translate, case)
    )


def _class_basis(translate: Language, case: CaseInfo) -> str:
    return translate("caption_classes", model=case.zone_name, method=method_text(translate, case))


_BASES = {"model": _model_basis, "zones": _zone_basis, "classes": _class_basis}


def basis(results: Results, layer: Layer) -> list[str]:
    """Return sentences on the model, target and method behind *layer*."""
    translate, case = results.translate, layer.case
    if case is None:
        return [comparison_text(translate, layer.compared)]
    if case.subject:
        return [case.subject.translate(translate), case.ground_note.translate(translate)]
    sentences = [_BASES[layer.kind.basis](translate, case)]
    if layer.kind.remark:
        sentences.append(layer.kind.remark(case, translate))
    return [*sentences, case.ground_note.translate(translate)]


def caption(results: Results, hazard: HazardInfo, sentences: list[str], more_credit: str = "") -> str:
    """Return a map's caption: *sentences*, the assumptions about the hazard, and all credits."""
    translate = results.translate
    boundary = results.area.border.name if results.area.border and not results.area.border.code else ""
    borders = ", ".join(dict.fromkeys(filter(None, (boundary, results.area.regions.credit, NATURAL_EARTH))))
    credit = translate("caption_credit", hazard=hazard_text(translate, hazard), borders=borders, towns=TOWNS_CREDIT)
    return " ".join(
        [*sentences, *(note.translate(translate) for note in hazard.assumptions), credit, more_credit]
    ).strip()

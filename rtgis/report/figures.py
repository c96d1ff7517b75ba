"""Maps for the report. A layer that is the same everywhere gets a sentence instead."""

from rtgis.cartography.legend import constant_value
from rtgis.cartography.maps.pages import Pictures
from rtgis.report import wording
from rtgis.report.pdf import Block, picture, text
from rtgis.results import CaseInfo, Layer, Results, one_slope_notes


def _amount(results: Results, layer: Layer, value: float) -> str:
    """Return a value of *layer* with its unit."""
    translate = results.translate
    return f"{translate.number(value * (100 if layer.kind.percent else 1))}\u00a0{layer.shown_unit(translate)}".strip()


def sentence_for(results: Results, layer: Layer) -> str | None:
    """Return all that a map of *layer* would show, if it has no value or only one."""
    translate, stats = results.translate, results.statistics[layer.key]
    if not stats.count:
        return translate("layer_empty", title=layer.title(translate))
    if len(codes := [code for code, count in stats.counts.items() if code and count]) == 1:
        return translate(
            "layer_one_class", title=layer.heading(translate), label=layer.class_label(codes[0], translate)
        )
    if (value := constant_value(results, layer)) is not None:
        return translate("layer_constant", title=layer.title(translate), value=_amount(results, layer, value))
    return None


def typical_values(results: Results, layer: Layer) -> str:
    """Return a layer in a sentence: its median and range, or the shares of its classes."""
    translate, stats = results.translate, results.statistics[layer.key]
    if sentence := sentence_for(results, layer):
        return sentence
    if layer.categories:
        counts = {
            category.label(translate): stats.counts[category.value]
            for category in layer.categories
            if stats.counts[category.value]
        }
        shares = [f"{label}, {wording.per_cent(translate, count / stats.count)}" for label, count in counts.items()]
        return translate("class_shares", shares="; ".join(shares))
    spread = wording.spread(translate, stats, lambda value: _amount(results, layer, value))
    return translate(
        "layer_typical", title=layer.title(translate), value=_amount(results, layer, stats.median), spread=spread
    )


def map_or_sentence(results: Results, layer: Layer, maps: Pictures, about: str) -> Block:
    """Return the map of *layer* below the words *about* it."""
    if sentence := sentence_for(results, layer):
        return text(f"{about} {sentence}")
    return picture(maps.figure(layer), about)


def today_and_target(results: Results, case: CaseInfo, maps: Pictures) -> list[Block]:
    """Return the reference motion and the risk-targeted motion side by side."""
    translate = results.translate
    pair = [results.layers[case.key(name)] for name in ("ag_ref", "ag_risk")]
    about = translate("about_pair", period=case.reference_period, measure=wording.measure(translate, case))
    about = " ".join([about, *wording.factor_left_out(translate, case)])
    sentences = [sentence_for(results, layer) for layer in pair]
    if not any(sentences):
        names = [translate("map_today", period=case.reference_period), translate("map_target")]
        blocks = [picture(maps.figure(*pair, names=names), f"{about} {translate('same_colours')}")]
    else:
        blocks = [text(about), *(map_or_sentence(results, layer, maps, "") for layer in pair)]
    return blocks + _todays_risk(results, case)


def _todays_risk(results: Results, case: CaseInfo) -> list[Block]:
    translate = results.translate
    layer = results.layers[case.key("failure_rate")]
    rates = results.statistics[layer.key]
    about = {"risk": wording.risk(translate, case)}
    if not rates.count or not rates.median > 0:
        return []
    if one_slope_notes(case, results.statistics):
        return [text(translate("todays_risk_of_one_slope", odds=wording.odds(translate, rates.median), **about))]
    if constant_value(results, layer) is not None:
        return [text(translate("todays_risk_constant", odds=wording.odds(translate, rates.median), **about))]
    typical, worst = (wording.odds(translate, rate) for rate in (rates.median, rates.max))
    return [text(translate("todays_risk", typical=typical, worst=worst, **about))]

"""The sections that only some studies have: scenarios, several measures, soil, fractiles and an ensemble."""

from rtgis.analyses.regions import RegionTable
from rtgis.cartography.legend import constant_value
from rtgis.cartography.maps.pages import Pictures
from rtgis.report import wording
from rtgis.report.figures import map_or_sentence, sentence_for, typical_values
from rtgis.report.pdf import Block, heading, picture, table, text
from rtgis.results import CaseInfo, Results

_MAX_MAPS = 9


def _outcomes(results: Results, tables: list[RegionTable]) -> dict[str, list[str]]:
    """Return the columns that say what several cases come to."""
    translate = results.translate
    columns = {}
    units = {regions.case.unit.label for regions in tables}
    for word, name in (("today", "ag_ref"), ("target", "ag_risk")):
        written = wording.motion if len(units) == 1 else wording.with_unit
        title = translate(f"column_motion_{word}", unit=", ".join(sorted(units)))
        columns[title] = [written(translate, regions.case, regions.layers[name].max[-1]) for regions in tables]
    if any(regions.case.zone_model for regions in tables):
        columns[translate("column_area_target")] = [
            wording.per_cent(translate, regions.areas["required"][-1] / regions.area[-1])
            if regions.case.zone_model
            else wording.NO_VALUE
            for regions in tables
        ]
        if tables[0].people:
            columns[translate("column_people_target")] = [
                wording.rounded(translate, regions.people["required"][-1])
                if regions.case.zone_model
                else wording.NO_VALUE
                for regions in tables
            ]
    if any(regions.case.rule for regions in tables):
        columns[translate("column_area_new")] = [
            wording.area(translate, regions.areas["risk_only"][-1]) if regions.case.rule else wording.NO_VALUE
            for regions in tables
        ]
        if tables[0].people:
            columns[translate("column_people_new")] = [
                wording.rounded(translate, regions.people["risk_only"][-1]) if regions.case.rule else wording.NO_VALUE
                for regions in tables
            ]
    return columns


def _table(results: Results, texts: dict[str, list[str]], tables: list[RegionTable]) -> Block:
    columns = texts | _outcomes(results, tables)
    widths = [1.5, 2.6][-len(texts) :] + [1.25] * (len(columns) - len(texts))
    return table(list(columns), list(zip(*columns.values(), strict=True)), widths, range(len(texts)))


def _compared(results: Results, cases: list[CaseInfo], maps: Pictures) -> list[Block]:
    """Return the design motions of some scenarios on one legend, and the layers that compare them."""
    translate = results.translate
    blocks = []
    layers = [results.layers[case.key("ag_risk")] for case in cases]
    if any(results.statistics[layer.key].count and constant_value(results, layer) is None for layer in layers):
        words = [translate("scenarios_maps")]
        words += (
            [translate("scenarios_maps_cut", shown=_MAX_MAPS, count=len(layers))] if len(layers) > _MAX_MAPS else []
        )
        blocks.append(picture(maps.figure(*layers[:_MAX_MAPS]), " ".join(words), max_height=190))
    across = {layer.kind.name: layer for layer in results.layers.values() if layer.hazard == cases[0].hazard}
    if layer := across.get("governing_scenario"):
        blocks.append(text(f"{translate('about_governing_scenario')} {typical_values(results, layer)}"))
    if layer := across.get("strictest_class"):
        blocks.append(map_or_sentence(results, layer, maps, translate("about_strictest_class")))
    return blocks


def scenarios_section(results: Results, tables: list[RegionTable], lead: CaseInfo, maps: Pictures) -> list[Block]:
    """Return the scenarios side by side, on the measure of the *lead*."""
    translate = results.translate
    compared = [regions for regions in tables if regions.case.hazard == lead.hazard]
    if len(compared) < 2:
        return []
    cases = [regions.case for regions in compared]
    premises = [
        f"{wording.buildings(translate, case.fragility)}; "
        f"{translate.word('limit', case.limit_state)}: {wording.odds(translate, case.target)}"
        for case in cases
    ]
    if len({str(case.ground_note) for case in cases}) > 1:
        premises = [
            f"{words}. {case.ground_note.translate(translate)}" for words, case in zip(premises, cases, strict=True)
        ]
    texts = {translate("scenario"): [case.label(translate) for case in cases], translate("column_premises"): premises}
    words = [translate("scenarios_intro")]
    words += [translate("factors_left_out")] if any(wording.factor_left_out(translate, case) for case in cases) else []
    return [
        heading(translate("scenarios")),
        text(" ".join(words), "lead"),
        _table(results, texts, compared),
        *_compared(results, cases, maps),
    ]


def measures_section(results: Results, tables: list[RegionTable]) -> list[Block]:
    """Return the first scenario on each measure."""
    translate = results.translate
    compared = tables[: len({regions.case.hazard for regions in tables})]
    if len(compared) < 2:
        return []
    texts = {translate("column_measure"): [wording.measure(translate, regions.case) for regions in compared]}
    return [heading(translate("measures")), text(translate("measures_intro"), "lead"), _table(results, texts, compared)]


def soil_section(results: Results, case: CaseInfo, maps: Pictures) -> list[Block]:
    """Return how much the soil amplifies the shaking, with a map if the soil differs from place to place."""
    if not case.has_soil:
        return []
    translate = results.translate
    layer = results.layers[case.key("amplification")]
    words = (
        f"{case.ground_note.translate(translate)} {typical_values(results, layer)} {translate('about_amplification')}"
    )
    varies = case.has_soil_map and not sentence_for(results, layer)
    return [heading(translate("soil_effect")), picture(maps.figure(layer), words) if varies else text(words)]


def fractiles_section(results: Results, case: CaseInfo, maps: Pictures) -> list[Block]:
    """Return where the statistics of the hazard agree on the zone or, without zones, their least and largest motion."""
    if not case.has_other_statistics:
        return []
    translate = results.translate
    if case.zone_model:
        shown = map_or_sentence(
            results, results.layers[case.key("zone_agreement")], maps, translate("about_zone_agreement")
        )
    else:
        pair = (results.layers[case.key(name)] for name in ("ag_risk_low", "ag_risk_high"))
        shown = picture(maps.figure(*pair), translate("about_fractile_pair"))
    return [heading(translate("hazard_uncertainty")), shown]


def ensemble_section(results: Results, lead: CaseInfo) -> list[Block]:
    """Return the scatter of each ensemble's design motions."""
    translate = results.translate
    blocks = list[Block]()
    for case in results.cases:
        if not case.settings.ensemble or case.hazard != lead.hazard:
            continue
        cov, low, high = (results.statistics[case.key(f"ag_risk_{name}")] for name in ("cov", "p16", "p84"))
        if not cov.count:
            continue
        ends = {key: wording.with_unit(translate, case, stats.max) for key, stats in (("low", low), ("high", high))}
        words = translate(
            "uncertainty_text", model=case.model_name(translate), share=wording.per_cent(translate, cov.median), **ends
        )
        blocks.append(text(translate("in_scenario", name=case.label_note, note=words) if case.folder else words))
    return [heading(translate("uncertainty")), *blocks] if blocks else []

"""The report's annex: warnings, method, settings, further results, limits and sources."""

from pathlib import Path

from rtgis.cartography.caption import hazard_text, method_text, target_text
from rtgis.geo.borders import NATURAL_EARTH
from rtgis.geo.crs import metres_per_unit
from rtgis.geo.places import TOWNS_CREDIT
from rtgis.report import wording
from rtgis.report.figures import typical_values
from rtgis.report.findings import further_warnings
from rtgis.report.pdf import PAGE_BREAK, Block, bullets, heading, small_print, table, text
from rtgis.results import CaseInfo, Results
from rtgis.study.layers.entries.certainty import statistics_note
from rtgis.text import Language, texts

_MAPPED = ("ag_ref", "ag_risk", "zone_change")  # The report's body shows these.


def _warnings(results: Results, case: CaseInfo) -> list[Block]:
    notes = [note.translate(results.translate) for note in further_warnings(results, case)]
    return [heading(results.translate("warnings"), 2), bullets(notes)] if notes else []


def _method(translate: Language, case: CaseInfo) -> list[Block]:
    words = [translate("method_words"), *([translate("method_zone_words")] if case.zone_model else [])]
    return [heading(translate("method"), 2), *map(text, words)]


def _case_settings(translate: Language, case: CaseInfo) -> dict[str, str]:
    return {
        "hazard": hazard_text(translate, case.hazard),
        "setting_statistics": statistics_note(case.statistics).translate(translate)
        if case.has_other_statistics
        else "",
        "setting_ground": case.ground_note.translate(translate).partition(": ")[2].rstrip("."),
        "model": f"{case.model_name(translate)} ({translate.word('limit', case.limit_state)})",
        "target": target_text(translate, case),
        "reference_period": translate("n_years", n=case.reference_period),
        "method": method_text(translate, case),
        "zone_model": case.zone_name,
        "code_rule": case.rule.note.translate(translate) if case.rule else "",
    }


def _settings(results: Results, lead: CaseInfo) -> list[Block]:
    """Return the settings of the *lead*, and how each other scenario differs from them."""
    translate, grid = results.translate, results.area.grid
    scale, unit = (1.0, "°") if grid.crs.is_geographic else (metres_per_unit(grid.crs), " m")
    size = f"{translate.number(grid.dx * scale)} × {translate.number(grid.dy * scale)}{unit}"
    of_lead = _case_settings(translate, lead)
    rows = [(translate(key), value) for key, value in of_lead.items() if value]
    rows.append((translate("grid"), f"{size}; {':'.join(grid.crs.to_authority() or ()) or grid.crs.name}"))
    for case in results.cases:
        if case != lead and case.hazard == lead.hazard:
            other = _case_settings(translate, case)
            differences = [
                f"{translate(key)}: {value or wording.NO_VALUE}"
                for key, value in other.items()
                if value != of_lead[key]
            ]
            rows.append(
                (
                    f"{translate('scenario')} {case.label(translate)}",
                    "\n".join(differences) or translate("see_study_file"),
                )
            )
    return [
        heading(translate("settings"), 2),
        table([translate("setting"), translate("value")], rows, [1, 2.6], (0, 1)),
    ]


def _further_results(results: Results, case: CaseInfo) -> list[Block]:
    translate = results.translate
    lines = []
    for layer in results.layers_in("report_map", case):
        if layer.kind.name not in _MAPPED and not layer.categories:
            about = f"about_{layer.kind.name}"
            lines.append(f"{typical_values(results, layer)} {translate(about) if about in texts('en') else ''}".strip())
    return [heading(translate("further_results"), 2), bullets(lines)]


def _limits(translate: Language, case: CaseInfo) -> list[Block]:
    keys = ["hazard", "soil" if case.has_soil else "ground", "fragility", "target", "borders"]
    return [heading(translate("limits"), 2), bullets([translate(f"limit_of_{key}") for key in keys])]


def _sources(results: Results, lead: CaseInfo) -> list[Block]:
    translate, area = results.translate, results.area
    models = [case.source for case in results.cases] + [
        case.zone_model.source for case in results.cases if case.zone_model
    ]
    papers = [f"{translate('model')}: {source}" for source in dict.fromkeys(models) if source]
    papers.append(f"{translate('method')}: Luco et al. (2007); Clemett, Rapps and Gündel (2023)")
    cited = [
        f"{translate('hazard')}: {hazard_text(translate, lead.hazard)}",
        *(line.replace(" and ", f" {translate('and')} ") for line in papers),
        f"{translate('group_borders')}: {', '.join(dict.fromkeys(filter(None, (NATURAL_EARTH, area.regions.credit))))}",
        *(
            [translate("population_source", source=results.population_credit).rstrip(".")]
            if results.population_credit
            else []
        ),
        f"{translate('towns')}: {TOWNS_CREDIT}",
    ]
    files = [(Path(file.path).name, file.sha256) for file in results.inputs]
    checksums = [table([translate("file"), translate("checksum")], files, [1, 2], (0, 1))] if files else []
    return [heading(translate("sources"), 2), bullets(cited), *checksums]


def annex(results: Results, case: CaseInfo) -> list[Block]:
    """Return the annex of a report whose first page is about *case*."""
    translate = results.translate
    parts = [
        *_warnings(results, case),
        *_method(translate, case),
        *_settings(results, case),
        *_further_results(results, case),
        *_limits(translate, case),
        *_sources(results, case),
    ]
    return [PAGE_BREAK, heading(translate("annex")), small_print(parts)]

"""The report, section by section. Every number in it comes from the results."""

from pathlib import Path

from rtgis.analyses.regions import RegionTable, leading
from rtgis.analyses.towns import TownResults, town_results, towns_of
from rtgis.cartography.maps.pages import Pictures
from rtgis.report import variants
from rtgis.report.affected import regions_section, towns_section
from rtgis.report.annex import annex
from rtgis.report.figures import map_or_sentence, today_and_target
from rtgis.report.findings import first_page
from rtgis.report.pdf import Block, heading, one_page, together, typeset
from rtgis.report.worked_site import worked_site
from rtgis.results import Results
from rtgis.version import __version__


def _affected(results: Results, regions: RegionTable, towns: TownResults, maps: Pictures) -> list[Block]:
    translate = results.translate
    case = regions.case
    blocks = []
    if case.zone_model:
        name = "zone_change" if case.rule else "design_zone"
        blocks.append(map_or_sentence(results, results.layers[case.key(name)], maps, translate(f"about_{name}")))
    blocks += regions_section(results, regions) + towns_section(results, towns)
    return [heading(translate("affected")), *blocks] if blocks else []


def write_report(results: Results, tables: list[RegionTable], maps: Pictures, scratch: Path, path: Path) -> None:
    """Write the report."""
    translate = results.translate
    regions = leading(tables)
    case = regions.case
    (towns,) = town_results(results, [case], towns_of(results), results.towns)
    body = [
        heading(translate("today_and_target")),
        *today_and_target(results, case, maps),
        *_affected(results, regions, towns, maps),
        together(worked_site(results, case, scratch)),
        *variants.scenarios_section(results, tables, case, maps),
        *variants.measures_section(results, tables),
        *variants.soil_section(results, case, maps),
        *variants.fractiles_section(results, case, maps),
        *variants.ensemble_section(results, case),
    ]
    # The first page and the annex come last, since drawing the maps can add a warning.
    blocks = [one_page(results.title, first_page(results, tables)), *body, *annex(results, case)]
    about = {"title": results.title, "lang": translate.code, "notice": translate("demo") if results.hazard.demo else ""}
    settings = results.settings
    about["author"] = settings.author or "rtgis"
    about["date"] = results.date or ""
    about["footer"] = " · ".join(filter(None, (settings.draft, results.date, translate("footer", version=__version__))))
    typeset(about, blocks, scratch, path)

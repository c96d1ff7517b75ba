"""rtgis site."""

from functools import partial
from pathlib import Path
from typing import Any

from rtgis.cli import options as flags
from rtgis.cli.show import draw, print_json, print_table, warn
from rtgis.errors import InputError

MAX_CHARTS = 50


def print_basis(case: Any) -> None:
    """Print what the numbers of *case* rest on."""
    from rtgis.cartography.caption import method_text
    from rtgis.text import Language

    print(f"{case.model.name}, target {case.target:.3g} per year, motions in {case.unit.name}")
    print(f"Method: {method_text(Language(), case)}.")
    print(f"{case.ground_note}\n")


def _print_histogram(results: Any) -> None:
    print(f"\nDesign motions of the {results.case.settings.samples} samples")
    counts, edges = results.histogram(0)
    for count, low, high in zip(counts, edges, edges[1:], strict=False):
        print(f"{low:8.3g} to {high:<8.3g}{count:6d} {'#' * round(40 * count / counts.max())}")


def _print(results: Any) -> None:
    from rtgis.study.layers.kinds import kinds_in
    from rtgis.text import Language

    records = results.records()
    for layer in (layer for layer in results.layers if layer.categories):
        for record in records:
            record[layer.key] = f"{record[layer.key]} {layer.class_label(record[layer.key], Language()).lower()}"
    print_basis(results.case)
    if len(records) == 1:
        print_table(["Quantity", "Value"], records[0].items(), words=2)
    else:
        columns = ["name", "lon", "lat", *(kind.name for kind in kinds_in("site_table") if kind.name in results.values)]
        print_table(columns, ([record[key] for key in columns] for record in records))
    if results.case.rule:
        print("\n" + Language()("caption_rule", rule=results.case.rule.note).replace("\u00a0", " "))
    if results.case.settings.ensemble and len(records) == 1 and results.values["status"][0] == 1:
        _print_histogram(results)


def _draw(measures: list[Any], plot: Path) -> None:
    from rtgis.cartography.charts.site import site_chart
    from rtgis.study.cases import measure_folder

    count = len(measures[0].points)
    if count * len(measures) > MAX_CHARTS:
        raise InputError(
            f"--plot draws one chart per site and measure, and there are {count * len(measures):,}. "
            f"Choose up to {MAX_CHARTS} with --at, --place or --sites."
        )
    for results in measures:
        stem = plot.stem + (f"-{measure_folder(results.case.hazard.imt)}" if len(measures) > 1 else "")
        for index in range(count):
            if count == 1 or results.values["median_capacity"][index] > 0:
                name = f"{stem}-{index + 1}" if count > 1 else stem
                draw(partial(site_chart, results, index), plot.with_name(name + plot.suffix))


def check_hazard_words(hazard: list[str]) -> None:
    """Refuse a site that was typed where a further hazard file belongs."""
    for word in hazard[1:]:
        if "=" not in word and not Path(word.partition("::")[0]).exists():
            raise InputError(
                f"'{word}' is no hazard file. For a site, use --place NAME, or --at LON,LAT without a space."
            )


@flags.command(
    flags.READING,
    flags.RISK,
    flags.SITES,
    flags.OUTPUT.some("out_unit"),
    flags.JSON,
    flags.PLOT,
    examples=("rtgis site demo-germany --place Aachen --plot aachen.png",),
)
def site(hazard: flags.Hazard, **options: Any) -> None:
    """Compute single sites: by coordinates, by town, from a table, or every site in the file."""
    from rtgis.analyses.sites import notes_of, run_sites
    from rtgis.hazard.read import open_hazard
    from rtgis.hazard.settings import HazardSettings
    from rtgis.study.settings.risk import RiskSettings
    from rtgis.study.settings.sites import SiteSettings

    check_hazard_words(hazard)
    reading, given = flags.split_hazard(hazard, options)
    as_json = given.pop("json", False)
    plot = given.pop("plot", None)
    sites = SiteSettings.of(flags.take(given, flags.SITES))
    out_unit = given.pop("out_unit", None)
    risk = RiskSettings.of(given)
    measures = run_sites(open_hazard(HazardSettings.of(reading)), risk, sites, out_unit)
    if plot:
        _draw(measures, Path(plot))
    if as_json:
        names = [{"imt": sites.case.hazard.imt} if len(measures) > 1 else {} for sites in measures]
        print_json([name | record for name, sites in zip(names, measures, strict=True) for record in sites.records()])
    for number, results in enumerate([] if as_json else measures):
        if len(measures) > 1:
            gap = "\n" if number else ""
            print(f"{gap}{results.case.hazard.imt}: ", end="")
        _print(results)
    warn(notes_of(measures))

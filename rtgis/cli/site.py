"""rtgis site."""

from functools import partial
from pathlib import Path
from typing import Any

from rtgis.cli import options as flags
from rtgis.cli.show import draw, print_json, print_table, warn
from rtgis.errors import InputError

_MOST_CHARTS = 50


def _print(results: Any) -> None:
    from rtgis.study.layers.kinds import kinds_in
    from rtgis.text import Language

    records, case = results.records(), results.case
    for layer in (layer for layer in results.layers if layer.categories):
        for record in records:
            record[layer.key] = f"{record[layer.key]} {layer.class_label(record[layer.key], Language()).lower()}"
    print(f"{case.model.name}, target {case.target:.3g} per year, motions in {case.unit.name}\n")
    if len(records) == 1:
        print_table(["Quantity", "Value"], records[0].items(), words=2)
    else:
        columns = ["name", "lon", "lat", *(kind.name for kind in kinds_in("site_table") if kind.name in results.values)]
        print_table(columns, ([record[key] for key in columns] for record in records))
    if case.settings.ensemble and len(records) == 1 and results.values["status"][0] == 1:
        print(f"\nDesign motions of the {case.settings.samples} samples")
        counts, edges = results.histogram(0)
        for count, low, high in zip(counts, edges, edges[1:], strict=False):
            print(f"{low:8.3g} to {high:<8.3g}{count:6d} {'#' * round(40 * count / counts.max())}")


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
    from rtgis.hazard.read import open_hazard
    from rtgis.hazard.settings import HazardSettings
    from rtgis.study.questions.sites import run_sites
    from rtgis.study.settings.risk import RiskSettings
    from rtgis.study.settings.sites import SiteSettings

    for word in hazard[1:]:
        if "=" not in word and not Path(word.partition("::")[0]).exists():
            raise InputError(
                f"'{word}' is no hazard file. For a site, use --place NAME, or --at LON,LAT without a space."
            )
    reading, given = flags.split_hazard(hazard, options)
    as_json, plot = given.pop("json", False), given.pop("plot", None)
    sites, out_unit = SiteSettings.of(flags.take(given, flags.SITES)), given.pop("out_unit", None)
    risk = RiskSettings.of(given)
    results = run_sites(open_hazard(HazardSettings.of(reading)), risk, sites, out_unit)
    count = len(results.points)
    if plot and count > _MOST_CHARTS:
        raise InputError(
            f"--plot draws one chart per site, and there are {count:,}. "
            f"Choose up to {_MOST_CHARTS} with --at, --place or --sites."
        )
    for index in range(count if plot else 0):
        from rtgis.cartography.charts.site import site_chart

        if count == 1 or results.values["median_capacity"][index] > 0:
            draw(
                partial(site_chart, results, index),
                Path(plot).with_stem(f"{Path(plot).stem}-{index + 1}") if count > 1 else plot,
            )
    if as_json:
        print_json(results.records())
    else:
        _print(results)
    warn(results.notes)

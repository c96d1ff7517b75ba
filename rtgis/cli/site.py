"""rtgis site."""

from functools import partial
from pathlib import Path
from typing import Any

from rtgis.cli import options as flags
from rtgis.cli.show import draw, print_json, print_table, warn
from rtgis.errors import InputError

_MOST_CHARTS = 50
_COLUMNS = ("ag_ref", "k1", "ag_risk", "risk_coefficient", "failure_rate", "ag_risk_cov", "design_zone", "status")


def _print(results: Any) -> None:
    from rtgis.study.layers.layer import describe
    from rtgis.text import Language

    records, scenario = results.records(), results.scenario
    for kind in results.values.keys() & {"status", "design_zone", "zone_change"}:
        labels = {category.value: category.label(Language()) for category in describe(kind).categories}
        for record in records:
            record[kind] = f"{record[kind]} {labels.get(record[kind], 'No data').lower()}"
    print(f"{scenario.model.name}, target {scenario.target:.3g} per year, motions in {results.unit.name}\n")
    if len(records) == 1:
        print_table(["Quantity", "Value"], records[0].items(), words=2)
    else:
        columns = ["name", "lon", "lat", *(key for key in _COLUMNS if key in results.values)]
        print_table(columns, ([record[key] for key in columns] for record in records))
    if scenario.settings.ensemble and len(records) == 1 and results.values["status"][0] == 1:
        print(f"\nDesign motions of the {scenario.settings.samples} samples")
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
    from rtgis.study.settings.model import RiskSettings, SiteSettings

    for word in hazard[1:]:
        if "=" not in word and not Path(word.partition("::")[0]).exists():
            raise InputError(
                f"'{word}' is no hazard file. For a site, use --place NAME, or --at LON,LAT without a space."
            )
    reading, given = flags.split_hazard(hazard, options)
    as_json, plot = given.pop("json", False), given.pop("plot", None)
    sites, out_unit = SiteSettings.of(flags.take(given, flags.SITES)), given.pop("out_unit", None)
    risk = RiskSettings.of(given)
    results = run_sites(open_hazard(HazardSettings.of(reading)).selection, risk, sites, out_unit)
    count = len(results.points)
    if plot and count > _MOST_CHARTS:
        raise InputError(
            f"--plot draws one chart per site, and there are {count:,}. "
            f"Choose up to {_MOST_CHARTS} with --at, --place or --sites."
        )
    for index in range(count if plot else 0):
        from rtgis.cartography.charts.risk import site_chart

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

"""rtgis map, and rtgis run."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rtgis.cli import options as flags
from rtgis.cli.show import print_table, progress_bar, warn

if TYPE_CHECKING:
    from rtgis.results import Results
    from rtgis.study.settings.model import Study

Out = Annotated[
    Path, typer.Option(metavar="DIR", help="Folder for the results.", rich_help_panel="Output", show_default=False)
]


def print_results(results: "Results", out: Path) -> None:
    """Print the short table of a folder of results."""
    from rtgis.report.overview import conclusions, overview, premises

    if lines := premises(results):
        print(*lines, sep="\n", end="\n\n")
    print_table(*overview(results), words=3)
    if lines := conclusions(results):
        print("", *lines, sep="\n")
    print(f"\nResults are in the folder {out.absolute()}", flush=True)
    warn(results.notes)


def _write(study: "Study", out: Path, **checks: Any) -> None:
    from rtgis.api.maps import write_study

    with progress_bar() as progress:
        results = write_study(study, out, progress, **checks)
    print_results(results, out)


@flags.command(
    flags.READING,
    flags.RISK,
    flags.PLACE,
    flags.OUTPUT,
    flags.FOLDER.some("overwrite"),
    flags.WORKERS,
    examples=(
        "rtgis map demo-germany --country DE --out germany",
        "rtgis map pga.csv --unit m/s2 --statistic median --country DE --out germany",
    ),
)
def map_(hazard: flags.Hazard, out: Out, **options: Any) -> None:
    """Make risk-targeted rasters, maps, a QGIS project, tables and a report."""
    from rtgis.study.settings.model import Study

    reading, others = flags.split_hazard(hazard, options)
    _write(Study.of({"hazard": reading, **others}), out)


@flags.command(
    flags.cli_only(
        "Output", out=(str, "DIR", "Folder for the results. Default: the file's key out, else STUDY-results.")
    ),
    flags.cli_only("Checks", strict=(bool, "", "Refuse inputs that have changed since the result was written.")),
    flags.OUTPUT,
    flags.FOLDER.some("overwrite"),
    flags.WORKERS,
    examples=("rtgis run examples/clemett-germany.toml --out clemett",),
)
def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="A study file.", show_default=False)],
    **options: Any,
) -> None:
    """Do the same from a study file, which may hold several scenarios."""
    from rtgis.api.reruns import check_inputs
    from rtgis.study.settings.study_file import read_study

    strict = bool(options.pop("strict", False))
    settings = read_study(study, **options)
    out = Path(settings.out or f"{study.stem}-results")
    _write(settings, out, changes_in=partial(check_inputs, study, settings, strict))

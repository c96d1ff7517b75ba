"""rtgis export."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rtgis.cli import options as flags
from rtgis.cli.maps import Out, print_results
from rtgis.cli.show import progress_bar


@flags.command(
    flags.of("rtgis.study.settings.place", "RegionSettings"),
    flags.OUTPUT,
    flags.FOLDER.some("overwrite"),
    flags.WORKERS.some("workers"),
    examples=("rtgis export germany --lang de --regions de-kreise --out deutschland",),
)
def export(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A folder of results.", show_default=False)],
    out: Out,
    **options: Any,
) -> None:
    """Write a stored result's outputs again, such as in another language or for other regions. Needs no hazard."""
    from rtgis.api.opening import export_results

    given = flags.given_only(options)
    overwrite = bool(given.pop("overwrite", False))
    with progress_bar() as progress:
        results = export_results(result, out, overwrite, given, progress)
    print_results(results, out)

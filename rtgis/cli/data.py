"""rtgis data list, and rtgis data fetch."""

from typing import Annotated, Any

import typer

from rtgis.cli import options as flags
from rtgis.cli.show import print_table


@flags.command(examples=("rtgis data list",))
def list_() -> None:
    """List the hazard datasets that have a name."""
    from rtgis.hazard.datasets import DATASETS

    states = {
        name: "bundled" if not dataset.url else "fetched" if dataset.path.is_file() else "not fetched"
        for name, dataset in DATASETS.items()
    }
    print_table(
        ["Name", "State", "Content"],
        ((name, states[name], dataset.about) for name, dataset in DATASETS.items()),
        words=3,
    )


@flags.command(
    flags.cli_only("Options", from_=(str, "FILE|URL", "Install this copy instead; its checksum has to match.")),
    examples=("rtgis data fetch germany-2016",),
)
def fetch(name: Annotated[str, typer.Argument(help="A dataset's name.", show_default=False)], **options: Any) -> None:
    """Download a dataset into the cache."""
    from rtgis.hazard import datasets

    print(f"{name} is ready in {datasets.fetch(name, options['from_'])}")


FAMILY = flags.Family("data", "List and fetch named hazard datasets.", (list_, fetch))

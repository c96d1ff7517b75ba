"""The commands, and the flags that all of them share."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Literal

import typer

from rtgis.cli import calibrate, damage, data, export, fragility, inspect, maps, qgis_plugin, site, spectrum
from rtgis.cli.events import EVENTS, stopped_by
from rtgis.cli.options import Command, Family, example
from rtgis.version import __version__

_COMMANDS: dict[str, tuple[Command | Family, ...]] = {
    "Risk-targeting": (maps.map_, maps.run, export.export, site.site, spectrum.spectrum, calibrate.calibrate),
    "Hazard": (inspect.inspect, data.FAMILY),
    "Buildings": (damage.damage, fragility.FAMILY),
    "QGIS": (qgis_plugin.qgis_plugin,),
}


def _version(wanted: bool) -> None:
    if wanted:
        print(f"rtgis {__version__}")
        raise typer.Exit


def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_version, is_eager=True)
    ] = False,
    progress: Annotated[
        Literal["bar", "json"],
        typer.Option(envvar="RTGIS_PROGRESS", help="With json, progress and messages go to stderr as lines of JSON."),
    ] = "bar",
    stop_file: Annotated[
        Path | None,
        typer.Option(metavar="FILE", envvar="RTGIS_STOP_FILE", help="Stop, leaving nothing, once this file exists."),
    ] = None,
) -> None:
    EVENTS.wanted = progress == "json"
    if EVENTS.wanted:
        EVENTS.send("start", version=__version__)
    if stop_file:
        context.with_resource(stopped_by(stop_file))


def build_app(words: Collection[str] | None = None) -> typer.Typer:
    """Return the command line. Given the *words* of a call, only the commands among them get their flags."""
    app = typer.Typer(
        help="Risk-targeted seismic design maps.",
        epilog=example("rtgis map demo-germany --country DE --out germany"),
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="rich",
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for panel, commands in _COMMANDS.items():
        for command in commands:
            command.add_to(app, words, panel)
    return app

"""rtgis qgis-plugin."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rtgis.cli import options as flags

_RUN_BY_THE_PLUGIN = ("map", "site", "spectrum")


def flags_of_commands() -> dict[str, list[dict[str, Any]]]:
    """Return the flags of the commands that the plugin runs, as their --help shows them."""
    from rtgis.cli.app import build_app

    root: Any = typer.main.get_command(build_app(_RUN_BY_THE_PLUGIN))
    return {
        name: [
            {
                "flag": option.opts[0],
                "placeholder": "" if option.is_flag else option.metavar,
                "help": option.help,
                "repeatable": option.multiple,
                "either_way": bool(option.secondary_opts),
            }
            for option in command.params
            if option.param_type_name == "option"
        ]
        for name, command in root.commands.items()
        if name in _RUN_BY_THE_PLUGIN
    }


def _write(
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The file to write.", show_default=False)],
    **options: Any,
) -> None:
    """Write the Processing plugin, for QGIS's "Install from ZIP"."""
    from rtgis.api.plugin import write_plugin

    write_plugin(out, flags_of_commands(), overwrite=bool(options["overwrite"]))
    print(f"Wrote {out}. In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")


_write.__name__ = "qgis-plugin"  # A command is named after its function.
qgis_plugin = flags.command(
    flags.cli_only("Options", overwrite=(bool, "", "Replace the file if it exists.")),
    examples=("rtgis qgis-plugin --out rtgis.zip",),
)(_write)

"""rtgis inspect."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from rtgis.cli import options as flags
from rtgis.cli.show import print_json, print_table, warn
from rtgis.errors import InputError

if TYPE_CHECKING:
    from rtgis.hazard.model import Hazard

_MAX_COLUMNS = 45


def _print_contents(roles: dict[str, dict[str, str]], held: list[dict[str, Any]]) -> None:
    for name, of_file in roles.items():
        print(name)
        print_table(["Column", "Understood as"], list(of_file.items())[:_MAX_COLUMNS], words=2)
        print(f"and {len(of_file) - _MAX_COLUMNS} more\n" if len(of_file) > _MAX_COLUMNS else "")
    print_table(["Measure", "Statistic", "Points of the curve"], (list(kind.values()) for kind in held), words=3)
    print(flush=True)


def _fact_rows(facts: dict[str, Any]) -> list[tuple[str, Any]]:
    shown = {
        key: ", ".join(f"{v:.6g}" for v in value) if isinstance(value, list) else value for key, value in facts.items()
    }
    return [(key.replace("_", " "), value) for key, value in shown.items() if value not in (None, "")]


def _facts(read: "Hazard") -> dict[str, Any]:
    from rtgis.hazard.describe import describe

    read.check()
    return {} if read.choice.undecided else describe(read.primary.selection)


def _print_written(path: str, blanks: list[str], reading: dict[str, Any]) -> None:
    print(f"Wrote {path}." + (f" Fill in its blanks: {', '.join(blanks)}." if blanks else " It stands for HAZARD."))
    for key in sorted(reading.keys() & {"k1", "shape"}):
        print(f"--{key} is no part of a layout. Pass it to each command.")


@flags.command(
    flags.READING,
    flags.cli_only(
        "Output",
        write=(str, "LAYOUT.toml", "Write the layout of the hazard, with blanks for what is open."),
        overwrite=(bool, "", "Replace that file if it exists."),
    ),
    flags.JSON,
    examples=(
        "rtgis inspect demo-germany",
        "rtgis inspect pga.csv --unit m/s2 --statistic median",
        "rtgis inspect pga.csv --write pga.toml",
    ),
)
def inspect(hazard: flags.Hazard, **options: Any) -> None:
    """Show how a hazard file is understood, and what it still needs."""
    from rtgis.hazard.describe import column_roles, holdings
    from rtgis.hazard.read import examine
    from rtgis.hazard.settings import HazardSettings
    from rtgis.hazard.write_layout import write_layout

    reading, given = flags.split_hazard(hazard, options)
    path = given.get("write")
    if given.get("overwrite") and path is None:
        raise InputError("--overwrite is for the file of --write. Pass that, or drop --overwrite.")
    read = examine(HazardSettings.of(reading))
    blanks = [] if path is None else write_layout(read, Path(path), bool(given.get("overwrite")))
    if path and not given.get("json"):
        _print_written(path, blanks, reading)
    written = {"layout": path, "blanks": blanks} if path else {}
    roles = column_roles(read)
    held = holdings(read)
    if not given.get("json"):
        _print_contents(roles, held)
    if path and read.choice.needs.settings - set(read.choice.undecided):  # Those are what a draft is written for.
        facts = {}
        warnings = [read.choice.needs.message()]
    else:
        facts = _facts(read)
        warnings = read.warnings
    if given.get("json"):
        print_json(facts | {"holds": held, "columns": roles, "warnings": warnings} | written)
    elif facts:
        print_table(["Hazard", read.name], _fact_rows(facts), words=2)
    elif read.choice.undecided:
        print(f"To use it, choose with {' and '.join(f'--{key}' for key in read.choice.undecided)}.")
    warn(warnings)

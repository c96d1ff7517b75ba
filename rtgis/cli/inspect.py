"""rtgis inspect."""

from typing import Any

from rtgis.cli import options as flags
from rtgis.cli.show import print_json, print_table, warn

_MAX_COLUMNS = 45


def _print_contents(roles: dict[str, dict[str, str]], held: list[dict[str, Any]]) -> None:
    for name, own in roles.items():
        print(name)
        print_table(["Column", "Understood as"], list(own.items())[:_MAX_COLUMNS], words=2)
        print(f"and {len(own) - _MAX_COLUMNS} more\n" if len(own) > _MAX_COLUMNS else "")
    print_table(["Measure", "Statistic", "Points of the curve"], (list(kind.values()) for kind in held), words=3)
    print(flush=True)


def _fact_rows(facts: dict[str, Any]) -> list[tuple[str, Any]]:
    shown = {
        key: ", ".join(f"{v:.6g}" for v in value) if isinstance(value, list) else value for key, value in facts.items()
    }
    return [(key.replace("_", " "), value) for key, value in shown.items() if value not in (None, "")]


@flags.command(
    flags.READING,
    flags.JSON,
    examples=("rtgis inspect demo-germany", "rtgis inspect pga.csv --unit m/s2 --statistic median"),
)
def inspect(hazard: flags.Hazard, **options: Any) -> None:
    """Show how a hazard file is understood, and what it still needs."""
    from rtgis.hazard.describe import column_roles, describe, holdings
    from rtgis.hazard.read import examine
    from rtgis.hazard.settings import HazardSettings

    reading, given = flags.split_hazard(hazard, options)
    read = examine(HazardSettings.of(reading))
    roles, held = column_roles(read), holdings(read)
    if not given.get("json"):
        _print_contents(roles, held)
    read.check()
    facts = {} if read.choice.undecided else describe(read.lead.selection)
    if given.get("json"):
        print_json(facts | {"holds": held, "columns": roles, "warnings": read.warnings})
    elif facts:
        print_table(["Hazard", read.name], _fact_rows(facts), words=2)
    else:
        print(f"To use it, choose with {' and '.join(f'--{key}' for key in read.choice.undecided)}.")
    warn(read.warnings)

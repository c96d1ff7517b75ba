"""rtgis inspect."""

from typing import Any

from rtgis.cli import options as flags
from rtgis.cli.show import print_json, print_table, warn

_MOST_COLUMNS = 45


@flags.command(
    flags.READING,
    flags.JSON,
    examples=("rtgis inspect demo-germany", "rtgis inspect pga.csv --unit m/s2 --statistic median"),
)
def inspect(hazard: flags.Hazard, **options: Any) -> None:
    """Show how a hazard file is understood, and what it still needs."""
    from rtgis.hazard.checks import describe
    from rtgis.hazard.read import build, examine
    from rtgis.hazard.settings import HazardSettings

    reading, given = flags.split_hazard(hazard, options)
    settings, sources, resolution = examine(HazardSettings.of(reading))
    for name, roles in () if given.get("json") else resolution.roles.items():
        print(name)
        print_table(["Column", "Understood as"], list(roles.items())[:_MOST_COLUMNS], words=2)
        print(f"and {len(roles) - _MOST_COLUMNS} more\n" if len(roles) > _MOST_COLUMNS else "", flush=True)
    read = build(settings, sources, resolution)
    if given.get("json"):
        print_json(describe(read) | {"columns": resolution.roles, "warnings": read.warnings})
    else:
        facts = {
            key.replace("_", " "): ", ".join(f"{v:.6g}" for v in value) if isinstance(value, list) else value
            for key, value in describe(read).items()
        }
        print_table(
            ["Hazard", read.name], ((key, value) for key, value in facts.items() if value not in (None, "")), words=2
        )
    warn(read.warnings)

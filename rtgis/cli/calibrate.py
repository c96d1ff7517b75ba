"""rtgis calibrate."""

from typing import Any

from rtgis.cli import options as flags
from rtgis.cli.show import draw, print_json, print_table, progress_bar, warn


@flags.command(
    flags.READING,
    flags.MODEL,
    flags.PLACE,
    flags.JSON,
    flags.PLOT,
    flags.WORKERS,
    examples=(
        "rtgis calibrate demo-iberia --country ES --fragility kharazian-2021",
        "rtgis calibrate demo-germany --country DE --regions de-kreise",
    ),
)
def calibrate(hazard: flags.Hazard, **options: Any) -> None:
    """Show the risk of today's design over a country, and suggest a target."""
    from rtgis.api.calibration import calibrate as todays_risk
    from rtgis.hazard.read import read_hazard
    from rtgis.text import counted

    reading, given = flags.split_hazard(hazard, options)
    as_json = given.pop("json", False)
    plot = given.pop("plot", None)
    with progress_bar() as progress:
        result = todays_risk(read_hazard(**reading), progress=progress, **given)
    draw(result.plot, plot)
    numbers = {key: getattr(result, key) for key in ("min", "max", "median", "mean", "cov")}
    if as_json:
        print_json(numbers)
    else:
        over = counted(result.cells, "cell")
        kept = "average risk"
        if result.people is not None:
            over = counted(round(result.people), "person", "people")
            kept = "expected number of people in failing buildings"
        print(f"Annual failure rate with design for the reference motion, over {over}\n{result.ground}\n")
        print_table(["Lowest", "Highest", "Median", "Mean", "Deviation / mean"], [list(numbers.values())], words=0)
        print(f"\nSuggested target: --target {result.mean:.2g}, which keeps the {kept} as it is today.")
    warn(result.warnings)

"""rtgis fragility list, show and convert."""

from typing import Annotated, Any

import typer

from rtgis.cli import fit, options as flags
from rtgis.cli.calibrate import AREA
from rtgis.cli.show import draw, print_json, print_table, warn


@flags.command(examples=("rtgis fragility list",))
def list_() -> None:
    """List the built-in fragility models."""
    from rtgis.fragility.catalogue import catalogue

    rows = [
        (m.name, m.given()["form"], m.limit_state, m.imt or "any", f"{m.reference_period:g}", f"{m.target:.3g}")
        for m in catalogue().values()
    ]
    print_table(["Name", "Form", "Limit state", "Measure", "Reference (years)", "Target (1/year)"], rows, words=4)


@flags.command(
    flags.group("Output", design=(float, "A", "Design motion of the plotted curves, in m/s2. Default: 2.")), flags.JSON, flags.PLOT,
    examples=("rtgis fragility show RC-MRF-M-RTO RC-MRF-M-PW --plot models.png",),
)  # fmt: skip
def show(
    names: Annotated[list[str], typer.Argument(metavar="NAME|FILE...", help="Models to show.", show_default=False)],
    **options: Any,
) -> None:
    """Print models as fragility files, and plot them side by side."""
    from rtgis.api.fragility import plot_fragility
    from rtgis.fragility.catalogue import get_fragility, to_toml, to_values

    models = [get_fragility(name) for name in names]
    draw(
        lambda: plot_fragility(*models, design=2.0 if options["design"] is None else options["design"]), options["plot"]
    )
    if options["json"]:
        print_json([to_values(model) for model in models])
    else:
        print("\n".join(to_toml(to_values(model)) for model in models), end="")


@flags.command(
    flags.READING, flags.some(flags.MODEL, "fragility", "p_design", "beta", "reference_period"), AREA, flags.JSON,
    examples=("rtgis fragility convert demo-germany --fragility luco-2007 --to 475 --country DE",),
)  # fmt: skip
def convert(
    hazard: flags.Hazard,
    to: Annotated[float, typer.Option(metavar="YEARS", help="The new reference period.", show_default=False)],
    **options: Any,
) -> None:
    """Convert a generic model's P to another reference period."""
    from rtgis.hazard.read import open_hazard
    from rtgis.study.calibrate import converted_probability
    from rtgis.study.settings import Study

    reading, given = flags.split_hazard(hazard, options)
    as_json = given.pop("json", False)
    study = Study.of({"hazard": reading, **given})
    numbers, notes = converted_probability(open_hazard(study.hazard), study, to)
    if as_json:
        print_json(numbers)
    else:
        print(f"P for design at {to:g} years, over the cells\n")
        print_table(list(numbers), [list(numbers.values())], words=0)
    warn(notes)


app = flags.app_of("List, show, fit and derive fragility models.", list_, show, convert)
app.add_typer(fit.app, name="fit")

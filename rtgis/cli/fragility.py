"""rtgis fragility list, show, convert and derive."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rtgis.cli import fit, options as flags
from rtgis.cli.show import draw, print_json, print_table, warn

if TYPE_CHECKING:
    from rtgis.api.buildings import Derivation


@flags.command(examples=("rtgis fragility list",))
def list_() -> None:
    """List the built-in fragility models."""
    from rtgis.fragility.catalogue import catalogue
    from rtgis.fragility.sets import built_in_sets

    rows = [
        (m.name, m.given()["form"], m.limit_state, m.imt or "any", f"{m.reference_period:g}", f"{m.target:.3g}")
        for m in catalogue().values()
    ]
    print_table(["Name", "Form", "Limit state", "Measure", "Reference (years)", "Target (1/year)"], rows, words=4)
    print("\nFixed curves, for rtgis damage\n")
    sets = [(name, known.imt, ", ".join(known.grades), len(known.classes)) for name, known in built_in_sets().items()]
    print_table(["Name", "Measure", "Grades", "Classes"], sets, words=3)


@flags.command(
    flags.cli_only(
        "Output", design=(float, "A", "Design motion of the plotted curves, in m/s2, m/s or m. Default: 2.")
    ),
    flags.JSON,
    flags.PLOT,
    examples=("rtgis fragility show RC-MRF-M-RTO RC-MRF-M-PW --plot models.png",),
)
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
    flags.READING,
    flags.MODEL.some("fragility", "p_design", "beta", "reference_period"),
    flags.AREA,
    flags.JSON,
    examples=("rtgis fragility convert demo-germany --fragility luco-2007 --to 475 --country DE",),
)
def convert(
    hazard: flags.Hazard,
    to: Annotated[float, typer.Option(metavar="YEARS", help="The new reference period.", show_default=False)],
    **options: Any,
) -> None:
    """Convert a generic model's P to another reference period."""
    from rtgis.analyses.calibration import converted_probability
    from rtgis.hazard.read import open_hazard
    from rtgis.study.settings.model import Study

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


def _print_derivation(result: "Derivation") -> None:
    curves = result.curves
    point = result.performance
    table = result.table().drop(columns="steps")
    print(f"{curves.name}: period {result.idealised.period:.3g} s; sd in m, medians in m/s2 of {curves.imt}\n")
    print_table(list(table.columns), table.itertuples(index=False), words=2)
    if point and point.beyond_capacity:
        print("\nPerformance point: none, the demand is beyond capacity")
    elif point:
        print(f"\nPerformance point: Sd {point.sd:.4g} m, Sa {point.sa:.4g} m/s2")


@flags.command(
    fit.FILE,
    flags.JSON,
    flags.PLOT,
    examples=("rtgis fragility derive examples/frames/low.toml --out low.toml --plot low.png",),
)
def derive(
    building: Annotated[Path, typer.Argument(metavar="BUILDING.toml", help="A building file.", show_default=False)],
    **options: Any,
) -> None:
    """Derive a building's fragility from its pushover curve. The file goes to --out, or to BUILDING-fragility.toml."""
    from dataclasses import asdict

    from rtgis.api.buildings import derive_fragility

    out = Path(options["out"] or f"{building.stem}-fragility.toml")
    result = derive_fragility(building)
    print(f"Wrote {result.save(out, overwrite=bool(options['overwrite']))}", file=sys.stderr)
    draw(result.plot, options["plot"])
    if options["json"]:
        answer = {"period": result.idealised.period, "grades": result.table().to_dict("records")}
        print_json(
            answer | {"performance": result.performance and asdict(result.performance), "warnings": result.warnings}
        )
    else:
        _print_derivation(result)
    warn(result.warnings)


FAMILY = flags.Family(
    "fragility", "List, show, fit and derive fragility models.", (list_, show, convert, derive, fit.FAMILY)
)

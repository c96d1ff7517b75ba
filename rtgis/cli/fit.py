"""rtgis fragility fit typology, cloud and stripes."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from rtgis.cli import options as flags
from rtgis.cli.show import draw, print_json, print_table

FILE = flags.group(
    "Output",
    out=(str, "FILE", "Write the fragility file here."),
    overwrite=(bool, "", "Replace that file if it exists."),
)
_ROWS = flags.group(
    "Rows",
    unit=(str, "UNIT", "Unit of the table's motions, if its headers lack it."),
    imt=(str, "NAME", "Intensity measure of the capacities, if the header lacks it."),
    where=(list[str], "CONDITION", "Keep some rows: Author~Martins, Typology=MRF|W, Floors<=5. Repeatable."),
    column=(list[str], "ROLE=NAME", "The column of design, median, beta, period or ground. Repeatable."),
    spectrum_type=(int, "1|2", "Convert Sa(T1) to PGA by this type of Eurocode 8 spectrum."),
    ground=(str, "A..E", "Ground type for that conversion. Default: the table's."),
    grade=(str, "NAME", "For fragility files: the damage grade that is failure. Default: the last."),
)
_MODEL = flags.group(
    "Model",
    through_origin=(bool, "", "Fit the median through the origin."),
    plateau_below=(float, "A", "Add a floor: the mean capacity of buildings designed for less than A m/s2."),
    slope_from=(float, "A", "Leave buildings designed for less than A m/s2 out of the line."),
    constant_beta=(bool, "", "Fit one dispersion for all design motions."),
    beta=(float, "B", "Use this dispersion instead of fitting one."),
    name=(str, "TEXT", "Name of the model. Default: the name of --out."),
    limit_state=(str, "NAME", "What failure means. Default: collapse."),
    target=(str, "RATE", "The model's default target. Default: 5e-5 for collapse."),
    bootstrap=(int, "N", "Resamples for the intervals. Default: 2000."),
    seed=(int, "S", "Seed of the resampling. Default: 0."),
)


def report(options: dict[str, Any], fit_with: Callable[..., Any], numbers_of: Callable[[Any], dict[str, Any]]) -> None:
    """Fit with the options that are no output flags, then print, plot and save as those say."""
    as_json, plot, out, overwrite = (options.pop(key) for key in ("json", "plot", "out", "overwrite"))
    fit = fit_with(**{key: value for key, value in options.items() if value not in (None, [])})
    draw(fit.plot, plot)
    if out:
        print(f"Wrote {fit.save(out, overwrite=bool(overwrite))}", file=sys.stderr)
    numbers = numbers_of(fit)
    if as_json:
        print_json(numbers | {"intervals": fit.intervals})
        return
    rows = []
    for key, value in numbers.items():
        if isinstance(value, tuple):
            rows += [
                (f"{key} {i + 1}", *row)
                for i, row in enumerate((v, *span) for v, span in zip(value, fit.intervals[key], strict=True))
            ]
        else:
            rows.append((key, value, *fit.intervals.get(key, ("", ""))))
    print_table(["", "Value", "95 % from", "to"], rows)


@flags.command(
    _ROWS, _MODEL, FILE, flags.JSON, flags.PLOT,
    examples=("rtgis fragility fit typology buildings.csv --unit m/s2 --imt PGA --out mine.toml",),
)  # fmt: skip
def typology(
    table: Annotated[
        list[str],
        typer.Argument(
            metavar="TABLE...",
            help="Tables of design, median and beta, or derived fragility files.",
            show_default=False,
        ),
    ],
    **options: Any,
) -> None:
    """Fit a design-dependent model to buildings that were designed for different motions."""
    from rtgis.api.fits import fit_typology
    from rtgis.fragility.typology import COEFFICIENTS

    options["name"] = options["name"] or (options["out"] and Path(options["out"]).stem)
    report(
        options,
        lambda **given: fit_typology(table, **given),
        lambda fit: {**{key: getattr(fit.model, key) for key in COEFFICIENTS}, "buildings": fit.buildings},
    )


app = flags.app_of("Fit fragility to tables of results.", typology)

"""rtgis fragility fit typology, cloud and stripes."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from rtgis.cli import options as flags
from rtgis.cli.show import draw, print_json, print_table, warn
from rtgis.errors import InputError
from rtgis.text import Note
from rtgis.text.values import shortlisted

FILE = flags.cli_only(
    "Output",
    out=(str, "FILE", "Write the fragility file here."),
    overwrite=(bool, "", "Replace that file if it exists."),
)
_TYPOLOGY = flags.of("rtgis.fragility.typology", "TypologySettings")
_MEASURE = flags.cli_only(
    "Output",
    imt=(str, "NAME", "For --out: the intensity measure."),
    unit=(str, "UNIT", "For --out: the unit of the intensities."),
)
Table = Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV or xlsx table.", show_default=False)]


def _measure(header: str, options: dict[str, Any], notes: list[Note]) -> dict[str, str | None]:
    """Return the intensity measure and its unit, from the column's header and from flags that agree with it."""
    from rtgis.core.units import parse_imt, parse_unit
    from rtgis.hazard.inference import read_label

    label = read_label(header)
    if words := [word for word in (*label.unknown, label.scale) if word and word.casefold() not in ("im", "iml")]:
        notes.append(Note("intensity_header_unknown", words=shortlisted(map(repr, words)), header=header))
    stated = {"imt": label.imt if label.imt != "SA" else None, "unit": label.unit}
    given = {
        "imt": options["imt"] and parse_imt(options["imt"]),
        "unit": options["unit"] and parse_unit(options["unit"]).name,
    }
    for key, value in stated.items():
        if value and given[key] not in (None, value):
            raise InputError(f"The column '{header}' says {value}, but --{key} says {given[key]}. Drop --{key}.")
    return {key: value or given[key] for key, value in stated.items()}


def _report(
    fit: Any, numbers: dict[str, Any], notes: list[Note], options: dict[str, Any], axes: dict[str, str], **about: Any
) -> None:
    """Save, plot and print a fit as the output flags say. *about* is what its file needs besides."""
    warnings = [*map(str, notes), *fit.warnings]
    warn(warnings)
    if options["out"]:
        print(f"Wrote {fit.save(options['out'], overwrite=bool(options['overwrite']), **about)}", file=sys.stderr)
    draw(lambda: fit.plot(**axes), options["plot"])
    if options["json"]:
        print_json(numbers | {"intervals": fit.intervals, "warnings": warnings})
        return
    rows = []
    for key, value in numbers.items():
        if isinstance(value, tuple):
            rows += [(f"{key} {i + 1}", value[i], *span) for i, span in enumerate(fit.intervals[key])]
        else:
            rows.append((key, value, *fit.intervals.get(key, ("", ""))))
    print_table(["", "Value", "95 % from", "to"], rows)


@flags.command(
    _TYPOLOGY,
    FILE,
    flags.JSON,
    flags.PLOT,
    examples=("rtgis fragility fit typology low.toml medium.toml high.toml --out frames.toml",),
)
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
    fit = fit_typology(table, **flags.given_only({key: options[key] for key in _TYPOLOGY}))
    numbers = {key: getattr(fit.model, key) for key in COEFFICIENTS} | {"buildings": fit.buildings}
    _report(fit, numbers, [], options, {})


_CLOUD = flags.cli_only(
    "Options",
    min_edp=(float, "X", "Drop responses below this."),
    beta_building=(float, "B", "Building-to-building dispersion. Default: 0.3."),
    dispersion=(str, "NAME", "How it enters beta: esrm20 (default) or vmtk."),
)


@flags.command(
    _CLOUD,
    FILE,
    _MEASURE,
    flags.JSON,
    flags.PLOT,
    examples=("rtgis fragility fit cloud cloud.csv --im pga_g --edp rerun_max_disp_m --thresholds 0.02,0.05,0.1",),
)
def cloud(
    table: Table,
    im: Annotated[str, typer.Option("--im", metavar="COL", help="The column of intensities.", show_default=False)],
    edp: Annotated[
        str,
        typer.Option("--edp", metavar="COL", help="The column of responses; inf is a collapse.", show_default=False),
    ],
    thresholds: Annotated[
        str, typer.Option(metavar="A,B,...", help="The response at each damage grade.", show_default=False)
    ],
    **options: Any,
) -> None:
    """Fit curves to a cloud of analyses by censored regression. Medians are in the unit of --im."""
    from rtgis.api.fits import fit_cloud
    from rtgis.fragility.analyses import read_cloud

    try:
        limits = [float(word) for word in thresholds.split(",")]
    except ValueError:
        raise InputError(
            f"--thresholds takes numbers with decimal points, as in 0.02,0.05; not {thresholds}."
        ) from None
    runs = read_cloud(table, im, edp)
    measure = _measure(runs.im_header, options, runs.notes)
    fit = fit_cloud(*runs.columns, thresholds=limits, **flags.given_only({key: options[key] for key in _CLOUD}))
    numbers = {key: getattr(fit, key) for key in ("b0", "b1", "sigma", "medians", "beta")}
    _report(fit, numbers, runs.notes, options, {"im": im, "edp": edp}, **measure)


@flags.command(FILE, _MEASURE, flags.JSON, flags.PLOT, examples=("rtgis fragility fit stripes examples/stripes.csv",))
def stripes(table: Table, **options: Any) -> None:
    """Fit a curve to the columns im, n and failures. The median is in the unit of im."""
    from rtgis.api.fits import fit_stripes
    from rtgis.fragility.analyses import read_stripes

    runs = read_stripes(table)
    measure = _measure(runs.im_header, options, runs.notes)
    fit = fit_stripes(*runs.columns)
    _report(fit, {"median": fit.median, "beta": fit.beta}, runs.notes, options, {"im": runs.im_header}, **measure)


FAMILY = flags.Family("fit", "Fit fragility to tables of results.", (typology, cloud, stripes))

"""The flags that commands share. Each has the name of the setting that it fills; the settings validate them."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Protocol, cast

import typer

Group = dict[str, Any]


class Command(Protocol):
    """A command's function, with the example that ends its help."""

    __name__: str
    example: str

    def __call__(self, *args: Any, **options: Any) -> None: ...


def group(panel: str, **flags: tuple[Any, str, str]) -> Group:
    """Return flags that `--help` shows together, each given as (type, placeholder, help)."""
    return {
        name: Annotated[
            kind | None,
            typer.Option(
                _spelling(name, kind, placeholder),
                metavar=None if kind is bool else placeholder,
                help=words,
                rich_help_panel=panel,
                show_default=False,
            ),
        ]
        for name, (kind, placeholder, words) in flags.items()
    }


def _spelling(name: str, kind: Any, placeholder: str) -> str:
    flag = name.rstrip("_").replace("_", "-")
    return f"--{flag}/--no-{flag}" if kind is bool and placeholder else f"--{flag}"


def some(flags: Group, *names: str) -> Group:
    """Return a part of a group."""
    return {name: flags[name] for name in names}


def example(*lines: str) -> str:
    """Return the end of a command's help."""
    return "\n\n".join(f"Example: {line}" for line in lines)


def command(*groups: Group, examples: tuple[str, ...]) -> Callable[[Callable[..., None]], Command]:
    """Give a function that takes ``**options`` the flags of *groups*."""

    def decorate(function: Callable[..., None]) -> Command:
        own = [p for p in inspect.signature(function).parameters.values() if p.kind != p.VAR_KEYWORD]
        flags = {name: kind for flags in groups for name, kind in flags.items()}
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=kind)
            for name, kind in flags.items()
        ]
        function.__annotations__ = {p.name: p.annotation for p in own + added}
        function.__dict__.update(__signature__=inspect.Signature(own + added), example=example(*examples))
        return cast(Command, function)

    return decorate


def app_of(about: str, *commands: Command) -> typer.Typer:
    """Return a group of subcommands."""
    app = typer.Typer(help=about, no_args_is_help=True, epilog=commands[0].example)
    for one in commands:
        app.command(one.__name__.rstrip("_"), epilog=one.example)(one)
    return app


def given_only(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that the user gave."""
    return {key: value for key, value in options.items() if value is not None and value != []}


def split_hazard(source: list[str], options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the hazard's settings, and the other options that were given."""
    given = given_only(options)
    reading = {key: given.pop(key) for key in READING if key in given}
    return {"source": source, **reading}, given


Hazard = Annotated[
    list[str],
    typer.Argument(
        metavar="HAZARD...", help="A dataset such as demo-germany, a file, or several 475=FILE.", show_default=False
    ),
]
READING = group(
    "Reading the hazard",
    unit=(str, "UNIT", "Unit of the file's motions: g, m/s2, cm/s2, g/10 or %g."),
    statistic=(str, "NAME", "Which statistic to use: mean, median, or a fractile such as 84."),
    imt=(str, "NAME", "Intensity measure, such as PGA or SA(1.0)."),
    values=(str, "KIND", "Whether curves hold an annual rate or a probability."),
    years=(float, "N", "Time span of probabilities."),
    column=(
        list[str],
        "475=NAME",
        "A column's meaning: a return period, or lon, lat, x, y, name, code, level, rate, probability, return_period, "
        "period, imt, statistic. Repeatable.",
    ),
    where=(list[str], "COLUMN=VALUE", "Use only these rows, such as vs30=760. Repeatable."),
    join=(str, "FILE", "Shapes for a table of codes or names: a vector file, or es-municipios and its like."),
    encoding=(str, "NAME", "Code page of a table that is not in Unicode, such as cp1254. Default: cp1252."),
    input_crs=(str, "CRS", "Coordinate system of the file, such as EPSG:25832."),
    k1=(float, "K", "For one return period: the slope of the hazard curves."),
    shape=(str, "HAZARD", "For one return period: a dataset whose curves lend their shape."),
)
MODEL = group(
    "Risk",
    fragility=(str, "NAME|FILE", "Fragility model; see rtgis fragility list. Default: RC-MRF-M-RTO."),
    p_design=(float, "P", "With --beta, a generic model: its failure probability at the design motion."),
    beta=(float, "B", "With --p-design: the dispersion."),
    reference_period=(float, "YEARS", "Return period of today's design motion. Default: the model's."),
    method=(str, "NAME", "exact (default) or power-law."),
    slope_periods=(str, "T1,T2", "Return periods of k0, k1 and the power law. Default: 475,2475."),
    max_direction_factor=(float, "F", "Scale all motions, as ASCE 7 does for the maximum direction."),
    ensemble=(str, "NAME", "Uncertain fragility: martins or kharazian."),
    samples=(int, "N", "Size of the ensemble. Default: 1000."),
    seed=(int, "S", "Seed of the ensemble. Default: 0."),
)
RISK = MODEL | group(
    "Risk",
    target=(str, "RATE", "Annual failure rate, such as 5e-5 or 1%/50y. Default: the model's."),
    hold_at_reference=(
        bool,
        "or not",
        "Hold P and beta at their values for the reference motion. Default: the model's choice.",
    ),
    zone_fragility=(
        str,
        "NAME|FILE",
        "Model of a building without seismic design. Default: the main one if it qualifies, else RC-MRF-M-PW.",
    ),
    code_threshold=(
        str,
        "PGA",
        "475-year PGA from which today's code requires design. Default: 0.5m/s2; 0.04g for ES.",
    ),
)
EXTRA = group(
    "Further layers",
    importance_period=(float, "YEARS", "Add the importance factor that reaches this return period."),
    importance_factor=(float, "GAMMA", "Add the return period that this importance factor reaches."),
    other_beta=(float, "B", "Add the factor that moves the median capacity to this dispersion."),
    reduction_factor=(bool, "", "Add median capacity over design motion."),
)
PLACE = group(
    "Place",
    country=(str, "CODE", "Clip to this country, such as DE."),
    boundary=(str, "FILE", "Clip to the polygons of a vector file (FILE::LAYER chooses a layer)."),
    regions=(str, "FILE", "Regions of the tables: a vector file, es-comunidades, es-provincias or es-municipios."),
    crs=(str, "CRS", "Coordinate system of the results. Default: the input's."),
    resolution=(float, "SIZE", "Cell size, in the units of that system. Default: the input's own grid."),
)
OUTPUT = group(
    "Output",
    only=(str, "LIST", "Write only some of tif,png,qgis,tables,report."),
    out_unit=(str, "UNIT", "Unit of the resulting motions. Default: m/s2."),
    lang=(str, "LANG", "en (default), de or es."),
    title=(str, "TEXT", "Title of the maps and the report."),
    basemap=(str, "SOURCE", "A contextily provider, a tile URL or a raster to draw underneath."),
    map_format=(str, "LIST", "Formats of the maps besides PNG: pdf,svg."),
    overwrite=(bool, "", "Replace earlier results. Other files are never touched."),
)
RUNNING = group(
    "Large runs",
    workers=(int, "N", "Threads. Default: one per core, up to 8."),
    scheduler=(str, "ADDRESS", "Run the tiles on this Dask cluster."),
)
JSON = group("Output", json=(bool, "", "Print only JSON."))
PLOT = group("Output", plot=(str, "FILE", "Draw a chart into this .png, .pdf or .svg."))

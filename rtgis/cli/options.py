"""The flags of the commands. Most follow from the fields of a class of settings, which also validates them.

Those classes bring heavy imports, so a command's flags are only built when that command is called.
"""

import importlib
import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, get_origin

import typer


def _option(name: str, kind: Any, placeholder: str, text: str, panel: str | None) -> Any:
    flag = "--" + name.rstrip("_").replace("_", "-")
    if kind is bool and placeholder:
        flag += f"/--no-{flag[2:]}"
    metavar = None if kind is bool else placeholder
    option = typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)
    return Annotated[kind | None, option]


def _flag_type(field_type: Any) -> Any:
    """Return how a flag is parsed. Text goes to the settings as it is typed, since it may have a unit."""
    if get_origin(field_type) in (list, dict):
        return list[str]
    return field_type if field_type in (bool, int) else str


@dataclass(frozen=True)
class Flags:
    """Some flags, by the names of the settings that they fill."""

    load: Callable[[], dict[str, Any]]

    def __iter__(self) -> Iterator[str]:
        return iter(self.load())

    def some(self, *names: str) -> "Flags":
        """Return these of the flags."""
        return Flags(lambda: {name: self.load()[name] for name in names})


def of(module: str, name: str) -> Flags:
    """Return the flags of the class of settings *name* in *module*."""

    def load() -> dict[str, Any]:
        settings = getattr(importlib.import_module(module), name)
        return {
            key: _option(key, _flag_type(settings.plain_type(key)), about.placeholder, about.text, about.panel)
            for key, about in settings.described().items()
            if about.placeholder is not None
        }

    return Flags(load)


def cli_only(panel: str, **flags: tuple[Any, str, str]) -> Flags:
    """Return flags that only the command line has, each given as (type, placeholder, help)."""
    return Flags(lambda: {name: _option(name, *about, panel) for name, about in flags.items()})


def example(*lines: str) -> str:
    """Return the end of a command's help."""
    return "\n\n".join(f"Example: {line}" for line in lines)


@dataclass(frozen=True)
class Command:
    """A *function* that takes ``**options``, with the *flags* that fill those."""

    function: Callable[..., None]
    flags: tuple[Flags, ...]
    example: str

    def add_to(self, app: typer.Typer, words: Collection[str] | None, panel: str | None = None) -> None:
        """Add the command to *app*. It gets its flags if it is among the *words* of the call, or if those are None."""
        name = self.function.__name__.rstrip("_")
        parameters = [p for p in inspect.signature(self.function).parameters.values() if p.kind != p.VAR_KEYWORD]
        if words is None or name in words:
            kinds = {key: kind for group in self.flags for key, kind in group.load().items()}
            keyword = inspect.Parameter.KEYWORD_ONLY
            parameters += [inspect.Parameter(key, keyword, default=None, annotation=kinds[key]) for key in kinds]

        def call(**options: Any) -> None:
            self.function(**options)

        call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        call.__dict__["__signature__"] = inspect.Signature(parameters)
        app.command(name, help=self.function.__doc__, epilog=self.example, rich_help_panel=panel)(call)


def command(*flags: Flags, examples: tuple[str, ...]) -> Callable[[Callable[..., None]], Command]:
    """Make a command of a function that takes ``**options``."""
    return lambda function: Command(function, flags, example(*examples))


@dataclass(frozen=True)
class Family:
    """A command that has subcommands."""

    name: str
    about: str
    members: "tuple[Command | Family, ...]"

    @property
    def example(self) -> str:
        """The end of its help."""
        return self.members[0].example

    def add_to(self, app: typer.Typer, words: Collection[str] | None, panel: str | None = None) -> None:
        """Add the family to *app*."""
        inner = typer.Typer(help=self.about, no_args_is_help=True, epilog=self.example)
        for member in self.members:
            member.add_to(inner, words)
        app.add_typer(inner, name=self.name, rich_help_panel=panel)


def given_only(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that the user gave."""
    return {key: value for key, value in options.items() if value is not None and value != []}


def take(given: dict[str, Any], flags: Flags) -> dict[str, Any]:
    """Remove the options of *flags* from those *given*, and return them."""
    return {key: given.pop(key) for key in flags if key in given}


def split_hazard(source: list[str], options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the hazard's settings, and the other options that were given."""
    given = given_only(options)
    return {"source": source, **take(given, READING)}, given


Hazard = Annotated[
    list[str],
    typer.Argument(
        metavar="HAZARD...",
        help="A dataset such as demo-germany, a file, several 475=FILE, or a layout.",
        show_default=False,
    ),
]
_STUDY = "rtgis.study.settings"
READING = of("rtgis.hazard.settings", "HazardSettings")
MODEL, RISK = of(f"{_STUDY}.risk", "ModelSettings"), of(f"{_STUDY}.risk", "RiskSettings")
AREA, PLACE = of(f"{_STUDY}.place", "AreaSettings"), of(f"{_STUDY}.place", "PlaceSettings")
SITES = of(f"{_STUDY}.sites", "SiteSettings")
SPECTRUM = of(f"{_STUDY}.spectrum", "SpectrumSettings")
STYLE, OUTPUT = of(f"{_STUDY}.output", "StyleSettings"), of(f"{_STUDY}.output", "OutputSettings")
FOLDER, WORKERS = of(f"{_STUDY}.output", "FolderSettings"), of(f"{_STUDY}.workers", "WorkerSettings")
JSON = cli_only("Output", json=(bool, "", "Print only JSON."))
PLOT = cli_only("Output", plot=(str, "FILE", "Draw a chart into this .png, .pdf or .svg."))

"""The settings that say what is written, how it looks, and where it goes."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, get_args

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from rtgis.errors import InputError
from rtgis.files.validation import PathText, Positive, Settings, UnitName, setting
from rtgis.study.settings.kinds import LIST, PATH, Line, listed
from rtgis.text import LANGUAGES, Lang

Output = Literal["tif", "png", "qgis", "tables", "report", "web"]
MapFormat = Literal["png", "pdf", "svg"]
MAIN_LAYER = "main"  # Stands for the design motion, or for the probabilities of a damage map.
_MAX_BREAKS = 12
_HOW_TO_BREAK = (
    f"--breaks takes 1 to {_MAX_BREAKS} rising numbers, finite and greater than 0, as in 0.4,0.8,1.6. "
    "A comma parts them, so write decimal points and no decimal commas."
)


def _by_layer(value: Any) -> Any:
    """Return breaks by the name of their layer, from a list of numbers, from texts such as k1=2,3, or from a table."""
    if isinstance(value, Mapping):
        return {name: listed(limits) for name, limits in value.items()}
    items = list(value) if hasattr(value, "__iter__") and not isinstance(value, str) else [value]
    if not any(isinstance(item, str) for item in items):
        return {MAIN_LAYER: items}
    named = [str(item).rpartition("=") for item in items]
    tables = {name.strip() or MAIN_LAYER: listed(limits) for name, _, limits in named}
    if len(tables) < len(named):
        raise InputError("a layer is given twice. Give all its limits at once, as in 0.4,0.8,1.6.")
    return tables


def _rising(value: Any, as_numbers: ValidatorFunctionWrapHandler) -> dict[str, tuple[float, ...]]:
    try:
        tables: dict[str, tuple[float, ...]] = as_numbers(value)
    except ValidationError:
        raise InputError(_HOW_TO_BREAK) from None
    for limits in tables.values():
        if not 1 <= len(limits) <= _MAX_BREAKS or any(low >= high for low, high in pairwise(limits)):
            raise InputError(_HOW_TO_BREAK)
    return tables


Breaks = Annotated[
    dict[str, tuple[Positive, ...]],
    WrapValidator(_rising),
    BeforeValidator(_by_layer),
    PlainSerializer(lambda tables: tables[MAIN_LAYER] if list(tables) == [MAIN_LAYER] else tables),
]


class StyleSettings(Settings):
    """What is written, and how it looks."""

    panel: ClassVar[str] = "Output"

    only: Annotated[tuple[Output, ...], BeforeValidator(listed), Field(min_length=1)] = setting(
        "LIST", f"Write only some of {','.join(get_args(Output))}.", default=get_args(Output), accepts=LIST
    )
    lang: Lang = setting("LANG", f"One of {', '.join(LANGUAGES)}. Default: en.", default="en")
    title: Annotated[Line, Field(max_length=200)] | None = setting("TEXT", "Title of the maps and the report.")
    author: Annotated[Line, Field(max_length=200)] | None = setting("TEXT", "Author, for the report and the summary.")
    draft: Annotated[Line, Field(max_length=200)] | None = setting(
        "TEXT", "Name of this draft, for the report and the summary."
    )
    basemap: PathText | None = setting(
        "SOURCE", "A contextily provider, a tile URL or a raster to draw underneath.", accepts=PATH
    )
    map_format: Annotated[tuple[MapFormat, ...], BeforeValidator(listed)] = setting(
        "LIST", "Formats of the maps besides PNG: pdf,svg.", default=("png",), accepts=LIST
    )
    breaks: Breaks | None = setting(
        "[LAYER=]LIST",
        "Class limits of the motions, in --out-unit, such as 0.4,0.8,1.6; or of a layer, as k1=2,3. Repeatable.",
        accepts="str | Sequence[float] | Sequence[str] | Mapping[str, Any]",
    )


class OutputSettings(StyleSettings):
    """The style, and the unit, which is fixed once the layers are computed."""

    out_unit: UnitName | None = setting("UNIT", "Unit of the resulting motions. Default: m/s2.")


class FolderSettings(Settings):
    """Where the results go. This is not stored with them."""

    panel: ClassVar[str] = "Output"

    out: PathText | None = setting("DIR", "Folder for the results.", accepts=PATH)
    overwrite: bool = setting("", "Replace earlier results. Other files are never touched.", default=False)

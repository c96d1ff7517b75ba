"""The settings that say what is written, how it looks, and where it goes."""

from typing import Annotated, ClassVar, Literal, get_args

from pydantic import (
    BeforeValidator,
    Field,
)

from rtgis.files.validation import PathText, Settings, UnitName, setting
from rtgis.study.settings.kinds import LIST, PATH, Line, listed
from rtgis.text import Lang

Output = Literal["tif", "png", "qgis", "tables", "report"]
MapFormat = Literal["png", "pdf", "svg"]


class StyleSettings(Settings):
    """What is written, and how it looks."""

    panel: ClassVar[str] = "Output"

    only: Annotated[tuple[Output, ...], BeforeValidator(listed), Field(min_length=1)] = setting(
        "LIST", f"Write only some of {','.join(get_args(Output))}.", default=get_args(Output), accepts=LIST
    )
    lang: Lang = setting("LANG", "en (default), de or es.", default="en")
    title: Annotated[Line, Field(max_length=200)] | None = setting("TEXT", "Title of the maps and the report.")
    basemap: PathText | None = setting(
        "SOURCE", "A contextily provider, a tile URL or a raster to draw underneath.", accepts=PATH
    )
    map_format: Annotated[tuple[MapFormat, ...], BeforeValidator(listed)] = setting(
        "LIST", "Formats of the maps besides PNG: pdf,svg.", default=("png",), accepts=LIST
    )


class OutputSettings(StyleSettings):
    """The style, and the unit, which is fixed once the layers are computed."""

    out_unit: UnitName | None = setting("UNIT", "Unit of the resulting motions. Default: m/s2.")


class FolderSettings(Settings):
    """Where the results go. This is not stored with them."""

    panel: ClassVar[str] = "Output"

    out: PathText | None = setting("DIR", "Folder for the results.", accepts=PATH)
    overwrite: bool = setting("", "Replace earlier results. Other files are never touched.", default=False)

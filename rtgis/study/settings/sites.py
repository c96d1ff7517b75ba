"""The settings that choose single places."""

from numbers import Real
from typing import Any, ClassVar, Self

from pydantic import (
    field_validator,
    model_validator,
)

from rtgis.errors import InputError
from rtgis.files.validation import PathText, Settings, setting
from rtgis.hazard.layout import CrsText


class SiteSettings(Settings):
    """Which single places are computed."""

    panel: ClassVar[str] = "Place"

    at: list[Any] | None = setting("LON,LAT", "A site by its coordinates. Repeatable.")
    place: list[str] | None = setting("NAME", "A site of the file, or a town, by its name. Repeatable.")
    sites: PathText | None = setting("FILE", "A table with lon and lat, or with a column 'name' of towns.")
    sites_crs: CrsText | None = setting("CRS", "Coordinate system of x and y in that table. Default: --input-crs.")
    country: str | None = setting("CODE", "Look for towns only in this country.")

    @field_validator("at", mode="before")
    @classmethod
    def _one_site(cls, at: Any) -> Any:
        if at is None or isinstance(at, str):
            return at and [at]
        return [tuple(at)] if len(at) == 2 and isinstance(at[0], Real) else list(at)

    @field_validator("place", mode="before")
    @classmethod
    def _one_name(cls, place: Any) -> Any:
        if place is not None and not len(place):
            raise InputError("it names no town. Give one.")
        return [place] if isinstance(place, str) else place and list(place)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(choice is not None for choice in (self.at, self.place, self.sites)) > 1:
            raise InputError("--at, --place and --sites each choose the sites. Give only one.")
        return self

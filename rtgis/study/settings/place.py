"""The settings that say where: the area of a map and its regions."""

import re
from typing import Any, ClassVar, Self

from pydantic import field_validator, model_validator

from rtgis.errors import InputError
from rtgis.files.validation import PathText, Positive, Settings, setting
from rtgis.geo.borders import BUNDLED_REGIONS
from rtgis.hazard.layout import CrsText
from rtgis.study.settings.kinds import PATH


class AreaSettings(Settings):
    """Where, and on which grid."""

    panel: ClassVar[str] = "Place"

    country: str | None = setting("CODE", "Clip to this country, such as DE.")
    boundary: PathText | None = setting(
        "FILE", "Clip to the polygons of a vector file (FILE::LAYER chooses a layer).", accepts=PATH
    )
    crs: CrsText | None = setting(
        "CRS", "Coordinate system of the results. Default: the input's.", accepts="str | int | CRS"
    )
    resolution: Positive | None = setting(
        "SIZE", "Cell size, in the units of that system. Default: the input's own grid."
    )

    @field_validator("resolution", mode="before")
    @classmethod
    def _without_unit(cls, size: Any) -> Any:
        found = re.fullmatch(r"\s*(\d*[.,]?\d+)\s*(km|m|°|deg\w*|)\s*", size.lower()) if isinstance(size, str) else None
        if not found or not (found[2] or "," in found[1]):
            return size
        if "," in found[1]:
            raise InputError(f"--resolution {size} has a comma. Write a plain number, as in 5000 or 0.05.")
        number = float(found[1]) * (1000 if found[2] == "km" else 1)
        crs = "in metres, such as EPSG:3035" if found[2].endswith("m") else "in degrees, such as EPSG:4326"
        raise InputError(
            f"--resolution takes a plain number, in the units of the coordinate system. "
            f"For {size}, write {number:g} with a --crs {crs}."
        )

    @model_validator(mode="after")
    def _one_border(self) -> Self:
        if self.country is not None and self.boundary is not None:
            raise InputError("--country and --boundary each set the border. Give only one.")
        return self


class RegionSettings(Settings):
    """The regions that a study is reported by, and its people."""

    panel: ClassVar[str] = "Place"

    regions: PathText | None = setting(
        "FILE", f"Regions of the tables: a vector file, or one of {', '.join(BUNDLED_REGIONS)}.", accepts=PATH
    )
    region_name: str | None = setting("FIELD", "The field of --regions that names them. Default: the likeliest.")
    region_key: str | None = setting("FIELD", "The field with their official key. Default: the likeliest.")
    population: PathText | None = setting(
        "RASTER|COLUMN", "A raster of people per cell, or a column of --regions. de-kreise has its own.", accepts=PATH
    )

    @field_validator("population")
    @classmethod
    def _not_empty(cls, name: str | None) -> str | None:
        if name is not None and not name.strip():
            raise InputError("it is empty. Name a raster or a column, or leave it out.")
        return name


class PlaceSettings(RegionSettings, AreaSettings):
    """The area, the regions that it is reported by, and its people."""

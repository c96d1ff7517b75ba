"""The settings that say which ground a building stands on."""

from numbers import Real
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from rtgis.errors import InputError
from rtgis.files.reading import split_part
from rtgis.files.validation import PathText, Positive, Settings, setting
from rtgis.hazard.ground import MIN_ROCK
from rtgis.hazard.soil.vs30 import checked_value, speed_in
from rtgis.risk.solver import Tail
from rtgis.study.settings.kinds import PATH

TAIL_HELP = "How curves go on beyond their data: straight (default) or curved."


def _vs30(value: Any) -> float | str:
    """Return a value in m/s, or the name of a raster or a column."""
    if isinstance(value, bool) or not isinstance(value, Real | str | Path) or not str(value).strip():
        raise InputError(
            "it needs one value in m/s, or the name of a raster file or a column. Save an array as a GeoTIFF."
        )
    speed = None if isinstance(value, Path) else speed_in(str(value))
    return str(value) if speed is None else checked_value(speed)


def _speed(value: Any) -> Any:
    return (speed_in(value) or value) if isinstance(value, str) else value


class SoilSettings(Settings):
    """The soil on the rock of the hazard. Without any, the results are for the hazard's own ground."""

    panel: ClassVar[str] = "Soil"

    vs30: Annotated[str | float, PlainValidator(_vs30)] | None = setting(
        "VALUE|RASTER",
        "Vs30 of the ground in m/s: a value, a raster, or a column of --sites or --inventory.",
        accepts="float | str | Path",
    )
    rock_vs30: Annotated[Positive, Field(ge=MIN_ROCK, le=3500), BeforeValidator(_speed)] | None = setting(
        "VALUE", "Vs30 of the rock that the hazard is for. Default: what its files state, else 800."
    )
    amplification: PathText | None = setting(
        "FILE", "A site study's table of amplification (FILE::CODE chooses an ampcode).", accepts=PATH
    )

    @model_validator(mode="after")
    def _one_soil(self) -> Self:
        if self.vs30 is not None and self.amplification is not None:
            raise InputError("--vs30 and --amplification each describe the soil. Give only one.")
        return self

    @property
    def soil_files(self) -> dict[str, str]:
        """The settings that name a file. The name of a column has no ending."""
        raster = self.vs30 if isinstance(self.vs30, str) and Path(self.vs30).suffix else None
        return {key: name for key, name in (("vs30", raster), ("amplification", self.amplification)) if name}

    @property
    def vs30_column(self) -> str | None:
        """The column that holds the Vs30, if the setting is neither a value nor a file."""
        if not isinstance(self.vs30, str):
            return None
        path = split_part(self.vs30)[0]
        return None if path.is_file() or path.suffix[1:].isalnum() else self.vs30


class SiteHazardSettings(SoilSettings):
    """The soil and the tail of the hazard that existing buildings meet."""

    tail: Tail | None = setting("NAME", TAIL_HELP, panel="Risk")

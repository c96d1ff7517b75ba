"""How to read a hazard dataset: the flags, study keys and Python keywords that say what its files do not."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from rtgis.documents import Imt, PathText, Positive, Settings, UnitName
from rtgis.errors import InputError
from rtgis.geo.crs import parse_crs
from rtgis.hazard.headers import parse_period, parse_statistic

ROLES = ("lon", "lat", "x", "y", "name", "value", "level", "rate", "probability", "return_period")


def _crs_text(value: object) -> str:
    parse_crs(value)
    return str(value)


CrsText = Annotated[str, BeforeValidator(_crs_text)]


def split_period(source: str) -> tuple[float | None, str]:
    """Split ``475=FILE`` into the return period and the file."""
    key, mark, name = source.partition("=")
    period = parse_period(key) if mark and not Path(source).exists() else None
    return (period, name) if period else (None, source)


def _sources(value: Any) -> Any:
    if isinstance(value, dict):
        return [f"{period}={name}" for period, name in value.items()]
    return [value] if isinstance(value, str | Path) else value


class HazardSettings(Settings):
    """The arguments of `read_hazard`."""

    source: Annotated[tuple[PathText, ...], BeforeValidator(_sources), Field(min_length=1)]
    unit: UnitName | None = None
    statistic: Annotated[str, BeforeValidator(str), AfterValidator(parse_statistic)] | None = None
    imt: Imt | None = None
    values: Literal["rate", "probability"] | None = None
    years: Positive | None = None
    column: dict[str, str] | None = None
    input_crs: CrsText | None = None
    k1: Annotated[Positive, Field(ge=0.1, le=20)] | None = None
    shape: "HazardSettings | None" = None

    @field_validator("shape", mode="before")
    @classmethod
    def _shape(cls, value: Any) -> Any:
        return {"source": value} if isinstance(value, str | Path | list | tuple) else value

    @field_validator("column", mode="before")
    @classmethod
    def _column(cls, value: Any) -> Any:
        if not value:
            return None
        if isinstance(value, dict):
            pairs = [(str(key), str(name)) for key, name in value.items()]
        else:
            pairs = [re.split("=|$", item, maxsplit=1) for item in ([value] if isinstance(value, str) else value)]  # type: ignore[misc]
        for key, name in pairs:
            if not name or not (key in ROLES or parse_period(key)):
                raise InputError(
                    f"'{key}' does not name a column. "
                    f"Write it like 475=NAME, or with one of {', '.join(ROLES)} on the left."
                )
        if len(dict(pairs)) < len(pairs):
            raise InputError("one meaning is given to two columns. Give each once.")
        return dict(pairs)

    @property
    def roles(self) -> dict[str, str]:
        """The columns that the user named for a role, such as `lon`."""
        return {key: name for key, name in (self.column or {}).items() if key in ROLES}

    @property
    def periods(self) -> dict[float, str]:
        """The columns that the user named for a return period."""
        return {p: name for key, name in (self.column or {}).items() if key not in ROLES and (p := parse_period(key))}

"""How to read a hazard dataset: the flags, study keys and Python keywords that say what its files do not."""

import math
import re
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, field_validator

from rtgis.errors import InputError
from rtgis.files.validation import PathText, Positive, Settings, UnitName, setting
from rtgis.hazard.inference import read_label, read_measure, read_period, read_statistic
from rtgis.hazard.layout import CrsText, Encoding, LayoutSetting
from rtgis.hazard.metadata import SPREAD, SeriesMetadata

ALL = "all"
_FRACTION_OR_PERCENT = re.compile(r"p0\.\d+")
ROLES = (
    *("lon", "lat", "x", "y", "name", "code"),
    *("value", "level", "rate", "probability", "return_period", "period", "imt", "statistic"),
)


def split_period(source: str) -> tuple[float | None, str]:
    """Split ``475=FILE`` into the return period and the file."""
    key, mark, name = source.partition("=")
    period = read_period(key) if mark and not Path(source).exists() else None
    return (period, name) if period else (None, source)


def _sources(value: Any) -> Any:
    if isinstance(value, dict):
        return [f"{period}={name}" for period, name in value.items()]
    return [value] if isinstance(value, str | Path) else value


def _statistic(value: object) -> str:
    """Return the standard name, with % for a fractile below 1 %. Only the files can tell what p0.5 itself means."""
    if _FRACTION_OR_PERCENT.fullmatch(typed := str(value).strip().casefold()):
        return typed
    name = read_statistic(str(value))
    if name == SPREAD:
        raise InputError("a standard deviation is no hazard. Choose the mean or a fractile.")
    return f"{name}%" if _FRACTION_OR_PERCENT.fullmatch(name) else name


def meant_statistic(name: str | None, held: Collection[str]) -> str | None:
    """Return the statistic that a setting names. p0.5 is that of 0.5 % if the files hold it, and else the median."""
    if name is None or name in held or not _FRACTION_OR_PERCENT.fullmatch(name.removesuffix("%")):
        return name
    return read_statistic(name)


def names_in(text: str | None) -> list[str]:
    """Split a list of measures or statistics. A comma within brackets, or after a leading 0, is a decimal mark.

    >>> names_in("PGA, SA(0,2)"), names_in("0,84"), names_in("16,84")
    (['PGA', 'SA(0,2)'], ['0,84'], ['16', '84'])
    """
    if text is None:
        return []
    if re.fullmatch(r"\s*0,\d+\s*s?", text):
        return [text]
    return [name.strip() for name in re.split(r",(?![^(\[]*[)\]])", text)]


def _one_or_several(read: Callable[[str], str]) -> BeforeValidator:
    """Return the validator of a name, a list of names or "all". It gives standard names, joined by commas."""

    def standard(value: object) -> str:
        names = [str(other) for other in value] if isinstance(value, list | tuple) else names_in(str(value))
        if [name.casefold() for name in names] == [ALL]:
            return ALL
        if not names or not all(names) or ALL in map(str.casefold, names):
            raise InputError(f"'{value}' is no list of names. Give one name, several with commas between them, or all.")
        return ",".join(dict.fromkeys(map(read, names)))

    return BeforeValidator(standard)


def _pairs(value: Any, example: str) -> dict[str, str] | None:
    """Return ``KEY=VALUE`` texts, or a mapping, as a dict of texts."""
    if isinstance(value, dict):
        pairs = [(str(key), str(text)) for key, text in value.items()]
    else:
        pairs = [str(item).partition("=")[::2] for item in ([value] if isinstance(value, str) else value or ())]
    for key, text in pairs:
        if not text:
            raise InputError(f"'{key}' does not name a column. Write it like {example}.")
    if len(dict(pairs)) < len(pairs):
        raise InputError("one meaning is given to two columns. Give each once.")
    return dict(pairs) or None


def _place_of(key: str) -> SeriesMetadata | None:
    """Return what the left side of ``--column KEY=NAME`` says, if it is a point of the curve."""
    label = read_label(key)
    if label.unknown:
        return None
    if label.level is not None or (label.probability and not label.years):
        return label
    period = read_period(key) or (label.bare if label.bare and label.bare > 1 and not label.values else None)
    return replace(label, return_period=period, probability=None, years=None, bare=None) if period else None


class HazardSettings(Settings):
    """The arguments of `read_hazard`."""

    panel: ClassVar[str] = "Reading the hazard"

    source: Annotated[tuple[PathText, ...], BeforeValidator(_sources), Field(min_length=1)] = setting(
        None, "A dataset such as demo-germany, a file, several 475=FILE, or a layout.", default=...
    )
    unit: UnitName | None = setting("UNIT", "Unit of the file's motions: g, m/s2, cm/s2, g/10 or %g.")
    statistic: Annotated[str, _one_or_several(_statistic)] | None = setting(
        "NAME", "Which statistic to use: mean, median, or a fractile such as 84. A list, or all, adds their range."
    )
    imt: Annotated[str, _one_or_several(read_measure)] | None = setting(
        "NAME", "Intensity measure, such as PGA or SA(1.0); or a list, or all."
    )
    values: Literal["rate", "probability"] | None = setting(
        "KIND", "Whether curves hold an annual rate or a probability."
    )
    years: Positive | None = setting("N", "Time span of probabilities.")
    column: dict[str, str] | None = setting(
        "475=NAME", f"A column's meaning: a return period, or one of {', '.join(ROLES)}. Repeatable."
    )
    where: dict[str, str] | None = setting("COLUMN=VALUE", "Use only these rows, such as vs30=760. Repeatable.")
    join: PathText | None = setting(
        "FILE", "Shapes for a table of codes or names: a vector file, or es-municipios and its like."
    )
    encoding: Encoding | None = setting(
        "NAME", "Code page of a table that is not in Unicode, such as cp1254. Default: cp1252."
    )
    input_crs: CrsText | None = setting("CRS", "Coordinate system of the file, such as EPSG:25832.")
    k1: Annotated[Positive, Field(ge=0.1, le=20)] | None = setting(
        "K", "For one return period: the slope of the hazard curves."
    )
    shape: "HazardSettings | None" = setting(
        "HAZARD", "For one return period: a dataset whose curves lend their shape."
    )

    layout: LayoutSetting | None = setting(
        None, "What the sources hold, as in a layout file without its paths. Default: it is drafted from the files."
    )

    @field_validator("shape", mode="before")
    @classmethod
    def _shape(cls, value: Any) -> Any:
        return {"source": value} if isinstance(value, str | Path | list | tuple) else value

    @field_validator("column", mode="before")
    @classmethod
    def _column(cls, value: Any) -> Any:
        pairs = _pairs(value, "475=NAME")
        for key in pairs or ():
            if key not in ROLES and _place_of(key) is None:
                raise InputError(
                    f"'{key}' does not name a column. "
                    f"Write it like 475=NAME, or with one of {', '.join(ROLES)} on the left."
                )
        return pairs

    @field_validator("where", mode="before")
    @classmethod
    def _where(cls, value: Any) -> Any:
        return _pairs(value, "vs30=760")

    def at_period(self, period: float | None) -> Self:
        """Return the settings for ``period=FILE``: without the columns that are named for other points of the curve."""
        if period is None or not self.column:
            return self
        others = {
            key for key, (place, _) in self.placed_by_key.items() if not math.isclose(place.return_period or 0, period)
        }
        return self.model_copy(update={"column": {k: name for k, name in self.column.items() if k not in others}})

    def several(self, key: str) -> bool:
        """Whether the setting *key*, "imt" or "statistic", is a list or "all"."""
        return getattr(self, key) == ALL or len(names_in(getattr(self, key))) > 1

    @property
    def roles(self) -> dict[str, str]:
        """The columns that the user named for a role, such as `lon`."""
        return {key: name for key, name in (self.column or {}).items() if key in ROLES}

    @property
    def placed(self) -> list[tuple[SeriesMetadata, str]]:
        """The columns that the user named for a point of the curve, such as a return period, with that point."""
        return list(self.placed_by_key.values())

    @property
    def placed_by_key(self) -> dict[str, tuple[SeriesMetadata, str]]:
        """The `placed` columns by the left side of their --column."""
        named = {key: (_place_of(key), name) for key, name in (self.column or {}).items() if key not in ROLES}
        return {key: (place, name) for key, (place, name) in named.items() if place}

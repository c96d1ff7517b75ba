"""Validated settings, with errors that name the key, its line and the fix."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, ClassVar, Literal, Self, Union, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from rtgis.core.units import parse_imt, parse_quantity, parse_rate, parse_unit
from rtgis.errors import InputError, suggest
from rtgis.files.documents import Document


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _with_unit(value: object) -> float:
    if not isinstance(value, str) or value.strip().replace(".", "").isdigit():
        raise ValueError(f'{value} has no unit. Write it like "{value}g" or "{value}m/s2".')
    return parse_quantity(value, "m/s2")


Number = Annotated[float, BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
MAX_BETA = 5.0  # A dispersion above this is a per cent or a mistake.
Beta = Annotated[Positive, Field(le=MAX_BETA)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Rate = Annotated[float, BeforeValidator(parse_rate)]
Acceleration = Annotated[NonNegative, BeforeValidator(_with_unit)]
UnitName = Annotated[str, AfterValidator(lambda text: parse_unit(text).name)]
Imt = Annotated[str, AfterValidator(parse_imt)]
PathText = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, Path) else value)]


EITHER_WAY = "or not"  # The placeholder of a switch that also has a --no- form.


@dataclass(frozen=True)
class Described:
    """What a setting shows of itself as a flag, as a key and as a keyword.

    *placeholder* stands for its value in --help, and is None for a setting that has no flag. *accepts* is the keyword's
    type, where that is wider than the field's. *panel* heads its part of --help, where its class's does not.
    """

    placeholder: str | None
    text: str
    accepts: str | None = None
    panel: str | None = None


def setting(
    placeholder: str | None, text: str, *, default: Any = None, accepts: str | None = None, panel: str | None = None
) -> Any:
    """Return a field from which the flag, the key of a study file, the keyword and the manual's entry follow."""
    field = Field(default, description=text)
    field.metadata.append(Described(placeholder, text, accepts, panel))
    return field


class Settings(BaseModel):
    """Frozen, validated values that come from flags, TOML keys or Python keywords alike."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True)
    panel: ClassVar[str] = "Options"

    @classmethod
    def described(cls) -> dict[str, Described]:
        """Return the fields that `setting` made, each with the panel of the class that declares it."""
        found = {}
        for name, field in cls.model_fields.items():
            home = next(base for base in cls.__mro__ if name in inspect.get_annotations(base))
            for about in (item for item in field.metadata if isinstance(item, Described)):
                found[name] = replace(about, panel=about.panel or getattr(home, "panel", cls.panel))
        return found

    @classmethod
    def plain_type(cls, name: str) -> Any:
        """Return the type of a field, without None and without its validators."""
        kind = cls.model_fields[name].annotation
        while get_origin(kind) in (Annotated, Union, UnionType):
            kind = get_args(kind)[0]
        return kind

    @field_validator("*", mode="before")
    @classmethod
    def _any_case(cls, value: Any, info: ValidationInfo) -> Any:
        """Take a choice in any letter case, so that DE is de and power_law is power-law."""
        if not isinstance(value, str):
            return value
        kind = cls.model_fields[info.field_name or ""].annotation
        choices = [word for part in (kind, *get_args(kind)) if get_origin(part) is Literal for word in get_args(part)]
        return next((word for word in choices if str(word).casefold() == value.casefold().replace("_", "-")), value)

    @classmethod
    def of(cls, values: Mapping[str, Any], document: Document | None = None) -> Self:
        """Validate *values*, of which None means "not given". An error names each key, its line and the fix."""
        try:
            return cls.model_validate({key: value for key, value in values.items() if value is not None})
        except ValidationError as error:
            problems = dict.fromkeys(_explain(cls, problem, document) for problem in error.errors())
            raise InputError("\n".join(problems)) from None

    def given(self) -> dict[str, Any]:
        """Return the settings that have a value, as TOML and JSON can hold them."""
        return self.model_dump(mode="json", exclude_none=True, by_alias=True)


def _keys_at(model: Any, location: tuple[Any, ...]) -> list[str]:
    """Return the valid keys of the table that lies at *location* within *model*."""
    if not (isinstance(model, type) and issubclass(model, BaseModel)):
        return [key for inner in get_args(model) for key in _keys_at(inner, location)]
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for depth, step in enumerate(location):
        if step in fields:
            return _keys_at(fields[step].annotation, location[depth + 1 :])
    return list(fields)


def _explain(model: type[Settings], problem: Any, document: Document | None) -> str:
    key = next((step for step in reversed(problem["loc"]) if isinstance(step, str) and step.isidentifier()), "")
    if problem["type"] == "extra_forbidden":
        key = str(problem["loc"][-1])
        homes = [f"under [{name}]" for name in model.model_fields if key in _keys_at(model, (name,))]
        homes = ["at the top, above the first table"] if key in model.model_fields else homes
        hint = f"It belongs {homes[0]}." if homes else suggest(key, _keys_at(model, problem["loc"][:-1]))
        message = f"unknown key '{key}'. {hint}"
    elif problem["type"] == "missing":
        message = f"'{key}' is missing. Add it."
    elif problem["type"] == "value_error":
        message = (f"{key}: " if key else "") + str(problem["ctx"]["error"])
    else:
        message = f"{key}: {problem['input']!r} {problem['msg'].removeprefix('Input ')}."
    return f"{document.locate(key, problem['input'])}: {message}" if document else message

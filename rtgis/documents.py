"""Text and TOML files that users write, and the validation of their settings."""

import codecs
import math
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args, get_origin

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

from rtgis.errors import InputError, suggest
from rtgis.units import parse_imt, parse_quantity, parse_rate, parse_unit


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
MOST_BETA = 5.0  # A dispersion above this is a per cent or a mistake.
Beta = Annotated[Positive, Field(le=MOST_BETA)]
Probability = Annotated[Number, Field(gt=0, lt=1)]
Rate = Annotated[float, BeforeValidator(parse_rate)]
Acceleration = Annotated[NonNegative, BeforeValidator(_with_unit)]
UnitName = Annotated[str, AfterValidator(lambda text: parse_unit(text).name)]
Imt = Annotated[str, AfterValidator(parse_imt)]
PathText = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, Path) else value)]


def read_bytes(path: Path, most: int) -> bytes:
    """Return the content of the user's file *path*, which may hold *most* bytes."""
    require_file(path)
    if path.stat().st_size > most:
        raise InputError(f"{path} is larger than the {most // 2**20:,} MB that rtgis reads in this format.")
    return path.read_bytes()


def require_file(path: Path) -> None:
    """Refuse a *path* that is not a readable file with something in it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    if not path.exists():
        raise InputError(f"{path} does not exist. Check the name and the folder.")
    try:
        with path.open("rb") as file:
            start = file.read(64)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Close it in other programs.") from error
    if not start:
        raise InputError(f"{path} is empty. Export or download it again.")
    if start.startswith(b"version https://git-lfs"):
        raise InputError(f"{path} is a Git LFS pointer, not the file itself. Run `git lfs pull`, or download the file.")
    if start.lstrip().lower().startswith((b"<!doctype html", b"<html")):
        raise InputError(
            f"{path} is a web page, not the data that it shows. Download the file itself, or its raw form."
        )


def split_part(source: str) -> tuple[Path, str | None]:
    """Split ``FILE::PART`` into the file and its layer, sheet or zipped file."""
    path, _, part = source.partition("::")
    return Path(path), part or None


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("rtgis-cp1252", _as_cp1252)


def is_utf8(data: bytes) -> bool:
    """Whether *data* is valid UTF-8, which text in another code page hardly ever is."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True


def decode(data: bytes, encoding: str | None = None) -> str:
    """Return the text of a file, with \\n for line ends. What is not Unicode is in *encoding*, or Windows-1252."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    elif data[:200].count(0) > len(data[:200]) / 3:
        text = data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", "replace")
    elif encoding and not is_utf8(data):
        try:
            text = data.decode(encoding)
        except UnicodeError as error:
            raise InputError(f"The text is not in {encoding} ({error}). Correct --encoding.") from error
    else:
        # Bytes that are not UTF-8 are Windows-1252, whether the whole file is or only a pasted letter.
        text = data.decode("utf-8-sig", "rtgis-cp1252")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


@dataclass(frozen=True)
class Document:
    """A TOML file: its values, and its text to say where one stands."""

    path: Path
    text: str
    values: dict[str, Any]

    def locate(self, key: str, value: object = None) -> str:
        """Return the file and the line on which *key* is set, preferring a line that holds *value*."""
        pattern = re.compile(rf"""(^|[{{,\[])\s*["']?{re.escape(key)}["']?\s*[=\]]""")
        lines = [(n, line) for n, line in enumerate(self.text.split("\n"), 1) if not line.lstrip().startswith("#")]
        with_key = [(n, line) for n, line in lines if pattern.search(line)]
        found = [n for n, line in with_key if str(value) in line] or [n for n, _ in with_key]
        return f"{self.path}, line {found[0]}" if found else str(self.path)

    def resolve(self, name: str) -> str:
        """Return the path that the file means by *name*: relative names start at its own folder."""
        return str(self.path.absolute().parent / Path(name.replace("\\", "/")).expanduser())


def read_document(path: str | Path, kind: str, version: int = 1) -> Document:
    """Read the TOML file *path*, a *kind* of file whose newest format is *version*."""
    path = Path(path)
    text = decode(read_bytes(path, 2**24))
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, numbers a decimal point, "
            "and Windows paths forward slashes."
        ) from error
    found = values.pop("format_version", 1)
    if found not in range(1, version + 1):
        raise InputError(
            f"{path} has format_version {found!r}; this rtgis reads {kind} files up to {version}. Upgrade."
        )
    return Document(path, text, values)


def jsonable(value: Any) -> Any:
    """Return *value* with None in place of the numbers that JSON lacks."""
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Settings(BaseModel):
    """Frozen, validated values that come from flags, TOML keys or Python keywords alike."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    @field_validator("*", mode="before")
    @classmethod
    def _any_case(cls, value: Any, info: ValidationInfo) -> Any:
        """Take a choice in any letter case, so that DE is de and power_law is power-law."""
        if not isinstance(value, str):
            return value
        kind = cls.model_fields[info.field_name or ""].annotation
        choices = [word for one in (kind, *get_args(kind)) if get_origin(one) is Literal for word in get_args(one)]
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

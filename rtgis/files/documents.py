"""TOML files that users write, and JSON that programs read."""

import json
import math
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtgis.errors import InputError
from rtgis.files.reading import decode, read_bytes

MAX_DEPTH = 32  # Far more than any file needs, and far less than would exhaust the stack of what validates it.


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


def _is_too_deep(values: object) -> bool:
    level = [values]
    for _ in range(MAX_DEPTH + 1):
        groups = [item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)]
        level = [item for group in groups for item in group]
    return bool(level)


def _parse_toml(path: Path, text: str) -> dict[str, Any]:
    too_deep = InputError(f"{path} has lists or tables nested more than {MAX_DEPTH} deep. Check its brackets and keys.")
    try:
        values = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, numbers a decimal point, "
            "and Windows paths forward slashes."
        ) from error
    if _is_too_deep(values):
        raise too_deep
    return values


def _check_version(path: Path, found: object, kind: str, newest: int) -> None:
    """Refuse a format that is not among those up to *newest*. Like other numbers, it may stand in quotes."""
    number = re.fullmatch(r"([1-9]\d{0,8})(\.0)?", str(found).strip())
    if not number:
        raise InputError(f"{path} has format_version {found!r}. Write a whole number, as in format_version = {newest}.")
    if int(number[1]) > newest:
        raise InputError(f"{path} has format_version {found}; this rtgis reads {kind} files up to {newest}. Upgrade.")


def read_document(path: str | Path, kind: str, version: int = 1) -> Document:
    """Read the TOML file *path*, a *kind* of file whose newest format is *version*."""
    path = Path(path)
    text = decode(read_bytes(path, 2**24))
    values = _parse_toml(path, text)
    _check_version(path, values.pop("format_version", 1), kind, version)
    return Document(path, text, values)


def parse_json(data: bytes) -> Any:
    """Return the values of a JSON file. Raise ValueError if it is not valid, or is nested too deeply to be read."""
    try:
        return json.loads(decode(data))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def jsonable(value: Any) -> Any:
    """Return *value* with None in place of the numbers that JSON lacks."""
    if isinstance(value, dict):
        return {key: jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value

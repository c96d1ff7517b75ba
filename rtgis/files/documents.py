"""TOML files that users write, and JSON that programs read."""

import math
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtgis.errors import InputError
from rtgis.files.reading import decode, read_bytes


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

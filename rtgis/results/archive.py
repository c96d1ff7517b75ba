"""One zip file for values that JSON holds, among which are notes, arrays and bytes."""

import io
import json
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from rtgis.files.tables.containers import MAX_BYTES
from rtgis.text import Note, verbatim

_INDEX = "record.json"
_NO_DATE = (1980, 1, 1, 0, 0, 0)  # So that equal values give equal files.


def write_archive(values: dict[str, Any], path: Path) -> None:
    """Write *values* to *path*. Each array is a member of its own, in NumPy's format."""
    members: dict[str, bytes] = {}

    def packed(value: Any) -> Any:
        if isinstance(value, Note):
            return {"$note": value.to_json(), "english": str(value)}
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, bytes):
            return {"$bytes": packed(np.frombuffer(value, np.uint8))}
        if not isinstance(value, np.ndarray):
            raise TypeError(f"A record cannot hold {value!r}.")
        buffer = io.BytesIO()
        np.save(buffer, value, allow_pickle=False)
        name = f"{len(members)}.npy"
        members[name] = buffer.getvalue()
        return {"$array": name}

    index = json.dumps(values, default=packed).encode()
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in {_INDEX: index, **members}.items():
            archive.writestr(zipfile.ZipInfo(name, _NO_DATE), content, zipfile.ZIP_DEFLATED, compresslevel=3)


def _note(data: dict[str, Any], english: str) -> Note:
    """Return a stored note. If its text has since gone, or been changed, it stays as it was in English."""
    note = Note.from_json(data)
    with suppress(LookupError, ValueError):
        if str(note) == english:
            return note
    return verbatim(english, note.topic)


def read_archive(path: Path) -> Any:
    """Return the values that `write_archive` wrote. Raise ValueError if they are too large."""
    sizes = []
    with zipfile.ZipFile(path) as archive:

        def member(name: str) -> bytes:
            sizes.append(archive.getinfo(name).file_size)
            if sum(sizes) > MAX_BYTES:
                raise ValueError(f"it unpacks to more than {MAX_BYTES // 2**20:,} MB")
            with archive.open(name) as file:
                return file.read(sizes[-1])

        def unpacked(table: dict[str, Any]) -> Any:
            if "$note" in table:
                return _note(table["$note"], table["english"])
            if "$bytes" in table:
                return table["$bytes"].tobytes()
            if "$array" in table:
                return np.load(io.BytesIO(member(table["$array"])), allow_pickle=False)
            return table

        return json.loads(member(_INDEX), object_hook=unpacked)

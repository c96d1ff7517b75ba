"""The checksums by which a result knows its inputs."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from rtgis.files.companions import virtual_sources
from rtgis.files.reading import split_part

# The sidecars that hold data or a position. Those that a GIS writes on its own, such as overviews, are no inputs.
_SIDECARS = {".shp": (".dbf", ".prj"), ".asc": (".prj",), ".bil": (".hdr", ".prj"), ".tif": (".tfw",)}
_LARGE = 50_000_000  # In bytes. Two writes of a smaller file can fall within one tick of the clock.


@dataclass(frozen=True)
class InputFile:
    """A file that results rest on."""

    path: str
    sha256: str


@lru_cache(maxsize=64)
def _digest(path: Path, stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file. A large one is read again only if it has been written to since."""
    status = path.stat()
    digest = _digest if status.st_size > _LARGE else _digest.__wrapped__
    return digest(path.absolute(), (status.st_size, status.st_mtime_ns, status.st_ctime_ns))


def input_files(name: str) -> list[InputFile]:
    """Return the file *name*, its sidecars and the files that it names, with their checksums."""
    found: dict[Path, InputFile] = {}
    pending = [split_part(name)[0].absolute()]
    while pending:
        path = pending.pop(0)
        if path.is_file() and path.resolve() not in found:
            found[path.resolve()] = InputFile(str(path), checksum(path))
            pending += [path.with_suffix(suffix) for suffix in _SIDECARS.get(path.suffix.casefold(), ())]
            pending += virtual_sources(path)
    return list(found.values())

"""The files that GDAL reads along with the one that it is given."""

import os
from collections.abc import Iterable
from pathlib import Path

from rtgis.errors import InputError
from rtgis.files.xml import read_xml

_SAME_STEM = (".dbf", ".shx", ".prj", ".cpg", ".hdr", ".tfw", ".pgw", ".jgw", ".wld")
_APPENDED = (".aux.xml", ".ovr", ".msk", ".hdr")
_SOURCE_TAGS = ("sourcefilename", "sourcedataset", "srcdatasource")


def _sidecars(path: Path) -> list[Path]:
    names = [path.stem + case(suffix) for suffix in _SAME_STEM for case in (str.lower, str.upper)]
    return [path.parent / name for name in (*names, *(path.name + ending for ending in _APPENDED))]


def virtual_sources(path: Path) -> list[Path]:
    """Return the files that *path* names, if it is a virtual raster or a virtual layer."""
    try:
        with path.open("rb") as file:
            start = file.read(1024)
        if b"<VRTDataset" not in start and b"<OGRVRTDataSource" not in start:
            return []
        root = read_xml(path)
    except (OSError, InputError):
        return []
    sources = []
    for element in root.iter():
        if element.tag.casefold() in _SOURCE_TAGS and element.text:
            name = element.text.split('"')[1] if '"' in element.text else element.text.strip()  # NETCDF:"file":layer
            attributes = {key.casefold(): value for key, value in element.items()}
            is_relative = attributes.get("relativetovrt", "0") != "0"
            sources.append(path.resolve().parent / name if is_relative else Path(name).absolute())
    return sources


def with_companions(paths: Iterable[Path]) -> list[Path]:
    """Return those of *paths* that exist, with their sidecars and with the files that they name, at any depth."""
    found: dict[Path, Path] = {}
    pending = sorted(paths)
    while pending:
        path = pending.pop()
        if os.path.isfile(path) and path.resolve() not in found:  # noqa: PTH113  It takes names that are too long.
            found[path.resolve()] = path
            pending += virtual_sources(path) + _sidecars(path)
    return list(found.values())

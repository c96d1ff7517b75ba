"""What may be replaced: never an input of the run, another command's results, or a file of the user's in a folder.

`staging` asks here before it moves anything into place. The inputs are those in the open `ledger`.
"""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from rtgis.errors import InputError, shortlist
from rtgis.files.companions import with_companions
from rtgis.files.ledger import inputs_so_far
from rtgis.files.manifest import MANIFEST, read_manifest

_CACHES = {".tif": (".aux.xml", ".ovr"), ".gpkg": (".aux.xml", "-wal", "-shm")}


def _identity(path: Path) -> object:
    """Return what is the same for every name of a file: through links, and in any letter case."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()


def input_among(paths: Iterable[Path]) -> Path | None:
    """Return the first of *paths* that the run reads, under that name or another."""
    existing = [path for path in paths if path.is_file()]
    if not existing:
        return None
    inputs = {_identity(path) for path in with_companions(inputs_so_far())}
    return next((path for path in existing if _identity(path) in inputs), None)


def _caches(out: Path, names: list[Path]) -> list[Path]:
    """Return what GDAL and SQLite have put beside these files. They would trust it for the new ones."""
    beside = (name.with_name(name.name + ending) for name in names for ending in _CACHES.get(name.suffix, ()))
    return [name for name in dict.fromkeys(beside) if (out / name).is_file()]


def check_folder(
    out: Path, overwrite: bool, command: str, names: Collection[Path] = (Path(MANIFEST),), kept: Collection[Path] = ()
) -> list[Path]:
    """Refuse *out* unless *command* can write *names* there without loss. Return the files that have to make way.

    The earlier results that are *kept* stay as they are. A command may call this early, to refuse before long work.
    """
    existing = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, so {out} cannot be a folder of results. Choose another --out.")
    earlier = read_manifest(out)
    listed = earlier.files if earlier else []
    replaced = [name for name in dict.fromkeys(listed + _caches(out, [*listed, *names])) if name not in kept]
    reasons = []
    if lost := input_among(out / name for name in replaced):
        reasons.append(f"{lost} is an input of this study, and --overwrite would replace it.")
    if earlier and earlier.command != command:
        reasons.append(f"{out} holds the results of {earlier.command}, which {command} never replaces.")
    if reasons:
        raise InputError(" ".join([*reasons, "Choose another --out."]))
    if earlier and not overwrite:
        held = "already holds results" if earlier.is_finished else "holds the unfinished results of a killed run"
        raise InputError(f"{out} {held}. Pass --overwrite to replace them, or choose another --out.")
    if foreign := [name for name in names if os.path.lexists(out / name) and name not in listed]:
        raise InputError(
            f"{out} holds {shortlist(foreign)}, which rtgis did not write and will not replace. "
            "Move that away, or choose another --out."
        )
    return replaced


def _check_not_a_result(path: Path) -> None:
    place = path.parent.resolve() / path.name
    for folder in place.parents:
        manifest = read_manifest(folder)
        if manifest and _identity(place) in {_identity(folder / name) for name in manifest.files}:
            raise InputError(f"{path} is one of the results of {manifest.command} in {folder}. Choose another name.")


def check_file(path: Path, overwrite: bool) -> None:
    """Refuse to write the single file *path*, unless that loses nothing but what the user means to replace."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if not path.exists():
        return
    if input_among([path]):
        raise InputError(f"{path} is an input of this run, and writing there would replace it. Choose another name.")
    _check_not_a_result(path)
    if not overwrite:
        raise InputError(f"{path} exists. Pass --overwrite to replace it, or choose another name.")

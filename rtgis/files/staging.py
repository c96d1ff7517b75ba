"""Results appear whole or not at all: they are written to a scratch folder, then moved into place."""

import os
import shutil
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rtgis.errors import InputError, OutputError, shortlist
from rtgis.files.documents import parse_json
from rtgis.files.failures import refused

MANIFEST = "summary.json"
_SIDECARS = {".tif": (".aux.xml", ".ovr"), ".gpkg": (".aux.xml", "-wal", "-shm")}
_PAUSES = (0.05, 0.2, 0.5)


def _written_earlier(out: Path) -> list[Path] | None:
    """Return the files that the summary in *out* lists as written by rtgis, or None if there is no such summary."""
    try:
        summary = parse_json((out / MANIFEST).read_bytes())
        names = [Path(name) for name in summary["files"]] if "rtgis" in summary["versions"] else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
    inside = out.resolve()
    return names and [
        name for name in names if (out / name).parent.resolve().is_relative_to(inside) and (out / name).is_file()
    ]


def check_folder(out: Path, overwrite: bool, names: Iterable[Path] = (Path(MANIFEST),)) -> list[Path]:
    """Refuse *out* unless *names* can be written there without loss. Return the earlier results that they replace."""
    existing = next(folder for folder in (out, *out.absolute().parents) if folder.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, so {out} cannot be a folder of results. Choose another --out.")
    earlier = _written_earlier(out)
    if earlier is not None and not overwrite:
        raise InputError(f"{out} already holds results. Pass --overwrite to replace them, or choose another --out.")
    foreign = [name for name in names if os.path.lexists(out / name) and name not in (earlier or [])]
    if foreign:
        raise InputError(
            f"{out} holds {shortlist(foreign)}, which rtgis did not write and will not replace. "
            "Move that away, or choose another --out."
        )
    return earlier or []


@contextmanager
def scratch_beside(out: Path) -> Iterator[Path]:
    """Yield a hidden folder on the same disk as *out*, and remove it afterwards."""
    parent = next(folder for folder in (out, *out.absolute().parents) if folder.is_dir())
    scratch = parent / f".rtgis-{uuid.uuid4().hex[:12]}"
    try:
        scratch.mkdir()
    except OSError as error:
        raise InputError(f"Cannot write in {parent}: {error.strerror}. Choose another place.") from error
    try:
        yield scratch
    except OutputError:
        raise
    except OSError as error:
        raise refused(Path(error.filename or "the results").name, error) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def files_in(folder: Path) -> list[Path]:
    """Return the files below *folder*, relative to it."""
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


@contextmanager
def staged_folder(out: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a folder to fill. If nothing goes wrong, its files then replace the earlier results in *out*."""
    check_folder(out, overwrite)
    with scratch_beside(out) as scratch:
        new = scratch / "new"
        new.mkdir()
        yield new
        earlier = check_folder(out, overwrite, files_in(new))
        if not out.exists():
            out.parent.mkdir(parents=True, exist_ok=True)
            _replace(new, out)
            return
        _move_all(
            [(out / name, scratch / "old" / name) for name in earlier + _sidecars(out, [*earlier, *files_in(new)])]
            + [(new / name, out / name) for name in sorted(files_in(new), key=lambda name: name.name == MANIFEST)]
        )
        for folder in sorted({parent for name in earlier for parent in name.parents[:-1]}, reverse=True):
            with suppress(OSError):
                (out / folder).rmdir()


def _sidecars(out: Path, names: list[Path]) -> list[Path]:
    """Return what GDAL and SQLite have put beside these files. They would trust it for the new ones."""
    beside = (name.with_name(name.name + ending) for name in names for ending in _SIDECARS.get(name.suffix, ()))
    return [name for name in dict.fromkeys(beside) if (out / name).is_file()]


def _replace(source: Path, target: Path) -> None:
    """Move a file. On Windows that fails while another program has it open, as a virus scanner does for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make all of *moves* or, if one fails or is interrupted, none."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            _replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                _replace(target, source)
        raise


@contextmanager
def staged_file(path: Path, overwrite: bool = True) -> Iterator[Path]:
    """Yield a file to write, which then becomes *path*."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Pass --overwrite to replace it, or choose another name.")
    with scratch_beside(path.absolute().parent) as scratch:
        yield scratch / path.name
        path.parent.mkdir(parents=True, exist_ok=True)
        _replace(scratch / path.name, path)

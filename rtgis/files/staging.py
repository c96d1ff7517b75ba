"""Results appear whole or not at all: they are written to a scratch folder, then moved into place."""

import atexit
import shutil
import time
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from rtgis.errors import InputError, OutputError
from rtgis.files.failures import refused
from rtgis.files.guard import check_file, check_folder
from rtgis.files.ledger import note_written
from rtgis.files.manifest import MANIFEST as MANIFEST, read_manifest, unfinished_summary
from rtgis.files.signals import uninterrupted

_PAUSES = (0.05, 0.2, 0.5)


@contextmanager
def scratch_beside(out: Path) -> Iterator[Path]:
    """Yield a hidden folder on the same disk as *out*, and remove it afterwards."""
    parent = next(folder for folder in (out, *out.absolute().parents) if folder.is_dir())
    scratch = parent / f".rtgis-{uuid.uuid4().hex[:12]}"
    remove = partial(shutil.rmtree, scratch.absolute(), ignore_errors=True)
    atexit.register(remove)  # For an interruption in the instant before the removal below begins.
    try:
        try:
            scratch.mkdir()
        except OSError as error:
            raise InputError(f"Cannot write in {parent}: {error.strerror}. Choose another place.") from error
        yield scratch
    except OutputError:
        raise
    except OSError as error:
        raise refused(Path(error.filename or "the results").name, error) from error
    finally:
        with uninterrupted():
            remove()
            atexit.unregister(remove)


def files_in(folder: Path) -> list[Path]:
    """Return the files below *folder*, relative to it."""
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


@contextmanager
def staged_folder(out: Path, overwrite: bool, kept: Collection[Path] = ()) -> Iterator[Path]:
    """Yield a folder to fill, with a summary. If the guard allows it, its files then replace the results in *out*.

    Those that are to be *kept* stay in *out* untouched.
    """
    with scratch_beside(out) as scratch:
        new = scratch / "new"
        new.mkdir()
        yield new
        manifest = read_manifest(new)
        assert manifest, "Every folder of results has a summary."
        names = files_in(new)
        replaced = check_folder(out, overwrite, manifest.command, names, kept)
        with uninterrupted():
            if out.exists():
                notice = unfinished_summary(manifest.command, replaced + names)
                _exchange(out, replaced, new, [name for name in names if name not in kept], notice)
            else:
                out.parent.mkdir(parents=True, exist_ok=True)
                _replace(new, out)
            note_written(out)


def _exchange(out: Path, replaced: list[Path], new: Path, names: list[Path], notice: str) -> None:
    """Move the files that are *replaced* out of *out*, and *names* in from *new*: all of them or, on a failure, none.

    Meanwhile the summary is a *notice* that claims both. So a folder whose run is killed here can be written again,
    and is not taken for whole. It never holds old and new files together.
    """
    old = new.with_name("old")
    summary = Path(MANIFEST)
    old.mkdir()
    if summary in replaced:
        shutil.copy2(out / summary, old / summary)
    new.with_name(MANIFEST).write_text(notice, encoding="ascii")
    moves = [(out / name, old / name) for name in replaced if name != summary]
    moves += [(new / name, out / name) for name in names if name != summary]
    _replace(new.with_name(MANIFEST), out / summary)
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            _replace(source, target)
        _replace(new / summary, out / summary)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                _replace(target, source)
        if summary in replaced:
            _replace(old / summary, out / summary)
        else:
            (out / summary).unlink()
        raise
    for folder in sorted({parent for name in replaced for parent in name.parents[:-1]}, reverse=True):
        with suppress(OSError):
            (out / folder).rmdir()


def _replace(source: Path, target: Path) -> None:
    """Move a file. On Windows that fails while another program has it open, as a virus scanner does for a moment."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


@contextmanager
def staged_file(path: Path, overwrite: bool = True) -> Iterator[Path]:
    """Yield a file to write. If the guard allows it, that then becomes *path*."""
    with scratch_beside(path.absolute().parent) as scratch:
        yield scratch / path.name
        check_file(path, overwrite)
        path.parent.mkdir(parents=True, exist_ok=True)
        with uninterrupted():
            _replace(scratch / path.name, path)
            note_written(path)

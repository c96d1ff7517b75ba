"""Opening a folder of results. One that is partial or edited is refused, with the name of the file."""

import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

from shapely.errors import ShapelyError

from rtgis.errors import InputError
from rtgis.files.documents import parse_json
from rtgis.files.ledger import note_input
from rtgis.files.manifest import MANIFEST, SUMMARY_VERSION, read_manifest
from rtgis.results.archive import read_archive
from rtgis.results.earlier import earlier_results
from rtgis.results.model import Results
from rtgis.results.paths import Locate
from rtgis.results.rasters import RESTORE
from rtgis.results.record import FORMAT_VERSION, RECORD, digest_of, results_in
from rtgis.study.run.study_kinds import STUDY_KINDS
from rtgis.study.settings.secrets import KEY
from rtgis.text import Note

# RuntimeError stands for nesting without end, for an unknown CRS, and for a zip that is encrypted.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RuntimeError, ShapelyError)


def _check_version(path: Path, values: Any, newest: int) -> None:
    version = values.get("format_version") if isinstance(values, dict) else None
    if not isinstance(version, int):
        raise InputError(f"{path} has no format_version, so it is not as rtgis wrote it. {RESTORE}")
    if version > newest:
        raise InputError(f"{path} has format_version {version}, and this rtgis reads up to {newest}. Update rtgis.")


def read_summary(folder: Path) -> dict[str, Any]:
    """Return the summary of a *folder* that holds a map."""
    path = folder / MANIFEST
    if not folder.is_dir():
        problem = "is a file" if folder.exists() else "does not exist"
        raise InputError(f"{folder} {problem}. Name a folder of results, which holds a {MANIFEST}.")
    if not path.is_file():
        raise InputError(f"{path} is missing, so {folder} is no whole folder of results. Name the one that has it.")
    try:
        summary: dict[str, Any] = parse_json(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path} is cut short or damaged ({error}). {RESTORE}") from None
    manifest = read_manifest(folder)
    if manifest and not manifest.is_finished:
        raise InputError(f"{path} says that the run that wrote {folder} was killed. Compute the study again.")
    _check_version(path, summary, SUMMARY_VERSION)
    if manifest is None:
        raise InputError(f"{path} lacks the versions or the list of files that rtgis writes. {RESTORE}")
    if manifest.command not in (kind.command for kind in STUDY_KINDS.values()):
        raise InputError(f"{path} describes the results of {manifest.command}, and no map. Name the folder of a map.")
    for name in manifest.files:
        note_input(folder / name)
    return summary


def _recorded_results(folder: Path, summary: dict[str, Any], resolve: Locate) -> Results:
    path = folder / RECORD
    if not path.is_file():
        raise InputError(f"{path} is missing, though {MANIFEST} lists it. {RESTORE}")
    try:
        record = read_archive(path)
        _check_version(path, record, FORMAT_VERSION)
        if record["summary"] != digest_of(summary):
            raise InputError(
                f"{folder / MANIFEST} is not the summary that was written with {RECORD}: it was edited, or one of "
                f"them is of another result. {RESTORE}"
            )
        return results_in(record, folder, summary["files"], resolve)
    except InputError:
        raise
    except (*_MALFORMED, OSError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged, or of a newer rtgis ({error!r}). {RESTORE}") from error


def _without_keyed_basemap(results: Results) -> Results:
    """Drop a stored address that takes the user's key, since whoever wrote the folder would choose who gets it."""
    basemap = results.settings.basemap or ""
    if "://" not in basemap or KEY not in basemap:
        return results
    settings = results.settings.model_copy(update={"basemap": None})
    return replace(results, settings=settings, notes=[*results.notes, Note("stored_basemap_unused", address=basemap)])


def open_folder(folder: Path, summary: dict[str, Any], resolve: Locate) -> Results:
    """Return the results in *folder*, without reading a raster. *resolve* gives the path of an input by its name."""
    return _without_keyed_basemap(_stored_results(folder, summary, resolve))


def _stored_results(folder: Path, summary: dict[str, Any], resolve: Locate) -> Results:
    if RECORD in summary["files"]:
        return _recorded_results(folder, summary, resolve)
    try:
        return earlier_results(folder, summary, resolve)
    except InputError:
        raise
    except _MALFORMED as error:
        raise InputError(f"{folder / MANIFEST} is not as rtgis wrote it ({error!r}). {RESTORE}") from error

"""Running a stored study again, with a check that its inputs are those that the result was made from."""

from pathlib import Path
from typing import Any

from rtgis.errors import InputError, shortlist
from rtgis.files.checksums import InputFile, input_files
from rtgis.files.documents import parse_json
from rtgis.files.manifest import MANIFEST
from rtgis.hazard.datasets import DATASETS
from rtgis.hazard.model import Hazard
from rtgis.study.settings.model import Study
from rtgis.study.settings.study_file import other_inputs, portable
from rtgis.text import Note, distinct


def _stored_checksums(study_file: Path) -> dict[str, str] | None:
    """Return the checksums by the inputs' names in the result that *study_file* is of, or None if it is of none."""
    path = study_file.with_name(MANIFEST)
    if study_file.name != "study.toml" or not path.is_file():
        return None
    try:
        summary: Any = parse_json(path.read_bytes())
        return {str(file["path"]): str(file["sha256"]) for file in summary["inputs"]}
    except (ValueError, KeyError, TypeError):
        return None


def _stored_checksum(file: InputFile, stored: dict[str, str], folder: Path) -> str | None:
    """Return what was stored for *file*: under its path, its dataset, or else its name, as it may have moved."""
    path = Path(file.path)
    names = [portable(path, folder), *(name for name, dataset in DATASETS.items() if dataset.path == path)]
    if known := [stored[name] for name in names if name in stored]:
        return known[0]
    namesakes = [sha256 for name, sha256 in stored.items() if Path(name).name == path.name]
    return file.sha256 if file.sha256 in stored.values() else next(iter(namesakes), None)


def check_inputs(study_file: Path, study: Study, strict: bool, hazard: Hazard) -> list[Note]:
    """Return a warning for each input that has changed since the result was written. If *strict*, refuse them."""
    notes = [note for note in hazard.all_notes if note.topic == "changed input"]
    stored = _stored_checksums(study_file)
    unknown = []
    if stored is not None:
        differing = []
        for file in [*hazard.files, *(file for name in other_inputs(study) for file in input_files(name))]:
            sha256 = _stored_checksum(file, stored, study_file.parent)
            name = Path(file.path).name
            if sha256 is None:
                unknown.append(name)
            elif sha256 != file.sha256:
                differing.append(Note("input_changed", "changed input", file=name))
        # The summary knows best: a rerun in place keeps its study file, and so the earlier checksums of its layout.
        notes = differing + [note for note in notes if note.values["file"] in unknown]
    if not strict:
        return distinct(notes)
    if changed := [*(note.values["file"] for note in notes), *unknown]:
        raise InputError(
            f"The checksum of {shortlist(dict.fromkeys(changed))} is not the one that was stored, and --strict "
            "refuses that. Restore the input, or drop --strict to compute with it as it is now."
        )
    return [Note("strict_unchecked", file=study_file.name)] if stored is None else []

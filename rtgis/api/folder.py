"""The folder of results, written from the outputs that were asked for."""

import tomllib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rtgis.analyses.regions import is_by_region, measured
from rtgis.analyses.summary import summarise, write_summary
from rtgis.api.origins import STUDY_FILE, Origin, input_name, study_digest
from rtgis.api.outputs import OUTPUTS, Job, Output
from rtgis.cartography.legend import chosen_breaks
from rtgis.errors import InputError, shortlist
from rtgis.files.guard import check_folder, input_among
from rtgis.files.ledger import note_input
from rtgis.files.manifest import MANIFEST
from rtgis.files.staging import scratch_beside, staged_folder
from rtgis.results import Results
from rtgis.results.record import write_record
from rtgis.study.run.study_kinds import StudyKind
from rtgis.study.run.tiles import Progress
from rtgis.study.settings.model import Study
from rtgis.study.settings.study_file import read_study, resolved_study

_SELECTING = {"only", "map_format"}  # These say which files are written, and not what is in them.


def _wanted(results: Results) -> dict[str, Output]:
    kind = results.kind
    names: set[str] = {name for name in kind.outputs if name in results.settings.only}
    if not names:
        lacking = " and no ".join(name for name in OUTPUTS if name not in kind.outputs)
        possible = ", ".join(name for name in OUTPUTS if name in kind.outputs)
        raise InputError(f"A {kind.name} has no {lacking}. Choose from {possible}.")
    names |= {brought for name in names for brought in OUTPUTS[name].brings}
    return {name: output for name, output in OUTPUTS.items() if name in names}


def _described(study: Study, out: Path) -> dict[str, Any]:
    """Return the settings that decide what the results in *out* are, in a form that can be compared."""
    values = tomllib.loads(resolved_study(study, study.scenario_settings(), study.out_unit, out))
    return {key: value for key, value in values.items() if key not in _SELECTING}


def _check_still_describes(file: Path, study: Study) -> None:
    stored = _described(read_study(file), file.parent)
    wanted = _described(study, file.parent)
    if changed := sorted(key for key in stored | wanted if stored.get(key) != wanted.get(key)):
        raise InputError(
            f"{file} is an input of this study, so it stays as it is. But it would no longer describe the results, "
            f"which differ in {shortlist(changed)}. Make the change in that file, or choose another --out."
        )


def check_study_folder(study: Study, out: Path, overwrite: bool, kind: StudyKind) -> list[Path]:
    """Refuse a folder that *study* cannot be written to. Return what is kept there: the study file, if it is run."""
    if study.basemap:
        note_input(study.basemap)  # It is read only while the maps are drawn, and by GDAL.
    kept = [STUDY_FILE] if input_among([out / STUDY_FILE]) else []
    names = [Path(MANIFEST), STUDY_FILE] if kind.has_scenarios else [Path(MANIFEST)]
    check_folder(out, overwrite, kind.command, names, kept)
    if kept:
        _check_still_describes(out / STUDY_FILE, study)
    return kept


def save_results(
    results: Results, origin: Origin, out: Path, overwrite: bool, progress: Progress | None = None
) -> Results:
    """Write the folder *out*, whole or not at all. Return the results with all that writing has added to them."""
    for file in results.inputs:
        note_input(file.path)
    kept = check_study_folder(results.settings, out, overwrite, results.kind)
    chosen_breaks(results)  # Refuses wrong ones before anything is written.
    outputs = _wanted(results)
    results = origin.prepared(replace(results, notes=list(results.notes)), outputs)
    if is_by_region(results):
        results = measured(results)
    with staged_folder(out, overwrite, kept) as folder, scratch_beside(folder.parent / "work") as scratch:
        study = None
        if results.kind.has_scenarios:
            origin.write_study_file(results, folder, out)
            study = study_digest(out if kept else folder)
        job = Job(results, folder, scratch, progress or (lambda *_: None))
        for output in outputs.values():
            output.write(job)
        locate = partial(input_name, out)
        summary = summarise(results, locate)
        write_record(results, summary, study, locate, folder, out)
        write_summary(summary, folder)
    return results

"""The folder of results, written from the outputs that were asked for."""

import tomllib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rtgis.analyses.summary import inputs_of, summarise, write_summary
from rtgis.api.outputs import OUTPUTS, Job, Output
from rtgis.cartography.legend import chosen_breaks
from rtgis.errors import InputError, shortlist
from rtgis.files.guard import check_folder, input_among
from rtgis.files.ledger import note_input
from rtgis.files.manifest import DAMAGE_MAP, MANIFEST, MAP
from rtgis.files.staging import scratch_beside, staged_folder
from rtgis.hazard.datasets import DATASETS
from rtgis.study.run.results import Results
from rtgis.study.run.tiles import Progress
from rtgis.study.settings.model import Study
from rtgis.study.settings.study_file import portable, read_study, resolved_study

STUDY_FILE = Path("study.toml")
_SELECTING = {"only", "map_format"}  # These say which files are written, and not what is in them.


def _wanted(results: Results) -> list[Output]:
    possible = [name for name, output in OUTPUTS.items() if results.cases or not output.for_cases]
    names: set[str] = {name for name in possible if name in results.settings.only}
    if not names:
        raise InputError(f"A damage map has no tables and no report. Choose from {', '.join(possible)}.")
    names |= {brought for name in names for brought in OUTPUTS[name].brings}
    return [output for name, output in OUTPUTS.items() if name in names]


def _described(study: Study, out: Path) -> dict[str, Any]:
    """Return the settings that decide what the results in *out* are, in a form that can be compared."""
    values = tomllib.loads(resolved_study(study, study.scenario_settings(), study.out_unit, out))
    return {key: value for key, value in values.items() if key not in _SELECTING}


def _check_still_describes(file: Path, study: Study) -> None:
    stored, wanted = _described(read_study(file), file.parent), _described(study, file.parent)
    if changed := sorted(key for key in stored | wanted if stored.get(key) != wanted.get(key)):
        raise InputError(
            f"{file} is an input of this study, so it stays as it is. But it would no longer describe the results, "
            f"which differ in {shortlist(changed)}. Make the change in that file, or choose another --out."
        )


def check_study_folder(study: Study, out: Path, overwrite: bool, command: str) -> list[Path]:
    """Refuse a folder that *study* cannot be written to. Return what is kept there: the study file, if it is run."""
    if study.basemap:
        note_input(study.basemap)  # It is read only while the maps are drawn, and by GDAL.
    kept = [STUDY_FILE] if input_among([out / STUDY_FILE]) else []
    names = [Path(MANIFEST), STUDY_FILE] if command == MAP else [Path(MANIFEST)]
    check_folder(out, overwrite, command, names, kept)
    if kept:
        _check_still_describes(out / STUDY_FILE, study)
    return kept


def _study_file(results: Results, folder: Path, out: Path) -> str:
    study = results.settings.model_copy(update={"hazard": results.hazard.keep(folder, out)})
    scenarios = [case.settings for case in results.cases if case.hazard is results.lead.hazard]
    units = {case.unit.name for case in results.cases}
    shared_unit = units.pop() if len(units) == 1 else None
    return resolved_study(study, scenarios, shared_unit, out)


def _input_name(out: Path, path: str) -> str:
    """Return how the summary names an input: a dataset by its name, since it lies elsewhere on each computer."""
    named = (name for name, dataset in DATASETS.items() if name == Path(path).stem and dataset.path == Path(path))
    return next(named, None) or portable(path, out)


def save_results(results: Results, out: Path, overwrite: bool, progress: Progress | None = None) -> Results:
    """Write the folder *out*, whole or not at all. Return the results with any warnings that writing added."""
    for file in inputs_of(results):
        note_input(file.path)
    kept = check_study_folder(results.settings, out, overwrite, MAP if results.cases else DAMAGE_MAP)
    chosen_breaks(results)  # Refuses wrong ones before anything is written.
    results = replace(results, notes=list(results.notes))
    with staged_folder(out, overwrite, kept) as folder, scratch_beside(folder.parent / "work") as scratch:
        job = Job(results, folder, scratch, progress or (lambda *_: None))
        for output in _wanted(results):
            output.write(job)
        if results.cases:
            (folder / STUDY_FILE).write_text(_study_file(results, folder, out), encoding="utf-8")
        write_summary(summarise(results, partial(_input_name, out)), folder)
    return results

"""The folder of results, written from the outputs that were asked for."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from rtgis.api.outputs import OUTPUTS, Job, Output
from rtgis.cartography.legend import chosen_breaks
from rtgis.errors import InputError
from rtgis.files.staging import MANIFEST, check_folder, scratch_beside, staged_folder
from rtgis.hazard.datasets import DATASETS
from rtgis.study.questions.summary import inputs_of, summarise, write_summary
from rtgis.study.run.results import Results
from rtgis.study.run.tiles import Progress
from rtgis.study.settings.study_file import portable, resolved_study

STUDY_FILE = "study.toml"
ALWAYS_WRITTEN = (Path(MANIFEST), Path(STUDY_FILE))


def _wanted(results: Results) -> list[Output]:
    possible = [name for name, output in OUTPUTS.items() if results.cases or not output.for_cases]
    names: set[str] = {name for name in possible if name in results.settings.only}
    if not names:
        raise InputError(f"A damage map has no tables and no report. Choose from {', '.join(possible)}.")
    names |= {brought for name in names for brought in OUTPUTS[name].brings}
    return [output for name, output in OUTPUTS.items() if name in names]


def _check_inputs_stay(results: Results, out: Path, overwrite: bool) -> None:
    replaced = {(out / name).resolve() for name in check_folder(out, overwrite)}
    for file in inputs_of(results):
        if Path(file.path).resolve() in replaced:
            raise InputError(
                f"{file.path} is an input of this study, and --overwrite would replace it. Choose another --out."
            )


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
    _check_inputs_stay(results, out, overwrite)
    chosen_breaks(results)  # Refuses wrong ones before anything is written.
    results = replace(results, notes=list(results.notes))
    with staged_folder(out, overwrite) as folder, scratch_beside(folder.parent / "work") as scratch:
        job = Job(results, folder, scratch, progress or (lambda *_: None))
        for output in _wanted(results):
            output.write(job)
        if results.cases:
            (folder / STUDY_FILE).write_text(_study_file(results, folder, out), encoding="utf-8")
        write_summary(summarise(results, partial(_input_name, out)), folder)
    return results

"""Where results come from: a run, or a folder. Each supplies what a new folder needs beside the results themselves."""

import shutil
from collections.abc import Collection
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import tomli_w

from rtgis.analyses.regions import leading_case
from rtgis.analyses.solved_places import solve_towns, worked_site
from rtgis.analyses.towns import searchable_towns, towns_of
from rtgis.errors import InputError
from rtgis.files.documents import read_document
from rtgis.files.manifest import MANIFEST
from rtgis.hazard.datasets import DATASETS
from rtgis.hazard.read import with_paths
from rtgis.hazard.settings import HazardSettings
from rtgis.results import Results
from rtgis.results.archive import read_archive
from rtgis.results.paths import PLACE_AND_OUTPUT, resolved, stored_settings, with_soil_located
from rtgis.results.rasters import RESTORE
from rtgis.results.record import ABOUT_THE_FOLDER, RECORD, digest_of
from rtgis.study.run.run import Run
from rtgis.study.run.workers import on_threads
from rtgis.study.settings.study_file import FORMAT_VERSION, portable, resolved_study
from rtgis.text import Note, distinct

STUDY_FILE = Path("study.toml")


def input_name(folder: Path, path: str) -> str:
    """Return how a *folder* names an input: a dataset by its name, since it lies elsewhere on each computer."""
    named = (name for name, dataset in DATASETS.items() if name == Path(path).stem and dataset.path == Path(path))
    return next(named, None) or portable(path, folder)


def input_path(folder: Path, name: str) -> str:
    """Return the path of the input that a *folder* names so."""
    return str(DATASETS[name].path) if name in DATASETS else resolved(folder, name)


def study_digest(folder: Path) -> str:
    """Return the checksum of the settings in a folder's study file. Its comments do not count."""
    return digest_of(read_document(folder / STUDY_FILE, "study", FORMAT_VERSION).values)


class Origin(Protocol):
    """What results were made from."""

    def stored_summary(self) -> dict[str, Any] | None:
        """Return a summary that is stored and still holds, less the versions and the list of files."""

    def prepared(self, results: Results, outputs: Collection[str]) -> Results:
        """Return *results* with what the *outputs* need of single places, or with a note that this is left out."""

    def write_study_file(self, results: Results, folder: Path, out: Path) -> None:
        """Write the study that gives *results* again into *folder*, which will become *out*."""


@dataclass(frozen=True)
class FromRun:
    """A *run*, whose hazard is at hand."""

    run: Run

    def stored_summary(self) -> None:
        """A run has stored none."""

    def prepared(self, results: Results, outputs: Collection[str]) -> Results:
        """Return *results* with the places solved that the *outputs* show."""
        run = self.run
        if not run.site_cases:
            return results
        if results.towns is None and ("tables" in outputs or "report" in outputs):
            results = replace(results, towns=solve_towns(run, towns_of(results), is_precise=True))
            results = replace(results, worked_site=worked_site(run, results, leading_case(results.cases)))
        if results.places is None and "web" in outputs:
            from rtgis.cartography.web.page import max_towns

            towns = searchable_towns(results.area)[: max_towns(results)]
            results = replace(results, places=solve_towns(run, towns, is_precise=False))
        return results

    def write_study_file(self, results: Results, folder: Path, out: Path) -> None:
        """Write the study with every default spelt out, and what its hazard keeps beside it."""
        study = results.settings.model_copy(update={"hazard": self.run.hazard.write_inputs(folder, out)})
        scenarios = [case.settings for case in results.cases if case.hazard == results.hazard]
        units = {case.unit.name for case in results.cases}
        shared_unit = units.pop() if len(units) == 1 else None
        (folder / STUDY_FILE).write_text(resolved_study(study, scenarios, shared_unit, out), encoding="utf-8")


@dataclass(frozen=True)
class FromFolder:
    """A *folder* of results, with its *stored* summary. That still holds unless the regions *have_changed*."""

    folder: Path
    stored: dict[str, Any]
    have_changed: bool

    def stored_summary(self) -> dict[str, Any] | None:
        """Return the summary of the folder, unless it is for other regions."""
        if self.have_changed:
            return None
        return {key: deepcopy(value) for key, value in self.stored.items() if key not in ABOUT_THE_FOLDER}

    def prepared(self, results: Results, outputs: Collection[str]) -> Results:
        """Check every raster. Return *results* with a note on each part that the *outputs* have to do without."""
        with on_threads(results.store.path, list(results.layers), results.settings.workers) as checked:
            list(checked)
        notes = [note for note in results.notes if note.topic != "basemap"]
        if not results.kind.has_scenarios:
            return replace(results, notes=notes)
        is_in_tables = "tables" in outputs or "report" in outputs
        if is_in_tables and (results.towns is None or (results.towns.numbers(towns_of(results)) < 0).any()):
            notes.append(Note("towns_not_stored"))
        if "report" in outputs and results.towns is None:
            notes.append(Note("site_not_stored"))
        if "web" in outputs and results.places is None:
            notes.append(Note("places_not_stored"))
        return replace(results, notes=distinct(notes))

    def _moved(self, folder: Path, out: Path, name: str) -> str:
        """Return how the new *folder* names a file of the hazard. One that the old folder held is copied into it."""
        is_inside = (self.folder / name).resolve().is_relative_to(self.folder.resolve())
        if not is_inside or name not in self.stored["files"]:
            return portable(resolved(self.folder, name), out)
        self._require(name)
        shutil.copyfile(self.folder / name, folder / Path(name).name)
        return Path(name).name

    def _require(self, name: str | Path) -> None:
        if not (self.folder / name).is_file():
            raise InputError(f"{self.folder / name} is missing, though {MANIFEST} lists it. {RESTORE}")

    def _check_study_file(self) -> None:
        if RECORD not in self.stored["files"]:
            return
        if read_archive(self.folder / RECORD).get("study") != study_digest(self.folder):
            raise InputError(
                f"{self.folder / STUDY_FILE} was edited, and no longer describes the results beside it. "
                "Undo the edit, or compute the study again with `rtgis run`."
            )

    def write_study_file(self, results: Results, folder: Path, out: Path) -> None:
        """Write the stored study, with the present place and output, and with its names of files starting at *out*."""
        self._require(STUDY_FILE)
        self._check_study_file()
        document = read_document(self.folder / STUDY_FILE, "study", FORMAT_VERSION)

        def locate(name: str) -> str:
            return portable(resolved(self.folder, name), out)

        replaced = PLACE_AND_OUTPUT - {"out_unit"}
        values = {key: value for key, value in document.values.items() if key not in replaced}
        values = with_soil_located(values, locate)
        if "scenario" in values:
            values["scenario"] = [with_soil_located(scenario, locate) for scenario in values["scenario"]]
        hazard = HazardSettings.of(values.pop("hazard", {}), document)
        values["hazard"] = with_paths(hazard, partial(self._moved, folder, out)).given()
        values = {"format_version": FORMAT_VERSION, **stored_settings(results.settings, out), **values}
        (folder / STUDY_FILE).write_text(tomli_w.dumps(values), encoding="utf-8")

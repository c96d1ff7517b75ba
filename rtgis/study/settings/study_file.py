"""Study files: reading the user's, and writing the resolved one that reproduces a run."""

from pathlib import Path
from typing import Any

import tomli_w

from rtgis.files.documents import Document, read_document
from rtgis.fragility.catalogue import is_file_name
from rtgis.geo.borders import BUNDLED_REGIONS
from rtgis.hazard.read import with_paths
from rtgis.study.run.results import Results
from rtgis.study.settings.model import OutputSettings, PlaceSettings, Study

FORMAT_VERSION = 1


def _fragility_paths(values: Any, document: Document) -> Any:
    """Return the table *values* with the fragility files in it, at any depth, located from the study file."""
    if isinstance(values, list):
        return [_fragility_paths(item, document) for item in values]
    if isinstance(values, str):
        return document.resolve(values) if is_file_name(values) else values
    if not isinstance(values, dict):
        return values
    keys = ("fragility", "zone_fragility", "scenario")
    return {key: _fragility_paths(value, document) if key in keys else value for key, value in values.items()}


def _file_keys(study: Study, locate: Any) -> dict[str, str]:
    """Return the settings that name files, as *locate* places them."""
    names = {"boundary": study.boundary, "out": study.out}
    if study.regions and study.regions.casefold() not in BUNDLED_REGIONS:
        names["regions"] = study.regions
    if study.basemap and "://" not in study.basemap and Path(locate(study.basemap)).is_file():
        names["basemap"] = study.basemap
    return {key: str(locate(name)) for key, name in names.items() if name}


def read_study(path: str | Path, **changes: Any) -> Study:
    """Read a study file. Names of files in it start at its own folder; *changes* that are not None overrule it."""
    document = read_document(path, "study", FORMAT_VERSION)
    changes = {key: value for key, value in changes.items() if value is not None}
    study = Study.of(_fragility_paths(document.values, document) | changes, document)
    located = {key: name for key, name in _file_keys(study, document.resolve).items() if key not in changes}
    return study.model_copy(update={"hazard": with_paths(study.hazard, document.resolve), **located})


def resolved_study(results: Results) -> str:
    """Return the study file that gives *results* again, with every default spelt out."""
    study = results.settings.model_copy(update=_file_keys(results.settings, lambda name: Path(name).absolute()))
    kept = PlaceSettings.model_fields.keys() | OutputSettings.model_fields.keys()
    values = {
        key: value for key, value in sorted((study.given() | {"out_unit": results.unit.name}).items()) if key in kept
    }
    scenarios = [one.settings.given() for one in results.scenarios]
    values |= scenarios[0] if len(scenarios) == 1 else {"scenario": scenarios}
    return tomli_w.dumps({"format_version": FORMAT_VERSION, **values, "hazard": results.hazard.settings.given()})

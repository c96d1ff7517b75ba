"""Study files: reading the user's, and writing the resolved one that reproduces a run."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import tomli_w

from rtgis.errors import InputError
from rtgis.files.documents import Document, read_document
from rtgis.files.reading import split_part
from rtgis.fragility.catalogue import is_file_name
from rtgis.geo.borders import BUNDLED_REGIONS
from rtgis.geo.population import names_raster
from rtgis.hazard.read import with_paths
from rtgis.study.settings.model import SOIL_KEYS, Study, override_study
from rtgis.study.settings.output import OutputSettings
from rtgis.study.settings.place import PlaceSettings
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.secrets import without_keys
from rtgis.study.settings.soil import SoilSettings

FORMAT_VERSION = 2  # Version 2 added the hazard's layout. A file of version 1 is read as it is.


def _model_file(name: Any, document: Document) -> Any:
    """Return a model, or a list of them, with the names of files located from the study file."""
    if isinstance(name, list):
        return [_model_file(item, document) if isinstance(item, str) else item for item in name]
    return document.resolve(name) if isinstance(name, str) and is_file_name(name) else name


def _risk_files(table: Any, document: Document) -> Any:
    """Return a table of risk keys with its models and its soil located from the study file."""
    if not isinstance(table, dict):
        return table
    located = {key: _model_file(table[key], document) for key in ("fragility", "zone_fragility") if key in table}
    if soil := {key: table[key] for key in SOIL_KEYS if key in table}:
        located |= {key: document.resolve(name) for key, name in SoilSettings.of(soil, document).soil_files.items()}
    return table | located


def _with_risk_files(document: Document) -> dict[str, Any]:
    """Return the keys of a study file, with the files of each table of risk keys located."""
    values: dict[str, Any] = _risk_files(document.values, document)
    if isinstance(values.get("scenario"), list):
        values["scenario"] = [_risk_files(table, document) for table in values["scenario"]]
    if isinstance(values.get("classes"), dict):
        values["classes"] = {name: _risk_files(table, document) for name, table in values["classes"].items()}
    return values


def _file_keys(study: Study, locate: Any) -> dict[str, str]:
    """Return the settings that name files, as *locate* places them."""
    names = {"boundary": study.boundary, "out": study.out}
    if study.regions and study.regions.casefold() not in BUNDLED_REGIONS:
        names["regions"] = study.regions
    if study.population and names_raster(study.population, locate(study.population)):
        names["population"] = study.population
    if study.basemap and "://" not in study.basemap and Path(locate(study.basemap)).is_file():
        names["basemap"] = study.basemap
    return {key: str(locate(name)) for key, name in names.items() if name}


def other_inputs(study: Study) -> list[str]:
    """Return the files beside the hazard's that the numbers of *study* rest on."""
    places = [name for key, name in _file_keys(study, str).items() if key not in ("out", "basemap")]
    soils = [name for scenario in study.scenario_settings() for name in scenario.soil_files.values()]
    return list(dict.fromkeys([*places, *soils]))


def _input(document: Document, name: str) -> str:
    """Return the hazard file that a study names, or say where it was looked for."""
    path = document.resolve(name)
    if Path(name).suffix and not split_part(path)[0].exists():
        raise InputError(
            f"{document.path} needs '{name}', but {os.path.normpath(path)} does not exist. Names start at the study "
            "file's folder: move the inputs along with it, or correct the name there."
        )
    return path


def read_study(path: str | Path, **changes: Any) -> Study:
    """Read a study file. Names of files in it start at its own folder; *changes* that are not None overrule it."""
    document = read_document(path, "study", FORMAT_VERSION)
    changes = {key: value for key, value in changes.items() if value is not None}
    study = Study.of(override_study(_with_risk_files(document), changes), document)
    located = {key: name for key, name in _file_keys(study, document.resolve).items() if key not in changes}
    return study.model_copy(update={"hazard": with_paths(study.hazard, partial(_input, document)), **located})


def portable(name: str | Path, folder: Path) -> str:
    """Return the name of a file as a study in *folder* gives it: relative, and without the user's home folder.

    Where the way from *folder* would lead down through the home folder, the name starts at ``~``.
    """
    file, part = split_part(str(name))
    file = file.parent.resolve() / file.name
    folder = folder.resolve()
    home = Path.home().resolve()
    shared = next((parent for parent in (folder, *folder.parents) if file.is_relative_to(parent)), None)
    if file.is_relative_to(home) and not (shared and shared.is_relative_to(home)):
        file = "~" / file.relative_to(home)
    elif shared:
        file = Path(os.path.relpath(file, folder))
    return file.as_posix() + (f"::{part}" if part else "")


def _stored(full: RiskSettings, asked: RiskSettings, locate: Any) -> dict[str, Any]:
    """Return the keys of a scenario that the user *asked* for, and that is *full* with its defaults."""
    keys = full.given() | {key: locate(name) for key, name in full.soil_files.items()}
    if asked.code_threshold is None:  # The country's rule is more than its number, which would read as the user's.
        keys.pop("code_threshold", None)
    return keys


def resolved_study(study: Study, scenarios: Sequence[RiskSettings], out_unit: str | None, folder: Path) -> str:
    """Return the study file in *folder* that gives the same results again.

    *scenarios* have every default spelt out. *out_unit* is None where the measures share no unit.
    """
    locate = partial(portable, folder=folder)
    given = study.given() | ({"out_unit": out_unit} if out_unit else {})
    given |= {key: locate(name) for key, name in _file_keys(study, Path).items()}
    if study.basemap and "://" in study.basemap:
        given["basemap"] = without_keys(study.basemap)
    kept = PlaceSettings.model_fields.keys() | OutputSettings.model_fields.keys()
    values = {key: given[key] for key in sorted(given.keys() & kept)}
    rows = [_stored(full, asked, locate) for full, asked in zip(scenarios, study.scenario_settings(), strict=True)]
    values |= rows[0] if len(rows) == 1 else {"scenario": rows}
    return tomli_w.dumps(
        {"format_version": FORMAT_VERSION, **values, "hazard": with_paths(study.hazard, locate).given()}
    )

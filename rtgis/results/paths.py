"""The settings of a result as its folder stores them: with names of files that start at that folder."""

import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from rtgis.geo.borders import BUNDLED_REGIONS
from rtgis.geo.population import names_raster
from rtgis.study.settings.model import SOIL_KEYS, Study
from rtgis.study.settings.output import OutputSettings
from rtgis.study.settings.place import PlaceSettings
from rtgis.study.settings.soil import SoilSettings
from rtgis.study.settings.study_file import resolved_study

Locate = Callable[[str], str]
PLACE_AND_OUTPUT = PlaceSettings.model_fields.keys() | OutputSettings.model_fields.keys()


def resolved(folder: Path, name: str) -> str:
    """Return the path that the files of *folder* mean by *name*."""
    return str(folder.resolve() / Path(name.replace("\\", "/")).expanduser())


def stored_settings(study: Study, folder: Path) -> dict[str, Any]:
    """Return the settings of place and output, as a study file in *folder* has them."""
    values = tomllib.loads(resolved_study(study, study.scenario_settings(), study.out_unit, folder))
    return {key: value for key, value in values.items() if key in PLACE_AND_OUTPUT}


def opened_settings(values: Mapping[str, Any], hazard: str, folder: Path) -> Study:
    """Return the settings of place and output among the *values* of *folder*. The *hazard* is only named."""
    study = Study.of({"hazard": hazard, **{key: values[key] for key in values.keys() & PLACE_AND_OUTPUT}})
    names = {"boundary": study.boundary}
    if study.regions and study.regions.casefold() not in BUNDLED_REGIONS:
        names["regions"] = study.regions
    if study.population and names_raster(study.population, resolved(folder, study.population)):
        names["population"] = study.population
    if study.basemap and "://" not in study.basemap and Path(resolved(folder, study.basemap)).is_file():
        names["basemap"] = study.basemap
    return study.model_copy(update={key: resolved(folder, name) for key, name in names.items() if name})


def with_soil_located(scenario: Mapping[str, Any], locate: Locate) -> dict[str, Any]:
    """Return the keys of a *scenario*, with the files of its soil named as *locate* does."""
    soil = SoilSettings.of({key: scenario[key] for key in scenario.keys() & SOIL_KEYS})
    return {**scenario, **{key: locate(name) for key, name in soil.soil_files.items()}}

"""The settings of a study. Flags, study files and Python keywords all build these objects, with the same names."""

import math
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import (
    field_validator,
    model_validator,
)

from rtgis.errors import InputError
from rtgis.files.validation import Rate, setting
from rtgis.hazard.settings import HazardSettings
from rtgis.study.settings.kinds import Line
from rtgis.study.settings.output import FolderSettings, OutputSettings
from rtgis.study.settings.place import PlaceSettings
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.workers import WorkerSettings

MODEL_KEYS = ("fragility", "p_design", "beta", "ensemble")
SOIL_KEYS = {"vs30", "amplification"}
MAX_SCENARIOS = 64


def override(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return *base* with *changes*. A change of the model, or of the soil, replaces all keys that describe it."""
    if changes.keys() & SOIL_KEYS:
        base = {key: value for key, value in base.items() if key not in SOIL_KEYS}
    if changes.keys() & {"fragility", "ensemble"}:
        base = {key: value for key, value in base.items() if key not in MODEL_KEYS}
    elif changes.keys() & {"p_design", "beta"}:
        base = {key: value for key, value in base.items() if key not in ("fragility", "ensemble")}
    return base | changes


def _check_count(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise InputError(
            f"The study has {count:,} scenarios, and the limit is {MAX_SCENARIOS}. "
            "Its models, targets, classes and [[scenario]] tables multiply. Split it."
        )


def _importance_class(name: str, about: Any) -> dict[str, Any]:
    """Return the scenario of a line of [classes]: a target, or a table with one."""
    return {"importance_class": name, **(about if isinstance(about, dict) else {"target": about})}


class Study(RiskSettings, PlaceSettings, OutputSettings, WorkerSettings, FolderSettings):
    """All settings. Lists of models and targets, importance classes and scenario tables multiply out into scenarios."""

    hazard: HazardSettings
    classes: dict[Line, Rate] | None = setting(
        None, "Importance classes, each with its target or a table of risk keys.", accepts="Mapping[str, Any]"
    )
    scenario: tuple[RiskSettings, ...] | None = setting(
        None, "Scenarios with risk settings of their own.", accepts="Sequence[Mapping[str, Any]]"
    )

    @field_validator("hazard", mode="before")
    @classmethod
    def _source_alone(cls, value: Any) -> Any:
        return {"source": value} if isinstance(value, str | Path | list | tuple) else value

    @model_validator(mode="before")
    @classmethod
    def _multiply(cls, values: dict[str, Any]) -> dict[str, Any]:
        values = dict(values)
        lists = {key: values.pop(key) for key in ("fragility", "target") if isinstance(values.get(key), list | tuple)}
        axes = [[{key: item} for item in items] for key, items in lists.items()]
        if isinstance(values.get("classes"), dict):
            if "target" in lists or "target" in values:
                raise InputError("Each of the classes has its own target. Drop the key 'target'.")
            axes.append([_importance_class(name, about) for name, about in values.pop("classes").items()])
        own = values.get("scenario") or [{}]
        if isinstance(own, list | tuple):
            _check_count(math.prod(map(len, [own, *axes])))
        if not axes:
            return values
        if not all(axes) or not isinstance(own, list | tuple) or not all(isinstance(one, dict) for one in own):
            raise InputError(
                "A list of models, targets or classes is empty, or a scenario is not a [[scenario]] table."
            )
        if shared := {key for one in own for key in one} & {key for axis in axes for key in axis[0]}:
            raise InputError(f"'{shared.pop()}' is set both by a list and in a scenario. Keep one of them.")
        rows = [{key: value for part in parts for key, value in part.items()} for parts in product(own, *axes)]
        return values | {"scenario": rows}

    def scenario_settings(self) -> list[RiskSettings]:
        """Return each scenario's settings, with those of the study filled in."""
        return [RiskSettings.of(override(self.chosen(), own.chosen())) for own in self.scenario or [RiskSettings()]]

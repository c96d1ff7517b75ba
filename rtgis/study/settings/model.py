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

SOIL_KEYS = {"vs30", "amplification"}
MAX_SCENARIOS = 64
_MODEL_KEYS = {"fragility", "p_design", "beta", "ensemble"}
# A key, with those that describe the same thing in another way.
_ALTERNATIVES = {
    "fragility": _MODEL_KEYS,
    "ensemble": _MODEL_KEYS,
    "p_design": {"fragility", "ensemble"},
    "beta": {"fragility", "ensemble"},
    "vs30": SOIL_KEYS,
    "amplification": SOIL_KEYS,
    "classes": {"target", "importance_class"},
    "country": {"boundary"},
    "boundary": {"country"},
}
_TARGET_BESIDE_CLASSES = "Each of the classes has its own target. Drop the key 'target'."


def _not_overruled(table: Any, changes: dict[str, Any]) -> Any:
    """Return *table* without the keys that *changes* replace. What is no table is left for the validation."""
    if not isinstance(table, dict):
        return table
    overruled = set(changes).union(*(_ALTERNATIVES.get(key, ()) for key in changes))
    return {key: value for key, value in table.items() if key not in overruled}


def override(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return *base* with *changes*. A change of the model, the soil or the border replaces all that describes it."""
    return {**_not_overruled(base, changes), **changes}


def _scenarios_under(tables: list[Any], changes: dict[str, Any]) -> list[Any]:
    """Return the tables of scenarios without what *changes* replace. Those that then agree become one."""
    of_classes = [table for table in tables if isinstance(table, dict) and {"importance_class", "target"} <= set(table)]
    if "target" in changes and len(of_classes) > 1:
        raise InputError(_TARGET_BESIDE_CLASSES)
    remaining = [_not_overruled(table, changes) for table in tables]
    if remaining == tables:
        return tables
    return list({repr(table): table for table in remaining}.values())


def override_study(values: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a study with *changes*, which also overrule its scenarios and its classes."""
    values = dict(values)
    if isinstance(values.get("scenario"), list):
        values["scenario"] = _scenarios_under(values["scenario"], changes)
    if isinstance(values.get("classes"), dict):
        values["classes"] = {name: _not_overruled(table, changes) for name, table in values["classes"].items()}
    return override(values, changes)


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
                raise InputError(_TARGET_BESIDE_CLASSES)
            axes.append([_importance_class(name, about) for name, about in values.pop("classes").items()])
        tables = values.get("scenario") or [{}]
        if isinstance(tables, list | tuple):
            _check_count(math.prod(map(len, [tables, *axes])))
        if not axes:
            return values
        if not all(axes) or not isinstance(tables, list | tuple) or not all(isinstance(row, dict) for row in tables):
            raise InputError(
                "A list of models, targets or classes is empty, or a scenario is not a [[scenario]] table."
            )
        if shared := {key for row in tables for key in row} & {key for axis in axes for key in axis[0]}:
            raise InputError(f"'{shared.pop()}' is set both by a list and in a scenario. Keep one of them.")
        rows = [{key: value for part in parts for key, value in part.items()} for parts in product(tables, *axes)]
        return values | {"scenario": rows}

    def scenario_settings(self) -> list[RiskSettings]:
        """Return each scenario's settings, with those of the study filled in."""
        return [RiskSettings.of(override(self.chosen(), row.chosen())) for row in self.scenario or [RiskSettings()]]

"""The settings of a study. Flags, study files and Python keywords all build these objects, with the same names."""

import re
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    field_validator,
    model_validator,
)

from rtgis.core.units import parse_quantity
from rtgis.errors import InputError
from rtgis.files.validation import Beta, PathText, Positive, Probability, Rate, Settings, UnitName
from rtgis.fragility.catalogue import catalogue, from_values, get_fragility, to_values
from rtgis.fragility.models import Fragility
from rtgis.fragility.samplers import Sampler
from rtgis.hazard.settings import CrsText, HazardSettings
from rtgis.risk.solver import Method
from rtgis.text import Lang

Output = Literal["tif", "png", "qgis", "tables", "report"]
MapFormat = Literal["png", "pdf", "svg"]
MODEL_KEYS = ("fragility", "p_design", "beta", "ensemble")
MOST_SCENARIOS = 64


def _model(value: Any) -> Fragility:
    if isinstance(value, Fragility):
        return value
    return from_values(value) if isinstance(value, dict) else get_fragility(str(value))


def _threshold(value: Any) -> float:
    threshold = parse_quantity(value, "m/s2")
    if 0 < threshold < 0.15 and not re.search(r"[^\d.,e+-]", str(value).strip()):
        raise InputError(f"{value} is small for m/s². Add the unit: {value}g or {value}m/s2.")
    return threshold


def listed(value: Any) -> Any:
    """Split a comma-separated text into a list."""
    return [item.strip() for item in value.split(",")] if isinstance(value, str) else value


Model = Annotated[
    Fragility,
    PlainValidator(_model),
    PlainSerializer(lambda model: model.name if catalogue().get(model.name) == model else to_values(model)),
]
Threshold = Annotated[Positive, BeforeValidator(_threshold), PlainSerializer(lambda value: f"{value!r}m/s2")]
Period = Annotated[Positive, Field(ge=1)]
Line = Annotated[str, AfterValidator(lambda text: " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split()))]


class RiskSettings(Settings):
    """What is computed in a scenario. None leaves a choice to the model or to the default."""

    name: Line | None = None
    importance_class: Line | None = None
    fragility: Model | None = None
    p_design: Probability | None = None
    beta: Beta | None = None
    target: Rate | None = None
    reference_period: Period | None = None
    method: Method | None = None
    slope_periods: Annotated[tuple[Period, Period], BeforeValidator(listed)] | None = None
    hold_at_reference: bool | None = None
    zone_fragility: Model | None = None
    code_threshold: Threshold | None = None
    ensemble: Sampler | None = None
    samples: Annotated[int, Field(ge=1, le=100_000)] | None = None
    seed: Annotated[int, Field(ge=0)] | None = None
    max_direction_factor: Annotated[Positive, Field(ge=0.5, le=2)] | None = None
    importance_period: Period | None = None
    importance_factor: Positive | None = None
    other_beta: Beta | None = None
    reduction_factor: bool | None = None

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if sum(choice is not None for choice in (self.fragility, self.beta or self.p_design, self.ensemble)) > 1:
            raise InputError(
                "--fragility, --p-design with --beta, and --ensemble each choose the model. Give only one."
            )
        if self.slope_periods and not self.slope_periods[0] < self.slope_periods[1]:
            raise InputError("--slope-periods needs the shorter return period first, as in 475,2475.")
        return self

    def chosen(self) -> dict[str, Any]:
        """Return the risk settings that have a value."""
        return {key: value for key in RiskSettings.model_fields if (value := getattr(self, key)) is not None}


class PlaceSettings(Settings):
    """Where, and on which grid."""

    country: str | None = None
    boundary: PathText | None = None
    regions: PathText | None = None
    crs: CrsText | None = None
    resolution: Positive | None = None

    @model_validator(mode="after")
    def _one_border(self) -> Self:
        if self.country is not None and self.boundary is not None:
            raise InputError("--country and --boundary each set the border. Give only one.")
        return self


class OutputSettings(Settings):
    """What is written, and how it looks."""

    only: Annotated[tuple[Output, ...], BeforeValidator(listed), Field(min_length=1)] = get_args(Output)
    out_unit: UnitName | None = None
    lang: Lang = "en"
    title: Annotated[Line, Field(max_length=200)] | None = None
    basemap: PathText | None = None
    map_format: Annotated[tuple[MapFormat, ...], BeforeValidator(listed)] = ("png",)


class RunSettings(Settings):
    """How one run is carried out. These never change a result, and are not stored with it."""

    out: PathText | None = None
    overwrite: bool = False
    workers: Annotated[int, Field(ge=1, le=256)] | None = None
    scheduler: str | None = None


def override(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return *base* with *changes*. A change of the model replaces all keys that describe it."""
    if changes.keys() & {"fragility", "ensemble"}:
        base = {key: value for key, value in base.items() if key not in MODEL_KEYS}
    elif changes.keys() & {"p_design", "beta"}:
        base = {key: value for key, value in base.items() if key not in ("fragility", "ensemble")}
    return base | changes


class Study(RiskSettings, PlaceSettings, OutputSettings, RunSettings):
    """All settings. Lists of models and targets, importance classes and scenario tables multiply out into scenarios."""

    hazard: HazardSettings
    classes: dict[Line, Rate] | None = None
    scenario: tuple[RiskSettings, ...] | None = None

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
            axes.append([{"importance_class": name, "target": rate} for name, rate in values.pop("classes").items()])
        if not axes:
            return values
        own = values.get("scenario") or [{}]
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
        if len(self.scenario or ()) > MOST_SCENARIOS:
            raise InputError(f"The study has more than {MOST_SCENARIOS} scenarios. Split it.")
        return [RiskSettings.of(override(self.chosen(), own.chosen())) for own in self.scenario or [RiskSettings()]]

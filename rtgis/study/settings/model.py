"""The settings of a study. Flags, study files and Python keywords all build these objects, with the same names."""

import re
from itertools import product
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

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
from rtgis.files.validation import EITHER_WAY, Beta, PathText, Positive, Probability, Rate, Settings, UnitName, setting
from rtgis.fragility.catalogue import catalogue, from_values, get_fragility, to_values
from rtgis.fragility.models import Fragility
from rtgis.fragility.samplers import Sampler
from rtgis.geo.borders import BUNDLED_REGIONS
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


_MODEL = "Fragility | str | Path | Mapping[str, Any]"
_PATH = "str | Path"
_LIST = "str | Sequence[str]"


class ModelSettings(Settings):
    """The building, and how its failure rate is computed. None leaves a choice to the model or to the default."""

    panel: ClassVar[str] = "Risk"

    fragility: Model | None = setting(
        "NAME|FILE", "Fragility model; see rtgis fragility list. Default: RC-MRF-M-RTO.", accepts=_MODEL
    )
    p_design: Probability | None = setting(
        "P", "With --beta, a generic model: its failure probability at the design motion."
    )
    beta: Beta | None = setting("B", "With --p-design: the dispersion.")
    reference_period: Period | None = setting("YEARS", "Return period of today's design motion. Default: the model's.")
    method: Method | None = setting("NAME", "exact (default) or power-law.")
    slope_periods: Annotated[tuple[Period, Period], BeforeValidator(listed)] | None = setting(
        "T1,T2", "Return periods of k0, k1 and the power law. Default: 475,2475.", accepts="str | Sequence[float]"
    )
    hold_at_reference: bool | None = setting(
        EITHER_WAY, "Hold P and beta at their values for the reference motion. Default: the model's choice."
    )
    max_direction_factor: Annotated[Positive, Field(ge=0.5, le=2)] | None = setting(
        "F", "Scale all motions, as ASCE 7 does for the maximum direction."
    )
    ensemble: Sampler | None = setting("NAME", "Uncertain fragility: martins or kharazian.")
    samples: Annotated[int, Field(ge=1, le=100_000)] | None = setting("N", "Size of the ensemble. Default: 1000.")
    seed: Annotated[int, Field(ge=0)] | None = setting("S", "Seed of the ensemble. Default: 0.")

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if sum(choice is not None for choice in (self.fragility, self.beta or self.p_design, self.ensemble)) > 1:
            raise InputError(
                "--fragility, --p-design with --beta, and --ensemble each choose the model. Give only one."
            )
        if self.slope_periods and not self.slope_periods[0] < self.slope_periods[1]:
            raise InputError("--slope-periods needs the shorter return period first, as in 475,2475.")
        return self


class ExtraSettings(Settings):
    """Layers that are computed only on request."""

    panel: ClassVar[str] = "Further layers"

    importance_period: Period | None = setting("YEARS", "Add the importance factor that reaches this return period.")
    importance_factor: Positive | None = setting("GAMMA", "Add the return period that this importance factor reaches.")
    other_beta: Beta | None = setting("B", "Add the factor that moves the median capacity to this dispersion.")
    reduction_factor: bool | None = setting("", "Add median capacity over design motion.")


class RiskSettings(ExtraSettings, ModelSettings):
    """All that is set for one scenario."""

    panel: ClassVar[str] = "Risk"

    name: Line | None = setting(None, "The scenario's name, in legends and for its folder.")
    importance_class: Line | None = setting(None, "The class of building that the scenario's target is for.")
    target: Rate | None = setting(
        "RATE", "Annual failure rate, such as 5e-5 or 1%/50y. Default: the model's.", accepts="float | str"
    )
    zone_fragility: Model | None = setting(
        "NAME|FILE",
        "Model of a building without seismic design. Default: the main one if it qualifies, else RC-MRF-M-PW.",
        accepts=_MODEL,
    )
    code_threshold: Threshold | None = setting(
        "PGA",
        "475-year PGA from which today's code requires design. Default: the country's, else Eurocode's 0.04g.",
        accepts="float | str",
    )
    code_importance: Annotated[Positive, Field(ge=0.5, le=3)] | None = setting(
        "GAMMA", "Importance factor by which today's code multiplies that PGA. Default: 1."
    )

    def chosen(self) -> dict[str, Any]:
        """Return the risk settings that have a value."""
        return {key: value for key in RiskSettings.model_fields if (value := getattr(self, key)) is not None}


class AreaSettings(Settings):
    """Where, and on which grid."""

    panel: ClassVar[str] = "Place"

    country: str | None = setting("CODE", "Clip to this country, such as DE.")
    boundary: PathText | None = setting(
        "FILE", "Clip to the polygons of a vector file (FILE::LAYER chooses a layer).", accepts=_PATH
    )
    crs: CrsText | None = setting(
        "CRS", "Coordinate system of the results. Default: the input's.", accepts="str | int | CRS"
    )
    resolution: Positive | None = setting(
        "SIZE", "Cell size, in the units of that system. Default: the input's own grid."
    )

    @model_validator(mode="after")
    def _one_border(self) -> Self:
        if self.country is not None and self.boundary is not None:
            raise InputError("--country and --boundary each set the border. Give only one.")
        return self


class PlaceSettings(AreaSettings):
    """The area, and the regions that it is reported by."""

    regions: PathText | None = setting(
        "FILE", f"Regions of the tables: a vector file, or one of {', '.join(BUNDLED_REGIONS)}.", accepts=_PATH
    )


class SiteSettings(Settings):
    """Which single places are computed."""

    panel: ClassVar[str] = "Place"

    at: list[Any] | None = setting("LON,LAT", "A site by its coordinates. Repeatable.")
    place: list[str] | None = setting("NAME", "A site of the file, or a town, by its name. Repeatable.")
    sites: PathText | None = setting("FILE", "A table with lon and lat, or with a column 'name' of towns.")
    sites_crs: CrsText | None = setting("CRS", "Coordinate system of x and y in that table. Default: --input-crs.")
    country: str | None = setting("CODE", "Look for towns only in this country.")

    @field_validator("at", mode="before")
    @classmethod
    def _one_site(cls, at: Any) -> Any:
        if at is None or isinstance(at, str):
            return at and [at]
        return [tuple(at)] if len(at) == 2 and isinstance(at[0], Real) else list(at)

    @field_validator("place", mode="before")
    @classmethod
    def _one_name(cls, place: Any) -> Any:
        if place is not None and not len(place):
            raise InputError("it names no town. Give one.")
        return [place] if isinstance(place, str) else place and list(place)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if sum(choice is not None for choice in (self.at, self.place, self.sites)) > 1:
            raise InputError("--at, --place and --sites each choose the sites. Give only one.")
        return self


class StyleSettings(Settings):
    """What is written, and how it looks."""

    panel: ClassVar[str] = "Output"

    only: Annotated[tuple[Output, ...], BeforeValidator(listed), Field(min_length=1)] = setting(
        "LIST", f"Write only some of {','.join(get_args(Output))}.", default=get_args(Output), accepts=_LIST
    )
    lang: Lang = setting("LANG", "en (default), de or es.", default="en")
    title: Annotated[Line, Field(max_length=200)] | None = setting("TEXT", "Title of the maps and the report.")
    basemap: PathText | None = setting(
        "SOURCE", "A contextily provider, a tile URL or a raster to draw underneath.", accepts=_PATH
    )
    map_format: Annotated[tuple[MapFormat, ...], BeforeValidator(listed)] = setting(
        "LIST", "Formats of the maps besides PNG: pdf,svg.", default=("png",), accepts=_LIST
    )


class OutputSettings(StyleSettings):
    """The style, and the unit, which is fixed once the layers are computed."""

    out_unit: UnitName | None = setting("UNIT", "Unit of the resulting motions. Default: m/s2.")


class WorkerSettings(Settings):
    """Who does the work. This never changes a result, and is not stored with it."""

    panel: ClassVar[str] = "Large runs"

    workers: Annotated[int, Field(ge=1, le=256)] | None = setting("N", "Threads. Default: one per core, up to 8.")
    scheduler: str | None = setting("ADDRESS", "Run the tiles on this Dask cluster.")


class FolderSettings(Settings):
    """Where the results go. This is not stored with them."""

    panel: ClassVar[str] = "Output"

    out: PathText | None = setting("DIR", "Folder for the results.", accepts=_PATH)
    overwrite: bool = setting("", "Replace earlier results. Other files are never touched.", default=False)


def override(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Return *base* with *changes*. A change of the model replaces all keys that describe it."""
    if changes.keys() & {"fragility", "ensemble"}:
        base = {key: value for key, value in base.items() if key not in MODEL_KEYS}
    elif changes.keys() & {"p_design", "beta"}:
        base = {key: value for key, value in base.items() if key not in ("fragility", "ensemble")}
    return base | changes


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

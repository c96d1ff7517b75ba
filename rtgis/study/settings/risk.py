"""The settings of one scenario: the building, the target and the method."""

import re
from typing import Annotated, Any, ClassVar, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    model_validator,
)

from rtgis.core.units import parse_quantity
from rtgis.errors import InputError
from rtgis.files.validation import EITHER_WAY, Beta, Positive, Probability, Rate, Settings, setting
from rtgis.fragility.catalogue import catalogue, from_values, get_fragility, to_values
from rtgis.fragility.models import Fragility
from rtgis.fragility.samplers import Sampler
from rtgis.risk.solver import Method, Tail, check_tail
from rtgis.study.settings.kinds import Line, listed
from rtgis.study.settings.soil import TAIL_HELP, SoilSettings


def _model(value: Any) -> Fragility:
    if isinstance(value, Fragility):
        return value
    return from_values(value) if isinstance(value, dict) else get_fragility(str(value))


def _threshold(value: Any) -> float:
    threshold = parse_quantity(str(value), "m/s2")
    if 0 < threshold < 0.15 and not re.search(r"[^\d.,e+-]", str(value).strip()):
        raise InputError(f"{value} is small for m/s². Add the unit: {value}g or {value}m/s2.")
    return threshold


def _with_unit(threshold: float) -> str:
    return f"{threshold!r}m/s2"


Model = Annotated[
    Fragility,
    PlainValidator(_model),
    PlainSerializer(lambda model: model.name if catalogue().get(model.name) == model else to_values(model)),
]
Threshold = Annotated[Positive, BeforeValidator(_threshold), PlainSerializer(_with_unit)]
Period = Annotated[Positive, Field(ge=1)]
_MODEL = "Fragility | str | Path | Mapping[str, Any]"


class ModelSettings(SoilSettings):
    """The building on its soil, and how its failure rate is computed. None leaves a choice to model or default."""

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
    tail: Tail | None = setting("NAME", TAIL_HELP)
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
        check_tail(self.tail, self.method)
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
        "475-year PGA on rock from which design is required today. Default: the country's rule, else 0.04g.",
        accepts="float | str",
    )
    code_importance: Annotated[Positive, Field(ge=0.5, le=3)] | None = setting(
        "GAMMA", "Importance factor by which today's code multiplies that PGA; Spain's has none. Default: 1."
    )

    def chosen(self) -> dict[str, Any]:
        """Return the risk settings that have a value, in a form that means the same when it is validated again."""
        values = {key: value for key in RiskSettings.model_fields if (value := getattr(self, key)) is not None}
        if self.code_threshold is not None:
            values["code_threshold"] = _with_unit(self.code_threshold)
        return values

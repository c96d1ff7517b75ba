"""Fitting a typology to buildings that were designed for different motions (Clemett et al. 2023, §2.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.validation import Beta, Imt, NonNegative, Positive, Rate, Settings, UnitName, setting
from rtgis.fragility.likelihood import CONFIDENCE
from rtgis.fragility.models import Typology
from rtgis.text import Note

COEFFICIENTS = ("m", "c", "floor", "m_beta", "c_beta", "beta_model")
_COLLAPSE_TARGET = 5e-5


def _pairs(value: Any) -> Any:
    return dict(item.partition("=")[::2] for item in value) if isinstance(value, list | tuple) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class TypologySettings(Settings):
    """The keywords of `fit_typology`. Motions here are in m/s², whatever the table's unit."""

    panel: ClassVar[str] = "Model"

    unit: UnitName | None = setting("UNIT", "Unit of the table's motions, if its headers lack it.", panel="Rows")
    imt: Imt | None = setting("NAME", "Intensity measure of the capacities, if the header lacks it.", panel="Rows")
    where: Annotated[list[str], BeforeValidator(_as_list)] = setting(
        "CONDITION",
        "Keep some rows: Author~Martins, Typology=MRF|W, Floors<=5. Repeatable.",
        default=[],
        accepts="str | Sequence[str]",
        panel="Rows",
    )
    column: Annotated[dict[str, str], BeforeValidator(_pairs)] = setting(
        "ROLE=NAME",
        "The column of design, median, beta, period or ground. Repeatable.",
        default={},
        accepts="Mapping[str, str] | Sequence[str]",
        panel="Rows",
    )
    spectrum_type: int | None = setting(
        "1|2", "Convert Sa(T1) to PGA by this type of Eurocode 8 spectrum.", panel="Rows"
    )
    ground: str | None = setting("A..E", "Ground type for that conversion. Default: the table's.", panel="Rows")
    grade: str | None = setting(
        "NAME", "For fragility files: the damage grade that is failure. Default: the last.", panel="Rows"
    )
    through_origin: bool = setting("", "Fit the median through the origin.", default=False)
    plateau_below: Positive | None = setting(
        "A", "Add a floor: the mean capacity of buildings designed for less than A m/s2."
    )
    slope_from: NonNegative = setting("A", "Leave buildings designed for less than A m/s2 out of the line.", default=0)
    constant_beta: bool = setting("", "Fit one dispersion for all design motions.", default=False)
    beta: Beta | None = setting("B", "Use this dispersion instead of fitting one.")
    name: str = setting("TEXT", "Name of the model. Default: the name of --out.", default="fitted")
    limit_state: str | None = setting("NAME", "What failure means. Default: --grade, else collapse.")
    target: Rate | None = setting(
        "RATE", "The model's default target. Default: 5e-5 for collapse.", accepts="float | str"
    )
    bootstrap: Annotated[int, Field(ge=100, le=100_000)] = setting(
        "N", "Resamples for the intervals. Default: 2000.", default=2000
    )
    seed: Annotated[int, Field(ge=0)] = setting("S", "Seed of the resampling. Default: 0.", default=0)


@dataclass(frozen=True, eq=False)
class Buildings:
    """Each building's design motion, median capacity (both in SI) and dispersion, which may be NaN."""

    design: Floats
    median: Floats
    beta: Floats
    imt: str
    files: Sequence[str | Path]
    notes: Sequence[Note] = ()


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted *model*, which `risk_map` takes, and the 95 % bootstrap *intervals* of its coefficients."""

    model: Typology
    intervals: dict[str, tuple[float, float]]
    buildings: Buildings
    resampled: Floats


def _line(x: Floats, y: Floats) -> tuple[float, float]:
    if len(x) < 2 or np.ptp(x) == 0:
        return np.nan, np.nan
    slope = float(np.sum((x - x.mean()) * y) / np.sum((x - x.mean()) ** 2))
    return slope, float(y.mean() - slope * x.mean())


def _median_line(a: Floats, theta: Floats, settings: TypologySettings) -> tuple[float, float, float]:
    """Return m, c and the floor of θ(a)."""
    on_slope = a >= settings.slope_from
    x, y = a[on_slope], theta[on_slope]
    if settings.through_origin:
        m = float(x @ y / (x @ x)) if x.any() else np.nan
        c = 0.0
    else:
        m, c = _line(x, y)
    if settings.plateau_below is None:
        return m, c, 0.0
    low = theta[a < settings.plateau_below]
    return m, c, float(low.mean()) if len(low) else np.nan


def _dispersion_line(a: Floats, beta: Floats, settings: TypologySettings) -> tuple[float, float, float]:
    """Return the slope and the intercept of β(a), and the scatter about that line."""
    if settings.beta:
        return 0.0, settings.beta, 0.0
    x, y = a[~np.isnan(beta)], beta[~np.isnan(beta)]
    if len(y) < 2:
        return np.nan, np.nan, np.nan
    slope, intercept = (0.0, float(y.mean())) if settings.constant_beta else _line(x, y)
    return slope, intercept, float(np.std(y - slope * x - intercept, ddof=1))


def _coefficients(rows: Floats, settings: TypologySettings) -> tuple[float, ...]:
    """Return the `COEFFICIENTS` of the rows design, median and beta; NaN where those do not determine one."""
    a, theta, beta = rows
    return *_median_line(a, theta, settings), *_dispersion_line(a, beta, settings)


def _check(found: dict[str, float], count: int, settings: TypologySettings) -> None:
    if count < 3:
        raise InputError(f"A fit needs 3 buildings, and has {count}. Add some, or loosen --where.")
    if np.isnan(found["m"]):
        raise InputError(
            "The buildings share one design motion, so θ(a) has no slope. Add others, or pass --through-origin."
        )
    if found["m"] <= 0:
        raise InputError(
            f"The median capacity does not grow with the design motion (slope {found['m']:.3g}). Check the columns."
        )
    if np.isnan(found["floor"]):
        raise InputError(f"No building was designed for less than --plateau-below {settings.plateau_below}. Raise it.")
    if np.isnan(found["beta_model"]):
        raise InputError(
            "Too few buildings give a dispersion to fit β(a). Pass --constant-beta, or a value with --beta."
        )
    if found["c_beta"] <= 0:
        raise InputError("The fitted dispersion is not positive at a = 0. Pass --constant-beta.")


def _bootstrap(rows: Floats, settings: TypologySettings) -> Floats:
    """Return the coefficients of each resample of the buildings that determines them all."""
    random = np.random.default_rng(settings.seed)
    count = rows.shape[1]
    draws = (rows[:, random.integers(count, size=count)] for _ in range(settings.bootstrap))
    resampled = np.array([_coefficients(draw, settings) for draw in draws])
    return np.asarray(resampled[~np.isnan(resampled).any(axis=1)])


def _about(buildings: Buildings, settings: TypologySettings) -> dict[str, Any]:
    """Return all that the model holds beside its coefficients."""
    state = settings.limit_state or ("collapse" if settings.grade in (None, "destruction") else settings.grade)
    files = ", ".join(Path(file).name for file in buildings.files)
    return {
        "name": settings.name,
        "source": f"Fitted to {len(buildings.design)} buildings in {files}",
        "imt": buildings.imt,
        "limit_state": state,
        "target": settings.target or (_COLLAPSE_TARGET if state == "collapse" else None),
        "max_design": float(buildings.design.max()),
    }


def fit(buildings: Buildings, settings: TypologySettings) -> Regression:
    """Fit θ(a) and β(a) by least squares, and bootstrap the coefficients over the buildings."""
    rows = np.array([buildings.design, buildings.median, buildings.beta])
    found = dict(zip(COEFFICIENTS, _coefficients(rows, settings), strict=True))
    _check(found, len(buildings.design), settings)
    resampled = _bootstrap(rows, settings)
    low, high = np.percentile(resampled, [50 - CONFIDENCE / 2, 50 + CONFIDENCE / 2], axis=0).tolist()
    spans = dict(zip(COEFFICIENTS, zip(low, high, strict=True), strict=True))
    return Regression(Typology.of(found | _about(buildings, settings)), spans, buildings, resampled)

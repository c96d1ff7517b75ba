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

COEFFICIENTS = ("m", "c", "floor", "m_beta", "c_beta", "beta_model")
_COLLAPSE_TARGET = 5e-5


def _pairs(value: Any) -> Any:
    return dict(item.partition("=")[::2] for item in value) if isinstance(value, list | tuple) else value


def _one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class TypologySettings(Settings):
    """The keywords of `fit_typology`. Motions here are in m/s², whatever the table's unit."""

    panel: ClassVar[str] = "Model"

    unit: UnitName | None = setting("UNIT", "Unit of the table's motions, if its headers lack it.", panel="Rows")
    imt: Imt | None = setting("NAME", "Intensity measure of the capacities, if the header lacks it.", panel="Rows")
    where: Annotated[list[str], BeforeValidator(_one_or_more)] = setting(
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


def _coefficients(a: Floats, theta: Floats, beta: Floats, settings: TypologySettings) -> list[float]:
    """Return the `COEFFICIENTS`; NaN where the rows do not determine one."""
    x, y = a[a >= settings.slope_from], theta[a >= settings.slope_from]
    m, c = (float(x @ y / (x @ x)) if x.any() else np.nan, 0.0) if settings.through_origin else _line(x, y)
    low = theta[a < (settings.plateau_below or 0)]
    floor = 0.0 if settings.plateau_below is None else low.mean() if len(low) else np.nan
    if settings.beta:
        return [m, c, floor, 0.0, settings.beta, 0.0]
    x, y = a[~np.isnan(beta)], beta[~np.isnan(beta)]
    m_beta, c_beta = (0.0, y.mean() if len(y) else np.nan) if settings.constant_beta else _line(x, y)
    scatter = np.std(y - m_beta * x - c_beta, ddof=1) if len(y) > 1 else np.nan
    return [m, c, floor, m_beta, c_beta, float(scatter)]


def fit(buildings: Buildings, settings: TypologySettings) -> Regression:
    """Fit θ(a) and β(a) by least squares, and bootstrap the coefficients over the buildings."""
    rows = np.array([buildings.design, buildings.median, buildings.beta])
    found = dict(zip(COEFFICIENTS, map(float, _coefficients(rows[0], rows[1], rows[2], settings)), strict=True))
    for wrong, message in (
        (
            rows.shape[1] < 3,
            f"Only {rows.shape[1]} building(s) are left, and a fit needs 3. Add some, or loosen --where.",
        ),
        (
            np.isnan(found["m"]),
            "The buildings share one design motion, so θ(a) has no slope. Add others, or pass --through-origin.",
        ),
        (
            found["m"] <= 0,
            f"The median capacity does not grow with the design motion (slope {found['m']:.3g}). Check the columns.",
        ),
        (
            np.isnan(found["floor"]),
            f"No building was designed for less than --plateau-below {settings.plateau_below}. Raise it.",
        ),
        (
            np.isnan(found["beta_model"]),
            "Too few buildings give a dispersion to fit β(a). Pass --constant-beta, or a value with --beta.",
        ),
        (found["c_beta"] <= 0, "The fitted dispersion is not positive at a = 0. Pass --constant-beta."),
    ):
        if wrong:
            raise InputError(message)
    picks = np.random.default_rng(settings.seed)
    draws = (rows[:, picks.integers(rows.shape[1], size=rows.shape[1])] for _ in range(settings.bootstrap))
    resampled = np.array([_coefficients(a, theta, beta, settings) for a, theta, beta in draws])
    resampled = resampled[~np.isnan(resampled).any(axis=1)]
    low, high = np.percentile(resampled, [50 - CONFIDENCE / 2, 50 + CONFIDENCE / 2], axis=0).tolist()
    state = settings.limit_state or {None: "collapse", "destruction": "collapse"}.get(settings.grade, settings.grade)
    about = {
        "name": settings.name,
        "source": f"Fitted to {rows.shape[1]} buildings in {', '.join(Path(file).name for file in buildings.files)}",
        "imt": buildings.imt,
        "limit_state": state,
        "target": settings.target or (_COLLAPSE_TARGET if state == "collapse" else None),
        "max_design": float(rows[0].max()),
    }
    return Regression(
        Typology.of(found | about),
        dict(zip(COEFFICIENTS, zip(low, high, strict=True), strict=True)),
        buildings,
        resampled,
    )

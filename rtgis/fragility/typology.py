"""Fitting a typology to buildings that were designed for different motions (Clemett et al. 2023, §2.5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.validation import Beta, Imt, NonNegative, Positive, Rate, Settings, UnitName
from rtgis.fragility.likelihood import CONFIDENCE
from rtgis.fragility.models import Typology

COEFFICIENTS = ("m", "c", "floor", "m_beta", "c_beta", "beta_model")
_COLLAPSE_TARGET = 5e-5


def _pairs(value: Any) -> Any:
    return dict(item.partition("=")[::2] for item in value) if isinstance(value, list | tuple) else value


class TypologySettings(Settings):
    """The keywords of `fit_typology`. Motions here are in m/s², whatever the table's unit."""

    unit: UnitName | None = None
    imt: Imt | None = None
    where: Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)] = ()
    column: Annotated[dict[str, str], BeforeValidator(_pairs)] = Field(default_factory=dict)
    spectrum_type: int | None = None
    ground: str | None = None
    grade: str | None = None
    through_origin: bool = False
    plateau_below: Positive | None = None
    slope_from: NonNegative = 0
    constant_beta: bool = False
    beta: Beta | None = None
    name: str = "fitted"
    limit_state: str | None = None
    target: Rate | None = None
    bootstrap: Annotated[int, Field(ge=100, le=100_000)] = 2000
    seed: Annotated[int, Field(ge=0)] = 0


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

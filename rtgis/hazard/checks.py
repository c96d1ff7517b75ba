"""Signs that a dataset is not what it is said to be."""

from typing import Any

import numpy as np

from rtgis.curves import INVALID, NO_DATA
from rtgis.errors import InputError
from rtgis.hazard.fields.points import ScatteredField
from rtgis.hazard.model import Hazard
from rtgis.numerics import Floats
from rtgis.text import Note
from rtgis.units import G

# The largest 475-year value of a map lies between these, in m/s². For a few sites, or for Sa, the range is wider.
_PLAUSIBLE_PGA = (0.3, 1.2 * G)
_PLAUSIBLE_ANY = (0.02, 4 * G)
_ROUNDING_AT_MOST = 0.1


def _last_digit(values: Floats) -> Floats:
    """Return one unit of the last digit that a table prints, whether it counts decimals or significant digits."""
    known = values[np.isfinite(values) & (values > 0)][:20_000]
    with np.errstate(all="ignore"):
        size, known_size = (10 ** np.floor(np.log10(a)) for a in (values, known))

        def step(numbers: Floats) -> float:
            exact = (d for d in range(2, 9) if np.allclose(numbers.round(d), numbers, rtol=1e-12, atol=0))
            return float(10.0 ** -next(exact, 99))

        return np.asarray(np.fmax(step(known), step(known / known_size) * size))


def level_rounding(values: Floats, holds_rates: bool) -> Floats:
    """Flatten the places where a table's curves rise by no more than its last digit. Larger rises stay invalid."""
    bound = (np.fmin if holds_rates else np.fmax).accumulate(values, axis=1)
    rise = np.abs(values - bound)
    if not np.any(rise > 0):
        return values
    allowed = np.minimum(1.001 * _last_digit(np.fmax(values, bound)), _ROUNDING_AT_MOST * np.fmax(values, bound))
    return np.where(rise <= allowed, bound, values)


def review(hazard: Hazard) -> list[Note]:
    """Return warnings about the values of *hazard*, or refuse it if nearly none make a curve."""
    values = hazard.values.sample()
    empty = np.isnan(values)
    period = 475.0 if len(hazard.axis) > 1 else hazard.return_periods[0]
    (levels,), status = hazard.own_curves(values).levels_at([period])
    notes, known = [], int(np.sum(~empty.all(axis=1)))
    invalid = int(np.sum(status == INVALID))
    if hazard.sites and not known:
        raise InputError(f"{hazard.name} has no values in the chosen columns. Check them with `rtgis inspect`.")
    if invalid > 20 and invalid == np.sum(status != NO_DATA):
        raise InputError(
            f"No curve in {hazard.name} is valid: motions have to rise with the return period, and rates or "
            "probabilities (0 to 1) to fall with the level. Check the return periods, --column and --values."
        )
    if hazard.sites and (partial := int(np.sum(empty.any(axis=1))) - (len(values) - known)):
        notes.append(Note("partial_curves", count=partial))
    if hazard.unit.si == "m/s2" and np.any(levels > 0):
        largest = float(np.nanmax(levels))
        low, high = _PLAUSIBLE_PGA if hazard.imt == "PGA" and known >= 50 else _PLAUSIBLE_ANY
        if not low <= largest <= high:
            notes.append(Note("implausible", period=period, value=largest, in_g=largest / G, unit=hazard.unit.name))
    return notes


def describe(hazard: Hazard) -> dict[str, Any]:
    """Return what was read, for `rtgis inspect`. A large raster's counts are those of a sample of its cells."""
    values, sites = hazard.values.sample(), hazard.sites
    values = values[~np.isnan(values).all(axis=1)]
    period = 475.0 if len(hazard.axis) > 1 else hazard.return_periods[0]
    (levels,), status = hazard.own_curves(values).levels_at([period])
    facts: dict[str, Any] = {"sites": len(sites) if sites else None}
    try:
        grid = hazard.values.own_grid()
        kind = "interpolated to " if isinstance(hazard.values, ScatteredField) else ""
        facts |= {"grid": f"{kind}{grid}", "extent_in_degrees": list(grid.footprint().bounds)}
    except InputError as error:
        facts["grid"] = f"none. {error}"
    return facts | {
        "intensity_measure": hazard.imt or "not stated, so only generic models apply; --imt states it",
        "statistic": hazard.statistic,
        "unit": hazard.unit.name,
        "return_periods": list(hazard.return_periods),
        "levels": [] if hazard.return_periods else list(hazard.axis / hazard.unit.factor),
        f"range_at_{period:.0f}_years": [
            float(pick.reduce(levels, initial=np.nan)) / hazard.unit.factor for pick in (np.fmin, np.fmax)
        ],
        "curves_checked": len(values),
        f"below_the_floor_at_{period:.0f}_years": int(
            np.sum(np.isnan(levels) & (status != INVALID) & (status != NO_DATA))
        ),
        "invalid": int(np.sum(status == INVALID)),
    }

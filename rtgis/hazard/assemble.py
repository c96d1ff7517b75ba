"""From the chosen series to a field of values in SI."""

from functools import partial
from itertools import groupby

import numpy as np

from rtgis.core.curves import NOISE
from rtgis.core.numerics import Floats
from rtgis.core.units import UNITS
from rtgis.geo.longitudes import jumps_over_180
from rtgis.geo.places import Points
from rtgis.hazard.fields.base import Conversion, Field, StackedField
from rtgis.hazard.fields.raster import Band, RasterField
from rtgis.hazard.fields.sites import site_field
from rtgis.hazard.fields.zones import ZoneField
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.select.choice import si_level
from rtgis.hazard.series import Series, Zones
from rtgis.text import Note

_MAX_ROUNDING = 0.1
_JOINT_RISE, _JOINT_WIDTH = 0.05, 0.1  # The largest rise of the rate at a joint, and the largest step of the level.


def _last_digit(values: Floats) -> Floats:
    """Return one unit of the last digit that a table prints, whether it counts decimals or significant digits."""
    known = values[np.isfinite(values) & (values > 0)][:20_000]
    with np.errstate(all="ignore"):
        size, known_size = (10 ** np.floor(np.log10(a)) for a in (values, known))

        def step(numbers: Floats) -> float:
            exact = (d for d in range(2, 9) if np.allclose(numbers.round(d), numbers, rtol=1e-12, atol=0))
            return float(10.0 ** -next(exact, 99))

        return np.asarray(np.fmax(step(known), step(known / known_size) * size))


def _level_rounding(values: Floats, holds_rates: bool) -> Floats:
    """Flatten the places where a table's curves rise by no more than its last digit. Larger rises stay invalid."""
    bound = (np.fmin if holds_rates else np.fmax).accumulate(values, axis=1)
    rise = np.abs(values - bound)
    if not np.any(rise > 0):
        return values
    allowed = np.minimum(1.001 * _last_digit(np.fmax(values, bound)), _MAX_ROUNDING * np.fmax(values, bound))
    return np.where(rise <= allowed, bound, values)


def _level_joints(series: list[Series], rates: Floats, notes: list[Note]) -> Floats:
    """Flatten small rises between close levels, where a curve was fitted in pieces. The larger rate stands."""
    levels = np.array([si_level(member) for member in series])
    is_close = levels[1:] <= levels[:-1] * (1 + _JOINT_WIDTH)
    if not is_close.any():
        return rates
    rises = rates[:, 1:] > rates[:, :-1] * (1 + NOISE)
    bound = np.fmax.accumulate(rates[:, ::-1], axis=1)[:, ::-1]
    is_worse = np.any(rises & ~is_close, axis=1) | np.any(bound > rates * (1 + _JOINT_RISE), axis=1)
    mended = rises.any(axis=1) & ~is_worse
    if not mended.any():
        return rates
    first = series[np.argmax(rises[np.argmax(mended)]) + 1]
    where = {"file": first.file, "level": f"{first.metadata.level:g}", "unit": UNITS[first.metadata.unit or ""].label}
    notes.append(Note("joint_levelled", percent=100 * _JOINT_RISE, **where))
    return np.where(mended[:, None] & ~np.isnan(rates), bound, rates)


def _conversion(metadata: SeriesMetadata) -> Conversion:
    if metadata.level is None:
        return Conversion(UNITS[metadata.unit or ""].factor)
    return Conversion(0.01 if metadata.percent else 1.0, metadata.years if metadata.values == "probability" else None)


def _converted(series: list[Series], holds_rates: bool, notes: list[Note], raw: Floats) -> Floats:
    conversions = [_conversion(member.metadata) for member in series]
    raw = _level_rounding(raw, holds_rates) if len(set(conversions)) == 1 else raw
    values = np.column_stack([convert(column) for convert, column in zip(conversions, raw.T, strict=True)])
    return _level_joints(series, values, notes) if holds_rates else values


def _carrier(series: Series) -> object:
    """Return what series have to share to make one field. The points of all files are matched by their places."""
    if isinstance(series.where, Band):
        return series.where.file
    return id(series.where) if isinstance(series.where, Zones) else None


def _part(name: str, series: list[Series], holds_rates: bool, notes: list[Note]) -> Field:
    where = series[0].where
    convert = partial(_converted, series, holds_rates, notes)
    if isinstance(where, Band):
        conversions = [_conversion(member.metadata) for member in series]
        return RasterField(
            [member.where for member in series if isinstance(member.where, Band)], conversions, holds_rates
        )
    if isinstance(where, Zones):
        values = convert(np.column_stack([member.load() for member in series]))
        if where.crs.is_geographic and jumps_over_180(where.geometries).any():
            notes.append(Note("shapes_jump", file=series[0].file))
        return ZoneField(where.geometries, where.crs, values, holds_rates, where.names)
    parts = [(member.where, member.load()) for member in series if isinstance(member.where, Points)]
    return site_field(name, parts, convert, holds_rates)


def field_of(name: str, series: list[Series], notes: list[Note]) -> Field:
    """Return the values of the *series* of one curve. What had to be mended goes into *notes*."""
    holds_rates = series[0].metadata.level is not None
    parts = [_part(name, list(members), holds_rates, notes) for _, members in groupby(series, _carrier)]
    return parts[0] if len(parts) == 1 else StackedField(parts)

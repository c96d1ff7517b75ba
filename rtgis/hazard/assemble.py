"""From the chosen series to a field of values in SI."""

from functools import partial
from itertools import groupby

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import UNITS
from rtgis.geo.places import Points
from rtgis.hazard.fields.base import Conversion, Field, StackedField
from rtgis.hazard.fields.raster import Band, RasterField
from rtgis.hazard.fields.sites import site_field
from rtgis.hazard.fields.zones import ZoneField
from rtgis.hazard.labels import Meaning
from rtgis.hazard.source import Series, Zones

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


def _level_rounding(values: Floats, holds_rates: bool) -> Floats:
    """Flatten the places where a table's curves rise by no more than its last digit. Larger rises stay invalid."""
    bound = (np.fmin if holds_rates else np.fmax).accumulate(values, axis=1)
    rise = np.abs(values - bound)
    if not np.any(rise > 0):
        return values
    allowed = np.minimum(1.001 * _last_digit(np.fmax(values, bound)), _ROUNDING_AT_MOST * np.fmax(values, bound))
    return np.where(rise <= allowed, bound, values)


def _conversion(meaning: Meaning) -> Conversion:
    if meaning.level is None:
        return Conversion(UNITS[meaning.unit or ""].factor)
    return Conversion(0.01 if meaning.percent else 1.0, meaning.years if meaning.values == "probability" else None)


def _converted(conversions: list[Conversion], holds_rates: bool, raw: Floats) -> Floats:
    raw = _level_rounding(raw, holds_rates) if len(set(conversions)) == 1 else raw
    return np.column_stack([convert(column) for convert, column in zip(conversions, raw.T, strict=True)])


def _carrier(one: Series) -> object:
    """Return what series have to share to make one field. The points of all files are matched by their places."""
    if isinstance(one.where, Band):
        return one.where.file
    return id(one.where) if isinstance(one.where, Zones) else None


def _part(name: str, series: list[Series], holds_rates: bool) -> Field:
    where, conversions = series[0].where, [_conversion(one.meaning) for one in series]
    convert = partial(_converted, conversions, holds_rates)
    if isinstance(where, Band):
        return RasterField([one.where for one in series if isinstance(one.where, Band)], conversions, holds_rates)
    if isinstance(where, Zones):
        values = convert(np.column_stack([one.load() for one in series]))
        return ZoneField(where.geometries, where.crs, values, holds_rates, where.names)
    parts = [(one.where, one.load()) for one in series if isinstance(one.where, Points)]
    return site_field(name, parts, convert, holds_rates)


def field_of(name: str, series: list[Series]) -> Field:
    """Return the values of the *series* of one curve."""
    holds_rates = series[0].meaning.level is not None
    parts = [_part(name, list(members), holds_rates) for _, members in groupby(series, _carrier)]
    return parts[0] if len(parts) == 1 else StackedField(parts)

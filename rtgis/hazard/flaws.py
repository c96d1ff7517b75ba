"""Where along an invalid curve its flaw lies, so that the user can find it in the file."""

import numpy as np

from rtgis.core.curves import INVALID, NOISE
from rtgis.core.numerics import Floats
from rtgis.geo.crs import WGS84, transform
from rtgis.geo.places import Points
from rtgis.hazard.curveset import CurveSet
from rtgis.text import Note

_MAX_NAMED = 3


def _flaw(values: Floats, holds_rates: bool) -> tuple[str, int]:
    """Return the key of the text for an invalid curve, and the position of the first value that makes it so."""
    if np.any(values < 0):  # A probability above 1 has become a negative rate.
        return "flaw_impossible", int(np.argmax(values < 0))
    if holds_rates:
        key = "flaw_rate_rises"
        turns = values > np.fmin.accumulate(values) * (1 + NOISE)
    else:
        key = "flaw_motion_falls"
        turns = values < np.fmax.accumulate(values) * (1 - NOISE)
    if turns.any():
        return key, int(np.argmax(turns))
    return "flaw_flat", int(np.argmax(~np.isnan(values)))


def _point(hazard: CurveSet, position: int) -> Note:
    if hazard.values.holds_rates:
        return Note("flaw_level", level=hazard.axis[position] / hazard.unit.factor, unit=hazard.unit.label)
    return Note("flaw_period", period=hazard.return_periods[position])


def _place(hazard: CurveSet, points: Points | None, row: int) -> str:
    if points is None:
        return hazard.name
    if points.names and points.names[row]:
        return points.names[row]
    if np.isnan(points.x[row]):
        return hazard.name
    lon, lat = transform(points.x[[row]], points.y[[row]], points.crs, WGS84)
    return f"{lon[0]:.3f}°, {lat[0]:.3f}°"


def flaw_notes(hazard: CurveSet, values: Floats, points: Points | None) -> list[Note]:
    """Say where the first few invalid curves among the field's *values* go wrong. They lie at *points*, if known."""
    _, status = hazard.own_curves(values).levels_at([475.0])
    notes = []
    kind = ", ".join(filter(None, (hazard.imt, hazard.statistic)))
    for row in np.flatnonzero(status == INVALID)[:_MAX_NAMED].tolist():
        key, position = _flaw(values[row], hazard.values.holds_rates)
        place = _place(hazard, points, row) + (f" ({kind})" if kind else "")
        notes.append(Note(key, place=place, point=_point(hazard, position)))
    return notes

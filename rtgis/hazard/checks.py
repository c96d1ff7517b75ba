"""Signs in the numbers themselves that a dataset is not what its labels say."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from rtgis.core.curves import INVALID, NO_DATA
from rtgis.core.numerics import Floats
from rtgis.core.units import UNITS, G
from rtgis.errors import InputError, shortlist
from rtgis.hazard.curveset import CurveSet, count_partial
from rtgis.hazard.fields.sites import SharedPoints
from rtgis.hazard.flaws import flaw_notes
from rtgis.text import Note

# The largest 475-year value lies between these, in SI. That of a PGA map of many sites is at least the third.
_PLAUSIBLE = {"PGA": (0.02, 1.2 * G), "m/s2": (0.02, 4 * G), "m/s": (0.001, 3.0), "m": (1e-5, 3.0)}
_MIN_OF_A_MAP = 0.3
_JUMP = 6  # The smallest slip of a unit is a factor of 9.8. Real curves gain this much only over a long step,
_FLATTEST = 0.65  # since their k1 is above this.
_RARE = 1 / 100  # Curves that all end at more frequent motions than this are no design hazard.


def _scale_jumps(hazard: CurveSet, values: Floats) -> Iterator[Note]:
    """Yield the return periods whose motions are far too large or too small beside the previous one's."""
    for (i, shorter), (j, longer) in pairwise(enumerate(hazard.return_periods)):
        both = (values[:, i] > 0) & (values[:, j] > 0)
        ratio = float(np.median(values[both, j] / values[both, i])) if both.any() else 1.0
        too_flat = ratio > _JUMP and math.log(longer / shorter) / math.log(ratio) < _FLATTEST
        if too_flat or ratio < 0.5:
            yield Note("scale_jump", longer=longer, shorter=shorter, ratio=ratio)


def _caps(hazard: CurveSet, values: Floats) -> Iterator[Note]:
    """Yield the return periods whose largest value is far more common than the next ones, as where a map is cut off."""
    for period, column in zip(hazard.return_periods, values.T, strict=False):
        distinct, counts = np.unique(column[column > 0], return_counts=True)
        if len(distinct) < 4 or counts[-1] < 3 or counts[-1] <= 2 * counts[-6:-1].max():
            continue
        at_top = values[column == distinct[-1]]
        one_zone = values.shape[1] > 1 and len(np.unique(at_top, axis=0)) == 1 and np.ptp(at_top[0]) > 0
        if not one_zone:
            value = float(distinct[-1]) / hazard.unit.factor
            yield Note("capped", count=int(counts[-1]), value=value, unit=hazard.unit.label, period=period)


def _magnitude(hazard: CurveSet, levels: Floats, period: float, sites: int) -> Iterator[Note]:
    """Yield a warning if the largest motion does not fit the unit that it was read in."""
    if not np.any(levels > 0):
        return
    largest = float(np.nanmax(levels))
    si = hazard.unit.si
    low, high = _PLAUSIBLE["PGA" if hazard.imt == "PGA" else si]
    if hazard.imt == "PGA" and sites >= 50:
        low = _MIN_OF_A_MAP
    elif hazard.imt and hazard.imt != "PGA" and si == "m/s2":
        low /= 10  # Long periods have small accelerations.
    growth = math.sqrt(period / 475)
    if not low * min(growth, 1) <= largest <= high * max(growth, 1):
        shown = f"{largest:.3g} {UNITS[si].label}" + (f" ({largest / G:.3g} g)" if si == "m/s2" else "")
        yield Note("implausible", period=period, value=shown, unit=hazard.unit.name)


def _frequent_only(hazard: CurveSet, values: Floats) -> Iterator[Note]:
    if hazard.values.holds_rates and np.any(values > 0) and np.nanmin(values) > _RARE:
        yield Note("frequent_only", period=1 / float(np.nanmin(values)))


def review(hazard: CurveSet) -> list[Note]:
    """Return warnings about the values of *hazard*, or refuse it if nearly none make a curve."""
    values = hazard.values.sample()
    known = int(np.sum(~np.isnan(values).all(axis=1)))
    if hazard.sites and not known:
        raise InputError(f"{hazard.name} has no values in the chosen columns. Check them with `rtgis inspect`.")
    period = 475.0 if len(hazard.axis) > 1 else hazard.return_periods[0]
    (levels,), status = hazard.own_curves(values).levels_at([period])
    notes = list(_scale_jumps(hazard, values))
    invalid = int(np.sum(status == INVALID))
    if invalid and not notes:  # A jump of the scale says where already.
        notes += flaw_notes(hazard, values, hazard.sites)
    if invalid > 20 and invalid == np.sum(status != NO_DATA):
        raise InputError(
            f"No curve in {hazard.name} is valid: motions have to rise with the return period, and rates or "
            "probabilities (0 to 1) to fall with the level. Check the return periods, --column and --values. "
            + " ".join(map(str, notes))
        )
    if hazard.sites and (partial := count_partial(values)):
        notes.append(Note("partial_curves", count=partial))
    if isinstance(hazard.values, SharedPoints) and hazard.values.in_conflict:
        notes.append(Note("shared_points", names=shortlist(hazard.values.in_conflict)))
    extent = list(_frequent_only(hazard, values)) or _magnitude(hazard, levels, period, known)
    return [*notes, *_caps(hazard, values), *extent]

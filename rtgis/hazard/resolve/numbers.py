"""Bare numbers in labels: return periods, levels, or rates and probabilities. The cells tell which.

Motions rise with the return period. Rates fall with the level, and motions with the rate, but rates fall faster than
levels rise, since hazard curves are steeper than k1 = 1 over their whole length.
"""

import math

import numpy as np

from rtgis.hazard.resolve.needs import Needs, columns_of, quoted
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series
from rtgis.text import Note

_SHORTEST_PERIOD = 30  # Unmarked numbers that all lie below this count something else, such as a code's hazard levels.
_STEEP = 0.9  # Cells that change at least this fast against their labels, in logarithms, are rates.
_MANY = 10  # OpenQuake's maps have fewer probabilities than this.
Bare = dict[float, Series]


def _steepness(bare: Bare) -> float:
    """Return how fast the cells fall as the number rises, in logarithms. It is negative where they rise."""
    lowest, *others = sorted(number for number in bare if number > 0) or [0.0]
    first = bare[lowest].load() if others else np.empty(0)
    for number in reversed(others):
        last = bare[number].load()
        both = (first > 0) & (last > 0) if len(first) == len(last) else np.zeros(0, bool)
        if both.any():
            return float(np.median(np.log(first[both] / last[both]))) / math.log(number / lowest)
    return math.nan


def _rises(bare: Bare, periods: dict[float, float], in_doubt: bool) -> bool:
    low, high = (bare[pick(periods, key=lambda number: periods[number])].load() for pick in (min, max))
    balance = int(np.sum(high > low)) - int(np.sum(high < low)) if len(low) == len(high) else 0
    return balance > 0 if balance else in_doubt


def _as_periods(bare: Bare) -> dict[float, float]:
    """Return the numbers as years. Beside 475, 2.475 has a thousands mark."""
    whole = [number for number in bare if number.is_integer()]
    thousands = min(whole, default=_SHORTEST_PERIOD) >= 10 and all(1 < n < 100 for n in bare if n not in whole)
    thousands = thousands and (bool(whole) or all(round(n * 1000) % 100 == 75 for n in bare))
    return {n: round(n * 1000) if thousands and n not in whole else n for n in bare}


def _openquake(bare: Bare, settings: HazardSettings, needs: Needs) -> str:
    """Old exports write PGA-0.1 both for the curve at 0.1 g and for the map at a probability of 0.1."""
    first = next(iter(bare.values()))
    if first.meaning.holds == "curves" or max(bare) >= 1:
        return "openquake levels"
    if first.meaning.holds == "maps" or len(bare) < 4:
        return "probabilities"
    may_be_probabilities = not np.any(bare[min(bare)].load() > 1)
    if not (may_be_probabilities and (len(bare) >= _MANY or _steepness(bare) > _STEEP)):
        return "probabilities"
    if settings.values is None:
        needs.add(
            first.file,
            "values",
            f"whether {columns_of(bare.values(), 2)} are curves or maps, which OpenQuake once wrote alike: for curves "
            "pass --values probability, and for maps give the file a name that starts with hazard_map-mean",
        )
    return "openquake levels"


def _cells_are_motions(bare: Bare) -> bool:
    """Whether fractions such as 0.002 are rates or probabilities, and not levels."""
    first = next(iter(bare.values()))
    if max(bare) >= 1 or min(bare) <= 0:
        return False
    if len(bare) == 1:
        return first.meaning.motion
    if not 0 < _steepness(bare) < _STEEP:
        return False
    largest = float(np.nanmax(bare[min(bare)].load()))
    levels_off = 0.95 < largest <= 1
    return max(bare) <= 0.1 or (not levels_off and (first.meaning.motion or list(bare) != sorted(bare) or largest > 1))


def _whole_numbers(bare: Bare, series: list[Series], settings: HazardSettings) -> str:
    """Return what numbers from 1 upward are."""
    periods, first = _as_periods(bare), next(iter(bare.values())).meaning
    if first.values and first.values != "probability":
        return "levels"
    if first.values:  # prob10 may be the motion at 10 %.
        is_openquake = first.usual_unit and _steepness(bare) >= _STEEP
        return "percentages" if max(bare) < 100 and not is_openquake else "levels"
    if any(one.meaning.period or one.meaning.probability for one in series):
        return "periods"
    if first.motion and sorted(bare) == list(range(1, len(bare) + 1)):
        return "counts"
    if first.motion and min(periods.values()) >= _SHORTEST_PERIOD and not settings.values:
        return "periods"
    if len(bare) == 1 or _rises(bare, periods, in_doubt=not settings.values):
        return "periods" if max(periods.values()) >= _SHORTEST_PERIOD else "counts"
    return "counts" if first.motion and not settings.values else "levels"


def _role(bare: Bare, series: list[Series], settings: HazardSettings, needs: Needs) -> str:
    forms = {one.meaning.bare_form for one in bare.values()}
    if any(one.meaning.level is not None for one in series):
        return "levels"
    if "openquake" in forms:
        return _openquake(bare, settings, needs)
    if "chance" in forms:
        return "chances"
    if min(bare) < 1:
        return "inferred chances" if _cells_are_motions(bare) else "levels"
    return _whole_numbers(bare, series, settings)


def _as_chance(one: Series, number: float, kind: str | None) -> Series:
    if kind == "rate":
        return one.at_period(1 / number).but(values=kind)
    return one.but(probability=number, bare=None, bare_form=None, values=kind) if kind else one.but(bare_form="chance")


def settle(series: list[Series], settings: HazardSettings, needs: Needs, notes: list[Note]) -> list[Series]:
    """Return the *series* of one file, measure and statistic, with a meaning for each bare number that has one."""
    bare = {one.meaning.bare: one for one in series if one.meaning.bare is not None}
    if not bare:
        return series
    role, periods, first = _role(bare, series, settings, needs), _as_periods(bare), next(iter(bare.values()))
    chance_kind = settings.values or first.meaning.values
    if role == "inferred chances" and chance_kind:
        notes.append(Note("headers_are_chances", file=first.file, columns=columns_of(bare.values(), 2)))
    if role == "percentages":
        flags = " ".join("--column " + quoted(f"{number:g}%={one.column}") for number, one in bare.items())
        needs.add(
            first.file, "period", f"whether its columns hold the motions at so many per cent: if so, pass {flags}"
        )

    def settled(one: Series, number: float) -> Series:
        if role == "periods":
            return one.at_period(periods[number])
        if role in ("chances", "inferred chances"):
            return _as_chance(one, number, chance_kind)
        if role in ("probabilities", "percentages"):
            return _as_chance(one, number / 100 if role == "percentages" else number, "probability")
        if role == "counts":
            return one.but(bare=None)
        as_level = one.but(level=number, bare=None, bare_form=None)
        if role == "openquake levels":
            return as_level.but(values="probability", usual_unit="g")
        return as_level

    return [one if one.meaning.bare is None else settled(one, one.meaning.bare) for one in series]

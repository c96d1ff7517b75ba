"""Bare numbers in labels: return periods, levels, or rates and probabilities. The cells tell which.

Motions rise with the return period. Rates fall with the level, and motions with the rate, but rates fall faster than
levels rise, since hazard curves are steeper than k1 = 1 over their whole length.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.hazard.metadata import SHORTEST_PERIOD
from rtgis.hazard.select.needs import MissingMetadata, columns_of, quoted
from rtgis.hazard.series import Series
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note

_STEEP = 0.9  # Cells that change at least this fast against their labels, in logarithms, are rates.
_POE = re.compile(r"poe-[\d.e-]+", re.IGNORECASE)
_FEW, _MANY = 4, 10  # Curves have at least so few levels, and OpenQuake's maps have not so many probabilities.


def _has_thousands_marks(numbers: list[float]) -> bool:
    """Whether the numbers with decimals are years, as 2.475 is beside 475."""
    whole = set(filter(float.is_integer, numbers))
    marked = set(numbers) - whole
    if not all(1 < number < 100 for number in marked):
        return False
    if whole:
        return min(whole) >= 10
    return all(round(number * 1000) % 100 == 75 for number in marked)


@dataclass(frozen=True)
class _Bare:
    """The series of one file, measure and statistic that have a bare number, by that number."""

    series: dict[float, Series]

    @property
    def first(self) -> Series:
        return next(iter(self.series.values()))

    @property
    def lowest(self) -> float:
        return min(self.series)

    @property
    def highest(self) -> float:
        return max(self.series)

    def cells(self, number: float) -> Floats:
        return self.series[number].load()

    @cached_property
    def periods(self) -> dict[float, float]:
        """The numbers as years."""
        periods = dict(zip(self.series, self.series, strict=True))
        if _has_thousands_marks(list(periods)):
            periods |= {number: round(number * 1000) for number in periods if not number.is_integer()}
        return periods

    def _both(self, number: float, other: float) -> tuple[Floats, Floats]:
        """Return the cells under two numbers; none if they are not of the same sites."""
        first, second = self.cells(number), self.cells(other)
        return (first, second) if len(first) == len(second) else (first[:0], second[:0])

    @cached_property
    def steepness(self) -> float:
        """How fast the cells fall as the number rises, in logarithms. It is negative where they rise."""
        numbers = sorted(filter(None, self.series))
        for number in reversed(numbers[1:]):
            first, last = self._both(numbers[0], number)
            known = (first > 0) & (last > 0)
            if known.any():
                return float(np.median(np.log(first[known] / last[known]))) / math.log(number / numbers[0])
        return math.nan

    @property
    def balance(self) -> int:
        """By how many the sites whose cells rise with the return period outnumber those where they fall."""
        in_order = sorted(self.periods, key=self.periods.__getitem__)
        low, high = self._both(in_order[0], in_order[-1])
        return int(np.sum(high > low)) - int(np.sum(high < low))


def _openquake(bare: _Bare) -> str:
    """Old exports write PGA-0.1 both for the curve at 0.1 g and for the map at a probability of 0.1."""
    holds = bare.first.metadata.holds
    if holds == "curves" or bare.highest >= 1:
        return "openquake levels"
    if holds == "maps" or len(bare.series) < _FEW:
        return "probabilities"
    if np.any(bare.cells(bare.lowest) > 1):
        return "probabilities"
    are_like_curves = len(bare.series) >= _MANY or bare.steepness > _STEEP
    return "doubtful levels" if are_like_curves else "probabilities"


def _cells_are_motions(bare: _Bare) -> bool:
    """Whether fractions such as 0.002 are rates or probabilities, and not levels."""
    if not 0 < bare.lowest <= bare.highest < 1:
        return False
    if len(bare.series) == 1:
        return bare.first.metadata.motion
    if not 0 < bare.steepness < _STEEP:
        return False
    if bare.highest <= 0.1:
        return True
    largest = float(np.nanmax(bare.cells(bare.lowest)))
    if largest > 0.95:
        return largest > 1  # Probabilities level off just under 1.
    return bare.first.metadata.motion or list(bare.series) != sorted(bare.series)


def _beside_poe_word(bare: _Bare) -> str:
    """Return what the 10 of prob10 or poe-10 is: the motion at 10 %, or a level."""
    said = bare.first.metadata
    if said.values != "probability" or bare.highest >= 100:
        return "levels"
    is_openquake = said.usual_unit and bare.steepness >= _STEEP
    return "levels" if is_openquake else "percentages"


def _whole_numbers(bare: _Bare, settings: HazardSettings) -> str:
    """Return what numbers from 1 upward are, if no other label has a return period."""
    years = bare.periods.values()
    names_motion = bare.first.metadata.motion
    if names_motion and sorted(bare.series) == list(range(1, len(years) + 1)):
        return "counts"
    are_motions = names_motion and not settings.values
    if are_motions and min(years) >= SHORTEST_PERIOD:
        return "periods"
    min_balance = 1 if settings.values else 0  # In doubt, --values speaks for levels.
    if len(years) == 1 or bare.balance >= min_balance:
        return "periods" if max(years) >= SHORTEST_PERIOD else "counts"
    return "counts" if are_motions else "levels"


def _role(bare: _Bare, series: list[Series], settings: HazardSettings) -> str:
    """Return what the bare numbers are, as a key of `_SETTLED`."""
    forms = {member.metadata.bare_form for member in bare.series.values()}
    if any(member.metadata.level is not None for member in series):
        return "levels"
    if "openquake" in forms:
        return _openquake(bare)
    if "exceedance" in forms:
        return "exceedances"
    if bare.lowest < 1:
        return "inferred exceedances" if _cells_are_motions(bare) else "levels"
    if bare.first.metadata.values:
        return _beside_poe_word(bare)
    if any(member.metadata.return_period or member.metadata.probability for member in series):
        return "periods"
    return _whole_numbers(bare, settings)


def _as_exceedance(series: Series, number: float, kind: str | None) -> Series:
    if kind is None:
        return series.with_metadata(bare_form="exceedance")
    if kind == "rate":
        return series.at_period(1 / number).with_metadata(values=kind)
    if number >= 1:
        raise InputError(
            f"{series.file}: the {number:g} of '{series.column}' is no probability, "
            "unlike the numbers of the other headers. Name the columns to use with --column 475=NAME."
        )
    return series.with_metadata(probability=number, bare=None, bare_form=None, values=kind)


def _as_level(series: Series, number: float, kind: str | None) -> Series:
    return series.with_metadata(level=number, bare=None, bare_form=None)


def _as_openquake_level(series: Series, number: float, kind: str | None) -> Series:
    return _as_level(series, number, kind).with_metadata(values="probability", usual_unit="g")


# For each role: the series, given its number and whether chances are rates or probabilities.
_SETTLED: dict[str, Callable[[Series, float, str | None], Series]] = {
    "periods": lambda series, number, kind: series.at_period(number),
    "exceedances": _as_exceedance,
    "inferred exceedances": _as_exceedance,
    "probabilities": lambda series, number, kind: _as_exceedance(series, number, "probability"),
    "percentages": lambda series, number, kind: _as_exceedance(series, number / 100, "probability"),
    "counts": lambda series, number, kind: series.with_metadata(bare=None),
    "levels": _as_level,
    "openquake levels": _as_openquake_level,
    "doubtful levels": _as_openquake_level,
}


def _by_level(series: list[Series]) -> _Bare | None:
    """Return inferred series like poe-0.1 by their numbers, if all of those can be probabilities as well as levels."""
    labels = [member.metadata for member in series]
    are_fractions = all(label.values == "probability" and 0 < (label.level or 0) < 1 for label in labels)
    if not are_fractions or any(
        member.requested or member.in_long_table or not _POE.fullmatch(member.column) for member in series
    ):
        return None
    return _Bare({member.metadata.level or 0: member for member in series})


def settle_poe(series: list[Series], has_periods: bool, years: float | None, notes: list[Note]) -> list[Series]:
    """Return OpenQuake's poe-0.1 as the motion at 10 %, in a file of spectra that *has_periods* for its rows.

    In all its other files that is the probability of exceeding 0.1 g. Cells that look otherwise get a warning.
    """
    bare = _by_level(series)
    if bare is None:
        return series
    if has_periods and bare.first.metadata.holds == "maps":
        return [member.with_metadata(probability=member.metadata.level, level=None) for member in series]
    is_annual = (bare.first.metadata.years or years) == 1  # Then motions show as curves that end too early.
    if len(series) < _MANY and not is_annual and _cells_are_motions(bare):
        flag = quoted(f"{100 * bare.highest:g}%={bare.series[bare.highest].column}")
        notes.append(Note("levels_may_be_poes", file=bare.first.file, columns=columns_of(series, 2), flag=flag))
    return series


def _ask_whether_curves(bare: _Bare, needs: MissingMetadata) -> None:
    needs.add(
        bare.first.file,
        "values",
        f"whether {columns_of(bare.series.values(), 2)} are curves or maps, which OpenQuake once wrote alike: for "
        "curves pass --values probability, and for maps give the file a name that starts with hazard_map-mean",
    )


def _ask_whether_percent(bare: _Bare, needs: MissingMetadata) -> None:
    flags = " ".join("--column " + quoted(f"{number:g}%={series.column}") for number, series in bare.series.items())
    text = f"whether its columns hold the motions at so many per cent: if so, pass {flags}"
    needs.add(bare.first.file, "period", text)


def settle(series: list[Series], settings: HazardSettings, needs: MissingMetadata, notes: list[Note]) -> list[Series]:
    """Return the *series* of one file, measure and statistic, with a meaning for each bare number that has one."""
    bare = _Bare({member.metadata.bare: member for member in series if member.metadata.bare is not None})
    if not bare.series:
        return series
    role = _role(bare, series, settings)
    kind = settings.values or bare.first.metadata.values
    if role == "doubtful levels" and not settings.values:
        _ask_whether_curves(bare, needs)
    if role == "percentages":
        _ask_whether_percent(bare, needs)
    if role == "inferred exceedances" and kind:
        notes.append(Note("headers_are_exceedances", file=bare.first.file, columns=columns_of(bare.series.values(), 2)))

    def settled(member: Series) -> Series:
        number = member.metadata.bare
        if number is None:
            return member
        return _SETTLED[role](member, bare.periods[number] if role == "periods" else number, kind)

    return list(map(settled, series))

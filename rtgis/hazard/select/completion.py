"""Filling what the files leave open from the user's settings, and asking for the rest."""

from dataclasses import dataclass

import numpy as np

from rtgis.core.units import UNITS, rate_of, si_unit_of
from rtgis.errors import InputError
from rtgis.hazard.select.needs import Needs, columns_of
from rtgis.hazard.series import Series, grouped, origin_of
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note

_INSTEAD_OF_G = {"m/s": "cm/s", "m": "cm"}  # The usual units where accelerations are in g by convention.
_UNITS_FOR = {"%": "%g, if it is per cent of g"}
_ANY_UNIT = "g, m/s2, cm/s2, g/10, %g or g/1000"


def _agree(one: Series, key: str, what: str, given: object) -> None:
    """Refuse a flag that contradicts what the file states."""
    stated = getattr(one.meaning, key)
    if len({stated, given} - {None}) > 1:
        raise InputError(
            f"{one.file} gives its {what} as {stated}{origin_of([one], key)}, but --{key} says {given}. "
            f"Drop --{key}, or correct the file."
        )


def _check_dimension(one: Series, unit: str | None) -> None:
    imt = one.meaning.imt
    si = si_unit_of(imt)
    if unit and si not in (None, UNITS[unit].si):
        raise InputError(f"{one.file} holds {imt}, which cannot be in {unit}. Correct --unit or --imt.")


def _has_probabilities(one: Series) -> bool:
    return bool(one.meaning.probability) or one.meaning.values == "probability"


def _level_off(first: Series, second: Series) -> bool:
    """Whether the "rates" at the two lowest levels are both just under 1, as probabilities are."""
    if first.file != second.file:
        return False
    highest, following = first.load(), second.load()
    return not np.any(highest > 1) and bool(np.any((highest > 0.95) & (following > 0.97 * highest)))


@dataclass(frozen=True)
class _Completion:
    """Fills gaps from the *settings*. What stays open goes into *needs*, and what is doubtful into *notes*."""

    settings: HazardSettings
    needs: Needs
    notes: list[Note]

    def _usual_unit(self, one: Series) -> str | None:
        """Return the unit that the file's format has unless it says otherwise."""
        usual = one.meaning.usual_unit
        if one.meaning.scale:
            return None
        if usual == "g":
            return _INSTEAD_OF_G.get(str(si_unit_of(one.meaning.imt)), usual)
        return usual

    def _ask_for_unit(self, one: Series) -> None:
        scale = one.meaning.scale
        if not scale:
            self.needs.add(one.file, "unit")
            return
        text = f"the unit of its motions, since '{scale}' is not understood"
        self.needs.add(one.file, "unit", f"{text}: pass --unit {_UNITS_FOR.get(scale, _ANY_UNIT)}")

    def _unit(self, one: Series) -> str | None:
        imt, given = one.meaning.imt, self.settings.unit
        if imt and not si_unit_of(imt) and not given:
            raise InputError(
                f"{one.file} holds {imt}, which is no acceleration, velocity or displacement. Choose another --imt."
            )
        _agree(one, "unit", "unit", given)
        usual = self._usual_unit(one)
        unit = one.meaning.unit or given or usual
        if unit is None:
            self._ask_for_unit(one)
        _check_dimension(one, unit)
        if usual not in (None, unit) and not one.meaning.unit:
            self.notes.append(Note("unusual_unit", usual=usual, unit=unit))
        if given and one.meaning.scale and not one.meaning.unit and (one.meaning.scale, given) != ("%", "%g"):
            self.notes.append(Note("unit_overruled", file=one.file, words=one.meaning.scale, unit=given))
        return unit

    def _values(self, one: Series) -> str | None:
        """Return whether a series at a level holds rates or probabilities."""
        meaning = one.meaning
        if meaning.bare_form == "chance":
            text = f"whether the number in {columns_of([one])} is an annual rate or a probability"
            self.needs.add(one.file, "values", f"{text}: pass --values rate, or --values probability --years N")
        if meaning.level is None:
            return None
        values = self.settings.values or meaning.values
        if values is None:
            self.needs.add(one.file, "values")
        elif meaning.values not in (None, values):
            self.notes.append(Note(f"read_as_{values}"))
        return values

    def completed(self, one: Series) -> Series:
        """Return a series with its unit, its kind of values and its time span."""
        one = one.but(unit=self._unit(one), values=self._values(one))
        if not _has_probabilities(one):
            return one
        _agree(one, "years", "time span", self.settings.years)
        one = one.but(years=one.meaning.years or self.settings.years)
        if one.meaning.probability and one.meaning.years:
            return one.but(period=one.meaning.return_period, probability=None)
        return one

    def ask_for_years(self, series: list[Series]) -> None:
        """Ask for the time span, with an example under which the probabilities are usual return periods."""
        chances = list(filter(None, (one.meaning.probability for one in series)))
        seem_annual = min(chances, default=1) < 0.004 and max(chances) < 0.05
        if not seem_annual:
            self.needs.add(series[0].file, "years")
            return
        periods = " and ".join(f"{1 / rate_of(chance, 1):.0f}" for chance in chances[:2])
        text = f"the time span of its probabilities: pass --years, such as --years 1, which makes them {periods} years"
        self.needs.add(series[0].file, "years", text)

    def check_levelling(self, series: list[Series]) -> None:
        """Ask whether "rates" that level off just under 1 are probabilities."""
        rates = [one for one in series if one.meaning.values == "rate"]
        rates.sort(key=lambda one: one.meaning.level or 0)
        if len(rates) > 1 and _level_off(rates[0], rates[1]):
            reason = 'what its values are: its "rates" level off just under 1, as probabilities do'
            self.needs.add(rates[0].file, "values", f"{reason}. Pass --values probability --years N, or --values rate")


def complete(series: list[Series], settings: HazardSettings, needs: Needs, notes: list[Note]) -> list[Series]:
    """Return *series* with their gaps filled from *settings*. What stays open goes into *needs*."""
    completion = _Completion(settings, needs, notes)
    if settings.values and not any(one.meaning.values or one.meaning.level is not None for one in series):
        notes.append(Note("flag_unused", flag="values"))
    series = list(map(completion.completed, series))
    timeless = [one for one in filter(_has_probabilities, series) if one.meaning.years is None]
    for same_file in grouped(timeless, lambda one: one.file):
        completion.ask_for_years(same_file)
    if settings.years and not any(one.meaning.years for one in series):
        notes.append(Note("flag_unused", flag="years"))
    if settings.values is None:
        completion.check_levelling(series)
    return series

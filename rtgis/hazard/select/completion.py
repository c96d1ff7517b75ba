"""Filling what the files leave open from the user's settings, and asking for the rest."""

from dataclasses import dataclass

import numpy as np

from rtgis.core.units import UNITS, rate_of, si_unit_of
from rtgis.errors import InputError
from rtgis.hazard.select.needs import MissingMetadata, columns_of
from rtgis.hazard.series import Series, grouped, origin_of
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.stored_layout import stored_layout_name
from rtgis.text import Note

_INSTEAD_OF_G = {"m/s": "cm/s", "m": "cm"}  # The usual units where accelerations are in g by convention.
_UNITS_FOR = {"%": "%g, if it is per cent of g"}
_ANY_UNIT = "g, m/s2, cm/s2, g/10, %g or g/1000"


def _agree(series: Series, key: str, what: str, settings: HazardSettings) -> None:
    """Refuse a flag, or a key at the top of a layout, that contradicts what is stated of the series."""
    stated = getattr(series.metadata, key)
    given = getattr(settings, key)
    if len({stated, given} - {None}) < 2:
        return
    if layout := stored_layout_name(settings):
        raise InputError(
            f"For '{series.column}', {layout} gives its {what} as {stated}, but --{key} or the key '{key}' at its top "
            f"says {given}. Drop that, or change the curves in the layout."
        )
    raise InputError(
        f"{series.file} gives its {what} as {stated}{origin_of([series], key)}, but --{key} says {given}. "
        f"Drop --{key}, or correct the file."
    )


def _check_dimension(series: Series, unit: str | None) -> None:
    imt = series.metadata.imt
    si = si_unit_of(imt)
    if unit and si not in (None, UNITS[unit].si):
        raise InputError(f"{series.file} holds {imt}, which cannot be in {unit}. Correct --unit or --imt.")


def _has_probabilities(series: Series) -> bool:
    return bool(series.metadata.probability) or series.metadata.values == "probability"


def _level_off(first: Series, second: Series) -> bool:
    """Whether the "rates" at the two lowest levels are both just under 1, as probabilities are."""
    if first.file != second.file:
        return False
    highest = first.load()
    following = second.load()
    return not np.any(highest > 1) and bool(np.any((highest > 0.95) & (following > 0.97 * highest)))


@dataclass(frozen=True)
class _Completion:
    """Fills gaps from the *settings*. What stays open goes into *needs*, and what is doubtful into *notes*."""

    settings: HazardSettings
    needs: MissingMetadata
    notes: list[Note]

    def _usual_unit(self, series: Series) -> str | None:
        """Return the unit that the file's format has unless it says otherwise."""
        usual = series.metadata.usual_unit
        if series.metadata.scale:
            return None
        if usual == "g":
            return _INSTEAD_OF_G.get(str(si_unit_of(series.metadata.imt)), usual)
        return usual

    def _ask_for_unit(self, series: Series) -> None:
        scale = series.metadata.scale
        if not scale:
            self.needs.add(series.file, "unit")
            return
        text = f"the unit of its motions, since '{scale}' is not understood"
        self.needs.add(series.file, "unit", f"{text}: pass --unit {_UNITS_FOR.get(scale, _ANY_UNIT)}")

    def _unit(self, series: Series) -> str | None:
        imt, given = series.metadata.imt, self.settings.unit
        if imt and not si_unit_of(imt) and not given:
            raise InputError(
                f"{series.file} holds {imt}, which is no acceleration, velocity or displacement. Choose another --imt."
            )
        _agree(series, "unit", "unit", self.settings)
        usual = self._usual_unit(series)
        unit = series.metadata.unit or given or usual
        if unit is None:
            self._ask_for_unit(series)
        _check_dimension(series, unit)
        if usual not in (None, unit) and not series.metadata.unit:
            self.notes.append(Note("unusual_unit", usual=usual, unit=unit))
        if (
            given
            and series.metadata.scale
            and not series.metadata.unit
            and (series.metadata.scale, given) != ("%", "%g")
        ):
            self.notes.append(Note("unit_overruled", file=series.file, words=series.metadata.scale, unit=given))
        return unit

    def _values(self, series: Series) -> str | None:
        """Return whether a series at a level holds rates or probabilities."""
        metadata = series.metadata
        if metadata.bare_form == "exceedance":
            text = f"whether the number in {columns_of([series])} is an annual rate or a probability"
            self.needs.add(series.file, "values", f"{text}: pass --values rate, or --values probability --years N")
        if metadata.level is None:
            return None
        values = self.settings.values or metadata.values
        if values is None:
            self.needs.add(series.file, "values")
        elif metadata.values not in (None, values):
            self.notes.append(Note(f"read_as_{values}"))
        return values

    def completed(self, series: Series) -> Series:
        """Return a series with its unit, its kind of values and its time span."""
        series = series.with_metadata(unit=self._unit(series), values=self._values(series))
        if not _has_probabilities(series):
            return series
        _agree(series, "years", "time span", self.settings)
        series = series.with_metadata(years=series.metadata.years or self.settings.years)
        if series.metadata.probability and series.metadata.years:
            return series.with_metadata(return_period=series.metadata.implied_return_period, probability=None)
        return series

    def ask_for_years(self, series: list[Series]) -> None:
        """Ask for the time span, with an example under which the probabilities are usual return periods."""
        exceedances = list(filter(None, (member.metadata.probability for member in series)))
        seem_annual = min(exceedances, default=1) < 0.004 and max(exceedances) < 0.05
        if not seem_annual:
            self.needs.add(series[0].file, "years")
            return
        periods = " and ".join(f"{1 / rate_of(exceedance, 1):.0f}" for exceedance in exceedances[:2])
        text = f"the time span of its probabilities: pass --years, such as --years 1, which makes them {periods} years"
        self.needs.add(series[0].file, "years", text)

    def check_levelling(self, series: list[Series]) -> None:
        """Ask whether "rates" that level off just under 1 are probabilities."""
        rates = [member for member in series if member.metadata.values == "rate"]
        rates.sort(key=lambda member: member.metadata.level or 0)
        if len(rates) > 1 and _level_off(rates[0], rates[1]):
            reason = 'what its values are: its "rates" level off just under 1, as probabilities do'
            self.needs.add(rates[0].file, "values", f"{reason}. Pass --values probability --years N, or --values rate")


def complete(series: list[Series], settings: HazardSettings, needs: MissingMetadata, notes: list[Note]) -> list[Series]:
    """Return *series* with their gaps filled from *settings*. What stays open goes into *needs*."""
    completion = _Completion(settings, needs, notes)
    if settings.values and not any(member.metadata.values or member.metadata.level is not None for member in series):
        notes.append(Note("flag_unused", flag="values"))
    series = list(map(completion.completed, series))
    timeless = [member for member in filter(_has_probabilities, series) if member.metadata.years is None]
    for same_file in grouped(timeless, lambda member: member.file):
        completion.ask_for_years(same_file)
    if settings.years and not any(member.metadata.years for member in series):
        notes.append(Note("flag_unused", flag="years"))
    if settings.values is None:
        completion.check_levelling(series)
    return series

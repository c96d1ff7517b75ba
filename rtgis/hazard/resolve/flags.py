"""Filling what the files leave open from the user's settings, and asking for the rest."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from rtgis.core.units import UNITS, rate_of, si_unit_of
from rtgis.errors import InputError
from rtgis.hazard.resolve.needs import Needs, columns_of
from rtgis.hazard.resolve.statements import origin_of
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series
from rtgis.text import Note

_USUAL_UNITS = {"m/s": "cm/s", "m": "cm"}  # Where accelerations are in g by convention.


def _agree(one: Series, key: str, what: str, given: object) -> None:
    stated = getattr(one.meaning, key)
    if stated is not None and given is not None and stated != given:
        raise InputError(
            f"{one.file} gives its {what} as {stated}{origin_of([one], key)}, but --{key} says {given}. "
            f"Drop --{key}, or correct the file."
        )


def _usual_unit(one: Series, settings: HazardSettings, notes: list[Note]) -> str | None:
    """Return the unit that the file's format has unless it says otherwise."""
    usual = one.meaning.usual_unit
    if not (usual or one.meaning.unit or settings.unit) and Path(one.file).name.startswith("hazard_map"):
        notes.append(Note("unit_by_name", file=one.file))
        usual = "g"
    if one.meaning.scale:
        return None
    return _USUAL_UNITS.get(si_unit_of(one.meaning.imt) or "", usual) if usual == "g" else usual


def _unit(one: Series, settings: HazardSettings, needs: Needs, notes: list[Note]) -> str | None:
    meaning, si = one.meaning, si_unit_of(one.meaning.imt)
    if meaning.imt and si is None and not settings.unit:
        raise InputError(
            f"{one.file} holds {meaning.imt}, which is no acceleration, velocity or displacement. Choose another --imt."
        )
    _agree(one, "unit", "unit", settings.unit)
    usual = _usual_unit(one, settings, notes)
    unit = meaning.unit or settings.unit or usual
    if unit is None and meaning.scale:
        text = f"the unit of its motions, since '{meaning.scale}' is not understood"
        units = "%g, if it is per cent of g" if meaning.scale == "%" else "g, m/s2, cm/s2, g/10, %g or g/1000"
        needs.add(one.file, "unit", f"{text}: pass --unit {units}")
    elif unit is None:
        needs.add(one.file, "unit")
    elif si and UNITS[unit].si != si:
        raise InputError(f"{one.file} holds {meaning.imt}, which cannot be in {unit}. Correct --unit or --imt.")
    if usual and not meaning.unit and unit != usual:
        notes.append(Note("unusual_unit", usual=usual, unit=unit))
    return unit


def _values(one: Series, settings: HazardSettings, needs: Needs, notes: list[Note]) -> str | None:
    """Return whether a series at a level holds rates or probabilities."""
    meaning = one.meaning
    if meaning.bare_form == "chance":
        text = f"whether the number in {columns_of([one])} is an annual rate or a probability"
        needs.add(one.file, "values", f"{text}: pass --values rate, or --values probability --years N")
    if meaning.level is None:
        return None
    values = settings.values or meaning.values
    if values is None:
        needs.add(one.file, "values")
    elif meaning.values not in (None, values):
        notes.append(Note(f"read_as_{values}"))
    return values


def _ask_for_years(series: list[Series], needs: Needs) -> None:
    """Ask for the time span, with an example under which the probabilities are usual return periods."""
    chances = [one.meaning.probability for one in series if one.meaning.probability]
    if chances and max(chances) < 0.05 and min(chances) < 0.004:
        periods = " and ".join(f"{1 / rate_of(chance, 1):.0f}" for chance in chances[:2])
        text = f"the time span of its probabilities: pass --years, such as --years 1, which makes them {periods} years"
        needs.add(series[0].file, "years", text)
    needs.add(series[0].file, "years")


def _completed(one: Series, settings: HazardSettings, needs: Needs, notes: list[Note]) -> Series:
    meaning = replace(one.meaning, unit=_unit(one, settings, needs, notes), values=_values(one, settings, needs, notes))
    if meaning.probability or meaning.values == "probability":
        _agree(one, "years", "time span", settings.years)
        meaning = replace(meaning, years=meaning.years or settings.years)
    if meaning.probability and meaning.years:
        meaning = replace(meaning, period=meaning.return_period, probability=None)
    return replace(one, meaning=meaning)


def _check_levelling(series: list[Series], needs: Needs) -> None:
    """Refuse "rates" that level off just under 1, as probabilities do."""
    lowest = sorted((one for one in series if one.meaning.values == "rate"), key=lambda one: one.meaning.level or 0)[:2]
    if len(lowest) == 2 and lowest[0].file == lowest[1].file:
        first, second = (one.load() for one in lowest)
        if not np.any(first > 1) and np.any((first > 0.95) & (second > 0.97 * first)):
            reason = 'what its values are: its "rates" level off just under 1, as probabilities do'
            needs.add(lowest[0].file, "values", f"{reason}. Pass --values probability --years N, or --values rate")


def complete(series: list[Series], settings: HazardSettings, needs: Needs, notes: list[Note]) -> list[Series]:
    """Return *series* with their gaps filled from *settings*. What stays open goes into *needs*."""
    if settings.values and not any(one.meaning.values or one.meaning.level is not None for one in series):
        notes.append(Note("flag_unused", flag="values"))
    series = [_completed(one, settings, needs, notes) for one in series]
    timeless: dict[str, list[Series]] = {}
    for one in series:
        if one.meaning.years is None and (one.meaning.probability or one.meaning.values == "probability"):
            timeless.setdefault(one.file, []).append(one)
    for same_file in timeless.values():
        _ask_for_years(same_file, needs)
    if settings.years and not any(one.meaning.years for one in series):
        notes.append(Note("flag_unused", flag="years"))
    if settings.values is None:
        _check_levelling(series, needs)
    return series

"""Which series of a file are hazard, which only look like it, and which the user named."""

import math
from dataclasses import replace

from rtgis.errors import InputError
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.levels import usual_fractile
from rtgis.hazard.labels.meaning import SPREAD
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source
from rtgis.text import Note


def _by_their_neighbours(series: list[Series]) -> list[Series]:
    """Settle the labels whose numbers can be read in two ways, such as PGA_72_84, by those that leave no doubt."""
    sure = [one.meaning for one in series if one.meaning.statistic and not one.meaning.maybe_statistic]
    orders = {meaning.period_first for meaning in sure if not meaning.unknown} - {None}

    def settled(one: Series) -> Series:
        meaning = one.meaning
        if meaning.pair and len(orders) == 1:
            period, fractile = meaning.pair if True in orders else meaning.pair[::-1]
            words = tuple(word for word in meaning.unknown if not word[0].isdigit())
            if name := usual_fractile(fractile):
                return one.but(period=period, statistic=name, pair=None, unknown=words)
        if meaning.maybe_statistic and meaning.period and not meaning.statistic and any(m.on_axis for m in sure):
            return one.but(statistic=meaning.maybe_statistic)
        return one

    return [settled(one) for one in series]


def _without_other_variants(series: list[Series]) -> list[Series]:
    """Mark a ground or an edition as unknown where the series of one measure differ in it."""
    variants: dict[str | None, set[str | None]] = {}
    for one in series:
        if not one.meaning.unknown:
            variants.setdefault(one.meaning.imt, set()).add(one.meaning.variant)
    return [
        one.but(unknown=(*one.meaning.unknown, one.meaning.variant))
        if one.meaning.variant and len(variants.get(one.meaning.imt, ())) > 1
        else one
        for one in series
    ]


def sort_out(source: Source) -> tuple[list[Series], list[Series]]:
    """Return the series that are hazard, and those that look like it but cannot be used."""
    series = [one for one in source.series if not one.meaning.other]
    if any(one.meaning.statistic == SPREAD for one in series):
        series = [one for one in series if one.meaning.statistic != SPREAD]
        if not any(one.meaning.looks_like_hazard or one.meaning.on_axis for one in series):
            raise spread_refused(source.name)
    series = _without_other_variants(_by_their_neighbours(series))
    clear = [one for one in series if not one.meaning.unknown]
    used = [one for one in clear if one.meaning.on_axis]
    used = used or [one for one in clear if one.meaning.motion or one.meaning.looks_like_hazard]
    kept = set(used)
    left_out = [one for one in series if one not in kept and one.meaning.looks_like_hazard]
    if used or left_out:
        return used, left_out
    return [replace(one, meaning=_as_unlabelled(one.meaning)) for one in series], []


def _as_unlabelled(meaning: Meaning) -> Meaning:
    """Return the meaning of a column whose name, such as "z" or "layer 1", says nothing about hazard."""
    return replace(meaning, unknown=(), bare=None, probability=None) if meaning.unknown else meaning


def spread_refused(name: str) -> InputError:
    """Return the error for a file of standard deviations."""
    return InputError(f"{name} holds standard deviations (std), which are no hazard. Use the mean or a fractile.")


def _as_named(one: Series, place: Meaning, notes: list[Note]) -> Series:
    """Return a series as the user describes it. That overrules what was inferred, and not what the file states."""
    own, theirs = one.meaning, f"--column for '{one.column}'"
    if own.statistic == SPREAD:
        raise spread_refused(f"{one.file}: '{one.column}'")
    if place.period and own.statistic and _is_probability_of(own.statistic, place.period):
        own = replace(own, statistic=None)
    if own.unknown:  # The unknown words may change all else that the label says.
        own = Meaning(own.measure, own.oscillator, True, own.statistic, usual_unit=own.unit or own.usual_unit)
    elif own.bare and own.bare >= 30 and place.period and not Meaning(period=own.bare).fits(place.period):
        notes.append(Note("named_otherwise", column=one.column, own=own.bare, period=place.period))
    meaning = replace(place.joined(own, theirs, "the column's name"), bare=None, bare_form=None, variant=None)
    named = replace(one, meaning=meaning, requested=True)
    if place.period:
        return named.at_period(place.period)
    return named.but(period=None, probability=place.probability, level=place.level)


def _is_probability_of(statistic: str, period: float) -> bool:
    """Whether the P10 that was taken for a fractile is the probability of this return period in 50 years."""
    percent = statistic.removeprefix("p")
    return percent.isdigit() and Meaning(probability=int(percent) / 100, years=50).fits(period)


def named_by_user(source: Source, period: float | None, settings: HazardSettings) -> list[Series]:
    """Return the series that --column names in a file, which may have come as ``period=FILE``."""
    named = [pair for pair in settings.placed if period is None or math.isclose(pair[0].period or 0, period)]
    if "value" in settings.roles and period and source.lookup:
        named = [(Meaning(period=period), settings.roles["value"])]
    return [
        _as_named(replace(one, file=source.name), place, source.notes)
        for place, column in named
        for one in source.find(column)
    ]

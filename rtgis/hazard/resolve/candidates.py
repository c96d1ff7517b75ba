"""Which series of a file are hazard, which only look like it, and which the user named."""

import math
from collections import defaultdict
from dataclasses import replace

from rtgis.errors import InputError
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.levels import usual_fractile
from rtgis.hazard.labels.meaning import SHORTEST_PERIOD, SPREAD
from rtgis.hazard.labels.variant import Variant
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source
from rtgis.text import Note


def _in_order(one: Series, pair: tuple[float, float], period_first: bool) -> Series:
    """Return a series whose label has a return period and a fractile, once their order is known."""
    period, fractile = pair if period_first else pair[::-1]
    if name := usual_fractile(fractile):
        words = tuple(word for word in one.meaning.unknown if not word[0].isdigit())
        return one.but(period=period, statistic=name, pair=None, unknown=words)
    return one


def _by_its_neighbours(one: Series, sure: list[Meaning]) -> Series:
    """Settle a label that can be read in two ways, such as PGA_72_84, by those that are *sure* of their statistic."""
    meaning, maybe = one.meaning, one.meaning.maybe_statistic
    if meaning.pair:
        orders = {other.period_first for other in sure if not other.unknown} - {None}
        return _in_order(one, meaning.pair, True in orders) if len(orders) == 1 else one
    if not maybe or meaning.statistic:
        return one
    if meaning.unknown == (maybe,) and any(other.statistic == maybe for other in sure):  # P10_50y beside P10_475y.
        return one.but(period=meaning.years, probability=None, years=None, statistic=maybe, unknown=())
    if (meaning.period or maybe == "mean") and any(other.on_axis for other in sure):
        return one.but(statistic=maybe)
    return one


def _without_other_variants(series: list[Series]) -> list[Series]:
    """Mark a ground or an edition as unknown where the series of one measure differ in it."""
    variants = defaultdict[str | None, set[str | None]](set)
    for one in series:
        if not one.meaning.unknown:
            variants[one.meaning.imt].add(one.meaning.variant)

    def marked(one: Series) -> Series:
        if one.meaning.variant and len(variants[one.meaning.imt]) > 1:
            return one.but(unknown=(*one.meaning.unknown, one.meaning.variant))
        return one

    return [marked(one) for one in series]


def _without_spreads(series: list[Series], name: str) -> list[Series]:
    """Drop standard deviations. Beside other measures, SD without a period may be one, and is no use otherwise."""
    kept = [one for one in series if one.meaning.statistic != SPREAD]
    if len(kept) < len(series) and not any(one.meaning.looks_like_hazard or one.meaning.on_axis for one in kept):
        raise spread_refused(name)
    if any(one.meaning.imt != "SD" and one.meaning.motion for one in kept):
        return [one for one in kept if one.meaning.imt != "SD"]
    return kept


def _in_one_form(series: list[Series], values: str) -> list[Series]:
    """Where the same curves are given as rates and as probabilities, keep those of these *values*."""

    def point(one: Series) -> tuple[object, ...]:
        return one.meaning.imt, one.meaning.statistic, one.meaning.level

    at_levels = {one for one in series if one.meaning.level is not None and one.meaning.values}
    wanted = {point(one) for one in at_levels if one.meaning.values == values}
    repeats = {one for one in at_levels if one.meaning.values != values and point(one) in wanted}
    return [one for one in series if one not in repeats]


def _as_unlabelled(one: Series) -> Series:
    """Return a column whose name, such as "z" or "layer 1", says nothing about hazard."""
    return one.but(unknown=(), bare=None, probability=None) if one.meaning.unknown else one


def sort_out(source: Source, settings: HazardSettings) -> tuple[list[Series], list[Series]]:
    """Return the series that are hazard, and those that look like it but cannot be used."""
    series = _without_spreads([one for one in source.series if not one.meaning.other], source.name)
    sure = [one.meaning for one in series if one.meaning.statistic and not one.meaning.maybe_statistic]
    series = _without_other_variants([_by_its_neighbours(one, sure) for one in series])
    clear = [one for one in series if not one.meaning.unknown]
    used = [one for one in clear if one.meaning.on_axis]
    used = used or [one for one in clear if one.meaning.motion or one.meaning.looks_like_hazard]
    kept = set(used)
    left_out = [one for one in series if one not in kept and one.meaning.looks_like_hazard]
    if used or left_out:
        return _in_one_form(used, settings.values or "rate"), left_out
    return [_as_unlabelled(one) for one in series], []


def spread_refused(name: str) -> InputError:
    """Return the error for a file of standard deviations."""
    return InputError(f"{name} holds standard deviations (std), which are no hazard. Use the mean or a fractile.")


def _is_probability_of(statistic: str | None, period: float | None) -> bool:
    """Whether the P10 that was taken for a fractile is the probability of this return period in 50 years."""
    percent = (statistic or "").removeprefix("p")
    return period is not None and percent.isdigit() and Meaning(probability=int(percent) / 100, years=50).fits(period)


def _what_still_counts(own: Meaning, place: Meaning) -> Meaning:
    """Return the part of a label that stands once the user has named its *place*. The edition is the user's choice."""
    statistic = None if _is_probability_of(own.statistic, place.period) else own.statistic
    ground = Variant.of(own.variant).site.text
    if own.unknown:  # The unknown words may change all else that the label says.
        return Meaning(own.measure, own.oscillator, True, statistic, ground, usual_unit=own.unit or own.usual_unit)
    return replace(own, statistic=statistic, variant=ground)


def _as_named(one: Series, place: Meaning, notes: list[Note]) -> Series:
    """Return a series as the user describes it. That overrules what was inferred, and not what the file states."""
    if one.meaning.statistic == SPREAD:
        raise spread_refused(f"{one.file}: '{one.column}'")
    own = _what_still_counts(one.meaning, place)
    if place.period and (own.bare or 0) >= SHORTEST_PERIOD and not Meaning(period=own.bare).fits(place.period):
        notes.append(Note("named_otherwise", column=one.column, own=own.bare, period=place.period))
    meaning = place.joined(own, f"--column for '{one.column}'", "the column's name")
    named = replace(one, meaning=replace(meaning, bare=None, bare_form=None), requested=True)
    if place.period:
        return named.at_period(place.period)
    return named.but(period=None, probability=place.probability, level=place.level)


def _named_columns(source: Source, period: float | None, settings: HazardSettings) -> list[tuple[Meaning, str]]:
    if period is None:
        return settings.placed
    if "value" in settings.roles and source.lookup:
        return [(Meaning(period=period), settings.roles["value"])]
    return [(place, column) for place, column in settings.placed if math.isclose(place.period or 0, period)]


def named_by_user(source: Source, period: float | None, settings: HazardSettings) -> list[Series]:
    """Return the series that --column names in a file, which may have come as ``period=FILE``."""
    return [
        _as_named(replace(one, file=source.name), place, source.notes)
        for place, column in _named_columns(source, period, settings)
        for one in source.find(column)
    ]

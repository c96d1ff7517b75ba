"""Which series of a file are hazard, which only look like it, and which the user named."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import filterfalse

from rtgis.errors import InputError
from rtgis.hazard.infer.labels.numerals import usual_fractile
from rtgis.hazard.infer.source import Source
from rtgis.hazard.metadata import SPREAD, SeriesMetadata
from rtgis.hazard.series import Series, partition
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.variant import Variant
from rtgis.text import Note


def _in_order(series: Series, pair: tuple[float, float], period_first: bool) -> Series:
    """Return a series whose label has a return period and a fractile, once their order is known."""
    period, fractile = pair if period_first else pair[::-1]
    if name := usual_fractile(fractile):
        words = tuple(word for word in series.metadata.unknown if not word[0].isdigit())
        return series.with_metadata(return_period=period, statistic=name, pair=None, unknown=words)
    return series


@dataclass(frozen=True)
class _Neighbours:
    """What the labels that are sure of their statistic show. They settle those that can be read in two ways."""

    statistics: set[str | None]
    period_first: set[bool | None]
    are_placed: bool

    @classmethod
    def of(cls, series: list[Series]) -> "_Neighbours":
        sure = [
            member.metadata for member in series if member.metadata.statistic and not member.metadata.maybe_statistic
        ]
        return cls(
            statistics={metadata.statistic for metadata in sure},
            period_first={metadata.period_first for metadata in sure if not metadata.unknown} - {None},
            are_placed=any(metadata.on_axis for metadata in sure),
        )

    def _with_statistic(self, series: Series, maybe: str) -> Series:
        metadata = series.metadata
        if metadata.unknown == (maybe,) and maybe in self.statistics:  # P10_50y beside P10_475y.
            return series.with_metadata(
                return_period=metadata.years, probability=None, years=None, statistic=maybe, unknown=()
            )
        keeps_its_place = metadata.return_period or maybe == "mean"
        return series.with_metadata(statistic=maybe) if keeps_its_place and self.are_placed else series

    def settled(self, series: Series) -> Series:
        metadata = series.metadata
        if metadata.pair and len(self.period_first) == 1:  # PGA_72_84 beside PGA_475_84.
            return _in_order(series, metadata.pair, True in self.period_first)
        if metadata.maybe_statistic and not metadata.statistic:
            return self._with_statistic(series, metadata.maybe_statistic)
        return series


def _without_other_variants(series: list[Series]) -> list[Series]:
    """Mark a ground or an edition as unknown where the series of one measure differ in it."""
    _, understood = partition(series, lambda metadata: metadata.unknown)
    kinds = {(member.metadata.imt, member.metadata.variant) for member in understood}
    variants_of = Counter(imt for imt, _ in kinds)

    def marked(member: Series) -> Series:
        if member.metadata.variant and variants_of[member.metadata.imt] > 1:
            return member.with_metadata(unknown=(*member.metadata.unknown, member.metadata.variant))
        return member

    return list(map(marked, series))


def _may_be_hazard(series: Series) -> bool:
    return series.metadata.looks_like_hazard or series.metadata.on_axis


def _without_spreads(series: list[Series], name: str) -> list[Series]:
    """Drop standard deviations. Beside other measures, SD without a period may be one, and is no use otherwise."""
    spreads, kept = partition(series, lambda metadata: metadata.statistic == SPREAD)
    if spreads and not any(map(_may_be_hazard, kept)):
        raise spread_refused(name)
    _, others = partition(kept, lambda metadata: metadata.imt == "SD")
    return others if any(member.metadata.motion for member in others) else kept


def _point(series: Series) -> tuple[object, ...]:
    return series.metadata.imt, series.metadata.statistic, series.metadata.level


def _in_one_form(series: list[Series], values: str) -> list[Series]:
    """Where the same curves are given as rates and as probabilities, keep those of these *values*."""
    at_levels, _ = partition(series, lambda metadata: metadata.level is not None and metadata.values)
    wanted, others = partition(at_levels, lambda metadata: metadata.values == values)
    points = set(map(_point, wanted))
    repeats = {member for member in others if _point(member) in points}
    return list(filterfalse(repeats.__contains__, series))


def _usable(series: list[Series]) -> list[Series]:
    """Return the understood series that have a place on the curve, or else those that are motions."""
    _, understood = partition(series, lambda metadata: metadata.unknown)
    placed, _ = partition(understood, lambda metadata: metadata.on_axis)
    motions, _ = partition(understood, lambda metadata: metadata.motion or metadata.looks_like_hazard)
    return placed or motions


def _as_unlabelled(series: Series) -> Series:
    """Return a column whose name, such as "z" or "layer 1", says nothing about hazard."""
    return series.with_metadata(unknown=(), bare=None, probability=None) if series.metadata.unknown else series


def sort_out(source: Source, settings: HazardSettings) -> tuple[list[Series], list[Series]]:
    """Return the series that are hazard, and those that look like it but cannot be used."""
    _, series = partition(source.series, lambda metadata: metadata.other)
    series = _without_spreads(series, source.name)
    series = _without_other_variants(list(map(_Neighbours.of(series).settled, series)))
    used = _usable(series)
    left_out, _ = partition(filterfalse(set(used).__contains__, series), lambda metadata: metadata.looks_like_hazard)
    if used or left_out:
        return _in_one_form(used, settings.values or "rate"), left_out
    return list(map(_as_unlabelled, series)), []


def spread_refused(name: str) -> InputError:
    """Return the error for a file of standard deviations."""
    return InputError(f"{name} holds standard deviations (std), which are no hazard. Use the mean or a fractile.")


def _is_probability_of(statistic: str | None, period: float | None) -> bool:
    """Whether the P10 that was taken for a fractile is the probability of this return period in 50 years."""
    percent = (statistic or "").removeprefix("p")
    return (
        period is not None
        and percent.isdigit()
        and SeriesMetadata(probability=int(percent) / 100, years=50).fits(period)
    )


def _what_still_counts(label: SeriesMetadata, place: SeriesMetadata) -> SeriesMetadata:
    """Return the part of a label that stands once the user has named its *place*. The edition is the user's choice."""
    statistic = None if _is_probability_of(label.statistic, place.return_period) else label.statistic
    ground = Variant.of(label.variant).site.text
    if label.unknown:  # The unknown words may change all else that the label says.
        kept = SeriesMetadata(
            label.measure, label.sa_period, True, statistic, ground, usual_unit=label.unit or label.usual_unit
        )
        are_probabilities = place.level is not None and label.values == "probability"
        return replace(kept, percent=label.percent, years=label.years) if are_probabilities else kept
    return replace(label, statistic=statistic, variant=ground)


def _as_named(series: Series, place: SeriesMetadata, notes: list[Note]) -> Series:
    """Return a series as the user describes it. That overrules what was inferred, and not what the file states."""
    if series.metadata.statistic == SPREAD:
        raise spread_refused(f"{series.file}: '{series.column}'")
    label = _what_still_counts(series.metadata, place)
    suggested = series.metadata.implied_return_period or series.metadata.bare_period
    if place.return_period and not SeriesMetadata(return_period=suggested).fits(place.return_period):
        notes.append(Note("named_otherwise", column=series.column, stated=suggested, period=place.return_period))
    metadata = place.joined(label, f"--column for '{series.column}'", "the column's name")
    named = replace(series, metadata=replace(metadata, bare=None, bare_form=None), requested=True)
    if place.return_period:
        return named.at_period(place.return_period)
    return named.with_metadata(return_period=None, probability=place.probability, level=place.level)


def _named_columns(
    source: Source, period: float | None, settings: HazardSettings
) -> dict[str, tuple[SeriesMetadata, str]]:
    """Return the place and the column of each --column that is for a file, by its left side."""
    if period and "value" in settings.roles and source.lookup:
        return {"value": (SeriesMetadata(return_period=period), settings.roles["value"])}
    return settings.at_period(period).placed_by_key


def named_by_user(source: Source, period: float | None, settings: HazardSettings) -> list[Series]:
    """Return the series that --column names in a file, which may have come as ``period=FILE``."""
    named = _named_columns(source, period, settings)
    source.used_options |= set(named)
    return [
        _as_named(replace(series, file=source.name), place, source.notes)
        for place, column in named.values()
        for series in source.find(column)
    ]

"""Applying what is said about a whole file, by its name or its remarks, to the series in it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from rtgis.core.units import UNITS, si_unit_of
from rtgis.errors import InputError
from rtgis.hazard.infer.labels.classes import short_class
from rtgis.hazard.infer.resolve.candidates import spread_refused
from rtgis.hazard.metadata import SPREAD, FileHint, SeriesMetadata
from rtgis.hazard.series import Series, partition
from rtgis.hazard.variant import Variant

# The things that a statement can be about, each with the fields that hold it.
_TOPICS = {
    "measure": ("measure", "sa_period", "sa_digits"),
    "statistic": ("statistic",),
    "unit": ("unit",),
    "span": ("years",),
    "place": ("return_period", "probability"),
}
_STATISTIC = re.compile(r"mean|median|p[\d.]+")
_DEFAULTS = ("usual_unit", "scale", "holds", "values")  # These never contradict a series.


def _only(metadata: SeriesMetadata, keys: tuple[str, ...]) -> SeriesMetadata:
    return SeriesMetadata(**{key: getattr(metadata, key) for key in keys})


def _part(metadata: SeriesMetadata, topic: str) -> SeriesMetadata | None:
    """Return what *metadata* says on one topic, if anything."""
    if topic == "place" and metadata.bare_period:
        return SeriesMetadata(return_period=metadata.bare)
    part = _only(metadata, _TOPICS[topic])
    if part.probability:
        return replace(part, years=metadata.years)
    return None if part == SeriesMetadata() else part


def _lacks_measure(label: SeriesMetadata, said: SeriesMetadata) -> bool:
    """Whether a label names no measure, or no period of the one that is *said*."""
    if label.imt is None or said.sa_digits:
        return True
    is_compatible = label.sa_period is None and label.disagreement(said) is None
    return is_compatible and said.sa_period is not None and label.imt != said.imt


def _lacks_unit(label: SeriesMetadata, said: SeriesMetadata) -> bool:
    return label.unit is None and not label.scale and si_unit_of(label.imt) in (None, UNITS[said.unit or ""].si)


# Whether a series leaves room for what is said.
_IS_OPEN: dict[str, Callable[[SeriesMetadata, SeriesMetadata], bool]] = {
    "measure": _lacks_measure,
    "statistic": lambda label, said: label.statistic is None,
    "unit": _lacks_unit,
    "span": lambda label, said: label.years is None,
    "place": lambda label, said: not label.on_axis,
}


def _refuse(series: list[Series], labels: list[SeriesMetadata], statement: FileHint) -> None:
    """Refuse a statement that contradicts all labels. A branch of the logic tree may have several names."""
    statistics = [metadata.statistic for metadata in (statement.metadata, *labels) if metadata.statistic]
    if all(map(_STATISTIC.fullmatch, statistics)):
        what, ours, theirs = labels[0].disagreement(statement.metadata) or ("", "", "")
        raise InputError(
            f"{series[0].file}: {statement.origin} gives the {what} as {theirs}, but '{series[0].column}' says {ours}. "
            "Correct the one that is wrong."
        )


def _filled(series: Series, statement: FileHint) -> Series:
    metadata = statement.metadata.with_defaults(series.metadata) if statement.binding else series.metadata
    return replace(series, metadata=metadata, statements=(*series.statements, statement))


def _applied_to(series: list[Series], statement: FileHint, topic: str) -> list[Series]:
    """Return the series that a statement on one topic fills, or may warn of."""
    said = statement.metadata
    labels = list(filter(None, (_part(member.metadata, topic) for member in series)))
    gaps, _ = partition(series, lambda metadata: _IS_OPEN[topic](metadata, said))
    if None in map(said.disagreement, labels):
        return [] if topic in ("statistic", "place") else gaps  # Those are only about the series that repeat them.
    if gaps or not labels:
        return gaps
    if statement.binding:
        _refuse(series, labels, statement)
    elif topic == "place":
        return [member for member in series if member.requested]  # The user's word wins, with a warning.
    return []


def _apply_topic(series: list[Series], whole: FileHint, topic: str) -> list[Series]:
    said = _part(whole.metadata, topic)
    if said is None:
        return series
    statement = replace(whole, metadata=said)
    filled = {member: _filled(member, statement) for member in _applied_to(series, statement, topic)}
    return [filled.get(member, member) for member in series]


def _with_defaults(series: list[Series], defaults: SeriesMetadata) -> list[Series]:
    if defaults == SeriesMetadata():
        return series
    return [replace(member, metadata=member.metadata.with_defaults(defaults)) for member in series]


def _apply_all_but_variant(series: list[Series], statement: FileHint) -> list[Series]:
    if statement.binding and statement.metadata.statistic == SPREAD:
        raise spread_refused(series[0].file)
    for topic in _TOPICS:
        series = _apply_topic(series, statement, topic)
    if not statement.binding:
        return series
    return _with_defaults(series, _only(statement.metadata, _DEFAULTS))


def _apply_variant(series: list[Series], statement: FileHint) -> list[Series]:
    """Add the ground, and the edition of a firm statement. What a series says itself wins."""
    said = Variant.of(statement.metadata.variant)
    if said == Variant():
        return series
    series = _with_defaults(series, SeriesMetadata(variant=(said if statement.binding else said.site).text))
    is_contradicted = all(said.clashes(Variant.of(member.metadata.variant)) for member in series)
    if is_contradicted or said.editions:
        hint = FileHint(SeriesMetadata(variant=said.text), statement.origin, binding=False)
        return [_filled(member, hint) for member in series]
    return series


def _with_short_class(series: Series) -> Series:
    """Give a series whose ground nothing states the class in its own name, as in PGA_475_siteD."""
    variant = Variant.of(series.metadata.variant)
    return (
        series
        if variant.site.text
        else series.with_metadata(variant=variant.with_defaults(short_class(series.column)).text)
    )


def apply(series: list[Series], statements: list[FileHint]) -> list[Series]:
    """Fill the gaps of *series* from the firm *statements*. One that no series bears out is refused."""
    if not series:
        return series
    series = reduce(_apply_all_but_variant, statements, series)
    firm_first = sorted(statements, key=lambda statement: not statement.binding)
    return list(map(_with_short_class, reduce(_apply_variant, firm_first, series)))


def _shared(series: Series, others: list[Series]) -> Series:
    variant = Variant.of(series.metadata.variant)
    for other in others:
        may_join = other.file != series.file and len({other.metadata.imt, series.metadata.imt} - {None}) < 2
        if may_join and not variant.clashes(Variant.of(other.metadata.variant)):
            variant = variant.with_defaults(Variant.of(other.metadata.variant))
    return series.with_metadata(variant=variant.text)


def with_shared_variants(series: list[Series]) -> list[Series]:
    """Give the files of one measure what the others add to their variant: "rock" and "Vs30 760" make one curve."""
    kinds = {
        (member.file, member.metadata.imt, member.metadata.variant): member
        for member in series
        if member.metadata.variant
    }
    return [_shared(member, list(kinds.values())) if member.metadata.variant else member for member in series]

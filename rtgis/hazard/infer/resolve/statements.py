"""Applying what is said about a whole file, by its name or its remarks, to the series in it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from rtgis.core.units import UNITS, si_unit_of
from rtgis.errors import InputError
from rtgis.hazard.infer.labels.classes import short_class
from rtgis.hazard.infer.resolve.candidates import spread_refused
from rtgis.hazard.metadata import SPREAD, Meaning, Statement
from rtgis.hazard.series import Series, parted
from rtgis.hazard.variant import Variant

# The things that a statement can be about, each with the fields that hold it.
_TOPICS = {
    "measure": ("measure", "oscillator", "oscillator_digits"),
    "statistic": ("statistic",),
    "unit": ("unit",),
    "span": ("years",),
    "place": ("period", "probability"),
}
_STATISTIC = re.compile(r"mean|median|p[\d.]+")
_DEFAULTS = ("usual_unit", "scale", "holds", "values")  # These never contradict a series.


def _only(meaning: Meaning, keys: tuple[str, ...]) -> Meaning:
    return Meaning(**{key: getattr(meaning, key) for key in keys})


def _part(meaning: Meaning, topic: str) -> Meaning | None:
    """Return what *meaning* says on one topic, if anything."""
    if topic == "place" and meaning.bare_period:
        return Meaning(period=meaning.bare)
    part = _only(meaning, _TOPICS[topic])
    if part.probability:
        return replace(part, years=meaning.years)
    return None if part == Meaning() else part


def _lacks_measure(label: Meaning, said: Meaning) -> bool:
    """Whether a label names no measure, or no period of the one that is *said*."""
    if label.imt is None or said.oscillator_digits:
        return True
    is_compatible = label.oscillator is None and label.disagreement(said) is None
    return is_compatible and said.oscillator is not None and label.imt != said.imt


def _lacks_unit(label: Meaning, said: Meaning) -> bool:
    return label.unit is None and not label.scale and si_unit_of(label.imt) in (None, UNITS[said.unit or ""].si)


# Whether a series leaves room for what is said.
_IS_OPEN: dict[str, Callable[[Meaning, Meaning], bool]] = {
    "measure": _lacks_measure,
    "statistic": lambda label, said: label.statistic is None,
    "unit": _lacks_unit,
    "span": lambda label, said: label.years is None,
    "place": lambda label, said: not label.on_axis,
}


def _refuse(series: list[Series], labels: list[Meaning], statement: Statement) -> None:
    """Refuse a statement that contradicts all labels. A branch of the logic tree may have several names."""
    statistics = [meaning.statistic for meaning in (statement.meaning, *labels) if meaning.statistic]
    if all(map(_STATISTIC.fullmatch, statistics)):
        what, ours, theirs = labels[0].disagreement(statement.meaning) or ("", "", "")
        raise InputError(
            f"{series[0].file}: {statement.origin} gives the {what} as {theirs}, but '{series[0].column}' says {ours}. "
            "Correct the one that is wrong."
        )


def _filled(series: Series, statement: Statement) -> Series:
    meaning = statement.meaning.over(series.meaning) if statement.firm else series.meaning
    return replace(series, meaning=meaning, statements=(*series.statements, statement))


def _applied_to(series: list[Series], statement: Statement, topic: str) -> list[Series]:
    """Return the series that a statement on one topic fills, or may warn of."""
    said = statement.meaning
    labels = list(filter(None, (_part(member.meaning, topic) for member in series)))
    gaps, _ = parted(series, lambda meaning: _IS_OPEN[topic](meaning, said))
    if None in map(said.disagreement, labels):
        return [] if topic in ("statistic", "place") else gaps  # Those are only about the series that repeat them.
    if gaps or not labels:
        return gaps
    if statement.firm:
        _refuse(series, labels, statement)
    elif topic == "place":
        return [member for member in series if member.requested]  # The user's word wins, with a warning.
    return []


def _apply_topic(series: list[Series], whole: Statement, topic: str) -> list[Series]:
    said = _part(whole.meaning, topic)
    if said is None:
        return series
    statement = replace(whole, meaning=said)
    filled = {member: _filled(member, statement) for member in _applied_to(series, statement, topic)}
    return [filled.get(member, member) for member in series]


def _with_defaults(series: list[Series], defaults: Meaning) -> list[Series]:
    if defaults == Meaning():
        return series
    return [replace(member, meaning=member.meaning.over(defaults)) for member in series]


def _apply_all_but_variant(series: list[Series], statement: Statement) -> list[Series]:
    if statement.firm and statement.meaning.statistic == SPREAD:
        raise spread_refused(series[0].file)
    for topic in _TOPICS:
        series = _apply_topic(series, statement, topic)
    if not statement.firm:
        return series
    return _with_defaults(series, _only(statement.meaning, _DEFAULTS))


def _apply_variant(series: list[Series], statement: Statement) -> list[Series]:
    """Add the ground, and the edition of a firm statement. What a series says itself wins."""
    said = Variant.of(statement.meaning.variant)
    if said == Variant():
        return series
    series = _with_defaults(series, Meaning(variant=(said if statement.firm else said.site).text))
    is_contradicted = all(said.clashes(Variant.of(member.meaning.variant)) for member in series)
    if is_contradicted or said.editions:
        doubt = Statement(Meaning(variant=said.text), statement.origin, firm=False)
        return [_filled(member, doubt) for member in series]
    return series


def _with_short_class(series: Series) -> Series:
    """Give a series whose ground nothing states the class in its own name, as in PGA_475_siteD."""
    variant = Variant.of(series.meaning.variant)
    return series if variant.site.text else series.but(variant=variant.over(short_class(series.column)).text)


def apply(series: list[Series], statements: list[Statement]) -> list[Series]:
    """Fill the gaps of *series* from the firm *statements*. One that no series bears out is refused."""
    if not series:
        return series
    series = reduce(_apply_all_but_variant, statements, series)
    firm_first = sorted(statements, key=lambda statement: not statement.firm)
    return list(map(_with_short_class, reduce(_apply_variant, firm_first, series)))


def _shared(series: Series, others: list[Series]) -> Series:
    variant = Variant.of(series.meaning.variant)
    for other in others:
        may_join = other.file != series.file and len({other.meaning.imt, series.meaning.imt} - {None}) < 2
        if may_join and not variant.clashes(Variant.of(other.meaning.variant)):
            variant = variant.over(Variant.of(other.meaning.variant))
    return series.but(variant=variant.text)


def with_shared_variants(series: list[Series]) -> list[Series]:
    """Give the files of one measure what the others add to their variant: "rock" and "Vs30 760" make one curve."""
    kinds = {
        (member.file, member.meaning.imt, member.meaning.variant): member for member in series if member.meaning.variant
    }
    return [_shared(member, list(kinds.values())) if member.meaning.variant else member for member in series]

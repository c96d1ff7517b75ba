"""Applying what is said about a whole file, by its name or its remarks, to the series in it."""

import re
from collections.abc import Callable
from dataclasses import replace

from rtgis.core.units import UNITS, si_unit_of
from rtgis.errors import InputError
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.meaning import SHORTEST_PERIOD, SPREAD
from rtgis.hazard.labels.metadata import Statement
from rtgis.hazard.labels.variant import SOIL, Variant
from rtgis.hazard.resolve.candidates import spread_refused
from rtgis.hazard.source import Series
from rtgis.text import Note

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


def _part(meaning: Meaning, topic: str) -> Meaning | None:
    """Return what *meaning* says on one topic, if anything."""
    if topic == "place" and (meaning.bare or 0) >= SHORTEST_PERIOD:
        return Meaning(period=meaning.bare)
    part = Meaning(**{key: getattr(meaning, key) for key in _TOPICS[topic]})
    if part.probability:
        return replace(part, years=meaning.years)
    return None if part == Meaning() else part


def _lacks_measure(own: Meaning, said: Meaning) -> bool:
    """Whether a label names no measure, or no period of the one that is *said*."""
    if own.imt is None or said.oscillator_digits:
        return True
    is_compatible = own.oscillator is None and own.disagreement(said) is None
    return is_compatible and said.oscillator is not None and own.imt != said.imt


def _lacks_unit(own: Meaning, said: Meaning) -> bool:
    return own.unit is None and not own.scale and si_unit_of(own.imt) in (None, UNITS[said.unit or ""].si)


# Whether a series leaves room for what is said.
_IS_OPEN: dict[str, Callable[[Meaning, Meaning], bool]] = {
    "measure": _lacks_measure,
    "statistic": lambda own, said: own.statistic is None,
    "unit": _lacks_unit,
    "span": lambda own, said: own.years is None,
    "place": lambda own, said: not own.on_axis,
}


def _refuse(series: list[Series], own: list[Meaning], statement: Statement) -> None:
    """Refuse a statement that contradicts all labels. A branch of the logic tree may have several names."""
    statistics = [meaning.statistic for meaning in (statement.meaning, *own) if meaning.statistic]
    if all(map(_STATISTIC.fullmatch, statistics)):
        what, ours, theirs = own[0].disagreement(statement.meaning) or ("", "", "")
        raise InputError(
            f"{series[0].file}: {statement.origin} gives the {what} as {theirs}, but '{series[0].column}' says {ours}. "
            "Correct the one that is wrong."
        )


def _filled(one: Series, statement: Statement) -> Series:
    meaning = statement.meaning.over(one.meaning) if statement.firm else one.meaning
    return replace(one, meaning=meaning, statements=(*one.statements, statement))


def _apply_topic(series: list[Series], whole: Statement, topic: str) -> list[Series]:
    said = _part(whole.meaning, topic)
    if said is None:
        return series
    statement = replace(whole, meaning=said)
    own = [part for one in series if (part := _part(one.meaning, topic))]
    agreed = any(part.disagreement(said) is None for part in own)
    if agreed and topic in ("statistic", "place"):
        return series  # The statement is about the series that repeat it.
    gaps = {one for one in series if _IS_OPEN[topic](one.meaning, said)}
    if own and not agreed and not gaps:
        if statement.firm:
            _refuse(series, own, statement)
        elif topic == "place":
            gaps = {one for one in series if one.requested}  # The user's word wins, with a warning.
    return [_filled(one, statement) if one in gaps else one for one in series]


def _apply_variant(series: list[Series], statement: Statement) -> list[Series]:
    """Add the ground, and the edition of a firm statement. What a series says itself wins."""
    said = Variant.of(statement.meaning.variant)
    added = Meaning(variant=(said if statement.firm else said.site).text)
    series = [replace(one, meaning=one.meaning.over(added)) for one in series]
    doubt = Statement(Meaning(variant=said.text), statement.origin, firm=False)
    agreed = any(not Variant.of(one.meaning.variant).clashes(said) for one in series)
    return series if agreed and not said.editions else [_filled(one, doubt) for one in series]


def apply(series: list[Series], statements: list[Statement]) -> list[Series]:
    """Fill the gaps of *series* from the firm *statements*. One that no series bears out is refused."""
    if not series:
        return series
    for statement in statements:
        if statement.firm and statement.meaning.statistic == SPREAD:
            raise spread_refused(series[0].file)
        for topic in _TOPICS:
            series = _apply_topic(series, statement, topic)
        defaults = Meaning(**{key: getattr(statement.meaning, key) for key in _DEFAULTS})
        if statement.firm and defaults != Meaning():
            series = [replace(one, meaning=one.meaning.over(defaults)) for one in series]
    for statement in sorted(statements, key=lambda statement: not statement.firm):
        if statement.meaning.variant:
            series = _apply_variant(series, statement)
    return series


def origin_of(series: list[Series], key: str) -> str:
    """Return a clause that says where the *key* of these series was stated, if not in their own labels."""
    said = (s for one in series for s in one.statements if s.firm and getattr(s.meaning, key) is not None)
    return next((f", as {statement.origin} says" for statement in said), "")


def _may_be(digits: str, period: float) -> bool:
    """Whether the digits of a name such as SA02 are this period, with a decimal mark somewhere."""
    cuts = range(2) if digits.startswith("0") else range(len(digits) + 1)
    return any(float(f"0{digits[:cut]}.{digits[cut:]}0") == period for cut in cuts)


def _against(said: Meaning, used: Meaning) -> tuple[object, object] | None:
    """Return what a doubtful statement suggests and what was *used*, if the two differ."""
    if found := said.disagreement(used):
        return found[1:]
    if said.statistic == SPREAD:
        return SPREAD, "hazard"
    if Variant.of(said.variant).clashes(Variant.of(used.variant)):
        return said.variant, used.variant
    period = 0.0 if used.imt == "PGA" else used.oscillator
    if said.measure != "SA" or said.oscillator is not None or period is None:
        return None
    fits = _may_be(said.oscillator_digits, period) if said.oscillator_digits else period > 0
    return None if fits else (f"SA{said.oscillator_digits or ''}", used.imt)


def doubts(series: list[Series]) -> list[Note]:
    """Return warnings where a name or a title that was only partly understood speaks against the chosen *series*."""
    notes, in_names = {}, Meaning()
    for one in series:
        for statement in one.statements:
            if statement.firm:
                continue
            said = replace(statement.meaning, period=None, probability=None, years=None)
            found = _against(statement.meaning, one.meaning)
            if statement.origin == "its name":
                found, in_names = found or _against(said, in_names), in_names.over(replace(said, unit=None))
            if found:
                notes[one.file, found] = Note("name_disagrees", file=one.file, said=str(found[0]), used=str(found[1]))
    return list(notes.values()) + _lone_soil(series)


def _lone_soil(series: list[Series]) -> list[Note]:
    """Warn if only a part of a curve is said to be on soil."""
    grounds = {one: Variant.of(one.meaning.variant).site for one in series}
    soil = [one for one, ground in grounds.items() if ground.kind == SOIL]
    unstated = [one for one, ground in grounds.items() if not ground.text]
    if not soil or not unstated:
        return []
    first, second = (f"'{one.column}' of {one.file}" for one in (soil[0], unstated[0]))
    return [Note("partly_soil", soil=first, other=second)]


def _shared(one: Series, others: list[Series]) -> Series:
    variant = Variant.of(one.meaning.variant)
    for other in others:
        may_join = other.file != one.file and len({other.meaning.imt, one.meaning.imt} - {None}) < 2
        if may_join and not variant.clashes(Variant.of(other.meaning.variant)):
            variant = variant.over(Variant.of(other.meaning.variant))
    return one.but(variant=variant.text)


def with_shared_variants(series: list[Series]) -> list[Series]:
    """Give the files of one measure what the others add to their variant: "rock" and "Vs30 760" make one curve."""
    kinds = {(one.file, one.meaning.imt, one.meaning.variant): one for one in series if one.meaning.variant}
    return [_shared(one, list(kinds.values())) if one.meaning.variant else one for one in series]

"""Applying what is said about a whole file, by its name or its first lines, to the series in it."""

import re
from dataclasses import replace

from rtgis.core.units import UNITS, si_unit_of
from rtgis.errors import InputError
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.meaning import SPREAD
from rtgis.hazard.labels.metadata import Statement
from rtgis.hazard.resolve.candidates import spread_refused
from rtgis.hazard.source import Series
from rtgis.text import Note

# The things that a statement can be about, each with the fields that hold it.
_TOPICS = {
    "measure": ("measure", "oscillator"),
    "statistic": ("statistic",),
    "unit": ("unit",),
    "span": ("years",),
    "place": ("period", "probability"),
}
_STATISTIC = re.compile(r"mean|median|p[\d.]+")
_DEFAULTS = ("usual_unit", "scale", "holds", "variant", "values")  # These never contradict a series.


def _part(meaning: Meaning, topic: str) -> Meaning | None:
    """Return what *meaning* says on one topic, if anything."""
    if topic == "place" and meaning.bare and meaning.bare >= 30:
        return Meaning(period=meaning.bare)
    said = {key: value for key in _TOPICS[topic] if (value := getattr(meaning, key)) is not None}
    if said and topic == "place":
        said["years"] = meaning.years if meaning.probability else None
    return Meaning(**said) if said else None


def _is_open(one: Series, topic: str, said: Meaning) -> bool:
    """Whether a series leaves room for what is *said*."""
    own = one.meaning
    if topic == "measure":
        return own.imt is None or (own.oscillator is None and own.disagreement(said) is None and own.imt != said.imt)
    if topic == "unit":
        return own.unit is None and not own.scale and si_unit_of(own.imt) in (None, UNITS[said.unit or ""].si)
    if topic == "place":
        return not own.on_axis
    return _part(own, topic) is None


def _apply_topic(series: list[Series], statement: Statement, topic: str) -> list[Series]:
    said = _part(statement.meaning, topic)
    if said is None:
        return series
    parts = [part for one in series if (part := _part(one.meaning, topic))]
    agreed = any(part.disagreement(said) is None for part in parts)
    gaps = {one for one in series if _is_open(one, topic, said)}
    is_branch = topic == "statistic" and not all(_STATISTIC.fullmatch(one.statistic or "") for one in (said, *parts))
    if statement.firm and parts and not agreed and not gaps and not is_branch:  # A branch has several names.
        what, own, theirs = parts[0].disagreement(said) or ("", "", "")
        raise InputError(
            f"{series[0].file}: {statement.origin} gives the {what} as {theirs}, but '{series[0].column}' says {own}. "
            "Correct the one that is wrong."
        )
    if agreed and topic in ("statistic", "place"):
        return series  # The statement is about the series that repeat it.
    own_statement = Statement(said, statement.origin, statement.firm)
    return [_filled(one, own_statement) if one in gaps else one for one in series]


def _filled(one: Series, statement: Statement) -> Series:
    meaning = statement.meaning.over(one.meaning) if statement.firm else one.meaning
    return replace(one, meaning=meaning, statements=(*one.statements, statement))


def apply(series: list[Series], statements: list[Statement]) -> list[Series]:
    """Fill the gaps of *series* from the firm *statements*. One that no series bears out is refused."""
    for statement in statements if series else ():
        if statement.firm and statement.meaning.statistic == SPREAD:
            raise spread_refused(series[0].file)
        for topic in _TOPICS:
            series = _apply_topic(series, statement, topic)
        defaults = Meaning(**{key: getattr(statement.meaning, key) for key in _DEFAULTS})
        if statement.firm and defaults != Meaning():
            series = [replace(one, meaning=one.meaning.over(defaults)) for one in series]
    return series


def origin_of(series: list[Series], key: str) -> str:
    """Return a clause that says where the *key* of these series was stated, if not in their own labels."""
    said = (s for one in series for s in one.statements if s.firm and getattr(s.meaning, key) is not None)
    return next((f", as {statement.origin} says" for statement in said), "")


def doubts(series: list[Series]) -> list[Note]:
    """Return warnings where a name or a title that was only partly understood speaks against the chosen *series*."""
    notes, first_said = {}, dict[str, Meaning]()
    for one in series:
        for statement in (statement for statement in one.statements if not statement.firm):
            said = statement.meaning
            topic = "statistic" if said.statistic else "measure" if said.imt else None
            earlier = first_said.setdefault(topic, said) if topic and statement.origin == "its name" else said
            found = said.disagreement(one.meaning) or said.disagreement(earlier)
            if found or said.statistic == SPREAD:
                _, value, used = found or ("", SPREAD, "hazard")
                note = Note("name_disagrees", file=one.file, said=str(value), used=str(used))
                notes[str(note)] = note
    return list(notes.values())

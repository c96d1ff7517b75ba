"""All that some files hold: each series with its meaning, as far as the files themselves settle it."""

import math
from dataclasses import dataclass, field, replace

from rtgis.errors import InputError, shortlist
from rtgis.files.reading import split_part
from rtgis.hazard.labels import read_label
from rtgis.hazard.labels.metadata import Statement
from rtgis.hazard.labels.names import read_file_name, read_name
from rtgis.hazard.resolve import candidates, numbers, statements
from rtgis.hazard.resolve.needs import Needs, column_flags, columns_of, flag_name, quoted
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source
from rtgis.text import Note

_LONG_TABLE = "; if a column lists them, pass --column return_period=NAME, rate=NAME or probability=NAME instead"
_TABLE_SETTINGS = {
    "join": "a table",
    "where": "a table or a vector layer",
    "encoding": "a table in text or a Shapefile",
}


@dataclass
class Contents:
    """The *series* that are hazard, and those that look like it but are *left out*, since they are not understood."""

    name: str
    series: list[Series] = field(default_factory=list)
    left_out: list[Series] = field(default_factory=list)
    roles: dict[str, dict[str, str]] = field(default_factory=dict)
    needs: Needs = field(default_factory=Needs)
    notes: list[Note] = field(default_factory=list)


def unknown_words(series: list[Series]) -> str:
    """Return the tokens that keep these series from being understood, for a message."""
    return shortlist(dict.fromkeys(repr(word) for one in series for word in one.meaning.unknown), 6)


def _by_kind(series: list[Series]) -> list[list[Series]]:
    kinds: dict[tuple[str | None, str | None], list[Series]] = {}
    for one in series:
        kinds.setdefault((one.meaning.imt, one.meaning.statistic), []).append(one)
    return list(kinds.values())


def _is_at(one: Series, period: float, years: float | None) -> bool:
    meaning = replace(one.meaning, years=one.meaning.years or years)
    if meaning.return_period:
        return math.isclose(meaning.return_period, period, rel_tol=0.02)
    return meaning.probability is not None and meaning.fits(period)


def _at_one_period(series: list[Series], period: float, settings: HazardSettings, name: str) -> list[Series]:
    """Return the series that ``475=FILE`` means: one of each measure and statistic."""
    stated = [one for one in series if one.meaning.on_axis]
    matching = [one for one in stated if _is_at(one, period, settings.years)]
    if not matching and statements.origin_of(stated, "period"):  # A name may round it, as pga_500y does.
        matching = [one for one in stated if one.meaning.fits(period)]
    if stated and not matching:
        origin = statements.origin_of(stated, "period") or statements.origin_of(stated, "probability")
        raise InputError(
            f"{name} holds the {stated[0].meaning}{origin}, and none at {period:g} years. "
            f"Correct or drop '{period:g}='."
        )
    kinds = _by_kind(matching or series)
    if not kinds or any(len(kind) > 1 for kind in kinds):
        labels = shortlist(dict.fromkeys(one.column for one in matching or series)) or "no numbers"
        raise InputError(f"{name} has {labels}. Say which holds the hazard with --column {period:g}=NAME.")
    return [replace(one.at_period(period), requested=True) for (one,) in kinds]


def _stand_in(left_out: list[Series], period: float | None, into: Contents) -> list[Series]:
    """Ask for the columns of a file in which none is understood. Return some, so that their other needs are listed."""
    first, words = left_out[0], unknown_words(left_out)
    if period and len(left_out) == 1:  # 475=FILE names the only column as surely as --column does.
        into.notes.append(Note("unknown_but_named", file=first.file, column=first.column, words=words))
        scale = first.meaning.scale or (first.meaning.unknown[0] if read_label(first.column).unit else None)
        return [first.but(unknown=(), scale=scale, unit=None if scale else first.meaning.unit, bare=None)]
    alike = [one for one in left_out if one.meaning.imt == first.meaning.imt]
    if first.meaning.on_axis:
        alike = [one for one in alike if one.meaning.unknown == first.meaning.unknown]
    columns = {one.column for one in (alike[:1] if period else alike)}
    named = [one.at_period(period) if period else one for one in left_out if one.column in columns]
    into.needs.add(
        first.file,
        "period",
        f"what is meant by {words} in {columns_of(left_out)}: name the columns to use, as in {column_flags(named)}",
    )
    return [one.but(unknown=()) for one in named]


def _ask_for_periods(series: list[Series], source: Source, into: Contents) -> None:
    labels = shortlist(dict.fromkeys(one.column for one in series)) or "its values"
    if len({one.column for one in series}) == 1:
        flag = "--column " + quoted("475=" + flag_name(series[0]))
        example = f"{flag} or 475={source.name}" if source.lookup else f"475={source.name}"
    else:
        example = "--column 475=NAME --column 2475=NAME"
    long_table = _LONG_TABLE if source.sites_repeat else ""
    into.needs.add(source.name, "period", f"the return period of {labels}: pass, for example, {example}{long_table}")


def _names(source: Source) -> list[Statement]:
    """Return what the names of a file, of its zip, and of its sheet or layer say."""
    path, member = split_part(source.name)
    said = read_file_name(str(path))
    if member and path.suffix.casefold() == ".zip":
        said = read_file_name(member) + [replace(statement, firm=False) for statement in said]
    if source.part and source.part != path.stem:
        said += read_name(source.part, f"the name '{source.part}' of its sheet or layer")
    return said


def _add_file(source: Source, period: float | None, settings: HazardSettings, into: Contents) -> None:
    source.series = [replace(one, file=source.name) for one in source.series]
    series, left_out = candidates.named_by_user(source, period, settings), list[Series]()
    if not series:
        series, left_out = candidates.sort_out(source, settings)
    if not series and left_out:
        series, left_out = _stand_in(left_out, period, into), []
    series = statements.apply(series, source.statements + _names(source))
    settled = [one for kind in _by_kind(series) for one in numbers.settle(kind, settings, into.needs, source.notes)]
    if period is not None:
        settled = _at_one_period(settled, period, settings, source.name)
    elif any(one.meaning.on_axis for one in settled):
        left_out += [one for one in settled if not one.meaning.on_axis]
        settled = [one for one in settled if one.meaning.on_axis]
    else:
        _ask_for_periods(settled, source, into)
    for key, text in source.needs.items():
        into.needs.add(source.name, key, text)
    into.series += settled
    into.left_out += left_out
    into.notes += source.notes
    into.roles[source.name] = source.roles or dict.fromkeys((one.column for one in source.series), "not used")


def gather(sources: list[tuple[float | None, Source]], settings: HazardSettings) -> Contents:
    """Return what *sources* hold. Each may come with the return period that the user gave it."""
    contents = Contents(shortlist(source.name for _, source in sources))
    for key, fitting in _TABLE_SETTINGS.items():
        if getattr(settings, key) and not any(key in source.uses for _, source in sources):
            raise InputError(f"--{key} is for {fitting}, which {contents.name} is not. Drop it.")
    for period, source in sources:
        _add_file(source, period, settings, contents)
    contents.series = statements.with_shared_variants(contents.series)
    return contents

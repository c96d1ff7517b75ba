"""All that some files hold: each series with its meaning, as far as the files themselves settle it."""

import math
from dataclasses import replace
from pathlib import Path

from rtgis.errors import InputError, shortlist
from rtgis.files.reading import split_part
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.names import read_file_name, read_name, telling_folders
from rtgis.hazard.infer.labels.unusual import unusual_words
from rtgis.hazard.infer.resolve import candidates, numbers, statements
from rtgis.hazard.infer.source import Source
from rtgis.hazard.metadata import FileHint, SeriesMetadata
from rtgis.hazard.select.contents import Contents, unknown_words
from rtgis.hazard.select.needs import column_flags, columns_of, flag_name, quoted
from rtgis.hazard.series import Series, grouped, origin_of, partition
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note

_LONG_TABLE = "; if a column lists them, pass --column return_period=NAME, rate=NAME or probability=NAME instead"
_TABLE_SETTINGS = {
    "join": "a table",
    "where": "a table or a vector layer",
    "encoding": "a table in text or a Shapefile",
}


def _by_kind(series: list[Series]) -> list[list[Series]]:
    return grouped(series, lambda member: (member.metadata.imt, member.metadata.statistic))


def _column_names(series: list[Series]) -> list[str]:
    return list(dict.fromkeys(member.column for member in series))


def _is_at(metadata: SeriesMetadata, period: float, years: float | None) -> bool:
    metadata = metadata.with_defaults(SeriesMetadata(years=years))
    if metadata.implied_return_period:
        return math.isclose(metadata.implied_return_period, period, rel_tol=0.02)
    return metadata.probability is not None and metadata.fits(period)


def _stated_at(series: list[Series], period: float, settings: HazardSettings, name: str) -> list[Series]:
    """Return the series that the file itself puts at a return period; all, if it puts none anywhere."""
    stated, _ = partition(series, lambda metadata: metadata.on_axis)
    if not stated:
        return series
    matching, _ = partition(stated, lambda metadata: _is_at(metadata, period, settings.years))
    origin = origin_of(stated, "return_period")
    if origin and not matching:  # A name may round it, as pga_500y does.
        matching, _ = partition(stated, lambda metadata: metadata.fits(period))
    if not matching:
        raise InputError(
            f"{name} holds the {stated[0].metadata}{origin or origin_of(stated, 'probability')}, "
            f"and none at {period:g} years. Correct or drop '{period:g}='."
        )
    return matching


def _at_one_period(series: list[Series], period: float, settings: HazardSettings, name: str) -> list[Series]:
    """Return the series that ``475=FILE`` means: one of each measure and statistic."""
    matching = _stated_at(series, period, settings, name)
    if not matching or len(_by_kind(matching)) < len(matching):
        labels = shortlist(_column_names(matching)) or "no numbers"
        raise InputError(f"{name} has {labels}. Say which holds the hazard with --column {period:g}=NAME.")
    return [replace(member.at_period(period), requested=True) for member in matching]


def _only_column(series: Series, into: Contents) -> Series:
    """Use the only column of ``475=FILE``, which that names as surely as --column does. Its unit stays open."""
    into.notes.append(Note("unknown_but_named", file=series.file, column=series.column, words=unknown_words([series])))
    if series.metadata.scale:
        series = series.with_metadata(unit=None)
    elif read_label(series.column).unit:
        series = series.with_metadata(unit=None, scale=series.metadata.unknown[0])
    return series.with_metadata(unknown=(), bare=None)


def _like_the_first(series: list[Series]) -> list[Series]:
    """Return the series that would make one curve with the first."""
    first = series[0].metadata
    alike, _ = partition(series, lambda metadata: metadata.imt == first.imt)
    if first.on_axis:
        alike, _ = partition(alike, lambda metadata: metadata.unknown == first.unknown)
    return alike


def _stand_in(left_out: list[Series], period: float | None, into: Contents) -> list[Series]:
    """Ask for the columns of a file in which none is understood. Return some, so that their other needs are listed."""
    if period and len(left_out) == 1:
        return [_only_column(left_out[0], into)]
    if period:
        named = [series.at_period(period) for series in left_out if series.column == left_out[0].column]
    else:
        columns = _column_names(_like_the_first(left_out))
        named = [series for series in left_out if series.column in columns]
    question = f"what is meant by {unknown_words(left_out)} in {columns_of(left_out)}"
    into.needs.add(named[0].file, "period", f"{question}: name the columns to use, as in {column_flags(named)}")
    return [series.with_metadata(unknown=()) for series in named]


def _example(series: list[Series], source: Source) -> str:
    """Return the flags that give *series* their return periods."""
    if len(_column_names(series)) != 1:
        return "--column 475=NAME --column 2475=NAME"
    if source.lookup is None:
        return f"475={source.name}"
    return f"--column {quoted('475=' + flag_name(series[0]))} or 475={source.name}"


def _ask_for_periods(series: list[Series], source: Source, into: Contents) -> None:
    labels = shortlist(_column_names(series)) or "its values"
    example = _example(series, source) + (_LONG_TABLE if source.sites_repeat else "")
    into.needs.add(source.name, "period", f"the return period of {labels}: pass, for example, {example}")


def _names(source: Source) -> list[FileHint]:
    """Return what the names of a file, of its zip, and of its sheet or layer say."""
    path, member = split_part(source.name)
    said = read_file_name(f"{telling_folders(path)}/{path.name}")
    if member and path.suffix.casefold() == ".zip":
        said = read_file_name(member) + [replace(statement, binding=False) for statement in said]
    if source.part and source.part != path.stem:
        said += read_name(source.part, f"the name '{source.part}' of its sheet or layer")
    return said


def _candidates(source: Source, period: float | None, settings: HazardSettings, into: Contents) -> list[Series]:
    """Return the series that the user named, or else those that are understood."""
    if named := candidates.named_by_user(source, period, settings):
        return named
    series, left_out = candidates.sort_out(source, settings)
    if left_out and not series:
        return _stand_in(left_out, period, into)
    into.left_out += left_out
    return series


def _placed(series: list[Series], source: Source, into: Contents) -> list[Series]:
    """Return the series that have their place on the curve. If none has, ask for it."""
    placed, unplaced = partition(series, lambda metadata: metadata.on_axis)
    if not placed:
        _ask_for_periods(series, source, into)
        return series
    into.left_out += unplaced
    return placed


def _unusual(source: Source, series: list[Series]) -> list[Note]:
    """Warn of another damping or component, in what is said of a file or in the names of the file and its series."""
    names = [Path(source.name).name, source.part or "", *_column_names(series)]
    found = [statement.unusual for statement in source.statements] + list(map(unusual_words, names))
    return [Note("unusual_motion", file=source.name, words=words) for words in dict.fromkeys(found) if words]


def _with_unit_by_name(series: list[Series], settings: HazardSettings, notes: list[Note]) -> list[Series]:
    """Take the motions of a file that is named like OpenQuake's maps to be in g, if nothing else gives their unit."""
    unitless, _ = partition(series, lambda metadata: not metadata.unit and not metadata.usual_unit)
    if settings.unit or not unitless or not Path(series[0].file).name.startswith("hazard_map"):
        return series
    notes.append(Note("unit_by_name", file=series[0].file))
    return [member.with_metadata(usual_unit="g") if member in unitless else member for member in series]


def _add_file(source: Source, period: float | None, settings: HazardSettings, into: Contents) -> None:
    source.series = [replace(member, file=source.name) for member in source.series]
    series = statements.apply(_candidates(source, period, settings, into), source.statements + _names(source))
    settled = []
    has_periods = "oscillator period" in source.roles.values()
    for kind in _by_kind(series):
        placed = numbers.settle_poe(kind, has_periods, settings.years, source.notes)
        settled += numbers.settle(placed, settings, into.needs, source.notes)
    if period is None:
        into.series += _placed(settled, source, into)
    else:
        into.series += _at_one_period(settled, period, settings, source.name)
    for key, text in source.needs.items():
        into.needs.add(source.name, key, text)
    into.notes += source.notes
    into.notes += _unusual(source, series)
    into.series = _with_unit_by_name(into.series, settings, into.notes)
    into.roles[source.name] = source.roles or dict.fromkeys(_column_names(source.series), "not used")


def unused_settings(sources: list[Source], settings: HazardSettings) -> list[Note]:
    """Return a warning for each --column, and for an --input-crs, that no file had a use for."""
    used_options = {key for source in sources for key in source.used_options}
    flags = [f"column {key}={name}" for key, name in (settings.column or {}).items() if key not in used_options]
    if settings.input_crs and not any(source.takes_crs for source in sources):
        flags.append("input-crs")
    return [Note("flag_unused", flag=flag) for flag in flags]


def gather(sources: list[tuple[float | None, Source]], settings: HazardSettings) -> list[Contents]:
    """Return what each of *sources* holds. Each may come with the return period that the user gave it."""
    for key, fitting in _TABLE_SETTINGS.items():
        if getattr(settings, key) and not any(key in source.uses for _, source in sources):
            names = shortlist(source.name for _, source in sources)
            raise InputError(f"--{key} is for {fitting}, which {names} is not. Drop it.")
    by_file = []
    for period, source in sources:
        by_file.append(Contents(source.name))
        _add_file(source, period, settings, by_file[-1])
    shared = iter(statements.with_shared_variants([series for contents in by_file for series in contents.series]))
    for contents in by_file:
        contents.series = [next(shared) for _ in contents.series]
    return by_file

"""Choosing one measure and statistic from all that the files hold, and making sure that they make one curve."""

import math
from dataclasses import dataclass, field

from rtgis.core.units import UNITS, si_unit_of
from rtgis.errors import InputError, shortlist
from rtgis.hazard.metadata import CENTRAL
from rtgis.hazard.select.completion import complete
from rtgis.hazard.select.contents import Contents, unknown_words
from rtgis.hazard.select.hints import hint_notes
from rtgis.hazard.select.narrow import Narrowing, stated
from rtgis.hazard.select.needs import MissingMetadata, column_flags, columns_of, quoted
from rtgis.hazard.series import Series, grouped, origin_of
from rtgis.hazard.settings import HazardSettings, meant_statistic
from rtgis.hazard.stored_layout import stored_layout_name
from rtgis.text import Note

CHOICES = {"imt": "intensity measure", "statistic": "statistic"}


@dataclass
class Choice:
    """The series of one curve, in its order. *undecided* names the choices that the user has yet to make."""

    series: list[Series]
    needs: MissingMetadata
    notes: list[Note]
    undecided: list[str] = field(default_factory=list)
    by_flag: list[str] = field(default_factory=list)  # The choices that no label bears out.


def _not_held(narrowing: Narrowing, wanted: str, contents: Contents) -> InputError:
    key = narrowing.key
    origin = origin_of(narrowing.series, narrowing.key)
    held = shortlist(narrowing.offered, 30) or f"columns that state no {CHOICES[key]}, beside others that do"
    message = f"{contents.name} holds no {wanted}, only {held}{origin}. Pass one of those to --{key}."
    if unread := [series for series in contents.left_out if series.metadata.unknown]:
        message += f" It may be in {columns_of(unread)}, which are not understood: name them with --column."
    return InputError(message)


def _narrow(choice: Choice, key: str, wanted: str | None, contents: Contents) -> None:
    narrowing = Narrowing(choice.series, contents.series, key)
    options = [wanted] if wanted else narrowing.default()
    if len(options) > 1:
        usual = [name for name in ("PGA", *CENTRAL) if name in narrowing.offered]
        offered = usual or sorted(narrowing.offered, key=lambda name: key == "imt" and not si_unit_of(name))
        held = shortlist([*narrowing.offered, *(["unmarked values"] if None in options else [])], 30)
        text = f"which {CHOICES[key]} to use of {held}: pass --{key} {quoted(offered[0])}"
        choice.needs.add(choice.series[0].file, key, text)
        choice.undecided.append(key)
        options = [offered[0]]
    kept = narrowing.keep(options[0]) if options else []
    if wanted and choice.series and not kept:
        raise _not_held(narrowing, wanted, contents)
    if wanted and len(kept) > len(narrowing.marked(wanted)):
        choice.by_flag.append(key)
    if not wanted and key not in choice.undecided and len(narrowing.options()) > 1:
        others = shortlist(option or "unmarked columns" for option in narrowing.options() if option != options[0])
        choice.notes.append(Note("also_holds", used=columns_of(kept, 3), others=others, flag=key))
    choice.series = kept


def _may_belong(series: Series, chosen: Series) -> bool:
    candidate, theirs = series.metadata, chosen.metadata
    same_measure = candidate.imt in (None, theirs.imt) or (
        candidate.sa_period is None and candidate.measure == theirs.measure
    )
    return same_measure and candidate.statistic in (None, theirs.statistic)


def _adds_a_point(series: Series, chosen: list[Series]) -> bool:
    if series.in_long_table:
        return False
    if series.metadata.on_axis:
        known = [other.metadata for other in chosen]
        period = series.metadata.implied_return_period or series.metadata.bare
        is_known = any(
            m.place == series.metadata.place or (period and m.implied_return_period and m.fits(period)) for m in known
        )
        return not is_known
    return bool(series.metadata.imt) and any(map(str.isdigit, "".join(series.metadata.unknown)))


def _weigh_left_out(choice: Choice, settings: HazardSettings, left_out: list[Series]) -> None:
    """Refuse if a column that is not understood may be part of the curve, or the one asked for. Else warn."""
    for file in dict.fromkeys(series.file for series in left_out):
        of_file = [series for series in left_out if series.file == file]
        used = [series for series in choice.series if series.file == file]
        alike = [series for series in of_file if used and _may_belong(series, used[0])]
        further = [series for series in alike if _adds_a_point(series, used)]
        special = ("statistic" in choice.by_flag and settings.statistic not in CENTRAL) or (
            "imt" in choice.by_flag and settings.imt != "PGA"
        )
        suspects = further or (alike if special else [])
        if not suspects:
            unread = [series for series in of_file if series.metadata.unknown]
            if unread:
                words = unknown_words(unread)
                choice.notes.append(Note("not_understood", file=file, columns=columns_of(unread), words=words))
            if unplaced := [series for series in of_file if not series.metadata.unknown]:
                choice.notes.append(Note("not_placed", file=file, columns=columns_of(unplaced)))
            continue
        cause = (
            f"what is meant by {unknown_words(suspects)} in" if suspects[0].metadata.unknown else "the return period of"
        )
        if further:
            why = "a further return period"
            fix = f"{column_flags(used + further)}, or leave out those that you do not want"
        else:
            wanted = settings.statistic if "statistic" in choice.by_flag else settings.imt
            why = f"the {wanted} that no other column states"
            fix = column_flags(suspects)
        text = f"{cause} {columns_of(suspects)}, which may be {why}: name the columns to use, as in {fix}"
        choice.needs.add(file, "further" if further else "period", text)


def _check_unused(choice: Choice, contents: Contents) -> None:
    """Refuse a file or a named column that is of another kind, and whose return period the curve then lacks."""
    if choice.undecided:
        return
    files, columns = (
        {series.file for series in choice.series},
        {(series.file, series.column) for series in choice.series},
    )
    unused = [
        series
        for series in contents.series
        if series.file not in files or (series.requested and (series.file, series.column) not in columns)
    ]
    for series in unused:
        if series.metadata.level is None and _adds_a_point(series, choice.series) and len(unused) <= len(choice.series):
            raise InputError(
                f"{contents.name} mixes more than one kind of hazard: '{series.column}' of {series.file} is the "
                f"{series.metadata}, and the rest is {_kind(choice.series[0])}. Use data of one kind."
            )
    choice.notes += unused_files(contents, choice.series)


def unused_files(contents: Contents, used: list[Series]) -> list[Note]:
    """Return a warning for each file that none of the *used* series is from."""
    files = {series.file for series in used}
    others = {series.file: series for series in contents.series if series.file not in files}
    return [Note("file_unused", file=file, kind=_kind(series)) for file, series in others.items()]


def _kind(series: Series) -> str:
    return " ".join(filter(None, (series.metadata.statistic, series.metadata.imt))) or "unmarked"


def _check_used_once(series: list[Series]) -> None:
    """Refuse values that stand at two points of a curve, as after a line of a layout was copied."""
    for first, *repeats in grouped(series, lambda member: (member.file, member.address)):
        if repeats and not first.requested:
            raise InputError(
                f"{first.file}: '{first.column}' cannot be both the {first.metadata} and the {repeats[0].metadata}. "
                "Give each point of the layout its own column."
            )


def _check_together(series: list[Series], name: str, is_stored: bool) -> None:
    """Refuse series that do not make one curve. If their layout *is_stored*, no flag can name their columns."""
    meanings = [member.metadata for member in series]
    if len(variants := {metadata.variant for metadata in meanings} - {None}) > 1:
        raise InputError(f"{name} mixes {shortlist(sorted(map(str, variants)))}. Use data of one kind.")
    if len({metadata.level is None for metadata in meanings}) > 1:
        fix = "Keep one kind in its layout" if is_stored else "Name the columns to use with --column 475=NAME"
        raise InputError(f"{name} mixes return periods with levels. {fix}.")
    seen: dict[tuple[float | None, ...], Series] = {}
    for member in series:
        twin = seen.setdefault(
            (
                member.metadata.return_period and round(math.log(member.metadata.return_period), 4),
                member.metadata.level,
            ),
            member,
        )
        if twin.file != member.file:
            raise InputError(
                f"'{twin.column}' of {twin.file} and '{member.column}' of {member.file} are both the "
                f"{member.metadata}. If the files hold different measures or statistics, name them for that, as in "
                "SA1P0.csv. Otherwise keep one."
            )
        if twin is not member:
            flag = "level=NAME or rate=NAME" if member.in_long_table else "475=NAME"
            fix = "correct its layout" if is_stored else f"name the columns to use with --column {flag}"
            raise InputError(
                f"{name}: '{twin.column}' and '{member.column}' are both the {member.metadata}. Keep one, or {fix}."
            )


def _check_count(choice: Choice, settings: HazardSettings, name: str) -> None:
    single = len(choice.series) == 1 and choice.series[0].metadata.level is None
    borrows = bool(settings.k1 or settings.shape)
    if single and not borrows and "further" not in choice.needs.settings:
        choice.needs.add(choice.series[0].file, "shape")
    if choice.needs:
        return
    if borrows and not single:
        raise InputError(f"{name} has curves of its own; --k1 and --shape are for one return period. Drop them.")
    if len(choice.series) < 2 and not single:
        raise InputError(f"{name} gives fewer than two levels, which is no hazard curve. Export more of them.")


def choose(contents: Contents, settings: HazardSettings, *, alone: bool = True) -> Choice:
    """Return the series that *settings* ask for, with all that is still needed to use them.

    Unless they are chosen *alone*, the other files may be there for other measures and statistics.
    """
    statistic = meant_statistic(settings.statistic, stated(contents.series, "statistic"))
    settings = settings.model_copy(update={"statistic": statistic})
    choice = Choice(contents.series, contents.needs.copy(), list(contents.notes))
    for key in CHOICES:
        _narrow(choice, key, getattr(settings, key), contents)
    _weigh_left_out(choice, settings, contents.left_out)
    if alone:
        _check_unused(choice, contents)
    if "statistic" in choice.by_flag and settings.statistic not in CENTRAL and not choice.series[0].requested:
        choice.notes.append(Note("statistic_by_flag", statistic=settings.statistic))
    choice.series = complete(choice.series, settings, choice.needs, choice.notes)
    choice.notes += hint_notes(choice.series)
    _check_count(choice, settings, contents.name)
    if choice.needs:
        if not any(series.metadata.imt for series in choice.series) and not settings.imt:
            choice.needs.add(next(iter(choice.needs.by_file)), "imt")
        return choice
    _check_together(choice.series, contents.name, stored_layout_name(settings) is not None)
    _check_used_once(choice.series)
    choice.series.sort(key=lambda series: series.metadata.return_period or si_level(series))
    return choice


def si_level(series: Series) -> float:
    """Return the level of a series of rates, in SI."""
    return (series.metadata.level or 0) * UNITS[series.metadata.unit or ""].factor

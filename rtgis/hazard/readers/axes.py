"""Finding the columns that make a table long: those of return periods, rates or probabilities."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rtgis.errors import InputError, shortlist
from rtgis.files.tables import fold
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.meaning import USUAL_PERIODS
from rtgis.hazard.readers.columns import Columns, cell_labels, distinct_numbers
from rtgis.hazard.readers.steps import KINDS, UNSTATED, Axis, read_axis, worded_axis
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note

_TOTALS = ("total", "totalhazard", "all", "sum", "gesamt", "summe", "totale")
_ROUNDED = 1.2  # Two columns of the same rates differ by less than this factor.


def _kind(label: Meaning) -> str | None:
    """Return the kind of axis that a header names."""
    if label.other or label.period or label.probability or label.level is not None:
        return None
    if label.lists in ("return_period", "period") and not label.motion:
        return "return_period"
    return label.values


def _is_placed(label: Meaning) -> bool:
    """Whether a header gives its column a place on the curve, as those of a wide table do."""
    is_sure = label.return_period or label.level is not None or (label.bare or 0) > 100
    return bool(is_sure) and not label.unknown and not label.other


def _kinds_by_header(columns: Columns, sites_repeat: bool) -> dict[int, str]:
    kinds = {column: kind for column, label in columns.free.items() if (kind := _kind(label))}
    numbered = {column for column in kinds if columns.labels[column].bare is not None}
    if len(numbered) == 1 and sites_repeat:
        return kinds
    return {column: kinds[column] for column in kinds if column not in numbered}  # As in prob10, of a wide table.


def _varying(columns: Columns, kinds: dict[int, str]) -> dict[int, str]:
    """Drop the columns that are level at a site, unless all are or they are the curve of a measure of their own."""
    varying = {column for column in kinds if columns.varies_at_a_site(column)}
    curves = {column for column in kinds if any(_subject(columns.labels[column]))}
    return {column: kinds[column] for column in kinds if column in varying | curves} if varying else kinds


def _ask_about(columns: Columns, column: int, kind: str) -> None:
    header, word = columns.table.headers[column], columns.labels[column].unknown[0]
    fix = f'if it is the plain {kind.replace("_", " ")}, pass --column "{kind}={header}"'
    columns.needs["axis"] = f"what is meant by '{word}' in '{header}': {fix}"


def _subject(label: Meaning) -> tuple[object, ...]:
    """Return what a column's curve is of."""
    return label.imt, label.statistic, label.variant


def _one_span(columns: Columns, chosen: list[int], years: float | None) -> list[int]:
    """Keep the probabilities in one time span, if the same curves are given in several."""
    labels = [columns.labels[column] for column in chosen]
    spans = list(dict.fromkeys(label.years for label in labels))
    if len(spans) < 2 or len({*map(_subject, labels)}) == len(labels):
        return chosen
    span = min(spans, key=lambda span: (span is None, span != years))
    return [column for column in chosen if columns.labels[column].years == span]


def _compare(columns: Columns, used: Axis, column: int, kind: str, years: float | None) -> None:
    """Warn if a column that repeats the axis in other terms does not agree with it."""
    ours, theirs = used.rates(years), read_axis(columns, column, kind).rates(years)
    if ours is None or theirs is None:
        return
    both = np.isfinite(ours) & np.isfinite(theirs) & (ours > 0) & (theirs > 0)
    if both.any() and np.median(np.abs(np.log(ours[both] / theirs[both]))) > np.log(_ROUNDED):
        first, second = (columns.table.headers[one] for one in (used.column, column))
        columns.notes.append(Note("axes_disagree", file=columns.table.name, used=first, other=second))


def _by_header(columns: Columns, settings: HazardSettings, sites_repeat: bool) -> list[Axis]:
    """Return the axes of one kind: that which --values names, or else that of the most columns."""
    kinds = _kinds_by_header(columns, sites_repeat)
    clear = {column: kind for column, kind in kinds.items() if not columns.labels[column].unknown}
    if not clear and kinds and sites_repeat:
        column, kind = next(iter(kinds.items()))
        _ask_about(columns, column, kind)
        clear = {column: kind}
    if len(clear) > 1:  # The T of a building is no axis beside one along which the rows of a site differ.
        clear = _varying(columns, clear)
    curves = Counter(kind for kind, _ in {(kind, _subject(columns.labels[c])) for c, kind in clear.items()})
    is_chosen = settings.values in curves and "return_period" not in curves
    best = str(settings.values) if is_chosen else max(KINDS, key=lambda kind: curves[kind])
    chosen = _one_span(columns, [column for column, kind in clear.items() if kind == best], settings.years)
    axes = [read_axis(columns, column, best) for column in chosen]
    for column in clear.keys() - chosen if len(axes) == 1 else ():
        if _subject(columns.labels[column]) == _subject(columns.labels[chosen[0]]):
            with suppress(InputError):  # The column is not used, so it may hold anything.
                _compare(columns, axes[0], column, clear[column], settings.years)
    return axes


def _by_cells(columns: Columns) -> list[Axis]:
    """Return a column whose cells are like 1/500, whatever it is called."""
    for column, label in columns.free.items():
        cells = cell_labels(columns.table, column)
        placed = sum(not cell.unknown and any((cell.period, cell.probability, cell.bare_form)) for cell in cells)
        if placed * 2 > len(cells) and not label.on_axis and not label.motion:
            return [worded_axis(columns.table, column, None, Meaning())]
    return []


def _by_years(columns: Columns) -> list[Axis]:
    """Return a column that is only called "Years", if it has return periods that are no dates."""
    for column, label in columns.free.items():
        years = distinct_numbers(columns.table, column) if label.lists == "time" else []
        if any(year in USUAL_PERIODS and year not in (100, 200, 1500, 2000) for year in years):
            return [read_axis(columns, column, "return_period")]
    return []


def _without_parts(columns: Columns, axes: list[Axis]) -> list[Axis]:
    """Keep the total alone, where the other columns are its parts, such as the kinds of source."""
    totals = [axis for axis in axes if fold(columns.table.headers[axis.column]) in _TOTALS]
    if len(totals) != 1 or any(columns.labels[axis.column].looks_like_hazard for axis in axes):
        return axes
    if any(np.any(axis.steps > 1.01 * totals[0].steps) for axis in axes):
        return axes
    columns.roles |= {axis.column: "not used: a part of the total" for axis in axes}
    return totals


def _are_curves(columns: Columns, level: int, others: list[int]) -> bool:
    """Whether the *level* column rises and the *others* fall, and the headers allow that they are rates."""
    rises = {column: np.diff(columns.table.numbers(column)[[0, -1]])[0] > 0 for column in (level, *others)}
    if not rises.pop(level) or any(rises.values()):
        return False
    return columns.labels[level].motion or (len(others) == 1 and not columns.labels[others[0]].imt)


def _unlabelled_curves(columns: Columns, settings: HazardSettings) -> list[Axis]:
    """Return the rates or probabilities of one site's curves, whose levels are named or rise in the first column."""
    table, numeric, named = columns.table, columns.numeric, settings.roles.get("level")
    if len(numeric) < 2 or len(table) < 2 or (not named and any(label.bare for label in numeric.values())):
        return []
    level = table.index(named) if named else min(numeric)
    others = [column for column in numeric if column != level]
    if named or _are_curves(columns, level, others):
        return _without_parts(columns, [read_axis(columns, column, UNSTATED) for column in others])
    if len(table.headers) == 2:
        raise InputError(
            f"{table.name} looks like one curve, but does not say which column is which. Pass --column level=1 (or 2) "
            "with --column rate=2, probability=2 or return_period=2 (or 1)."
        )
    return []


def _named_axis(columns: Columns, settings: HazardSettings, role: str) -> Axis:
    """Return the axis that --column names, with a warning if its header says another kind."""
    column = columns.table.index(settings.roles[role])
    kind = role if role == "return_period" else settings.values or role
    stated = _kind(columns.labels[column])
    if stated not in (None, kind) and columns.labels[column].lists != "period":
        words = {"used": kind, "said": stated}
        said = {key: lambda language, name=name: language(f"axis_{name}") for key, name in words.items()}
        columns.notes.append(Note("axis_otherwise", column=columns.table.headers[column], **said))
    return read_axis(columns, column, kind)


def _with_statistics(axes: list[Axis]) -> list[Axis]:
    """Beside the rates of a median or a fractile, the "mean annual rate" is that of the mean."""
    if not any(axis.meaning.statistic for axis in axes):
        return axes
    statistics = [Meaning(statistic=axis.meaning.maybe_statistic) for axis in axes]
    return [replace(axis, meaning=axis.meaning.over(said)) for axis, said in zip(axes, statistics, strict=True)]


def _labelled_axes(columns: Columns, settings: HazardSettings, sites_repeat: bool) -> list[Axis]:
    if any(map(_is_placed, columns.free.values())):
        return []
    return _with_statistics(_by_header(columns, settings, sites_repeat)) or _by_cells(columns) or _by_years(columns)


def _check_named_place(columns: Columns, settings: HazardSettings) -> None:
    """Refuse ``--column 475=PGA`` if the table has a column which says that the rows are at other return periods."""
    (place, name), *others = settings.placed
    if others or not place.period or columns.labels[columns.table.index(name)].on_axis:
        return
    axes = []
    with suppress(InputError):  # Then it is no column of return periods.
        axes = _labelled_axes(replace(columns, needs={}, notes=[]), settings, sites_repeat=False)
    for axis in axes:
        rates = axis.rates(settings.years)
        if axis.column == columns.table.index(name) or rates is None:
            continue
        periods = [1 / rate for rate in np.unique(rates[np.isfinite(rates) & (rates > 0)]).tolist()]
        if not all(map(place.fits, periods)):
            raise InputError(
                f"{columns.title(axis.column)} puts the rows at {shortlist(f'{one:.0f}' for one in periods[::-1])} "
                f"years, but --column says {place.period:g}. "
                f'Pass --column "level={name}" instead, or correct the file.'
            )


def find_axes(columns: Columns, settings: HazardSettings, sites: int, groups: int) -> list[Axis]:
    """Return the axes of a long table, and none for a wide one. It has so many *sites* and *groups* of rows."""
    if settings.placed:
        _check_named_place(columns, settings)
        return []
    for role in KINDS:
        if role in settings.roles:
            return [_named_axis(columns, settings, role)]
    sites_repeat = len(columns.table) > sites * groups
    axes = _labelled_axes(columns, settings, sites_repeat)
    is_one_curve = sites_repeat and sites == 1 and not any(map(_is_placed, columns.free.values()))
    return _unlabelled_curves(columns, settings) if is_one_curve and not axes else axes

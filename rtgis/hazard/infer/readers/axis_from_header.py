"""The axes that a table's headers name. Of several that give the same curves, one is used and the others checked."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import filterfalse

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.hazard.infer.readers.axis_column import KINDS, Axis, read_axis
from rtgis.hazard.infer.readers.columns import Columns
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note

Kinds = dict[int, str]  # The kind of axis that each column may be.
_ROUNDED = 1.2  # Two columns of the same rates differ by less than this factor.


def axis_kind(label: SeriesMetadata) -> str | None:
    """Return the kind of axis that a header names."""
    if any((label.other, label.return_period, label.probability, label.level is not None)):
        return None
    if label.lists in ("return_period", "period") and not label.motion:
        return "return_period"
    return label.values


def _without(kinds: Kinds, dropped: Iterable[int]) -> Kinds:
    return {column: kinds[column] for column in sorted(kinds.keys() - dropped)}


def _subject(label: SeriesMetadata) -> tuple[object, ...]:
    """Return what a column's curve is of."""
    return label.imt, label.statistic, label.variant


def _candidates(columns: Columns, sites_repeat: bool) -> Kinds:
    """Return the columns that are called like an axis. prob10 and prob2 are those of a wide table."""
    kinds = {column: kind for column, label in columns.free.items() if (kind := axis_kind(label))}
    numbered = kinds.keys() & columns.having(lambda label: label.bare is not None)
    if len(numbered) == 1 and sites_repeat:
        return kinds
    return _without(kinds, numbered)


def _understood(columns: Columns, kinds: Kinds, sites_repeat: bool) -> Kinds:
    """Drop the headers with unknown words. If the table needs an axis and none is left, ask about the first."""
    clear = _without(kinds, columns.having(lambda label: label.unknown))
    if clear or not kinds or not sites_repeat:
        return clear
    column, kind = next(iter(kinds.items()))
    header, word = columns.table.headers[column], columns.labels[column].unknown[0]
    fix = f'if it is the plain {kind.replace("_", " ")}, pass --column "{kind}={header}"'
    columns.needs["axis"] = f"what is meant by '{word}' in '{header}': {fix}"
    return {column: kind}


def _varying(columns: Columns, kinds: Kinds) -> Kinds:
    """Drop columns that are constant within each site, like a building's T, unless they name their own curve."""
    if len(kinds) < 2:
        return kinds
    level = set(filterfalse(columns.varies_at_a_site, kinds))
    if len(level) == len(kinds):
        return kinds
    return _without(kinds, level.difference(columns.having(lambda label: any(_subject(label)))))


def _best_kind(columns: Columns, kinds: Kinds, values: str | None) -> str:
    """Return the kind that --values names, or else that of the most curves."""
    distinct = {(kind, _subject(columns.labels[column])) for column, kind in kinds.items()}
    curves = Counter(kind for kind, _ in distinct)
    if values in curves and "return_period" not in curves:
        return str(values)
    return max(KINDS, key=curves.__getitem__)


def _one_span(columns: Columns, chosen: list[int], years: float | None) -> list[int]:
    """Keep the probabilities in one time span, if the same curves are given in several."""
    labels = [columns.labels[column] for column in chosen]
    if len({*map(_subject, labels)}) == len(labels):
        return chosen
    best = min(labels, key=lambda label: (label.years is None, label.years != years))
    return [column for column in chosen if columns.labels[column].years == best.years]


def _agree(ours: Floats | None, theirs: Floats | None) -> bool:
    """Whether two columns give the same rates, as far as they are known."""
    if ours is None or theirs is None:
        return True
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.abs(np.log(ours / theirs))
    gaps = gaps[np.isfinite(gaps)]
    return not len(gaps) or bool(np.median(gaps) <= np.log(_ROUNDED))


def _compare(columns: Columns, used: Axis, others: Kinds, years: float | None) -> None:
    """Warn of each column that repeats the axis in other terms, and does not agree with it."""
    table = columns.table
    for column, kind in others.items():
        if _subject(columns.labels[column]) != _subject(columns.labels[used.column]):
            continue
        with suppress(InputError):  # The column is not used, so it may hold anything.
            if not _agree(used.rates(years), read_axis(columns, column, kind).rates(years)):
                names = {"used": table.headers[used.column], "other": table.headers[column]}
                columns.notes.append(Note("axes_disagree", file=table.name, **names))


def _with_statistic(axis: Axis) -> Axis:
    """Beside the rates of a median or a fractile, the "mean annual rate" is that of the mean."""
    return replace(axis, metadata=axis.metadata.with_defaults(SeriesMetadata(statistic=axis.metadata.maybe_statistic)))


def headed_axes(columns: Columns, settings: HazardSettings, sites_repeat: bool) -> list[Axis]:
    """Return the axes that the headers name, all of one kind."""
    kinds = _varying(columns, _understood(columns, _candidates(columns, sites_repeat), sites_repeat))
    best = _best_kind(columns, kinds, settings.values)
    chosen = _one_span(columns, [column for column in kinds if kinds[column] == best], settings.years)
    axes = [read_axis(columns, column, best) for column in chosen]
    if len(axes) == 1:
        _compare(columns, axes[0], _without(kinds, chosen), settings.years)
    if any(axis.metadata.statistic for axis in axes):
        return list(map(_with_statistic, axes))
    return axes

"""Finding the columns that make a table long: those of return periods, rates or probabilities."""

from dataclasses import replace
from functools import partial

import numpy as np

from rtgis.errors import InputError
from rtgis.files.tables import fold
from rtgis.hazard.infer.readers.axis_column import KINDS, UNSTATED, Axis, read_axis, worded_axis
from rtgis.hazard.infer.readers.axis_from_header import axis_kind, headed_axes
from rtgis.hazard.infer.readers.columns import Columns, cell_labels, distinct_numbers
from rtgis.hazard.metadata import USUAL_PERIODS, SeriesMetadata
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note

_TOTALS = ("total", "totalhazard", "all", "sum", "gesamt", "summe", "totale")
_ONLY_PERIODS = set(USUAL_PERIODS) - {100, 200, 1500, 2000}  # Those may be design lives, or dates.


def _is_placed(label: SeriesMetadata) -> bool:
    """Whether a header gives its column a place on the curve, as those of a wide table do."""
    if label.unknown or label.other:
        return False
    return any((label.implied_return_period, label.level is not None, (label.bare or 0) > 100))


def _is_step(cell: SeriesMetadata) -> bool:
    return not cell.unknown and any((cell.return_period, cell.probability, cell.bare_form))


def _by_cells(columns: Columns) -> list[Axis]:
    """Return a column whose cells are like 1/500, whatever it is called."""
    for column in columns.having(lambda label: not (label.on_axis or label.motion)):
        cells = cell_labels(columns.table, column)
        if sum(map(_is_step, cells)) * 2 > len(cells):
            return [worded_axis(columns.table, column, None, SeriesMetadata())]
    return []


def _by_years(columns: Columns) -> list[Axis]:
    """Return a column that is only called "Years", if it has return periods that are no dates."""
    for column in columns.having(lambda label: label.lists == "time"):
        if _ONLY_PERIODS.intersection(distinct_numbers(columns.table, column)):
            return [read_axis(columns, column, "return_period")]
    return []


def _labelled_axes(columns: Columns, settings: HazardSettings, sites_repeat: bool) -> list[Axis]:
    return headed_axes(columns, settings, sites_repeat) or _by_cells(columns) or _by_years(columns)


def _is_part_of(columns: Columns, axis: Axis, total: Axis) -> bool:
    return not columns.labels[axis.column].looks_like_hazard and not np.any(axis.steps > 1.01 * total.steps)


def _without_parts(columns: Columns, axes: list[Axis]) -> list[Axis]:
    """Keep the total alone, where the other columns are its parts, such as the kinds of source."""
    totals = [axis for axis in axes if fold(columns.table.headers[axis.column]) in _TOTALS]
    if len(totals) != 1 or not all(_is_part_of(columns, axis, totals[0]) for axis in axes):
        return axes
    columns.roles |= {axis.column: "not used: a part of the total" for axis in axes}
    return totals


def _rises(columns: Columns, column: int) -> bool:
    values = columns.table.numbers(column)
    return bool(values[-1] > values[0])


def _are_curves(columns: Columns, level: int, others: list[int]) -> bool:
    """Whether the *level* column rises and the *others* fall, and the headers allow that they are rates."""
    if not _rises(columns, level) or any(map(partial(_rises, columns), others)):
        return False
    if columns.labels[level].motion:
        return True
    return len(others) == 1 and not columns.labels[others[0]].imt


def _unlabelled_curves(columns: Columns, settings: HazardSettings) -> list[Axis]:
    """Return the rates or probabilities of one site's curves, whose levels are named or rise in the first column."""
    table = columns.table
    numeric = columns.numeric
    named = settings.roles.get("level")
    if len(numeric) < 2:
        return []
    if not named and any(label.bare for label in numeric.values()):
        return []
    level = table.index(named) if named else min(numeric)
    others = sorted(numeric.keys() - {level})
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
    stated = axis_kind(columns.labels[column])
    if stated not in (None, kind) and columns.labels[column].lists != "period":
        words = {"used": Note(f"axis_{kind}"), "said": Note(f"axis_{stated}")}
        columns.notes.append(Note("axis_otherwise", column=columns.table.headers[column], **words))
    return read_axis(columns, column, kind)


def _other_axis(columns: Columns, settings: HazardSettings, named: int) -> Axis | None:
    """Return a column, other than the *named* one, that gives the rows their place on the curve."""
    try:
        axes = _labelled_axes(replace(columns, needs={}, notes=[]), settings, sites_repeat=False)
    except InputError:  # Then it is no axis.
        return None
    return next((axis for axis in axes if axis.column != named), None)


def _check_named_place(columns: Columns, settings: HazardSettings) -> None:
    """Refuse ``--column 475=PGA`` if the table has a column which says that the rows are at other return periods."""
    (place, name), *others = settings.placed
    named = columns.table.index(name)
    if any((others, place.level, columns.labels[named].on_axis, columns.having(_is_placed))):
        return
    axis = _other_axis(columns, settings, named)
    if axis is None:
        return
    place = place.with_defaults(SeriesMetadata(years=settings.years))
    if differing := [listed.place_text for listed in axis.places(settings.years) if listed.disagreement(place)]:
        raise InputError(
            f"{columns.title(axis.column)} says that '{name}' has the {differing[0]}, but --column says the "
            f'{place.place_text}. Pass --column "level={name}" instead, or correct the file.'
        )


def find_axes(columns: Columns, settings: HazardSettings, sites: int, groups: int) -> list[Axis]:
    """Return the axes of a long table, and none for a wide one. It has so many *sites* and *groups* of rows."""
    if settings.placed:
        _check_named_place(columns, settings)
        return []
    for role in KINDS:
        if role in settings.roles:
            columns.used_options.add(role)
            return [_named_axis(columns, settings, role)]
    if columns.having(_is_placed):
        return []
    sites_repeat = len(columns.table) > sites * groups
    if axes := _labelled_axes(columns, settings, sites_repeat):
        return axes
    return _unlabelled_curves(columns, settings) if sites_repeat and sites == 1 else []

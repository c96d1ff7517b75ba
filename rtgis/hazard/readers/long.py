"""Long tables, with one row per site and point of its curve. A single curve is the long table of one site."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.levels import usual_fractile
from rtgis.hazard.readers.axes import UNSTATED, Axis
from rtgis.hazard.readers.columns import Columns
from rtgis.hazard.readers.rows import Group, Sites, split_by
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series

MOST_POINTS = 20_000


def _without_place(label: Meaning, names_a_measure: bool) -> Meaning:
    """Return the label of a column of motions. The rows give the return periods, so a number in it is a fractile."""
    number = label.bare or label.probability
    if number is None:
        return label
    is_fractile = label.maybe_statistic or (number > 2 and (label.motion or names_a_measure))
    fractile = usual_fractile(number) if is_fractile and not label.statistic else None
    unknown = label.unknown if fractile else (*label.unknown, f"{number:g}")
    return replace(
        label, bare=None, probability=None, statistic=fractile or label.statistic, unknown=unknown, motion=True
    )


def _motion_columns(columns: Columns, settings: HazardSettings) -> dict[int, Meaning]:
    """Return the columns that hold motions or look like it, with their labels."""
    table = columns.table
    if named := settings.roles.get("level") or settings.roles.get("value"):
        label = columns.labels[table.index(named)]
        unit, usual = (None, label.unit) if label.unknown else (label.unit, None)
        said = Meaning(label.measure, label.oscillator, True, label.statistic, None, unit, usual, label.scale)
        return {table.index(named): said}
    numeric = [column for column in columns.free if table.is_numeric(column)]
    numeric = [c for c in numeric if not columns.labels[c].values and columns.labels[c].lists != "return_period"]
    has_statistics = any(columns.labels[column].statistic for column in numeric)
    labels = {column: _without_place(columns.labels[column], has_statistics) for column in numeric}
    found = {
        column: label
        for column, label in labels.items()
        if not label.other and (label.motion or label.looks_like_hazard)
    }
    if found:
        return found
    if len(numeric) != 1:
        raise InputError(
            f"{table.name}: which of {shortlist(table.headers)} holds the motions? Pass --column level=NAME."
        )
    return {numeric[0]: Meaning(motion=True, unit=labels[numeric[0]].unit)}


def _at_step(name: str, axis: Axis, step: float, settings: HazardSettings) -> Meaning:
    """Return the meaning of the levels at one return period, rate or probability."""
    step /= 100 if axis.meaning.percent else 1
    kind = axis.kind if axis.kind == "return_period" else settings.values or axis.kind
    if step <= 0 or (kind == "probability" and step >= 1):
        raise InputError(
            f"{name}: {step:g} is no {kind.replace('_', ' ')}. Correct it; mark per cent with % in the header."
        )
    if kind == UNSTATED:
        return Meaning(bare=step, bare_form="chance")
    if kind == "probability":
        return Meaning(probability=step, years=axis.meaning.years, values=kind)
    return Meaning(period=step) if kind == "return_period" else Meaning(period=1 / step, values=kind)


def _curve_series(
    sites: Sites, group: Group, axis: Axis, column: int, levels: Floats, label: Meaning, settings: HazardSettings
) -> Iterator[Series]:
    """Yield a series for each step of what all sites share: that is the one with fewer distinct values."""
    table, rows = sites.table, group.rows
    by_level = axis.kind != "return_period" and (
        sites.count == 1 or len(np.unique(levels[rows])) <= len(np.unique(axis.steps[rows]))
    )
    if by_level and np.isnan(levels[rows]).any():
        raise InputError(
            f"{table.where(int(rows[np.argmax(np.isnan(levels[rows]))]), column)}: a level is missing. Add it."
        )
    shared, values = (levels, axis.steps) if by_level else (axis.steps, levels)
    steps, number = np.unique(shared[rows], return_inverse=True)
    if sites.count > 1 and len(steps) * sites.count > 20 * len(rows) + 10_000:
        raise InputError(
            f"{table.name}: the sites share neither their levels nor their return periods. Export all at the same ones."
        )
    if len(steps) > MOST_POINTS:
        raise InputError(f"{table.name} has curves of more than {MOST_POINTS:,} points. Export fewer.")
    for step, at_step in zip(steps.tolist(), split_by(number), strict=True):
        of_axis = Meaning(
            level=step, values=axis.meaning.values, years=axis.meaning.years, percent=axis.meaning.percent
        )
        place = of_axis if by_level else _at_step(table.name, axis, step, settings)
        load = partial(sites.spread, rows[at_step], values)
        yield Series(table.headers[column], place.over(label), sites.places, load, in_long_table=True)


def _pairs(axes: list[Axis], motions: dict[int, Meaning], columns: Columns) -> list[tuple[Axis, int, Meaning]]:
    """Return each column of motions with each axis that can be of the same measure and statistic."""
    pairs = []
    for axis in axes:
        is_mere_mean = len(axes) == 1 and axis.meaning.statistic == "mean"  # As in "mean annual rate".
        said = replace(axis.meaning, percent=False, statistic=None if is_mere_mean else axis.meaning.statistic)
        if axis.kind == UNSTATED and len(axes) > 1:
            said = _without_place(columns.labels[axis.column], names_a_measure=True)
        fitting = {column: label for column, label in motions.items() if said.disagreement(label) is None}
        for column, label in (fitting or motions).items():
            name = f"{columns.table.name}: '{columns.table.headers[column]}'"
            pairs.append((axis, column, label.joined(said, name, f"'{columns.table.headers[axis.column]}'")))
    return pairs


def long_series(
    columns: Columns, sites: Sites, groups: list[Group], axes: list[Axis], settings: HazardSettings
) -> list[Series]:
    """Return one series for each return period or level, of each measure and statistic."""
    table = columns.table
    columns.roles |= {axis.column: axis.kind.replace("_", " ") for axis in axes}
    motions = _motion_columns(columns, settings)
    understood = {column: label for column, label in motions.items() if not label.unknown}
    columns.roles |= dict.fromkeys(understood, "level")
    in_use = understood or dict([next(iter(motions.items()))])  # One stands in, so that all its needs are listed.
    sites = replace(sites, others=tuple(column for column in columns.free if column not in motions))
    series: list[Series] = []
    for axis, column, label in _pairs(axes, in_use, columns):
        levels, name = table.numbers(column), f"{table.name}: '{table.headers[column]}'"
        for group in groups:
            whole = label.joined(group.meaning, name, f"line {table.lines[group.rows[0]]}")
            series += _curve_series(sites, group, axis, column, levels, whole, settings)
    unread = [column for column in motions if column not in in_use]
    return series + [
        Series(table.headers[column], motions[column], sites.places, partial(table.numbers, column), in_long_table=True)
        for column in unread
    ]

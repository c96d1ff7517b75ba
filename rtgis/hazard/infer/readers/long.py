"""Long tables, with one row per site and point of its curve. A single curve is the long table of one site."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError
from rtgis.hazard.infer.readers.axis_column import UNSTATED, Axis
from rtgis.hazard.infer.readers.columns import Columns
from rtgis.hazard.infer.readers.motions import motion_columns, without_place
from rtgis.hazard.infer.readers.rows import Group
from rtgis.hazard.load.rows import Sites, split_by, split_steps, where_advice
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.series import Address, Series
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note


@dataclass(frozen=True)
class _Curves:
    """The *rows* of one measure and statistic, with an *axis* and the *levels* in one *column*."""

    sites: Sites
    rows: Ints
    axis: Axis
    column: int
    levels: Floats

    @property
    def share_levels(self) -> bool:
        """Whether the sites share their levels rather than their rates: those have fewer distinct values."""
        if self.axis.kind == "return_period":
            return False
        levels, steps = (len(np.unique(values[self.rows])) for values in (self.levels, self.axis.steps))
        return self.sites.count == 1 or levels <= steps

    def check_levels(self) -> None:
        """Refuse a row without a level."""
        missing = self.rows[np.isnan(self.levels[self.rows])]
        if len(missing):
            raise InputError(f"{self.sites.table.where(int(missing[0]), self.column)}: a level is missing. Add it.")

    def check_repeats(self) -> None:
        """Refuse one site's curve that has two motions at a chosen step. Computed rates may be level, or rounded."""
        steps = self.axis.fractions[self.rows]
        parts = [self.rows[part] for part in split_by(np.unique(steps, return_inverse=True)[1])]
        twins = [rows for rows in parts if np.ptp(self.levels[rows]) > 0]
        if not twins:
            return
        is_round = all(float(f"{step:.2g}") == round(step, 12) for step in steps.tolist())
        are_chosen = is_round and self.axis.kind == "probability" and steps.min() >= 0.005 and steps.max() < 0.9
        if are_chosen or len(twins) == len(parts) > 1:
            advice = where_advice(self.sites.table, self.sites.others, twins[0])
            raise InputError(
                f"{self.sites.table.where(int(twins[0][1]), self.axis.column)}: this {self.axis.kind} comes again with "
                "another motion. " + (advice or "Remove one, or give their time spans in a column called Years.")
            )


def _at_step(name: str, axis: Axis, step: float, kind: str) -> SeriesMetadata:
    """Return the meaning of the levels at one return period, rate or probability."""
    if step <= 0 or (kind == "probability" and step >= 1):
        raise InputError(
            f"{name}: {step:g} is no {kind.replace('_', ' ')}. Correct it; mark per cent with % in the header."
        )
    meanings = {
        "return_period": SeriesMetadata(return_period=step),
        "rate": SeriesMetadata(return_period=1 / step, values=kind),
        "probability": SeriesMetadata(probability=step, years=axis.metadata.years, values=kind),
        UNSTATED: SeriesMetadata(bare=step, bare_form="exceedance"),
    }
    return meanings[kind]


def _by_level(curves: _Curves) -> Iterator[tuple[SeriesMetadata, float, Ints]]:
    """Yield the meaning of each level, with its number and its rows."""
    curves.check_levels()
    if curves.sites.count == 1:
        curves.check_repeats()
    said = curves.axis.metadata
    for level, rows in split_steps(curves.sites, curves.rows, curves.levels):
        yield SeriesMetadata(level=level, values=said.values, years=said.years, percent=said.percent), level, rows


def _by_step(
    curves: _Curves, settings: HazardSettings, notes: list[Note]
) -> Iterator[tuple[SeriesMetadata, float, Ints]]:
    """Yield the meaning of each return period, rate or probability, with its number and its rows."""
    axis = curves.axis
    kind = axis.kind if axis.kind == "return_period" else settings.values or axis.kind
    if axis.kind not in (kind, UNSTATED):
        notes.append(Note(f"read_as_{kind}"))
    for step, rows in split_steps(curves.sites, curves.rows, axis.steps):
        fraction = step / 100 if axis.metadata.percent else step
        yield _at_step(curves.sites.table.name, axis, fraction, kind), step, rows


def _said_by(axis: Axis, columns: Columns, is_alone: bool) -> SeriesMetadata:
    """Return what the header of an axis says about the motions."""
    if is_alone:
        statistic = axis.metadata.statistic
        return replace(axis.metadata, percent=False, statistic=None if statistic == "mean" else statistic)
    if axis.kind == UNSTATED:
        return without_place(columns.labels[axis.column], beside_statistics=True)
    return replace(axis.metadata, percent=False)


def _pairs(
    axes: list[Axis], motions: dict[int, SeriesMetadata], columns: Columns
) -> Iterator[tuple[Axis, int, SeriesMetadata]]:
    """Yield each column of motions with each axis that can be of the same measure and statistic."""
    for axis in axes:
        said = replace(_said_by(axis, columns, is_alone=len(axes) == 1), maybe_statistic=None)
        fitting = {column: label for column, label in motions.items() if said.disagreement(label) is None}
        for column, label in (fitting or motions).items():
            yield axis, column, label.joined(said, columns.title(column), f"'{columns.table.headers[axis.column]}'")


def long_series(
    columns: Columns, sites: Sites, groups: list[Group], axes: list[Axis], settings: HazardSettings
) -> list[Series]:
    """Return one series for each return period or level, of each measure and statistic."""
    table = columns.table
    names = columns.names
    columns.roles |= {axis.column: axis.kind.replace("_", " ") for axis in axes}
    motions = motion_columns(columns, settings)
    understood = {column: label for column, label in motions.items() if not label.unknown}
    columns.roles |= dict.fromkeys(understood, "level")
    in_use = understood or dict([next(iter(motions.items()))])  # One stands in, so that all its needs are listed.
    sites = replace(sites, others=tuple(columns.free.keys() - motions.keys()))
    series = []
    for axis, column, label in _pairs(axes, in_use, columns):
        levels = table.numbers(column)
        header = table.name_of(column)
        role = "level"
        if len(axes) > 1 and understood:  # Then it is the axis that tells the curves apart.
            header = table.name_of(axis.column)
            role = settings.values or axis.kind.removesuffix(" or probability")
        for group in groups:
            whole = label.joined(group.metadata, columns.title(column), f"line {table.lines[group.rows[0]]}")
            curves = _Curves(sites, group.rows, axis, column, levels)
            if curves.share_levels:
                points = _by_level(curves)
                values = axis.steps
                held = axis.column
                by = column
            else:
                points = _by_step(curves, settings, columns.notes)
                values = levels
                held = column
                by = axis.column
            for place, step, rows in points:
                load = partial(sites.spread, rows, values)
                address = Address(names[held], names[by], step, group.cells)
                metadata = place.with_defaults(whole)
                series.append(Series(header, metadata, sites.places, load, address, in_long_table=True, role=role))
    return series + [
        Series(
            table.name_of(column),
            motions[column],
            sites.places,
            partial(table.numbers, column),
            Address(names[column]),
            in_long_table=True,
        )
        for column in motions
        if column not in in_use
    ]

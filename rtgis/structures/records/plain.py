"""Records as plain numbers: a column of samples, columns with or without time, or several samples to a line."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import parse_unit
from rtgis.errors import InputError, shortlist
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import HeaderFit, role
from rtgis.files.tables import Table, read_table
from rtgis.files.tables.cells import is_key_line
from rtgis.structures.records.preamble import Preamble, read_preamble
from rtgis.structures.records.samples import Component, check_count, split_numbers
from rtgis.text import Note

_UNIT_SETTING = "the records' unit"
_DIRECTION = re.compile(r"(?<![a-z\d])(n-?s|e-?w|u-?d|[hb][nhgl][enz12]|h[12]|[xyz]|north|east|up|vert\w*)(?![a-z\d])")
_NO_ACCELERATION = re.compile(r"vel|disp|geschw|verschieb|desplaz", re.IGNORECASE)
_SPECTRUM = re.compile(r"period|freq", re.IGNORECASE)


def _row(line: str) -> list[float] | None:
    """Return the numbers of a line that has nothing else."""
    try:
        return [float(word) for word in split_numbers(line.replace(",", " " if "." in line else "."))]
    except ValueError:
        return None


def _rises_evenly(values: Floats) -> bool:
    steps = np.diff(values)
    return bool(np.all(steps >= 0) and steps.max() <= 3 * steps.mean() and steps.any())


def _is_wrapped(path: Path, rows: list[list[float]]) -> bool:
    """Whether the samples follow each other along the lines, and not down the columns."""
    width = len(rows[0])
    if width < 2 or len(rows) < 3 or any(len(row) != width for row in rows[:-1]) or len(rows[-1]) > width:
        return False
    full = np.array([row for row in rows if len(row) == width])
    if _rises_evenly(full[:, 0]):
        return False
    # A sample is more like the next one than like those further on.
    along = np.mean(np.diff(full.ravel()) ** 2)
    down = np.mean(np.diff(full, axis=0) ** 2)
    if along < (1.5 if len(rows[-1]) < width else 0.8) * down:
        return True
    if width == 2:
        return False
    raise InputError(
        f"{path} has {width} numbers to a line, which may be components or samples that follow each other. "
        "Give each column a header, such as 'N-S [g]', or write one sample to a line."
    )


def _wrapped(path: Path, rows: list[list[float]], said: Preamble) -> Component:
    if not (said.unit and said.dt):
        raise InputError(f"{path} has several samples to a line, and no unit or time step. Give both unit and dt.")
    return Component(np.concatenate(rows) * parse_unit(said.unit, "m/s2").factor, said.dt)


def _resolution(times: Floats) -> float:
    """Return the last decimal place to which *times* are printed."""
    places = (10.0**-decimals for decimals in range(9))
    return next((place for place in places if np.allclose(times / place, np.rint(times / place), 0, 1e-4)), 0.0)


def _even_step(table: Table, times: Floats, dt: float | None) -> float:
    """Return the step of a column of time, which may be rounded."""
    step = float(times[-1] - times[0]) / max(len(times) - 1, 1)
    rounding = _resolution(times)
    slack = max(0.1 * step, rounding if rounding < 0.6 * step else 0)
    uneven = np.r_[False, np.abs(np.diff(times) - step) > slack]
    if not uneven.any():
        uneven = np.abs(times - times[0] - step * np.arange(len(times))) > abs(step)
    if uneven.any() or not math.isclose(dt or step, step, rel_tol=0.01):
        raise InputError(
            f"{table.where(int(np.argmax(uneven)))}: "
            f"time does not advance evenly by {dt or step:g} s. Resample the record, or drop dt."
        )
    return step


def _time_step(columns: ColumnFinder, time: int | None, dt: float | None) -> float:
    table = columns.table
    if time is not None:
        times = columns.values(time, role("time"))
        if not np.all(np.diff(times) == 1):  # Those would be the numbers of the samples.
            return _even_step(table, times, dt)
    if dt is None:
        raise InputError(f"{table.name} has no column of time. Give the time step dt, in seconds.")
    return dt


def _with_header(table: Table) -> Table:
    """Return the table under its true names, where the line above it is a remark, or has spaces and the rows tabs."""
    if len(table.headers) == 1 and is_key_line(table.headers[0]):
        return replace(table, headers=["column 1"], has_header=False, remarks=[*table.remarks, *table.headers])
    last = table.remarks[-1] if table.remarks else ""
    names = re.findall(r"\w[^\[\]()]*[\[(][^\[\]()]+[\])]", last)
    if table.has_header or len(names) != len(table.headers) or len(names) < 2:
        return table
    return replace(table, headers=names, has_header=True, remarks=table.remarks[:-1])


def _accelerations(columns: ColumnFinder) -> dict[int, str]:
    """Return the columns of acceleration among those that are left, each with its direction."""
    table = columns.table
    kind = role("acceleration")
    left = [column for column in columns.unused() if not _NO_ACCELERATION.search(table.headers[column])]
    found = {}
    for column in left:
        direction = _DIRECTION.search(table.headers[column].casefold())
        header = columns.header(column, kind)
        if len(left) == 1 or direction or header.fit != HeaderFit.NONE or (header.unit and kind.factor(header.unit)):
            name = table.headers[column] if len(left) > 1 else ""
            found[column] = direction[0].upper() if direction else name
            known = tuple(re.split("-", direction[0])) if direction else ()
            columns.take(column, replace(kind, fillers=kind.fillers + known))
    if not found:
        raise InputError(
            f"{table.name} has no column of acceleration among {shortlist(table.headers)}. "
            "Head it like 'acceleration [g]', or keep only time and acceleration."
        )
    return found


def _refuse_repeats(table: Table, directions: dict[int, str]) -> None:
    for direction in directions.values():
        alike = [repr(table.headers[column]) for column, other in directions.items() if other == direction]
        if len(alike) > 1:
            raise InputError(
                f"{table.name}: the columns {shortlist(alike)} are of one direction. "
                "Keep that of the ground, or name their directions, as in 'N-S [g]'."
            )


def _time_column(columns: ColumnFinder) -> int | None:
    """Return the column that is called time, or else the first of several, unless it is something else."""
    table, first = columns.table, columns.table.headers[0]
    if (named := columns.find(role("time"))) is not None or len(table.headers) == 1:
        return named
    if _SPECTRUM.search(first):
        raise InputError(f"{table.name} has '{first}', so it is a spectrum and no record. Use the time series.")
    if _DIRECTION.search(first.casefold()):
        return None
    is_time = len(table.headers) == 2 or _rises_evenly(table.numbers(0, complete=True))
    return columns.take(0, role("time")) if is_time else None


def _in_columns(table: Table, said: Preamble) -> list[Component]:
    columns = ColumnFinder(table)
    time = _time_column(columns)
    directions = _accelerations(columns)
    _refuse_repeats(table, directions)
    values = {
        direction: columns.values(column, role("acceleration"), said.unit, _UNIT_SETTING)
        for column, direction in directions.items()
    }
    dt = _time_step(columns, time, said.dt)
    for column in columns.unused():
        if _NO_ACCELERATION.search(table.headers[column]):
            columns.accept(column)
    notes = tuple(columns.notes(all_numbers=True))
    return [Component(samples, dt, direction, notes) for direction, samples in values.items()]


def read_plain(path: Path, lines: list[str], unit: str | None, dt: float | None) -> list[Component]:
    """Read plain numbers. They need a *unit* and a *dt* where neither their header nor their preamble has one."""
    lines = [line for line in lines if line.strip()]
    start = next((i for i, line in enumerate(lines[:200]) if _row(line)), len(lines))
    rows = [_row(line) or [] for line in lines[start:]]
    is_named = start > 0 and len(_DIRECTION.findall(lines[start - 1].casefold())) > 1
    if rows and all(rows) and not is_named and _is_wrapped(path, rows):
        said = read_preamble(path, lines[:start], unit, dt)
        components = [_wrapped(path, rows, said)]
    else:
        table = _with_header(read_table(path))
        said = read_preamble(path, table.remarks, unit, dt)
        components = _in_columns(table, said)
    if said.count is not None:
        check_count(path, len(components[0].acceleration), said.count)
    notes = tuple(Note("record_line_unknown", file=path.name, line=line) for line in said.unexplained)
    return [
        replace(component, direction=component.direction or said.vertical, notes=component.notes + notes)
        for component in components
    ]

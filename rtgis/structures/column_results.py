"""The table of each column's strains, curvatures and flags at each step of a pushover, for Kohns's criteria."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Bools
from rtgis.errors import InputError
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import role
from rtgis.files.tables import Table, fold, read_table
from rtgis.structures.grades import CRITERIA, ColumnResults, Material

_TRUE = ("1", "10", "true", "yes", "ja", "si", "x", "wahr", "verdadero")
_FALSE = ("", "0", "00", "false", "no", "nein", "falsch", "falso")
_KINDS = dict.fromkeys("abcde", "strain") | dict.fromkeys("fg", "curvature") | dict.fromkeys("hij", "flag")


def _flags(table: Table, column: int) -> Bools:
    words = [fold(cell) for cell in table.texts(column)]
    if table.is_numeric(column):
        words = [{0: "0", 1: "1"}.get(value, "?") for value in np.nan_to_num(table.numbers(column)).tolist()]
    for row, word in enumerate(words):
        if word not in _TRUE + _FALSE:
            raise InputError(f"{table.where(row, column)}: '{table.texts(column)[row]}' is no flag. Write 1 or 0.")
    return np.isin(words, _TRUE)


def _exceeded(columns: ColumnFinder, criterion: str, material: Material | None) -> Bools | None:
    """Return the rows that meet *criterion*: by a flag column of its letter, or by the quantity that tells it."""
    table, name, kind = columns.table, CRITERIA[criterion][1], _KINDS[criterion]
    if (flag := columns.find(replace(role("flag"), title=criterion, weak=(criterion,)))) is not None:
        return _flags(table, flag)
    quantity = replace(role(kind), title=name, names=(fold(name),))
    if (column := columns.find(quantity)) is None:
        return None
    if kind == "flag":
        return _flags(table, column)
    if material is None:
        raise InputError(
            f"{table.name} holds strains or curvatures, whose thresholds need the materials. Add [grades.material]."
        )
    values = columns.values(column, quantity)
    limit = material.thresholds()[criterion]
    if kind == "curvature":
        return np.abs(values) >= limit
    has_wrong_sign = values.any() and not np.any(values * limit > 0)
    if np.abs(values).max() > 1 or has_wrong_sign:
        raise InputError(
            f"{table.name}: "
            f"give '{table.headers[column]}' as a plain ratio, with tension positive and compression negative."
        )
    return values / limit >= 1


def read_columns(path: str | Path, material: Material | None) -> ColumnResults:
    """Read a table with a row per column and step: step, column, floor, and the results."""
    table = read_table(path)
    columns = ColumnFinder(table)
    steps = table.numbers(columns.require(role("step")), complete=True)
    floors, names = (table.texts(columns.require(role(key))) for key in ("floor", "column"))
    members: dict[tuple[str, str], int] = {}
    member = np.array([members.setdefault(key, len(members)) for key in zip(floors, names, strict=True)])
    first = {}
    for criterion in CRITERIA:
        if (hit := _exceeded(columns, criterion, material)) is not None:
            first[criterion] = np.full(len(members), math.inf)
            np.minimum.at(first[criterion], member[hit], steps[hit])
    if not first:
        known = ", ".join(dict.fromkeys(name for _, name in CRITERIA.values()))
        raise InputError(f"{path} has none of the columns {known}, or a to j. Add some.")
    notes = columns.notes(all_numbers=True)
    return ColumnResults(first, [floor for floor, _ in members], float(steps.max()), notes)

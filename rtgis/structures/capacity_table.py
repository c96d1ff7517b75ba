"""Capacity curves in tables of Sd and Sa."""

from collections.abc import Mapping

import numpy as np

from rtgis.core.numerics import Bools
from rtgis.errors import InputError
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import role
from rtgis.structures.capacity import CapacityCurve
from rtgis.structures.exports import quantity
from rtgis.structures.pushover import Pushover, tidied


def capacity_in(
    columns: ColumnFinder, units: Mapping[str, str] | None = None, rows: Bools | slice = slice(None)
) -> tuple[CapacityCurve, Pushover]:
    """Return the curve in the columns Sd and Sa of some *rows* of a table, and those as the steps of an analysis."""
    table = columns.table.part(np.arange(len(columns.table))[rows])
    sd, sa = (quantity(columns, role(key), units)[rows] for key in ("sd", "sa"))
    steps = tidied(table, Pushover(np.arange(1.0, len(table) + 1), sd, sa, None))
    try:
        return CapacityCurve(steps.displacement, steps.base_shear), steps
    except InputError as error:
        raise InputError(f"{table.name}, from line {table.lines[0]}: {error}") from None

"""Capacity curves in tables of Sd and Sa."""

from collections.abc import Mapping

from rtgis.core.numerics import Bools
from rtgis.errors import InputError
from rtgis.fragility.columns import Columns
from rtgis.fragility.headers import role
from rtgis.structures.capacity import CapacityCurve
from rtgis.structures.exports import quantity


def capacity_in(
    columns: Columns, units: Mapping[str, str] | None = None, rows: Bools | slice = slice(None)
) -> CapacityCurve:
    """Return the curve in the columns Sd and Sa of some *rows* of a table."""
    sd, sa = (quantity(columns, role(key), units)[rows] for key in ("sd", "sa"))
    try:
        return CapacityCurve(sd, sa)
    except InputError as error:
        raise InputError(f"{columns.table.name}, from line {columns.table.lines[rows][0]}: {error}") from None

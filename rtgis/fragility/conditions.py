"""The conditions of --where, which choose the rows of a table of buildings."""

import operator
import re

import numpy as np

from rtgis.core.numerics import Bools
from rtgis.core.units import to_float
from rtgis.errors import InputError
from rtgis.files.tables import Table, fold, have_value
from rtgis.text import Note
from rtgis.text.values import suggestion

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def _number(value: str, condition: str) -> float:
    try:
        return to_float(value)
    except ValueError:
        raise InputError(f"--where '{condition}' needs a number on the right. Correct it.") from None


def _texts_meeting(cells: list[str], sign: str, value: str) -> Bools:
    return np.array([fold(value) in fold(cell) for cell in cells]) if sign == "~" else have_value(cells, value)


def _absent(table: Table, column: int, value: str) -> Note:
    hint = suggestion(value, dict.fromkeys(table.texts(column)))
    return Note("typology_value_absent", file=table.name, value=value, header=table.headers[column], hint=hint)


def rows_meeting(table: Table, condition: str, notes: list[Note]) -> Bools:
    """Return the rows that meet a condition such as ``Floors>3``, ``Typology=MRF|W`` or ``Author~Martins``."""
    if not (match := re.fullmatch(r"(.+?)(<=|>=|!=|[<>=~])(.*)", condition)):
        raise InputError(
            f"--where '{condition}' is no condition. Write COLUMN=VALUE, or use !=, <, <=, >, >=, or ~ for 'contains'."
        )
    column = table.index(match[1].strip())
    sign = match[2]
    values = match[3].split("|")
    if sign in _COMPARISONS:
        if len(values) > 1:
            raise InputError(f"--where '{condition}' compares with one number only. Give a --where for each.")
        return np.asarray(_COMPARISONS[sign](table.numbers(column), _number(values[0], condition)))
    if sign != "~" and table.is_numeric(column):
        by_value = {value: np.isclose(table.numbers(column), _number(value, condition), rtol=1e-9) for value in values}
    else:
        by_value = {value: _texts_meeting(table.texts(column), sign, value) for value in values}
    hits = np.asarray(np.any(list(by_value.values()), axis=0))
    if not hits.any():
        raise InputError(str(_absent(table, column, match[3])))
    notes += [_absent(table, column, value) for value, rows in by_value.items() if not rows.any()]
    return ~hits if sign == "!=" else hits

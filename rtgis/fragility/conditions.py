"""The conditions of --where, which choose the rows of a table of buildings."""

import operator
import re

import numpy as np

from rtgis.core.numerics import Bools
from rtgis.core.units import to_float
from rtgis.errors import InputError, suggest
from rtgis.files.tables import Table, fold

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def _numbers(values: list[str], condition: str) -> list[float]:
    try:
        return [to_float(value) for value in values]
    except ValueError:
        raise InputError(f"--where '{condition}' needs a number on the right. Correct it.") from None


def _texts_meeting(cells: list[str], sign: str, values: list[str]) -> Bools:
    test = operator.contains if sign == "~" else operator.eq
    wanted = [fold(value) for value in values]
    return np.array([any(test(fold(cell), value) for value in wanted) for cell in cells])


def rows_meeting(table: Table, condition: str) -> Bools:
    """Return the rows that meet a condition such as ``Floors>3``, ``Typology=MRF|W`` or ``Author~Martins``."""
    if not (match := re.fullmatch(r"(.+?)(<=|>=|!=|[<>=~])(.*)", condition)):
        raise InputError(
            f"--where '{condition}' is no condition. Write COLUMN=VALUE, or use !=, <, <=, >, >=, or ~ for 'contains'."
        )
    column, sign, values = table.index(match[1].strip()), match[2], match[3].split("|")
    if sign in _COMPARISONS:
        bound = _numbers(values, condition)[0]
        return np.asarray(_COMPARISONS[sign](table.numbers(column), bound))
    if sign != "~" and table.is_numeric(column):
        numbers = _numbers(values, condition)
        hits = np.asarray(np.isclose(table.numbers(column)[:, None], numbers, rtol=1e-9).any(axis=1))
    else:
        hits = _texts_meeting(table.texts(column), sign, values)
    if not hits.any():
        raise InputError(
            f"No row of {table.name} has '{match[3]}' in {table.headers[column]}. "
            f"{suggest(match[3], dict.fromkeys(table.texts(column)))}"
        )
    return ~hits if sign == "!=" else hits

"""Tables of lognormal fragility curves, with a row per class of building."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import find_unit, parse_imt, si_unit_of
from rtgis.errors import InputError, shortlist
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import Role, role, words_of
from rtgis.files.tables import Table, fold
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.text import Note

_MEDIAN, _BETA = "median|theta|θ", "beta|β|dispersion"
_LOGARITHMS = ("ln", "log", "log10")  # These are no part of a grade's name.


def _by_grade(table: Table, names: str) -> dict[str, int]:
    """Return the columns such as ``Median_DS1`` or ``DS1 median [g]``, by their grade."""
    found: dict[str, int] = {}
    for column, header in enumerate(table.headers):
        name = re.split(r"[\[(]", header)[0].strip()
        match = re.fullmatch(rf"(?i)(?:{names})[ _-]*(.+)|(.+?)[ _-]+(?:{names})(?:_\w+)?", name)
        if match and found.setdefault(match[1] or match[2], column) != column:
            raise InputError(f"{table.name} has two columns like '{header}'. Remove one.")
    return found


def _of_grade(key: str, grade: str) -> Role:
    """Return the role *key*, for which the name of *grade* is no unknown word."""
    words = [fold(word) for word in words_of(grade) if fold(word) not in _LOGARITHMS]
    return replace(role(key), fillers=(*role(key).fillers, *words))


def _measures(columns: ColumnFinder, imt: str | None) -> list[str]:
    if (column := columns.find(role("imt"))) is not None:
        cells = columns.table.texts(column)
        if "" in cells:
            raise InputError(f"{columns.table.where(cells.index(''), column)}: the measure is missing. Add it.")
        return [parse_imt(cell) for cell in cells]
    if imt is None:
        raise InputError(f"{columns.table.name} does not say its intensity measure. Add a column IMT, or pass --imt.")
    return [parse_imt(imt)] * len(columns.table)


def _motions(columns: ColumnFinder, column: int, kind: Role, measures: list[str], unit: str | None) -> Floats:
    """Return a column of motions in SI. The unit is that of the header, of the row or of the flag."""
    table, flag = columns.table, "--fragility-unit"
    units = [unit] * len(table)
    if (unit_column := columns.find(role("unit"))) is not None:
        units = [cell or unit for cell in table.texts(unit_column)]
        if unit and any(find_unit(row_unit or unit) != find_unit(unit) for row_unit in units):
            raise InputError(
                f"{table.name} has other units than {unit} in '{table.headers[unit_column]}'. Drop {flag}."
            )
        flag = f"the column '{table.headers[unit_column]}'"
    rows = [(si_unit_of(imt) or "m/s2", row_unit) for imt, row_unit in zip(measures, units, strict=True)]
    factors = {}
    for si, row_unit in dict.fromkeys(rows):
        factors[si, row_unit] = columns.factor(column, replace(kind, si=si), row_unit, flag)
    columns.take(column, replace(kind, si=rows[0][0]))
    return np.asarray(table.numbers(column) * [factors[row] for row in rows])


def _betas(columns: ColumnFinder, grade: str) -> Floats:
    """Return the dispersions of a grade: from its own column, or from the one for all grades."""
    name, _, last = grade.rpartition("_")
    spellings = {fold(grade), fold(name if find_unit(last) else grade)}
    for other, column in _by_grade(columns.table, _BETA).items():
        if fold(other) in spellings:
            return columns.values(columns.take(column, _of_grade("beta", other)), role("beta"))
    return columns.values(columns.require(role("beta")), role("beta"))


def _rows_to_read(table: Table, imt: str | None) -> Table:
    """Return the table without the rows in other measures of those classes that are given in *imt* too."""
    columns = ColumnFinder(table)
    rows = list(zip(table.texts(columns.require(role("class"))), _measures(columns, imt), strict=True))
    wanted = imt and parse_imt(imt)
    has_it = {name for name, measure in rows if measure == wanted}
    return table.part(np.flatnonzero([measure == wanted or name not in has_it for name, measure in rows]))


def _in_order(table: Table, found: dict[str, int]) -> list[str]:
    """Return the grades from slight upward: by their numbers if they are like DS1 and DS2, or else by their medians."""
    numbered = {grade: match for grade in found if (match := re.fullmatch(r"(\D*)(\d+)(\D*)", grade))}
    if len(numbered) == len(found) and len({match[1] for match in numbered.values()}) == 1:
        return sorted(found, key=lambda grade: int(numbered[grade][2]))
    return sorted(found, key=lambda grade: table.numbers(found[grade], complete=True).mean())


def _check_measure(table: Table, found: dict[str, int], measures: list[str]) -> None:
    for header in (table.headers[column] for column in found.values()):
        if "pga" in map(fold, words_of(header)) and (others := sorted(set(measures) - {"PGA"})):
            raise InputError(f"{table.name}: '{header}' is in PGA, but its IMT or --imt is {others[0]}. Correct one.")


def read_class_table(whole: Table, unit: str | None, imt: str | None) -> tuple[list[DamageCurves], list[Note]]:
    """Read rows like ESRM20's: Typology, Median_DS1, Median_DS2 and so on, Beta or Beta_DS1 and so on, and IMT."""
    table = _rows_to_read(whole, imt)
    columns = ColumnFinder(table)
    names = table.texts(columns.require(role("class")))
    measures = _measures(columns, imt)
    if not (found := _by_grade(table, _MEDIAN)):
        raise InputError(
            f"{table.name} needs columns such as Median_DS1, Beta and IMT, and has {shortlist(table.headers)}. "
            "Add them."
        )
    _check_measure(table, found, measures)
    grades = _in_order(table, found)
    medians = np.array(
        [_motions(columns, found[grade], _of_grade("median", grade), measures, unit) for grade in grades]
    )
    betas = np.array([_betas(columns, grade) for grade in grades])
    limit_role = role("no_damage_limit")
    limits = np.zeros(len(table))
    if (limit := columns.find(replace(limit_role, si=si_unit_of(measures[0])))) is not None:
        limits = np.nan_to_num(_motions(columns, limit, limit_role, measures, unit))
    classes = []
    for row, name in enumerate(names):
        about = {"name": name, "source": Path(table.name).name, "imt": measures[row], "grades": grades}
        curves = {"medians": medians[:, row].tolist(), "betas": betas[:, row].tolist()}
        try:
            classes.append(DamageCurves.of(about | curves | {"no_damage_limit": float(limits[row]) or None}))
        except InputError as error:
            raise InputError(f"{table.where(row)}, class {name}: {error}") from None
    return classes, columns.notes(all_numbers=True)

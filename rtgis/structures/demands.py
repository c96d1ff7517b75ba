"""The demand of one earthquake on each class of building, in that class's own intensity measure."""

import math
import re
from dataclasses import replace

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.spectra import Spectrum
from rtgis.core.units import NUMBER, find_unit, parse_imt, parse_quantity, si_unit_of, split_imt, to_float
from rtgis.errors import InputError, shortlist
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import role, words_of
from rtgis.files.tables import fold, read_table, split_unit
from rtgis.fragility.sets import DamageSet
from rtgis.structures.capacity import CapacityCurve
from rtgis.structures.capacity_table import capacity_in
from rtgis.structures.inventory import class_names
from rtgis.text import Note

BEYOND = "beyond capacity"


def _uniform_demand(text: str, known: DamageSet, names: list[str]) -> dict[str, float]:
    measures = known.measures(names)
    if len(measures) > 1:
        raise InputError(
            f"The inventory's classes are in {shortlist(measures)}, so one --performance cannot serve all. "
            "Give a --spectrum, or a table with 'class' and a column for each measure."
        )
    si = si_unit_of(measures[0])
    is_bare = re.fullmatch(NUMBER, text.strip())
    if is_bare and si:
        raise InputError(f"--performance {text} has no unit. Write it like {text}{si}.")
    return dict.fromkeys(names, to_float(text) if is_bare else parse_quantity(text, si or "m/s2"))


def _measure_in(header: str) -> set[str]:
    """Return what a header may name: as a whole, or without its unit."""
    name, _, last = header.rpartition("_")
    return {parse_imt(text) for text in (header, split_unit(header)[0], name if find_unit(last) else header)}


def _demand_column(columns: ColumnFinder, imt: str) -> Floats:
    """Return the demands in one measure, in SI. Beyond capacity is inf, and an empty cell NaN."""
    table = columns.table
    demand = replace(role("demand"), si=si_unit_of(imt))
    named = [column for column, header in enumerate(table.headers) if imt in _measure_in(header)]
    if len(named) > 1:
        raise InputError(f"{table.name} has {len(named)} columns of {imt}. Keep one.")
    if named:
        name = tuple(map(fold, words_of(table.headers[named[0]].partition("[")[0])))
        column = columns.take(named[0], replace(demand, fillers=name))
    elif (found := columns.find(demand)) is not None:
        column = found
    else:
        raise InputError(f"{table.name} has no column '{imt}' or 'demand', only {shortlist(table.headers)}. Add it.")
    cells = ["" if fold(cell) == fold(BEYOND) else cell for cell in table.texts(column)]
    values = table.replaced(column, cells).numbers(column) * columns.factor(column, demand)
    return np.where(np.array(cells) != table.texts(column), np.inf, values)


def _from_table(path: str, known: DamageSet, names: list[str], notes: list[Note]) -> dict[str, float]:
    table = read_table(path, header_has=role("class").names)
    columns = ColumnFinder(table)
    listed = class_names(table, columns.require(role("class")), known)
    by_measure = {imt: _demand_column(columns, imt) for imt in known.measures(names)}
    demands = {}
    for row, name in enumerate(listed):
        if name not in names:
            continue
        imt = known.classes[name].imt
        if name in demands or not (value := float(by_measure[imt][row])) >= 0:
            raise InputError(f"{table.where(row)}: {name} needs one demand in {imt}, of 0 or more. Correct it.")
        demands[name] = math.nan if math.isinf(value) else value
    notes += columns.notes()
    return demands


def given_demands(text: str, known: DamageSet, names: list[str], notes: list[Note]) -> dict[str, float]:
    """Return the demands of a table of classes, or one demand such as ``5cm`` for all. NaN is beyond capacity."""
    unit = re.fullmatch(rf"\s*-?{NUMBER}(.*)", text)
    if unit and (not unit[1].strip() or find_unit(unit[1])):
        return _uniform_demand(text, known, names)
    return _from_table(text, known, names, notes)


def spectral_ordinate(spectrum: Spectrum, imt: str) -> float | None:
    """Return PGA or Sa(T) of a spectrum; None for any other measure."""
    family, period = split_imt(imt)
    return float(spectrum(period or 0.0)) if family == "PGA" or (family == "SA" and period) else None


def capacity_curves(path: str, known: DamageSet, notes: list[Note]) -> dict[str, CapacityCurve]:
    """Return each class's curve, from a table of class, Sd and Sa."""
    columns = ColumnFinder(read_table(path))
    names = np.array(class_names(columns.table, columns.require(role("class")), known))
    curves = {}
    for name in np.unique(names).tolist():
        curves[name], steps = capacity_in(columns, rows=names == name)
        notes += [Note("in_building_class", name=name, note=note) for note in steps.notes]
    notes += columns.notes()
    return curves

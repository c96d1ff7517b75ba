"""The NHERI SimCenter's tables of fragility, as pelicun reads them: a row per class, and columns per limit state."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rtgis.core.units import parse_imt, to_float
from rtgis.errors import InputError
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.tables import Table, fold
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.text import Note

Weights = dict[str, list[float]]  # The shares of the damage states in each limit state.
_MEDIAN = re.compile(r"ls(\d+)theta0")
_KNOWN = re.compile(
    r"id|incomplete|demand\d*(type|unit|offset|directional|expression)|ls\d+(family|theta\d|damagestateweights)"
)
_GROUND_MOTIONS = {"peakgroundacceleration": "PGA", "peakgroundvelocity": "PGV"}
_SPECTRAL_MOTIONS = {"spectralacceleration": "SA", "spectraldisplacement": "SD"}


@dataclass
class Library:
    """The *curves* of the classes that can be used, with their *weights*, and why the others are *unusable*."""

    curves: list[DamageCurves] = field(default_factory=list)
    weights: dict[str, Weights] = field(default_factory=dict)
    unusable: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)


def is_simcenter(table: Table) -> bool:
    """Whether a table has the SimCenter's columns, such as LS1-Theta_0."""
    return any(_MEDIAN.fullmatch(fold(header)) for header in table.headers)


def _measure(demand: str) -> str:
    """Return the intensity measure of a demand.

    >>> _measure("Peak Spectral Acceleration|1.00")
    'SA(1.0)'
    """
    kind, _, period = demand.partition("|")
    if family := _SPECTRAL_MOTIONS.get(fold(kind).removeprefix("peak")):
        if not period and family == "SA":
            raise InputError(f"its demand '{demand}' has no period. Write it like '{demand}|1.0'.")
        return parse_imt(f"{family}({period})" if period else family)
    if fold(demand) not in _GROUND_MOTIONS:
        raise InputError(
            f"its demand '{demand}' is no ground motion that rtgis knows. "
            "Use a class in peak ground acceleration or velocity, or in spectral acceleration or displacement."
        )
    return _GROUND_MOTIONS[fold(demand)]


def _unit(spelt: str) -> str:
    """Return a unit with a slash for the SimCenter's p.

    >>> _unit("cmps"), _unit("inchps2")
    ('cm/s', 'in/s2')
    """
    if not spelt:
        raise InputError("its Demand-Unit is missing. Add it.")
    return re.sub(r"ps(2?)$", r"/s\1", spelt.casefold().replace("inch", "in"))


def _number(row: dict[str, str], header: str) -> float:
    cell = row.get(fold(header), "")
    try:
        return to_float(cell)
    except ValueError:
        raise InputError(f"its {header} is '{cell}', which is not a number. Correct it.") from None


def _weights(row: dict[str, str], state: str) -> list[float]:
    cell = row.get(fold(f"{state}-DamageStateWeights")) or "1"
    try:
        weights = np.array([to_float(word) for word in cell.split("|")])
    except ValueError:
        weights = np.zeros(1)
    if not (np.all(weights >= 0) and np.isclose(weights.sum(), 1, atol=0.011)):
        raise InputError(f"its {state}-DamageStateWeights, '{cell}', are not shares that add up to 1. Correct them.")
    return list(map(float, weights / weights.sum()))


def _limit_states(row: dict[str, str]) -> list[str]:
    """Return the limit states of a row, which has to give each up to its last as lognormal."""
    filled = [int(match[1]) for key, cell in row.items() if cell and (match := re.match(r"ls(\d{1,2})\D", key))]
    states = [f"LS{number}" for number in range(1, max(filled, default=1) + 1)]
    for state in states:
        if fold(family := row.get(fold(f"{state}-Family"), "")) != "lognormal":
            raise InputError(f"its {state}-Family is '{family}', not lognormal. Give it in a fragility file of grades.")
    return states


def _curves(row: dict[str, str], source: str) -> DamageCurves:
    imt = _measure(row["demandtype"])
    if row.get("demandexpression"):
        raise InputError("its demand is a Demand-Expression, not one ground motion. Use another class.")
    if row.get("incomplete", "").casefold() not in ("", "0", "0.0", "false"):
        raise InputError("it is marked as Incomplete. Complete its curves, and set that to 0.")
    states = _limit_states(row)
    values = {
        "name": row["id"],
        "source": source,
        "imt": imt,
        "grades": states,
        "medians": [_number(row, f"{state}-Theta_0") for state in states],
        "betas": [_number(row, f"{state}-Theta_1") for state in states],
        "may_cross": True,
    }
    return DamageCurves.in_unit(values, _unit(row["demandunit"]))


def read_simcenter(table: Table) -> Library:
    """Read a library. It may mix classes that respond to ground motion with others, which are refused when used."""
    keys = [fold(header) for header in table.headers]
    columns = ColumnFinder(table)
    library = Library()
    for header in ("ID", "Demand-Type", "Demand-Unit"):
        if fold(header) not in keys:
            raise InputError(f"{table.name} has the SimCenter's limit states, but no column '{header}'. Add it.")
    known = {key: table.texts(columns.accept(column)) for column, key in enumerate(keys) if _KNOWN.fullmatch(key)}
    if len(known) + len(columns.unused()) < len(keys):
        twice = next(table.headers[column] for column, key in enumerate(keys) if key in known and keys.count(key) > 1)
        raise InputError(f"{table.name} has two columns like '{twice}'. Remove one.")
    for index, cells in enumerate(zip(*known.values(), strict=True)):
        row = dict(zip(known, cells, strict=True))
        if row["id"] in library.weights or row["id"] in library.unusable:
            raise InputError(f"{table.where(index)}: the class {row['id']} stands there a second time. Remove one.")
        try:
            curves = _curves(row, Path(table.name).name)
            library.weights[curves.name] = {state: _weights(row, state) for state in curves.grades}
            library.curves.append(curves)
        except InputError as error:
            library.unusable[row["id"]] = f"{table.where(index)}, class {row['id']}: {error}"
    if not library.curves:
        raise InputError(next(iter(library.unusable.values())))
    library.notes = columns.notes(all_numbers=True)
    return library

"""The expected damage to an inventory, in one earthquake (Cherifi et al.) or over the years."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.spectra import parse_spectrum
from rtgis.core.units import split_imt
from rtgis.errors import InputError, shortlist
from rtgis.files.tables import fold
from rtgis.files.validation import Imt, PathText, Positive, Settings, UnitName, setting
from rtgis.fragility.grade_curves import shares_in_grades
from rtgis.fragility.sets import DamageSet
from rtgis.structures.demands import BEYOND, capacity_curves, given_demands, spectral_ordinate
from rtgis.structures.inventory import Inventory
from rtgis.structures.performance import Behaviour, Procedure, performance_point
from rtgis.text import Note
from rtgis.text.values import shortlisted

NO_DAMAGE = "none"
_FOR_CAPACITY = {"capacity", "procedure", "behaviour"}


class InventorySettings(Settings):
    """The keywords of `expected_damage`."""

    panel: ClassVar[str] = "Inventory"

    fragility_unit: UnitName | None = setting(
        "UNIT", "Unit of a table's medians, if its headers lack it.", panel="Fragility"
    )
    imt: Imt | None = setting(None, "Which curves to use, of a class that has several intensity measures.")
    performance: PathText | None = setting(
        "VALUE|FILE", "The demand, such as 5cm, or a table of class and Sd.", accepts="str | Path"
    )
    spectrum: str | None = setting(
        "SPECTRUM", "The demand as ec8:TYPE:GROUND:AG, such as ec8:1:B:0.2g, or as atc40:CA:CV."
    )
    capacity: PathText | None = setting(
        "FILE", "With --spectrum and curves in SD: a table of class, Sd and Sa.", accepts="str | Path"
    )
    procedure: Procedure = setting("NAME", "n2 (default) or atc40.", default="n2")
    behaviour: Behaviour = setting("A|B|C", "ATC-40's structural behaviour type. Default: B.", default="B")
    span: Positive = setting("YEARS", "Under a hazard: the years in which damage is counted. Default: 50.", default=50)
    regions: PathText | None = setting(None, "The regions that buildings are counted by.", accepts="str | Path")
    input_crs: str | None = setting(None, "Coordinate system of the inventory.")

    def check_earthquake(self, has_hazard: bool) -> None:
        """Refuse settings that do not give the earthquake in exactly one way."""
        if has_hazard + (self.performance is not None) + (self.spectrum is not None) != 1:
            raise InputError(
                "The earthquake is given by --performance, by --spectrum or by a HAZARD. Give one of them."
            )
        if "span" in self.model_fields_set and not has_hazard:
            raise InputError("--span applies only to a HAZARD, not to one earthquake. Drop it.")
        if not self.spectrum:
            _refuse_capacity_settings(self)


def _refuse_capacity_settings(settings: InventorySettings) -> None:
    if unused := sorted(settings.model_fields_set & _FOR_CAPACITY):
        raise InputError(f"--{unused[0]} applies only to a --spectrum on curves in SD. Drop it.")


@dataclass(frozen=True, eq=False)
class DamageCounts:
    """Expected buildings in each of *states*, for each class and each region. A NaN demand is beyond capacity."""

    states: list[str]
    by_class: dict[str, Floats]
    by_region: dict[str, Floats]
    demands: dict[str, float]


def _under_spectrum(
    names: list[str], known: DamageSet, settings: InventorySettings, notes: list[Note]
) -> dict[str, float]:
    """Return each class's own ordinate of the spectrum or, for curves in SD, its performance point."""
    spectrum = parse_spectrum(settings.spectrum or "")
    demands = {}
    in_sd = []
    for name in names:
        imt = known.classes[name].imt
        if (ordinate := spectral_ordinate(spectrum, imt)) is not None:
            demands[name] = ordinate
        elif split_imt(imt)[0] == "SD" and settings.capacity:
            in_sd.append(name)
        else:
            raise InputError(
                f"{name} of {known.name} is in {imt}. "
                "Pass --performance, or for SD also --capacity, a table of class, Sd and Sa."
            )
    if not (in_sd and settings.capacity):
        _refuse_capacity_settings(settings)
        return demands
    if "behaviour" in settings.model_fields_set and settings.procedure != "atc40":
        notes.append(Note("behaviour_idle_for_n2"))
    for name, curve in capacity_curves(settings.capacity, known, notes).items():
        if name in in_sd:
            point = performance_point(curve, spectrum, procedure=settings.procedure, behaviour=settings.behaviour)
            demands[name] = point.sd
    return demands


def _held_demands(demands: dict[str, float], known: DamageSet) -> list[Note]:
    """Return a warning about demands above the range of their curves."""
    above = [name for name, demand in demands.items() if demand > (known.classes[name].max_level or math.inf)]
    if not above:
        return []
    return [Note("demand_above_curves", names=shortlisted(above))]


def demands_on(
    classes: Collection[str], known: DamageSet, settings: InventorySettings, notes: list[Note]
) -> dict[str, float]:
    """Return the demand on each of *classes*, in the SI unit of its own intensity measure."""
    names = [name for name in known.classes if name in classes]
    if settings.imt not in (None, *known.measures(names)):
        raise InputError(
            f"The curves of {known.name} are in {shortlist(known.measures(names))}, not {settings.imt}. Drop --imt."
        )
    if settings.performance is not None:
        found = given_demands(settings.performance, known, names, notes)
    else:
        found = _under_spectrum(names, known, settings, notes)
    if missing := sorted(set(names) - found.keys()):
        raise InputError(
            f"The inventory has buildings of {shortlist(missing)}, which "
            f"{settings.performance or settings.capacity} lacks. Add them."
        )
    notes += _held_demands(found, known)
    return {name: found[name] for name in names}


def _totals(groups: list[str], order: list[str], buildings: Floats) -> dict[str, Floats]:
    """Return the sum of the rows of *buildings* in each group."""
    position = {name: i for i, name in enumerate(order)}
    sums = np.zeros((len(order), buildings.shape[1]))
    np.add.at(sums, [position[name] for name in groups], buildings)
    return dict(zip(order, sums, strict=True))


def count_reached(inventory: Inventory, known: DamageSet, reached: Floats, demands: dict[str, float]) -> DamageCounts:
    """Return the expected buildings per state, given each row's probability of reaching each grade.

    A row of NaN is beyond its capacity, and is counted apart.
    """
    is_beyond = np.isnan(reached[:, 0])
    shares = np.column_stack([np.where(is_beyond[:, None], 0, shares_in_grades(reached)), is_beyond])
    buildings = inventory.counts[:, None] * shares
    present = set(inventory.classes)
    by_class = _totals(inventory.classes, [name for name in known.classes if name in present], buildings)
    by_region = _totals(inventory.regions, sorted(set(inventory.regions), key=fold), buildings)
    return DamageCounts([NO_DAMAGE, *known.grades, BEYOND], by_class, by_region, demands)


def count_damage(inventory: Inventory, known: DamageSet, demands: dict[str, float]) -> DamageCounts:
    """Return the expected buildings per state in one earthquake, which puts these *demands* on the classes."""
    reached = {name: np.zeros(len(known.grades)) for name in demands}
    for name, demand in demands.items():
        curves = known.classes[name]
        reached[name][: len(curves.grades)] = np.nan if math.isnan(demand) else curves.exceedance(demand)[0]
    return count_reached(inventory, known, np.array([reached[name] for name in inventory.classes]), demands)


def in_damage_states(counts: DamageCounts, known: DamageSet) -> list[dict[str, str | float]]:
    """Return the buildings of each class in its damage states, which are numbered on through its grades.

    It is empty unless the set's weights divide a grade of some class.
    """
    rows: list[dict[str, str | float]] = []
    for name, buildings in counts.by_class.items():
        in_grade = dict(zip(counts.states, buildings.tolist(), strict=True))
        parts = [(grade, share) for grade, shares in known.weights.get(name, {}).items() for share in shares]
        rows += [
            {
                "class": name,
                "grade": grade,
                "state": f"DS{number}",
                "weight": share,
                "buildings": share * in_grade[grade],
            }
            for number, (grade, share) in enumerate(parts, 1)
        ]
    return rows if any(row["weight"] != 1 for row in rows) else []

"""The expected damage to an inventory in one earthquake (Cherifi et al.)."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.spectra import Spectrum, parse_spectrum
from rtgis.core.units import NUMBER, find_unit, parse_quantity, si_unit_of
from rtgis.errors import InputError, shortlist
from rtgis.files.tables import fold, read_table
from rtgis.files.validation import Imt, PathText, Settings, UnitName, setting
from rtgis.fragility.sets import DamageSet
from rtgis.structures.capacity import capacity_in
from rtgis.structures.inventory import CLASS_NAMES, Inventory, class_names
from rtgis.structures.performance import Behaviour, Procedure, performance_point

NO_DAMAGE, BEYOND = "none", "beyond capacity"


class InventorySettings(Settings):
    """The keywords of `expected_damage`."""

    panel: ClassVar[str] = "Inventory"

    fragility_unit: UnitName | None = setting(
        "UNIT", "Unit of a table's medians, if its headers lack it.", panel="Fragility"
    )
    imt: Imt | None = setting(None, "Which curves to use, of a file in several intensity measures.")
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
    regions: PathText | None = setting(None, "The regions that buildings are counted by.", accepts="str | Path")
    input_crs: str | None = setting(None, "Coordinate system of the inventory.")


@dataclass(frozen=True, eq=False)
class DamageCounts:
    """Expected buildings in each of *states*, for each class and each region. A NaN demand is beyond capacity."""

    states: list[str]
    by_class: dict[str, Floats]
    by_region: dict[str, Floats]
    demands: dict[str, float]


def _given_points(text: str, known: DamageSet) -> dict[str, float]:
    """Return the demands of a table of classes, or one demand such as ``5cm`` for all."""
    si = si_unit_of(known.imt)
    if re.fullmatch(NUMBER, text.strip()):
        raise InputError(f"--performance {text} has no unit. Write it like {text}{si}.")
    if find_unit(re.sub(rf"^\s*-?{NUMBER}", "", text)):
        return dict.fromkeys(known.classes, parse_quantity(text, si or ""))
    table = read_table(text, header_has=CLASS_NAMES)
    names, column = class_names(table, table.require(CLASS_NAMES), known), table.require((fold(known.imt), "demand"))
    beyond = [fold(cell) == fold(BEYOND) for cell in table.texts(column)]
    values = table.replaced(
        column, ["1" if out else cell for cell, out in zip(table.texts(column), beyond, strict=True)]
    ).quantity(column, si, complete=True)
    if len(set(names)) < len(names) or np.any(values < 0):
        raise InputError(f"{text} lists a class twice, or a negative demand. Give each class one.")
    return {name: math.nan if out else float(value) for name, value, out in zip(names, values, beyond, strict=True)}


def _from_spectrum(spectrum: Spectrum, known: DamageSet, settings: InventorySettings) -> dict[str, float]:
    family, _, period = known.imt.rstrip(")").partition("(")
    if family == "PGA" or (family == "SA" and period):
        return dict.fromkeys(known.classes, float(spectrum(float(period or 0))))
    if family != "SD" or not settings.capacity:
        raise InputError(
            f"{known.name} is in {known.imt}. "
            "Pass --performance, or for SD also --capacity, a table of class, Sd and Sa."
        )
    table = read_table(settings.capacity)
    names = np.array(class_names(table, table.require(CLASS_NAMES), known))
    curves = {str(name): capacity_in(table, names == name) for name in np.unique(names)}
    return {
        name: performance_point(curve, spectrum, procedure=settings.procedure, behaviour=settings.behaviour).sd
        for name, curve in curves.items()
    }


def demands_on(classes: Collection[str], known: DamageSet, settings: InventorySettings) -> dict[str, float]:
    """Return the demand on each of *classes*, in the SI unit of the set's intensity measure."""
    if (settings.performance is None) == (settings.spectrum is None):
        raise InputError("The earthquake is given by --performance or by --spectrum. Give one of them.")
    usable = {"capacity", "procedure", "behaviour"} if settings.spectrum and known.imt.startswith("SD") else set()
    for key in sorted(settings.model_fields_set & {"capacity", "procedure", "behaviour"} - usable):
        raise InputError(f"--{key} applies only to a --spectrum on curves in SD. Drop it.")
    if settings.imt not in (None, known.imt):
        raise InputError(f"The curves of {known.name} are in {known.imt}, not {settings.imt}. Drop --imt.")
    found = (
        _from_spectrum(parse_spectrum(settings.spectrum), known, settings)
        if settings.spectrum
        else _given_points(settings.performance or "", known)
    )
    if missing := sorted(set(classes) - found.keys()):
        raise InputError(
            f"The inventory has buildings of {shortlist(missing)}, which "
            f"{settings.performance or settings.capacity} lacks. Add them."
        )
    return {name: found[name] for name in known.classes if name in classes}


def count_damage(inventory: Inventory, known: DamageSet, demands: dict[str, float]) -> DamageCounts:
    """Return the expected buildings per state. A class whose demand is beyond its capacity is counted apart."""
    states = [NO_DAMAGE, *known.grades, BEYOND]
    shares = {
        name: np.eye(len(states))[-1]
        if math.isnan(demand)
        else np.r_[-np.diff([1, *known.classes[name].exceedance(demand)[0], 0]), 0]
        for name, demand in demands.items()
    }
    by_class = {name: np.zeros(len(states)) for name in demands}
    by_region = {name: np.zeros(len(states)) for name in sorted(set(inventory.regions), key=fold)}
    for name, region, count in zip(inventory.classes, inventory.regions, inventory.counts, strict=True):
        by_class[name] += count * shares[name]
        by_region[region] += count * shares[name]
    return DamageCounts(states, by_class, by_region, demands)

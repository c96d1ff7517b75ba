"""The damage that a hazard does to an inventory within a span of years."""

import numpy as np

from rtgis.core.curves import BELOW_FLOOR, SOLVED, Curves
from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError
from rtgis.fragility.sets import DamageSet
from rtgis.geo.crs import WGS84
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.surface import ground_note
from rtgis.risk.grade_rates import damage_rates
from rtgis.structures.inventory import Inventory
from rtgis.study.run.damage_map import in_measure_of
from rtgis.text import Note, counted, distinct


def _curves_at(hazard: CurveSet, inventory: Inventory, rows: Ints) -> tuple[Curves, Ints]:
    """Return the distinct hazard curves of some rows of the inventory, and which of them each row has."""
    sites, places = hazard.sites, inventory.places
    if sites is not None and len(sites) == 1 and (places is None or np.isnan(sites.x[0])):
        return hazard.curves(hazard.values.sample(), sites.x, sites.y, sites.crs), np.zeros(len(rows), np.intp)
    if places is None:
        raise InputError(
            f"{hazard.name} varies from place to place, and {inventory.tables[0].name} has no coordinates. "
            "Add lon and lat, or use the curve of one site."
        )
    points, which = np.unique(places.x[rows] + 1j * places.y[rows], return_inverse=True)
    x, y = points.real.copy(), points.imag.copy()
    return hazard.curves(hazard.values.at(x, y, WGS84), x, y, WGS84), which


def _refuse_gaps(hazard: CurveSet, inventory: Inventory, rows: Ints) -> None:
    if len(rows):
        raise InputError(
            f"{inventory.where(int(rows[0]))}: {hazard.name} has no usable curve there "
            f"({counted(len(rows), 'such row')}). Check the coordinates, or remove the rows."
        )


def chances_under(dataset: Hazard, inventory: Inventory, known: DamageSet, years: float) -> tuple[Floats, list[Note]]:
    """Return the probability that each row reaches each grade within *years*, as (rows, grades), and warnings."""
    classes, notes = np.array(inventory.classes), list[Note]()
    rates, by_measure = np.zeros((len(classes), len(known.grades))), dict[str, CurveSet]()
    for name in dict.fromkeys(inventory.classes):
        damage, rows = known.classes[name], np.flatnonzero(classes == name)
        if damage.imt not in by_measure:
            by_measure[damage.imt] = in_measure_of(damage, dataset).selection
        hazard = by_measure[damage.imt]
        curves, which = _curves_at(hazard, inventory, rows)
        status = curves.levels_at([])[1][which]
        _refuse_gaps(hazard, inventory, rows[~np.isin(status, (SOLVED, BELOW_FLOOR))])
        rates[rows, : len(damage.grades)] = np.where(status[:, None] == SOLVED, damage_rates(curves, damage)[which], 0)
        notes += [*hazard.all_notes, *([Note("rows_without_hazard")] if np.any(status == BELOW_FLOOR) else [])]
    return -np.expm1(-years * rates), distinct(notes)


def ground_under(dataset: Hazard, inventory: Inventory, known: DamageSet) -> str:
    """Return which ground the damage is for: that of the hazard, in each measure that is used."""
    by_measure = {known.classes[name].imt: known.classes[name] for name in dict.fromkeys(inventory.classes)}
    grounds = (in_measure_of(damage, dataset).selection.ground for damage in by_measure.values())
    return " ".join(dict.fromkeys(str(ground_note(ground)) for ground in grounds))

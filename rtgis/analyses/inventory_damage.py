"""The damage that a hazard does to an inventory within a span of years."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from rtgis.core.curves import BELOW_FLOOR, SOLVED
from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError
from rtgis.fragility.sets import DamageSet
from rtgis.geo.places import Points
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.site_term import MAX_VS30, MIN_VS30
from rtgis.hazard.soil.surface import Soils
from rtgis.hazard.soil.vs30 import Vs30, Vs30Field
from rtgis.structures.inventory import Inventory
from rtgis.study.cases import SiteHazard, make_site_hazard
from rtgis.study.layers.sample import Sample, between_nodes
from rtgis.study.layers.warning_counts import count_places
from rtgis.study.run.damage_map import SiteDamage, damage_at, in_measure_of, site_notes
from rtgis.study.settings.soil import SiteHazardSettings
from rtgis.text import Note, counted, distinct

# Why the soil leaves a row without a result, and the fix.
_LOST = {
    "vs30_missing": ("--vs30 has no value there", "Give it one"),
    "vs30_outside": (
        f"its Vs30 is outside the range of the soil model, {MIN_VS30:g} to {MAX_VS30:g} m/s",
        "Correct it",
    ),
    "soil_not_rising": (
        "the soil softens so much that its motion stops rising with the rock's",
        "Give a site study with --amplification",
    ),
    "soil_without_pga": ("the soil model needs a curve of PGA, and there is none", "Check the hazard's PGA"),
}


class InventoryRates(NamedTuple):
    """The annual *rates* at which the rows reach each grade, as (rows, grades), on the ground of *ground_notes*."""

    rates: Floats
    ground_notes: list[Note]
    notes: list[Note]

    def probabilities(self, years: float) -> Floats:
        """Return the probability of reaching each grade within *years*."""
        return -np.expm1(-years * self.rates)


def _serves_everywhere(hazard: CurveSet, inventory: Inventory) -> bool:
    """Whether the hazard is the curve of one site, and either it or the inventory lies nowhere."""
    sites = hazard.sites
    return sites is not None and len(sites) == 1 and (inventory.places is None or bool(np.isnan(sites.x[0])))


def _require_places(inventory: Inventory, name: str, fix: str) -> Points:
    if inventory.places is None:
        raise InputError(
            f"{name} varies from place to place, and {inventory.tables[0].name} has no coordinates. "
            f"Add lon and lat, or {fix}."
        )
    return inventory.places


def _vs30_of_rows(source: Vs30, inventory: Inventory) -> Floats:
    if isinstance(source, Vs30Field):
        return source.at(_require_places(inventory, source.name, "give --vs30 a value or a column"))
    nowhere = np.full(len(inventory.classes), np.nan)
    return source.at(Points(nowhere, nowhere))


def _sample(site: SiteHazard, inventory: Inventory, rows: Ints, vs30: Floats) -> tuple[Sample, Ints]:
    """Return the distinct sites of some *rows* of the inventory, which have this *vs30*, and each row's site."""
    is_everywhere = _serves_everywhere(site.curves, inventory)
    keys = [np.nan_to_num(vs30, nan=-np.inf)]
    if not is_everywhere:
        located = _require_places(inventory, site.curves.name, "use the curve of one site")
        keys += [located.x[rows], located.y[rows]]
    _, first, which = np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
    if is_everywhere:
        assert site.curves.sites
        places = site.curves.sites.part(np.zeros(len(first), np.intp))
        values = {hazard: hazard.values.sample().repeat(len(first), axis=0) for hazard in site.hazards}
    else:
        places = Points(located.x[rows[first]], located.y[rows[first]])
        values = {hazard: hazard.values.at(places.x, places.y, places.crs) for hazard in site.hazards}
        if site.has_finer_soil:
            values = between_nodes(values, places)
    curves = Sample.of(values, places).curves
    return Sample(curves, {site.vs30: vs30[first]} if site.vs30 else {}), which.ravel()


def _refuse(inventory: Inventory, rows: Ints, cause: str, fix: str) -> None:
    if len(rows):
        raise InputError(
            f"{inventory.where(int(rows[0]))}: {cause} ({counted(len(rows), 'such row')}). {fix}, or remove the rows."
        )


def _refuse_gaps(hazard: CurveSet, inventory: Inventory, rows: Ints, found: SiteDamage, which: Ints) -> None:
    """Refuse rows without a result, which would count as undamaged."""
    for key, lost in found.lost.items():
        _refuse(inventory, rows[lost[which]], *_LOST[key])
    gaps = rows[~np.isin(found.status[which], (SOLVED, BELOW_FLOOR))]
    _refuse(inventory, gaps, f"{hazard.name} has no usable curve there", "Check the coordinates")


def rates_under(
    dataset: Hazard, inventory: Inventory, known: DamageSet, settings: SiteHazardSettings
) -> InventoryRates:
    """Return how often each row reaches each grade, under the hazard at its place and on its soil."""
    classes = np.array(inventory.classes)
    rates = np.zeros((len(classes), len(known.grades)))
    soils = Soils(inventory.tables)
    by_measure: dict[str, tuple[SiteHazard, Floats]] = {}
    notes: list[Note] = []
    flagged = Counter[str]()
    for name in dict.fromkeys(inventory.classes):
        damage = known.classes[name]
        rows = np.flatnonzero(classes == name)
        if damage.imt not in by_measure:
            site = make_site_hazard(in_measure_of(damage, dataset), settings, soils, settings.tail)
            vs30 = _vs30_of_rows(site.vs30, inventory) if site.vs30 else np.full(len(classes), np.nan)
            by_measure[damage.imt] = site, vs30
        site, vs30 = by_measure[damage.imt]
        sample, which = _sample(site, inventory, rows, vs30[rows])
        found = damage_at(sample, site, damage)
        _refuse_gaps(site.curves, inventory, rows, found, which)
        rates[rows, : len(damage.grades)] = np.where(found.status[:, None] == SOLVED, found.rates, 0)[which]
        flagged.update(count_places({key: places[which] for key, places in found.flagged.items()}))
        notes += [*site.curves.all_notes, *site.notes]
        if np.any(found.status == BELOW_FLOOR):
            notes.append(Note("rows_without_hazard"))
    grounds = distinct(site.ground_note for site, _ in by_measure.values())
    return InventoryRates(rates, grounds, distinct([*notes, *site_notes(flagged)]))

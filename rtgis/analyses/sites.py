"""The layers of a case at single places. Every output that names a place gets its values from `solve_at`."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from rtgis.analyses.places import locate, locate_towns
from rtgis.core.curves import NO_DATA
from rtgis.core.engine import compiling, is_large
from rtgis.core.numerics import Array, Floats
from rtgis.files.tables import Table, fold, read_table
from rtgis.geo.borders import country_border
from rtgis.geo.crs import WGS84, transform
from rtgis.geo.places import Points, Town
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.flaws import flaw_notes
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.vs30 import Vs30Column
from rtgis.study.cases import Case, cases_of, soils_of
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.compute import cells_of, compute, layers_of
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample, between_nodes
from rtgis.study.layers.tails import notes_at_sites
from rtgis.study.layers.warning_counts import counted_notes, notes_of_cases
from rtgis.study.rules import country_of
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.sites import SiteSettings
from rtgis.text import Note, distinct


@dataclass(frozen=True, eq=False)
class SiteResults:
    """The layers of one case at some places, which are in WGS 84.

    *warning_counts* count the places that deserve a warning, and *all_notes* are the warnings about the inputs.
    """

    case: Case
    points: Points
    sample: Sample
    values: dict[str, Array]
    warning_counts: Counter[str]
    all_notes: list[Note]

    @cached_property
    def notes(self) -> list[Note]:
        """What a reader of the results should know. This solves the places again, with each tail."""
        case = self.case
        with compiling(_is_large(self.points, case)):
            tail_notes = notes_at_sites(self.sample, case)
        return distinct([*self.all_notes, *case.notes, *counted_notes(self.warning_counts, case), *tail_notes])

    @property
    def layers(self) -> list[Layer]:
        """The layers that `values` holds."""
        return layers_of(self.case, at_sites=True)

    def name(self, site: int) -> str:
        """Return what a site is called: by its name, its coordinates or its file."""
        if self.points.names and self.points.names[site]:
            return self.points.names[site]
        lon, lat = self.points.x[site], self.points.y[site]
        return f"{lon:.3f}°, {lat:.3f}°" if np.isfinite(lon) else self.case.hazard.name

    def cells(self, site: int) -> Cells:
        """Return the working of one site."""
        return cells_of(self.sample[site : site + 1], self.case)

    def notes_at(self, site: int) -> list[Note]:
        """Return the warnings that concern one site."""
        if len(self.points) == 1:
            return self.notes
        case, sample = self.case, self.sample[site : site + 1]
        counts = compute(sample, case, at_sites=True)[1]
        return [*case.hazard.all_notes, *case.notes, *counted_notes(counts, case), *notes_at_sites(sample, case)]

    def histogram(self, site: int, bins: int = 12) -> tuple[Array, Array]:
        """Return the counts and the edges of an ensemble's design motions at one site."""
        return np.histogram(self.cells(site).samples.motions[0] / self.case.unit.factor, bins)

    def records(self) -> list[dict[str, Any]]:
        """Return one dict per site, with its name, position and layers."""
        names = self.points.names or [None] * len(self.points)
        columns = {"name": names, "lon": self.points.x.tolist(), "lat": self.points.y.tolist()}
        columns |= {key: values.tolist() for key, values in self.values.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


@dataclass(frozen=True, eq=False)
class Places:
    """Single places, and the values that the hazard has at them.

    *find* looks them up in a measure or statistic, where they may be sites of its own with their own rows.
    Unless the list *is_chosen*, it is that of the hazard's own nodes.
    """

    points: Points
    find: Callable[[CurveSet], tuple[Points, Floats]] | None = None
    is_chosen: bool = True
    known: dict[CurveSet, Floats] = field(default_factory=dict)

    @classmethod
    def of_towns(cls, towns: Sequence[Town], lead: CurveSet) -> "Places":
        """Return the places of *towns*, as --place finds them in the *lead* measure."""
        points, values = locate_towns(lead, towns)
        return cls(points, partial(locate_towns, towns=towns), known={lead: values})

    def _read(self, hazard: CurveSet) -> Floats:
        points = self.points
        if hazard.sites is not None and self.find:
            found, values = self.find(hazard)
            same = [np.array_equal(a, b, equal_nan=True) for a, b in ((found.x, points.x), (found.y, points.y))]
            if all(same) and found.names == points.names:
                return values
        return hazard.values.at(points.x, points.y, points.crs)

    def values(self, hazard: CurveSet) -> Floats:
        """Return the values of a measure or statistic, which are read once."""
        if hazard not in self.known:
            self.known[hazard] = self._read(hazard)
        return self.known[hazard]


def _is_large(points: Points, case: Case) -> bool:
    return is_large(len(points) * case.hazard.points * case.effort)


def solve_at(case: Case, places: Places, all_notes: Sequence[Note] = ()) -> SiteResults:
    """Return the layers of *case* at *places*. They depend on no map's grid, border or other scenario."""
    points = places.points
    values = {hazard: places.values(hazard) for hazard in case.hazards}
    if places.is_chosen and case.site.has_finer_soil:
        values = between_nodes(values, points)
    sample = Sample.of(values, points, soils_of([case]))
    with compiling(_is_large(points, case)):
        layers, warning_counts = compute(sample, case, at_sites=True)
    explained = sum(warning_counts[key] for key in ("no_shape", "vs30_missing", "soil_without_pga"))
    warning_counts["sites_outside"] = int(np.sum(layers["status"] == NO_DATA)) - explained
    warning_counts["no_reference"] = int(np.sum(np.isnan(layers["ag_ref"]) & ~np.isnan(layers["ag_risk"])))
    warning_counts["partial_curves"] = case.hazard.unseen_gaps(values[case.hazard])
    if warning_counts["some_invalid"]:
        all_notes = [*all_notes, *flaw_notes(case.hazard, values[case.hazard], points)]
    in_degrees = Points(*transform(points.x, points.y, points.crs, WGS84), names=points.names)
    return SiteResults(replace(case, folder=""), in_degrees, sample, layers, warning_counts, list(all_notes))


def _unused_vs30(table: Table | None) -> list[Note]:
    headers = [header for header in table.headers if fold(header).startswith("vs30")] if table else []
    return [Note("vs30_unused", column=headers[0])] if headers else []


def run_sites(hazard: Hazard, settings: RiskSettings, where: SiteSettings, out_unit: str | None) -> list[SiteResults]:
    """Compute one scenario at the chosen places, for each selected measure."""
    country = country_border(where.country).code if where.country else None
    lead, notes = hazard.primary.selection, hazard.all_notes
    points, given = locate(lead, where, country, notes)
    table = read_table(where.sites, encoding=hazard.settings.encoding) if where.sites else None
    cases = cases_of([settings], hazard, country or country_of(points), out_unit, table)
    notes += [] if any(isinstance(case.vs30, Vs30Column) for case in cases) else _unused_vs30(table)
    find = partial(locate, where=where, country=country, notes=[]) if where.at is None else None
    places = Places(points, find, is_chosen=bool(where.at or where.place or where.sites), known={lead: given})
    return [solve_at(case, places, notes) for case in cases]


def notes_of(measures: list[SiteResults]) -> list[Note]:
    """Return the warnings of several measures at the same places."""
    return notes_of_cases([measure.case for measure in measures], [measure.notes for measure in measures])

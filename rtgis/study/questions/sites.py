"""The layers of a case at single places."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rtgis.core.curves import NO_DATA
from rtgis.core.engine import compiling, is_large
from rtgis.core.numerics import Array, Floats
from rtgis.errors import InputError
from rtgis.files.tables import Table, fold, read_table
from rtgis.geo.borders import country_border
from rtgis.geo.crs import WGS84, transform
from rtgis.geo.grid import Window
from rtgis.geo.places import Points
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.vs30 import Vs30Column
from rtgis.study.cases import Case, cases_of, soils_of
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.compute import cells_of, compute, layers_of
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.layers.tails import notes_at_sites
from rtgis.study.layers.troubles import counted_notes, notes_of_cases
from rtgis.study.questions.places import locate
from rtgis.study.rules import country_of
from rtgis.study.run.results import Results
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.sites import SiteSettings
from rtgis.text import Note


@dataclass(frozen=True, eq=False)
class SiteResults:
    """The layers of one case at some places, which are in WGS 84."""

    case: Case
    points: Points
    sample: Sample
    values: dict[str, Array]
    notes: list[Note]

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
        return [*case.hazard.cautions, *case.notes, *counted_notes(counts, case), *notes_at_sites(sample, case)]

    def histogram(self, site: int, bins: int = 12) -> tuple[Array, Array]:
        """Return the counts and the edges of an ensemble's design motions at one site."""
        return np.histogram(self.cells(site).samples.motions[0] / self.case.unit.factor, bins)

    def records(self) -> list[dict[str, Any]]:
        """Return one dict per site, with its name, position and layers."""
        names = self.points.names or [None] * len(self.points)
        columns = {"name": names, "lon": self.points.x.tolist(), "lat": self.points.y.tolist()}
        columns |= {key: values.tolist() for key, values in self.values.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _values_at(hazard: CurveSet, points: Points, where: SiteSettings, country: str | None) -> Floats:
    """Return the values of a further measure or statistic at the *points* that *where* has led to."""
    if hazard.sites is not None and where.at is None:
        found, values = locate(hazard, where, country, [])
        same = [np.array_equal(a, b, equal_nan=True) for a, b in ((found.x, points.x), (found.y, points.y))]
        if all(same) and found.names == points.names:
            return values
    return hazard.values.at(points.x, points.y, points.crs)


def _has_finer_soil(case: Case) -> bool:
    """Whether a map of *case* would lie on the grid of its Vs30 raster, and so interpolate the hazard."""
    try:
        return bool(case.vs30 and case.vs30.is_finer_than(case.hazard.grid))
    except InputError:  # Single sites make no map.
        return False


def _between_nodes(hazard: CurveSet, points: Points, in_cells: Floats) -> Floats:
    """Return the interpolated values at *points*. Where there are none, those *in_cells* stand."""
    values = hazard.values.interpolate(points.x, points.y, points.crs)
    return np.where(np.isnan(values).all(axis=1, keepdims=True), in_cells, values)


def _solve(case: Case, points: Points, values: Mapping[CurveSet, Floats], notes: list[Note]) -> SiteResults:
    sample = Sample.of({hazard: values[hazard] for hazard in case.hazards}, points, soils_of([case]))
    with compiling(is_large(len(points) * case.hazard.points * case.effort)):
        (layers, troubles), tail_notes = compute(sample, case, at_sites=True), notes_at_sites(sample, case)
    explained = sum(troubles[key] for key in ("no_shape", "vs30_missing", "soil_without_pga"))
    troubles["sites_outside"] = int(np.sum(layers["status"] == NO_DATA)) - explained
    troubles["no_reference"] = int(np.sum(np.isnan(layers["ag_ref"]) & ~np.isnan(layers["ag_risk"])))
    troubles["partial_curves"] = case.hazard.unseen_gaps(values[case.hazard])
    in_degrees = Points(*transform(points.x, points.y, points.crs, WGS84), names=points.names)
    notes = [*notes, *case.notes, *counted_notes(troubles, case), *tail_notes]
    return SiteResults(case, in_degrees, sample, layers, notes)


def _unused_vs30(table: Table | None) -> list[Note]:
    headers = [header for header in table.headers if fold(header).startswith("vs30")] if table else []
    return [Note("vs30_unused", column=headers[0])] if headers else []


def run_sites(hazard: Hazard, settings: RiskSettings, where: SiteSettings, out_unit: str | None) -> list[SiteResults]:
    """Compute one scenario at the chosen places, for each selected measure."""
    country = country_border(where.country).code if where.country else None
    lead, notes = hazard.lead.selection, hazard.cautions
    points, given = locate(lead, where, country, notes)
    table = read_table(where.sites, encoding=hazard.settings.encoding) if where.sites else None
    cases = cases_of([settings], hazard, country or country_of(points), out_unit, table)
    notes += [] if any(isinstance(case.vs30, Vs30Column) for case in cases) else _unused_vs30(table)
    further = dict.fromkeys(one for case in cases for one in case.hazards if one is not lead)
    values = {lead: given} | {one: _values_at(one, points, where, country) for one in further}
    if (where.at or where.place or where.sites) and _has_finer_soil(cases[0]):
        values = {one: _between_nodes(one, points, own) for one, own in values.items()}
    return [_solve(replace(case, folder=""), points, values, notes) for case in cases]


def sites_of(results: Results, case: Case, points: Points) -> SiteResults:
    """Return the working of one case of a map in the cells that hold these *points*."""
    grid = results.area.grid
    rows, cols = grid.cells_at(points.x, points.y, points.crs)
    cells = [Window(row, col, 1, 1) for row, col in zip(rows.tolist(), cols.tolist(), strict=True)]
    values = {hazard: np.vstack([hazard.values.on(grid, cell) for cell in cells]) for hazard in case.hazards}
    x, y = np.hstack([grid.centres(cell) for cell in cells])
    sites = _solve(replace(case, folder=""), Points(x, y, grid.crs), values, results.hazard.cautions)
    return replace(sites, points=Points(*transform(points.x, points.y, points.crs, WGS84), names=points.names))


def notes_of(measures: list[SiteResults]) -> list[Note]:
    """Return the warnings of several measures at the same places."""
    return notes_of_cases([one.case for one in measures], [one.notes for one in measures])

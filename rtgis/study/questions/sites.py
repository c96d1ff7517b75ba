"""The layers of a case at single places."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rtgis.core.curves import NO_DATA
from rtgis.core.numerics import Array
from rtgis.geo.borders import country_border
from rtgis.geo.crs import WGS84, transform
from rtgis.geo.places import Points
from rtgis.hazard.model import Hazard
from rtgis.study.cases import Case, prepare
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.compute import cells_of, compute, count_troubles, layers_of, trouble_notes
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.questions.places import locate
from rtgis.study.rules import country_of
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

    def histogram(self, site: int, bins: int = 12) -> tuple[Array, Array]:
        """Return the counts and the edges of an ensemble's design motions at one site."""
        return np.histogram(self.cells(site).samples.motions[0] / self.case.unit.factor, bins)

    def records(self) -> list[dict[str, Any]]:
        """Return one dict per site, with its name, position and layers."""
        names = self.points.names or [None] * len(self.points)
        columns = {"name": names, "lon": self.points.x.tolist(), "lat": self.points.y.tolist()}
        columns |= {key: values.tolist() for key, values in self.values.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def run_sites(hazard: Hazard, settings: RiskSettings, where: SiteSettings, out_unit: str | None) -> SiteResults:
    """Compute one case at the chosen places."""
    country = country_border(where.country).code if where.country else None
    notes = hazard.selection.cautions
    points, given = locate(hazard.selection, where, country, notes)
    case = prepare(settings, hazard.selection, country or country_of(points), out_unit)
    sample = Sample.of({case.hazard: given}, points)
    values = compute(sample, case, at_sites=True)
    troubles = count_troubles(values, case)
    troubles["sites_outside"] = int(np.sum(values["status"] == NO_DATA)) - troubles["no_shape"]
    troubles["no_reference"] = int(np.sum(np.isnan(values["ag_ref"]) & ~np.isnan(values["ag_risk"])))
    troubles["partial_curves"] = case.hazard.unseen_gaps(given)
    in_degrees = Points(*transform(points.x, points.y, points.crs, WGS84), names=points.names)
    return SiteResults(case, in_degrees, sample, values, notes + trouble_notes(troubles, case))

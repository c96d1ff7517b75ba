"""The hazard at some places, whether a tile or single sites: as it is given, and on the soil of a site."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rtgis.core.curves import INVALID, MAX_CURVATURE, SOLVED, Curves
from rtgis.core.numerics import Bools, Codes, Floats
from rtgis.geo.places import Points
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.soil.site_term import MAX_VS30, MIN_VS30
from rtgis.hazard.soil.surface import Vs30Soil
from rtgis.hazard.soil.vs30 import Vs30, in_range
from rtgis.study.cases import SiteHazard

LIMITS = {"min": MIN_VS30, "max": MAX_VS30, "bend": MAX_CURVATURE}  # What the texts of the warnings quote.


@dataclass(frozen=True)
class Sample:
    """The *curves* of each measure and statistic, and the *vs30* from each source, all at the same places."""

    curves: Mapping[CurveSet, Curves]
    vs30: Mapping[Vs30, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, values: Mapping[CurveSet, Floats], places: Points, soils: Iterable[Vs30] = ()) -> "Sample":
        """Return the sample of *places* at which the hazards' fields have these *values*."""
        curves = {
            hazard: hazard.curves(at_places, places.x, places.y, places.crs) for hazard, at_places in values.items()
        }
        return cls(curves, {source: source.at(places) for source in soils})

    def __len__(self) -> int:
        return len(next(iter(self.curves.values())))

    def __getitem__(self, rows: slice) -> "Sample":
        curves = {hazard: curves[rows] for hazard, curves in self.curves.items()}
        return Sample(curves, {source: vs30[rows] for source, vs30 in self.vs30.items()})


def between_nodes(in_cells: Mapping[CurveSet, Floats], places: Points) -> dict[CurveSet, Floats]:
    """Return each hazard's interpolated values at *places*. Where there are none, those *in_cells* stand."""
    values = {}
    for hazard, in_cell in in_cells.items():
        between = hazard.values.interpolate(places.x, places.y, places.crs)
        values[hazard] = np.where(np.isnan(between).all(axis=1, keepdims=True), in_cell, between)
    return values


@dataclass(frozen=True)
class SiteCurves:
    """*site* at the places of *sample*, in SI. Motions are found at the *return_periods*, with each place's state."""

    sample: Sample
    site: SiteHazard
    return_periods: tuple[float, ...] = ()

    def _with_tail(self, hazard: CurveSet) -> Curves:
        return replace(self.sample.curves[hazard], curved=self.site.tail == "curved")

    @cached_property
    def given(self) -> Curves:
        """The curves as the hazard has them, with the site's tail."""
        return self._with_tail(self.site.curves)

    @property
    def vs30(self) -> Floats:
        """The Vs30 of a site whose soil is given so."""
        assert self.site.vs30
        return self.sample.vs30[self.site.vs30]

    @cached_property
    def surface(self) -> Curves:
        """The curves on the soil. A place has none where its Vs30 is unusable, or its given curve invalid."""
        soil = self.site.soil
        if isinstance(soil, Vs30Soil):
            usable = in_range(self.vs30) & (self.given_state != INVALID)
            pga = self._with_tail(soil.pga) if soil.pga else None
            return soil.term.amplify(self.given, np.where(usable, self.vs30, np.nan), soil.rock_vs30, pga)
        return soil.amplification.amplify(self.given) if soil else self.given

    @cached_property
    def on_building(self) -> Curves:
        """The curves at the surface, with the factor for the direction."""
        factor = self.site.direction_factor
        return self.surface if factor == 1 else self.surface.scaled(factor)

    @cached_property
    def _on_rock(self) -> tuple[Floats, Codes]:
        return self.given.levels_at(self.return_periods)

    @cached_property
    def _at_surface(self) -> tuple[Floats, Codes]:
        if self.site.soil is None:
            return self._on_rock
        levels, state = self.surface.levels_at(self.return_periods)
        if self.site.vs30:
            state[~np.isnan(self.vs30) & ~in_range(self.vs30)] = INVALID
        levels[np.isnan(self._on_rock[0])] = np.nan  # Below the floor on rock is below it on soil.
        return levels, np.where(self.given_state == SOLVED, state, self.given_state)

    def given_level(self, return_period: float) -> Floats:
        """Return the hazard's own motion at one of the return periods."""
        return np.asarray(self._on_rock[0][self.return_periods.index(return_period)])

    def surface_level(self, return_period: float) -> Floats:
        """Return the motion on the soil at one of the return periods, without the factor for the direction."""
        return np.asarray(self._at_surface[0][self.return_periods.index(return_period)])

    @property
    def given_state(self) -> Codes:
        """SOLVED where the hazard has a curve, and otherwise the reason why not."""
        return self._on_rock[1]

    @property
    def surface_state(self) -> Codes:
        """SOLVED where the soil has a curve, and otherwise the reason why not."""
        return self._at_surface[1]

    @property
    def lost_to_soil(self) -> Bools:
        """The places that have a curve on rock and none on soil."""
        return np.asarray((self.given_state == SOLVED) & (self.surface_state != SOLVED))

    def soil_warnings(self) -> dict[str, Bools]:
        """Return the places that are lost to the soil, by the key of the cause's text."""
        if self.site.soil is None:
            return {}
        lost = self.lost_to_soil
        places = {}
        if self.site.vs30:
            places["vs30_missing"] = lost & np.isnan(self.vs30)
            places["vs30_outside"] = lost & ~np.isnan(self.vs30) & ~in_range(self.vs30)
            lost = lost & in_range(self.vs30)
        places["soil_not_rising"] = lost & (self.surface_state == INVALID)
        places["soil_without_pga"] = lost & (self.surface_state != INVALID)
        return places

    def tail_warnings(self) -> dict[str, Bools]:
        """Return the places where a curved tail does not follow the last points, by the key of the warning's text."""
        if self.site.tail != "curved":
            return {}
        curvatures = (self.surface if self.surface.curved else self.given).curvatures()
        return {"tail_stays_straight": curvatures == 0, "tail_bend_bounded": curvatures == MAX_CURVATURE}

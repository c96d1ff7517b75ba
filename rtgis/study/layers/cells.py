"""One case at some places: what the formulas of the layers draw on. Each step is computed once, on demand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rtgis.core.curves import INVALID, SOLVED, Curves, power_law
from rtgis.core.numerics import Array, Bools, Codes, Floats
from rtgis.fragility.samplers import Ensemble
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.soil.surface import Vs30Soil
from rtgis.hazard.soil.vs30 import in_range
from rtgis.risk import solver
from rtgis.study.cases import CODE_PERIOD, Case
from rtgis.study.layers.design import EnsembleDesign, SingleDesign
from rtgis.study.layers.sample import Sample


@dataclass(frozen=True)
class Cells:
    """``cells["k1"]`` gives another layer's values, by its entry in *formulas*. All is in SI."""

    sample: Sample
    case: Case
    formulas: Mapping[str, Callable[["Cells"], Array]] = field(default_factory=dict)
    _layers: dict[str, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        if name not in self._layers:
            self._layers[name] = self.formulas[name](self)
        return self._layers[name]

    @property
    def factor(self) -> float:
        """The factor on all motions, for the maximum direction."""
        return self.case.settings.max_direction_factor or 1.0

    @cached_property
    def others(self) -> "list[Cells]":
        """The same places under each further statistic of the hazard."""
        return [Cells(self.sample, other, self.formulas) for other in self.case.others]

    def _curves_of(self, hazard: CurveSet) -> Curves:
        return replace(self.sample.curves[hazard], curved=self.case.settings.tail == "curved")

    @cached_property
    def given(self) -> Curves:
        """The curves as the hazard has them, with the case's tail."""
        return self._curves_of(self.case.hazard)

    @property
    def vs30(self) -> Floats:
        """The Vs30 of a case whose soil is given so."""
        assert self.case.vs30
        return self.sample.vs30[self.case.vs30]

    @cached_property
    def surface(self) -> Curves:
        """The curves on the case's soil. A place has none where its Vs30 is unusable, or its given curve invalid."""
        soil = self.case.soil
        if isinstance(soil, Vs30Soil):
            usable = in_range(self.vs30) & (self.given_state != INVALID)
            pga = self._curves_of(soil.pga) if soil.pga else None
            return soil.term.amplify(self.given, np.where(usable, self.vs30, np.nan), soil.rock_vs30, pga)
        return soil.amplification.amplify(self.given) if soil else self.given

    @property
    def _periods(self) -> list[float]:
        return [self.case.reference_period, *self.case.slope_periods, CODE_PERIOD]

    @cached_property
    def _given_levels(self) -> tuple[Floats, Codes]:
        return self.given.levels_at(self._periods)

    @property
    def given_state(self) -> Codes:
        """SOLVED where the hazard has a curve, and otherwise the reason why not."""
        return self._given_levels[1]

    @cached_property
    def _levels(self) -> tuple[Floats, Codes]:
        if self.case.soil is None:
            return self._given_levels
        levels, state = self.surface.levels_at(self._periods)
        if self.case.vs30:
            state[~np.isnan(self.vs30) & ~in_range(self.vs30)] = INVALID
        levels[np.isnan(self._given_levels[0])] = np.nan  # Below the floor on rock is below it on soil.
        return levels, np.where(self.given_state == SOLVED, state, self.given_state)

    @property
    def surface_state(self) -> Codes:
        """SOLVED where the soil has a curve, and otherwise the reason why not."""
        return self._levels[1]

    @cached_property
    def ag_ref(self) -> Floats:
        """The motion at the reference return period."""
        return np.asarray(self._levels[0][0] * self.factor)

    @property
    def ag_code(self) -> Floats:
        """The motion that the present rule looks at. Where that is the surface's and unknown, the rock's stands in."""
        given = np.asarray(self._given_levels[0][3])
        if not (self.case.rule and self.case.rule.uses_surface):
            return given
        surface = self._levels[0][3]
        return np.where(np.isnan(surface), given, surface)

    @property
    def amplification(self) -> Floats:
        """The motion on the soil over that on rock, at the reference return period."""
        return np.asarray(self._levels[0][0] / self._given_levels[0][0])

    @cached_property
    def power_law(self) -> tuple[Floats, Floats]:
        """k0, for motions in the case's unit, and k1."""
        x1, x2 = self._levels[0][1:3] * self.factor / self.case.unit.factor
        return power_law(x1, x2, self.case.slope_periods)

    @cached_property
    def _integrated(self) -> tuple[Curves, Codes]:
        curves = self.surface.scaled(self.factor) if self.factor != 1 else self.surface
        if self.case.settings.method == "power-law":
            laws, state = solver.as_power_law(curves, self.case.slope_periods)
            return laws, np.where(self.surface_state == SOLVED, state, self.surface_state)
        return curves, self.surface_state

    @property
    def used(self) -> Curves:
        """The curves that the case's method integrates."""
        return self._integrated[0]

    @property
    def state(self) -> Codes:
        """SOLVED where a place has such a curve, and otherwise the reason why not."""
        return self._integrated[1]

    @cached_property
    def design(self) -> SingleDesign | EnsembleDesign:
        """The design that meets the target."""
        case, model = self.case, self.case.model
        if isinstance(model, Ensemble):
            return EnsembleDesign(self.used, model, case.target, self.ag_ref)
        held = bool(case.settings.hold_at_reference) and not model.is_proportional
        return SingleDesign(self.used, model, case.target, self.ag_ref, held)

    @property
    def samples(self) -> EnsembleDesign:
        """The design of a case that has an ensemble."""
        assert isinstance(self.design, EnsembleDesign)
        return self.design

    @property
    def status(self) -> Codes:
        """What became of each place."""
        return np.where(self.state == SOLVED, self.design.solution.status, self.state)

    @cached_property
    def required(self) -> Bools:
        """Where a building without seismic design misses the target (Clemett et al. 2023, §4.3)."""
        assert self.case.zone_model
        return solver.rate_on(self.used, *self.case.zone_model.at(0.0)) > self.case.target

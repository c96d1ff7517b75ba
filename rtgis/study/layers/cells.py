"""One case at some places: what the formulas of the layers draw on. Each step is computed once, on demand."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rtgis.core.curves import SOLVED, Curves, power_law
from rtgis.core.numerics import Array, Bools, Codes, Floats
from rtgis.fragility.samplers import Ensemble
from rtgis.risk import solver
from rtgis.study.cases import CODE_PERIOD, Case
from rtgis.study.layers.design import EnsembleDesign, SingleDesign
from rtgis.study.layers.sample import Sample, SiteCurves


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

    @cached_property
    def site(self) -> SiteCurves:
        """The case's hazard at these places."""
        case = self.case
        return SiteCurves(self.sample, case.site, (case.reference_period, *case.slope_periods, CODE_PERIOD))

    @property
    def factor(self) -> float:
        """The factor on all motions, for the maximum direction."""
        return self.case.site.direction_factor

    @property
    def given(self) -> Curves:
        """The curves as the hazard has them, with the case's tail."""
        return self.site.given

    @cached_property
    def others(self) -> "list[Cells]":
        """The same places under each further statistic of the hazard."""
        return [Cells(self.sample, other, self.formulas) for other in self.case.others]

    @cached_property
    def ag_ref(self) -> Floats:
        """The motion at the reference return period."""
        return self.site.surface_level(self.case.reference_period) * self.factor

    @property
    def ag_code(self) -> Floats:
        """The motion that the present rule looks at. Where that is the surface's and unknown, the rock's stands in."""
        given = self.site.given_level(CODE_PERIOD)
        if not (self.case.rule and self.case.rule.uses_surface):
            return given
        surface = self.site.surface_level(CODE_PERIOD)
        return np.where(np.isnan(surface), given, surface)

    @property
    def amplification(self) -> Floats:
        """The motion on the soil over that on rock, at the reference return period."""
        period = self.case.reference_period
        return self.site.surface_level(period) / self.site.given_level(period)

    @cached_property
    def power_law(self) -> tuple[Floats, Floats]:
        """k0, for motions in the case's unit, and k1."""
        periods = self.case.slope_periods
        x1, x2 = (self.site.surface_level(period) * self.factor / self.case.unit.factor for period in periods)
        return power_law(x1, x2, periods)

    @cached_property
    def _integrated(self) -> tuple[Curves, Codes]:
        state = self.site.surface_state
        if self.case.method == "power-law":
            laws, law_state = solver.as_power_law(self.site.on_building, self.case.slope_periods)
            return laws, np.where(state == SOLVED, law_state, state)
        return self.site.on_building, state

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
        case = self.case
        model = case.model
        if isinstance(model, Ensemble):
            return EnsembleDesign(self.used, model, case.target, self.ag_ref)
        held = case.hold_at_reference and not model.is_proportional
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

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

    @property
    def given(self) -> Curves:
        """The curves as the hazard has them."""
        return self.sample.curves[self.case.hazard]

    @cached_property
    def _levels(self) -> tuple[Floats, Codes]:
        return self.given.levels_at([self.case.reference_period, *self.case.slope_periods, CODE_PERIOD])

    @cached_property
    def ag_ref(self) -> Floats:
        """The motion at the reference return period."""
        return np.asarray(self._levels[0][0] * self.factor)

    @property
    def ag_code(self) -> Floats:
        """The motion that the present rule looks at."""
        return np.asarray(self._levels[0][3])

    @cached_property
    def power_law(self) -> tuple[Floats, Floats]:
        """k0, for motions in the case's unit, and k1."""
        x1, x2 = self._levels[0][1:3] * self.factor / self.case.unit.factor
        return power_law(x1, x2, self.case.slope_periods)

    @cached_property
    def _integrated(self) -> tuple[Curves, Codes]:
        curves = self.given.scaled(self.factor) if self.factor != 1 else self.given
        if self.case.settings.method == "power-law":
            return solver.as_power_law(curves, self.case.slope_periods)
        return curves, self._levels[1]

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
        return solver.rate_and_tail(self.used, *self.case.zone_model.at(0.0))[0] > self.case.target

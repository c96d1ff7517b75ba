"""The design that meets a case's target, with one fragility model or with an ensemble of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rtgis.core.curves import INHERENT, Curves
from rtgis.core.numerics import Codes, Floats
from rtgis.fragility.models import Fragility
from rtgis.fragility.samplers import Ensemble
from rtgis.risk import solver
from rtgis.risk.ensemble import mean_rate, mean_tail_share, sample_motions, solve_mean


@dataclass(frozen=True)
class SingleDesign:
    """The design with one *model*, whose P and β are *held* at the reference motion or follow the design motion."""

    curves: Curves
    model: Fragility
    target: float
    ag_ref: Floats
    held: bool

    @cached_property
    def solution(self) -> solver.Solution:
        """The design motion and its status."""
        if self.held:
            return solver.solve_held(self.curves, self.model, self.ag_ref, self.target)
        return solver.solve_curves(self.curves, self.model, self.target)

    @cached_property
    def fragility(self) -> tuple[Floats, Floats]:
        """θ and β at the design motion."""
        if not self.held:
            return self.model.at(self.solution.ag_risk)
        theta, beta = self.model.at(self.ag_ref)
        return theta / self.ag_ref * self.solution.ag_risk, beta

    @property
    def beta(self) -> Floats:
        """The dispersion at the design motion."""
        return self.fragility[1]

    def todays_rate(self) -> Floats:
        """Return the failure rate with design for the reference motion."""
        return solver.rate_on(self.curves, *self.model.at(self.ag_ref))

    def tail_share(self) -> Floats:
        """Return the share of the risk from beyond the hazard data."""
        return solver.rate_and_tail(self.curves, *self.fragility)[1]

    def median_capacity(self) -> Floats:
        """Return the θ that meets the target. Where the inherent capacity suffices, that is less than the model's."""
        theta = self.fragility[0].copy()
        spare = self.solution.status == INHERENT
        if spare.any():
            theta[spare] = solver.median_capacity(self.curves[spare], self.beta[spare], self.target)[0]
        return theta


@dataclass(frozen=True)
class EnsembleDesign:
    """The design that meets the target in the mean over the samples of an *ensemble*."""

    curves: Curves
    ensemble: Ensemble
    target: float
    ag_ref: Floats

    @cached_property
    def _samples(self) -> tuple[Floats, Codes]:
        return sample_motions(self.curves, self.ensemble, self.target)

    @cached_property
    def solution(self) -> solver.Solution:
        """The design motion and its status."""
        motions, status = self._samples
        return solver.classify(solve_mean(self.curves, self.ensemble, self.target, motions), status)

    @cached_property
    def motions(self) -> Floats:
        """Each sample's own design motion, as (places, samples)."""
        return np.where(np.isnan(self.solution.ag_risk)[:, None], np.nan, self._samples[0])

    @cached_property
    def percentiles(self) -> Floats:
        """The 16th and the 84th percentile of those."""
        return np.asarray(np.percentile(self.motions, [16, 84], axis=1))

    @property
    def beta(self) -> Floats:
        """The samples' mean dispersion."""
        return np.where(np.isnan(self.solution.ag_risk), np.nan, self.ensemble.beta.mean())

    @property
    def fragility(self) -> tuple[Floats, Floats]:
        """θ and β of each sample at the design motion, as (places, samples)."""
        return self.solution.ag_risk[:, None] * np.exp(self.ensemble.ln_margin), self.ensemble.beta[None]

    def todays_rate(self) -> Floats:
        """Return the mean failure rate with design for the reference motion."""
        return mean_rate(self.curves, self.ensemble, self.ag_ref)[0]

    def tail_share(self) -> Floats:
        """Return the share of the risk from beyond the hazard data."""
        return mean_tail_share(self.curves, self.ensemble, self.solution.ag_risk)

    def median_capacity(self) -> Floats:
        """Return the θ that meets the target with the mean dispersion."""
        return solver.median_capacity(self.curves, self.beta, self.target)[0]

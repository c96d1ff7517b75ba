"""A case: one scenario, with every default filled in, on one measure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from rtgis.core.units import Unit
from rtgis.fragility import samplers
from rtgis.fragility.models import Fragility
from rtgis.fragility.samplers import Ensemble
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.ground import Ground
from rtgis.hazard.soil.surface import Soil
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.risk.solver import Method, Tail
from rtgis.study.cases.site_hazard import SiteHazard
from rtgis.study.rules import Rule
from rtgis.study.settings.risk import RiskSettings
from rtgis.text import Note, listed

CODE_PERIOD = 475.0
NameParts = tuple[str | float, ...]


@dataclass(frozen=True)
class Case:
    """One model with one target under the hazard of a *site*, with results in *unit*.

    *settings* reproduce it, and *folder* holds its layers in a study of several. *others* are the same case on the
    further statistics of the hazard.
    """

    settings: RiskSettings
    site: SiteHazard
    unit: Unit
    model: Fragility | Ensemble
    target: float
    method: Method
    hold_at_reference: bool
    reference_period: float
    slope_periods: tuple[float, float]
    zone_model: Fragility | None
    rule: Rule | None
    notes: tuple[Note, ...]
    others: "tuple[Case, ...]" = ()
    name_parts: NameParts = ()
    folder: str = ""

    def key(self, layer: str) -> str:
        """Return the study's name for one of this case's layers."""
        return f"{self.folder}/{layer}" if self.folder else layer

    @property
    def hazard(self) -> CurveSet:
        """The curves of the case's measure and statistic."""
        return self.site.curves

    @property
    def hazards(self) -> list[CurveSet]:
        """All the curves that the case draws on; its own come first."""
        return [*self.site.hazards, *(hazard for other in self.others for hazard in other.hazards)]

    @property
    def ground(self) -> Ground:
        """The ground that the hazard is for."""
        return self.site.ground

    @property
    def soil(self) -> Soil | None:
        """The soil that lies on that ground."""
        return self.site.soil

    @property
    def vs30(self) -> Vs30 | None:
        """Where the Vs30 of the soil comes from, if the soil is given so."""
        return self.site.vs30

    @property
    def ground_note(self) -> Note:
        """Which ground the results are for."""
        return self.site.ground_note

    @property
    def has_choice_of_tail(self) -> bool:
        """Whether a curved tail can differ from a straight one."""
        return self.method == "exact" and (len(self.hazard.axis) > 2 or self.hazard.shape is not None)

    def with_tail(self, tail: Tail) -> "Case":
        """Return the case with this tail."""
        settings = self.settings.model_copy(update={"tail": tail})
        return replace(self, settings=settings, site=replace(self.site, tail=tail))

    @property
    def effort(self) -> int:
        """The work and memory per cell, relative to a single model."""
        of_model = len(self.model.beta) // 4 + 1 if isinstance(self.model, Ensemble) else 1
        return (of_model + self.site.effort) * (1 + len(self.others))

    @property
    def max_design(self) -> float | None:
        """The largest design motion that the model was fitted to."""
        return self.model.max_design if isinstance(self.model, Fragility) else samplers.MAX_FITTED_DESIGN

    @property
    def name(self) -> str:
        """The scenario's name."""
        return join_name(self.name_parts)

    @property
    def label_note(self) -> Note:
        """The scenario's name for a legend, with a target in it in the local number format."""
        return listed(self.name_parts, "comma")


def join_name(parts: NameParts) -> str:
    """Return the name of a case from its words and its target."""
    return ", ".join(part if isinstance(part, str) else format(part, ".3g") for part in parts)


def soils_of(cases: Sequence[Case]) -> list[Vs30]:
    """Return the sources of Vs30 that *cases* draw on."""
    return list(dict.fromkeys(case.vs30 for case in cases if case.vs30))

"""What a layer rests on, as plain data: all that can be said of a hazard and of a case without their curves."""

from dataclasses import dataclass, field
from typing import Self

from rtgis.core.units import Unit
from rtgis.fragility import samplers
from rtgis.fragility.models import Fragility, generic_fragility
from rtgis.hazard.curveset import SHAPE_CREDIT, CurveSet
from rtgis.study.cases.case import Case, NameParts, join_name
from rtgis.study.rules import Rule
from rtgis.study.settings.risk import RiskSettings
from rtgis.text import Language, Note, listed, verbatim


@dataclass(frozen=True)
class HazardInfo:
    """One measure and statistic of a hazard. The *longest_period* of its data is 0 if that has none, or is unknown."""

    name: str
    imt: str | None
    statistic: str | None
    credit: str = field(compare=False)
    demo: bool = field(compare=False)
    checksums: tuple[str, ...] = field(compare=False)
    assumptions: tuple[Note, ...] = field(compare=False)
    longest_period: float = field(compare=False)
    borrows_shape: bool = field(compare=False)
    assumed_k1: float | None = field(compare=False)  # The slope that all curves were given, if they were.

    @classmethod
    def of(cls, hazard: CurveSet) -> Self:
        """Describe *hazard*."""
        return cls(
            name=hazard.name,
            imt=hazard.imt,
            statistic=hazard.statistic,
            credit=hazard.credit,
            demo=hazard.demo,
            checksums=tuple(file.sha256 for file in hazard.files),
            assumptions=tuple(hazard.assumptions),
            longest_period=max(hazard.return_periods, default=0),
            borrows_shape=hazard.shape is not None,
            assumed_k1=hazard.settings.k1 if hazard.shape is None else None,
        )

    def local_credit(self, translate: Language) -> str:
        """Return the credit, with the words that rtgis has put into it in another language."""
        credit = self.credit.replace("Adapted from", translate("adapted_from"))
        return credit.replace(SHAPE_CREDIT, translate("shape_of_curves"))


@dataclass(frozen=True)
class CaseInfo:
    """One case of a study, which its *folder* tells from the others. Its *settings* have every default filled in.

    A case that designs nothing has no model and no target among them, and its *subject* says what it is about.
    *statistics* are those of the hazard that it was solved on, its own first.
    """

    folder: str
    hazard: HazardInfo
    settings: RiskSettings = field(compare=False)
    unit: Unit = field(compare=False)
    ground_note: Note = field(compare=False)
    name_parts: NameParts = field(default=(), compare=False)
    statistics: tuple[str | None, ...] = field(default=(), compare=False)
    rule: Rule | None = field(default=None, compare=False)
    has_zones: bool = field(default=False, compare=False)
    has_soil_map: bool = field(default=False, compare=False)
    subject: Note | None = field(default=None, compare=False)

    @classmethod
    def of(cls, case: Case) -> Self:
        """Describe a case of design."""
        return cls(
            folder=case.folder,
            hazard=HazardInfo.of(case.hazard),
            settings=case.settings,
            unit=case.unit,
            ground_note=case.ground_note,
            name_parts=case.name_parts,
            statistics=tuple(part.hazard.statistic for part in (case, *case.others)),
            rule=case.rule,
            has_zones=case.zone_model is not None,
            has_soil_map=case.vs30 is not None and case.vs30.grid is not None,
        )

    def key(self, layer: str) -> str:
        """Return the study's name for one of this case's layers."""
        return f"{self.folder}/{layer}" if self.folder else layer

    @property
    def name(self) -> str:
        """The scenario's name."""
        return join_name(self.name_parts)

    @property
    def label_note(self) -> Note:
        """The scenario's name for a legend, with a target in it in the local number format."""
        return listed(self.name_parts, "comma")

    def label(self, translate: Language) -> str:
        """Return `label_note` in a language."""
        return self.label_note.translate(translate)

    @property
    def target(self) -> float:
        """The annual rate of failure that is aimed for."""
        assert self.settings.target
        return self.settings.target

    @property
    def reference_period(self) -> float:
        """The return period of today's design motion, in years."""
        assert self.settings.reference_period
        return self.settings.reference_period

    @property
    def slope_periods(self) -> tuple[float, float]:
        """The return periods between which the slope is taken."""
        assert self.settings.slope_periods
        return self.settings.slope_periods

    @property
    def has_soil(self) -> bool:
        """Whether the study puts soil on the hazard."""
        return self.settings.vs30 is not None or self.settings.amplification is not None

    @property
    def has_other_statistics(self) -> bool:
        """Whether the case was solved on several statistics of the hazard."""
        return len(self.statistics) > 1

    @property
    def fragility(self) -> Fragility | None:
        """The model, unless that is an ensemble."""
        if self.settings.p_design and self.settings.beta:
            return generic_fragility(p_design=self.settings.p_design, beta=self.settings.beta)
        return self.settings.fragility

    @property
    def fragility_name(self) -> str:
        """The name of the model or the ensemble."""
        return self.fragility.name if self.fragility else self.settings.ensemble or ""

    def model_name(self, translate: Language) -> str:
        """Return the model's name for a caption."""
        return self.model_note.translate(translate)

    @property
    def model_note(self) -> Note:
        """The model's name for a caption."""
        settings = self.settings
        if settings.ensemble:
            return Note("ensemble_name", name=settings.ensemble, samples=settings.samples, seed=str(settings.seed))
        if settings.p_design and settings.beta:
            return Note("generic_name", p=settings.p_design, beta=settings.beta)
        return verbatim(self.fragility_name)

    @property
    def limit_state(self) -> str:
        """What failure means."""
        return self.fragility.limit_state if self.fragility else "collapse"

    @property
    def source(self) -> str:
        """Where the model comes from."""
        return self.fragility.source if self.fragility else samplers.SOURCES[self.fragility_name]

    @property
    def zone_model(self) -> Fragility | None:
        """The model that decides the zones, if there are any."""
        return self.settings.zone_fragility if self.has_zones else None

    @property
    def zone_name(self) -> str:
        """The name of that model."""
        return self.zone_model.name if self.zone_model else ""

    @property
    def zone_basis(self) -> tuple[object, ...]:
        """All but the target that decides the zones."""
        settings = self.settings
        law = settings.slope_periods if settings.method == "power-law" else None
        soil = settings.vs30, settings.amplification, str(self.ground_note)
        return self.zone_model, law, settings.max_direction_factor or 1, settings.tail, soil

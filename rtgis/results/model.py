"""A study's results: all that the writers need, and no hazard."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, suggest
from rtgis.files.reading import split_part
from rtgis.geo.zonal import Totals
from rtgis.results.places import SiteWorking, TownValues
from rtgis.study.layers.about import CaseInfo, HazardInfo
from rtgis.study.layers.entries.certainty import UNDER_ALL, UNDER_SOME, statistic_note, statistics_note
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.tails import TailEffect
from rtgis.study.run.area import Area
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Rasters
from rtgis.study.run.study_kinds import StudyKind
from rtgis.study.settings.model import Study
from rtgis.text import Language, Note, distinct, percent

Role = Literal["hazard", "boundary", "regions", "population", "soil"]


class Input(NamedTuple):
    """A file that the results rest on, as it was when they were computed."""

    role: Role
    path: str
    sha256: str


@dataclass(frozen=True)
class RegionSums:
    """All cases by region, by the study's keys of layers and of areas. The last entry is the whole study area.

    Each *area* is a whole region's. The *totals* are measured on its part *inside* the study.
    """

    area: Floats
    inside: Floats
    totals: dict[str, Totals]


@dataclass(frozen=True, eq=False)
class Results:
    """The layers of some *cases*, computed on a *date* that early folders do not record. *tails* are by their folders.

    If the study *counts_by_cell*, its population is a raster, and *headcounts* are what that gives for each region.
    Those, and the *region_sums*, take a pass over the layers, and are entered when they are first needed.
    The *towns* of the tables, the *places* of the web map's search and the *worked_site* need the hazard. A run enters
    them for the outputs that it writes.
    """

    kind: StudyKind
    settings: Study
    date: str | None
    area: Area
    cases: list[CaseInfo]
    store: Rasters
    statistics: Mapping[str, Statistics]
    notes: list[Note]
    inputs: list[Input]
    tails: dict[str, TailEffect] = field(default_factory=dict)
    counts_by_cell: bool = False
    headcounts: dict[str, Floats] = field(default_factory=dict)
    region_sums: RegionSums | None = None
    towns: TownValues | None = None
    places: TownValues | None = None
    worked_site: SiteWorking | None = None

    @property
    def translate(self) -> Language:
        """The study's language."""
        return Language(self.settings.lang)

    @property
    def layers(self) -> dict[str, Layer]:
        """The layers by their keys."""
        return self.store.layers

    @property
    def hazard(self) -> HazardInfo:
        """The hazard of the first case."""
        return self.cases[0].hazard

    @property
    def place(self) -> str:
        """The name of the country or boundary, if there is one."""
        return self.area.border.name_in(self.translate.code) if self.area.border else ""

    @property
    def title(self) -> str:
        """The study's title."""
        return self.settings.title or self.translate(self.kind.title) + (f": {self.place}" if self.place else "")

    @property
    def lead(self) -> Layer:
        """The layer that is shown first."""
        return next(layer for layer in self.layers.values() if layer.kind.name == self.kind.main_layer)

    @property
    def population_credit(self) -> str:
        """Where the numbers of people come from; empty if there are none."""
        if self.counts_by_cell and self.settings.population:
            return split_part(self.settings.population)[0].name
        return self.area.population_credit

    @property
    def assumptions(self) -> list[Note]:
        """What stands in for hazard that the files lack."""
        return distinct(note for case in self.cases for note in case.hazard.assumptions)

    def certainty(self, case: CaseInfo) -> list[Note]:
        """Return sentences on how much the tail, and the statistic of the hazard, change the answer of *case*."""
        notes = self.tails[case.folder].notes(case.settings.tail or "straight")
        if not case.has_other_statistics:
            return notes
        low, high = (self.statistics[case.key(name)].max for name in ("ag_risk_low", "ag_risk_high"))
        names = statistics_note(case.statistics)
        notes.append(Note("statistics_range", "statistics", names=names, low=low, high=high, unit=case.unit.label))
        if agreement := self.statistics.get(case.key("zone_agreement")):
            counts = {"all": agreement.counts[UNDER_ALL], "some": agreement.counts[UNDER_SOME]}
            shares = {key: percent(count / max(agreement.count, 1)) for key, count in counts.items()}
            notes.append(Note("statistics_zones", "statistics", **shares))
        notes.append(Note("statistics_lead", "statistics", name=statistic_note(case.hazard.statistic or "central")))
        return notes

    def layers_of(self, case: CaseInfo) -> list[Layer]:
        """Return the layers in the folder of *case*."""
        return [layer for layer in self.layers.values() if layer.key == case.key(layer.name)]

    def layers_in(self, output: str, case: CaseInfo) -> list[Layer]:
        """Return the layers of *case* that have a place in an *output*, which is a field of `Shown`."""
        placed = [layer for layer in self.layers_of(case) if getattr(layer.kind.shown, output)]
        return sorted(placed, key=lambda layer: getattr(layer.kind.shown, output))

    def layer(self, key: str) -> Layer:
        """Return a layer by its key; a bare name means the first case's."""
        found = self.layers.get(key) or self.layers.get(self.cases[0].key(key))
        if found is None:
            why = [str(note) for note in self.notes if note.topic == "no zones" and "zone" in key]
            raise InputError(f"The study has no layer '{key}'. {why[0] if why else suggest(key, self.layers)}")
        return found

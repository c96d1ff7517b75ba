"""A study's results: all that the writers need."""

from dataclasses import dataclass, field
from functools import partial

from rtgis.errors import InputError, suggest
from rtgis.hazard.model import Hazard
from rtgis.study.cases import Case
from rtgis.study.layers.entries.certainty import UNDER_ALL, UNDER_SOME, statistic_name, statistics_text
from rtgis.study.layers.kinds import kinds_in
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.tails import TailEffect
from rtgis.study.run.area import Area
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Store
from rtgis.study.settings.model import Study
from rtgis.text import Language, Note, distinct


@dataclass(frozen=True, eq=False)
class Results:
    """The layers of some *cases*. Each layer names its own measure and unit; *hazard* is the dataset as a whole.

    A damage map has no cases, and *subject* describes its layers. *tails* are by the folders of the cases.
    """

    settings: Study
    hazard: Hazard
    area: Area
    cases: list[Case]
    store: Store
    statistics: dict[str, Statistics]
    notes: list[Note]
    subject: list[Note] = field(default_factory=list)
    tails: dict[str, TailEffect] = field(default_factory=dict)

    @property
    def translate(self) -> Language:
        """The study's language."""
        return Language(self.settings.lang)

    @property
    def layers(self) -> dict[str, Layer]:
        """The layers by their keys."""
        return self.store.layers

    @property
    def place(self) -> str:
        """The name of the country or boundary, if there is one."""
        return self.translate.pick(self.area.border.names) if self.area.border else ""

    @property
    def title(self) -> str:
        """The study's title."""
        usual = self.translate("usual_title" if self.cases else "damage_title")
        return self.settings.title or usual + (f": {self.place}" if self.place else "")

    @property
    def lead(self) -> Layer:
        """The layer that is shown first."""
        return self.layer("ag_risk") if self.cases else next(iter(self.layers.values()))

    @property
    def assumptions(self) -> list[Note]:
        """What stands in for hazard that the files lack."""
        return distinct(note for layer in self.layers.values() for note in layer.hazard.assumptions)

    def certainty(self, case: Case) -> list[Note]:
        """Return sentences on how much the tail, and the statistic of the hazard, change the answer of *case*."""
        notes = self.tails[case.folder].notes(case.site.tail)
        if case.others:
            low, high = (self.statistics[case.key(name)].max for name in ("ag_risk_low", "ag_risk_high"))
            names = partial(statistics_text, case)
            notes.append(Note("statistics_range", names=names, low=low, high=high, unit=case.unit.label))
        if agreement := self.statistics.get(case.key("zone_agreement")):
            share = {"all": agreement.counts[UNDER_ALL], "some": agreement.counts[UNDER_SOME]}
            shown = {
                key: partial(Language.percent, share=count / max(agreement.count, 1)) for key, count in share.items()
            }
            notes.append(Note("statistics_zones", **shown))
        if case.others:
            notes.append(Note("statistics_lead", name=partial(statistic_name, case.hazard.statistic or "central")))
        return notes

    def layers_in(self, output: str, case: Case) -> list[Layer]:
        """Return the layers of *case* that have a place in an *output*, which is a field of `Shown`."""
        keys = (case.key(kind.name) for kind in kinds_in(output))
        return [self.layers[key] for key in keys if key in self.layers]

    def layer(self, key: str) -> Layer:
        """Return a layer by its key; a bare name means the first case's."""
        found = self.layers.get(key) or self.layers.get(self.cases[0].key(key) if self.cases else key)
        if found is None:
            why = [str(note) for note in self.notes if "no_zones" in note.key and "zone" in key]
            raise InputError(f"The study has no layer '{key}'. {why[0] if why else suggest(key, self.layers)}")
        return found

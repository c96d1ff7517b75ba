"""A study's results: all that the writers need."""

from dataclasses import dataclass, field

from rtgis.errors import InputError, suggest
from rtgis.hazard.model import Hazard
from rtgis.study.cases import Case
from rtgis.study.layers.kinds import kinds_in
from rtgis.study.layers.layer import Layer
from rtgis.study.run.area import Area
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Store
from rtgis.study.settings.model import Study
from rtgis.text import Language, Note, distinct


@dataclass(frozen=True, eq=False)
class Results:
    """The layers of some *cases*. Each layer names its own measure and unit; *hazard* is the dataset as a whole.

    A damage map has no cases, and *subject* describes its layers.
    """

    settings: Study
    hazard: Hazard
    area: Area
    cases: list[Case]
    store: Store
    statistics: dict[str, Statistics]
    notes: list[Note]
    subject: list[Note] = field(default_factory=list)

    @property
    def say(self) -> Language:
        """The study's language."""
        return Language(self.settings.lang)

    @property
    def layers(self) -> dict[str, Layer]:
        """The layers by their keys."""
        return self.store.layers

    @property
    def place(self) -> str:
        """The name of the country or boundary, if there is one."""
        return self.say.pick(self.area.border.names) if self.area.border else ""

    @property
    def title(self) -> str:
        """The study's title."""
        usual = self.say("usual_title" if self.cases else "damage_title")
        return self.settings.title or usual + (f": {self.place}" if self.place else "")

    @property
    def lead(self) -> Layer:
        """The layer that is shown first."""
        return self.layer("ag_risk") if self.cases else next(iter(self.layers.values()))

    @property
    def assumptions(self) -> list[Note]:
        """What stands in for hazard that the files lack."""
        return distinct(note for layer in self.layers.values() for note in layer.hazard.assumptions)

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

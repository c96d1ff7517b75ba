"""A study's results, and the run that produces them."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from rtgis.core.curves import Curves
from rtgis.core.numerics import Array
from rtgis.core.units import Unit, parse_unit
from rtgis.errors import InputError, suggest
from rtgis.hazard.curveset import CurveSet
from rtgis.study.cases import Scenario, name_all, prepare
from rtgis.study.layers.comparison import Comparison
from rtgis.study.layers.compute import compute, count_troubles, layers_of, trouble_notes
from rtgis.study.layers.layer import Layer
from rtgis.study.run.area import Area, lay_out, read_border
from rtgis.study.run.store import Statistics, Store
from rtgis.study.run.tiles import Progress, Troubles, run_tiles
from rtgis.study.settings.model import Study
from rtgis.text import Language, Note


@dataclass(frozen=True)
class RiskTargeting:
    """The calculation of a study: its scenarios, which share each tile of hazard, and their comparison."""

    scenarios: list[Scenario]
    unit: Unit

    @property
    def effort(self) -> int:
        return sum(one.effort for one in self.scenarios)

    def layers(self) -> list[Layer]:
        return [layer for one in self.scenarios for layer in layers_of(one)] + Comparison(self.scenarios).layers()

    def __call__(self, curves: Curves) -> tuple[dict[str, Array], Troubles]:
        layers: dict[str, Array] = {}
        troubles: Troubles = Counter()
        for one in self.scenarios:
            values = compute(curves, one, self.unit)
            layers |= {one.key(name): layer for name, layer in values.items()}
            troubles.update({(one.folder, key): n for key, n in count_troubles(values, one, self.unit).items()})
        return layers | Comparison(self.scenarios).compute(layers), troubles


@dataclass(frozen=True, eq=False)
class Results:
    """All that the writers need. *subject* describes layers that belong to no scenario."""

    settings: Study
    hazard: CurveSet
    area: Area
    unit: Unit
    scenarios: list[Scenario]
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
        usual = self.say("usual_title" if self.scenarios else "damage_title")
        return self.settings.title or usual + (f": {self.place}" if self.place else "")

    @property
    def lead(self) -> Layer:
        """The layer that is shown first."""
        return self.layer("ag_risk") if self.scenarios else next(iter(self.layers.values()))

    def layer(self, key: str) -> Layer:
        """Return a layer by its key; a bare name means the first scenario's."""
        found = self.layers.get(key) or self.layers.get(self.scenarios[0].key(key) if self.scenarios else key)
        if found is None:
            why = [str(note) for note in self.notes if "no_zones" in note.key and "zone" in key]
            raise InputError(f"The study has no layer '{key}'. {why[0] if why else suggest(key, self.layers)}")
        return found


def output_unit(hazard: CurveSet, name: str | None) -> Unit:
    """Return the unit of the results: the one asked for, or SI."""
    return parse_unit(name or hazard.unit.si, hazard.unit.si)


def compute_study(
    hazard: CurveSet, settings: Study, progress: Progress | None = None, scratch: Path | None = None
) -> Results:
    """Compute every scenario of *settings* on *hazard*. The working rasters go below *scratch*."""
    border, unit = read_border(settings), output_unit(hazard, settings.out_unit)
    country = border.code if border else None
    scenarios = name_all([prepare(one, hazard, country) for one in settings.scenario_settings()])
    area = lay_out(hazard, settings, border)
    store, statistics, troubles = run_tiles(hazard, area, RiskTargeting(scenarios, unit), settings, progress, scratch)
    notes = [*hazard.cautions, *area.notes]
    if not statistics[scenarios[0].key("status")].count:
        raise InputError(
            f"No cell of {hazard.name} has values at two return periods. "
            "Check that its files, or its --shape, cover one area."
        )
    if count := troubles.pop(("", "partial_curves"), 0):
        notes.append(Note("partial_curves", count=count))
    for one in scenarios:
        notes += trouble_notes({key: n for (folder, key), n in troubles.items() if folder == one.folder}, one, unit)
    return Results(settings, hazard, area, unit, scenarios, store, statistics, notes)

"""What the run of a study leaves: its layers, with the hazard and the cases still at hand."""

from dataclasses import dataclass, field

from rtgis.hazard.model import Hazard
from rtgis.study.cases import Case
from rtgis.study.layers.tails import TailEffect
from rtgis.study.run.area import Area
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Store
from rtgis.study.run.study_kinds import StudyKind
from rtgis.study.settings.model import Study
from rtgis.text import Note


@dataclass(frozen=True, eq=False)
class Run:
    """A study that has been solved. `rtgis.results` makes plain data of it, which is all that the writers see.

    The *site_cases* can be solved again at single places. *tails* are by the folders of the cases.
    """

    kind: StudyKind
    settings: Study
    hazard: Hazard
    area: Area
    store: Store
    statistics: dict[str, Statistics]
    notes: list[Note]
    site_cases: list[Case] = field(default_factory=list)
    tails: dict[str, TailEffect] = field(default_factory=dict)

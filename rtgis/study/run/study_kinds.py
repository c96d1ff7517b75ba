"""The kinds of study: what each is called, which layer it leads with, and which outputs it has."""

from dataclasses import dataclass
from typing import get_args

from rtgis.files.manifest import DAMAGE_MAP, MAP
from rtgis.study.settings.output import Output


@dataclass(frozen=True)
class StudyKind:
    """A kind of study, which *command* writes. *title* is the key of a text, and *main_layer* a kind of layer.

    If it *has_scenarios*, its summary lists its cases, and its folder has a study file that repeats them.
    """

    name: str
    command: str
    title: str
    main_layer: str
    outputs: tuple[Output, ...]
    has_scenarios: bool


DESIGN = StudyKind("design map", MAP, "usual_title", "ag_risk", get_args(Output), has_scenarios=True)
DAMAGE = StudyKind(
    "damage map", DAMAGE_MAP, "damage_title", "damage_probability", ("tif", "qgis", "png", "web"), has_scenarios=False
)
STUDY_KINDS = {kind.name: kind for kind in (DESIGN, DAMAGE)}

"""Where on a pushover curve each damage grade begins, by the criteria of Kohns et al. (2022), Tables 1 and 2."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from pydantic import Field

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.validation import Number, Positive, Probability, Settings
from rtgis.structures.pushover import Pushover
from rtgis.text import Note

GLOBAL = "global"
Criterion = Literal["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"]
# Each criterion's meaning, and the column of results that tells it.
CRITERIA = {
    "a": ("concrete tensile strength", "concrete_strain"),
    "b": ("spalling of the cover", "cover_strain"),
    "c": ("cracks in the core", "core_strain"),
    "d": ("yield of the steel", "steel_strain"),
    "e": ("failure of the steel", "steel_strain"),
    "f": ("cracking curvature", "curvature"),
    "g": ("yield curvature", "curvature"),
    "h": ("chord rotation at yield", "chord_yield"),
    "i": ("chord rotation capacity", "chord_capacity"),
    "j": ("shear strength", "shear_failure"),
}
# The share of one floor's columns that has to meet a criterion. FIRST is any one column; EVERY, all of the building's.
FIRST, EVERY = 0.0, math.inf
RULES = {
    "slight": {"a": EVERY, "d": 0.3, "f": EVERY, "h": 0.3},
    "moderate": {"b": 0.3, "d": 1.0, "g": 1.0, "h": 1.0},
    "heavy": {"b": 1.0, "c": 0.1, "e": FIRST, "i": FIRST, "j": FIRST},
    "extreme": {"c": 0.3, "e": 0.1, "i": 0.3, "j": 0.3},
    "destruction": {"c": 1.0, "e": 0.3, "i": 0.5, "j": 0.5},
}


class Material(Settings):
    """The materials and the section depth of the columns. *limits* overrides the threshold of a criterion."""

    fctm_mpa: Positive
    ec_mpa: Positive
    fyk_mpa: Positive
    es_mpa: Positive = 200_000
    strain_uk: Probability
    depth_m: Positive
    compression_zone_m: Positive | None = None
    limits: dict[Criterion, Number] = Field(default_factory=dict)

    def thresholds(self) -> dict[str, float]:
        """Return the thresholds of (a) to (g): strains, with compression negative, and curvatures in 1/m."""
        cracking = self.fctm_mpa / self.ec_mpa
        usual: dict[Criterion, float] = {
            "a": cracking,
            "b": -0.0025,
            "c": -0.01,
            "d": 0.002,
            "e": 3 / 8 * self.strain_uk,
            "f": cracking / (self.compression_zone_m or self.depth_m / 2),
            "g": 1.75 * self.fyk_mpa / (self.es_mpa * self.depth_m),
        }
        return {key: math.copysign(self.limits.get(key, value), value) for key, value in usual.items()}


class GlobalCriteria(Settings):
    """The criteria on the pushover curve, as shares of the peak force. Heavy damage is at the peak itself.

    The 5 % drop is the paper's. The other three defaults are rtgis's own, because the paper has them only in a figure.
    """

    slight_force: Probability = 0.5
    moderate_force: Probability = 0.8
    extreme_drop: Probability = 0.05
    destruction_drop: Probability = 0.2

    def describe(self, grade: str) -> str:
        """Return the criterion of a grade in words."""
        return {
            "slight": f"{self.slight_force:.0%} of the peak force",
            "moderate": f"{self.moderate_force:.0%} of the peak force",
            "heavy": "the peak force",
            "extreme": f"a {self.extreme_drop:.0%} drop in force",
            "destruction": f"a {self.destruction_drop:.0%} drop in force",
        }[grade]

    def steps(self, pushover: Pushover) -> dict[str, float]:
        """Return the step, with its fraction, at which each grade's criterion is met; inf if it is not."""
        share = pushover.base_shear / pushover.base_shear.max()
        steps = pushover.steps
        if pushover.displacement[0] > 0:
            share, steps = np.r_[0, share], np.r_[steps[0] - 1, steps]
        peak = int(np.argmax(share))
        drop, later_steps = 1 - share[peak:], steps[peak:]
        return {
            "slight": _first_reached(self.slight_force, share, steps),
            "moderate": _first_reached(self.moderate_force, share, steps),
            "heavy": _first_reached(1.0, share, steps),
            "extreme": _first_reached(self.extreme_drop, drop, later_steps),
            "destruction": _first_reached(self.destruction_drop, drop, later_steps),
        }


def _first_reached(level: float, values: Floats, steps: Floats) -> float:
    """Return the step, with its fraction, at which *values* first reach *level*; inf if they never do."""
    hits = np.flatnonzero(values >= level - 1e-12)
    if not len(hits):
        return math.inf
    pair = slice(max(hits[0] - 1, 0), hits[0] + 1)
    return round(float(np.interp(level, values[pair], steps[pair])), 9)


@dataclass(frozen=True)
class Grade:
    """Where a damage grade begins, as a spectral displacement in m, and why. *steps* has each criterion's step."""

    name: str
    sd: float
    decided_by: str
    step: float | None = None
    steps: Mapping[str, float] | None = None


@dataclass(frozen=True, eq=False)
class ColumnResults:
    """For each criterion, the first step at which each column meets it (inf for never), and each column's floor."""

    first: dict[str, Floats]
    floors: list[str]
    last_step: float
    notes: list[Note] = field(default_factory=list)

    def step(self, criterion: str, share: float) -> float:
        """Return the first step at which *share* of the columns of any one floor meet *criterion*."""
        first = self.first[criterion]
        floors = np.array(self.floors)
        if share == EVERY:
            return float(first.max())
        by_floor = (np.sort(first[floors == floor]) for floor in set(self.floors))
        return float(min(steps[max(math.ceil(share * len(steps) - 1e-9), 1) - 1] for steps in by_floor))


def decide(grade: str, steps: Mapping[str, float]) -> tuple[float, str]:
    """Return the decisive step and criterion.

    The global one only delays slight and moderate damage, and brings on the rest.

    >>> decide("slight", {"a": 11, "d": 20, "global": 12})
    (12, 'global')
    """
    material = min((key for key in steps if key != GLOBAL), key=lambda key: steps[key], default=GLOBAL)
    overrules = steps[GLOBAL] > steps[material] if grade in ("slight", "moderate") else steps[GLOBAL] < steps[material]
    return (steps[GLOBAL], GLOBAL) if overrules else (steps[material], material)


def kohns_grades(
    pushover: Pushover, sd: Floats, columns: ColumnResults | None, criteria: GlobalCriteria
) -> list[Grade]:
    """Return the five grades of a pushover whose steps have the spectral displacements *sd*."""
    grades: list[Grade] = []
    numbers, sd = np.r_[pushover.steps[0] - 1, pushover.steps], np.r_[0, sd]
    for name, global_step in reversed(criteria.steps(pushover).items()):
        steps = {
            key: columns.step(key, share) for key, share in RULES[name].items() if columns and key in columns.first
        }
        steps[GLOBAL] = global_step
        step, criterion = decide(name, steps)
        reason = (
            f"global: {criteria.describe(name)}" if criterion == GLOBAL else f"({criterion}) {CRITERIA[criterion][0]}"
        )
        if grades and (higher := grades[0].step) is not None and higher < step:
            step, reason = higher, f"{grades[0].name} damage comes first"
        if not numbers[0] < step <= pushover.steps[-1]:
            raise InputError(
                f"The grade '{name}' is not reached within the steps of the pushover analysis. "
                f"Push further, until the force has dropped by {criteria.destruction_drop:.0%}, and check the "
                "step numbers."
            )
        grades.insert(0, Grade(name, float(np.interp(step, numbers, sd)), reason, step, steps))
    return grades

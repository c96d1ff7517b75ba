"""Layers that compare the cases of a study. Only cases of one measure are compared."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from rtgis.core.numerics import Array
from rtgis.study.cases import COMPARISON, measure_folder
from rtgis.study.layers.about import CaseInfo
from rtgis.study.layers.entries import zones
from rtgis.study.layers.entries.across import CLASS_BELOW_FLOOR, NONE_NEEDED
from rtgis.study.layers.kinds import KINDS, Category, categories
from rtgis.study.layers.layer import Layer
from rtgis.text import Note

_DISTINCT = ("#0072b2", "#e69f00", "#3b1f5e", "#009e73", "#e5c9dc", "#8a2f00")
_DARKEST, _PALEST = (0x7A, 0x1F, 0x12), (0xF7, 0xD0, 0x8A)


class Comparison(Protocol):
    """Some layers that are computed from those of several cases."""

    def layers(self) -> list[Layer]:
        """Return the layers."""

    def compute(self, values: Mapping[str, Array]) -> list[Array]:
        """Return their values, in the same order."""


def _layer(key: str, kind: str, like: CaseInfo, **about: Any) -> Layer:
    return Layer(key, KINDS[kind], like.hazard, like.unit, **about)


@dataclass(frozen=True)
class _Ratio:
    """The design motion of a *case* over that of the *first*."""

    case: CaseInfo
    first: CaseInfo

    def layers(self) -> list[Layer]:
        case = self.case
        detail = Note("over", case=self.case.label_note, other=self.first.label_note)
        key = f"{COMPARISON}/ratio_{case.folder}"
        return [_layer(key, "ratio", case, status=case.key("status"), compared=(case, self.first), detail=detail)]

    def compute(self, values: Mapping[str, Array]) -> list[Array]:
        base = values[self.first.key("ag_risk")]
        return [values[self.case.key("ag_risk")] / np.where(base > 0, base, np.nan)]


@dataclass(frozen=True)
class _Governing:
    """The largest design motion among *cases* of different limit states."""

    folder: str
    cases: tuple[CaseInfo, ...]

    def layers(self) -> list[Layer]:
        states = tuple(
            Category(i + 1, case.label_note, _DISTINCT[i % len(_DISTINCT)]) for i, case in enumerate(self.cases)
        )
        classes = {"governing_scenario": states + categories((NONE_NEEDED, "inherent", "#dcefe1"))}
        shared = {"status": f"{self.folder}/status", "compared": self.cases}
        return [
            _layer(f"{self.folder}/{kind}", kind, self.cases[0], classes=classes.get(kind, ()), **shared)
            for kind in ("ag_governing", "governing_scenario", "status")
        ]

    def compute(self, values: Mapping[str, Array]) -> list[Array]:
        motions = np.array([values[case.key("ag_risk")] for case in self.cases])
        status = np.array([values[case.key("status")] for case in self.cases])
        # The first NaN counts as the largest: where one limit state has no answer, neither has the whole.
        largest = motions.max(axis=0)
        governs = motions.argmax(axis=0)
        which = np.select([largest > 0, largest == 0], [governs + 1, NONE_NEEDED], 0)
        return [largest, which, np.take_along_axis(status, governs[None], axis=0)[0]]


def _class_name(case: CaseInfo) -> str | Note:
    return case.settings.importance_class or Note("target_of", target=case.target)


@dataclass(frozen=True)
class _Classes:
    """The most lenient of *cases* that requires design. They are in the order of their targets."""

    folder: str
    cases: tuple[CaseInfo, ...]

    def layers(self) -> list[Layer]:
        first = self.cases[0]
        classes = []
        shades = np.linspace(_DARKEST, _PALEST, len(self.cases)).astype(int)
        for number, (case, shade) in enumerate(zip(self.cases, shades, strict=True), 1):
            text = "class_only" if case is self.cases[-1] else "class_and_stricter"
            label = Note(text, name=_class_name(case))
            classes.append(Category(number, label, "#{:02x}{:02x}{:02x}".format(*shade)))
        classes += categories((NONE_NEEDED, "no_class", "#dcefe1"), (CLASS_BELOW_FLOOR, "below_floor", "#bfbbb0"))
        key = f"{self.folder}/strictest_class"
        return [_layer(key, "strictest_class", first, classes=tuple(classes), status=first.key("status"), case=first)]

    def compute(self, values: Mapping[str, Array]) -> list[Array]:
        zone = np.array([values[case.key("design_zone")] for case in self.cases])
        required = zone == zones.REQUIRED
        conditions = [required.any(axis=0), zone[0] == zones.NOT_REQUIRED, zone[0] == zones.ZONE_BELOW_FLOOR]
        return [np.select(conditions, [required.argmax(axis=0) + 1, NONE_NEEDED, CLASS_BELOW_FLOOR], 0)]


def _first_of_each_limit_state(cases: Sequence[CaseInfo]) -> tuple[CaseInfo, ...]:
    first: dict[str, CaseInfo] = {}
    for case in cases:
        first.setdefault(case.limit_state, case)
    return tuple(first.values())


def _one_for_each_target(cases: Sequence[CaseInfo]) -> tuple[CaseInfo, ...]:
    """Return the cases of the first zone model, from the most lenient target to the strictest."""
    zoned = [case for case in cases if case.zone_model]
    by_target: dict[float, CaseInfo] = {}
    for case in zoned:
        if case.zone_basis == zoned[0].zone_basis:
            by_target.setdefault(case.target, case)
    return tuple(by_target[target] for target in sorted(by_target, reverse=True))


def _of_one_measure(cases: Sequence[CaseInfo], folder: str) -> list[Comparison]:
    found: list[Comparison] = [_Ratio(case, cases[0]) for case in cases[1:]]
    if len(states := _first_of_each_limit_state(cases)) > 1:
        found.append(_Governing(folder, states))
    if len(classes := _one_for_each_target(cases)) > 1:
        found.append(_Classes(folder, classes))
    return found


def comparisons(cases: Sequence[CaseInfo]) -> list[Comparison]:
    """Return the ratios to the first case, the governing limit state, and the classes that require design."""
    hazards = list(dict.fromkeys(case.hazard for case in cases))
    found = []
    for hazard in hazards:
        folder = COMPARISON if len(hazards) == 1 else f"{COMPARISON}/{measure_folder(hazard.imt)}"
        found += _of_one_measure([case for case in cases if case.hazard == hazard], folder)
    return found

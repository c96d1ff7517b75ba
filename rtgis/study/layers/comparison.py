"""Layers that compare the scenarios of a study."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rtgis.core.numerics import Array
from rtgis.study.cases import COMPARISON, Scenario
from rtgis.study.layers.layer import Category, Layer, describe
from rtgis.text import Language, Note

_DISTINCT = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_NOT_REQUIRED, _BELOW_FLOOR = 254, 255


def _class_name(scenario: Scenario, say: Language) -> str:
    return scenario.settings.importance_class or say("target_of", target=scenario.target)


@dataclass(frozen=True)
class Comparison:
    """Ratios to the first scenario, the governing limit state, and the classes that require design."""

    scenarios: Sequence[Scenario]

    @property
    def limit_states(self) -> list[Scenario]:
        """The first scenario of each limit state, if there are several."""
        first = {one.limit_state: one for one in reversed(self.scenarios)}
        return [one for one in self.scenarios if first[one.limit_state] is one] if len(first) > 1 else []

    @property
    def classes(self) -> list[Scenario]:
        """One scenario for each target of the first zone model, from the most lenient to the strictest."""
        zoned = [one for one in self.scenarios if one.zone_model]
        alike = [one for one in zoned if one.zone_basis == zoned[0].zone_basis]
        by_target = {one.target: one for one in reversed(alike)}
        return [by_target[target] for target in sorted(by_target, reverse=True)] if len(by_target) > 1 else []

    def layers(self) -> list[Layer]:
        """Return the layers that `compute` gives."""
        first = self.scenarios[0]
        layers = [
            describe(
                "ratio",
                f"{COMPARISON}/ratio_{one.folder}",
                status=one.key("status"),
                compared=(one, first),
                detail=Note("over", one=one.label, other=first.label).say,
            )
            for one in self.scenarios[1:]
        ]
        if states := self.limit_states:
            categories = tuple(
                Category(i + 1, one.label, _DISTINCT[i % len(_DISTINCT)]) for i, one in enumerate(states)
            )
            categories += (Category(_NOT_REQUIRED, Note("inherent").say, "#dcefe1"),)
            layers += [
                describe(kind, f"{COMPARISON}/{kind}", status=f"{COMPARISON}/status", compared=tuple(states), **own)
                for kind, own in (
                    ("ag_governing", {}),
                    ("governing_scenario", {"categories": categories}),
                    ("status", {}),
                )
            ]
        if classes := self.classes:
            shades = np.linspace((0x7A, 0x1F, 0x12), (0xF7, 0xD0, 0x8A), len(classes)).astype(int)
            categories = tuple(
                Category(
                    i + 1,
                    Note(
                        "class_only" if one is classes[-1] else "class_and_stricter", name=partial(_class_name, one)
                    ).say,
                    "#{:02x}{:02x}{:02x}".format(*shade),
                )
                for i, (one, shade) in enumerate(zip(classes, shades, strict=True))
            )
            categories += (
                Category(_NOT_REQUIRED, Note("no_class").say, "#dcefe1"),
                Category(_BELOW_FLOOR, Note("below_floor").say, "#bfbbb0"),
            )
            layers.append(
                describe(
                    "strictest_class",
                    f"{COMPARISON}/strictest_class",
                    categories=categories,
                    status=classes[0].key("status"),
                    scenario=classes[0],
                )
            )
        return layers

    def compute(self, values: Mapping[str, Array]) -> dict[str, Array]:
        """Return the comparing layers, given those of all scenarios."""
        base = values[self.scenarios[0].key("ag_risk")]
        base = np.where(base > 0, base, np.nan)
        out = {f"ratio_{one.folder}": values[one.key("ag_risk")] / base for one in self.scenarios[1:]}
        if states := self.limit_states:
            motions, status = (np.array([values[one.key(name)] for one in states]) for name in ("ag_risk", "status"))
            # The first NaN counts as the largest: where one limit state has no answer, neither has the whole.
            out["ag_governing"], governs = motions.max(axis=0), motions.argmax(axis=0)
            out["governing_scenario"] = np.select(
                [out["ag_governing"] > 0, out["ag_governing"] == 0], [governs + 1, _NOT_REQUIRED], 0
            )
            out["status"] = np.take_along_axis(status, governs[None], axis=0)[0]
        if classes := self.classes:
            zones = np.array([values[one.key("design_zone")] for one in classes])
            cases = [(zones == 2).any(axis=0), zones[0] == 1, zones[0] == 3]
            out["strictest_class"] = np.select(cases, [(zones == 2).argmax(axis=0) + 1, _NOT_REQUIRED, _BELOW_FLOOR], 0)
        return {f"{COMPARISON}/{name}": layer for name, layer in out.items()}

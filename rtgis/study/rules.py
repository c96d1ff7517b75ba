"""The present rule: from which ground motion today's code requires seismic design."""

import json
import math
import tomllib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import shapely

from rtgis.core.curves import NOISE
from rtgis.core.numerics import Bools, Floats
from rtgis.core.units import G, parse_quantity
from rtgis.files.bundled import data_path
from rtgis.geo.crs import WGS84, transform
from rtgis.geo.places import Points
from rtgis.text import Note, listed

DEFAULT = "default"


@dataclass(frozen=True)
class Rule:
    """Design is required where *importance* times the 475-year PGA reaches *threshold*, in m/s².

    `rules.toml` explains the fields that it sets.
    """

    threshold: float
    name: str
    source: str = ""
    confirmed: str = ""
    exemption: str = ""
    at_surface: bool = False
    takes_importance: bool = True
    is_fallback: bool = False  # Whether it stands in for a country's own rule.
    importance: float = 1.0
    on_soil: bool = False  # Whether the study has soil, of its own or in its hazard.

    @property
    def is_lower_bound(self) -> bool:
        """Whether the code has a soil factor that the study, being on rock, leaves out."""
        return self.at_surface and not self.on_soil

    @property
    def uses_surface(self) -> bool:
        """Whether the PGA at the surface is compared with the threshold."""
        return self.at_surface and self.on_soil

    def requires(self, pga: Floats) -> Bools:
        """Return where design is required."""
        return pga * self.importance >= self.threshold * (1 - NOISE)

    @property
    def threshold_note(self) -> Note:
        """The threshold, in g if it is round in g."""
        thousandths = self.threshold / G * 1000
        if abs(thousandths - round(thousandths)) < 1e-6:
            return Note("with_unit", value=self.threshold / G, unit="g")
        return Note("with_unit", value=self.threshold, unit="m/s²")

    @property
    def ground_note(self) -> Note:
        """Where the PGA is taken."""
        return Note("rule_at_surface" if self.uses_surface else "rule_on_rock")

    @property
    def remarks(self) -> list[Note]:
        """How the rule differs from its code, in sentences without their full stops."""
        keys = [self.exemption] if self.exemption else []
        if self.at_surface:
            keys.append("rule_lower_bound" if self.is_lower_bound else "rule_surface_stands_in")
        return [Note(key) for key in keys]

    @property
    def note(self) -> Note:
        """The whole rule, with its name, its source and its remarks."""
        origin = Note(self.name)
        if self.source:
            origin = Note("rule_origin", name=origin, source=self.source, confirmed=Note(self.confirmed))
        factor = "" if self.importance == 1 else Note("rule_times", factor=self.importance)
        rule = Note("rule_value", ground=self.ground_note, factor=factor, threshold=self.threshold_note, origin=origin)
        return listed([rule, *self.remarks], "full_stop")


@cache
def rules() -> dict[str, Rule]:
    """Return the known rules by the code of their country."""
    tables = tomllib.loads(Path(__file__).with_name("rules.toml").read_text(encoding="utf-8"))
    known = {}
    for code, table in tables.items():
        threshold = parse_quantity(table.pop("threshold"), "m/s2")
        known[code] = Rule(threshold, is_fallback=code == DEFAULT, **table)
    return known


def national_rule(country: str | None) -> Rule:
    """Return the rule of *country*, or the one that stands in for it."""
    return rules().get(country or DEFAULT, rules()[DEFAULT])


def rule_of(national: Rule, threshold: float | None, importance: float | None, *, on_soil: bool) -> Rule:
    """Return the *national* rule as a study applies it, or the user's own.

    The user's *threshold* is on rock and takes the *importance*. It keeps the national name if that comes to the same.
    """
    importance = importance or 1.0
    rule = replace(national, importance=importance if national.takes_importance else 1.0, on_soil=on_soil)
    if threshold is None:
        return rule
    if math.isclose(threshold, rule.threshold) and rule.importance == importance and not rule.uses_surface:
        return rule
    return Rule(threshold, "own_rule", importance=importance, on_soil=on_soil)


def country_of(places: Points) -> str | None:
    """Return the country with a known rule in which most of *places* lie, if there is one."""
    lon, lat = transform(places.x, places.y, places.crs, WGS84)
    outlines = json.loads(data_path("boundaries/rule-outlines.json").read_bytes())
    for code, outline in outlines.items():
        if 2 * np.sum(shapely.contains_xy(shapely.from_wkt(outline), lon, lat)) > len(places):
            return str(code)
    return None

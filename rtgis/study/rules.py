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
from rtgis.text import Language, texts

DEFAULT = "default"


@dataclass(frozen=True)
class Rule:
    """Design is required where *importance* times the 475-year PGA on rock reaches *threshold*, in m/s²."""

    threshold: float
    names: tuple[str, ...]
    source: str = ""
    importance: float = 1.0
    is_fallback: bool = False  # Whether it stands in for a country's own rule.

    def requires(self, pga: Floats) -> Bools:
        """Return where design is required."""
        return pga * self.importance >= self.threshold * (1 - NOISE)

    def threshold_text(self, say: Language) -> str:
        """Return the threshold, in g if it is round in g."""
        thousandths = self.threshold / G * 1000
        if abs(thousandths - round(thousandths)) < 1e-6:
            return f"{say.number(self.threshold / G)}\u00a0g"
        return f"{say.number(self.threshold)}\u00a0m/s²"

    def text(self, say: Language) -> str:
        """Return the whole rule, with its name and its source."""
        source = self.source.replace(" and ", f" {say('and')} ")
        origin = "; ".join(filter(None, (say.pick(self.names), source)))
        factor = "" if self.importance == 1 else f" × {say.number(self.importance)}"
        return say("rule_value", factor=factor, threshold=self.threshold_text(say), origin=origin)


@cache
def rules() -> dict[str, Rule]:
    """Return the known rules by the code of their country."""
    tables = tomllib.loads(Path(__file__).with_name("rules.toml").read_text(encoding="utf-8"))
    return {
        code: Rule(
            parse_quantity(row["threshold"], "m/s2"), tuple(row["name"]), row["source"], is_fallback=code == DEFAULT
        )
        for code, row in tables.items()
    }


def rule_of(country: str | None, threshold: float | None, importance: float | None) -> Rule:
    """Return the rule of *country*, unless the user sets another *threshold*."""
    rule = rules().get(country or DEFAULT, rules()[DEFAULT])
    if threshold is not None and not math.isclose(threshold, rule.threshold):
        rule = Rule(threshold, tuple(texts()["own_rule"]))
    return replace(rule, importance=importance or 1.0)


def country_of(places: Points) -> str | None:
    """Return the country with a known rule in which most of *places* lie, if there is one."""
    lon, lat = transform(places.x, places.y, places.crs, WGS84)
    outlines = json.loads(data_path("boundaries/rule-outlines.json").read_bytes())
    for code, outline in outlines.items():
        if 2 * np.sum(shapely.contains_xy(shapely.from_wkt(outline), lon, lat)) > len(places):
            return str(code)
    return None

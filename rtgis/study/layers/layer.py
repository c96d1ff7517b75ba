"""The one description of each layer, which GeoTIFF tags, QGIS styles, map legends and the report all read."""

import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from rtgis.core.units import Unit
from rtgis.study.cases import Scenario
from rtgis.text import Language, Note


@dataclass(frozen=True)
class Category:
    """A class of a categorical layer."""

    value: int
    label: Callable[[Language], str]
    colour: str


@dataclass(frozen=True)
class Layer:
    """A layer of a study. *key* is its path below rasters/, and *status* the key that explains its empty cells."""

    key: str
    kind: str
    titles: tuple[str, ...]
    short_titles: tuple[str, ...]
    unit: str = ""
    scale: str = "auto"
    colours: str = "lajolla_r"
    zero: str | None = None
    percent: bool = False
    categories: tuple[Category, ...] = ()
    scenario: Scenario | None = None
    compared: tuple[Scenario, ...] = ()
    detail: Callable[[Language], str] | None = None
    status: str = "status"

    @property
    def dtype(self) -> str:
        """How the values are stored."""
        return "uint8" if self.categories else "float32"

    def title(self, say: Language) -> str:
        """Return the layer's title, with what sets it apart from others of its kind."""
        return say.pick(self.titles) + (f": {self.detail(say)}" if self.detail else "")

    def heading(self, say: Language, motion: Unit) -> str:
        """Return a short title with the unit, for a legend or a column."""
        unit = self.shown_unit(say, motion)
        return say.pick(self.short_titles) + (f" ({unit})" if unit else "")

    def stored_unit(self, motion: Unit) -> str:
        """Return the unit of the raster's values, where motions are in *motion*."""
        return {"intensity": motion.name, "k0": f"1/year*({motion.name})^k1"}.get(self.unit, self.unit or "1")

    def shown_unit(self, say: Language, motion: Unit) -> str:
        """Return the unit as legends print it."""
        if self.unit in ("1/year", "years", "k0"):
            return say(f"unit_{self.unit.replace('1/', 'per_')}", unit=motion.label)
        return "%" if self.percent else motion.label if self.unit else ""


@cache
def kinds() -> dict[str, dict[str, Any]]:
    """Return the rows of layers.toml."""
    return tomllib.loads(Path(__file__).with_name("layers.toml").read_text(encoding="utf-8"))


def describe(kind: str, key: str | None = None, **own: Any) -> Layer:
    """Return a layer of *kind*; *own* sets further fields."""
    row = dict(kinds()[kind])
    titles = tuple(row.pop("title"))
    categories = tuple(Category(value, Note(text).say, colour) for value, text, colour in row.pop("classes", ()))
    return Layer(key or kind, kind, titles, tuple(row.pop("short", titles)), **{"categories": categories, **row, **own})

"""What an entry says about a kind of layer: its formula, its needs, its style, and the outputs that show it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from rtgis.core.numerics import Array
from rtgis.study.cases import Case
from rtgis.study.layers.about import CaseInfo
from rtgis.study.layers.cells import Cells
from rtgis.text import Language, Note

Group = Literal["results", "zones", "hazard", "uncertainty", "checks"]


@dataclass(frozen=True)
class Category:
    """A class of a categorical layer."""

    value: int
    note: Note
    colour: str

    def label(self, translate: Language) -> str:
        """Return the name of the class."""
        return self.note.translate(translate)


def categories(*rows: tuple[int, str, str]) -> tuple[Category, ...]:
    """Return the classes of rows of a value, the key of its text, and its colour."""
    return tuple(Category(value, Note(text), colour) for value, text, colour in rows)


@dataclass(frozen=True)
class Shown:
    """The outputs that show a layer. Every layer is in the GeoTIFFs, the QGIS project, the summary and `site --json`.

    A number is the layer's place in that output, and 0 keeps it out.
    """

    map: Literal["no", "first case", "every case"] = "first case"
    side_by_side: bool = False  # The maps of all cases on one page.
    web: Literal["no", "value", "map"] = "map"  # In map.html: only among the values of a place, or as a map too.
    polygons: bool = False  # In zones.gpkg.
    regions: int = 0  # In regions.csv.
    towns: int = 0  # In towns.csv.
    report_map: int = 0
    report_towns: int = 0
    site_table: int = 0  # Where `rtgis site` prints several sites.
    overview: Literal["no", "one case", "several cases", "always"] = "no"  # In the terminal, and in notebooks.
    sites_only: bool = False


@dataclass(frozen=True)
class LayerKind:
    """The one entry of a layer.

    *formula* gives its values in SI; a kind without one is computed by a study for all its cases together. A case has
    the layer if it passes *needs*. Each of its *areas* is measured in every region, with the people who live in it.
    """

    name: str
    title: str  # The key of its text.
    formula: Callable[[Cells], Array] | None = None
    needs: Callable[[Case], object] = bool
    short: str | None = None  # The key of a shorter title, for legends and columns.
    unit: Literal["", "intensity", "k0", "1/year", "years", "m/s"] = ""  # "intensity" is the case's unit of motion.
    percent: bool = False  # Whether legends and tables show it in per cent.
    scale: Literal["auto", "linear", "ratio"] = "auto"  # auto has 1-2-5 steps for a wide range; ratio diverges at 1.
    colours: str = "lajolla_r"  # One of Crameri's scales. Ratios and ground motions have their own.
    capacity: bool = False  # An intensity that a building withstands, which is not classed with the ground motions.
    zero: str | None = None  # The key of the text for 0, where that is a class of its own.
    classes: tuple[Category, ...] = ()
    rare_classes: tuple[int, ...] = ()  # Those that a legend lists only if they occur.
    notable_classes: tuple[int, ...] = ()  # Those that the names of towns must not hide.
    rests_on: Literal["solution", "reference", "quotient"] = "solution"  # Which explains a cell without a value.
    basis: Literal["model", "zones", "classes"] = "model"  # Which model and targets a caption names.
    remark: Callable[[CaseInfo, Language], str] | None = None  # A further sentence of the caption.
    group: Group = "results"  # In QGIS.
    shown: Shown = Shown()
    is_total: bool = False  # Whether a value is an amount in its cell, such as a number of buildings.
    areas: Mapping[str, tuple[int, ...]] = field(default_factory=dict, compare=False)  # Named groups of classes.

    @property
    def is_shaking(self) -> bool:
        """Whether the layer is a ground motion."""
        return self.unit == "intensity" and not self.capacity


KINDS: dict[str, LayerKind] = {}


def register(kind: LayerKind) -> None:
    """Enter a kind of layer. Layers are listed in the order of their entries."""
    KINDS[kind.name] = kind


def kinds_in(output: str) -> list[LayerKind]:
    """Return the kinds that have a place in an *output*, which is a field of `Shown`, in their order there."""
    placed = [kind for kind in KINDS.values() if getattr(kind.shown, output)]
    return sorted(placed, key=lambda kind: getattr(kind.shown, output))

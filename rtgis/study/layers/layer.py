"""A layer of a study: a kind of layer for one case, or for several."""

from dataclasses import dataclass
from typing import Literal

from rtgis.core.units import Unit
from rtgis.study.layers.about import CaseInfo, HazardInfo
from rtgis.study.layers.kinds import Category, LayerKind
from rtgis.text import Language, Note

_UNIT_TEXTS = {"1/year": "unit_per_year", "years": "unit_years", "k0": "unit_k0"}


@dataclass(frozen=True, eq=False)
class Layer:
    """*key* is the layer's path below rasters/, and *status* the key that explains its empty cells.

    It rests on *hazard*, and gives motions in the unit *motion*. It belongs to one *case*, or to some that are
    *compared*, or to none. *detail* sets it apart from others of its kind, and *classes* replace those of its kind.
    """

    key: str
    kind: LayerKind
    hazard: HazardInfo
    motion: Unit
    case: CaseInfo | None = None
    compared: tuple[CaseInfo, ...] = ()
    detail: Note | None = None
    classes: tuple[Category, ...] = ()
    status: str = "status"

    @property
    def name(self) -> str:
        """The key without its folder."""
        return self.key.rpartition("/")[2]

    @property
    def adds_up_as(self) -> Literal["mean", "sum", "area by class"]:
        """How the values of cells become that of a region. A mean is weighted by area."""
        if self.categories:
            return "area by class"
        return "sum" if self.kind.is_total else "mean"

    @property
    def categories(self) -> tuple[Category, ...]:
        """The classes of a categorical layer; a continuous one has none."""
        return self.classes or self.kind.classes

    @property
    def quantity(self) -> tuple[str, str | None]:
        """Layers share their classes if this is equal: all ground motions of one measure, or else all of a kind."""
        measure = self.hazard.imt if self.kind.unit in ("intensity", "k0") else None
        return "shaking" if self.kind.is_shaking else self.kind.name, measure

    @property
    def dtype(self) -> str:
        """How the values are stored."""
        return "uint8" if self.categories else "float32"

    @property
    def empty(self) -> float:
        """What a cell without a value holds."""
        return 0 if self.categories else float("nan")

    @property
    def stored_unit(self) -> str:
        """The unit of the raster's values."""
        special = {"intensity": self.motion.name, "k0": f"1/year*({self.motion.name})^k1", "": "1"}
        return special.get(self.kind.unit, self.kind.unit)

    def title(self, translate: Language) -> str:
        """Return the layer's title, with what sets it apart from others of its kind."""
        title = translate(self.kind.title)
        return f"{title}: {self.detail.translate(translate)}" if self.detail else title

    def heading(self, translate: Language) -> str:
        """Return a short title with the unit, for a legend or a column."""
        title = translate(self.kind.short or self.kind.title)
        unit = self.shown_unit(translate)
        return f"{title} ({unit})" if unit else title

    def shown_unit(self, translate: Language) -> str:
        """Return the unit as legends print it."""
        if self.kind.unit in _UNIT_TEXTS:
            return translate(_UNIT_TEXTS[self.kind.unit], unit=self.motion.label)
        if self.kind.percent:
            return "%"
        return self.motion.label if self.kind.unit == "intensity" else self.kind.unit

    def class_label(self, value: float, translate: Language) -> str:
        """Return the name of the class that *value* stands for."""
        return next(
            (category.label(translate) for category in self.categories if category.value == value), translate("no_data")
        )


def layer_of(case: CaseInfo, kind: LayerKind) -> Layer:
    """Return one of a case's own layers."""
    return Layer(case.key(kind.name), kind, case.hazard, case.unit, case, status=case.key("status"))

"""The hazard that a building meets at its site. Design and damage both build on it."""

from dataclasses import dataclass

from rtgis.errors import InputError
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.ground import Ground
from rtgis.hazard.model import Hazard
from rtgis.hazard.soil.surface import Soil, Soils, StudiedSoil, Vs30Soil, ground_note, ground_of
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.risk.solver import Tail
from rtgis.study.settings.soil import SoilSettings
from rtgis.text import Note

DEFAULT_TAIL: Tail = "straight"


@dataclass(frozen=True)
class SiteHazard:
    """The *curves* of one measure and statistic, which are for *ground*, with the *soil* that lies on that.

    They go on beyond their data with a *tail*, and all motions are multiplied by *direction_factor*. *notes* say what
    was assumed about the ground.
    """

    curves: CurveSet
    ground: Ground
    soil: Soil | None = None
    tail: Tail = DEFAULT_TAIL
    direction_factor: float = 1.0
    notes: tuple[Note, ...] = ()

    @property
    def hazards(self) -> list[CurveSet]:
        """The curves that it draws on: its own, and the rock's PGA where that softens the soil."""
        if isinstance(self.soil, Vs30Soil) and self.soil.pga:
            return [self.curves, self.soil.pga]
        return [self.curves]

    @property
    def vs30(self) -> Vs30 | None:
        """Where the Vs30 of the soil comes from, if the soil is given so."""
        return self.soil.vs30 if isinstance(self.soil, Vs30Soil) else None

    @property
    def ground_note(self) -> Note:
        """Which ground the results are for."""
        return self.soil.note if self.soil else ground_note(self.ground)

    @property
    def effort(self) -> int:
        """The work and memory per cell that the soil adds, relative to solving a single model."""
        return 16 if isinstance(self.soil, StudiedSoil) else 0

    @property
    def has_finer_soil(self) -> bool:
        """Whether a map would lie on the grid of the Vs30 raster, and so interpolate the hazard."""
        try:
            return bool(self.vs30 and self.vs30.is_finer_than(self.curves.grid))
        except InputError:  # Single sites make no map.
            return False


def make_site_hazard(
    dataset: Hazard,
    settings: SoilSettings,
    soils: Soils,
    tail: Tail | None = None,
    direction_factor: float | None = None,
) -> SiteHazard:
    """Return the selection of *dataset* on the soil of *settings*, or refuse a soil that does not fit it."""
    notes: list[Note] = []
    ground = ground_of(dataset.selection, settings.rock_vs30, notes)
    soil: Soil | None = None
    if settings.vs30 is not None:
        soil = soils.by_vs30(settings.vs30, dataset, ground, notes)
    elif settings.amplification:
        soil = soils.by_study(settings.amplification, dataset, ground, notes)
    return SiteHazard(dataset.selection, ground, soil, tail or DEFAULT_TAIL, direction_factor or 1.0, tuple(notes))

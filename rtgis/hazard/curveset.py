"""The hazard of one measure and statistic, ready to give curves for any window or place."""

from dataclasses import dataclass, field, replace

import numpy as np
from pyproj import CRS

from rtgis.core.curves import Curves
from rtgis.core.numerics import Floats
from rtgis.core.units import Unit
from rtgis.files.checksums import InputFile
from rtgis.geo.grid import Grid
from rtgis.geo.places import Points
from rtgis.hazard.fields.base import Field
from rtgis.hazard.fields.stepped import SteppedField
from rtgis.hazard.ground import Ground
from rtgis.hazard.settings import HazardSettings
from rtgis.text import Note

DEMO_NOTICE = "demonstration data, not for design"
SHAPE_CREDIT = "shape of the curves"  # In a credit, what follows these words is about the dataset that lends the shape.


@dataclass(frozen=True, repr=False, eq=False)
class CurveSet:
    """Hazard curves over an area or at sites: what a study selects from a `Hazard`.

    *axis* holds what all places share: the levels in SI if the field holds rates, and otherwise the annual rates.
    *ground* is what the files say that the curves are for.
    """

    name: str
    settings: HazardSettings
    values: Field
    axis: Floats
    unit: Unit
    imt: str | None
    statistic: str | None
    files: tuple[InputFile, ...]
    credit: str
    demo: bool
    shape: "CurveSet | None" = None
    ground: Ground = field(default_factory=Ground)
    notes: list[Note] = field(default_factory=list)

    @property
    def grid(self) -> Grid:
        """The hazard's own grid."""
        return self.values.grid

    @property
    def sites(self) -> Points | None:
        """The sites of a table or point layer; a raster has none."""
        return self.values.sites

    @property
    def return_periods(self) -> tuple[float, ...]:
        """The return periods that the dataset gives; none for curves at fixed levels."""
        return () if self.values.holds_rates else tuple(round(float(1 / rate), 9) for rate in self.axis)

    @property
    def points(self) -> int:
        """The number of points of each curve."""
        return self.shape.points if self.shape else max(len(self.axis), 2)

    @property
    def rasters(self) -> list[str]:
        """The files that are read only when their values are needed."""
        return self.values.files + (self.shape.rasters if self.shape else [])

    @property
    def all_notes(self) -> list[Note]:
        """All that a user of the dataset should know."""
        return [*([Note("demo", "demo")] if self.demo else []), *self.assumptions, *self.notes]

    @property
    def assumptions(self) -> list[Note]:
        """What stands in for the curves of a dataset that has one return period."""
        if len(self.axis) > 1:
            return []
        period, k1 = self.return_periods[0], self.settings.k1
        if self.shape is None:
            return [Note("assumed_k1", period=period, k1=k1)]
        return [
            Note("assumed_shape", period=period, shape=self.shape.name),
            *([Note("assumed_k1_elsewhere", k1=k1)] if k1 else []),
        ]

    def __str__(self) -> str:
        periods = ", ".join(f"{period:.0f}" for period in self.return_periods)
        axis = f"at {periods} years" if periods else f"curves at {len(self.axis)} levels"
        extent = f"{len(self.sites):,} sites" if self.sites else str(self.grid)
        return f"{' '.join(filter(None, (self.statistic, self.imt, axis)))}; {extent}"

    def stepped(self) -> "CurveSet":
        """Return the hazard as its own map shows it on any grid: the same curve all over each of its cells."""
        shape = self.shape and replace(self.shape, values=SteppedField(self.shape.values, self.grid))
        return replace(self, values=SteppedField(self.values, self.grid), shape=shape)

    def unseen_gaps(self, values: Floats) -> int:
        """Count the places among *values* that lack a part of their curve, unless reading has counted them."""
        return 0 if self.sites else count_partial(values)

    def own_curves(self, values: Floats) -> Curves:
        """Return *values* of the field as curves, without any borrowed shape."""
        return Curves(self.axis[None], values, True) if self.values.holds_rates else Curves(values, self.axis[None])

    def curves(self, values: Floats, x: Floats, y: Floats, crs: CRS) -> Curves:
        """Return the curves of places that have these *values* of the field."""
        if len(self.axis) > 1:
            return self.own_curves(values)
        # The given value is the last point, so that all beyond it counts as extrapolated.
        level = values[:, 0]
        rate = float(self.axis[0])
        k1 = self.settings.k1
        levels = np.column_stack([level * 0.2 ** (1 / k1) if k1 else np.full(len(level), np.nan), level])
        if self.shape is None:
            return Curves(levels, np.array([[5 * rate, rate]]))
        lent = self.shape.own_curves(self.shape.values.nearest(x, y, crs))
        factor = level / lent.levels_at([1 / rate])[0][0]
        all_levels, all_rates = (np.array(a) for a in np.broadcast_arrays(lent.scaled(factor).levels, lent.rates))
        without = ~(factor > 0)
        all_levels[without] = np.nan
        all_levels[without, :2], all_rates[without, :2] = levels[without], (5 * rate, rate)
        return Curves(all_levels, all_rates)


def count_partial(values: Floats) -> int:
    """Count the places that have some of their values, but not all."""
    missing = np.isnan(values)
    return int(np.sum(missing.any(axis=1) & ~missing.all(axis=1))) if missing.any() else 0

"""The hazard at some places: what a calculation is given, whether for a tile or for single sites."""

from collections.abc import Mapping
from dataclasses import dataclass

from rtgis.core.curves import Curves
from rtgis.core.numerics import Floats
from rtgis.geo.places import Points
from rtgis.hazard.curveset import CurveSet


@dataclass(frozen=True)
class Sample:
    """The *curves* of each measure and statistic, all at the same places."""

    curves: Mapping[CurveSet, Curves]

    @classmethod
    def of(cls, values: Mapping[CurveSet, Floats], places: Points) -> "Sample":
        """Return the sample of *places* at which the hazards' fields have these *values*."""
        return cls({hazard: hazard.curves(own, places.x, places.y, places.crs) for hazard, own in values.items()})

    def __len__(self) -> int:
        return len(next(iter(self.curves.values())))

    def __getitem__(self, rows: slice) -> "Sample":
        return Sample({hazard: curves[rows] for hazard, curves in self.curves.items()})

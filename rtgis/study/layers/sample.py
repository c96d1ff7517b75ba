"""The hazard at some places: what a calculation is given, whether for a tile or for single sites."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from rtgis.core.curves import Curves
from rtgis.core.numerics import Floats
from rtgis.geo.places import Points
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.soil.vs30 import Vs30


@dataclass(frozen=True)
class Sample:
    """The *curves* of each measure and statistic, and the *vs30* from each source, all at the same places."""

    curves: Mapping[CurveSet, Curves]
    vs30: Mapping[Vs30, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, values: Mapping[CurveSet, Floats], places: Points, soils: Iterable[Vs30] = ()) -> "Sample":
        """Return the sample of *places* at which the hazards' fields have these *values*."""
        curves = {hazard: hazard.curves(own, places.x, places.y, places.crs) for hazard, own in values.items()}
        return cls(curves, {source: source.at(places) for source in soils})

    def __len__(self) -> int:
        return len(next(iter(self.curves.values())))

    def __getitem__(self, rows: slice) -> "Sample":
        curves = {hazard: own[rows] for hazard, own in self.curves.items()}
        return Sample(curves, {source: own[rows] for source, own in self.vs30.items()})

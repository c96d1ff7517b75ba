"""What a reader hands over: the series in a file, each with its meaning and the place of its values."""

from collections.abc import Callable
from dataclasses import dataclass, field

from pyproj import CRS

from rtgis.geo.places import Points
from rtgis.hazard.fields.raster import Band
from rtgis.hazard.headers import Meaning
from rtgis.numerics import Array, Floats
from rtgis.text import Note


@dataclass(frozen=True)
class Zones:
    """Polygons, each of one value throughout."""

    geometries: Array
    crs: CRS


@dataclass(frozen=True)
class Series:
    """One column, field or band. *load* returns its values as the file has them; for a raster, a sample of them."""

    label: str
    meaning: Meaning
    where: Points | Zones | Band
    load: Callable[[], Floats]


@dataclass
class Source:
    """One file. *roles* says what its other columns were taken for, and *find* gives the series that a user names."""

    name: str
    series: list[Series]
    find: Callable[[str], Series]
    roles: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    demo: bool = False
    credit: str | None = None

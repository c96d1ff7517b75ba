"""What a reader hands over: the series in a file, each with its meaning and the place of its values."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from pyproj import CRS

from rtgis.core.numerics import Array, Floats
from rtgis.errors import InputError
from rtgis.geo.crs import parse_crs, same_crs
from rtgis.geo.places import Points
from rtgis.hazard.fields.raster import Band
from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.metadata import Statement
from rtgis.text import Note

ANY_PLANE = CRS.from_epsg(3857)  # Stands in for a missing CRS, so that the file's other needs can be listed with it.
NEEDS_CRS = {"input_crs": "its coordinate system: pass --input-crs, such as EPSG:4326 for degrees or EPSG:25832"}


def crs_overruled(name: object, stated: CRS | None, given: str | None) -> list[Note]:
    """Return the warning for a *given* --input-crs that is not the one which the file *name* has *stated*."""
    if stated is None or given is None or same_crs(stated.to_2d(), parse_crs(given)):
        return []
    return [Note("crs_overruled", file=str(name), stated=stated.name, given=parse_crs(given).name)]


@dataclass(frozen=True)
class Zones:
    """Polygons, each of one value throughout. They have *names* if they stand for the rows of a table."""

    geometries: Array
    crs: CRS
    names: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """The values of one measure and statistic at one point of the curves, as in a column, a field or a band.

    *load* returns them as the file has them; for a raster, a sample of them. *column* is the name that --column takes.
    """

    column: str
    meaning: Meaning
    where: Points | Zones | Band
    load: Callable[[], Floats]
    file: str = ""
    in_long_table: bool = False
    role: str = "level"  # In a long table, the left side of the --column that names it.
    requested: bool = False  # Whether the user named it, by --column or as 475=FILE.
    statements: tuple[Statement, ...] = ()  # What was said about its file, of the things that its label leaves open.

    def but(self, **changes: Any) -> "Series":
        """Return the series with these changes to its meaning."""
        return replace(self, meaning=replace(self.meaning, **changes))

    def at_period(self, period: float) -> "Series":
        """Return the series as the motions at a return period."""
        return self.but(period=period, probability=None, level=None, bare=None, bare_form=None, values=None)


def grouped(series: Iterable[Series], key: Callable[[Series], Hashable]) -> list[list[Series]]:
    """Return the *series* that have one *key* together, in their order."""
    groups: dict[Hashable, list[Series]] = {}
    for one in series:
        groups.setdefault(key(one), []).append(one)
    return list(groups.values())


def parted(series: Iterable[Series], test: Callable[[Meaning], object]) -> tuple[list[Series], list[Series]]:
    """Return the *series* whose meaning passes a *test*, and the others."""
    passing: list[Series] = []
    others: list[Series] = []
    for one in series:
        (passing if test(one.meaning) else others).append(one)
    return passing, others


@dataclass
class Source:
    """One file.

    *roles* says what its other columns were taken for. *lookup* gives the series of a column that the user
    names. *needs* holds what the reader found open, such as a coordinate system, by the setting that settles it.
    """

    name: str
    series: list[Series]
    lookup: Callable[[str], list[Series]] | None = None
    statements: list[Statement] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    needs: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    sites_repeat: bool = False
    part: str | None = None  # The name of its sheet or layer.
    folder: str = ""  # The names of its folders that say something about it, such as vs30-760/PGA.
    demo: bool = False
    credit: str | None = None
    uses: frozenset[str] = frozenset()  # Which of join, where and encoding the reader can honour.
    heeded: set[str] = field(default_factory=set)  # The left sides of --column that have had an effect.
    takes_crs: bool = True  # Whether --input-crs counts. Some formats are always in WGS 84.

    def find(self, column: str) -> list[Series]:
        """Return the series of the column or band that the user calls *column*."""
        if self.lookup is None:
            raise InputError(
                f"{self.name} gives its return periods or levels itself, so '{column}' cannot be named. "
                "Drop that --column, and choose with --imt and --statistic."
            )
        return self.lookup(column)

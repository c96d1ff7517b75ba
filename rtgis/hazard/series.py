"""The values of one measure and statistic at one point of the curves, and where they lie."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from pyproj import CRS

from rtgis.core.numerics import Array, Floats
from rtgis.geo.places import Points
from rtgis.hazard.fields.raster import Band
from rtgis.hazard.metadata import FileHint, SeriesMetadata


@dataclass(frozen=True)
class Zones:
    """Polygons, each of one value throughout. They have *names* if they stand for the rows of a table."""

    geometries: Array
    crs: CRS
    names: tuple[str, ...] | None = None


Rows = tuple[tuple[tuple[str, str], ...], ...]  # Those that have all the cells of one of these, by column.


@dataclass(frozen=True)
class Address:
    """Where the values of a series are in their file, in the words of a layout.

    *column* is a column, a band, a variable or a block. Of its *rows*, those count that have the number *at* in the
    column *by*. *coordinates* choose one plane of a variable.
    """

    column: str
    by: str | None = None
    at: float | None = None
    rows: Rows = ()
    coordinates: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, eq=False)
class Series:
    """The values of one measure and statistic at one point of the curves, as in a column, a field or a band.

    *load* returns them as the file has them; for a raster, a sample of them. *column* is the name that --column takes.
    """

    column: str
    metadata: SeriesMetadata
    where: Points | Zones | Band
    load: Callable[[], Floats]
    address: Address
    file: str = ""
    in_long_table: bool = False
    role: str = "level"  # In a long table, the left side of the --column that names it.
    requested: bool = False  # Whether the user named it, by --column or as 475=FILE.
    statements: tuple[FileHint, ...] = ()  # What was said about its file, of the things that its label leaves open.

    def with_metadata(self, **changes: Any) -> "Series":
        """Return the series with these changes to its meaning."""
        return replace(self, metadata=replace(self.metadata, **changes))

    def at_period(self, period: float) -> "Series":
        """Return the series as the motions at a return period."""
        return self.with_metadata(
            return_period=period, probability=None, level=None, bare=None, bare_form=None, values=None
        )


def grouped(series: Iterable[Series], key: Callable[[Series], Hashable]) -> list[list[Series]]:
    """Return the *series* that have one *key* together, in their order."""
    groups: dict[Hashable, list[Series]] = {}
    for member in series:
        groups.setdefault(key(member), []).append(member)
    return list(groups.values())


def partition(series: Iterable[Series], test: Callable[[SeriesMetadata], object]) -> tuple[list[Series], list[Series]]:
    """Return the *series* whose meaning passes a *test*, and the others."""
    passing: list[Series] = []
    others: list[Series] = []
    for member in series:
        (passing if test(member.metadata) else others).append(member)
    return passing, others


def origin_of(series: list[Series], key: str) -> str:
    """Return a clause that says where the *key* of these series was stated, if not in their own labels."""
    said = (s for member in series for s in member.statements if s.binding and getattr(s.metadata, key) is not None)
    return next((f", as {statement.origin} says" for statement in said), "")

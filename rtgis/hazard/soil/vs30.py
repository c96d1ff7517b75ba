"""Where the Vs30 of each place comes from: one value, a raster, or a column of a table of sites."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Bools, Floats
from rtgis.core.units import NUMBER, to_float
from rtgis.errors import InputError, shortlist
from rtgis.files.reading import split_part
from rtgis.files.tables import Table
from rtgis.files.tables.table import split_unit
from rtgis.geo.grid import Grid
from rtgis.geo.places import Points
from rtgis.hazard.fields.base import Field, GriddedField
from rtgis.hazard.soil.site_term import MAX_VS30, MIN_VS30
from rtgis.hazard.soil.vs30_files import read_vs30_file, to_metres_per_second

_RANGE = f"{MIN_VS30:g} to {MAX_VS30:g} m/s"


def in_range(vs30: Floats) -> Bools:
    """Return where the model holds."""
    return (vs30 >= MIN_VS30 * (1 - 1e-6)) & (vs30 <= MAX_VS30 * (1 + 1e-6))


def speed_in(text: str) -> float | None:
    """Return the speed in m/s that *text* states, or None if it is a name.

    >>> speed_in("300"), speed_in("0.3 km/s"), speed_in("vs30.tif")
    (300.0, 300.0, None)
    """
    if re.fullmatch(r"\d{3,},\s*\d{3,}[\d,\s]*", text.strip()):
        raise InputError(f"'{text}' looks like a list. Give one value; a study file's scenarios can compare soils.")
    found = re.fullmatch(rf"([-+]?{NUMBER})\s*([a-z]+/s(?:ec)?|fps)?", text.strip().casefold())
    return to_float(found[1]) * to_metres_per_second(found[2], f"'{text}'") if found else None


def checked_value(vs30: float) -> float:
    """Return *vs30* if the model holds for it."""
    if in_range(np.array(vs30)):
        return vs30
    fix = "For softer ground, give a site study with --amplification."
    if vs30 > MAX_VS30:
        fix = "If it is in feet per second, add ft/s. For hard rock, drop --vs30."
    elif 0 < vs30 < 5:
        fix = f"If it is in km/s, write {1000 * vs30:g}."
    raise InputError(f"{vs30:g} m/s is outside the range of the soil model, {_RANGE}. {fix}")


def _check_magnitude(values: Floats, origin: str) -> None:
    """Refuse values of which most are outside the range, as those in another unit are."""
    positive = values[values > 0]
    if len(positive) and np.mean(in_range(positive)) < 0.5:
        raise InputError(
            f"Most values of {origin} are outside the range of the soil model, {_RANGE}: their median is "
            f"{np.median(positive):g}. If they are in another unit, or are classes, convert them to m/s."
        )


class Vs30(ABC):
    """The Vs30 of places in m/s, which is NaN where it is not known."""

    name: str

    @abstractmethod
    def at(self, places: Points) -> Floats:
        """Return the Vs30 of each of *places*."""

    @property
    def grid(self) -> Grid | None:
        """The cells of a raster."""
        return None

    def is_finer_than(self, grid: Grid) -> bool:
        """Whether this is a raster with smaller cells than *grid*."""
        return self.grid is not None and self.grid.cell_metres < 0.999 * grid.cell_metres

    @property
    def files(self) -> list[str]:
        """The files that are read on demand."""
        return []


@dataclass(frozen=True)
class Vs30Value(Vs30):
    """The same ground everywhere."""

    value: float
    name: str = ""

    def at(self, places: Points) -> Floats:
        return np.full(len(places), self.value)


class Vs30Field(Vs30):
    """A raster or points, in any CRS. Ground changes in steps, so a place takes its cell or else the nearest point."""

    def __init__(self, path: Path, field: Field) -> None:
        self.name, self.field = path.name, field
        _check_magnitude(field.sample(), str(path))

    def at(self, places: Points) -> Floats:
        look_up = self.field.at if isinstance(self.field, GriddedField) else self.field.nearest
        return look_up(places.x, places.y, places.crs)[:, 0]

    @cached_property
    def grid(self) -> Grid | None:
        try:
            return self.field.own_grid()
        except InputError:  # Single sites, or a few clusters of them.
            return None

    @property
    def files(self) -> list[str]:
        return self.field.files


def _speeds_in(table: Table, column: int) -> Floats:
    header = table.headers[column]
    origin = f"the column '{header}' of {table.name}"
    speeds = table.numbers(column) * to_metres_per_second(split_unit(header)[1], origin)
    _check_magnitude(speeds, origin)
    return speeds


class Vs30Column(Vs30):
    """The column *name* of some *tables*, whose rows, one table after the other, are the places."""

    def __init__(self, tables: Sequence[Table], name: str) -> None:
        files = shortlist(Path(table.name).name for table in tables)
        self.name = f"{files}, {tables[0].headers[tables[0].index(name)]}"
        self.values = np.concatenate([_speeds_in(table, table.index(name)) for table in tables])

    def at(self, places: Points) -> Floats:
        if len(places) != len(self.values):
            raise InputError(f"Some names in {self.name} fit several sites, so their Vs30 is unclear. Add lon and lat.")
        return self.values


def read_vs30(given: float | str, tables: Sequence[Table], input_crs: str | None = None) -> Vs30:
    """Return the Vs30 that --vs30 gives: a value, a file, or a column of the *tables* of the places.

    *input_crs* stands in where a file does not state its own.
    """
    if not isinstance(given, str):
        return Vs30Value(given)
    path = split_part(given)[0]
    if path.is_file() or (path.suffix and not any(given in table.headers for table in tables)):
        return Vs30Field(path, read_vs30_file(given, input_crs))
    if not tables:
        raise InputError(
            f"--vs30 {given} is neither a value in m/s nor a raster. A column needs a table in --sites, "
            "or an --inventory."
        )
    return Vs30Column(tables, given)

"""What a result keeps of single places, since only the hazard could give it again."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rtgis.core.numerics import Array, Floats, Ints
from rtgis.geo.places import Points, Town, town_points
from rtgis.text import Note


def town_keys(towns: Sequence[Town]) -> Array:
    """Return a number for each of *towns* that stays the same while its name and its position do."""
    names = (f"{town.name}|{town.lon!r}|{town.lat!r}".encode() for town in towns)
    return np.frombuffer(b"".join(hashlib.blake2b(name, digest_size=8).digest() for name in names), "<u8")


@dataclass(frozen=True)
class TownValues:
    """The values of some towns themselves, as `rtgis site --place` gives them. *keys* are their `town_keys`.

    *lon* and *lat* are NaN, except where a site of the hazard stands for a town. *solved* has the layers of each case,
    by its folder, at its *rows* of the towns. Every other town has the very values of its cell.
    """

    keys: Array
    lon: Floats
    lat: Floats
    rows: dict[str, Ints]
    solved: dict[str, dict[str, Array]]

    def numbers(self, towns: Sequence[Town]) -> Ints:
        """Return the row of each of *towns*, or -1 for one that is not kept."""
        rows = {key: row for row, key in enumerate(self.keys.tolist())}
        return np.array([rows.get(key, -1) for key in town_keys(towns).tolist()], np.intp)

    def points(self, towns: Sequence[Town]) -> Points:
        """Return the points that the values of *towns* are for."""
        usual = town_points(towns)
        rows = self.numbers(towns)
        lon, lat = (np.append(kept, np.nan)[rows] for kept in (self.lon, self.lat))
        return Points(np.where(np.isnan(lon), usual.x, lon), np.where(np.isnan(lat), usual.y, lat), names=usual.names)

    def solved_rows(self, folder: str, numbers: Ints) -> Ints:
        """Return where in the `solved` layers of a case the towns with these *numbers* are, or -1 if they are not."""
        positions = np.full(len(self.keys) + 1, -1, np.intp)
        positions[self.rows[folder]] = np.arange(len(self.rows[folder]))
        return positions[numbers]


@dataclass(frozen=True)
class SiteWorking:
    """How the result comes about at one site: its *values* by layer, the *notes* on its tail, and its curves.

    A site without a *name* goes by its coordinates, to so many *decimals*. The curves are in SI: the annual *rates* of
    the *motions*, those on rock below any soil, and the points of the data, which end at *last_level*. *theta* and
    *beta* are the fragility at the design, of each sample of an ensemble, whose motions the histogram counts.
    """

    name: str
    lon: float
    lat: float
    decimals: int
    values: dict[str, float]
    notes: tuple[Note, ...]
    last_level: float
    motions: Floats
    rates: Floats
    rock_rates: Floats
    data_levels: Floats
    data_rates: Floats
    theta: Floats
    beta: Floats
    histogram_counts: Array
    histogram_edges: Floats

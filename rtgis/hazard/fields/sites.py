"""Matching the sites of several series, and named sites that share a point."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from pyproj import CRS

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError, shortlist
from rtgis.geo.crs import metres_per_unit, transform
from rtgis.geo.grid import Grid, Window
from rtgis.geo.places import Points
from rtgis.hazard.fields.base import Field
from rtgis.hazard.fields.points import point_field

_SAME_POINT_METRES = 2  # This absorbs the rounding of coordinates.


def _unwrapped(points: Points) -> Points:
    """Return longitudes from −180 to 180, or from 0 to 360 for an area across the date line."""
    if not points.crs.is_geographic:
        return points
    usual = np.where(points.x > 180, (points.x - 360).round(10), points.x)
    pacific = points.x % 360
    return replace(points, x=pacific if np.ptp(pacific) + 180 < np.ptp(usual) else usual)


def _first_at_point(points: Points) -> Ints:
    """Return for each of *points* the first that lies at the same place."""
    from scipy.spatial import KDTree

    xy = np.column_stack([points.x, points.y])
    first = np.arange(len(points))
    _, index, inverse = np.unique(points.x + 1j * points.y, return_index=True, return_inverse=True)
    reach = _SAME_POINT_METRES / metres_per_unit(points.crs)
    pairs = index[KDTree(xy[index]).query_pairs(reach, output_type="ndarray")]
    np.minimum.at(first, pairs.max(axis=1), pairs.min(axis=1))
    return np.asarray(first[first[index[inverse]]])


def _apart_by_name(first: Ints, names: tuple[str, ...], set_of: Ints) -> Ints:
    """Return *first* with the sites kept apart that one set of points has at one place under different names."""
    repeated = np.flatnonzero(np.bincount(first)[first] > 1).tolist()
    distinct = Counter(
        (place, point_set) for place, point_set, _ in {(first[i], set_of[i], names[i]) for i in repeated}
    )
    shared = {place for (place, _), count in distinct.items() if count > 1}
    first = first.copy()
    by_name = dict[tuple[int, str], int]()
    for i in repeated:
        if first[i] in shared:
            first[i] = by_name.setdefault((first[i], names[i]), i)
    return first


def _all_points(sets: list[Points]) -> Points:
    crs = sets[0].crs
    x, y = (np.concatenate(axis) for axis in zip(*(transform(p.x, p.y, p.crs, crs) for p in sets), strict=True))
    names = tuple(name for p in sets for name in p.names or [""] * len(p)) if sets[0].names else None
    return _unwrapped(Points(x, y, crs, names))


def site_field(
    name: str, parts: list[tuple[Points, Floats]], convert: Callable[[Floats], Floats], holds_rates: bool
) -> Field:
    """Return the field of *parts*, each of points and one series. *convert* is given all series side by side."""
    sets = list({id(points): points for points, _ in parts}.values())
    every = _all_points(sets)
    if np.isnan(every.x).any():
        if len({(len(p), p.names) for p in sets}) > 1:
            raise InputError(f"{name}: sites without coordinates cannot be matched between the files. Add lon and lat.")
        at_point = first = np.concatenate([np.arange(len(p)) for p in sets])
    else:
        at_point = first = _first_at_point(every)
        if every.names:
            first = _apart_by_name(at_point, every.names, np.repeat(np.arange(len(sets)), list(map(len, sets))))
    kept, site = np.unique(first, return_inverse=True)
    starts = dict(zip(map(id, sets), np.cumsum([0, *map(len, sets)]), strict=False))
    values = np.full((len(kept), len(parts)), np.nan)
    for column, (points, series) in enumerate(parts):
        at = site[starts[id(points)] : starts[id(points)] + len(points)]
        values[at, column] = series
        clash = ~np.isclose(values[at, column], series, rtol=1e-9, atol=0, equal_nan=True)
        if clash.any():
            row = int(np.argmax(clash))
            raise InputError(
                f"{name}: the point ({points.x[row]:g}, {points.y[row]:g}) occurs twice with different values. "
                "Remove the duplicate, or name a column that tells the rows apart with --column name=NAME."
            )
    sites = every.part(kept)
    values = convert(values)
    if np.array_equal(at_point[kept], kept):
        return point_field(sites, values, holds_rates)
    return SharedPoints(name, sites, values, holds_rates, at_point[kept])


class SharedPoints(Field):
    """Named sites, some of them at one point. Where their values differ, each has its result but the point has none."""

    sites: Points

    def __init__(self, name: str, sites: Points, values: Floats, holds_rates: bool, point: Ints) -> None:
        self.name, self.sites, self.values = name, sites, values
        self.holds_rates, self.count = holds_rates, values.shape[1]
        _, first, number = np.unique(point, return_index=True, return_inverse=True)
        differs = ~np.isclose(values, values[first][number], rtol=1e-9, atol=0, equal_nan=True).all(axis=1)
        other = first.copy()
        other[number[differs]] = np.flatnonzero(differs)
        self._first, self._other = (
            point_field(sites.part(first), values[rows], holds_rates) for rows in (first, other)
        )
        self.in_conflict = sites.part(np.flatnonzero(np.isin(number, number[differs]))).names or ()

    def _refusal(self, consequence: str) -> InputError:
        return InputError(
            f"{self.name}: {shortlist(self.in_conflict)} share their coordinates but not their values, {consequence}. "
            "Keep one row for each point, as with --where, or choose a site by its name with `rtgis site --place`."
        )

    def _if_unambiguous(self, first: Floats, other: Floats) -> Floats:
        if not np.array_equal(first, other, equal_nan=True):
            raise self._refusal("so the place that you ask for has two answers")
        return first

    def _mappable(self) -> Field:
        if self.in_conflict:
            raise self._refusal("so there is no map")
        return self._first

    @property
    def grid(self) -> Grid:
        return self._mappable().grid

    def own_grid(self) -> Grid:
        return self._mappable().own_grid()

    def at(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        return self._if_unambiguous(self._first.at(x, y, crs), self._other.at(x, y, crs))

    def nearest(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        return self._if_unambiguous(self._first.nearest(x, y, crs), self._other.nearest(x, y, crs))

    def interpolate(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        return self._if_unambiguous(self._first.interpolate(x, y, crs), self._other.interpolate(x, y, crs))

    def on(self, grid: Grid, window: Window) -> Floats:
        return self._mappable().on(grid, window)

    def sample(self) -> Floats:
        return self.values

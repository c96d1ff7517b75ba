"""Values at points: on a lattice they are cells, and otherwise they are interpolated."""

from functools import cached_property
from typing import Any

import numpy as np
from pyproj import CRS

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError
from rtgis.geo.crs import metres_per_unit, near_longitude, transform
from rtgis.geo.grid import Grid, round_step
from rtgis.geo.places import Points
from rtgis.hazard.fields.base import Field, GriddedField, blend

MAX_LATTICE_METRES = 300_000
MAX_MESH_METRES = 120_000
SAME_PLACE_METRES = 1000
_MIN_MESH_NODES = 8
_EMPTY_CELLS = 20_000_000  # A grid may be this large, or 200 cells for each point, before its points count as strays.


def _check_strays(grid: Grid, points: Points) -> Grid:
    if grid.size > max(_EMPTY_CELLS, 200 * len(points)):
        far = int(np.argmax(np.hypot(points.x - np.median(points.x), points.y - np.median(points.y))))
        raise InputError(
            f"The {len(points):,} points imply a grid of {grid}, nearly all of it empty. Remove stray points such as "
            f"({points.x[far]:g}, {points.y[far]:g}), or give a coarser --resolution."
        )
    return grid


def _axis(values: Floats, noise: float) -> tuple[float, float, Ints] | None:
    """Return the first value, the step (0 for a single line) and each value's index, if they lie on regular lines."""
    distinct = np.unique(values)
    lines = distinct[np.r_[True, np.diff(distinct) > noise]]
    if len(lines) == 1:
        return float(lines[0]), 0.0, np.zeros(len(values), np.intp)
    gaps = np.diff(lines)
    rough = gaps[gaps < 1.5 * gaps.min()].mean()
    step = float(f"{(lines[-1] - lines[0]) / np.rint(gaps / rough).sum():.10g}")
    index = np.rint((values - lines[0]) / step)
    # Coordinates are often printed with few decimals, so allow a tenth of a cell.
    return (
        (float(lines[0]), step, index.astype(np.intp))
        if np.abs(values - lines[0] - index * step).max() < 0.1 * step
        else None
    )


def find_lattice(points: Points) -> tuple[Grid, Ints] | None:
    """Return the grid whose cell centres the points are, and each point's cell number, if there is one."""
    if len(points) < 2 or np.isnan(points.x).any():
        return None
    metres = metres_per_unit(points.crs)
    across = _axis(points.x, 2 / metres)
    down = _axis(-points.y, 2 / metres)
    if across is None or down is None:
        return None
    (west, dx, cols), (north, dy, rows) = across, down
    dx, dy = dx or dy, dy or dx
    if not 0 < max(dx, dy) < min(8 * min(dx, dy), MAX_LATTICE_METRES / metres):
        return None
    width = int(cols.max()) + 1
    # Any rounded coordinates lie on some fine lattice. On a real one, most nodes have neighbours along both axes.
    spaced = rows * (width + 1) + cols
    for stride, index in ((1, cols), (width + 1, rows)):
        if index.any() and np.isin(spaced + stride, spaced).mean() < (0.3 if len(points) > 20 else 0.1):
            return None
    # Nor is a coarse grid with a finer part one lattice: its coarse nodes would stand alone among empty cells.
    alone = ~np.isin(spaced[:, None] + [-1, 1, -width - 1, width + 1], spaced).any(axis=1)
    if len(points) > 20 and alone.mean() > 0.1:
        return None
    return Grid(points.crs, west - dx / 2, -north + dy / 2, dx, dy, width, int(rows.max()) + 1), rows * width + cols


class LatticeField(GriddedField):
    """Points that are the centres of cells. Only the cells that have values take memory."""

    sites: Points

    def __init__(self, points: Points, values: Floats, holds_rates: bool, grid: Grid, numbers: Ints) -> None:
        self.sites, self.values, self.holds_rates, self.count = points, values, holds_rates, values.shape[1]
        self._grid = grid
        self._order = np.argsort(numbers)
        self._numbers = numbers[self._order]

    @property
    def grid(self) -> Grid:
        return self._grid

    def own_grid(self) -> Grid:
        return _check_strays(self._grid, self.sites)

    def cells(self, rows: Ints, cols: Ints) -> Floats:
        wanted = np.where(self._grid.holds(rows, cols), rows * self._grid.width + cols, -1)
        found = np.minimum(np.searchsorted(self._numbers, wanted), len(self._numbers) - 1)
        return np.where((self._numbers[found] == wanted)[:, None], self.values[self._order[found]], np.nan)

    def sample(self) -> Floats:
        return self.values


class ScatteredField(Field):
    """Points on no lattice: linear in the logarithm on their triangles, and empty beyond one spacing from a node."""

    sites: Points

    def __init__(self, points: Points, values: Floats, holds_rates: bool) -> None:
        self.sites, self.values, self.holds_rates, self.count = points, values, holds_rates, values.shape[1]
        self._centre = float(np.mean(points.x)), float(np.mean(points.y))

    def _metres(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        """Return points on a plane that is true to scale around the sites."""
        x, y = transform(x, y, crs, self.sites.crs)
        if self.sites.crs.is_geographic:
            x = (near_longitude(x, self._centre[0]) - self._centre[0]) * np.cos(np.radians(np.clip(y, -90, 90)))
        plane = np.column_stack([x, y - self._centre[1]]) * metres_per_unit(self.sites.crs)
        return np.asarray(np.nan_to_num(plane, nan=1e12, posinf=1e12, neginf=1e12))

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._metres(self.sites.x, self.sites.y, self.sites.crs))

    @cached_property
    def _mesh(self) -> tuple[Any, float]:
        """The triangles and the node spacing in metres; no triangles where the sites are too few or far apart."""
        from scipy.spatial import Delaunay, QhullError

        try:
            mesh = Delaunay(self._tree.data) if len(self.sites) >= _MIN_MESH_NODES else None
        except QhullError:
            mesh = None
        spacing = float(np.median(_sides(mesh.points[mesh.simplices]))) if mesh else np.inf
        if mesh is None or spacing > MAX_MESH_METRES:
            return None, SAME_PLACE_METRES
        mesh.find_simplex(mesh.points[:1])  # Builds its lookup tables now, before threads share it.
        return mesh, spacing

    @property
    def grid(self) -> Grid:
        mesh, spacing = self._mesh
        if mesh is None:
            raise InputError(
                f"The hazard has {len(self.sites):,} site(s), too few or too far apart for a map. "
                "Use `rtgis site` for results at the sites themselves."
            )
        x = self.sites.x
        y = self.sites.y
        reach = spacing / metres_per_unit(self.sites.crs)
        bounds = (x.min() - reach, y.min() - reach, x.max() + reach, y.max() + reach)
        return Grid.covering(self.sites.crs, bounds, round_step(reach), centred=True)

    def own_grid(self) -> Grid:
        return _check_strays(self.grid, self.sites)

    @cached_property
    def _reach(self) -> Floats:
        """Each node's own spacing. It is wider than usual only if its neighbours are sparse too, unlike a stray's."""
        mesh, spacing = self._mesh
        if mesh is None:
            return np.full(len(self.sites), spacing)
        distances, neighbours = self._tree.query(self._tree.data, 7)
        spacings = distances[:, 3]
        local = np.minimum(spacings, np.sort(spacings[neighbours[:, 1:]], axis=1)[:, 4])
        return np.where(local > 1.5 * spacing, np.minimum(local, MAX_MESH_METRES), spacing)

    def _closest(self, plane: Floats) -> tuple[Floats, Ints]:
        distance, node = self._tree.query(plane, distance_upper_bound=self._reach.max())
        return distance, np.minimum(node, len(self.values) - 1)

    def nearest(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        if len(self.sites) == 1 and np.isnan(self.sites.x[0]):
            return np.repeat(self.values, len(x), axis=0)
        if np.isnan(self.sites.x).any():
            return np.full((len(x), self.count), np.nan)
        distance, node = self._closest(self._metres(x, y, crs))
        return np.asarray(np.where((distance <= self._reach[node])[:, None], self.values[node], np.nan))

    def at(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        values = self.nearest(x, y, crs)
        mesh = self._mesh[0]
        if mesh is None:
            return values
        plane = self._metres(x, y, crs)
        distance, node = self._closest(plane)
        near = np.flatnonzero(np.isfinite(distance))
        triangle = mesh.find_simplex(plane[near])
        reach = self._reach[mesh.simplices[triangle]].max(axis=1)
        longest = _sides(mesh.points[mesh.simplices[triangle]]).max(axis=1)
        # A long side spans a gap, such as a bay; there, and outside the mesh, the nearest node stands.
        inside = (triangle >= 0) & (longest < 2.5 * reach) & (distance[near] <= reach)
        near, triangle = near[inside], triangle[inside]
        plane, values[near] = plane[near], self.values[node[near]]
        two = np.einsum("nij,nj->ni", mesh.transform[triangle, :2], plane - mesh.transform[triangle, 2])
        weights = np.clip(np.column_stack([two, 1 - two.sum(axis=1)]), 0, 1)
        nodes = ((self.values[mesh.simplices[triangle, i]], weights[:, i]) for i in range(3))
        values[near] = blend(values[near], nodes, self.holds_rates)
        return values

    def sample(self) -> Floats:
        return self.values


def _sides(corners: Floats) -> Floats:
    return np.asarray(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2))


def point_field(points: Points, values: Floats, holds_rates: bool) -> Field:
    """Return the field of values at distinct points."""
    lattice = find_lattice(points)
    return (
        LatticeField(points, values, holds_rates, *lattice) if lattice else ScatteredField(points, values, holds_rates)
    )

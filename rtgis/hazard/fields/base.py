"""What every field can do, and how values between nodes come about."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from rtgis.core.curves import NOISE
from rtgis.core.numerics import Bools, Floats, Ints
from rtgis.geo.grid import Grid, Window
from rtgis.geo.places import Points


@dataclass(frozen=True)
class Conversion:
    """From a file's numbers to SI levels or annual rates. With *years*, they are probabilities in that time."""

    factor: float = 1.0
    years: float | None = None

    def __call__(self, values: Floats) -> Floats:
        values = values * self.factor
        if self.years is None:
            return values
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(values > 1, -1.0, -np.log1p(-values) / self.years)  # A negative rate is invalid.


def blend(nearest: Floats, nodes: Iterable[tuple[Floats, Floats]], holds_rates: bool) -> Floats:
    """Return the weighted geometric mean of *nodes*, which are pairs of values (points, series) and weights.

    The *nearest* node decides where a value is missing, zero or invalid, so nothing spreads into a gap.
    """

    def sound(values: Floats) -> Bools:
        ordered = values[:, ::-1] if holds_rates else values
        return np.asarray(
            ~np.any((ordered < np.fmax.accumulate(ordered, axis=1) * (1 - NOISE)) | (ordered < 0), axis=1)
        )

    wanted = (nearest > 0) & (nearest < np.inf) & sound(nearest)[:, None]
    total, weights = np.zeros(nearest.shape), np.zeros(nearest.shape)
    for values, weight in nodes:
        usable = (values > 0) & (values < np.inf) & sound(values)[:, None]
        if not holds_rates:
            # Levels at different return periods have to come from the same nodes, or the slope between them is false.
            usable &= np.all(usable | ~wanted, axis=1)[:, None]
        share = usable * weight[:, None]
        total += share * np.log(np.where(usable, values, 1.0))
        weights += share
    wanted &= weights > 0
    mixed = np.where(wanted, np.exp(total / np.where(wanted, weights, 1.0)), nearest)
    return np.where(wanted, np.fmin.accumulate(mixed, axis=1), mixed) if holds_rates else mixed


class Field(ABC):
    """Several series over one area, in SI. Values come as (places, series) and are NaN where there are none."""

    holds_rates: bool
    count: int
    sites: Points | None = None
    striped = False  # Whether whole rows read faster than square tiles.

    @property
    @abstractmethod
    def grid(self) -> Grid:
        """The grid that the field is mapped on unless the user chooses one."""

    @abstractmethod
    def at(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        """Return the values that the field's own map has at these points."""

    @abstractmethod
    def sample(self) -> Floats:
        """Return the values of all sites, or of an even selection of a raster's cells."""

    @property
    def files(self) -> list[str]:
        """The files that the field reads on demand."""
        return []

    def own_grid(self) -> Grid:
        """Return `grid` for a map, unless stray points blow it up."""
        return self.grid

    def interpolate(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        """Return values at these points that vary smoothly between the nodes."""
        return self.at(x, y, crs)

    def nearest(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        """Return the values of the nearest node within one node spacing."""
        return self.at(x, y, crs)

    def on(self, grid: Grid, window: Window) -> Floats:
        """Return the values of a window of any grid, row by row."""
        return self.interpolate(*grid.centres(window), grid.crs)


class GriddedField(Field):
    """A field whose nodes are the centres of a grid's cells."""

    @abstractmethod
    def cells(self, rows: Ints, cols: Ints) -> Floats:
        """Return the values of these cells, which may lie outside the grid."""

    def read(self, window: Window) -> Floats:
        """Return the values of a window of the field's own grid."""
        rows, cols = np.indices(window[2:]).reshape(2, -1)
        return self.cells(rows + window.row, self.grid.wrapped(cols + window.col))

    def at(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        return self.cells(*self.grid.cells_at(x, y, crs))

    def _corners(self, x: Floats, y: Floats, crs: CRS) -> list[tuple[Floats, Floats, Floats]]:
        """Return the values of the four nodes around each point, with their distances in rows and columns."""
        row, col = (position - 0.5 for position in self.grid.position(x, y, crs))
        top = np.floor(row).astype(np.intp)
        left = np.floor(col).astype(np.intp)
        steps = [(1, 1), (1, 0), (0, 1), (0, 0)]  # On a tie, the first is the cell that holds the point.
        cols = self.grid.wrapped(np.concatenate([left + j for _, j in steps]))
        values = self.cells(np.concatenate([top + i for i, _ in steps]), cols)
        return [
            (v, np.abs(row - top - i), np.abs(col - left - j))
            for v, (i, j) in zip(np.split(values, 4), steps, strict=True)
        ]

    def interpolate(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        corners = self._corners(x, y, crs)
        nearest = np.choose(
            np.argmin([down + across for _, down, across in corners], axis=0)[:, None], [c[0] for c in corners]
        )
        return blend(nearest, ((v, (1 - down) * (1 - across)) for v, down, across in corners), self.holds_rates)

    def nearest(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        row, col = self.grid.position(x, y, crs)
        best = np.full((len(x), self.count), np.nan)
        min_distance = np.full(len(x), 1 + 1e-6)
        for i, j in np.ndindex(3, 3):
            rows, cols = np.floor(row).astype(np.intp) + i - 1, np.floor(col).astype(np.intp) + j - 1
            distance = np.hypot(rows + 0.5 - row, cols + 0.5 - col)
            near = np.flatnonzero(distance < min_distance)
            values = self.cells(rows[near], self.grid.wrapped(cols[near]))
            known = ~np.isnan(values).all(axis=1)
            best[near[known]], min_distance[near[known]] = values[known], distance[near[known]]
        return best

    def on(self, grid: Grid, window: Window) -> Floats:
        offset = grid.offset_in(self.grid)
        is_beyond = offset is not None and not 0 <= offset[1] <= self.grid.width - grid.width
        if offset is None or (is_beyond and self.grid.crs.is_geographic and self.grid.turn is None):
            return super().on(grid, window)
        return self.read(window._replace(row=window.row + offset[0], col=window.col + offset[1]))


class StackedField(Field):
    """Fields of different files side by side, on the finest of their grids."""

    def __init__(self, parts: list[Field]) -> None:
        self.parts = parts
        self.holds_rates = parts[0].holds_rates
        self.count = sum(part.count for part in parts)
        self.striped = all(part.striped for part in parts)

    @property
    def grid(self) -> Grid:
        return min((part.grid for part in self.parts), key=lambda grid: round(np.log(grid.cell_metres), 2))

    @property
    def files(self) -> list[str]:
        return [file for part in self.parts for file in part.files]

    def at(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        # Each file's own cell would pair values from different places, and so give a false slope.
        grid = self.grid
        rows, cols = grid.cells_at(x, y, crs)
        values = self.interpolate(grid.west + (cols + 0.5) * grid.dx, grid.north - (rows + 0.5) * grid.dy, grid.crs)
        return np.where(grid.holds(rows, cols)[:, None], values, np.nan)

    def interpolate(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        return np.hstack([part.interpolate(x, y, crs) for part in self.parts])

    def on(self, grid: Grid, window: Window) -> Floats:
        return np.hstack([part.on(grid, window) for part in self.parts])

    def sample(self) -> Floats:
        if all(part.grid == self.grid and part.sites is None for part in self.parts):
            return np.hstack([part.sample() for part in self.parts])
        coarse = self.grid.thinned(100)
        return self.at(*coarse.centres(coarse.whole), coarse.crs)

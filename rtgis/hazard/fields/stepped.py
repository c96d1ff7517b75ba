"""A field in the steps of a grid's cells, for a map on a finer grid that has to show the same values."""

import numpy as np
from pyproj import CRS

from rtgis.core.numerics import Floats
from rtgis.geo.grid import Grid
from rtgis.hazard.fields.base import Field


class SteppedField(Field):
    """Each place has the values that *field* has at the centre of its cell in *grid*."""

    def __init__(self, field: Field, grid: Grid) -> None:
        self._field, self._grid = field, grid
        self.holds_rates, self.count, self.sites = field.holds_rates, field.count, field.sites

    @property
    def grid(self) -> Grid:
        return self._grid

    @property
    def files(self) -> list[str]:
        return self._field.files

    def _centres(self, x: Floats, y: Floats, crs: CRS) -> tuple[Floats, Floats, CRS]:
        grid = self._grid
        rows, cols = grid.cells_at(x, y, crs)
        return grid.west + (cols + 0.5) * grid.dx, grid.north - (rows + 0.5) * grid.dy, grid.crs

    def at(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        is_held = self._grid.holds(*self._grid.cells_at(x, y, crs))
        return np.where(is_held[:, None], self._field.at(*self._centres(x, y, crs)), np.nan)

    def nearest(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        return self._field.nearest(*self._centres(x, y, crs))

    def sample(self) -> Floats:
        return self._field.sample()

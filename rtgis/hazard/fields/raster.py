"""Rasters on disk, read by windows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError
from rtgis.geo.crs import check_reach
from rtgis.geo.grid import Grid, Window, by_block
from rtgis.hazard.fields.base import Conversion, GriddedField

_SAMPLE = 200


@contextmanager
def open_raster(name: str) -> Iterator[Any]:
    """Open the user's raster; whatever GDAL cannot read in it is the file's fault."""
    try:
        with rasterio.open(name) as raster:
            yield raster
    except RasterioError as error:
        reason = str(error.__cause__ or error).rstrip(".")
        raise InputError(
            f"{name} is missing, truncated or not a raster ({reason}). Copy or export it again."
        ) from error


def _values(raster: Any, indexes: list[int], **where: Any) -> Floats:
    values = np.asarray(raster.read(indexes, masked=True, **where).astype(float).filled(np.nan))
    values[np.abs(values) > 1e30] = np.nan  # The usual fill values, which files often do not declare.
    for band, index in zip(values, indexes, strict=True):
        band *= raster.scales[index - 1]
        band += raster.offsets[index - 1]
    return values


@dataclass(frozen=True)
class Band:
    """A band of a file, and how to turn it into the north-up *grid*. *shift* rolls 0–360° into ±180°."""

    path: str  # Empty for an array in memory.
    file: str  # As GDAL names it: the path, or a variable within it.
    index: int
    grid: Grid
    south_up: bool
    east_first: bool
    shift: int
    striped: bool

    def stored(self, indexes: list[int], window: Window) -> Floats:
        """Return a window of these bands of the file as (bands, rows, columns), in the order in which it is stored."""
        with open_raster(self.file) as raster:
            return _values(raster, indexes, window=window.ranges)

    def thinned(self, height: int, width: int) -> Floats:
        """Return so many of the band's rows and columns, evenly spread, in the order in which they are stored."""
        with open_raster(self.file) as raster:
            return np.asarray(_values(raster, [self.index], out_shape=(1, height, width))[0])

    def sample(self) -> Floats:
        """Return an even selection of the band's values."""
        values = self.thinned(min(self.grid.height, _SAMPLE), min(self.grid.width, _SAMPLE))
        values = values[:: -1 if self.south_up else 1, :: -1 if self.east_first else 1]
        return np.asarray(np.roll(values, self.shift * values.shape[1] // self.grid.width, axis=1).ravel())


class RasterField(GriddedField):
    """Bands of one file."""

    def __init__(self, bands: list[Band], conversions: list[Conversion], holds_rates: bool) -> None:
        self.bands, self.conversions, self.holds_rates = bands, conversions, holds_rates
        self.count = len(bands)
        self.striped = bands[0].striped

    @property
    def grid(self) -> Grid:
        return self.bands[0].grid

    @property
    def files(self) -> list[str]:
        return [self.bands[0].path] if self.bands[0].path else []

    def _block(self, window: Window) -> Floats:
        """Return (rows, columns, series) of a window within the grid."""
        band, grid = self.bands[0], self.grid
        top = grid.height - window.row - window.height if band.south_up else window.row
        cols = (np.arange(window.col, window.col + window.width) - band.shift) % grid.width
        cols = grid.width - 1 - cols if band.east_first else cols
        left = int(cols.min())
        right = int(cols.max()) + 1
        values = band.stored([other.index for other in self.bands], Window(top, left, window.height, right - left))
        values = values[:, ::-1] if band.south_up else values
        values = values[:, :, cols - left] if band.shift or band.east_first else values
        return np.stack([convert(layer) for convert, layer in zip(self.conversions, values, strict=True)], axis=-1)

    def read(self, window: Window) -> Floats:
        if self.grid.holds(*np.array(window.ranges) - [0, 1]).all():
            return self._block(window).reshape(-1, self.count)
        return super().read(window)

    def cells(self, rows: Ints, cols: Ints) -> Floats:
        values = np.full((len(rows), self.count), np.nan)
        for window, group in by_block(rows, cols, self.grid.holds(rows, cols)):
            values[group] = self._block(window)[rows[group] - window.row, cols[group] - window.col]
        return values

    def sample(self) -> Floats:
        if self.grid.size <= _SAMPLE**2:  # All bands in one reading, since a file may store them together.
            return self.read(self.grid.whole)
        return np.column_stack(
            [convert(band.sample()) for convert, band in zip(self.conversions, self.bands, strict=True)]
        )


def within_180(grid: Grid, path: object) -> tuple[Grid, int]:
    """Return a file's grid with longitudes from −180 to 180, and by how many columns its values roll for that."""
    west, north, shift = grid.west, grid.north, 0
    if grid.crs.is_geographic:
        if max(abs(grid.bounds[1]), abs(north)) > 90 + grid.dy:
            raise InputError(
                f"{path} reaches beyond 90° of latitude: its axes are swapped, or it is projected. "
                "Correct its position, or pass the right --input-crs."
            )
        if west + grid.dx / 2 >= 180:
            grid = replace(grid, west=west - 360)
        elif grid.bounds[2] > 181 and abs(grid.width * grid.dx - 360) < grid.dx / 2:
            shift = round((grid.bounds[2] - 180) / grid.dx)
            grid = replace(grid, west=west - shift * grid.dx)
    check_reach(path, *grid.thinned(1).centres(Window(0, 0, 1, 1)), grid.crs)
    return grid, shift

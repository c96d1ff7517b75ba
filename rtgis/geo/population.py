"""Rasters of people per cell, in any CRS. They are read by windows, and nobody is lost or counted twice."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
import shapely
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError
from rtgis.files.reading import require_file, split_part
from rtgis.geo.crs import Geometry, check_on_earth
from rtgis.geo.grid import Grid, Window
from rtgis.geo.zonal import Cover, Outlines

_SUFFIXES = (".tif", ".tiff", ".vrt", ".asc", ".img", ".nc", ".grd", ".bil")
_DENSITY = re.compile(r"densi|dichte|(/|per|pro|por)[ _]*(sq|km|ha\b|hect|m2|m²)|km\W*2|km²", re.IGNORECASE)
_WORLDPOP_DENSITY = re.compile(r"(?<![a-z])(pd|pph)(?![a-z])", re.IGNORECASE)  # People per km², and per hectare.
_INTEGER_FILLS = (2**31 - 1, 2**31, 2**32 - 1, 2**32)  # The largest integers, also as single precision rounds them.
# Twice the most crowded square kilometres, with room for a model that puts a whole town into one cell.
_MAX_DENSITY, _MAX_CROWD, WORLD_POPULATION = 500_000, 200_000, 1.2e10
_FILL = 1e30  # The usual fill values lie beyond, and files often do not declare them.
_PARTS = 1_000_000  # A small raster is cut into about so many parts.
_FINE, _MAX_PARTS = 32, 6_000_000  # So many parts go along a side of a cell of the map, unless they get too many.
_WINDOW = 1024


def names_raster(name: str, path: str | Path) -> bool:
    """Whether --population *name*, which as a file would lie at *path*, means a raster and not a column."""
    suffix = split_part(name)[0].suffix.casefold()
    return suffix in _SUFFIXES or (bool(suffix) and split_part(str(path))[0].is_file())


def max_people(km2: Floats) -> Floats:
    """Return more people than can live on so many km²."""
    return np.minimum(_MAX_CROWD + _MAX_DENSITY * km2, WORLD_POPULATION)


class Parcels(NamedTuple):
    """People, each lot with the polygon and the cell of a map that it lives in. The cell may lie off that map."""

    people: Floats
    polygons: Ints
    rows: Ints
    cols: Ints


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            raster = rasterio.open(path)
        with raster:
            yield raster
    except RasterioError as error:
        raise InputError(
            f"--population {path} is truncated or not a raster ({str(error.__cause__ or error).rstrip('.')}). "
            "Give a GeoTIFF of people per cell, or the name of a column of --regions."
        ) from error


def _band(path: Path, wanted: str | None, raster: Any) -> int:
    if wanted is None and raster.count == 1:
        return 1
    if wanted and wanted in raster.descriptions:
        return int(raster.descriptions.index(wanted)) + 1
    if wanted and wanted.isdecimal() and 1 <= int(wanted) <= raster.count:
        return int(wanted)
    if raster.count == 0:
        raise InputError(f"--population {path} holds several rasters. Export the one with the people as a GeoTIFF.")
    problem = f"has no band '{wanted}'" if wanted else f"has {raster.count} bands"
    raise InputError(f"--population {path} {problem}. Choose the one with the people, as in {path}::1.")


def _with_strays(cover: Cover, outlines: Outlines, window: Window) -> Cover:
    """Return *cover* with what only the last polygon covers also given to the nearest of the others."""
    is_last = cover.polygons == len(outlines.shapes) - 1
    cells = cover.rows * window.width + cover.cols
    taken = np.bincount(cells[~is_last], cover.shares[~is_last], window.height * window.width)
    left = cover.shares - taken[cells]
    stray = is_last & (left > 1e-4)
    rows, cols = cover.rows[stray], cover.cols[stray]
    centres = shapely.points(window.col + cols + 0.5, window.row + rows + 0.5)
    strays = (shapely.STRtree(outlines.shapes[:-1]).nearest(centres), rows, cols, left[stray])
    return Cover._make(np.concatenate(pair) for pair in zip(cover, strays, strict=True))


@dataclass(frozen=True)
class PopulationRaster:
    """A band of people per cell. *grid* is north-up, whichever way the file runs."""

    path: Path
    band: int
    grid: Grid
    south_up: bool

    @classmethod
    def open(cls, source: str) -> "PopulationRaster":
        """Return the raster ``FILE`` or ``FILE::BAND``."""
        path, wanted = split_part(source)
        require_file(path)
        with _opened(path) as raster:
            band = _band(path, wanted, raster)
            place = raster.transform
            if not raster.crs or place.is_identity:
                raise InputError(f"--population {path} does not say where it lies. Save it again with its CRS.")
            if place.b or place.d or place.a < 0:
                raise InputError(f"--population {path} is rotated or mirrored. Save it north-up, keeping the sum.")
            if _DENSITY.search(unit := raster.units[band - 1] or ""):
                raise InputError(
                    f"--population {path} is in '{unit}', and people per cell are needed. "
                    "Multiply it by the area of its cells."
                )
            north = max(place.f, place.f + place.e * raster.height)
            crs = CRS.from_user_input(raster.crs.to_wkt()).to_2d()
            check_on_earth(f"--population {path}", crs)
            grid = Grid(crs, place.c, north, place.a, abs(place.e), raster.width, raster.height)
            return cls(path, band, grid, place.e > 0)

    @property
    def is_named_density(self) -> bool:
        """Whether the file's name or its band's suggests people per area."""
        with _opened(self.path) as raster:
            names = f"{self.path.stem} {raster.descriptions[self.band - 1] or ''}"
        return bool(_DENSITY.search(names) or _WORLDPOP_DENSITY.search(names))

    def read(self, window: Window) -> Floats:
        """Return the people in a window's cells, with NaN where there is no value. Refuse impossible numbers."""
        top = self.grid.height - window.row - window.height if self.south_up else window.row
        with _opened(self.path) as raster:
            stored = raster.read(self.band, window=window._replace(row=top).ranges, masked=True)
            scale, offset = raster.scales[self.band - 1], raster.offsets[self.band - 1]
        values = np.asarray(stored.astype(float).filled(np.nan))[:: -1 if self.south_up else 1]
        if np.any(np.abs(values) >= min(_INTEGER_FILLS)):
            values[(np.abs(values) > _FILL) | np.isin(np.abs(values), _INTEGER_FILLS)] = np.nan
        people = np.asarray(values * scale + offset)
        is_impossible = people < 0
        if stored.dtype.kind in "iu" and stored.dtype.itemsize == 2:
            is_impossible |= values == np.iinfo(stored.dtype).max
        if np.any(people > _MAX_CROWD):
            is_impossible |= people > max_people(self.grid.cell_areas(window))
        if is_impossible.any():
            raise InputError(
                f"--population {self.path} has cells with {people[is_impossible][0]:.10g} people, which cannot be. "
                "If that stands for no data, declare it as the raster's nodata value; otherwise correct it."
            )
        return people

    def total(self) -> float:
        """Return the people of the whole raster."""
        return float(sum(np.nansum(self.read(window)) for window in self.grid.tiles(256, 16384)))

    def windows(self, geometries: Sequence[Geometry], side: int = _WINDOW) -> list[Window]:
        """Return windows of at most *side* × *side* cells that hold all of some polygons in WGS 84."""
        shapes = self.grid.project(np.array(geometries, object))
        shapes = shapes[~shapely.is_empty(shapes)]
        over = self.grid.window_over(tuple(shapely.total_bounds(shapes))) if len(shapes) else None
        if over is None:
            return []
        tiles = self.grid.part(over).tiles(side, side)
        return [tile._replace(row=over.row + tile.row, col=over.col + tile.col) for tile in tiles]

    def _cuts(self, target: Grid, cells: int) -> int:
        """Return into how many parts to cut each side of so many *cells*, for them to fall into those of *target*."""
        if self.grid.offset_in(target):
            return 1
        ratio = self.grid.cell_metres / target.cell_metres
        affordable = min(math.ceil(_FINE * ratio), math.isqrt(_MAX_PARTS // cells))
        return max(math.ceil(2 * ratio), affordable, math.isqrt(_PARTS // cells), 1)

    def parcels(self, geometries: Sequence[Geometry], target: Grid, *, gather: bool = False) -> Iterator[Parcels]:
        """Yield the people within polygons in WGS 84, and the cells of *target* that they live in.

        The people of a cell are spread evenly over it. It is cut into parts that are smaller than the target's cells. A
        part belongs to the cell that holds its centre, and to each polygon by the share that it covers. To
        *gather* is to give those who live in the last polygon, and in no other, to the nearest other as well.
        """
        cells = sum(window.height * window.width for window in self.windows(geometries))
        if not cells:
            return
        grid = self.grid
        cuts = self._cuts(target, cells)
        fine = replace(grid, dx=grid.dx / cuts, dy=grid.dy / cuts, width=grid.width * cuts, height=grid.height * cuts)
        outlines = Outlines(fine, geometries)
        for window in self.windows(geometries, max(_WINDOW // cuts, 1)):
            parts = Window(*(cuts * number for number in window))
            cover = outlines.cover(parts)
            if not len(cover.polygons):
                continue
            in_cells = self.read(window)
            if gather:
                lived_in = in_cells[cover.rows // cuts, cover.cols // cuts] > 0
                cover = _with_strays(Cover._make(column[lived_in] for column in cover), outlines, parts)
            polygons, rows, cols, shares = cover
            people = in_cells[rows // cuts, cols // cuts] * shares / cuts**2
            kept = people > 0
            x = fine.west + (parts.col + cols[kept] + 0.5) * fine.dx
            y = fine.north - (parts.row + rows[kept] + 0.5) * fine.dy
            yield Parcels(people[kept], polygons[kept], *target.cells_at(x, y, fine.crs))

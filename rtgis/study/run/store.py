"""The computed layers, kept as scratch GeoTIFFs so that no step needs a whole raster in memory."""

import shutil
import sys
import tempfile
import weakref
import zlib
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio.errors import RasterioError

from rtgis.core.numerics import Array, Ints
from rtgis.files.failures import unwritten
from rtgis.geo.grid import Grid, Window, by_block
from rtgis.study.layers.layer import Layer
from rtgis.study.run.statistics import Statistics, Tally

_SPARE_FILES = 100
_WORKING = "the working rasters"
_CACHE_BYTES = 128 * 2**20


@contextmanager
def writing(path: Path, what: str | None = None) -> Iterator[None]:
    """Bound GDAL's cache while rasters such as *path* are written, and report its failures as ours."""
    try:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_PAM_ENABLED="NO", COG_TMP_COMPRESSION="NONE"):
            yield
    except Exception as error:
        if isinstance(error, RasterioError) or type(error).__module__.startswith("rasterio"):
            raise unwritten(path, error.__cause__ or error, what) from error
        raise


def _room_for_files(wanted: int) -> int:
    """Return how many of *wanted* files may stay open. The limit is raised for them where the system allows."""
    if sys.platform == "win32":
        return min(wanted, 400)
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return wanted
    with suppress(ValueError, OSError):
        needed = max(soft, wanted + _SPARE_FILES)
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (needed if hard == resource.RLIM_INFINITY else min(needed, hard), hard)
        )
    return max(resource.getrlimit(resource.RLIMIT_NOFILE)[0] - _SPARE_FILES, 0)


def fingerprint(values: Array) -> int:
    """Return a checksum that adds up over windows in any order. GDAL does not report every failed write."""
    return int(values.view(f"u{values.itemsize}").sum(dtype=np.uint64)) + values.size


class Reading(NamedTuple):
    """What a whole layer holds. The *probe* is a checksum of an even selection of cells, and tells where they lie."""

    statistics: Statistics
    fingerprint: int
    probe: int


class Rasters(ABC):
    """The *layers* of a study on its *grid*, each in a file that is read by windows."""

    def __init__(self, grid: Grid, layers: Sequence[Layer]) -> None:
        self.grid = grid
        self.layers = {layer.key: layer for layer in layers}
        self.fingerprints = Counter[str]()
        self.probes: dict[str, int] = {}
        self.has_files = True

    @abstractmethod
    def path(self, key: str) -> Path:
        """Return the file of a layer."""

    @abstractmethod
    def editable(self, key: str, spare: Path) -> Path:
        """Return a file of a layer whose tags may be changed. If that has to be a copy, it is at the *spare* path."""

    def windows(self) -> Iterator[Window]:
        """Yield the windows in which later steps read the layers."""
        return self.grid.tiles(256, 16384)

    def read(self, key: str, window: Window | None = None) -> Array:
        """Return a window of a layer, or all of it."""
        with rasterio.open(self.path(key)) as file:
            return np.asarray(file.read(1, window=(window or self.grid.whole).ranges))

    def cells(self, key: str, rows: Ints, cols: Ints) -> Array:
        """Return a layer's values in these cells, which may lie off the grid."""
        values = np.full(len(rows), self.layers[key].empty, self.layers[key].dtype)
        for window, group in by_block(rows, cols, self.grid.holds(rows, cols)):
            values[group] = self.read(key, window)[rows[group] - window.row, cols[group] - window.col]
        return values

    def overview(self, key: str, grid: Grid) -> Array:
        """Return a layer on a thinned *grid*, by the nearest cell."""
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(self.path(key)) as file:
            return np.asarray(file.read(1, out_shape=(grid.height, grid.width)))

    def read_through(self, path: Path) -> Reading:
        """Read all of a layer's file."""
        tally = Tally(self.grid.size)
        total = probe = 0
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(path) as file:
            for window in self.windows():
                values = file.read(1, window=window.ranges)
                total += fingerprint(values)
                probe = zlib.crc32(tally.thinned(window, values).tobytes(), probe)
                tally.add(window, values)
        return Reading(tally.statistics(), total, probe)


class Store(Rasters):
    """One scratch file per layer, in a folder that lasts as long as this object."""

    def __init__(self, grid: Grid, layers: Sequence[Layer], scratch: Path | None = None) -> None:
        super().__init__(grid, layers)
        folder = Path(tempfile.mkdtemp(prefix="rtgis-", dir=scratch))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.paths = {key: folder / f"{number}.tif" for number, key in enumerate(self.layers)}

    def path(self, key: str) -> Path:
        """Return the file of a layer."""
        return self.paths[key]

    def editable(self, key: str, spare: Path) -> Path:
        """Return the file of a layer itself, which nobody else has."""
        return self.paths[key]

    def _create(self, layer: Layer, tile: tuple[int, int]) -> Any:
        grid, (rows, columns) = self.grid, tile
        blocks: dict[str, Any] = {"blockysize": min(rows, grid.height)}
        if columns < grid.width and rows % 16 == 0 and columns % 16 == 0:
            blocks = {"tiled": True, "blockysize": rows, "blockxsize": columns}
        where = {"width": grid.width, "height": grid.height, "crs": grid.crs.to_wkt(), "transform": grid.transform}
        values = {"count": 1, "dtype": layer.dtype, "nodata": layer.empty}
        path = self.paths[layer.key]
        return rasterio.open(path, "w", "GTiff", **where, **values, **blocks, BIGTIFF="IF_SAFER", SPARSE_OK=True)

    @contextmanager
    def writer(self, tile: tuple[int, int]) -> Iterator[Callable[[Window, Mapping[str, Array]], None]]:
        """Yield a function that takes the layers of one tile of this shape."""
        with writing(next(iter(self.paths.values())), _WORKING), ExitStack() as stack:
            kept_open = dict[str, Any]()
            room = _room_for_files(len(self.layers))
            for key, layer in self.layers.items():
                if len(kept_open) < room:
                    kept_open[key] = stack.enter_context(self._create(layer, tile))
                else:
                    self._create(layer, tile).close()

            def write(window: Window, values: Mapping[str, Array]) -> None:
                for key in self.layers:
                    with (
                        nullcontext(kept_open[key])
                        if key in kept_open
                        else rasterio.open(self.paths[key], "r+") as file
                    ):
                        file.write(values[key][None], window=window.ranges)
                    self.fingerprints[key] += fingerprint(values[key])

            yield write

    def statistics(self, key: str) -> Statistics:
        """Read a layer back, check that it is whole, and return its statistics."""
        with writing(self.paths[key], _WORKING):
            reading = self.read_through(self.paths[key])
        if reading.fingerprint != self.fingerprints[key]:
            raise unwritten(self.paths[key], "they read back with other values", _WORKING)
        self.probes[key] = reading.probe
        return reading.statistics

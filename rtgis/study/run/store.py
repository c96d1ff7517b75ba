"""The computed layers, kept as scratch GeoTIFFs so that no step needs a whole raster in memory."""

import shutil
import tempfile
import weakref
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.errors import RasterioError

from rtgis.core.numerics import Array, Floats, Ints
from rtgis.errors import OutputError
from rtgis.geo.grid import Grid, Window, by_block
from rtgis.study.layers.layer import Layer

_CACHE_BYTES = 128 * 2**20
_SAMPLE = 1_000_000  # Percentiles are exact up to so many cells, and come from an even selection beyond.


@contextmanager
def writing(what: object) -> Iterator[None]:
    """Bound GDAL's cache while rasters are written, and report its failures as ours."""
    try:
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_PAM_ENABLED="NO"):
            yield
    except Exception as error:
        if isinstance(error, RasterioError) or type(error).__module__.startswith("rasterio"):
            raise unwritten(what) from error
        raise


def unwritten(what: object) -> OutputError:
    """Return the error for a file that did not reach the disk whole."""
    return OutputError(f"Could not write {what} whole. The disk is probably full: free some space and run again.")


def fingerprint(values: Array) -> int:
    """Return a checksum that adds up over windows in any order. GDAL does not report every failed write."""
    return int(values.view(f"u{values.itemsize}").sum(dtype=np.uint64)) + values.size


@dataclass
class Statistics:
    """A layer's values over the cells that have one; every cell counts alike. *counts* are per class."""

    count: int = 0
    min: float = np.nan
    max: float = np.nan
    mean: float = np.nan
    std: float = np.nan
    counts: Counter[int] = field(default_factory=Counter)
    quantiles: Floats = field(default_factory=lambda: np.full(101, np.nan))
    positive_quantiles: Floats = field(default_factory=lambda: np.full(101, np.nan))

    @property
    def median(self) -> float:
        """The median."""
        return float(self.quantiles[50])


class Store:
    """One scratch file per layer, in a folder that lasts as long as this object."""

    def __init__(self, grid: Grid, layers: Sequence[Layer], scratch: Path | None = None) -> None:
        self.grid, self.layers = grid, {layer.key: layer for layer in layers}
        self.fingerprints = Counter[str]()
        folder = Path(tempfile.mkdtemp(prefix="rtgis-", dir=scratch))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.paths = {key: folder / f"{number}.tif" for number, key in enumerate(self.layers)}

    @contextmanager
    def writer(self, tile: tuple[int, int]) -> Iterator[Callable[[Window, Mapping[str, Array]], None]]:
        """Yield a function that takes the layers of one tile of this shape."""
        grid = self.grid
        layout: dict[str, Any] = {"blockysize": min(tile[0], grid.height)}
        if tile[1] < grid.width and not (tile[0] % 16 or tile[1] % 16):
            layout = {"tiled": True, "blockysize": tile[0], "blockxsize": tile[1]}
        with writing("the working rasters"), ExitStack() as stack:
            files = {
                key: stack.enter_context(
                    rasterio.open(
                        self.paths[key],
                        "w",
                        "GTiff",
                        grid.width,
                        grid.height,
                        1,
                        grid.crs.to_wkt(),
                        grid.transform,
                        layer.dtype,
                        nodata=0 if layer.categories else np.nan,
                        BIGTIFF="IF_SAFER",
                        SPARSE_OK=True,
                        **layout,
                    )
                )
                for key, layer in self.layers.items()
            }

            def write(window: Window, values: Mapping[str, Array]) -> None:
                for key, file in files.items():
                    file.write(values[key][None], window=window.ranges)
                    self.fingerprints[key] += fingerprint(values[key])

            yield write

    def windows(self) -> Iterator[Window]:
        """Yield the windows in which later steps read the layers."""
        return self.grid.tiles(256, 16384)

    def read(self, key: str, window: Window | None = None) -> Array:
        """Return a window of a layer, or all of it."""
        with rasterio.open(self.paths[key]) as file:
            return np.asarray(file.read(1, window=(window or self.grid.whole).ranges))

    def cells(self, key: str, rows: Ints, cols: Ints) -> Array:
        """Return a layer's values in these cells, which may lie off the grid."""
        values = np.full(len(rows), 0 if self.layers[key].categories else np.nan, self.layers[key].dtype)
        for window, group in by_block(rows, cols, self.grid.holds(rows, cols)):
            values[group] = self.read(key, window)[rows[group] - window.row, cols[group] - window.col]
        return values

    def overview(self, key: str, grid: Grid) -> Array:
        """Return a layer on a thinned *grid*, by the nearest cell."""
        with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES), rasterio.open(self.paths[key]) as file:
            return np.asarray(file.read(1, out_shape=(grid.height, grid.width)))

    def statistics(self, key: str) -> Statistics:
        """Read a layer back, check that it is whole, and return its statistics."""
        result, sample, total, sums = Statistics(), [], 0, []
        stride = int(np.ceil(np.sqrt(self.grid.size / _SAMPLE)))
        with writing("the working rasters"):
            for window in self.windows():
                values = self.read(key, window)
                total += fingerprint(values)
                if self.layers[key].categories:
                    result.counts.update({code: int(n) for code, n in enumerate(np.bincount(values.ravel())) if n})
                    continue
                thin = values[-window.row % stride :: stride, -window.col % stride :: stride]
                sample.append(thin[~np.isnan(thin)])
                if (known := values[~np.isnan(values)].astype(float)).size:
                    result.min, result.max = (
                        float(np.fmin(result.min, known.min())),
                        float(np.fmax(result.max, known.max())),
                    )
                    sums.append((known.size, known.mean(), known.var()))
        if total != self.fingerprints[key]:
            raise unwritten("the working rasters")
        result.count = sum(n for code, n in result.counts.items() if code) + sum(n for n, _, _ in sums)
        if sums:
            sizes, means, variances = np.array(sums).T
            result.mean = float(np.average(means, weights=sizes))
            result.std = float(np.sqrt(np.average(variances + (means - result.mean) ** 2, weights=sizes)))
            values = np.concatenate(sample).astype(float)
            values = values if values.size else np.array([result.min, result.max])
            result.quantiles = np.percentile(values, np.arange(101))
            result.positive_quantiles = np.percentile(
                values[values > 0] if values.max() > 0 else np.nan, np.arange(101)
            )
        return result

"""The rasters of a stored result. Each is checked when it is first asked for, and is never written to."""

import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from pathlib import Path, PureWindowsPath

import rasterio
import rasterio.shutil
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from rtgis.errors import InputError
from rtgis.files.manifest import MANIFEST
from rtgis.geo.crs import is_written_as
from rtgis.geo.grid import Grid
from rtgis.study.layers.layer import Layer
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Rasters, Reading

RESTORE = "Restore it from a whole copy of the folder, or compute the study again."
_OFF_GRID = 1e-6  # Of a cell.


def raster_name(key: str) -> str:
    """Return the file of a layer, relative to the folder of results."""
    return f"rasters/{key}.tif"


class StoredRasters(Rasters):
    """The GeoTIFFs among the *files* of a *folder*. *is_as_written* judges a layer, by its key, from its reading."""

    def __init__(
        self,
        folder: Path,
        files: Collection[str],
        grid: Grid,
        layers: Sequence[Layer],
        is_as_written: Callable[[str, Reading], bool],
    ) -> None:
        super().__init__(grid, layers)
        for key in self.layers:
            path = PureWindowsPath(key)  # It knows both separators, and drives.
            if path.anchor or ".." in path.parts:
                raise InputError(f"{folder} names a layer outside the folder: '{key}'. {RESTORE}")
        self.folder = folder
        self.has_files = any(raster_name(key) in files for key in self.layers)
        self._is_as_written = is_as_written
        self._statistics: dict[str, Statistics] = {}

    def _check_grid(self, path: Path, layer: Layer) -> None:
        grid = self.grid
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            raster = rasterio.open(path, driver="GTiff")
        with raster:
            gaps = [abs(found - wanted) for found, wanted in zip(raster.bounds, grid.bounds, strict=True)]
            is_on_grid = raster.shape == (grid.height, grid.width) and max(gaps) < _OFF_GRID * grid.dx
            if not is_on_grid or not is_written_as(grid.crs, raster.crs and raster.crs.to_wkt()):
                raise InputError(f"{path} is damaged, or does not lie on the grid of its result: {grid}. {RESTORE}")
            if raster.dtypes != (layer.dtype,):
                raise InputError(f"{path} is no longer one band of {layer.dtype}, as it was written. {RESTORE}")

    def require_files(self) -> None:
        """Refuse a folder that was written without its rasters."""
        if not self.has_files:
            raise InputError(
                f"{self.folder} has no layers, since it was written without 'tif' in --only. It has its summary and "
                "its warnings. For all else, compute the study again with its rasters."
            )

    def path(self, key: str) -> Path:
        """Return the file of a layer, once it is known to hold what was written."""
        self.statistics(key)
        return self.folder / raster_name(key)

    def statistics(self, key: str) -> Statistics:
        """Read a layer, check that it holds what was written, and return its statistics."""
        if key in self._statistics:
            return self._statistics[key]
        self.require_files()
        path = self.folder / raster_name(key)
        if not path.is_file():
            raise InputError(f"{path} is missing, though {MANIFEST} lists it. {RESTORE}")
        try:
            self._check_grid(path, self.layers[key])
            reading = self.read_through(path)
        except RasterioError as error:
            raise InputError(f"{path} is damaged, or not a GeoTIFF. {RESTORE}") from error
        if not self._is_as_written(key, reading):
            raise InputError(f"{path} has other values than it was written with: it was edited or replaced. {RESTORE}")
        self.fingerprints[key] = reading.fingerprint
        self.probes[key] = reading.probe
        self._statistics[key] = reading.statistics
        return reading.statistics

    def editable(self, key: str, spare: Path) -> Path:
        """Return a copy of a layer's file at the *spare* path."""
        rasterio.shutil.copy(self.path(key), spare, driver="GTiff", tiled=True, bigtiff="IF_SAFER")
        return spare


class StatisticsOnDemand(Mapping[str, Statistics]):
    """The statistics of *rasters*, for a folder that does not store all of them."""

    def __init__(self, rasters: StoredRasters) -> None:
        self._rasters = rasters

    def __getitem__(self, key: str) -> Statistics:
        if key not in self._rasters.layers:
            raise KeyError(key)
        return self._rasters.statistics(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rasters.layers)

    def __len__(self) -> int:
        return len(self._rasters.layers)

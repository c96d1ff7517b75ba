"""NetCDF files. GDAL reads plain grids, and xarray those with further coordinates."""

import re
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from rasterio.errors import NotGeoreferencedWarning

from rtgis.errors import InputError
from rtgis.files.reading import split_part
from rtgis.hazard.fields.raster import open_raster
from rtgis.hazard.labels import read_label
from rtgis.hazard.readers import gmt
from rtgis.hazard.readers.cube.access import Origin
from rtgis.hazard.readers.cube.meanings import read_coordinate
from rtgis.hazard.readers.cube.places import Position, is_in_rare_degrees, is_kilometres
from rtgis.hazard.readers.cube.variables import read_dataset, with_coordinates
from rtgis.hazard.readers.raster import read_raster
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Source

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

_CLASSIC = (b"CDF\x01", b"CDF\x02")
INSTALL = 'Install rtgis with its extra: pip install ".[xarray]".'


def is_netcdf(path: Path, start: str) -> bool:
    """Whether a file is NetCDF, of version 3 or 4."""
    with path.open("rb") as file:
        return file.read(4) in (*_CLASSIC, b"CDF\x05", b"\x89HDF")


def _is_plain(variable: "DataArray", name: str) -> bool:
    """Whether a variable is one regular grid as GDAL expects it, with no coordinate that says what it holds."""
    position = Position.of(variable)
    if position is None or variable.dims != position.dims or not position.is_regular:
        return False
    if is_kilometres(position.x.attrs.get("units")):  # GDAL takes them for the metres of the CRS.
        return False
    if is_in_rare_degrees(position.x) or is_in_rare_degrees(position.y):  # GDAL does not know those.
        return False
    single = (one for one in variable.coords.values() if one.ndim == 0)
    return "units" in position.x.attrs and not any(read_coordinate(one, name) for one in single)


def _tags(name: str) -> list[tuple[str, str]]:
    """Return GDAL's tags of a file and of each of its variables."""
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning), open_raster(name) as raster:
        return [*raster.tags().items(), *(tag for variable in raster.subdatasets for tag in _tags(variable))]


def _further_dimensions(tags: list[tuple[str, str]]) -> set[str]:
    listed = (value.strip("{}") for key, value in tags if key == "NETCDF_DIM_EXTRA")
    return {dim for dims in listed for dim in dims.split(",") if dim}


def _is_in_kilometres(tags: list[tuple[str, str]]) -> bool:
    return any(re.fullmatch(r"(x|easting)#units", key, re.IGNORECASE) and is_kilometres(value) for key, value in tags)


def _read_without_xarray(name: str, settings: HazardSettings) -> Source:
    """Read what GDAL understands: grids, and stacks of them by return period."""
    path, variable = split_part(name)
    if variable:
        raise InputError(f"Choosing a variable of {path} needs xarray. {INSTALL}")
    source, tags = read_raster(name, settings), _tags(name)
    if _is_in_kilometres(tags):
        raise InputError(f"{path} has its coordinates in kilometres, which needs xarray. {INSTALL}")
    further = sorted(dim for dim in _further_dimensions(tags) if read_label(dim).lists != "return_period")
    are_told_apart = len({one.meaning for one in source.series}) == len(source.series)
    if further and not are_told_apart and not settings.placed:
        raise InputError(f"{path} has the dimension '{further[0]}', which needs xarray. {INSTALL}")
    return source


def _check_whole(path: Path) -> None:
    """Refuse a file of version 3 that is cut short, since the NetCDF library reads zeros in place of what is lost."""
    from scipy.io import netcdf_file

    with path.open("rb") as file:
        if file.read(4) not in _CLASSIC:
            return
        file.seek(0)
        try:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                netcdf_file(file, mmap=True).close()
        except (ValueError, IndexError, TypeError, KeyError):
            raise InputError(f"{path} is truncated. Copy or export it again.") from None


def _open(path: Path) -> "tuple[Dataset, Origin]":
    import xarray

    try:
        origin = Origin(str(path.absolute()), xarray.backends.NetCDF4DataStore.open(str(path.absolute())))
        with origin.reading():
            return xarray.open_dataset(origin.store, decode_times=False, decode_timedelta=False, cache=False), origin
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is truncated or not NetCDF ({reason}). Copy or export it again.") from error


def read_netcdf(name: str, settings: HazardSettings) -> Source:
    """Read a file, or one variable as ``FILE::VARIABLE``."""
    path, variable = split_part(name)
    _check_whole(path)
    gmt.check_layout(path)
    if not (find_spec("xarray") and find_spec("netCDF4")):
        return _read_without_xarray(name, settings)
    dataset, origin = _open(path)
    with origin.reading():
        if not variable and all(_is_plain(one, name) for one in with_coordinates(dataset).data_vars.values()):
            return read_raster(name, settings)
        return read_dataset(dataset, name, settings, origin=origin, variable=variable)

"""Opening NetCDF files with xarray."""

import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from rtgis.errors import InputError
from rtgis.files.reading import split_part
from rtgis.hazard.layout import FileLayout
from rtgis.hazard.load.cube.access import NetcdfHandle
from rtgis.hazard.load.cube.variables import open_dataset
from rtgis.hazard.load.opened import OpenFile

if TYPE_CHECKING:
    from xarray import Dataset

_CLASSIC = (b"CDF\x01", b"CDF\x02")
INSTALL = 'Install rtgis with its extra: pip install ".[xarray]".'


def is_netcdf(path: Path, start: str) -> bool:
    """Whether a file is NetCDF, of version 3 or 4."""
    with path.open("rb") as file:
        return file.read(4) in (*_CLASSIC, b"CDF\x05", b"\x89HDF")


def check_whole(path: Path) -> None:
    """Refuse a file of version 3 that is cut short, since the NetCDF library reads zeros in place of what is lost."""
    with path.open("rb") as file:
        if file.read(4) not in _CLASSIC:
            return
        from scipy.io import netcdf_file

        file.seek(0)
        try:
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
                netcdf_file(file, mmap=True).close()
        except (ValueError, IndexError, TypeError, KeyError):
            raise InputError(f"{path} is truncated. Copy or export it again.") from None


def open_netcdf(path: Path) -> "tuple[Dataset, NetcdfHandle]":
    """Return the dataset in a file, which is loaded on demand."""
    import xarray

    try:
        origin = NetcdfHandle(str(path.absolute()), xarray.backends.NetCDF4DataStore.open(str(path.absolute())))
        with origin.reading():
            return xarray.open_dataset(origin.store, decode_times=False, decode_timedelta=False, cache=False), origin
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is truncated or not NetCDF ({reason}). Copy or export it again.") from error


def open_cube(name: str, file: FileLayout) -> OpenFile:
    """Open a NetCDF file whose variables are chosen by their coordinates."""
    path = split_part(name)[0]
    if not (find_spec("xarray") and find_spec("netCDF4")):
        raise InputError(f"{path} has the format netcdf, which needs xarray. {INSTALL}")
    check_whole(path)
    dataset, origin = open_netcdf(path)
    with origin.reading():
        return open_dataset(dataset, name, file, origin)

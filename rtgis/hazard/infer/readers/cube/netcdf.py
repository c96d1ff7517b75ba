"""NetCDF files. GDAL reads plain grids, and xarray those with further coordinates."""

import re
import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING

from rasterio.errors import NotGeoreferencedWarning

from rtgis.errors import InputError
from rtgis.files.reading import split_part
from rtgis.hazard.fields.raster import open_raster
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.readers.cube.meanings import read_coordinate
from rtgis.hazard.infer.readers.cube.variables import read_dataset
from rtgis.hazard.infer.readers.raster import read_raster
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.cube.netcdf import INSTALL, check_whole, open_netcdf
from rtgis.hazard.load.cube.places import Position, is_in_rare_degrees, is_kilometres
from rtgis.hazard.load.cube.variables import with_coordinates
from rtgis.hazard.load.gmt import check_layout
from rtgis.hazard.settings import HazardSettings

if TYPE_CHECKING:
    from xarray import DataArray


def _is_plain(variable: "DataArray", name: str) -> bool:
    """Whether a variable is one regular grid as GDAL expects it, with no coordinate that says what it holds."""
    position = Position.of(variable)
    if position is None or variable.dims != position.dims or not position.is_regular:
        return False
    if is_kilometres(position.x.attrs.get("units")):  # GDAL takes them for the metres of the CRS.
        return False
    if is_in_rare_degrees(position.x) or is_in_rare_degrees(position.y):  # GDAL does not know those.
        return False
    single = (coordinate for coordinate in variable.coords.values() if coordinate.ndim == 0)
    return "units" in position.x.attrs and not any(read_coordinate(coordinate, name) for coordinate in single)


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
    source = read_raster(name, settings)
    tags = _tags(name)
    if _is_in_kilometres(tags):
        raise InputError(f"{path} has its coordinates in kilometres, which needs xarray. {INSTALL}")
    further = sorted(dim for dim in _further_dimensions(tags) if read_label(dim).lists != "return_period")
    are_told_apart = len({series.metadata for series in source.series}) == len(source.series)
    if further and not are_told_apart and not settings.placed:
        raise InputError(f"{path} has the dimension '{further[0]}', which needs xarray. {INSTALL}")
    return source


def read_netcdf(name: str, settings: HazardSettings) -> Source:
    """Read a file, or one variable as ``FILE::VARIABLE``."""
    path, variable = split_part(name)
    check_whole(path)
    check_layout(path)
    if not (find_spec("xarray") and find_spec("netCDF4")):
        return _read_without_xarray(name, settings)
    dataset, origin = open_netcdf(path)
    with origin.reading():
        if not variable and all(_is_plain(array, name) for array in with_coordinates(dataset).data_vars.values()):
            return read_raster(name, settings)
        return read_dataset(dataset, name, settings, origin=origin, variable=variable)

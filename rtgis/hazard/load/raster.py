"""The bands of a raster: GeoTIFF, ESRI ASCII, plain NetCDF and whatever else GDAL reads."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning

from rtgis.core.units import find_unit
from rtgis.errors import InputError
from rtgis.geo.crs import WGS84, parse_crs
from rtgis.geo.grid import Grid
from rtgis.hazard.curveset import DEMO_NOTICE
from rtgis.hazard.fields.raster import Band, open_raster, within_180
from rtgis.hazard.layout import FileLayout
from rtgis.hazard.load.crs import ANY_PLANE, NEEDS_CRS, checked_crs
from rtgis.hazard.load.cube.netcdf import check_whole
from rtgis.hazard.load.opened import Located, OpenFile, position_of


def first_band(raster: Any, path: Path, crs: CRS) -> Band:
    """Return the first band of an open raster, on a north-up grid."""
    a, b, c, d, e, f = tuple(raster.transform)[:6]
    if b or d or raster.transform.is_identity:
        raise InputError(f"{path} is rotated or has no position. Georeference it north-up, for example with gdalwarp.")
    west = min(c, c + a * raster.width)
    north = max(f, f + e * raster.height)
    grid, shift = within_180(Grid(crs, west, north, abs(a), abs(e), raster.width, raster.height), path)
    block_height, block_width = raster.block_shapes[0]
    return Band(
        str(path.absolute()), raster.name, 1, grid, e > 0, a < 0, shift, block_width >= raster.width > 4 * block_height
    )


def _crs(raster: Any, given: str | None) -> CRS | None:
    if given:
        return parse_crs(given)
    if raster.crs:
        return parse_crs(raster.crs.to_string())
    return WGS84 if any(value.startswith("degrees_east") for value in raster.tags().values()) else None


class NamedBand(NamedTuple):
    """A *band* of an open *raster*, with its *description*, and the *name* that it goes by."""

    raster: Any
    band: Band
    description: str
    name: str


def named_bands(name: str, path: Path, crs: str | None, needs: dict[str, str]) -> Iterator[NamedBand]:
    """Yield the bands of a raster, or of all its variables, while it is open. A missing CRS goes into *needs*."""
    with open_raster(name) as raster:
        if not raster.count:
            for variable in raster.subdatasets:
                yield from named_bands(variable, path, crs, needs)
            return
        found = _crs(raster, crs)
        needs |= {} if found else NEEDS_CRS
        first = first_band(raster, path, found or ANY_PLANE)
        for index in raster.indexes:
            label = raster.descriptions[index - 1] or raster.tags(index).get("NETCDF_VARNAME", "")
            is_unique = label and (raster.count == 1 or raster.descriptions[index - 1])
            yield NamedBand(raster, replace(first, index=index), label, label if is_unique else f"band {index}")


def _stated_unit(raster: Any, index: int) -> str | None:
    of_band = raster.tags(index)
    of_file = {} if len(set(raster.units)) > 1 else raster.tags()
    texts = (raster.units[index - 1], *(tags.get(key) for tags in (of_band, of_file) for key in ("unit", "units")))
    unit = find_unit(next(filter(None, texts), ""))
    return unit.name if unit else None


def open_bands(name: str, file: FileLayout) -> OpenFile:
    """Open a raster. Its values are read later, by windows."""
    path = Path(name)
    check_whole(path)
    needs: dict[str, str] = {}
    names = []
    bands = []
    # `first_band` refuses a file without a position.
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
        for raster, band, _, band_name in named_bands(str(path.absolute()), path, file.crs, needs):
            names.append(band_name)
            bands.append(Located(band, band.sample, _stated_unit(raster, band.index)))
        with open_raster(name) as raster:
            tags = raster.tags()
            notes = checked_crs(path, CRS.from_wkt(raster.crs.to_wkt()) if raster.crs else None, file)
    return OpenFile(
        str(path),
        lambda address: bands[position_of(address.column, names, name, "band")],
        roles=dict.fromkeys(names, "not used"),
        needs=needs,
        notes=notes,
        demo=tags.get("notice") == DEMO_NOTICE,
        credit=tags.get("credit"),
    )

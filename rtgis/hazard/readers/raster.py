"""Hazard in rasters: GeoTIFF, ESRI ASCII, NetCDF and whatever else GDAL reads."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning

from rtgis.errors import InputError, suggest
from rtgis.geo.crs import WGS84, check_reach, parse_crs
from rtgis.geo.grid import Grid, Window
from rtgis.hazard.fields.raster import Band, open_raster
from rtgis.hazard.headers import Meaning, parse_header, parse_period, parse_statistic
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source
from rtgis.tables import fold
from rtgis.units import find_unit, parse_imt

DEMO_NOTICE = "demonstration data, not for design"


def _crs(raster: Any, path: Path, settings: HazardSettings) -> CRS:
    if settings.input_crs:
        return parse_crs(settings.input_crs)
    if raster.crs:
        return parse_crs(raster.crs.to_string())
    if any(value.startswith("degrees_east") for value in raster.tags().values()):
        return WGS84
    raise InputError(f"{path} does not say its coordinate system. Pass --input-crs, such as EPSG:4326.")


def _band(raster: Any, path: Path, settings: HazardSettings) -> Band:
    a, b, c, d, e, f = tuple(raster.transform)[:6]
    if b or d or raster.transform.is_identity:
        raise InputError(f"{path} is rotated or has no position. Georeference it north-up, for example with gdalwarp.")
    west, north = min(c, c + a * raster.width), max(f, f + e * raster.height)
    grid = Grid(_crs(raster, path, settings), west, north, abs(a), abs(e), raster.width, raster.height)
    shift = 0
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
    block_height, block_width = raster.block_shapes[0]
    return Band(
        str(path.absolute()), raster.name, 1, grid, e > 0, a < 0, shift, block_width >= raster.width > 4 * block_height
    )


def _meaning(raster: Any, index: int, label: str) -> Meaning:
    tags = {
        fold(key.removeprefix("NETCDF_DIM_").rpartition("#")[2]): value
        for key, value in raster.tags().items()
        if "#" not in key or "GLOBAL" in key
    }
    tags |= {fold(key.removeprefix("NETCDF_DIM_")): value for key, value in raster.tags(index).items()}

    def tag(*keys: str) -> str:
        return next((tags[key] for key in keys if tags.get(key)), "")

    unit = find_unit(raster.units[index - 1] or "") or find_unit(tag("levelunit", "unit", "units"))
    period = parse_period(tag("returnperiod", "rp", "wiederkehrperiode", "periododeretorno"))
    named = parse_header(label)
    if period:
        named = replace(named, bare=None, probability=None)
    return Meaning(
        period=period,
        years=parse_period(tag("investigationtime", "years")),
        unit=unit.name if unit else None,
        imt=parse_imt(tag("imt")) or None,
        statistic=parse_statistic(tag("statistic")) or None,
    ).over(named)


def _series(name: str, path: Path, settings: HazardSettings) -> Iterator[Series]:
    with open_raster(name) as raster:
        if not raster.count:
            for variable in raster.subdatasets:
                yield from _series(variable, path, settings)
            return
        first = _band(raster, path, settings)
        for index in raster.indexes:
            label = raster.descriptions[index - 1] or raster.tags(index).get("NETCDF_VARNAME", "")
            meaning = _meaning(raster, index, "" if label.casefold().startswith("band") else label)
            band = replace(first, index=index)
            unique = label and (raster.count == 1 or raster.descriptions[index - 1])
            yield Series(label if unique else f"band {index}", meaning, band, band.sample)


def read_raster(path: Path, settings: HazardSettings) -> Source:
    """List the bands of a raster. Their values are read later, by windows."""
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):  # `_band` refuses such a file.
        series = list(_series(str(path.absolute()), path, settings))
        with open_raster(str(path)) as raster:
            tags = raster.tags()

    def find(name: str) -> Series:
        for number, one in enumerate(series, 1):
            if fold(name) == fold(one.label) or fold(name) in (str(number), f"band{number}"):
                return one
        raise InputError(f"{path} has no band '{name}'. {suggest(name, [one.label for one in series])}")

    return Source(str(path), series, find, demo=tags.get("notice") == DEMO_NOTICE, credit=tags.get("credit"))

"""The bands of a raster: GeoTIFF, ESRI ASCII, plain NetCDF and whatever else GDAL reads."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pyproj import CRS

from rtgis.errors import InputError
from rtgis.geo.crs import check_reach
from rtgis.geo.grid import Grid, Window
from rtgis.hazard.fields.raster import Band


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


def first_band(raster: Any, path: Path, crs: CRS) -> Band:
    """Return the first band of an open raster, on a north-up grid."""
    a, b, c, d, e, f = tuple(raster.transform)[:6]
    if b or d or raster.transform.is_identity:
        raise InputError(f"{path} is rotated or has no position. Georeference it north-up, for example with gdalwarp.")
    west, north = min(c, c + a * raster.width), max(f, f + e * raster.height)
    grid, shift = within_180(Grid(crs, west, north, abs(a), abs(e), raster.width, raster.height), path)
    block_height, block_width = raster.block_shapes[0]
    return Band(
        str(path.absolute()), raster.name, 1, grid, e > 0, a < 0, shift, block_width >= raster.width > 4 * block_height
    )

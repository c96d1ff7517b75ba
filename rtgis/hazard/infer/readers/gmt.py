"""GMT's native binary grids, which GDAL does not read. Its NetCDF grids are ordinary rasters."""

import struct
from pathlib import Path

import numpy as np

from rtgis.errors import InputError
from rtgis.files.reading import read_bytes
from rtgis.geo.crs import WGS84, check_reach, parse_crs
from rtgis.geo.places import Points
from rtgis.hazard.infer.labels.metadata import read_descriptions, read_value
from rtgis.hazard.infer.source import NEEDS_CRS, Source
from rtgis.hazard.load.gmt import (
    _HEADER,
    _SIZE,
    MAX_NODES,
    _byte_order,
    _values,
    unit_of,
)
from rtgis.hazard.metadata import Meaning
from rtgis.hazard.series import Series
from rtgis.hazard.settings import HazardSettings


def read_native_grid(name: str, settings: HazardSettings) -> Source:
    """Read a grid as the points of a lattice."""
    order, data = _byte_order(Path(name)) or "<", read_bytes(Path(name), _SIZE + 8 * MAX_NODES)
    width, height, registration, west, _, _, north, *rest = struct.unpack(order + _HEADER, data[:_SIZE])
    if width * height > MAX_NODES:
        raise InputError(f"{name} is a GMT grid of more than {MAX_NODES:,} nodes. Convert it with `gmt grdconvert`.")
    values = _values(name, data[_SIZE:], order, width * height, tuple(rest[:6]))
    x_unit, _, _, title, _, remark = (text.partition(b"\0")[0].decode("latin-1").strip() for text in rest[6:12])
    rows, cols = np.divmod(np.flatnonzero(np.isfinite(values)), width)
    x, y = west + (cols + registration / 2) * rest[2], north - (rows + registration / 2) * rest[3]
    points = Points(x.round(10), y.round(10), parse_crs(settings.input_crs) if settings.input_crs else WGS84)
    is_placed = settings.input_crs or "degree" in x_unit or "longitude" in x_unit
    if is_placed:
        check_reach(name, points.x, points.y, points.crs)
    meaning = read_value("unit", unit) if (unit := unit_of(Path(name))) else Meaning()
    series = [Series("z", meaning, points, values[np.isfinite(values)].copy)]
    statements = read_descriptions({"title": title, "remark": remark})
    return Source(name, series, lambda _: series, statements, needs={} if is_placed else NEEDS_CRS)

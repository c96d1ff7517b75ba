"""GMT's native binary grids, which GDAL does not read. Its NetCDF grids are ordinary rasters."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import find_unit
from rtgis.errors import InputError
from rtgis.files.reading import read_bytes
from rtgis.geo.crs import WGS84, check_reach, parse_crs
from rtgis.geo.places import Points
from rtgis.hazard.layout import FileLayout
from rtgis.hazard.load.crs import NEEDS_CRS
from rtgis.hazard.load.opened import Located, OpenFile, position_of
from rtgis.hazard.series import Address

# Columns, rows and registration; the ranges of x, y and z, the steps, a scale and an offset; and six texts.
_HEADER = "3i10d80s80s80s80s320s160s"
_SIZE = struct.calcsize("<" + _HEADER)
_TYPES = {1: ("i1",), 2: ("i2",), 4: ("f4", "i4"), 8: ("f8",)}
MAX_NODES = 20_000_000


def _byte_order(path: Path) -> str | None:
    """Return the byte order in which the header describes a grid of the file's size."""
    with path.open("rb") as file:
        start = file.read(12)
    body = path.stat().st_size - _SIZE
    if body <= 0:
        return None
    for order in "<>":
        width, height, registration = struct.unpack(f"{order}3i", start)
        if min(width, height) > 0 and registration in (0, 1) and body / (width * height) in _TYPES:
            return order
    return None


def is_native_grid(path: Path, start: str) -> bool:
    """Whether a file is one of GMT's native grids."""
    return _byte_order(path) is not None


def check_layout(path: Path) -> None:
    """Refuse a grid in the NetCDF layout of GMT 3, which keeps all nodes in one dimension."""
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(b"CDF") and b"xysize" in start and b"x_range" in start:
        raise InputError(f'{path} is a grid in GMT\'s old NetCDF layout. Convert it: gmt grdconvert "{path}" -Gnew.nc')


def _values(name: str, body: bytes, order: str, count: int, header: tuple[float, ...]) -> Floats:
    """Return the nodes. The file does not say their type, so it is the one that gives the range in the header.

    GMT 6 stores the range of the packed numbers there. That of the scaled ones is accepted too.
    """
    low, high, _, _, scale, offset = header
    for kind in _TYPES[len(body) // count]:
        raw = np.frombuffer(body, order + kind)
        with np.errstate(invalid="ignore"):
            packed = raw.astype(float)
        if raw.dtype.kind == "i":
            packed[raw == np.iinfo(raw.dtype).min] = np.nan
        if not np.isfinite(packed).any():
            continue
        values: Floats = packed * (scale or 1) + offset
        if np.isclose([np.nanmax(packed), np.nanmax(values)], high, rtol=1e-3, atol=abs(high - low) / 100).any():
            return values
    raise InputError(f"{name} is a GMT grid whose values contradict its header. Convert it with `gmt grdconvert`.")


def unit_of(path: Path) -> str:
    """Return the unit that a native grid's header states for its values, if it states one."""
    with path.open("rb") as file:
        text = struct.unpack((_byte_order(path) or "<") + _HEADER, file.read(_SIZE))[-4]
    unit: str = text.partition(b"\0")[0].decode("latin-1").strip()
    return "" if unit in ("z", "user_z_unit") else unit


@dataclass(frozen=True)
class NativeGrid:
    """The nodes that have *values*. Unless it *is_placed*, their coordinate system is not known."""

    points: Points
    values: Floats
    is_placed: bool
    descriptions: dict[str, str]


def read_nodes(name: str, crs: str | None) -> NativeGrid:
    """Read a grid as the points of a lattice."""
    order = _byte_order(Path(name)) or "<"
    data = read_bytes(Path(name), _SIZE + 8 * MAX_NODES)
    width, height, registration, west, _, _, north, *rest = struct.unpack(order + _HEADER, data[:_SIZE])
    if width * height > MAX_NODES:
        raise InputError(f"{name} is a GMT grid of more than {MAX_NODES:,} nodes. Convert it with `gmt grdconvert`.")
    values = _values(name, data[_SIZE:], order, width * height, tuple(rest[:6]))
    x_unit, _, _, title, _, remark = (text.partition(b"\0")[0].decode("latin-1").strip() for text in rest[6:12])
    rows, cols = np.divmod(np.flatnonzero(np.isfinite(values)), width)
    x, y = west + (cols + registration / 2) * rest[2], north - (rows + registration / 2) * rest[3]
    points = Points(x.round(10), y.round(10), parse_crs(crs) if crs else WGS84)
    is_placed = crs or "degree" in x_unit or "longitude" in x_unit
    if is_placed:
        check_reach(name, points.x, points.y, points.crs)
    return NativeGrid(points, values[np.isfinite(values)], bool(is_placed), {"title": title, "remark": remark})


def open_native_grid(name: str, file: FileLayout) -> OpenFile:
    """Open a grid, whose one column is z."""
    if not is_native_grid(Path(name), ""):
        raise InputError(f"{name} is truncated, or no native grid of GMT.")
    grid = read_nodes(name, file.crs)
    unit = find_unit(unit_of(Path(name)))

    def locate(address: Address) -> Located:
        position_of(address.column, ["z"], name, "column")
        return Located(grid.points, grid.values.copy, unit.name if unit else None)

    return OpenFile(name, locate, needs={} if grid.is_placed else NEEDS_CRS)

"""GMT's native binary grids, which GDAL does not read. Its NetCDF grids are ordinary rasters."""

import struct
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError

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
    for order in "<>" if body > 0 else "":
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

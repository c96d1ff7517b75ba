"""Where a variable's values lie: on a regular grid, which is read by windows, or at points."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from rtgis.core.numerics import Array, Floats
from rtgis.errors import InputError
from rtgis.files.tables import fold
from rtgis.geo.crs import WGS84, check_reach, metres_per_unit, parse_crs
from rtgis.geo.grid import Grid, Window
from rtgis.geo.places import Points
from rtgis.hazard.fields.raster import Band, within_180
from rtgis.hazard.load.cube.access import NetcdfHandle

if TYPE_CHECKING:
    from xarray import DataArray, Variable

MAX_POINTS = 20_000_000
_RARE_EAST, _RARE_NORTH = {"degreeeast", "degreese", "degreee"}, {"degreenorth", "degreesn", "degreen"}
_DEGREES = {
    "x": {"lon", "long", "longitude", "degreeseast", *_RARE_EAST},
    "y": {"lat", "latitude", "degreesnorth", *_RARE_NORTH},
}
_PLANE = {"x": {"x", "easting", "projectionxcoordinate"}, "y": {"y", "northing", "projectionycoordinate"}}
_KILOMETRES = {"km", "kilometer", "kilometers", "kilometre", "kilometres"}
_SITE_NAMES = ("name", "site_name", "site", "station")
_UNEVEN = 0.02  # Centres that stray further than this share of a cell from a regular grid are points.


def as_written(values: Array) -> Floats:
    """Return numbers as their author wrote them: 0.1 in single precision is 0.1, not 0.100000001."""
    return np.asarray(values.astype(str) if values.dtype == np.float32 else values, float)


def _words(coordinate: "DataArray") -> set[str]:
    said = (coordinate.attrs.get(key, "") for key in ("standard_name", "units", "axis"))
    return {fold(str(word)) for word in (coordinate.name, *said)}


def axis_of(coordinate: "DataArray") -> str | None:
    """Return whether a variable holds "x" or "y"."""
    words = _words(coordinate)
    for names in (_DEGREES, _PLANE):
        for axis in "xy":
            if words & names[axis] and coordinate.dtype.kind in "fiu":
                return axis
    return None


def _in_degrees(coordinate: "DataArray") -> bool:
    return bool(_words(coordinate) & (_DEGREES["x"] | _DEGREES["y"]))


def is_in_rare_degrees(coordinate: "DataArray") -> bool:
    """Whether only one of CF's rarer spellings, such as degree_E, shows that a coordinate is in degrees."""
    telling = _words(coordinate) & (_DEGREES["x"] | _DEGREES["y"])
    return bool(telling) and telling <= _RARE_EAST | _RARE_NORTH


@dataclass(frozen=True)
class Position:
    """The coordinates that say where the values of a variable lie."""

    x: "DataArray"
    y: "DataArray"

    @classmethod
    def of(cls, variable: "DataArray") -> "Position | None":
        """Return the position of a variable, if it has one. Dimensions come before other coordinates."""
        coordinates = sorted(
            variable.coords.values(),
            key=lambda coordinate: (coordinate.name not in variable.dims, not _in_degrees(coordinate)),
        )
        for x in (coordinate for coordinate in coordinates if axis_of(coordinate) == "x"):
            for y in (coordinate for coordinate in coordinates if axis_of(coordinate) == "y"):
                if _in_degrees(x) == _in_degrees(y):
                    return cls(x, y)
        return None

    @property
    def dims(self) -> tuple[Any, ...]:
        """The dimensions along which the place changes."""
        return tuple(dict.fromkeys((*self.y.dims, *self.x.dims)))

    @property
    def is_regular(self) -> bool:
        """Whether x and y each step evenly along a dimension of their own."""
        return len(self.dims) == 2 and all(_step(as_written(axis.to_numpy())) for axis in (self.x, self.y))


def _mapping(variable: "DataArray") -> dict[str, Any]:
    """Return the attributes of the variable's grid mapping."""
    named = variable.attrs.get("grid_mapping") or variable.encoding.get("grid_mapping") or ""
    names = (str(named).partition(":")[0], "spatial_ref", "crs")
    return next((dict(variable.coords[name].attrs) for name in names if name in variable.coords), {})


def stated_crs(variable: "DataArray", position: Position, attributes: dict[str, Any], name: str) -> CRS | None:
    """Return the coordinate system that a variable states, by its own or its dataset's *attributes*."""
    mapping = _mapping(variable)
    text = mapping.get("crs_wkt") or mapping.get("spatial_ref") or variable.attrs.get("crs") or attributes.get("crs")
    crs = None
    if text:
        crs = parse_crs(text)
    elif "grid_mapping_name" in mapping:
        try:
            crs = parse_crs(CRS.from_cf(mapping).to_wkt())
        except (CRSError, KeyError) as error:
            raise InputError(
                f"{name} has a grid mapping that is not understood ({error}). Pass --input-crs."
            ) from error
    if _in_degrees(position.x) and not (crs and crs.is_geographic):
        return WGS84
    return crs and parse_crs(crs.to_string())


def is_kilometres(units: object) -> bool:
    """Whether the *units* of a coordinate are kilometres."""
    return fold(str(units)) in _KILOMETRES


def _numbers(coordinate: "DataArray", crs: CRS) -> Floats:
    """Return a coordinate's values in the units of *crs*."""
    values = as_written(coordinate.to_numpy())
    if crs.is_projected and is_kilometres(coordinate.attrs.get("units")):
        return values * 1000 / metres_per_unit(crs)
    return values


def _step(centres: Floats) -> float | None:
    """Return the even step between *centres*, if there is one."""
    if centres.ndim != 1 or len(centres) < 2:
        return None
    step = float(f"{(centres[-1] - centres[0]) / (len(centres) - 1):.12g}")
    strays = np.abs(centres - centres[0] - step * np.arange(len(centres)))
    return step if step and np.all(strays <= _UNEVEN * abs(step)) else None


def values_of(variable: "Variable") -> Floats:
    """Load a part of a variable, with NaN for what is no value."""
    values = np.array(variable.to_numpy(), float)
    values[np.abs(values) > 1e30] = np.nan  # The usual fill values, which files often do not declare.
    said, packing = variable.attrs, variable.encoding
    limits = said.get("valid_range", (said.get("valid_min", -np.inf), said.get("valid_max", np.inf)))
    scale, offset = packing.get("scale_factor", 1), packing.get("add_offset", 0)
    try:
        low, high = sorted(np.asarray(limits, float) * scale + offset)
    except (TypeError, ValueError):
        raise InputError(
            f"The hazard's valid_range, or its valid_min and valid_max, are no two numbers: {limits}. Correct them."
        ) from None
    slack = abs(scale) / 2 if "scale_factor" in packing else 0
    values[(values < low - slack) | (values > high + slack)] = np.nan
    return values


@dataclass(frozen=True)
class CubePlane(Band):
    """One of a variable's *planes* of (y, x), which are loaded by windows."""

    planes: "tuple[Variable, ...]" = field(compare=False, repr=False)
    origin: NetcdfHandle = field(compare=False, repr=False)

    def _part(self, index: int, rows: Any, cols: Any) -> Floats:
        try:
            return values_of(self.planes[index][rows, cols])
        except (OSError, RuntimeError) as error:
            raise InputError(f"{self.file} cannot be read ({error}). Copy or export it again.") from error

    def stored(self, indexes: list[int], window: Window) -> Floats:
        rows, cols = (slice(*ends) for ends in window.ranges)
        with self.origin.reading():
            return np.stack([self._part(index, rows, cols) for index in indexes])

    def thinned(self, height: int, width: int) -> Floats:
        rows = ((np.arange(height) + 0.5) * self.grid.height / height).astype(int)
        cols = ((np.arange(width) + 0.5) * self.grid.width / width).astype(int)
        # Scattered columns are slow to read from a file, and whole rows are not.
        with self.origin.reading():
            return self._part(self.index, rows, slice(None))[:, cols]


def first_plane(
    position: Position, crs: CRS, planes: "tuple[Variable, ...]", origin: NetcdfHandle, name: str
) -> CubePlane | None:
    """Return the first of *planes* on its grid, or None unless the position is a regular grid."""
    if len(position.dims) != 2:
        return None
    x, y = _numbers(position.x, crs), _numbers(position.y, crs)
    if crs.is_geographic and x.ndim == 1 and np.ptp(x) <= 360:
        x = np.unwrap(x, period=360)
    dx, dy = _step(x), _step(y)
    if dx is None or dy is None:
        return None
    west = round(float(x.min()) - abs(dx) / 2, 10)
    north = round(float(y.max()) + abs(dy) / 2, 10)
    grid, shift = within_180(Grid(crs, west, north, abs(dx), abs(dy), len(x), len(y)), name)
    return CubePlane(origin.path, name, 0, grid, dy > 0, dx < 0, shift, False, planes, origin)


def points_of(variable: "DataArray", position: Position, crs: CRS, name: str) -> Points:
    """Return the places of a variable that has no regular grid, in the order of its values."""
    sizes = {dim: variable.sizes[dim] for dim in position.dims}
    if np.prod([*sizes.values()]) > MAX_POINTS:
        raise InputError(f"{name} has more than {MAX_POINTS:,} places and no regular grid. Resample it to one.")
    x, y = (
        coordinate.variable.to_base_variable().copy(data=_numbers(coordinate, crs)).set_dims(sizes).to_numpy().ravel()
        for coordinate in (position.x, position.y)
    )
    if not np.isfinite(x + y).all():
        raise InputError(f"{name} has places without coordinates. Drop them.")
    if crs.is_geographic and (np.abs(y).max() > 90 or np.abs(x).max() > 360):
        raise InputError(
            f"{name} reaches beyond 90° of latitude: its axes are swapped, or it is projected. "
            "Correct its position, or pass the right --input-crs."
        )
    check_reach(name, x, y, crs)
    labels = (variable.coords[key] for key in _SITE_NAMES if key in variable.coords)
    named = next(
        (
            coordinate
            for coordinate in labels
            if coordinate.dims == position.dims and coordinate.dtype.kind not in "fiu"
        ),
        None,
    )
    return Points(x, y, crs, None if named is None else tuple(texts_of(named.to_numpy().ravel())))


def check_units(position: Position, crs: CRS, name: str) -> None:
    """Refuse a projection for coordinates that are in degrees."""
    if crs.is_projected and _in_degrees(position.x) and float(abs(position.x).max()) <= 360:
        raise InputError(f"{name} holds degrees, but --input-crs names a projection. Drop it.")


def texts_of(values: Array) -> list[str]:
    """Return the values of a coordinate as text. NetCDF 3 stores text as bytes."""
    if values.dtype.kind == "f":
        return [f"{number:.12g}" for number in as_written(values)]
    return [(value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip() for value in values]

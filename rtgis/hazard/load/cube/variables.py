"""The planes of a Dataset's variables, by their coordinates."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from pyproj import CRS

from rtgis.core.numerics import Floats
from rtgis.core.units import find_unit
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import have_value
from rtgis.geo.crs import parse_crs
from rtgis.hazard.curveset import DEMO_NOTICE
from rtgis.hazard.layout import FileLayout
from rtgis.hazard.load.crs import ANY_PLANE, NEEDS_CRS, checked_crs
from rtgis.hazard.load.cube import places
from rtgis.hazard.load.cube.access import NetcdfHandle
from rtgis.hazard.load.cube.places import Position, texts_of
from rtgis.hazard.load.opened import Located, OpenFile, layout_names, position_of
from rtgis.hazard.series import Address
from rtgis.text import Note

if TYPE_CHECKING:
    from xarray import DataArray, Dataset, Variable


def with_coordinates(dataset: "Dataset") -> "Dataset":
    """Return *dataset* with only the variables that vary from place to place as data, and the rest as coordinates."""
    dataset = dataset.set_coords([key for key, variable in dataset.data_vars.items() if places.axis_of(variable)])
    others = [key for key, variable in dataset.data_vars.items() if not is_placed(variable)]
    return dataset.set_coords(others)


def is_placed(variable: "DataArray") -> bool:
    """Whether a variable has numbers that vary from place to place."""
    return variable.dtype.kind in "fiu" and variable.ndim > 0 and Position.of(variable) is not None


def narrowed(dataset: "Dataset", where: dict[str, str], name: str) -> "Dataset":
    """Return the part of *dataset* that --where keeps."""
    for key, wanted in where.items():
        known = [str(dim) for dim in dict.fromkeys([*dataset.dims, *dataset.coords]) if dataset[dim].ndim == 1]
        if key not in known:
            raise InputError(f"{name} has no dimension '{key}'. {suggest(key, known)}")
        texts = texts_of(dataset[key].to_numpy())
        kept = np.flatnonzero(have_value(texts, wanted)).tolist()
        if not kept:
            raise InputError(f"{name} has no {key} of {wanted}, only {shortlist(texts)}. Correct --where.")
        dataset = dataset.isel({dataset[key].dims[0]: kept})
    return dataset


def _flat(plane: "Variable", origin: NetcdfHandle) -> Floats:
    with origin.reading():
        return places.values_of(plane).ravel()


def _position(variable: "DataArray") -> Position:
    position = Position.of(variable)
    assert position, "`with_coordinates` keeps only variables that have one."
    return position


def further_dimensions(variable: "DataArray") -> list[Any]:
    """Return the dimensions of a variable along which its place stays the same."""
    return [dim for dim in variable.dims if dim not in _position(variable).dims]


def variable_crs(
    variable: "DataArray", dataset: "Dataset", name: str, given: str | None
) -> tuple[CRS | None, CRS | None]:
    """Return the CRS of a variable, which is the *given* one if there is any, and the one that the file states."""
    position = _position(variable)
    if not given:
        stated = places.stated_crs(variable, position, dataset.attrs, name)
        return stated, stated
    crs = parse_crs(given)
    places.check_units(position, crs, name)
    try:
        return crs, places.stated_crs(variable, position, dataset.attrs, name)
    except InputError:  # A given CRS is the way out of a grid mapping that is not understood.
        return crs, None


def planes_of(variable: "DataArray", crs: CRS, origin: NetcdfHandle, name: str) -> list[tuple[Address, Located]]:
    """Return each plane of a variable with its address. The last of its `further_dimensions` changes fastest."""
    position = _position(variable)
    dims = further_dimensions(variable)
    ordered = variable.variable.transpose(*dims, *position.dims)
    indexes = list(np.ndindex(ordered.shape[: len(dims)]))
    planes = tuple(ordered[index] for index in indexes)
    first = places.first_plane(position, crs, planes, origin, f"{name}: '{variable.name}'")
    points = first or places.points_of(variable, position, crs, name)
    labels = [layout_names(texts_of(variable[dim].to_numpy())) for dim in dims]
    found = []
    for number, index in enumerate(indexes):
        chosen = zip(dims, labels, index, strict=True)
        coordinates = tuple((str(dim), names[i]) for dim, names, i in chosen if len(names) > 1)
        plane = first and replace(first, index=number)
        load = plane.sample if plane else partial(_flat, planes[number], origin)
        found.append((Address(str(variable.name), coordinates=coordinates), Located(plane or points, load)))
    return found


def _stated_unit(variable: "DataArray") -> str | None:
    """Return the unit of motions that a variable, or a dimension such as its levels, plainly has."""
    for array in (variable, *(variable[dim] for dim in further_dimensions(variable))):
        unit = find_unit(str(array.attrs.get("units", array.attrs.get("unit", ""))))
        if unit and (array is variable or unit.si == "m/s2"):
            return unit.name
    return None


def open_dataset(dataset: "Dataset", name: str, file: FileLayout, origin: NetcdfHandle) -> OpenFile:
    """Return the variables of *dataset* as an open file. Those on a regular grid are loaded later, by windows."""
    dataset = with_coordinates(narrowed(dataset, file.where or {}, name))
    variables = list(dataset.data_vars.values())
    names = [str(variable.name) for variable in variables]
    needs: dict[str, str] = {}
    notes: list[Note] = []
    planes: dict[tuple[str, frozenset[tuple[str, str]]], Located] = {}
    attributes = dict(dataset.attrs)
    addresses = (point.column or curves.column for curves in file.curves for point in curves.points or ())
    for column in dict.fromkeys(filter(None, addresses)):
        variable = variables[position_of(column, names, name, "variable")]
        attributes |= variable.attrs
        crs, stated = variable_crs(variable, dataset, name, file.crs)
        notes += checked_crs(name, stated, file)
        needs |= {} if crs else NEEDS_CRS
        unit = _stated_unit(variable)
        for address, located in planes_of(variable, crs or ANY_PLANE, origin, name):
            planes[column, frozenset(address.coordinates)] = located._replace(unit=unit)

    def locate(address: Address) -> Located:
        if located := planes.get((address.column, frozenset(address.coordinates))):
            return located
        variable = variables[position_of(address.column, names, name, "variable")]
        dims = further_dimensions(variable)
        held = "; ".join(f"{dim} = {shortlist(texts_of(variable[dim].to_numpy()))}" for dim in dims) or "no dimension"
        raise InputError(f"{name} has no '{address.column}' at {dict(address.coordinates)}. It has {held}.")

    is_demo = attributes.get("notice") == DEMO_NOTICE
    roles = dict.fromkeys(names, "not used") | {column: "hazard" for column, _ in planes}
    return OpenFile(name, locate, roles=roles, needs=needs, notes=notes, demo=is_demo, credit=attributes.get("credit"))

"""From the variables of a Dataset to series: one for each return period or level, measure and statistic."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import fold, spelling
from rtgis.hazard.curveset import DEMO_NOTICE
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.metadata import read_descriptions, read_value
from rtgis.hazard.infer.readers.cube.meanings import read_coordinate, read_variable
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.crs import ANY_PLANE, NEEDS_CRS, crs_overruled
from rtgis.hazard.load.cube import places
from rtgis.hazard.load.cube.access import IN_MEMORY, NetcdfHandle
from rtgis.hazard.load.cube.places import texts_of
from rtgis.hazard.load.cube.variables import (
    further_dimensions,
    is_placed,
    narrowed,
    planes_of,
    variable_crs,
    with_coordinates,
)
from rtgis.hazard.metadata import FileHint, SeriesMetadata
from rtgis.hazard.series import Series
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.variant import SOIL
from rtgis.text import Note

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

MAX_SERIES = 20_000


def _with_band_names(variable: "DataArray") -> "DataArray":
    """rioxarray keeps the names of a raster's bands in an attribute."""
    names = variable.attrs.get("long_name")
    if isinstance(names, tuple | list) and len(names) == variable.sizes.get("band"):
        return variable.assign_coords(band_name=("band", [str(name) for name in names]))
    return variable


@dataclass
class _Reader:
    """The reading of one *dataset*."""

    dataset: "Dataset"
    name: str
    origin: NetcdfHandle
    settings: HazardSettings
    chosen: bool
    needs: dict[str, str] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    def _along(self, variable: "DataArray", dims: list[Any]) -> list[SeriesMetadata]:
        """Return what the coordinates say at each combination of *dims*, with the last changing fastest."""
        sizes = {dim: variable.sizes[dim] for dim in dims}
        count = int(np.prod([*sizes.values()]))
        if not 0 < count <= MAX_SERIES:
            raise InputError(f"{self.name} has {count:,} values for each place. Select from 1 to {MAX_SERIES:,}.")
        meanings = [SeriesMetadata()] * count
        open_dims = [dim for dim in dims if sizes[dim] > 1]
        for key, coordinate in variable.coords.items():
            said = read_coordinate(coordinate, self.name) if set(coordinate.dims) <= set(dims) else None
            if said is None:
                continue
            numbers = np.arange(coordinate.size).reshape(coordinate.shape)
            spread = coordinate.variable.to_base_variable().copy(data=numbers).set_dims(sizes).to_numpy().ravel()
            meanings = [
                said[number].joined(metadata, f"{self.name}: '{key}'", "another coordinate")
                for number, metadata in zip(spread, meanings, strict=True)
            ]
            open_dims = [dim for dim in open_dims if dim not in coordinate.dims]
            self.roles[str(key)] = "coordinate"
        if len(open_dims) > 1 or (open_dims and any(metadata.on_axis for metadata in meanings)):
            values = texts_of(variable[open_dims[0]].to_numpy())
            raise InputError(
                f"{self.name} has the dimension '{open_dims[0]}' ({shortlist(values, 4)}), which is not understood. "
                f"Choose one of its values, as in --where {open_dims[0]}={values[0]}, or give it a name and values "
                "of return_period, level, imt or statistic."
            )
        return meanings

    def series(self, variable: "DataArray") -> list[Series]:
        """Return the series of one variable."""
        column = str(variable.name)
        along = self._along(variable, further_dimensions(variable))
        crs, stated = variable_crs(variable, self.dataset, self.name, self.settings.input_crs)
        self.notes += crs_overruled(self.name, stated, self.settings.input_crs)
        if crs is None:
            self.needs |= NEEDS_CRS
        title = f"{self.name}: '{column}'"
        alone = len(self.dataset.data_vars) == 1
        meanings = read_variable(variable, along, self.dataset.attrs, title, alone=alone, chosen=self.chosen)
        planes = planes_of(variable, crs or ANY_PLANE, self.origin, self.name)
        self.roles[column] = "not used"
        found = []
        for number, (metadata, place, (address, located)) in enumerate(zip(meanings, along, planes, strict=True), 1):
            is_band = len(planes) > 1 and not place.on_axis
            is_stacked = len(planes) > 1 and not is_band
            label = f"band {number}" if is_band else column
            found.append(Series(label, metadata, located.where, located.load, address, in_long_table=is_stacked))
        if any(series.in_long_table and not series.metadata.unknown and not series.metadata.other for series in found):
            self.roles[column] = "hazard"
        return found


def _find(series: list[Series], name: str, wanted: str) -> list[Series]:
    """Return the series of a variable that is one plane, or of a band by its number."""
    for number, member in enumerate(series, 1):
        if fold(wanted) in (str(number), f"band{number}"):
            return [member]
    named = [member for member in series if spelling(member.column) == spelling(wanted)]
    if not named:
        raise InputError(f"{name} has no variable '{wanted}'. {suggest(wanted, [member.column for member in series])}")
    if any(member.in_long_table for member in named):
        raise InputError(
            f"{name} gives the return periods or levels of '{wanted}' itself. Pass --column value={wanted}."
        )
    return named


def _ground_of_places(dataset: "Dataset") -> list[FileHint]:
    """Return what a coordinate with a Vs30 for each place says. As in a table, different ones mean soil."""
    statements = []
    for key, coordinate in dataset.coords.items():
        if read_label(str(key)).other != "vs30" or not is_placed(coordinate):
            continue
        speeds = np.unique(places.values_of(coordinate.variable))
        speeds = speeds[speeds > 0]
        if len(speeds):
            said = SeriesMetadata(variant=SOIL) if len(speeds) > 1 else read_value("vs30", f"{speeds[0]:g}")
            statements.append(FileHint(said, f"its coordinate '{key}'", binding=False))
    return statements


def _statements(dataset: "Dataset") -> list[FileHint]:
    """Return what is said of a whole dataset. The prose of its only variable can give the ground, or a warning."""
    statements = read_descriptions({str(key): value for key, value in dataset.attrs.items()})
    only, *others = dataset.data_vars.values()
    if not others:
        single = {str(key): value for key, value in only.attrs.items() if np.ndim(value) == 0}
        statements += [replace(statement, binding=False) for statement in read_descriptions(single)]
    return statements + _ground_of_places(dataset)


def read_dataset(
    dataset: "Dataset",
    name: str,
    settings: HazardSettings,
    *,
    origin: NetcdfHandle = IN_MEMORY,
    variable: str | None = None,
) -> Source:
    """List the series of *dataset*, or of one *variable*. Those on a regular grid are loaded later, by windows."""
    dataset = with_coordinates(narrowed(dataset, settings.where or {}, name))
    held = [str(key) for key in dataset.data_vars]
    if not held:
        raise InputError(
            f"{name} has no numbers with coordinates named x and y, or lon and lat, only "
            f"{shortlist(dict.fromkeys([*dataset.dims, *dataset.coords])) or 'a single value'}. "
            "Give it those coordinates, with their values."
        )
    if not all(held_array.size for held_array in dataset.data_vars.values()):
        raise InputError(f"{name} is empty: a slice of latitudes has to run in their own order. Select again.")
    chosen = variable or settings.roles.get("value") or settings.roles.get("level")
    if chosen and chosen in held:
        dataset = dataset.drop_vars([key for key in dataset.data_vars if str(key) != chosen])
    elif variable or (chosen and not chosen.removeprefix("band").strip().isdigit()):
        raise InputError(f"{name} has no variable '{chosen}'. {suggest(str(chosen), held)}")
    reader = _Reader(dataset, name, origin, settings, chosen in held)
    series = [member for array in dataset.data_vars.values() for member in reader.series(_with_band_names(array))]
    said = dataset.attrs | next(iter(dataset.data_vars.values())).attrs
    return Source(
        name,
        series,
        partial(_find, series, name),
        statements=_statements(dataset),
        roles=reader.roles,
        needs=reader.needs,
        notes=reader.notes,
        demo=said.get("notice") == DEMO_NOTICE,
        credit=said.get("credit"),
        uses=frozenset({"where"}),
        layout={"format": "netcdf", "overrule_crs": bool(reader.notes) or None},
        used_options={role for role in ("value", "level") if chosen in held and settings.roles.get(role) == chosen},
    )

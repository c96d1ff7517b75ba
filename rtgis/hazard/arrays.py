"""Hazard that comes as xarray objects, and so has no file until it is saved with its results."""

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np

from rtgis.files.checksums import checksum
from rtgis.hazard.layout import HazardLayout
from rtgis.hazard.model import Hazard

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

Arrays = Mapping[str, "Dataset"]
_UNNAMED = "hazard"


def is_array(value: object) -> "TypeGuard[DataArray | Dataset]":
    """Whether *value* is a DataArray or a Dataset. Whoever has one has imported xarray."""
    xarray = sys.modules.get("xarray")
    return xarray is not None and isinstance(value, xarray.DataArray | xarray.Dataset)


def _as_dataset(array: Any) -> "Dataset":
    """Return a copy, which later changes to *array* do not reach. What is lazy stays so."""
    import xarray

    if isinstance(array, xarray.DataArray):
        is_named = array.name is not None and array.name not in array.coords
        array = array.to_dataset(name=str(array.name) if is_named else _UNNAMED)
    return xarray.decode_cf(array.copy(deep=True), decode_times=False, decode_timedelta=False)


def name_arrays(source: Any) -> tuple[Any, dict[str, "Dataset"]]:
    """Return *source* with a name in the place of each xarray object, and the objects by those names."""
    arrays: dict[str, Dataset] = {}

    def named(item: Any) -> Any:
        if not is_array(item):
            return item
        name = f"<array {len(arrays) + 1}>" if arrays else "<array>"
        arrays[name] = _as_dataset(item)
        return name

    if isinstance(source, dict):
        return {period: named(item) for period, item in source.items()}, arrays
    return [*map(named, source)] if isinstance(source, list | tuple) else named(source), arrays


@dataclass(frozen=True, repr=False, eq=False)
class ArrayHazard(Hazard):
    """Hazard of which some sources are *arrays*, or which borrows the shape of such hazard."""

    arrays: Arrays = field(default_factory=dict)

    def _layout_on_disk(self, folder: Path, out: Path, stem: str) -> HazardLayout:
        """Write each array as NetCDF, so that the study file beside it can be run."""
        stored = {}
        for number, (name, dataset) in enumerate(self.arrays.items()):
            file = f"{stem}-{chr(ord('a') + number)}.nc" if len(self.arrays) > 1 else f"{stem}.nc"
            _storable(dataset).to_netcdf(folder / file)
            stored[name] = {"path": str(out.absolute() / file), "sha256": checksum(folder / file)}
        return self.layout.with_files(
            [file.model_copy(update=stored.get(file.path or "")) for file in self.layout.files]
        )


def _storable(dataset: "Dataset") -> "Dataset":
    """Return *dataset* with attributes that NetCDF can hold, and without any packing, which would round its values."""

    def plain(attributes: dict[Any, Any]) -> dict[str, Any]:
        kept = {str(key): value for key, value in attributes.items() if value is not None}
        return {key: value if np.asarray(value).dtype.kind in "fiuU" else str(value) for key, value in kept.items()}

    dataset = dataset.copy()
    dataset.attrs = plain(dataset.attrs)
    for variable in dataset.variables.values():
        mapping = {key: name for key, name in variable.encoding.items() if key == "grid_mapping"}
        if "scale_factor" in variable.encoding and variable.attrs.keys() & {"valid_range", "valid_min", "valid_max"}:
            continue  # Those limits are in packed numbers.
        variable.attrs = plain(mapping | variable.attrs)
        variable.encoding = {}
    return dataset

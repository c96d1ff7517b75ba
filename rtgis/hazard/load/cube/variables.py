"""The planes of a Dataset's variables, by their coordinates."""

from typing import TYPE_CHECKING

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import have_value
from rtgis.hazard.load.cube import places
from rtgis.hazard.load.cube.access import Origin
from rtgis.hazard.load.cube.places import Position, texts_of

if TYPE_CHECKING:
    from xarray import DataArray, Dataset, Variable


def with_coordinates(dataset: "Dataset") -> "Dataset":
    """Return *dataset* with only the variables that vary from place to place as data, and the rest as coordinates."""
    dataset = dataset.set_coords([key for key, one in dataset.data_vars.items() if places.axis_of(one)])
    others = [key for key, one in dataset.data_vars.items() if not is_placed(one)]
    return dataset.set_coords(others)


def is_placed(variable: "DataArray") -> bool:
    return variable.dtype.kind in "fiu" and variable.ndim > 0 and Position.of(variable) is not None


def narrowed(dataset: "Dataset", where: dict[str, str], name: str) -> "Dataset":
    """Return the part of *dataset* that --where keeps."""
    for key, wanted in where.items():
        known = [str(one) for one in dict.fromkeys([*dataset.dims, *dataset.coords]) if dataset[one].ndim == 1]
        if key not in known:
            raise InputError(f"{name} has no dimension '{key}'. {suggest(key, known)}")
        texts = texts_of(dataset[key].to_numpy())
        kept = np.flatnonzero(have_value(texts, wanted)).tolist()
        if not kept:
            raise InputError(f"{name} has no {key} of {wanted}, only {shortlist(texts)}. Correct --where.")
        dataset = dataset.isel({dataset[key].dims[0]: kept})
    return dataset


def flat_values(plane: "Variable", origin: Origin) -> Floats:
    with origin.reading():
        return places.values_of(plane).ravel()

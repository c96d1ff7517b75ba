"""A study's layers as an xarray Dataset, after the CF conventions."""

import re
import uuid
from collections.abc import Hashable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np

from rtgis.cartography.caption import basis, method_text
from rtgis.core.numerics import Array
from rtgis.core.units import Unit
from rtgis.errors import InputError
from rtgis.geo.grid import Grid, Window
from rtgis.hazard.load.cube.netcdf import INSTALL
from rtgis.results import DEMO_NOTICE, CaseInfo, Layer, Rasters, Results
from rtgis.text import Language
from rtgis.version import __version__

if TYPE_CHECKING:
    from xarray import Dataset

LAZY_BYTES = 256e6
_CHUNK = 2048
_MAPPING = "spatial_ref"
_UDUNITS = {"/s2": " s-2", "/s": " s-1", "1/year": "year-1", "years": "year"}
_FACTS = {
    "imt": {"long_name": "intensity measure"},
    "statistic": {"long_name": "statistic of the hazard"},
    "fragility": {"long_name": "fragility model"},
    "target": {"long_name": "target rate of failure", "units": "year-1"},
    "reference_period": {"long_name": "reference return period", "units": "year"},
    "method": {"long_name": "method of the risk integral"},
    "site_conditions": {"long_name": "ground that the results are for"},
}


def _values(store: Rasters, key: str, lazy: bool) -> Any:
    """Return a layer. A lazy one holds on to the store, whose files last as long as it does."""
    if not lazy:
        return store.read(key)
    import dask.array

    def read(block_info: Any = None) -> Array:
        (top, bottom), (left, right) = block_info[None]["array-location"]
        return store.read(key, Window(top, left, bottom - top, right - left))

    chunks = dask.array.core.normalize_chunks(_CHUNK, (store.grid.height, store.grid.width))
    name = f"{uuid.uuid4().hex}-{key}"
    return dask.array.map_blocks(read, chunks=chunks, meta=np.empty((0, 0), store.layers[key].dtype), name=name)


def _spelt(unit: str) -> str:
    for ours, theirs in _UDUNITS.items():
        unit = unit.replace(ours, theirs)
    return unit


def _motion_units(unit: Unit) -> str:
    """Return a unit as UDUNITS spells it. There, g is the gram."""
    return f"{unit.factor:.9g} m s-2" if "g" in unit.name else _spelt(unit.name)


def _word(text: str) -> str:
    """Return *text* as a name in CF, or as one of its flag meanings."""
    return re.sub(r"[^0-9A-Za-z]+", "_", text).strip("_")


def _attributes(results: Results, layer: Layer) -> dict[str, Any]:
    about: dict[str, Any] = {"long_name": layer.title(results.translate), "grid_mapping": _MAPPING}
    if layer.categories:
        meanings = {0: "no_data"} | {
            category.value: _word(category.label(Language())).lower() for category in layer.categories
        }
        values = sorted(meanings)
        flags = " ".join(meanings[value] for value in values)
        return about | {"flag_values": np.array(values, layer.dtype), "flag_meanings": flags}
    if layer.kind.unit == "intensity":
        return about | {"units": _motion_units(layer.motion)}
    if layer.kind.unit == "k0":
        return about | {"units": "year-1", "comment": f"The power law's rate at a motion of 1 {layer.motion.name}."}
    return about | {"units": _spelt(layer.stored_unit)}


def _grid_coordinates(grid: Grid) -> dict[Hashable, Any]:
    axes = {axis["axis"].lower(): axis for axis in grid.crs.cs_to_cf()}
    x = grid.west + (np.arange(grid.width) + 0.5) * grid.dx
    y = grid.north - (np.arange(grid.height) + 0.5) * grid.dy
    mapping = {"long_name": "coordinate reference system", **grid.crs.to_cf()}
    mapping |= {"spatial_ref": mapping["crs_wkt"], "GeoTransform": " ".join(map(str, grid.transform.to_gdal()))}
    whole = {"_FillValue": None}  # CF allows no gaps in coordinates.
    return {
        "y": ("y", y.round(10), axes.get("y", {}), whole),
        "x": ("x", x.round(10), axes.get("x", {}), whole),
        _MAPPING: ((), np.int32(0), mapping),
    }


def _case_facts(case: CaseInfo) -> dict[str, Any]:
    return {
        "imt": case.hazard.imt or "",
        "statistic": case.hazard.statistic or "",
        "fragility": case.fragility_name,
        "target": case.target,
        "reference_period": case.reference_period,
        "method": method_text(Language(), case),
        "site_conditions": str(case.ground_note),
    }


def _case_coordinates(cases: list[CaseInfo]) -> dict[Hashable, Any]:
    facts = [_case_facts(case) for case in cases]
    columns: dict[Hashable, Any] = {key: ("case", [of_case[key] for of_case in facts], _FACTS[key]) for key in facts[0]}
    as_characters = {"dtype": "S1"}  # CF takes a vector under its dimension's name for an axis of numbers.
    folders = [case.folder for case in cases]
    return {"case": ("case", folders, {"long_name": "folder of the case"}, as_characters), **columns}


def _stacks(results: Results) -> dict[str, list[Layer]]:
    """Return the layers of each kind that can lie along the dimension of cases: those of one unit and one legend."""
    by_kind: dict[str, list[Layer]] = {}
    for layer in results.layers.values():
        if layer.case and len(results.cases) > 1:
            by_kind.setdefault(layer.kind.name, []).append(layer)
    return {
        name: layers
        for name, layers in by_kind.items()
        if len({(layer.stored_unit, layer.classes) for layer in layers}) == 1
    }


def _stacked(results: Results, layers: list[Layer], lazy: bool) -> Any:
    """Return the *layers* as (case, y, x). A case that lacks the layer has no values."""
    planes = {layer.case.folder: _values(results.store, layer.key, lazy) for layer in layers if layer.case}
    first = next(iter(planes.values()))
    return np.stack([planes.get(case.folder, np.full_like(first, layers[0].empty)) for case in results.cases])


def _about(results: Results) -> dict[str, Any]:
    about = {
        "Conventions": "CF-1.10",
        "title": results.title,
        "source": f"rtgis {__version__}",
        "history": f"Computed by rtgis {__version__} from {results.hazard.name}",
        "hazard": results.hazard.name,
        "credit": results.hazard.credit,
        "notice": DEMO_NOTICE if results.hazard.demo else "",
        "warnings": "\n".join(map(str, results.notes)),
    }
    if len(results.cases) < 2:
        about["comment"] = " ".join(basis(results, results.lead))
    if len(results.cases) == 1 and results.kind.has_scenarios:
        about |= _case_facts(results.cases[0])
    return {key: value for key, value in about.items() if value}


def _require(library: str) -> None:
    if not find_spec(library):
        raise InputError(f"to_xarray() needs {library}. {INSTALL}")


def dataset_of(results: Results, lazy: bool | None) -> "Dataset":
    """Return all layers of *results*. They are *lazy* by default if they are large."""
    grid = results.store.grid
    stacks = _stacks(results)
    if lazy is None:
        lazy = grid.size * sum(np.dtype(layer.dtype).itemsize for layer in results.layers.values()) > LAZY_BYTES
    _require("xarray")
    if lazy:
        _require("dask")
    import xarray

    variables: dict[str, Any] = {
        name: (("case", "y", "x"), _stacked(results, layers, lazy), _attributes(results, layers[0]))
        for name, layers in stacks.items()
    }
    for key, layer in results.layers.items():
        if layer not in stacks.get(layer.kind.name, ()):
            variables[_word(key)] = (("y", "x"), _values(results.store, key, lazy), _attributes(results, layer))
    coordinates = _grid_coordinates(grid) | (_case_coordinates(results.cases) if len(results.cases) > 1 else {})
    return xarray.Dataset(variables, coordinates, _about(results))

"""The values of the layers for the page: of every cell, or of an even selection where that would be too large."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rtgis.cartography.web.packing import pack_integers, pack_values, size_of
from rtgis.core.numerics import Array, Ints
from rtgis.results import Rasters

# What a phone's browser holds with ease: values of all layers, cells of one, and cells along a side.
_MAX_VALUES, _MAX_CELLS, _LONGEST = 12_000_000, 1_500_000, 4096
_SHARE_FOR_PLACES = 0.25


def _middles(count: int, stride: int) -> Ints:
    """Return the middle one of each run of *stride* among so many."""
    starts = np.arange(0, count, stride)
    return np.asarray((starts + np.minimum(starts + stride, count)) // 2)


def _read(store: Rasters, key: str, rows: Ints, cols: Ints, places: tuple[Ints, Ints]) -> tuple[Array, Array]:
    """Return a layer where *rows* and *cols* cross, and in the rows and columns of the *places*."""
    layer, (place_rows, place_cols) = store.layers[key], places
    selection = np.full((len(rows), len(cols)), layer.empty, layer.dtype)
    at_places = np.full(len(place_rows), layer.empty, layer.dtype)
    for window in store.windows():
        values = store.read(key, window)
        ((top, bottom), (left, right)) = window.ranges
        down, across = slice(*np.searchsorted(rows, (top, bottom))), slice(*np.searchsorted(cols, (left, right)))
        selection[down, across] = values[np.ix_(rows[down] - top, cols[across] - left)]
        here = (place_rows >= top) & (place_rows < bottom) & (place_cols >= left) & (place_cols < right)
        at_places[here] = values[place_rows[here] - top, place_cols[here] - left]
    return selection, at_places


def cells(store: Rasters, keys: Sequence[str], places: tuple[Ints, Ints], max_bytes: float) -> dict[str, Any]:
    """Return the layers *keys*. One cell stands for a block of `stride` by `stride`, and the places keep their own."""
    grid = store.grid
    max_cells = min(_MAX_CELLS, _MAX_VALUES / len(keys))
    stride = math.ceil(max(math.sqrt(grid.size / max_cells), max(grid.width, grid.height) / _LONGEST))
    rows, cols = _middles(grid.height, stride), _middles(grid.width, stride)
    read = {key: _read(store, key, rows, cols, places) for key in keys}
    at_places: dict[str, str] | None = None
    further = 1
    while True:
        if at_places is None and stride * further > 1:
            at_places = {key: pack_values(values) for key, (_, values) in read.items()}
            at_places = at_places if size_of(at_places) < _SHARE_FOR_PLACES * max_bytes else {}
        down, across = _middles(len(rows), further), _middles(len(cols), further)
        packed = {
            "stride": stride * further,
            "rows": pack_integers(rows[down]),
            "cols": pack_integers(cols[across]),
            "values": {key: pack_values(values[np.ix_(down, across)]) for key, (values, _) in read.items()},
            "atPlaces": at_places or None,
        }
        size = size_of(packed)
        if size <= max_bytes or len(down) * len(across) == 1:
            return packed
        further = max(further + 1, int(further * math.sqrt(size / max(max_bytes, 1))))

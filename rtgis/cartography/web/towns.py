"""The values of the towns and Gemeinden themselves, which a search shows in place of their cells'."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rtgis.analyses.towns import TownResults, town_results
from rtgis.cartography.web.packing import pack_values
from rtgis.core.numerics import Array
from rtgis.geo.places import Town
from rtgis.results import Results
from rtgis.study.layers.comparison import comparisons

_BYTES_PER_VALUE = 2.5  # At most, over all layers of a case.


def _layers(results: Results, solved: Sequence[TownResults]) -> dict[str, Array]:
    """Return every layer of the study by its key, also those that compare its cases."""
    values = {towns.case.key(name): layer for towns in solved for name, layer in towns.values.items()}
    for comparison in comparisons(results.cases):
        for layer, compared in zip(comparison.layers(), comparison.compute(values), strict=True):
            values[layer.key] = compared.astype(np.uint8) if layer.categories else compared
    return values


def _edges(results: Results, towns: TownResults) -> dict[str, list[int]]:
    """Return the numbers of the towns on the zone's edge, by the sentence that says so."""
    edges: dict[str, list[int]] = {}
    for number, edge in towns.edges.items():
        edges.setdefault(edge.note.translate(results.translate), []).append(number)
    return edges


def room_for_towns(keys: Sequence[str], max_bytes: float) -> int:
    """Return of how many towns the layers *keys* fit into so many bytes."""
    return int(max_bytes / _BYTES_PER_VALUE / len(keys))


def town_values(results: Results, keys: Sequence[str], towns: list[Town], max_bytes: float) -> dict[str, Any]:
    """Return the layers *keys* at as many of the first *towns* as the results keep, and as there is room for."""
    kept = int(np.cumprod(results.places.numbers(towns) >= 0).sum()) if results.places else 0
    count = min(room_for_towns(keys, max_bytes), kept)
    if count <= 0:
        return {"count": 0}
    solved = town_results(results, results.cases, towns[:count], results.places)
    values = _layers(results, solved)
    return {
        "count": count,
        "values": {key: pack_values(values[key]) for key in keys},
        "edges": {towns.case.key("ag_risk"): _edges(results, towns) for towns in solved},
    }

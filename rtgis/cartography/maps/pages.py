"""Which maps a study gets."""

from collections.abc import Callable
from functools import partial

from matplotlib.figure import Figure

from rtgis.cartography.maps.atlas import Atlas
from rtgis.study.cases import COMPARISON
from rtgis.study.layers.kinds import LayerKind, kinds_in
from rtgis.study.layers.layer import Layer
from rtgis.study.run.results import Results

_PER_PAGE = 9


def _is_mapped(results: Results, layer: Layer) -> bool:
    is_later = layer.case is not None and layer.case is not results.cases[0]
    return layer.kind.shown.map == "every case" or (layer.kind.shown.map == "first case" and not is_later)


def _compared(results: Results, kind: LayerKind) -> list[Layer]:
    """Return the layers of one kind that differ from case to case. Cases often share their zones."""
    distinct: dict[object, Layer] = {}
    for layer in results.layers.values():
        if layer.kind is kind and layer.case:
            zones = (layer.case.zone_basis, layer.case.target, layer.hazard)
            distinct.setdefault(zones if kind.basis == "zones" else layer.key, layer)
    return list(distinct.values())


def pages_of(results: Results, atlas: Atlas) -> dict[str, Callable[[], Figure]]:
    """Return a function for each map, by the name of its file."""
    pages: dict[str, Callable[[], Figure]] = {
        key: partial(atlas.map, layer) for key, layer in results.layers.items() if _is_mapped(results, layer)
    }
    for kind in kinds_in("side_by_side"):
        layers = _compared(results, kind)
        starts = range(0, len(layers), _PER_PAGE) if len(layers) > 1 else ()
        for page, start in enumerate(starts, 1):
            key = f"{COMPARISON}/{kind.name}" + (f"_{page}" if page > 1 else "")
            pages[key] = partial(atlas.side_by_side, layers[start : start + _PER_PAGE], layers)
    return pages

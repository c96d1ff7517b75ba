"""From hazard curves to the layers of one case. Maps and sites both come through here."""

from collections import Counter

import numpy as np

from rtgis.core.numerics import Array
from rtgis.risk.solver import blocks
from rtgis.study.cases import Case
from rtgis.study.layers.about import CaseInfo
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer, layer_of
from rtgis.study.layers.sample import Sample
from rtgis.study.layers.warning_counts import count_warnings

Values = dict[str, Array]


def layers_of(case: Case, *, at_sites: bool = False) -> list[Layer]:
    """Return the layers of *case*."""
    kinds = [kind for kind in KINDS.values() if kind.formula and kind.needs(case)]
    about = CaseInfo.of(case)
    return [layer_of(about, kind) for kind in kinds if at_sites or not kind.shown.sites_only]


def cells_of(sample: Sample, case: Case) -> Cells:
    """Return *case* at the places of *sample*, with every layer's formula."""
    return Cells(sample, case, {name: kind.formula for name, kind in KINDS.items() if kind.formula})


def _in_its_unit(cells: Cells, layer: Layer) -> Array:
    in_si = cells[layer.kind.name]
    return in_si / layer.motion.factor if layer.kind.unit == "intensity" and layer.motion.factor != 1 else in_si


def compute(sample: Sample, case: Case, *, at_sites: bool = False) -> tuple[Values, Counter[str]]:
    """Return the layers of *case* by their names, with motions in its unit, and the counts of `count_warnings`."""
    layers = layers_of(case, at_sites=at_sites)
    warning_counts = Counter[str]()
    types = {layer: np.float64 if at_sites and not layer.categories else layer.dtype for layer in layers}
    values = {layer.kind.name: np.empty(len(sample), types[layer]) for layer in layers}
    with np.errstate(all="ignore"):
        for rows in blocks(len(sample), 4 * case.effort):
            cells = cells_of(sample[rows], case)
            for layer in layers:
                values[layer.kind.name][rows] = _in_its_unit(cells, layer)
            warning_counts.update(count_warnings(cells))
    return values, warning_counts

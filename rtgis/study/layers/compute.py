"""From hazard curves to the layers of one case. Maps and sites both come through here."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from rtgis.core.curves import INVALID, NO_DATA, SOLVED, UNREACHABLE
from rtgis.core.numerics import Array
from rtgis.risk.solver import blocks
from rtgis.study.cases import Case
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer, layer_of
from rtgis.study.layers.sample import Sample
from rtgis.text import Note

STEEP = 8.0
Values = dict[str, Array]


def layers_of(case: Case, *, at_sites: bool = False) -> list[Layer]:
    """Return the layers of *case*."""
    kinds = [kind for kind in KINDS.values() if kind.formula and kind.needs(case)]
    return [layer_of(case, kind) for kind in kinds if at_sites or not kind.shown.sites_only]


def cells_of(sample: Sample, case: Case) -> Cells:
    """Return *case* at the places of *sample*, with every layer's formula."""
    return Cells(sample, case, {name: kind.formula for name, kind in KINDS.items() if kind.formula})


def _block(cells: Cells, layers: list[Layer]) -> Values:
    values = {}
    for layer in layers:
        in_si = cells[layer.kind.name]
        values[layer.kind.name] = in_si / layer.motion.factor if layer.kind.unit == "intensity" else in_si
    return values


def compute(sample: Sample, case: Case, *, at_sites: bool = False) -> Values:
    """Return the layers of *case* by their names, with motions in its unit."""
    layers = layers_of(case, at_sites=at_sites)
    with np.errstate(all="ignore"):
        parts = [_block(cells_of(sample[rows], case), layers) for rows in blocks(len(sample), 4 * case.effort)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def count_troubles(values: Mapping[str, Array], case: Case) -> Counter[str]:
    """Count the places that deserve a warning, by the key of its text."""
    status = values["status"]
    troubles = {
        "above_range": values["ag_risk"] * case.unit.factor > (case.max_design or np.inf),
        "some_unreachable": status == UNREACHABLE,
        "some_invalid": status == INVALID,
        "no_shape": (status == NO_DATA) & ~np.isnan(values["ag_ref"]) & (case.hazard.shape is not None),
        "steep": (values["k1"] > STEEP) & (status == SOLVED),
        "mostly_extrapolated": (values["tail_share"] > 0.5) & (status == SOLVED),
    }
    return Counter({key: int(np.count_nonzero(places)) for key, places in troubles.items()})


def trouble_notes(counts: Mapping[str, int], case: Case) -> list[Note]:
    """Return the warnings of a case, given what `count_troubles` found."""
    about = {"model": case.model.name, "limit": (case.max_design or 0) / case.unit.factor, "unit": case.unit.label}
    notes = [*case.notes, *(Note(key, count=count, k1=STEEP, **about) for key, count in counts.items() if count)]
    return [Note("in_scenario", name=case.label, note=note.say) for note in notes] if case.folder else notes

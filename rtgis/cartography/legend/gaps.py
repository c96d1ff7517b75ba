"""Why a cell of a layer has no value."""

from rtgis.cartography.legend import Entry
from rtgis.core.curves import BELOW_FLOOR, INHERENT, INVALID, SOLVED, UNREACHABLE
from rtgis.results import Layer
from rtgis.study.layers.kinds import KINDS
from rtgis.text import Language

_HATCHES = {UNREACHABLE: "++++", BELOW_FLOOR: "\\\\\\\\", INVALID: "xxxx"}


def gap_classes(layer: Layer, translate: Language) -> dict[int, Entry]:
    """Return the class of a cell without a value, by the cell's status. With any other status it has no data."""
    gaps = {
        c.value: Entry(c.value, c.colour, c.label(translate), _HATCHES[c.value])
        for c in KINDS["status"].classes
        if c.value in _HATCHES
    }
    # Where the place has a curve, it is a divisor or the reference motion that is missing.
    missing = (
        Entry(0, "#f1e9f5", translate("undefined"), "||||") if layer.kind.rests_on == "quotient" else gaps[BELOW_FLOOR]
    )
    gaps |= {SOLVED: missing, INHERENT: missing}
    return gaps | {UNREACHABLE: gaps[BELOW_FLOOR]} if layer.kind.rests_on == "reference" else gaps

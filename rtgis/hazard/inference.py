"""The one way into `rtgis.hazard.infer`, which is imported only when a file or a name has to be interpreted.

Names in their standard spelling, such as SA(1.0) and p84, need no interpreting.
"""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rtgis.core.units import parse_imt
from rtgis.hazard.metadata import CENTRAL, SeriesMetadata

if TYPE_CHECKING:
    from rtgis.hazard.arrays import Arrays
    from rtgis.hazard.layout import HazardLayout
    from rtgis.hazard.load.opened import OpenFile
    from rtgis.hazard.settings import HazardSettings

_STANDARD_MEASURE = re.compile(r"PG[AVD]|SA\(\d\d?\.\d+\)")
_STANDARD_FRACTILE = re.compile(r"p?(5|1[056]|25|75|8[45]|9[05])")


def draft_layout(
    files: Sequence[tuple[float | None, str]], settings: "HazardSettings", arrays: "Arrays"
) -> "tuple[HazardLayout, list[OpenFile]]":
    """Return the layout of *files*, each with the return period that it was given, and what was read of them."""
    from rtgis.hazard.infer.draft import draft

    return draft(files, settings, arrays)


def read_label(text: str) -> SeriesMetadata:
    """Return what a header says."""
    from rtgis.hazard.infer import labels

    return labels.read_label(text)


def read_measure(text: str) -> str:
    """Return the standard name of an intensity measure."""
    if _STANDARD_MEASURE.fullmatch(text):
        return parse_imt(text)
    from rtgis.hazard.infer import labels

    return labels.read_measure(text)


def read_statistic(text: str) -> str:
    """Return the standard name of a statistic."""
    if text in CENTRAL:
        return text
    if fractile := _STANDARD_FRACTILE.fullmatch(text):
        return f"p{fractile[1]}"
    from rtgis.hazard.infer import labels

    return labels.read_statistic(text)


def read_period(text: str) -> float | None:
    """Return the return period that *text* states on its own, as in ``475`` or ``10%/50y``."""
    from rtgis.hazard.infer import labels

    return labels.read_period(text)

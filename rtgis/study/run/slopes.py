"""Whether the hazard curves have one slope everywhere, which leaves nothing to risk-target."""

from collections.abc import Mapping

from rtgis.study.layers.about import CaseInfo
from rtgis.study.run.statistics import Statistics
from rtgis.text import Note

_SAME_SLOPE = 1.03  # Rounding in a file scatters one slope by about this factor.
_VARIED_HAZARD = 1.2  # Where the motions differ by less, one slope is no surprise.


def _spans_more_than(factor: float, statistics: Statistics) -> bool:
    return bool(statistics.quantiles[98] > factor * statistics.quantiles[2])


def one_slope_notes(case: CaseInfo, statistics: Mapping[str, Statistics]) -> list[Note]:
    """Return the warning that a map's curves have one slope, by assumption or in its *statistics*, if they do."""
    if case.hazard.assumed_k1:
        return [Note("one_slope", k1=case.hazard.assumed_k1)]
    slopes, motions = statistics[case.key("k1")], statistics[case.key("ag_ref")]
    if slopes.count > 1 and not _spans_more_than(_SAME_SLOPE, slopes) and _spans_more_than(_VARIED_HAZARD, motions):
        return [Note("one_slope", k1=slopes.median)]
    return []

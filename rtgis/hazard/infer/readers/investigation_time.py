"""The column that gives the time span of a table's probabilities, such as "Years" or "VR (anni)"."""

import numpy as np

from rtgis.files.tables import fold
from rtgis.hazard.infer.labels import read_period
from rtgis.hazard.infer.labels.measures import LONGEST_OSCILLATOR
from rtgis.hazard.infer.readers.columns import Columns, cell_labels, distinct_numbers, distinct_words
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.settings import HazardSettings

_TIME = ("time", "duration", "zeit", "dauer", "tiempo", "tempo", "temps", "duree")
_ROUNDED = 1.25  # Return periods that are rounded give time spans within this factor.
_DESIGN_LIVES = {1, 5, 10, 15, 20, 25, 30, 35, 40, 50, 70, 75, 100, 120, 150, 200, 250, 300}
# What a header may list if its column holds years, and the number that the largest then exceeds.
_IN_YEARS: dict[str | None, float] = {"time": 0, "return_period": 0, "period": LONGEST_OSCILLATOR}


def _is_probability(label: SeriesMetadata) -> bool:
    return label.values == "probability" or bool(label.probability)


def _speaks_of_probabilities(columns: Columns, settings: HazardSettings) -> bool:
    """Whether a flag, a header or the cells of a column do."""
    if "probability" in (settings.values, *settings.roles):
        return True
    labels = [place for place, _ in settings.placed]
    for column, label in columns.free.items():
        labels += [label, *cell_labels(columns.table, column)[:1]]
    return any(map(_is_probability, labels))


def _years(columns: Columns, column: int) -> set[float]:
    """Return the distinct numbers of a column, which may be written like "50 years"."""
    if words := distinct_words(columns.table, column):
        return {read_period(word) or 0 for word in words}
    return set(distinct_numbers(columns.table, column))


def _are_periods_of(years: list[float], exceedances: list[float]) -> bool:
    """Whether some years, in rising order, are the return periods of some probabilities, all in one time span."""
    if len(years) < 2 or len(years) != len(exceedances) or min(exceedances) <= 0:
        return False
    fractions = np.array(exceedances[::-1]) / (100 if max(exceedances) >= 1 else 1)
    spans = np.array(years) * -np.log1p(-fractions.clip(max=0.999))
    return bool(spans.max() < _ROUNDED * spans.min())


def _repeat_probabilities(columns: Columns, years: set[float]) -> bool:
    exceedances = columns.having(lambda label: label.values == "probability")
    return any(_are_periods_of(sorted(years), distinct_numbers(columns.table, column)) for column in exceedances)


def _is_span(columns: Columns, column: int) -> bool:
    """Whether a column holds time spans. One called "Years" or "T" may also hold return periods, or dates."""
    label = columns.labels[column]
    if fold(columns.table.headers[column]) in _TIME:
        label = SeriesMetadata(lists="period")
    if label.unknown or label.motion:
        return False
    if label.lists not in _IN_YEARS:
        return label.lists == "years"
    years = _years(columns, column)
    are_design_lives = years <= _DESIGN_LIVES and max(years, default=0) > _IN_YEARS[label.lists]
    return are_design_lives and not _repeat_probabilities(columns, years)


def _is_needless(columns: Columns, settings: HazardSettings, span: int, others: set[int]) -> bool:
    """Whether the return periods are known without a column of time spans."""
    if "return_period" in settings.roles:
        return True
    if columns.having(lambda label: label.years) and columns.describes_sites(span):
        return True
    periods = others.intersection(columns.having(lambda label: label.lists == "return_period"))
    return bool(periods) and "probability" not in settings.roles


def find_span(columns: Columns, settings: HazardSettings, candidates: list[int]) -> int | None:
    """Return the one of the *candidates* that holds the time spans, if the table needs them."""
    spans = [column for column in candidates if _is_span(columns, column)]
    if not spans or not _speaks_of_probabilities(columns, settings):
        return None
    span = min(spans, key=lambda column: columns.labels[column].lists != "years")
    return None if _is_needless(columns, settings, span, set(candidates) - {span}) else span

"""The column that gives the time span of a table's probabilities, such as "Years" or "VR (anni)"."""

from rtgis.hazard.labels import Meaning
from rtgis.hazard.labels.measures import LONGEST_OSCILLATOR
from rtgis.hazard.readers.columns import Columns, cell_labels, distinct_numbers
from rtgis.hazard.settings import HazardSettings

_DESIGN_LIVES = {1, 5, 10, 15, 20, 25, 30, 35, 40, 50, 70, 75, 100, 120, 150, 200, 250, 300}
# What a header may list if its column holds years, and the number that the largest then exceeds.
_IN_YEARS: dict[str | None, float] = {"time": 0, "return_period": 0, "period": LONGEST_OSCILLATOR}


def _is_probability(label: Meaning) -> bool:
    return label.values == "probability" or bool(label.probability)


def _speaks_of_probabilities(columns: Columns, settings: HazardSettings) -> bool:
    """Whether a flag, a header or the cells of a column do."""
    if "probability" in (settings.values, *settings.roles):
        return True
    labels = [place for place, _ in settings.placed]
    for column, label in columns.free.items():
        labels += [label, *cell_labels(columns.table, column)[:1]]
    return any(map(_is_probability, labels))


def _go_together(first: list[str], second: list[str]) -> bool:
    """Whether two columns vary, and each value of one stands beside just one of the other."""
    return 1 < len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))


def _repeats_probabilities(columns: Columns, column: int) -> bool:
    """Whether a column of years changes with the probability alone, as their return periods do."""
    years = columns.table.texts(column)
    chances = columns.having(lambda label: label.values == "probability")
    return any(_go_together(years, columns.table.texts(other)) for other in chances)


def _is_span(columns: Columns, column: int) -> bool:
    """Whether a column holds time spans. One called "Years" or "T" may also hold return periods, or dates."""
    label = columns.labels[column]
    if label.unknown or label.motion:
        return False
    if label.lists not in _IN_YEARS:
        return label.lists == "years"
    years = set(distinct_numbers(columns.table, column))
    are_design_lives = years <= _DESIGN_LIVES and max(years, default=0) > _IN_YEARS[label.lists]
    return are_design_lives and not _repeats_probabilities(columns, column)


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

"""The columns that set the measure, the statistic, the unit or the time span of each row."""

from collections.abc import Callable
from functools import partial

from rtgis.core.units import UNITS
from rtgis.errors import InputError
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.measures import LONGEST_OSCILLATOR
from rtgis.hazard.infer.labels.metadata import read_value
from rtgis.hazard.infer.readers.columns import Columns, cell_labels, distinct_numbers, distinct_words
from rtgis.hazard.infer.readers.investigation_time import find_span
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.settings import HazardSettings

_NAMES = {"oscillator": "oscillator period", "frequency": "oscillator frequency", "years": "time span"}
_ONE_THING = {"frequency": "oscillator"}


def _sets_the_measure(columns: Columns, column: int) -> bool:
    """Whether a period or a frequency is that of the motions. Beside PGA alone, it is a building's or the site's."""
    measures = [label.imt for label in columns.labels if label.measure and label.lists is None]
    if measures:
        return "SA" in measures or "SD" in measures
    return not columns.describes_sites(column)


def _sets(columns: Columns, column: int, is_understood: Callable[[str], object]) -> bool:
    """Whether a column called Unit or Stat has units or statistics, and not something that differs between sites."""
    return not columns.describes_sites(column) or any(map(is_understood, set(columns.table.sample(column))))


def _holds_short_periods(columns: Columns, column: int) -> bool:
    """Whether a column called T holds the periods of oscillators, and no return periods."""
    if cells := cell_labels(columns.table, column):
        return not any(cell.implied_return_period for cell in cells)
    return max(distinct_numbers(columns.table, column), default=0) <= LONGEST_OSCILLATOR


# For each thing that a header can name: whether its column does set that for the rows.
_IS_KEY: dict[str | None, Callable[[Columns, int], bool]] = {
    "imt": lambda columns, column: True,
    "oscillator": _sets_the_measure,
    "frequency": _sets_the_measure,
    "statistic": partial(_sets, is_understood=lambda cell: read_label(cell).statistic),
    "unit": partial(_sets, is_understood=lambda cell: read_value("unit", cell).unit),
}


def _by_header(columns: Columns, column: int) -> str | None:
    label = columns.labels[column]
    is_spectrum = label.lists == "frequency" and columns.varies_at_a_site(column)  # Hz leaves no doubt of that.
    if label.other or (label.unknown and not is_spectrum):
        return None
    lists = label.lists
    if lists == "period" and _holds_short_periods(columns, column):
        lists = "oscillator"
    return lists if lists in _IS_KEY and _IS_KEY[lists](columns, column) else None


def _are_measures(cells: list[str], labels: list[SeriesMetadata]) -> bool:
    return sum(bool(label.imt) and label.is_plain for label in labels) * 2 > len(labels)


def _are_statistics(cells: list[str], labels: list[SeriesMetadata]) -> bool:
    """Whether some cells are statistics, and the others numbers that can be fractiles."""
    are_possible = all(label.statistic or label.bare or label.probability for label in labels)
    return are_possible and any(label.statistic and label.is_plain for label in labels)


def _are_units(cells: list[str], labels: list[SeriesMetadata]) -> bool:
    """Whether the cells are units of motion. One in m/s may be that of a Vs30, and a capital G is a class."""
    units = [read_value("unit", cell).unit for cell in cells]
    return None not in units and "G" not in cells and any(UNITS[str(unit)].si == "m/s2" for unit in units)


_BY_CELLS: dict[str, Callable[[list[str], list[SeriesMetadata]], bool]] = {
    "imt": _are_measures,
    "statistic": _are_statistics,
    "unit": _are_units,
}


def _by_cells(columns: Columns, column: int) -> str | None:
    if columns.labels[column].lists in ("oscillator", "frequency"):
        return None
    cells = distinct_words(columns.table, column)
    labels = cell_labels(columns.table, column)
    return next((lists for lists, fits in _BY_CELLS.items() if fits(cells, labels)), None)


def _named_period(columns: Columns, column: int) -> str:
    """Return what the column of ``--column period=`` lists."""
    label = columns.labels[column]
    if label.values == "rate":
        raise InputError(f"{columns.title(column)} is no period. If it is in hertz, add (Hz) to its header.")
    return "frequency" if label.lists == "frequency" else "oscillator"


def _named_keys(columns: Columns, roles: dict[str, str]) -> dict[int, str]:
    keys: dict[int, str] = {columns.table.index(roles[role]): role for role in ("imt", "statistic") if role in roles}
    if "period" in roles:
        column = columns.table.index(roles["period"])
        keys[column] = _named_period(columns, column)
    return keys


def _unnamed(columns: Columns, settings: HazardSettings) -> list[int]:
    """Return the free columns that no --column speaks of."""
    names = (settings.column or {}).values()
    return sorted(columns.free.keys() - set(map(columns.table.index, names)))


def take_keys(columns: Columns, settings: HazardSettings) -> dict[int, str]:
    """Give the key columns their roles, and return what each lists. Of two for one thing, the first counts."""
    keys = _named_keys(columns, settings.roles)
    columns.used_options |= {"imt", "statistic", "period"}
    taken = {_ONE_THING.get(lists, lists) for lists in keys.values()}
    others = []
    for column in _unnamed(columns, settings):
        lists = _by_header(columns, column) or _by_cells(columns, column)
        if lists is None or _ONE_THING.get(lists, lists) in taken:
            others.append(column)
        else:
            keys[column] = lists
            taken.add(_ONE_THING.get(lists, lists))
    if (span := find_span(columns, settings, others)) is not None:
        keys[span] = "years"
    columns.roles |= {column: _NAMES.get(lists, lists) for column, lists in keys.items()}
    return keys

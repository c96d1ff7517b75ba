"""The columns that set the measure, the statistic, the unit or the time span of each row."""

from collections.abc import Callable

from rtgis.core.units import UNITS
from rtgis.errors import InputError
from rtgis.hazard.labels import Meaning, read_label
from rtgis.hazard.labels.measures import LONGEST_OSCILLATOR
from rtgis.hazard.labels.metadata import read_value
from rtgis.hazard.readers.columns import Columns, cell_labels, distinct_numbers, distinct_words
from rtgis.hazard.settings import HazardSettings

_NAMES = {"oscillator": "oscillator period", "frequency": "oscillator frequency", "years": "time span"}
_DESIGN_LIVES = {1, 5, 10, 15, 20, 25, 30, 35, 40, 50, 70, 75, 100, 120, 150, 200, 250, 300}


def _sets_the_measure(columns: Columns, column: int) -> bool:
    """Whether a period or a frequency is that of the motions. Beside PGA alone, it is a building's or the site's."""
    measures = [label.imt for label in columns.labels if label.measure and label.lists is None]
    if measures:
        return "SA" in measures or "SD" in measures
    return not columns.describes_sites(column)


def _is_something_else(columns: Columns, column: int, lists: str) -> bool:
    """Whether a column called Unit or Stat has no unit or statistic, but something that differs between sites."""
    if not columns.describes_sites(column):
        return False
    cells = set(columns.table.sample(column))
    if lists == "unit":
        return not any(read_value("unit", cell).unit for cell in cells)
    return not any(read_label(cell).statistic for cell in cells)


def _holds_short_periods(columns: Columns, column: int) -> bool:
    """Whether a column called T holds the periods of oscillators, and no return periods."""
    if cells := cell_labels(columns.table, column):
        return not any(cell.return_period for cell in cells)
    return max(distinct_numbers(columns.table, column), default=0) <= LONGEST_OSCILLATOR


def _by_header(columns: Columns, column: int) -> str | None:
    label = columns.labels[column]
    lists = None if label.unknown or label.other else label.lists
    if lists == "period" and _holds_short_periods(columns, column):
        lists = "oscillator"
    if lists in ("oscillator", "frequency") and _sets_the_measure(columns, column):
        return lists
    if lists in ("statistic", "unit") and not _is_something_else(columns, column, lists):
        return lists
    return lists if lists == "imt" else None


def _are_measures(cells: list[str], labels: list[Meaning]) -> bool:
    return sum(bool(label.imt) and label.is_plain for label in labels) * 2 > len(labels)


def _are_statistics(cells: list[str], labels: list[Meaning]) -> bool:
    """Whether some cells are statistics, and the others numbers that can be fractiles."""
    are_possible = all(label.statistic or label.bare or label.probability for label in labels)
    return are_possible and any(label.statistic and label.is_plain for label in labels)


def _are_units(cells: list[str], labels: list[Meaning]) -> bool:
    """Whether the cells are units of motion. One in m/s may be that of a Vs30, and a capital G is a class."""
    units = [read_value("unit", cell).unit for cell in cells]
    return None not in units and "G" not in cells and any(UNITS[str(unit)].si == "m/s2" for unit in units)


_BY_CELLS: dict[str, Callable[[list[str], list[Meaning]], bool]] = {
    "imt": _are_measures,
    "statistic": _are_statistics,
    "unit": _are_units,
}


def _by_cells(columns: Columns, column: int) -> str | None:
    if columns.labels[column].lists in ("oscillator", "frequency"):
        return None
    cells, labels = distinct_words(columns.table, column), cell_labels(columns.table, column)
    return next((lists for lists, fits in _BY_CELLS.items() if fits(cells, labels)), None)


def _speaks_of_probabilities(columns: Columns, settings: HazardSettings) -> bool:
    """Whether the table has probabilities whose time span may stand in a column."""
    labels = [*columns.free.values(), *(place for place, _ in settings.placed)]
    for column in columns.free:
        labels += cell_labels(columns.table, column)[:1]
    is_said = settings.values == "probability" or "probability" in settings.roles
    return is_said or any(label.values == "probability" or label.probability for label in labels)


def _repeats_probabilities(columns: Columns, column: int) -> bool:
    """Whether a column of years changes with the probability alone, as their return periods do."""
    years = columns.table.texts(column)
    chances = [columns.table.texts(other) for other, label in columns.free.items() if label.values == "probability"]
    pairs = [set(zip(years, cells, strict=True)) for cells in chances]
    return any(1 < len(pair) == len(set(years)) == len(set(cells)) for pair, cells in zip(pairs, chances, strict=True))


def _is_span(columns: Columns, column: int) -> bool:
    """Whether a column holds time spans. One called "Years" or "T" may also hold return periods, or dates."""
    label = columns.labels[column]
    if label.unknown or label.motion or label.lists not in ("years", "time", "period", "return_period"):
        return False
    if label.lists == "years":
        return True
    years = set(distinct_numbers(columns.table, column))
    is_short = label.lists == "period" and max(years, default=0) <= LONGEST_OSCILLATOR
    return bool(years) and years <= _DESIGN_LIVES and not is_short and not _repeats_probabilities(columns, column)


def _span(columns: Columns, settings: HazardSettings, candidates: list[int]) -> dict[int, str]:
    """Return the column of the probabilities' time spans. Beside a column of return periods it is not needed."""
    spans = [column for column in candidates if _is_span(columns, column)]
    if not spans or not _speaks_of_probabilities(columns, settings):
        return {}
    span = min(spans, key=lambda column: columns.labels[column].lists != "years")
    if any(label.years for label in columns.free.values()) and columns.describes_sites(span):
        return {}
    periods = [column for column in candidates if columns.labels[column].lists == "return_period" and column != span]
    is_needless = "return_period" in settings.roles or (periods and "probability" not in settings.roles)
    return {} if is_needless else {span: "years"}


def _named_period(columns: Columns, column: int) -> str:
    """Return what the column of ``--column period=`` lists."""
    label = columns.labels[column]
    if label.values == "rate":
        raise InputError(f"{columns.title(column)} is no period. If it is in hertz, add (Hz) to its header.")
    return "frequency" if label.lists == "frequency" else "oscillator"


def take_keys(columns: Columns, settings: HazardSettings) -> dict[int, str]:
    """Give the key columns their roles, and return what each lists."""
    named = {role: columns.table.index(name) for role, name in settings.roles.items()}
    keys: dict[int, str] = {named[role]: role for role in ("imt", "statistic") if role in named}
    if "period" in named:
        keys[named["period"]] = _named_period(columns, named["period"])
    spoken_for = {*named.values(), *(columns.table.index(name) for _, name in settings.placed)}
    candidates = [column for column in columns.free if column not in spoken_for]
    for column in candidates:
        lists = _by_header(columns, column) or _by_cells(columns, column)
        taken = {"oscillator" if one == "frequency" else one for one in keys.values()}
        if lists and ("oscillator" if lists == "frequency" else lists) not in taken:
            keys[column] = lists
    keys |= _span(columns, settings, [column for column in candidates if column not in keys])
    columns.roles |= {column: _NAMES.get(lists, lists) for column, lists in keys.items()}
    return keys

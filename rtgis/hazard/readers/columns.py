"""What each column of a hazard table is, by its header and by its cells."""

from dataclasses import dataclass, field

from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.files.tables.cells import is_missing, is_number, split_suffix
from rtgis.hazard.labels import Meaning, read_label
from rtgis.hazard.labels.grammar import LONGEST_OSCILLATOR
from rtgis.hazard.labels.metadata import read_value
from rtgis.hazard.settings import HazardSettings

_MOST_KINDS = 500
_KEY_ROLES = {"imt": "imt", "statistic": "statistic", "period": "oscillator"}
_KEY_NAMES = {"oscillator": "oscillator period", "years": "time span"}


def cell_labels(table: Table, column: int) -> list[Meaning]:
    """Return the meanings of the distinct cells at the top of a column of text; none for a column of numbers."""
    cells = {cell.strip() for cell in table.sample(column) if not is_missing(cell)}
    if len(cells) > _MOST_KINDS or all(map(is_number, cells)):
        return []
    return [read_label(cell) for cell in cells]


@dataclass
class Columns:
    """A table whose columns are being given *roles*. *labels* are the meanings of all headers."""

    table: Table
    labels: list[Meaning]
    roles: dict[int, str]
    needs: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, table: Table, roles: dict[int, str]) -> "Columns":
        """Return the columns of *table*, of which some have their *roles* already."""
        labels = [read_label(header) if table.has_header else Meaning() for header in table.headers]
        return cls(table, labels, dict(roles))

    @property
    def free(self) -> list[int]:
        """The columns without a role."""
        return [column for column in range(len(self.labels)) if column not in self.roles]

    def described(self) -> dict[str, str]:
        """Return the role of each column by its header."""
        return {header: self.roles.get(column, "not used") for column, header in enumerate(self.table.headers)}

    def _lists(self, column: int) -> str | None:
        """Return what a column lists, if that sets the measure, statistic, unit or time span of its rows."""
        label, cells = self.labels[column], cell_labels(self.table, column)
        lists = None if label.unknown else label.lists
        if lists == "period":
            is_short = not self.table.is_numeric(column) or cells or self.largest(column) <= LONGEST_OSCILLATOR
            lists = "oscillator" if is_short and not any(cell.return_period for cell in cells) else None
        if lists == "oscillator":
            measures = [one for one in self.labels if one.measure and one.lists is None]
            return None if measures and all(one.imt != "SA" and one.imt != "SD" for one in measures) else lists
        if lists in ("imt", "statistic", "unit", "years"):
            return lists
        measures = [cell for cell in cells if cell.imt and not cell.unknown and not cell.on_axis]
        if cells and len(measures) * 2 > len(cells):
            return "imt"
        if any(cell.statistic and not cell.unknown and not cell.on_axis for cell in cells):
            return "statistic" if all(cell.statistic or (cell.bare or cell.probability) for cell in cells) else None
        return None

    def largest(self, column: int) -> float:
        """Return the largest number in a column."""
        return float(max((value for value in self.table.numbers(column) if value == value), default=0))

    def take_keys(self, settings: HazardSettings) -> dict[int, str]:
        """Give their roles to the columns that set the measure, statistic, unit or time span of each row."""
        named = {role: self.table.index(name) for role, name in settings.roles.items()}
        keys = {named[role]: lists for role, lists in _KEY_ROLES.items() if role in named}
        spoken_for = {*named.values(), *(self.table.index(name) for _, name in settings.placed)}
        for column in self.free:
            lists = None if column in spoken_for else self._lists(column)
            if lists and lists not in keys.values():
                keys[column] = lists
        self.roles |= {column: _KEY_NAMES.get(lists, lists) for column, lists in keys.items()}
        return keys

    def take_units_from_cells(self, column: int) -> None:
        """Move a unit that stands in each cell, as in ``0.105 g``, or a per cent sign, into the column's label."""
        sample = [split_suffix(cell) for cell in self.table.sample(column) if not _needs_no_unit(cell)]
        suffixes = {pair[1] for pair in sample if pair}
        if sum(map(bool, sample)) * 2 <= len(sample) or not all(_suffix_meaning(suffix) for suffix in suffixes):
            return
        said, numbers = _suffix_meaning(next(pair[1] for pair in sample if pair)), []
        for row, cell in enumerate(self.table.texts(column)):
            number, suffix = split_suffix(cell) or (cell, "")
            if not _needs_no_unit(cell) and _suffix_meaning(suffix) != said:
                raise InputError(
                    f"{self.table.where(row, column)}: '{cell}' is not in the unit of the cells above. "
                    "Give the whole column in one unit."
                )
            numbers.append(number)
        assert said is not None
        name = f"{self.table.name}: '{self.table.headers[column]}'"
        self.labels[column] = self.labels[column].joined(said, name, "each of its cells")
        self.table = self.table.replaced(column, numbers)


def _needs_no_unit(cell: str) -> bool:
    return is_missing(cell) or not cell.strip(" 0.,")


def _suffix_meaning(suffix: str) -> Meaning | None:
    if suffix == "%":
        return Meaning(percent=True)
    meaning = read_value("unit", suffix)
    return meaning if meaning.unit else None

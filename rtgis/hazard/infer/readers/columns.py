"""The columns of a hazard table, with their labels and the roles that they have been given."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from rtgis.core.numerics import Ints
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.files.tables.cells import is_missing, is_number, split_suffix
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.metadata import read_value
from rtgis.hazard.infer.labels.numerals import below_one_percent
from rtgis.hazard.infer.readers.grouped_header import with_groups
from rtgis.hazard.load.opened import layout_names
from rtgis.hazard.load.table import column_names
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.text import Note

_MAX_KINDS = 500


def distinct_words(table: Table, column: int) -> list[str]:
    """Return the distinct cells at the top of a column of text; none for a column of numbers, or of names."""
    cells = dict.fromkeys(cell.strip() for cell in table.sample(column) if not is_missing(cell))
    if len(cells) > _MAX_KINDS or all(map(is_number, cells)):
        return []
    return list(cells)


def cell_labels(table: Table, column: int) -> list[SeriesMetadata]:
    """Return the meanings of the `distinct_words`."""
    return [read_label(cell) for cell in distinct_words(table, column)]


def distinct_numbers(table: Table, column: int) -> list[float]:
    """Return the distinct numbers of a column in rising order; none if it holds anything else."""
    try:
        values = table.numbers(column)
    except InputError:
        return []
    return [float(value) for value in np.unique(values[np.isfinite(values)])]


def _header_labels(table: Table) -> list[SeriesMetadata]:
    labels = {header: read_label(header) if table.has_header else SeriesMetadata() for header in table.headers}
    for header, name in below_one_percent({header: label.statistic for header, label in labels.items()}).items():
        labels[header] = replace(labels[header], statistic=name)
    return [labels[header] for header in table.headers]


@dataclass
class Columns:
    """A table whose columns are being given *roles*. *labels* are the meanings of all headers.

    *one_site* are the rows of the site that has the most.
    """

    table: Table
    labels: list[SeriesMetadata]
    roles: dict[int, str]
    one_site: Ints
    needs: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    used_options: set[str] = field(default_factory=set)  # The roles of --column that have had an effect.
    units_in_cells: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, table: Table, roles: dict[int, str], site_of_row: Ints) -> "Columns":
        """Return the columns of *table*, of which some have their *roles* already."""
        table, labels = with_groups(table, _header_labels(table))
        one_site = np.flatnonzero(site_of_row == np.argmax(np.bincount(site_of_row)))
        return cls(table, labels, dict(roles), one_site, notes=list(table.notes))

    @cached_property
    def names(self) -> list[str]:
        """What a layout calls each column."""
        return layout_names(column_names(self.table))

    @property
    def free(self) -> dict[int, SeriesMetadata]:
        """The columns without a role, with their labels."""
        return {column: label for column, label in enumerate(self.labels) if column not in self.roles}

    @property
    def numeric(self) -> dict[int, SeriesMetadata]:
        """The `free` columns that hold numbers."""
        return {column: label for column, label in self.free.items() if self.table.is_numeric(column)}

    def having(self, test: Callable[[SeriesMetadata], object]) -> list[int]:
        """Return the `free` columns whose label passes a *test*."""
        return [column for column, label in self.free.items() if test(label)]

    def varies_at_a_site(self, column: int) -> bool:
        """Whether the rows of one site differ in a column."""
        cells = self.table.texts(column)
        return len({cells[row] for row in self.one_site}) > 1

    def describes_sites(self, column: int) -> bool:
        """Whether a column differs between sites only, as the period or the design life of their buildings does."""
        return not self.varies_at_a_site(column) and len(set(self.table.texts(column))) > 1

    def title(self, column: int) -> str:
        """Name a column, for a message."""
        return f"{self.table.name}: '{self.table.headers[column]}'"

    def described(self) -> dict[str, str]:
        """Return the role of each column by its header."""
        table = self.table
        roles = {table.name_of(column): self.roles.get(column, "not used") for column in range(len(table.headers))}
        return roles | {table.name_of(column): "not used: it has no header" for column in table.beyond}

    def take_units_from_cells(self, column: int) -> None:
        """Move a unit that stands in each cell, as in ``0.105 g``, or a per cent sign, into the column's label."""
        said = _suffix_of_cells(self.table.sample(column))
        if said is None:
            return
        numbers = []
        for row, cell in enumerate(self.table.texts(column)):
            number, suffix = split_suffix(cell) or (cell, "")
            if not _needs_no_unit(cell) and _suffix_meaning(suffix) != said:
                raise InputError(
                    f"{self.table.where(row, column)}: '{cell}' is not in the unit of the cells above. "
                    "Give the whole column in one unit."
                )
            numbers.append(number)
        self.labels[column] = self.labels[column].joined(said, self.title(column), "each of its cells")
        self.table = self.table.replaced(column, numbers)
        self.units_in_cells.append(self.names[column])


def _needs_no_unit(cell: str) -> bool:
    return is_missing(cell) or not cell.strip(" 0.,")


def _suffix_meaning(suffix: str) -> SeriesMetadata | None:
    if suffix == "%":
        return SeriesMetadata(percent=True)
    metadata = read_value("unit", suffix)
    return metadata if metadata.unit else None


def _suffix_of_cells(cells: list[str]) -> SeriesMetadata | None:
    """Return what the first suffix says, if most *cells* have one and all are understood."""
    split = [split_suffix(cell) for cell in cells if not _needs_no_unit(cell)]
    meanings = [_suffix_meaning(pair[1]) for pair in split if pair]
    if len(meanings) * 2 <= len(split) or None in meanings:
        return None
    return meanings[0]

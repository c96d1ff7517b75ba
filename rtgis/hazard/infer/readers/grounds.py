"""The columns that give the ground or the edition of each row, such as vs30."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rtgis.core.numerics import Ints
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.files.tables.cells import is_missing
from rtgis.hazard.infer.labels.ground import EDITION, FEET
from rtgis.hazard.infer.labels.metadata import named_variant, read_value
from rtgis.hazard.infer.readers.columns import Columns, distinct_numbers, distinct_words
from rtgis.hazard.load.rows import choice_advice, numbered
from rtgis.hazard.metadata import FileHint, SeriesMetadata
from rtgis.hazard.variant import ROCK, SOIL, Variant

_FEW = 50  # A column of more distinct cells than this differs from site to site.


@dataclass(frozen=True)
class GroundColumn:
    """A *column* whose cells *read* as variants."""

    table: Table
    column: int
    read: Callable[[str], str | None]

    @cached_property
    def _said(self) -> set[Variant]:
        """What the cells say. One that is not understood is an empty variant, and a fill value such as -9999 none."""
        if numbers := [number for number in distinct_numbers(self.table, self.column) if number >= 0]:
            cells = [f"{number:g}" for number in numbers[:: len(numbers) // _FEW + 1]]
        else:
            cells = [cell for cell in dict.fromkeys(self.table.texts(self.column)) if not is_missing(cell)][:_FEW]
        return {Variant.of(self.read(cell)) for cell in cells if cell != "0" or self.read(cell)}

    @property
    def variants(self) -> set[Variant]:
        """What the cells say that are understood."""
        return self._said - {Variant()}

    def statement(self) -> FileHint:
        """Return the variant of all rows. Hazard on each site's own ground is on soil, unless a title says no."""
        origin = f"its column '{self.table.headers[self.column]}'"
        if len(self._said) == 1:
            return FileHint(SeriesMetadata(variant=next(iter(self._said)).text), origin)
        is_ground = any(variant.site.text for variant in self.variants)
        ground = ROCK if all(variant.ground == ROCK for variant in self._said) else SOIL
        return FileHint(SeriesMetadata(variant=ground if is_ground else None), origin, binding=False)

    def check(self, site_of_row: Ints) -> None:
        """Refuse a site whose rows differ in this column, since they would make one curve."""
        if len(self.variants) < 2 and len(distinct_words(self.table, self.column)) < 2:
            return
        cells = np.array(self.table.texts(self.column), object)
        rows = np.flatnonzero([not is_missing(cell) for cell in cells])
        first_rows = rows[np.unique(numbered(site_of_row[rows], cells[rows]), return_index=True)[1]]
        counts = np.bincount(site_of_row[first_rows])
        if counts.max() > 1:
            row = int(first_rows[site_of_row[first_rows] == np.argmax(counts)][0])
            advice = choice_advice(self.table, self.column, row)
            raise InputError(f"{self.table.where(row)}: this site has rows of more than one kind. {advice}")


def _are_dates(numbers: list[float]) -> bool:
    return bool(numbers) and all(EDITION.fullmatch(f"{number:g}") for number in numbers)


def _reader(columns: Columns, column: int) -> Callable[[str], str | None] | None:
    """Return how the cells of a column are read, if its header or its cells show that it holds variants."""
    label = columns.labels[column]
    cells = distinct_words(columns.table, column)
    is_called_soil = label == SeriesMetadata(variant=SOIL) and cells
    lists = "soil class" if is_called_soil else label.lists or label.other
    if lists in ("vs30", "site class", "soil class") and not label.on_axis:
        unit = " ft/s" if lists == "vs30" and FEET.search(columns.table.headers[column]) else ""
        return lambda cell: read_value(str(lists), cell + unit).variant
    if lists == "time" and _are_dates(distinct_numbers(columns.table, column)):
        return str
    return named_variant if cells and all(map(named_variant, cells)) else None


def take_grounds(columns: Columns) -> list[GroundColumn]:
    """Give the columns of grounds and editions their role, and return them."""
    readers = {column: _reader(columns, column) for column in columns.free}
    found = [GroundColumn(columns.table, column, read) for column, read in readers.items() if read]
    columns.roles |= {ground.column: "ground or edition" for ground in found}
    return found

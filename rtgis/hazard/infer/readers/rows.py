"""The rows of a hazard table: which measure or statistic each is of."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rtgis.core.numerics import Ints
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.metadata import read_value
from rtgis.hazard.infer.labels.numerals import below_one_percent
from rtgis.hazard.load.opened import layout_names
from rtgis.hazard.load.rows import (
    numbered,
    split_by,
    where_advice,
)
from rtgis.hazard.load.table import column_names
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.series import Rows


@dataclass(frozen=True)
class Group:
    """The *rows* that are of one measure, statistic and unit. Its *label* is what its *cells* say."""

    metadata: SeriesMetadata
    label: str
    rows: Ints
    cells: Rows = ()


def _cell_meanings(table: Table, column: int, lists: str) -> dict[str, SeriesMetadata]:
    """Return what each distinct cell says in a column that *lists* measures, statistics or units."""
    cells = table.texts(column)
    meanings = {}
    for cell in dict.fromkeys(cells):
        try:
            meanings[cell] = read_value(lists, cell) if cell else SeriesMetadata()
        except InputError as error:
            place = table.where(cells.index(cell), column)
            raise InputError(f"{place}: '{cell}' is not understood. Correct it.") from error
    for cell, name in below_one_percent({cell: metadata.statistic for cell, metadata in meanings.items()}).items():
        meanings[cell] = replace(meanings[cell], statistic=name)
    return meanings


def groups_of(table: Table, keys: Mapping[int, str]) -> list[Group]:
    """Return the rows of each measure, statistic and unit. *keys* gives what each such column lists."""
    if not keys:
        return [Group(SeriesMetadata(), "", np.arange(len(table)))]
    cells = {column: np.array(table.texts(column), object) for column in keys}
    said = {column: _cell_meanings(table, column, lists) for column, lists in keys.items()}
    names = layout_names(column_names(table))
    groups: dict[SeriesMetadata, Group] = {}
    for rows in split_by(numbered(*cells.values())):
        metadata = SeriesMetadata()
        for column in keys:
            place = table.where(int(rows[0]), column)
            metadata = said[column][cells[column][rows[0]]].joined(metadata, place, "another column")
        first = tuple((names[column], texts[rows[0]]) for column, texts in cells.items())
        group = Group(metadata, " ".join(cell for _, cell in first), rows, (first,))
        twin = groups.setdefault(metadata, group)
        if twin is not group:  # Such as SA(1) and SA(1.0).
            groups[metadata] = replace(
                twin, rows=np.sort(np.concatenate([twin.rows, rows])), cells=(*twin.cells, first)
            )
    return list(groups.values())


def check_repeats(table: Table, of_row: Ints, groups: list[Group], others: tuple[int, ...], values: list[int]) -> None:
    """Refuse a wide table that has a row for each site and, say, soil class, and name the flag that chooses one."""
    rows = groups[0].rows
    counts = np.bincount(of_row[rows])
    has_hazard = any(column not in others and read_label(table.headers[column]).on_axis for column in values)
    if has_hazard and np.median(counts[counts > 0]) > 1:
        twins = rows[of_row[rows] == np.argmax(counts)]
        if advice := where_advice(table, others, twins):
            raise InputError(f"{table.name} has several rows for each site. {advice}")

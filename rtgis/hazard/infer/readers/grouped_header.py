"""A row above a table's header that groups its columns, such as "Rock" and "Soil" over the return periods."""

from dataclasses import replace
from itertools import combinations

from rtgis.files.tables import Table
from rtgis.files.tables.delimited import DELIMITERS
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.variant import Variant


def _differ(first: SeriesMetadata, other: SeriesMetadata) -> bool:
    return bool(first.disagreement(other)) or Variant.of(first.variant).clashes(Variant.of(other.variant))


def _is_hazard(label: SeriesMetadata) -> bool:
    return not label.other and (label.on_axis or label.motion or label.looks_like_hazard)


def _groups(table: Table, labels: list[SeriesMetadata]) -> list[SeriesMetadata]:
    """Return what stands above each column, or nothing if the row is a title. A merged cell reaches to the right."""
    if not table.upper or (table.upper[0].strip() and len(table.upper) != len(table.headers)):
        return []  # Prose, which its commas have cut.
    groups = []
    group = SeriesMetadata()
    for cell in (table.upper + [""] * len(table.headers))[: len(table.headers)]:
        if cell.strip():
            group = read_label(cell)
        groups.append(group)
    of_hazard = {group for group, label in zip(groups, labels, strict=True) if _is_hazard(label)}
    return groups if any(_differ(*pair) for pair in combinations(of_hazard, 2)) else []


def _within(label: SeriesMetadata, group: SeriesMetadata, title: str) -> SeriesMetadata:
    """Return the label of a column of hazard within its group. Unknown words of either leave it unknown."""
    if not _is_hazard(label):
        return label
    return replace(label.joined(group, title, "the row above it"), unknown=(*label.unknown, *group.unknown))


def with_groups(table: Table, labels: list[SeriesMetadata]) -> tuple[Table, list[SeriesMetadata]]:
    """Return the *labels* of the headers with their groups, and the table without that row among its remarks."""
    groups = _groups(table, labels)
    if not groups:
        return table, labels
    titles = [f"{table.name}: '{header}'" for header in table.headers]
    row = {delimiter.join(table.upper) for delimiter in DELIMITERS}
    remarks = [remark for remark in table.remarks if remark not in row]
    return replace(table, remarks=remarks), list(map(_within, labels, groups, titles))

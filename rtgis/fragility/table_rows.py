"""The place of a row in a table, for a warning."""

from rtgis.files.tables import Table
from rtgis.text import Note


def row_note(table: Table, row: int, column: int | None = None) -> Note:
    """Say where a row or a cell is, as `Table.where` does in errors."""
    line = Note("table_line", file=table.name, line=str(table.lines[row]))
    return line if column is None else Note("table_cell", line=line, header=table.headers[column])

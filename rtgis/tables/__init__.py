"""The one reader of tables: CSV in the dialects that spreadsheets save, and xlsx."""

from rtgis.tables.files import read_table
from rtgis.tables.table import Table, fold, split_unit

__all__ = ["Table", "fold", "read_table", "split_unit"]

"""The one reader of tables: CSV in the dialects that spreadsheets save, and xlsx."""

from rtgis.files.tables.reading import read_table
from rtgis.files.tables.table import Dialect, Table, fold, have_value, spelling, split_unit

__all__ = ["Dialect", "Table", "fold", "have_value", "read_table", "spelling", "split_unit"]

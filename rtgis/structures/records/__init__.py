"""Ground-motion records, in the formats of the strong-motion archives or as plain numbers."""

from rtgis.structures.records.fema import FEMA, fema_records
from rtgis.structures.records.reading import read_record, read_records
from rtgis.structures.records.record import NO_HISTORY, Record, notes_about

__all__ = ["FEMA", "NO_HISTORY", "Record", "fema_records", "notes_about", "read_record", "read_records"]

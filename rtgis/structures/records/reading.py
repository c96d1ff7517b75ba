"""From a file to its records: which format it has, and which of its components shake a building."""

import math
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import G
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.reading import decode, read_bytes
from rtgis.files.tables import fold
from rtgis.structures.records.archives import read_archive
from rtgis.structures.records.plain import read_plain
from rtgis.structures.records.record import Record, with_notes
from rtgis.structures.records.samples import Component
from rtgis.text import Note
from rtgis.text.values import formatted

_MAX_BYTES = 2**28
_MAX_PEAK, _MAX_STEP = 5 * G, 0.1  # The strongest motions on record reach about 4 g.
_MAX_OFFSET = 0.02  # Of the peak. The ground ends at rest, so its mean acceleration is zero.
_PARTS, _SIGNIFICANT = 10, 4  # Noise passes this many standard errors in 3 of 1,000 records.
_PACKED = (b"PK", b"\x1f\x8b")  # The reader of tables unpacks these.


def _components(path: Path, unit: str | None, dt: float | None) -> tuple[list[Component], bool]:
    """Return the components of a file, and whether it is in an archive's format, with its own unit and time step."""
    data = read_bytes(path, _MAX_BYTES)
    if data.startswith(_PACKED):
        return read_plain(path, [], unit, dt), False
    text = decode(data).strip("\n\0").replace("\u00a0", " ")
    if "\0" in text:
        raise InputError(f"{path} is binary, as miniSEED and SAC are. Export it as text, in a unit of acceleration.")
    text = text.rstrip()
    if components := read_archive(path, text + "\n"):
        return components, True
    return read_plain(path, text.split("\n"), unit, dt), False


def _offset(acceleration: Floats) -> float:
    """Return the size of the mean, or 0 if the means of the record's parts scatter so that it may be chance."""
    means = np.array([part.mean() for part in np.array_split(acceleration, min(_PARTS, len(acceleration)))])
    offset = abs(float(acceleration.mean()))
    standard_error = means.std(ddof=1) / math.sqrt(len(means))
    return offset if offset > _SIGNIFICANT * standard_error else 0.0


def _implausible(record: Record) -> list[Note]:
    notes = []
    peak = record.intensity("PGA")
    if peak > _MAX_PEAK:
        notes.append(Note("record_too_strong", name=record.name, peak=formatted(peak / G, ".3g")))
    if (offset := _offset(record.acceleration)) > _MAX_OFFSET * peak:
        notes.append(Note("record_offset", name=record.name, percent=round(offset / peak * 100)))
    if record.dt > _MAX_STEP:
        notes.append(Note("record_coarse_step", name=record.name, step=formatted(record.dt)))
    return notes


def _record(path: Path, component: Component, is_alone: bool, notes: list[Note]) -> Record:
    name = path.name if is_alone else f"{path.name} {component.direction}"
    record = Record(component.acceleration, component.dt, name)
    return with_notes(record, [*component.notes, *notes, *_implausible(record)])


def _vertical(path: Path, component: Component) -> list[Note]:
    return [Note("record_vertical", file=path.name, direction=component.direction)] if component.is_vertical else []


def read_records(path: Path, unit: str | None, dt: float | None) -> tuple[list[Record], bool]:
    """Return a file's only component or its horizontal ones, and whether *unit* and *dt* apply to such a file."""
    components, is_archived = _components(path, unit, dt)
    if len(components) == 1:
        return [_record(path, components[0], True, _vertical(path, components[0]))], not is_archived
    horizontal = [component for component in components if not component.is_vertical]
    if not horizontal:
        raise InputError(f"{path} has only vertical components. Leave it out.")
    notes = []
    if len(horizontal) > 2:
        notes.append(Note("record_many_channels", file=path.name, count=len(horizontal)))
    return [_record(path, component, False, notes) for component in horizontal], not is_archived


def _chosen(path: Path, components: list[Component], wanted: str | None) -> Component:
    directions = [component.direction for component in components]
    if wanted is None and len(components) > 1:
        raise InputError(f"{path} has the components {shortlist(directions)}. Choose one with component=.")
    alike = [component for component in components if wanted is None or fold(component.direction) == fold(wanted)]
    if len(alike) != 1:
        hint = suggest(wanted or "", directions) if any(directions) else "Drop component=."
        raise InputError(f"{path} has not exactly one component '{wanted}'. {hint}")
    return alike[0]


def read_record(
    path: str | Path, *, unit: str | None = None, dt: float | None = None, component: str | None = None
) -> Record:
    """Read a file of a strong-motion archive, such as PEER, ESM, K-NET or COSMOS, or plain numbers.

    Parameters
    ----------
    path : str or pathlib.Path
        The file, in a text format.
    unit : str, optional
        Unit of plain numbers that state none, such as ``"g"`` or ``"cm/s2"``.
    dt : float, optional
        Time step in s of plain numbers that state none.
    component : str, optional
        The direction as the file calls it, such as ``"N-S"``. A file of several needs it.

    Returns
    -------
    Record
        The acceleration in m/s², with any warnings about the file.
    """
    path = Path(path)
    components, is_archived = _components(path, unit, dt)
    chosen = _chosen(path, components, component)
    notes = [] if component else _vertical(path, chosen)
    if is_archived and (unit or not math.isclose(dt or chosen.dt, chosen.dt)):
        notes.append(Note("record_states_unit", file=path.name))
    return _record(path, chosen, len(components) == 1, notes)

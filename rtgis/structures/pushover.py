"""Pushover analyses, as frame programs export them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import role
from rtgis.files.tables import Table
from rtgis.structures.capacity import ULTIMATE_DROP
from rtgis.structures.exports import quantity, read_export
from rtgis.structures.steps import sound_steps
from rtgis.text import Note
from rtgis.text.values import formatted

_LEAP = 10  # A step that is this many times longer than any before it stands out.
_SETTLED = 5  # The steps that it takes to know how long they usually are.
_MAX_DRIFT = 0.3


@dataclass(frozen=True, eq=False)
class Pushover:
    """A pushover analysis: each step's number, displacement in m and base shear in N, and any interstorey drift."""

    steps: Floats
    displacement: Floats
    base_shear: Floats
    drift: Floats | None
    notes: list[Note] = field(default_factory=list)

    def _spike(self) -> Note | None:
        share = self.base_shear / self.base_shear.max()
        before, after = share[1:-1] - share[:-2], share[1:-1] - share[2:]
        spikes = (before * after > 0) & (np.minimum(np.abs(before), np.abs(after)) > 0.05)
        if len(share) <= 20 or not spikes.any():
            return None
        return Note("pushover_spike", step=formatted(self.steps[1 + np.argmax(spikes)]))

    def _recovery(self) -> Note | None:
        falling = self.base_shear[np.argmax(self.base_shear) :] / self.base_shear.max()
        has_dropped = np.minimum.accumulate(falling) <= 1 - ULTIMATE_DROP
        recovers = np.any(has_dropped & (falling > 1 - ULTIMATE_DROP / 2))
        return Note("pushover_recovery") if recovers else None

    def _leap(self) -> Note | None:
        """Name a step that is far longer than all before it. Refuse one that can only be a solver's divergence."""
        x = self.displacement
        lengths = np.diff(self.displacement)
        leaps = lengths[_SETTLED:] > _LEAP * np.maximum.accumulate(lengths)[_SETTLED - 1 : -1]
        if not leaps.any():
            return None
        at = _SETTLED + 1 + int(np.argmax(leaps))
        before = formatted(x[at - 1], ".3g")
        after = formatted(x[at], ".3g")
        leap = Note("pushover_leap", before=before, after=after, step=formatted(self.steps[at]))
        if x[at] > _LEAP * x[at - 1] and self.base_shear[at] < self.base_shear[at - 1]:
            raise InputError(f"{leap}, where the analysis has diverged. End the table before that step.")
        return leap

    def convergence_notes(self) -> list[Note]:
        """Return warnings about steps that look unconverged, since one such step can decide the peak or the drop."""
        signs = filter(None, (self._spike(), self._recovery(), self._leap()))
        return [Note("pushover_unconverged", sign=sign) for sign in signs]


def _drifts(columns: ColumnFinder) -> Floats | None:
    if (column := columns.find(role("drift"))) is None:
        return None
    drifts = np.abs(columns.values(column, role("drift")))
    if drifts.max() > _MAX_DRIFT:
        raise InputError(
            f"{columns.table.name} has a drift of {drifts.max():g}. Give it as a ratio, or head the column 'drift [%]'."
        )
    return drifts


def tidied(table: Table, raw: Pushover) -> Pushover:
    """Return the analysis as a curve that starts at rest and advances with each step. *table* has its rows."""
    sound = sound_steps(table, raw.steps, raw.displacement, raw.base_shear)
    drift = None if raw.drift is None else raw.drift[sound.rows]
    return Pushover(raw.steps[sound.rows], sound.displacement, sound.force, drift, raw.notes + sound.notes)


def read_pushover(
    path: str | Path,
    *,
    column: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    case: str | None = None,
) -> Pushover:
    """Read a table of displacement and base shear. Steps count from 1 by default."""
    columns = read_export(path, column, case)
    table = columns.table
    x, force = (quantity(columns, role(key), units) for key in ("displacement", "base_shear"))
    step = columns.find(role("step"))
    drifts = _drifts(columns)
    steps = np.arange(1.0, len(table) + 1) if step is None else table.numbers(step, complete=True)
    return tidied(table, Pushover(steps, x, force, drifts, columns.notes()))

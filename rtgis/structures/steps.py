"""Which steps of an analysis are on its curve: not those under gravity, repeats or jitter, and never unloading."""

from dataclasses import dataclass

import numpy as np

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError
from rtgis.files.tables import Table
from rtgis.fragility.table_rows import row_note
from rtgis.text import Note

_NOISE = 1e-3  # A displacement or force below this share of the usual size is none.
_MAX_IDLE_RISE = 0.01  # The share by which the force may rise in a step that does not advance.
_ONSET = 10  # The push begins where the force grows by this factor.


@dataclass(frozen=True, eq=False)
class SoundSteps:
    """The *rows* of a table that advance its curve, with their *displacement* and *force* from rest."""

    rows: Ints
    displacement: Floats
    force: Floats
    notes: list[Note]


def _forwards(values: Floats) -> Floats:
    """Return the values of a push in either direction as those of a positive one."""
    return np.asarray(values * np.sign(values[np.argmax(np.abs(values))]))


def _usual_size(values: Floats) -> float:
    """Return nearly the largest size, which a few diverged steps do not change."""
    return float(np.quantile(np.abs(values), 0.9, method="nearest"))


def _last_at_rest(force: Floats) -> int | None:
    """Return the row from which the push starts, if the table has it. Up to there, the building bears only gravity."""
    size = np.abs(force)
    first_loaded = int(np.argmax(size > _NOISE * _usual_size(force)))
    onsets = np.flatnonzero(_ONSET * size[:first_loaded] <= size[1 : first_loaded + 1])
    return int(onsets[-1]) if len(onsets) else None


def _refuse_unloading(table: Table, rows: Ints, steps: Floats, x: Floats, force: Floats) -> None:
    goes_back = np.maximum.accumulate(x) - x > _NOISE * _usual_size(x)
    goes_back[1:] |= np.diff(steps) < 0
    if goes_back.any():
        raise InputError(
            f"{table.where(int(rows[np.argmax(goes_back)]))}: the curve goes backwards, or its steps do. "
            "Remove unloading, and keep one analysis in a table."
        )
    if np.any(pulls := force < -_NOISE * _usual_size(force)):
        where = table.where(int(rows[np.argmax(pulls)]))
        raise InputError(f"{where}: the force changes its sign. End the table before this step.")


def _advancing(table: Table, rows: Ints, x: Floats, force: Floats) -> Ints:
    """Return the positions of the steps that go further than all before, or that shed load on the spot."""
    kept = [0]
    max_rise = _MAX_IDLE_RISE * _usual_size(force)
    for i in range(1, len(x)):
        rise = force[i] - force[kept[-1]]
        if x[i] > x[i - 1] or rise < 0:
            kept.append(i)
        elif rise > max_rise:
            where = table.where(int(rows[i]))
            raise InputError(f"{where}: the force rises while the curve stands still. Export more decimals.")
    return np.array(kept)


def sound_steps(table: Table, steps: Floats, displacement: Floats, force: Floats) -> SoundSteps:
    """Return the rows of *table*, which has these columns, as a curve that starts at rest and advances."""
    x, force = _forwards(displacement), _forwards(force)
    if not (x.any() and force.any()):
        raise InputError(f"{table.name}: the displacement or the force is zero throughout. Check the columns.")
    rest = _last_at_rest(force)
    if rest is not None:
        x = x - x[rest]
        force[rest] = 0
    start = rest or 0
    _, firsts = np.unique(np.column_stack([steps, x, force])[start:], axis=0, return_index=True)
    rows = start + np.sort(firsts)
    _refuse_unloading(table, rows, steps[rows], x[rows], force[rows])
    x = np.maximum.accumulate(x[rows])
    force = np.maximum(force[rows], 0)
    kept = _advancing(table, rows, x, force)
    if np.any(twice := np.diff(steps[rows[kept]]) == 0):
        row = int(rows[kept[np.argmax(twice) + 1]])
        raise InputError(f"{table.where(row)}: step {steps[row]:g} comes twice, with other values. Keep one of them.")
    x = x[kept]
    x += 1e-9 * x[-1] * np.cumsum(np.r_[False, np.diff(x) == 0])  # A hinge that fails sheds its load on the spot.

    notes = []
    if start:
        notes.append(Note("pushover_starts_late", where=row_note(table, start), count=start))
    if repeats := len(table) - start - len(kept):
        notes.append(Note("pushover_repeats", file=table.name, count=repeats))
    return SoundSteps(rows[kept], x, force[kept], notes)

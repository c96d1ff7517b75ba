"""A pushover analysis in the files of OpenSees's recorders."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rtgis.errors import InputError
from rtgis.files.tables import Table, read_table
from rtgis.fragility.columns import Columns
from rtgis.fragility.headers import role
from rtgis.structures.exports import quantity
from rtgis.structures.pushover import Pushover, tidied


def read_recorders(displacements: str | Path, reactions: str | Path, units: Mapping[str, str]) -> Pushover:
    """Read OpenSees's recorders: the control node's displacement, and the reactions, which add up to the base shear."""
    moved, held = read_table(displacements), read_table(reactions)
    x, forces = ([one.numbers(i, complete=True) for i in range(len(one.headers))] for one in (moved, held))
    if len(moved) != len(held):
        raise InputError(f"{displacements} has {len(moved)} steps, and {reactions} {len(held)}. Use those of one run.")
    if len(x) > 1 and len(forces) > 1 and np.allclose(x[0], forces[0]):
        x, forces = x[1:], forces[1:]  # Both were recorded with -time.
    if len(x) > 1 or forces[0].sum() * np.sum(forces[1:]) < 0:
        raise InputError(
            f"{displacements} needs one node and {reactions} only reactions, in the direction of the push. "
            "Record both with that one -dof, and both with -time or both without."
        )
    columns = Columns(Table.of(moved.name, {"displacement": x[0].tolist(), "base shear": np.sum(forces, 0).tolist()}))
    displacement, shear = (quantity(columns, role(key), units) for key in ("displacement", "base_shear"))
    warnings = [str(note) for note in (*moved.notes, *held.notes)]
    return tidied(moved, Pushover(np.arange(1.0, len(moved) + 1), displacement, shear, None, warnings))

"""A pushover analysis in the files of OpenSees's recorders."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.headers.columns import ColumnFinder
from rtgis.files.headers.roles import role
from rtgis.files.tables import Table, read_table
from rtgis.structures.exports import quantity
from rtgis.structures.pushover import Pushover, tidied
from rtgis.text import Note

_ALIKE = 0.02  # The nodes of one floor differ by no more than this share of the largest displacement.
_AT_REST = 0.05  # A first force below this share of the largest is no weight.
_FAR_MORE = 3
_CHOOSE_NODE = "Choose the control node's column in the direction of the push, as in column = { displacement = 2 }."
_CHOOSE_REACTIONS = (
    "Record one -dof, both with -time or both without, or choose the reactions in the direction of the push, "
    "as in column = { base_shear = [2, 5] }."
)


def _series(table: Table, chosen: Sequence[str] | None, has_time: bool) -> Floats:
    """Return a row for each of the *chosen* columns; by default for all but the time."""
    columns = list(range(has_time, len(table.headers)))
    if chosen is not None:
        columns = [table.index(name) for name in chosen]
    if has_time and 0 in columns:
        raise InputError(f"{table.name}: column 1 is the time, since both recorders have it. Choose a later one.")
    if len(set(columns)) < len(columns):
        raise InputError(f"{table.name}: a column is chosen twice. Choose each once.")
    return np.array([table.numbers(column, complete=True) for column in columns])


def _move_alike(nodes: Floats) -> bool:
    return bool(np.ptp(nodes, axis=0).max() <= _ALIKE * np.abs(nodes).max())


def _starts_with_weight(displacement: Floats, reactions: Floats) -> bool:
    """Whether the first sum of the reactions is far more than the first step explains, and than some of them show."""
    total = reactions.sum(axis=0)
    sizes = np.abs(reactions).max(axis=1)
    if len(total) < 2 or abs(total[0]) <= _AT_REST * np.abs(total).max():
        return False
    step, rise = displacement[1] - displacement[0], total[1] - total[0]
    is_too_stiff = abs(total[0] * step) > _FAR_MORE * abs(rise * displacement[0])
    start_lower = _FAR_MORE * np.abs(reactions[:, 0]) < sizes * abs(total[0]) / np.abs(total).max()
    return bool(is_too_stiff and start_lower.any())


def _has_foreign_column(displacement: Floats, reactions: Floats, may_have_other_dofs: bool) -> bool:
    """Whether the time, which opposes the reactions, or the building's weight seems to be among them."""
    total = np.abs(reactions.sum(axis=0))
    bears_weight = may_have_other_dofs and total[0] > total.max() / 2
    has_time = reactions[0].sum() * reactions[1:].sum() < 0
    return bool(has_time or bears_weight or _starts_with_weight(displacement, reactions))


def read_recorders(
    displacements: str | Path, reactions: str | Path, units: Mapping[str, str], column: Mapping[str, Sequence[str]]
) -> Pushover:
    """Read the displacement of the control node or of its floor, and the reactions, which add up to the base shear."""
    moved, held = read_table(displacements), read_table(reactions)
    if len(moved) != len(held):
        raise InputError(f"{displacements} has {len(moved)} steps, and {reactions} {len(held)}. Use those of one run.")
    first_moved, first_held = (table.numbers(0, complete=True) for table in (moved, held))
    has_time = len(moved.headers) > 1 and len(held.headers) > 1 and np.allclose(first_moved, first_held)
    nodes = _series(moved, column.get("displacement"), has_time)
    forces = _series(held, column.get("base_shear"), has_time)
    if not _move_alike(nodes):
        raise InputError(
            f"{displacements} has {len(nodes)} columns that do not move alike. {_CHOOSE_NODE} "
            "Record the displacements and the reactions both with -time or both without."
        )
    may_have_other_dofs = not _move_alike(_series(moved, None, has_time))
    if "base_shear" not in column and _has_foreign_column(nodes[0], forces, may_have_other_dofs):
        raise InputError(f"{reactions} seems to hold more than reactions against the push. {_CHOOSE_REACTIONS}")

    notes = [*moved.notes, *held.notes]
    if len(nodes) > 1 and "displacement" not in column:
        notes.append(Note("pushover_mean_of_nodes", file=moved.name, count=len(nodes)))
    curve = {"displacement": nodes.mean(axis=0).tolist(), "base shear": forces.sum(axis=0).tolist()}
    columns = ColumnFinder(Table.of(moved.name, curve))
    displacement, shear = (quantity(columns, role(key), units) for key in ("displacement", "base_shear"))
    return tidied(moved, Pushover(np.arange(1.0, len(moved) + 1), displacement, shear, None, notes))

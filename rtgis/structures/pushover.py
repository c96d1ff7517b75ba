"""Pushover analyses, as frame programs export them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.tables import read_table
from rtgis.structures.capacity import ULTIMATE_DROP

_DISPLACEMENT = ("displacement", "roofdisplacement", "topdisplacement", "disp", "d", "verschiebung", "desplazamiento")
_FORCE = ("baseshear", "force", "shear", "v", "f", "kraft", "gesamtschub", "cortante", "cortantebasal", "fuerza")


@dataclass(frozen=True, eq=False)
class Pushover:
    """A pushover analysis: each step's number, displacement in m and base shear in N, and any interstorey drift."""

    steps: Floats
    displacement: Floats
    base_shear: Floats
    drift: Floats | None

    def doubts(self) -> list[str]:
        """Return warnings about steps that look unconverged, since one such step can decide the peak or the drop."""
        share, doubts = self.base_shear / self.base_shear.max(), []
        before, after = share[1:-1] - share[:-2], share[1:-1] - share[2:]
        if len(share) > 20 and np.any(odd := (before * after > 0) & (np.minimum(np.abs(before), np.abs(after)) > 0.05)):
            doubts.append(f"The base shear jumps at step {self.steps[1 + np.argmax(odd)]:g} and comes back")
        falling = share[np.argmax(share) :]
        if np.any((np.minimum.accumulate(falling) <= 1 - ULTIMATE_DROP) & (falling > 1 - ULTIMATE_DROP / 2)):
            doubts.append("The base shear recovers after it has dropped by 20 %")
        return [f"{doubt}, which may decide the grades. Remove steps that did not converge." for doubt in doubts]


def read_pushover(path: str | Path) -> Pushover:
    """Read a table of displacement and base shear, with units in the headers. Steps count from 1 by default."""
    table = read_table(path)
    x, force = (
        table.quantity(table.require(names), si, complete=True) for names, si in ((_DISPLACEMENT, "m"), (_FORCE, "N"))
    )
    x, force = (values * np.sign(values[np.argmax(np.abs(values))]) for values in (x, force))  # Either direction.
    step, drift = table.find(("step", "schritt", "paso")), table.find(("drift", "maxdrift", "interstoreydrift"))
    steps = np.arange(1.0, len(table) + 1) if step is None else table.numbers(step, complete=True)
    if np.any(back := (np.diff(x) <= 0) | (np.diff(steps) <= 0)):
        raise InputError(
            f"{table.where(int(np.argmax(back)) + 1)}: the pushover curve goes backwards or stands still. "
            "Remove unloading and repeated steps."
        )
    if abs(force[0]) < 1e-3 * force.max():  # The first step carries only gravity, and displacements count from there.
        x, force = x - x[0], np.r_[0, force[1:]]
    drifts = (
        None
        if drift is None
        else np.abs(table.numbers(drift, complete=True)) / (100 if "%" in table.headers[drift] else 1)
    )
    if drifts is not None and drifts.max() > 0.3:
        raise InputError(f"{path} has a drift of {drifts.max():g}. Give it as a ratio, or head the column 'drift [%]'.")
    if np.any(force < 0):
        raise InputError(
            f"{table.where(int(np.argmax(force < 0)))}: the base shear changes its sign. "
            "End the table before this step."
        )
    return Pushover(steps, x, force, drifts)

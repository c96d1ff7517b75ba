"""Time-history analysis of a capacity curve under one record or many."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.structures.capacity import CapacityCurve, without_soft_start
from rtgis.structures.oscillator import respond
from rtgis.structures.records import NO_HISTORY, Record

_BATCH = 25  # Analyses that a thread takes at a time.


@dataclass(frozen=True, eq=False)
class TimeHistory:
    """The response per unit mass at each sample of the record, in SI. The three energies add up over time."""

    displacement: Floats
    velocity: Floats
    force: Floats
    input_energy: Floats
    damping_energy: Floats
    spring_energy: Floats
    peak: float
    failed: bool


def _respond(
    curve: CapacityCurve, record: Record, scale: float, damping: float, degradation: float, history: Floats
) -> tuple[float, bool]:
    if not (0 <= damping < 1 and 0 <= degradation < np.inf and curve.period >= 0.01):
        raise InputError(
            f"Damping is a ratio such as 0.05, degradation is 0 or more, and the period ({curve.period:.3g} s) at "
            "least 0.01 s. "
            "Check them and the curve's units."
        )
    loss = degradation / curve.energy(float(curve.sd[-1]))
    return respond(
        record.acceleration, float(record.dt), float(scale), curve.sd, curve.sa, float(damping), loss, history
    )


def time_history(
    curve: CapacityCurve, record: Record, *, damping: float = 0.05, degradation: float = 0.0
) -> TimeHistory:
    """Return the response of a pinched oscillator with the backbone *curve* to *record*.

    *degradation* is the share of its strength that it loses by dissipating the area under its backbone once.
    """
    history = np.zeros((len(record.acceleration), 6))
    peak, failed = _respond(without_soft_start(curve), record, 1.0, damping, degradation, history)
    u, v, force, put_in, damped, worked = history.T
    return TimeHistory(u, v, force, put_in, damped, worked, peak, failed)


def peak_displacements(
    curve: CapacityCurve,
    records: Sequence[Record],
    *,
    scales: Sequence[float] | None = None,
    damping: float = 0.05,
    degradation: float = 0.0,
) -> Floats:
    """Return the largest displacement in m under each of *records*, times its entry of *scales*. See `time_history`."""
    if scales is not None and len(scales) != len(records):
        raise InputError(f"There are {len(scales)} scales for {len(records)} records. Give one for each.")
    cases = list(zip(records, [1.0] * len(records) if scales is None else scales, strict=True))
    backbone = without_soft_start(curve)

    def run(part: Sequence[tuple[Record, float]]) -> list[float]:
        return [_respond(backbone, record, scale, damping, degradation, NO_HISTORY)[0] for record, scale in part]

    batches = (cases[start : start + _BATCH] for start in range(0, len(cases), _BATCH))
    with ThreadPoolExecutor() as pool:
        return np.array([peak for peaks in pool.map(run, batches) for peak in peaks])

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
    """The response of an oscillator of unit mass at each sample of a record.

    Attributes
    ----------
    displacement : numpy.ndarray
        Displacement relative to the ground, in m.
    velocity : numpy.ndarray
        Velocity relative to the ground, in m/s.
    force : numpy.ndarray
        The spring's force per unit mass, in m/s².
    input_energy : numpy.ndarray
        Relative input energy per unit mass so far, in m²/s².
    damping_energy : numpy.ndarray
        Energy per unit mass that damping has dissipated so far, in m²/s².
    spring_energy : numpy.ndarray
        Work per unit mass done on the spring so far, elastic and hysteretic, in m²/s².
    peak : float
        The largest absolute displacement in m, also between samples.
    failed : bool
        Whether the displacement passed the last point of the backbone.
    """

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
    """Return the nonlinear response of a pinched oscillator to a ground motion.

    Parameters
    ----------
    curve : CapacityCurve
        The backbone. The spring yields at its first corner, so idealise a smooth curve first.
    record : Record
        The ground acceleration.
    damping : float, default 0.05
        Viscous damping as a ratio of the critical one.
    degradation : float, default 0
        The share of its strength that the spring loses by dissipating the area under its backbone once.

    Returns
    -------
    TimeHistory
        The response at each sample of the record, in SI.

    Notes
    -----
    With the damping ratio ξ, the initial circular frequency ω and the spring's force f per unit mass::

        u'' + 2ξω·u' + f(u) = −a_ground(t)

    Central differences take at least 100 steps per period. The spring unloads with its initial stiffness. Once it
    has yielded, it reloads through half of its past peak displacement at a quarter of that peak's force, and on to
    the peak. Past the backbone's last point it carries nothing.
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
    """Return the largest displacement of a pinched oscillator under each of many records.

    Parameters
    ----------
    curve : CapacityCurve
        The backbone. The spring yields at its first corner, so idealise a smooth curve first.
    records : sequence of Record
        The ground accelerations. Repeat a record to run it at several scales.
    scales : sequence of float, optional
        A factor for each record. Default: 1.
    damping : float, default 0.05
        Viscous damping as a ratio of the critical one.
    degradation : float, default 0
        The share of its strength that the spring loses by dissipating the area under its backbone once.

    Returns
    -------
    numpy.ndarray, shape (n_records,)
        The largest absolute displacements in m.

    See Also
    --------
    time_history : The oscillator and its equation of motion.
    """
    if scales is not None and len(scales) != len(records):
        raise InputError(f"There are {len(scales)} scales for {len(records)} records. Give one for each.")
    cases = list(zip(records, [1.0] * len(records) if scales is None else scales, strict=True))
    backbone = without_soft_start(curve)

    def run(part: Sequence[tuple[Record, float]]) -> list[float]:
        return [_respond(backbone, record, scale, damping, degradation, NO_HISTORY)[0] for record, scale in part]

    batches = (cases[start : start + _BATCH] for start in range(0, len(cases), _BATCH))
    with ThreadPoolExecutor() as pool:
        return np.array([peak for peaks in pool.map(run, batches) for peak in peaks])

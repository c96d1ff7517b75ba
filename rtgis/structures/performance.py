"""Performance points: where a capacity curve meets the demand of a spectrum, by ATC-40 or by N2."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from rtgis.core.spectra import Spectrum
from rtgis.errors import InputError
from rtgis.structures.capacity import CapacityCurve

Procedure = Literal["n2", "atc40"]
Behaviour = Literal["A", "B", "C"]


class _Hysteresis(NamedTuple):
    """A row of ATC-40's Tables 8-1 and 8-2: κ up to a damping β₀ of *limit*, and κ = c₀ − c₁·x beyond it."""

    kappa: float
    limit: float
    c0: float
    c1: float
    min_sr_a: float
    min_sr_v: float


_BEHAVIOURS = {
    "A": _Hysteresis(1.0, 16.25, 1.13, 0.51, 0.33, 0.50),
    "B": _Hysteresis(0.67, 25.0, 0.845, 0.446, 0.44, 0.56),
    "C": _Hysteresis(0.33, math.inf, 0.0, 0.0, 0.56, 0.67),
}


@dataclass(frozen=True)
class PerformancePoint:
    """The point at which a capacity curve meets the demand of a spectrum.

    Where the demand is beyond the capacity, `sd` and `sa` are NaN. That is a result: read it as collapse.

    Attributes
    ----------
    sd : float
        Spectral displacement in m.
    sa : float
        Spectral acceleration in m/s².
    details : dict of str to float
        The procedure's figures, if there is a point. N2 gives ``period`` in s, ``yield_sd`` in m, ``yield_sa`` in
        m/s² and the strength ratio ``q``. ATC-40 gives the secant ``period`` in s, ``beta_eff`` in per cent,
        ``sr_a`` and ``sr_v``.
    """

    sd: float
    sa: float
    details: dict[str, float]

    @property
    def beyond_capacity(self) -> bool:
        """Whether the curve ends before it meets the demand."""
        return math.isnan(self.sd)


def _atc40(curve: CapacityCurve, spectrum: Spectrum, behaviour: str, sd: float) -> tuple[float, dict[str, float]]:
    """Return the demand's displacement at the secant period of a trial point."""
    loops = _BEHAVIOURS[behaviour]
    sa = max(float(curve(sd)), 1e-12)
    # For a bilinear curve of equal area, (a_y·d_p − d_y·a_p)/(a_p·d_p) is this. 1 is a full rectangular loop.
    x = min(max(2 * curve.energy(sd) / (sa * sd) - 1, 0.0), 1.0)
    hysteretic = 63.7 * x
    kappa = loops.kappa if hysteretic <= loops.limit else loops.c0 - loops.c1 * x
    damping = 5 + kappa * hysteretic
    sr_a = max((3.21 - 0.68 * math.log(damping)) / 2.12, loops.min_sr_a)
    sr_v = max((2.31 - 0.41 * math.log(damping)) / 1.65, loops.min_sr_v)
    period = 2 * math.pi * math.sqrt(sd / sa)
    demand = float(spectrum(period, plateau=sr_a, falling=sr_v)) * sd / sa
    return demand, {"period": period, "beta_eff": damping, "sr_a": sr_a, "sr_v": sr_v}


def _n2(curve: CapacityCurve, spectrum: Spectrum, sd: float) -> tuple[float, dict[str, float]]:
    """Return the target displacement of EN 1998-1, Annex B, for the curve idealised up to a trial point."""
    corner, strength = curve.yield_point(sd)
    period = 2 * math.pi * math.sqrt(corner / strength)
    q = float(spectrum(period)) / strength
    growth = 1.0 if period >= spectrum.tc or q <= 1 else min((1 + (q - 1) * spectrum.tc / period) / q, 3.0)
    return q * corner * growth, {"period": period, "yield_sd": corner, "yield_sa": strength, "q": q}


def _first_crossing(curve: CapacityCurve, demand: Callable[[float], float]) -> float:
    from scipy.optimize import brentq

    before = 1e-9 * float(curve.sd[1])
    for sd in np.union1d(curve.sd, np.linspace(0, curve.sd[-1], 400))[1:].tolist():
        if demand(sd) <= sd:
            return float(brentq(lambda trial: demand(trial) - trial, before, sd, xtol=1e-14))
        before = sd
    return math.nan


def performance_point(
    curve: CapacityCurve, spectrum: Spectrum, *, procedure: Procedure = "n2", behaviour: Behaviour = "B"
) -> PerformancePoint:
    """Return the first point of a capacity curve that meets the demand of a spectrum.

    Parameters
    ----------
    curve : CapacityCurve
        The building's capacity.
    spectrum : Spectrum
        The elastic response spectrum at 5 % damping.
    procedure : {"n2", "atc40"}, default "n2"
        The N2 method, or ATC-40's capacity spectrum method.
    behaviour : {"A", "B", "C"}, default "B"
        ATC-40's structural behaviour type. N2 does not use it.

    Returns
    -------
    PerformancePoint
        The point in m and m/s², or NaN if the demand is beyond the capacity.

    Notes
    -----
    N2 is iterated until the idealisation, with the yield point (Sd_y, Sa_y) and the period T, ends at the target
    displacement::

        q = Se(T) / Sa_y
        Sd = q·Sd_y                                    if T ≥ T_C or q ≤ 1
        Sd = Sd_y·min(1 + (q − 1)·T_C / T, 3·q)        otherwise

    ATC-40 reduces the spectrum for the damping at a trial point (d_p, a_p). The behaviour type gives κ and the
    lower limits of both factors::

        β_eff = 5 + κ·63.7·(a_y·d_p − d_y·a_p) / (a_p·d_p)
        SR_A = (3.21 − 0.68·ln β_eff) / 2.12
        SR_V = (2.31 − 0.41·ln β_eff) / 1.65

    References
    ----------
    EN 1998-1, Annex B.

    ATC-40, as applied by Cherifi, Farsi and Kaci, Fragility curves – seismic damage of reinforced concrete frame
    buildings.
    """
    if procedure not in ("n2", "atc40") or behaviour not in _BEHAVIOURS:
        raise InputError(
            f"There is no procedure '{procedure}' with behaviour '{behaviour}'. Use n2 or atc40, and A, B or C."
        )

    def trial(sd: float) -> tuple[float, dict[str, float]]:
        return _n2(curve, spectrum, sd) if procedure == "n2" else _atc40(curve, spectrum, behaviour, sd)

    sd = _first_crossing(curve, lambda sd: trial(sd)[0])
    return PerformancePoint(sd, sd, {}) if math.isnan(sd) else PerformancePoint(sd, float(curve(sd)), trial(sd)[1])

"""A ground-motion record and its intensity measures."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import parse_imt, split_imt
from rtgis.errors import InputError
from rtgis.structures.oscillator import respond
from rtgis.text import Note, distinct

_AVERAGED = np.geomspace(0.2, 1.5, 10)  # AvgSA(T) is the geometric mean at these multiples of T.
NO_HISTORY = np.empty((0, 6))


@dataclass(frozen=True, eq=False)
class Record:
    """One component of a ground motion, sampled at even steps.

    Parameters
    ----------
    acceleration : array_like, shape (n,)
        Ground acceleration in m/s².
    dt : float
        Time step in s, at most 1.
    name : str, optional
        What messages call the record.
    warnings : tuple of str, optional
        What a user should know about its file, in English.
    """

    acceleration: Floats
    dt: float
    name: str = ""
    warnings: tuple[str, ...] = ()
    _notes: tuple[Note, ...] = field(default=(), init=False, repr=False)

    def __post_init__(self) -> None:
        values = self.__dict__["acceleration"] = np.ascontiguousarray(self.acceleration, float)
        if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all() or not 0 < self.dt <= 1:
            raise InputError(
                f"The record {self.name} needs two or more finite samples and a time step from 0 to 1 s. Check it."
            )

    def sa(self, period: float, damping: float = 0.05) -> float:
        """Return the pseudo-spectral acceleration.

        Parameters
        ----------
        period : float
            The oscillator's period in s. Below 0.01 s, the result is the peak ground acceleration.
        damping : float, default 0.05
            Viscous damping as a ratio of the critical one.

        Returns
        -------
        float
            The acceleration in m/s².

        Notes
        -----
        With the displacement u of the elastic oscillator::

            Sa(T) = (2π / T)²·max |u(t)|
        """
        if period < 0.01:
            return float(np.abs(self.acceleration).max())
        stiffness = (2 * math.pi / period) ** 2
        far = np.array([0.0, 1e9])
        peak, _ = respond(self.acceleration, float(self.dt), 1.0, far, stiffness * far, float(damping), 0.0, NO_HISTORY)
        return stiffness * peak

    def intensity(self, imt: str) -> float:
        """Return an intensity measure of the record, at 5 % damping.

        Parameters
        ----------
        imt : str
            ``"PGA"``, or like ``"SA(0.5)"`` or ``"AvgSA(0.5)"`` with the period in s.

        Returns
        -------
        float
            The intensity in m/s².

        Notes
        -----
        AvgSA(T) is the geometric mean of Sa at ten periods from 0.2·T to 1.5·T, evenly spaced in the logarithm.
        """
        family, period = split_imt(parse_imt(imt))
        if family == "PGA":
            return self.sa(0)
        if family not in ("SA", "AvgSA") or period is None:
            raise InputError(f"A record has no intensity measure '{imt}'. Use PGA, SA(0.5) or AvgSA(0.5).")
        periods = period * (_AVERAGED if family == "AvgSA" else np.ones(1))
        return float(np.prod([self.sa(period) ** (1 / len(periods)) for period in periods]))


def with_notes(record: Record, notes: list[Note]) -> Record:
    """Return *record* with the *notes* about its file, which are its warnings in English."""
    noted = replace(record, warnings=tuple(map(str, notes)))
    noted.__dict__["_notes"] = tuple(notes)
    return noted


def notes_about(records: list[Record]) -> list[Note]:
    """Return what the reader noted about the files of *records*, each note once."""
    return distinct(note for record in records for note in record._notes)

"""Elastic response spectra of Eurocode 8 (EN 1998-1, 3.2.2.2) and of ATC-40, at 5 % damping."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.numerics import Floats
from rtgis.core.units import NUMBER, G, parse_quantity, to_float
from rtgis.errors import InputError

# S, T_B, T_C and T_D by spectrum type and ground type: the recommended values of Tables 3.2 and 3.3.
_EUROCODE = {
    1: {
        "A": (1.0, 0.15, 0.4, 2.0),
        "B": (1.2, 0.15, 0.5, 2.0),
        "C": (1.15, 0.2, 0.6, 2.0),
        "D": (1.35, 0.2, 0.8, 2.0),
        "E": (1.4, 0.15, 0.5, 2.0),
    },
    2: {
        "A": (1.0, 0.05, 0.25, 1.2),
        "B": (1.35, 0.05, 0.25, 1.2),
        "C": (1.5, 0.1, 0.25, 1.2),
        "D": (1.8, 0.1, 0.3, 1.2),
        "E": (1.6, 0.05, 0.25, 1.2),
    },
}
_MIN_VS30 = {"A": 800.0, "B": 360.0, "C": 180.0, "D": 0.0}  # Table 3.1, in m/s.


def period_of(imt: str | None) -> float | None:
    """Return the period of a measure in a spectrum of accelerations, or None if it has no place there.

    >>> period_of("PGA"), period_of("SA(0.2)"), period_of("PGV")
    (0.0, 0.2, None)
    """
    found = re.fullmatch(rf"SA\(({NUMBER})\)", imt or "")
    return 0.0 if imt == "PGA" else float(found[1]) if found else None


def ground_type(vs30: float) -> str:
    """Return Eurocode 8's ground type of a Vs30. Type E cannot be told from that alone.

    >>> ground_type(300)
    'C'
    """
    return next(name for name, min_vs30 in _MIN_VS30.items() if vs30 >= min_vs30)


def _parameters(spectrum_type: int, vs30: float | None) -> Floats:
    """Return S, T_B, T_C and T_D, each for the ground type of *vs30* or, without one, for all types."""
    types = _EUROCODE[spectrum_type]
    return np.array([types[ground_type(vs30)]] if vs30 else list(types.values())).T


def soil_factor(spectrum_type: int, vs30: float | None) -> float:
    """Return Eurocode 8's S for the ground type of *vs30* or, without one, the largest of all types.

    >>> soil_factor(2, 300), soil_factor(2, None)
    (1.5, 1.8)
    """
    return float(_parameters(spectrum_type, vs30)[0].max())


def surface_shape(spectrum_type: int, vs30: float | None) -> "Spectrum":
    """Return Eurocode 8's shape for a PGA of 1 that holds the effect of the soil already, and so without the factor S.

    Its corner periods are those of the ground type of *vs30* or, without one, those that enclose all types.
    """
    _, tb, tc, td = _parameters(spectrum_type, vs30)
    return Spectrum(1.0, float(tb.min()), float(tc.max()), float(td.max()))


@dataclass(frozen=True)
class Spectrum:
    """An elastic response spectrum of accelerations, at 5 % damping.

    Parameters
    ----------
    pga : float
        The acceleration at a period of 0, in m/s², with any soil factor in it.
    tb : float
        The period at which the plateau begins, in s.
    tc : float
        The period at which it ends, in s.
    td : float, default inf
        The period from which the displacement is constant, in s.

    Notes
    -----
    The shape is that of EN 1998-1, 3.2.2.2::

        Sa = pga · (1 + 1.5·T/tb)      for T ≤ tb
        Sa = pga · 2.5                 for tb ≤ T ≤ tc
        Sa = pga · 2.5 · tc/T          for tc ≤ T ≤ td
        Sa = pga · 2.5 · tc·td/T²      for td ≤ T
    """

    pga: float
    tb: float
    tc: float
    td: float = np.inf

    def __post_init__(self) -> None:
        if not (0 < self.pga < np.inf and 0 < self.tb < self.tc <= self.td):
            raise InputError(
                "A spectrum needs an acceleration above 0 and corner periods 0 < tb < tc ≤ td. Correct them."
            )

    @classmethod
    def eurocode8(cls, ag: float, *, ground: str = "A", spectrum_type: int = 1) -> Self:
        """Return the spectrum of Eurocode 8, with the recommended values of EN 1998-1, Tables 3.2 and 3.3.

        Parameters
        ----------
        ag : float
            The design ground acceleration on rock, in m/s².
        ground : {'A', 'B', 'C', 'D', 'E'}, default 'A'
            The ground type.
        spectrum_type : {1, 2}, default 1
            The type of spectrum: 1 for large earthquakes, 2 for small ones.

        Returns
        -------
        Spectrum
            Its `pga` is `ag` times the soil factor S.

        Examples
        --------
        >>> float(Spectrum.eurocode8(2.0, ground="B")(1.0))
        3.0
        """
        if spectrum_type not in _EUROCODE or ground.upper() not in _EUROCODE[1]:
            raise InputError(
                f"Eurocode 8 has no spectrum of type {spectrum_type} on ground '{ground}'. "
                "Use type 1 or 2, and ground A to E."
            )
        soil, tb, tc, td = _EUROCODE[spectrum_type][ground.upper()]
        return cls(ag * soil, tb, tc, td)

    @classmethod
    def atc40(cls, ca: float, cv: float) -> Self:
        """Return the spectrum of ATC-40's seismic coefficients.

        Parameters
        ----------
        ca : float
            The acceleration at a period of 0, in g.
        cv : float
            The acceleration of the falling branch at 1 s, in g.

        Returns
        -------
        Spectrum
            With tc = cv/(2.5·ca), tb = 0.2·tc, and no range of constant displacement.
        """
        corner = cv / (2.5 * ca) if ca > 0 else 0.0
        return cls(ca * G, 0.2 * corner, corner)

    def __call__(self, period: ArrayLike, *, plateau: ArrayLike = 1.0, falling: ArrayLike = 1.0) -> Floats:
        """Return the spectral acceleration.

        Parameters
        ----------
        period : array_like
            Periods of vibration, in s.
        plateau : array_like, default 1
            A factor on the plateau, for damping other than 5 %.
        falling : array_like, default 1
            The same for the falling branches.

        Returns
        -------
        ndarray of float
            Sa in m/s², in the shape to which the arguments broadcast.
        """
        t = np.maximum(np.asarray(period, float), 1e-12)
        short = 1 + (2.5 * np.asarray(plateau) - 1) * np.minimum(t / self.tb, 1)
        return np.asarray(
            self.pga * np.minimum(short, 2.5 * np.asarray(falling) * self.tc / t * np.minimum(self.td / t, 1))
        )


def parse_spectrum(text: str) -> Spectrum:
    """Return the spectrum ``ec8:TYPE:GROUND:AG`` or ``atc40:CA:CV``.

    >>> parse_spectrum("ec8:1:C:2m/s2")
    Spectrum(pga=2.3, tb=0.2, tc=0.6, td=2.0)
    """
    words = text.casefold().replace(" ", "")
    if match := re.fullmatch(rf"ec8:([12]):([a-e]):({NUMBER}[a-z%].*)", words):
        return Spectrum.eurocode8(parse_quantity(match[3], "m/s2"), ground=match[2], spectrum_type=int(match[1]))
    if match := re.fullmatch(rf"atc-?40:({NUMBER}):({NUMBER})", words):
        return Spectrum.atc40(to_float(match[1]), to_float(match[2]))
    raise InputError(f"'{text}' is no spectrum. Write ec8:TYPE:GROUND:AG, such as ec8:1:B:0.2g, or atc40:CA:CV.")

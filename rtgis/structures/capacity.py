"""Capacity curves: a building's pushover curve as that of one oscillator (Kohns et al. 2022, eq. 1–3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import InputError

_CANDIDATES = 40
_SOFT = 0.9  # First points with less than this share of the largest secant stiffness are a soft start.
_STRAIGHT = 0.01  # Corners whose secant stiffnesses differ by less than this share lie on one line.
ULTIMATE_DROP = 0.2


@dataclass(frozen=True, eq=False, init=False)
class CapacityCurve:
    """A building's pushover curve as that of an equivalent single-degree-of-freedom oscillator.

    A missing origin is added. Between its points, the curve is straight.

    Parameters
    ----------
    sd : array_like, shape (n,)
        Spectral displacements in m, strictly ascending.
    sa : array_like, shape (n,)
        Spectral accelerations in m/s², 0 or more.
    """

    sd: Floats
    sa: Floats

    def __init__(self, sd: ArrayLike, sa: ArrayLike) -> None:
        d, a = np.asarray(sd, float), np.asarray(sa, float)
        if d.ndim != 1 or d.shape != a.shape or not np.isfinite(d + a).all():
            raise InputError("A capacity curve needs as many displacements as accelerations, all numbers. Correct it.")
        given = len(d)
        if not given or d[0] != 0:
            d, a = np.r_[0, d], np.r_[0, a]
        if np.any(back := np.diff(d) <= 0):
            point = int(np.argmax(back)) + 2 - (len(d) - given)
            raise InputError(
                f"The capacity curve goes backwards or stands still at point {point}: its displacement has to grow. "
                "Remove unloading and repeated steps."
            )
        if len(d) < 2 or a[0] != 0 or a[1] <= 0 or np.any(a < 0):
            raise InputError(
                "A capacity curve has to rise from the origin and stay at or above zero. Check its signs and columns."
            )
        self.__dict__.update(sd=d, sa=a)

    @classmethod
    def from_pushover(
        cls,
        displacement: ArrayLike,
        base_shear: ArrayLike,
        *,
        masses: Sequence[float],
        mode_shape: Sequence[float],
        control: int = -1,
    ) -> Self:
        """Return the capacity curve of a pushover analysis.

        Parameters
        ----------
        displacement : array_like
            Displacement of the control storey at each step, in m.
        base_shear : array_like
            Base shear at each step, in N.
        masses : sequence of float
            Mass of each storey in kg, from the bottom up.
        mode_shape : sequence of float
            The first mode's displacement of each storey, from the bottom up, at any scale.
        control : int, default -1
            Index of the control storey. The default is the roof.

        Returns
        -------
        CapacityCurve
            The curve of the equivalent oscillator.

        Notes
        -----
        With the masses m, the mode shape φ, the base shear F and the displacement x::

            Γ = Σmφ / Σmφ²,   m* = Σmφ,   Sa = F / (Γ·m*),   Sd = x / (Γ·φ_control)

        References
        ----------
        Equations 1 to 3 of Kohns, Stempniewski and Stark (2022), https://doi.org/10.3390/buildings12081253.
        """
        gamma, mass = participation(masses, mode_shape)
        return cls(
            np.asarray(displacement, float) / (gamma * mode_shape[control]),
            np.asarray(base_shear, float) / (gamma * mass),
        )

    def __call__(self, sd: ArrayLike) -> Floats:
        """Return the spectral acceleration at a displacement.

        Parameters
        ----------
        sd : array_like
            Spectral displacements in m.

        Returns
        -------
        numpy.ndarray
            Spectral accelerations in m/s². Beyond the curve's end, its last value.
        """
        return np.asarray(np.interp(np.asarray(sd, float), self.sd, self.sa))

    @property
    def period(self) -> float:
        """The initial period in seconds."""
        return float(2 * np.pi * np.sqrt(self.sd[1] / self.sa[1]))

    @property
    def peak(self) -> int:
        """The index of the largest force."""
        return int(np.argmax(self.sa))

    def energy(self, sd: float) -> float:
        """Return the area under the curve up to a displacement.

        Parameters
        ----------
        sd : float
            Spectral displacement in m.

        Returns
        -------
        float
            Deformation energy per unit mass, in m²/s².
        """
        points = np.r_[self.sd[self.sd < sd], sd]
        return float(np.trapezoid(self(points), points))

    def after_drop(self, share: float) -> float | None:
        """Return the displacement at which the force has fallen from its peak by a given share.

        Parameters
        ----------
        share : float
            The drop as a ratio of the peak force, such as 0.2.

        Returns
        -------
        float or None
            Spectral displacement in m, or None if the force never falls that far.
        """
        level = (1 - share) * self.sa[self.peak]
        fallen = self.peak + np.flatnonzero(self.sa[self.peak :] <= level)
        if not len(fallen):
            return None
        step = [fallen[0], fallen[0] - 1]
        return float(np.interp(level, self.sa[step], self.sd[step]))

    def yield_point(self, sd: float) -> tuple[float, float]:
        """Return the corner of the elastic, perfectly plastic line of equal energy.

        Parameters
        ----------
        sd : float
            Spectral displacement in m up to which the energies are equal.

        Returns
        -------
        yield_sd : float
            Yield displacement in m, at most `sd`.
        yield_sa : float
            Yield acceleration in m/s²: the largest of the curve up to `sd`.

        Notes
        -----
        With the area E under the curve up to Sd::

            Sd_y = 2·(Sd − E / Sa_y)

        References
        ----------
        EN 1998-1, Annex B, equation B.6.
        """
        strength = float(max(self.sa[self.sd <= sd].max(), self(sd)))
        return min(2 * (sd - self.energy(sd) / strength), sd), strength

    def idealise(self, parts: int = 4) -> "CapacityCurve":
        """Return the curve in two, three or four straight parts.

        Two parts are elastic and perfectly plastic, with equal energy up to a 20 % drop in force. Three or four
        keep the peak and the end, and put the other corners where they follow the curve best, but not in a soft
        start.

        Parameters
        ----------
        parts : {2, 3, 4}, default 4
            The largest number of straight parts.

        Returns
        -------
        CapacityCurve
            The idealised curve.
        """
        if parts not in (2, 3, 4):
            raise InputError(f"A curve is idealised with 2, 3 or 4 parts, not {parts}. Choose one of those.")
        if parts == 2:
            return self._elastic_plastic()
        curve = without_soft_start(self)
        return curve if len(curve.sd) <= parts + 1 else curve._through_best_corners(parts)

    def _elastic_plastic(self) -> "CapacityCurve":
        end = self.after_drop(ULTIMATE_DROP) or float(self.sd[-1])
        corner, strength = self.yield_point(end)
        corners = [corner, end] if corner < end else [end]
        return CapacityCurve(corners, [strength] * len(corners))

    def _through_best_corners(self, parts: int) -> "CapacityCurve":
        points = self._telling_points().tolist()
        fixed = {0, self.peak, len(self.sd) - 1}
        misfit = {(i, j): self._misfit(i, j) for i, j in combinations(points, 2)}
        free = [point for point in points if point not in fixed]
        choices = (sorted(fixed.union(extra)) for extra in combinations(free, parts + 1 - len(fixed)))
        # The first corner comes before the peak, since the initial stiffness decides the lower grades.
        best = min(choices, key=lambda at: (at[1] >= self.peak, sum(misfit[pair] for pair in pairwise(at))))
        # The spring yields at its first corner, so a spare one may not lie on the straight start.
        secants = self.sa[best[1:]] / self.sd[best[1:]]
        straight = int(np.cumprod(np.isclose(secants, secants[0], rtol=_STRAIGHT, atol=0)).sum())
        return CapacityCurve(self.sd[best[straight:]], self.sa[best[straight:]])

    def _telling_points(self) -> Ints:
        """Return candidates for corners: some evenly spread, then each time the point that they miss the most."""
        points = np.union1d(np.linspace(0, len(self.sd) - 1, _CANDIDATES // 2).round().astype(int), [1, self.peak])
        for _ in range(_CANDIDATES):
            gaps = np.abs(self.sa - np.interp(self.sd, self.sd[points], self.sa[points]))
            points = np.union1d(points, [np.argmax(gaps)])
        return points

    def _misfit(self, first: int, last: int) -> float:
        sd, sa = self.sd[first : last + 1], self.sa[first : last + 1]
        return float(np.trapezoid((sa - np.interp(sd, sd[[0, -1]], sa[[0, -1]])) ** 2, sd))


def without_soft_start(curve: CapacityCurve) -> CapacityCurve:
    """Return *curve* without first points that are softer than later ones. They are no elastic stiffness."""
    secants = curve.sa[1:] / curve.sd[1:]
    first = 1 + int(np.argmax(secants >= _SOFT * secants.max()))
    return curve if first == 1 else CapacityCurve(curve.sd[first:], curve.sa[first:])


def participation(masses: Sequence[float], mode_shape: Sequence[float]) -> tuple[float, float]:
    """Return Γ = Σmφ/Σmφ² and m* = Σmφ.

    >>> participation([2, 1], [0.5, 1])
    (1.3333333333333333, 2.0)
    """
    m, phi = np.asarray(masses, float), np.asarray(mode_shape, float)
    if m.shape != phi.shape or not np.all(m > 0) or not (np.all(phi > 0) or np.all(phi < 0)):
        raise InputError(
            "Each storey needs a mass above 0 and a value of the first mode shape, all of one sign. Correct them."
        )
    if abs(phi[-1]) < abs(phi[0]):
        raise InputError("The mode shape is smaller at its end than at its start. List the storeys from the bottom up.")
    return float(m @ phi / (m @ phi**2)), float(m @ phi)

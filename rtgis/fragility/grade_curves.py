"""Fixed fragility curves of an existing building, one for each damage grade."""

from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from rtgis.core.numerics import Floats
from rtgis.core.units import parse_unit, si_unit_of
from rtgis.errors import InputError
from rtgis.files.documents import Document
from rtgis.files.validation import Beta, Imt, NonNegative, Positive, Settings
from rtgis.text import Note

FORM = "grades"
_SIZED = ("medians", "levels", "no_damage_limit", "min_level", "max_level", "design")
_NEGLIGIBLE, _SLIGHT_CROSSING = 1e-6, 1e-3  # Probabilities that are not worth a warning.


class DamageCurves(Settings):
    """The fixed fragility curves of an existing building, one for each damage grade.

    They are lognormal, by `medians` and `betas`, or tabulated, by ``levels`` and ``probabilities``. A motion is
    first held between ``min_level`` and ``max_level``; up to ``no_damage_limit`` it then does no damage.

    Attributes
    ----------
    name : str
        The building or its class.
    source : str
        Where the curves come from.
    imt : str
        The intensity measure. Motions are in its SI unit: m/s², m/s or m.
    grades : tuple of str
        The damage grades, from the slightest up.
    medians : tuple of float or None
        Each grade's median θ in SI. None for tabulated curves.
    betas : tuple of float or None
        Each grade's dispersion β, the standard deviation of the logarithm.
    design : float or None
        The motion in SI that the building was designed for, if known.
    """

    name: str = "custom"
    source: str = ""
    imt: Imt
    grades: Annotated[tuple[str, ...], Field(min_length=1)]
    medians: tuple[Positive, ...] | None = None
    betas: tuple[Beta, ...] | None = None
    levels: tuple[NonNegative, ...] | None = None
    probabilities: tuple[tuple[Annotated[float, Field(ge=0, le=1)], ...], ...] | None = None
    no_damage_limit: NonNegative | None = None
    min_level: Positive | None = None
    max_level: Positive | None = None
    may_cross: bool | None = None
    design: NonNegative | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.grades)) < len(self.grades):
            raise InputError("each grade needs a name of its own.")
        if (self.min_level or 0) >= (self.max_level or np.inf):
            raise InputError("the lowest level has to lie below the highest.")
        if self.levels and not self.medians:
            self._check_table(self.levels, self.probabilities or ())
        else:
            self._check_lognormal(self.medians or (), self.betas or ())
        return self

    def _check_table(self, levels: tuple[float, ...], rows: tuple[tuple[float, ...], ...]) -> None:
        is_full = list(map(len, rows)) == [len(levels)] * len(self.grades)
        if not is_full or len(levels) < 2 or np.any(np.diff(levels) <= 0):
            raise InputError("levels have to rise, and each grade needs one probability for each level.")
        if np.any(np.diff(rows, axis=1) < -0.01):
            raise InputError("the probability of a grade may not fall as the level rises.")

    def _check_lognormal(self, medians: tuple[float, ...], betas: tuple[float, ...]) -> None:
        is_full = len(medians) == len(betas) == len(self.grades)
        is_in_order = self.may_cross or np.all(np.diff(medians) >= 0)
        if self.levels or not is_full or not is_in_order:
            raise InputError("each grade needs a median and a beta, in rising order of the medians.")

    @classmethod
    def in_unit(cls, values: dict[str, Any], unit: object, document: Document | None = None) -> Self:
        """Return the curves of *values*, whose motions are in *unit*."""
        curves = cls.of(values, document)
        if unit is None:
            raise InputError(
                f'{document.path if document else curves.name} does not give its unit. Add unit = "m/s2" or unit = "g".'
            )
        factor = parse_unit(str(unit), si_unit_of(curves.imt)).factor
        scaled: dict[str, Any] = {}
        for key in _SIZED:
            value = getattr(curves, key)
            if isinstance(value, tuple):
                scaled[key] = tuple(motion * factor for motion in value)
            elif value is not None:
                scaled[key] = value * factor
        return curves.model_copy(update=scaled)

    def file_values(self) -> dict[str, Any]:
        """Return the keys of the fragility file that holds these curves."""
        return {"form": FORM, "unit": si_unit_of(self.imt) or "m/s2", **self.given()}

    def exceedance(self, intensity: ArrayLike) -> Floats:
        """Return the probability of reaching or exceeding each damage grade.

        Parameters
        ----------
        intensity : array_like
            Motions in the SI unit of `imt`.

        Returns
        -------
        numpy.ndarray, shape (n_intensities, n_grades)
            The probabilities.

        Notes
        -----
        For lognormal curves, with the standard normal distribution Φ::

            P(≥ grade; x) = Φ(ln(x / θ) / β)

        Unless the curves have ``may_cross``, a grade is no more likely than the one below it.

        References
        ----------
        Cherifi, Farsi and Kaci, Fragility curves – seismic damage of reinforced concrete frame buildings.
        """
        from scipy.special import ndtr

        motion = np.atleast_1d(np.asarray(intensity, float))
        held = np.clip(motion, self.min_level or 1e-300, self.max_level)
        if self.medians and self.betas:
            poes = ndtr(np.log(held[:, None] / self.medians) / self.betas)
        else:
            rows = self.probabilities or ()
            poes = np.column_stack([np.interp(held, self.levels or (), row, left=0) for row in rows])
        if not self.may_cross:
            poes = np.minimum.accumulate(poes, axis=1)
        does_damage = (motion > 0) & (held > (self.no_damage_limit or 0))
        return np.asarray(poes * does_damage[:, None])

    @property
    def open_below(self) -> float | None:
        """The first level of curves by which the weakest motion still does damage; None for all others."""
        if self.min_level and self.min_level > (self.no_damage_limit or 0):
            return self.min_level
        if self.levels and self.levels[0] == 0 and not self.no_damage_limit:
            return self.levels[1]
        return None

    def all_notes(self) -> list[Note]:
        """Return what a reader of any result from these curves should know."""
        notes = []
        idle = "probabilities" if self.medians else "betas"
        if getattr(self, idle):
            notes.append(Note("curves_idle_key", name=self.name, key=idle))
        if self.open_below and (poe := float(self.exceedance(self.open_below).max())) > _NEGLIGIBLE:
            key = "curves_held_low" if self.open_below == self.min_level else "curves_without_limit"
            notes.append(Note(key, name=self.name, poe=poe))
        medians = self.medians or (1.0,)
        poes = self.exceedance(self.levels or np.geomspace(min(medians) / 30, max(medians) * 30, 300))
        if (excess := float(np.max(poes - np.minimum.accumulate(poes, axis=1)))) > _SLIGHT_CROSSING:
            notes.append(Note("curves_cross", name=self.name, excess=excess))
        return notes


def shares_in_grades(reached: Floats) -> Floats:
    """Turn the probabilities of reaching each grade, along the last axis, into those of no damage and of each grade.

    What reaches a grade has reached all lower ones, so no share is negative where curves cross.

    >>> shares_in_grades(np.array([0.75, 0.25])).tolist()
    [0.25, 0.5, 0.25]
    """
    nested = np.maximum.accumulate(reached[..., ::-1], axis=-1)[..., ::-1]
    return np.asarray(0.0 - np.diff(nested, prepend=1, append=0))

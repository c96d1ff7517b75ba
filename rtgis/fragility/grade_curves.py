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

FORM = "grades"
_SIZED = ("medians", "levels", "no_damage_limit", "design")


class DamageCurves(Settings):
    """Lognormal curves by *medians* and *betas*, or tabulated ones by *levels* and *probabilities*, all in SI.

    No damage occurs up to *no_damage_limit*. *design* is the motion that the building was designed for, if known.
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
    design: NonNegative | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.grades)) < len(self.grades):
            raise InputError("each grade needs a name of its own.")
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
        if self.levels or not is_full or np.any(np.diff(medians) < 0):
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
                scaled[key] = tuple(one * factor for one in value)
            elif value is not None:
                scaled[key] = value * factor
        return curves.model_copy(update=scaled)

    def file_values(self) -> dict[str, Any]:
        """Return the keys of the fragility file that holds these curves."""
        return {"form": FORM, "unit": si_unit_of(self.imt) or "m/s2", **self.given()}

    def exceedance(self, intensity: ArrayLike) -> Floats:
        """Return the probability of reaching each grade, as (intensities, grades).

        Where curves cross, a grade is no more likely than the one below it.
        """
        from scipy.special import ndtr

        x = np.atleast_1d(np.asarray(intensity, float))
        if self.medians and self.betas:
            chances = ndtr(np.log(np.maximum(x, 1e-300)[:, None] / self.medians) / self.betas)
        else:
            chances = np.column_stack(
                [np.interp(x, self.levels or (), row, left=0) for row in self.probabilities or ()]
            )
        return np.asarray(np.minimum.accumulate(chances, axis=1) * (x > (self.no_damage_limit or 0))[:, None])

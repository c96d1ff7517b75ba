"""Hazard at the surface from a site study's amplification and its scatter (Bazzurro and Cornell 2004).

By parts, H_soil(z) = ∫ P(A > z/x | x) |dH(x)| is ∫ H(x) dP. So each soil rate is a weighted sum of rock rates, with
weights that all sites share.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rtgis.core.curves import Curves
from rtgis.core.numerics import Floats

_SOIL_LEVELS = np.exp(np.arange(-8.0, 5.1, 0.125))  # In SI. A parabola's chords are then off by 0.1 % of the rate.
_ROCK_STEP = 0.025  # In ln x.
_FINER = 8  # P is differenced on this much finer a grid, so that little or no scatter is resolved too.
_REACH = 10.0  # Deviations. A larger factor, which has a probability of 1e-23, does not count.


@dataclass(frozen=True, eq=False)
class Amplification:
    """The *median* factor and the deviation *sigma* of its logarithm, at rising rock *levels* in SI.

    Both are linear in the level between those, and constant beyond them, as in OpenQuake.
    """

    levels: Floats
    median: Floats
    sigma: Floats

    def factor(self, levels: Floats) -> Floats:
        """Return the median factor at these rock levels."""
        return np.asarray(np.interp(levels, self.levels, self.median))

    @cached_property
    def _weights(self) -> tuple[Floats, Floats]:
        """The rock levels, and their weights in the rate of each soil level, as (soil levels, rock levels)."""
        from scipy.special import ndtr

        ln_soil = np.log(_SOIL_LEVELS)
        reach = 0.2 + _REACH * self.sigma.max()
        low = ln_soil[0] - np.log(self.median.max()) - reach
        high = ln_soil[-1] - np.log(self.median.min()) + reach
        steps = int((high - low) / _ROCK_STEP) + 1
        fine = np.exp(low + np.arange(steps * _FINER + 1) * _ROCK_STEP / _FINER)
        sigma = np.maximum(np.interp(fine, self.levels, self.sigma), _ROCK_STEP / _FINER)
        deviations = (np.log(fine * self.factor(fine))[:, None] - ln_soil) / sigma[:, None]
        exceeds = ndtr(np.maximum(deviations, -_REACH))
        gains = np.diff(exceeds, axis=0).reshape(steps, _FINER, -1)
        upper_share = ((np.arange(_FINER) + 0.5) / _FINER)[:, None]
        weights = np.zeros((steps + 1, len(ln_soil)))
        weights[:-1] += (gains * (1 - upper_share)).sum(axis=1)
        weights[1:] += (gains * upper_share).sum(axis=1)
        return fine[::_FINER], np.ascontiguousarray(weights.T)

    def _convolved(self, rock: Curves) -> Curves:
        rates = rock.rate_sums(*self._weights)
        return Curves(_SOIL_LEVELS[None], np.minimum.accumulate(np.where(rates < 1e-30, 0.0, rates), axis=1))

    def _shifted(self, rock: Curves) -> Curves:
        """Return the curves without scatter: each rock level moves, and keeps its rate."""
        rock_levels, rock_rates = np.broadcast_arrays(rock.levels, rock.rates)
        between = np.union1d(_SOIL_LEVELS, self.levels[self.levels > 0])
        is_new = between > np.fmin.reduce(np.where(rock_levels > 0, rock_levels, np.nan), axis=1, keepdims=True)
        is_new &= (np.abs(between[:, None] / rock_levels[:, None] - 1) < 1e-3).sum(axis=2) == 0
        levels = np.hstack([rock_levels, np.where(is_new, between, np.nan)])
        order = np.argsort(levels, axis=1, kind="stable")
        levels, rates = (
            np.take_along_axis(a, order, 1) for a in (levels, np.hstack([rock_rates, rock.rates_at(between)]))
        )
        return Curves(levels * self.factor(levels), rates, rock.fixed_levels)

    def amplify(self, rock: Curves) -> Curves:
        """Return the curves at the surface. The tail of *rock* is taken as it is, straight or curved."""
        if not self.sigma.any() and np.ptp(self.median) == 0:
            return rock.scaled(float(self.median[0]))
        with np.errstate(all="ignore"):
            soil = self._convolved(rock) if self.sigma.any() else self._shifted(rock)
        end = np.broadcast_to(rock.last_levels(), len(rock))
        return replace(soil, data_end=end * self.factor(end))

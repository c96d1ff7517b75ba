"""The amplification that follows from Vs30 (Seyhan and Stewart 2014, Earthquake Spectra 30(3))."""

import tomllib
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.curves import Curves
from rtgis.core.numerics import Floats
from rtgis.core.units import G

MIN_VS30, MAX_VS30 = 150.0, 1500.0  # The model's range, in m/s.
LONGEST_PERIOD = 10.0
_REFERENCE_VS30 = 760.0
_F3 = 0.1 * G  # The rock PGA around which the soil starts to soften.


@cache
def _coefficients() -> dict[str, list[float]]:
    return tomllib.loads(Path(__file__).with_name("coefficients.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class SiteTerm:
    """The model at one oscillator period."""

    c: float
    vc: float
    f4: float
    f5: float

    @classmethod
    def at(cls, period: float) -> Self:
        """Return the model at *period*, linear in its logarithm between the published ones. PGA stands at 0.001 s."""
        table = _coefficients()
        wanted = np.log(max(period, 1e-3))
        published = np.log(np.maximum(table["period"], 1e-3))
        return cls(*(float(np.interp(wanted, published, table[name])) for name in ("c", "vc", "f4", "f5")))

    def _linear(self, vs30: ArrayLike) -> Floats:
        return np.asarray(self.c * np.log(np.minimum(vs30, self.vc) / _REFERENCE_VS30))

    def _f2(self, vs30: ArrayLike) -> Floats:
        softness = np.exp(self.f5 * (np.minimum(vs30, _REFERENCE_VS30) - 360))
        return np.asarray(self.f4 * (softness - np.exp(self.f5 * (_REFERENCE_VS30 - 360))))

    def factor(self, vs30: ArrayLike, pga: ArrayLike, rock_vs30: float = _REFERENCE_VS30) -> Floats:
        """Return the motion on ground of *vs30* over that on the rock, where the rock has this *pga* in m/s².

        >>> SiteTerm.at(1.0).factor(300, 0.05 * G).round(4)
        np.float64(2.4761)
        """
        linear, f2 = self._linear(vs30) - self._linear(rock_vs30), self._f2(vs30) - self._f2(rock_vs30)
        return np.asarray(np.exp(linear + f2 * np.log1p(np.asarray(pga) / _F3)))

    def amplify(self, rock: Curves, vs30: Floats, rock_vs30: float, pga: Curves | None) -> Curves:
        """Return the curves at the surface. Each point keeps its rate; *pga* is needed unless *rock* is the PGA."""
        motions = np.abs(rock.levels) if pga is None else _pga_at_points(pga, rock.rates)
        with np.errstate(invalid="ignore"):
            return replace(rock, levels=rock.levels * self.factor(vs30[:, None], motions, rock_vs30))


def _pga_at_points(pga: Curves, rates: Floats) -> Floats:
    """Return the PGA at each of *rates*. A rate of 0 only ends a curve, and takes the PGA of the point before it."""
    rarest = np.fmin.reduce(np.where(rates > 0, rates, np.nan), axis=1, keepdims=True)
    return pga.levels_of(np.where(rates > 0, rates, np.nan_to_num(rarest, nan=np.inf)))

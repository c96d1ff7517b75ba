"""Compiling with numba, and the special functions that the compiled kernels share."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

_F = TypeVar("_F", bound=Callable[..., Any])


def compiled(function: _F) -> _F:
    """Compile *function* on first use, cache it on disk, and let threads run it in parallel."""
    compiler = partial(numba.njit, nogil=True, error_model="numpy", fastmath={"contract"})
    try:
        return cast(_F, compiler(cache=True)(function))
    except RuntimeError:  # Neither the package nor the home folder can be written, as in many containers.
        return cast(_F, compiler()(function))


def inlined(function: _F) -> _F:
    """Compile a small scalar *function* into its callers, so that their loops can be vectorised."""
    return cast(_F, numba.njit(forceinline=True, error_model="numpy", fastmath={"contract"})(function))


def _scale_signature(context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer = context.get_value_type(numba.int64)
        exponent = builder.add(builder.bitcast(arguments[0], integer), integer(1023))
        return builder.bitcast(builder.shl(exponent, integer(52)), arguments[0].type)

    return numba.float64(numba.float64), generate


# 2**n, where the argument is n + _ROUNDER and so holds n in its low bits.
_power_of_two: Callable[[float], float] = intrinsic(_scale_signature)
_ROUNDER = 1.5 * 2.0**52
_EXP = np.array([1 / math.factorial(n) for n in range(11, -1, -1)])
# Chebyshev interpolant of (t + 4)·mills(t) in y = (t − 4)/(t + 4), highest power first.
_MILLS = np.array([
    1.65397341934247e-07, 1.3017795329132068e-06, -8.660542225190871e-07, -1.2863340191433936e-05,
    1.2115009300194959e-06, 8.636079810245494e-05, -4.495228212737961e-06, -0.0005783824375102996,
    0.0003341618498917462, 0.004087595196696343, -0.008722282434428828, -0.018900409967952208,
    0.15139176140536142, -0.46754096589681304, 0.9704095548866375, -1.5237709107597952,
    1.8932190633084816,
])  # fmt: skip


@inlined
def exp(x: float) -> float:
    """Return e**x to 1e-13 without a library call. It is 0 below e**−300 and stops growing at e**600."""
    clipped = min(max(x, -300.0), 600.0)
    shifted = clipped * 1.4426950408889634 + _ROUNDER
    rest = clipped - (shifted - _ROUNDER) * 0.6931471805599453
    total: float = _EXP[0]
    for i in range(1, len(_EXP)):  # By index: a loop over the items themselves is not unrolled.
        total = total * rest + _EXP[i]
    return total * _power_of_two(shifted) if x > -300.0 else 0.0


@inlined
def mills(t: float) -> float:
    """Return the Mills ratio (1 − Φ(t))/φ(t) for t ≥ 0, to 1e-11, without a branch or a library call."""
    inverse = 1.0 / (t + 4.0)
    y = 1.0 - 8.0 * inverse
    total: float = _MILLS[0]
    for i in range(1, len(_MILLS)):
        total = total * y + _MILLS[i]
    return total * inverse

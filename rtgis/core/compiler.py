"""Compiling with numba, and an exponential and a sum of products that its loops can vectorise."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import intrinsic

from rtgis.core.fingerprint import fingerprint
from rtgis.core.numerics import Floats

_F = TypeVar("_F", bound=Callable[..., Any])


def _watch_imports(kernel: Any, file: Path) -> None:
    """Make the cache of *kernel* expire with any file that its module imports. numba itself watches only *file*.

    numba has no public way to do so. tests/risk/test_kernel_cache.py fails if this one stops working.
    """
    index = kernel._cache._cache_file
    index._source_stamp = (index._source_stamp, fingerprint(file))


def compiled(function: _F) -> _F:
    """Compile *function* on first use, cache it on disk, and let threads run it in parallel."""
    compiler = partial(numba.njit, nogil=True, error_model="numpy", fastmath={"contract"})
    try:
        kernel = compiler(cache=True)(function)
        _watch_imports(kernel, Path(function.__code__.co_filename))
    except (RuntimeError, OSError, AttributeError):
        # No folder can be written, as in many containers, or a stale cache could not be told from a fresh one.
        kernel = compiler()(function)
    return cast(_F, kernel)


def inlined(function: _F) -> _F:
    """Compile a small scalar *function* into its callers, so that their loops can be vectorised.

    It may not allocate. In return its arrays are not reference-counted, which took a third of the solver's time.
    """
    return cast(_F, numba.njit(forceinline=True, _nrt=False, error_model="numpy", fastmath={"contract"})(function))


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


@inlined
def exp(x: float) -> float:
    """Return e**x to 1e-13 without a library call. It is 0 below e**−300 and stops growing at e**600."""
    clipped = min(max(x, -300.0), 600.0)
    shifted = clipped * 1.4426950408889634 + _ROUNDER
    rest = clipped - (shifted - _ROUNDER) * 0.6931471805599453
    square = rest * rest
    odd: float = _EXP[0]
    even: float = _EXP[1]
    for i in range(2, len(_EXP), 2):  # By index: a loop over the items themselves is not unrolled.
        odd, even = odd * square + _EXP[i], even * square + _EXP[i + 1]
    total = odd * rest + even
    return total * _power_of_two(shifted) if x > -300.0 else 0.0


def _reordered(function: _F) -> _F:
    """Compile *function* with leave to reorder its sums, without which they cannot be vectorised."""
    return cast(_F, numba.njit(_nrt=False, fastmath={"contract", "reassoc"})(function))


@_reordered
def dot(first: Floats, second: Floats) -> float:
    """Return the sum of the products. Unlike BLAS, it adds them in an order that depends on their number alone."""
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total

"""Numbers and lists as short text, which assets/data.js unpacks."""

import base64
import json
import zlib

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.numerics import Array

DIGITS = 4  # Significant digits of a value, as `rtgis site` prints it.
_FIRST, _PER_DECADE, _MIN_POWER = 10 ** (DIGITS - 1), 9 * 10 ** (DIGITS - 1), -50
_NO_VALUE, _ZERO, _POSITIVE = 0, 1, 2


def _deflated(data: bytes) -> str:
    return base64.b64encode(zlib.compress(data, 5)).decode("ascii")


def pack_json(value: object) -> str:
    """Return lists and texts, packed."""
    return _deflated(json.dumps(value, separators=(",", ":")).encode("ascii"))


def pack_integers(values: ArrayLike) -> str:
    """Return integers, packed as the steps from each to the next: first the lowest byte of all, then the next."""
    steps = np.diff(np.asarray(values, np.int32).ravel(), prepend=np.int32(0))
    unsigned = (steps << 1) ^ (steps >> 31)  # Small steps of either sign become small numbers.
    return _deflated(unsigned.astype("<i4").view(np.uint8).reshape(-1, 4).T.tobytes())


def pack_values(values: Array) -> str:
    """Return classes as they are, and other values as their rank among all numbers of `DIGITS` digits."""
    if values.dtype == np.uint8:
        return pack_integers(values)
    ranks = np.where(values == 0, _ZERO, _NO_VALUE).astype(np.int32)
    known = np.abs(values) > 0
    size = np.abs(values[known]).astype(float).clip(10.0**_MIN_POWER, np.finfo(np.float32).max)
    power = np.floor(np.log10(size))
    digits = np.round(size / 10**power * _FIRST)
    ranks[known] = np.sign(values[known]) * (_POSITIVE + (power - _MIN_POWER) * _PER_DECADE + digits - _FIRST)
    return pack_integers(ranks)


def as_script(value: object) -> str:
    """Return JSON that can stand in a script element, whatever its texts hold."""
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False, allow_nan=False).replace("<", "\\u003c")


def size_of(value: object) -> int:
    """Return the bytes that *value* takes in the page."""
    return len(as_script(value).encode())

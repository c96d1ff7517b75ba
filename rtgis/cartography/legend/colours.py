"""Colours picked by their lightness, so that classes stay apart in grey and for colour-blind readers."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from rtgis.core.numerics import Floats


@cache
def _scale(name: str) -> Floats:
    """Return 256 colours of one of Crameri's scales, or else of matplotlib's. A name that ends in _r is reversed."""
    if name.endswith("_r"):
        return _scale(name.removesuffix("_r"))[::-1]
    # Importing cmcrameri would load pyplot and all its other scales.
    package = find_spec("cmcrameri")
    assert package and package.origin
    if (table := Path(package.origin).with_name("cmaps") / f"{name}.txt").is_file():
        return np.loadtxt(table)
    from matplotlib import colormaps

    return np.asarray(colormaps[name](np.linspace(0, 1, 256))[:, :3])


def _hex(colours: Floats) -> list[str]:
    return ["#{:02x}{:02x}{:02x}".format(*rgb) for rgb in np.round(255 * colours).astype(int)]


def _lightness(colours: Floats) -> Floats:
    """Return CIE L* of sRGB colours: 0 is black and 100 is white."""
    linear = np.where(colours > 0.04045, ((colours + 0.055) / 1.055) ** 2.4, colours / 12.92)
    luminance = linear @ (0.2126, 0.7152, 0.0722)
    return np.where(luminance > 0.008856, 116 * np.cbrt(luminance) - 16, 903.3 * luminance)


def colours_of(name: str, positions: ArrayLike) -> list[str]:
    """Return the colours at *positions* from 0 to 1 along a scale."""
    scale = _scale(name)
    return _hex(scale[np.minimum(np.multiply(positions, len(scale)).astype(int), len(scale) - 1)])


def shades_of(name: str, lightness: ArrayLike) -> list[str]:
    """Return the colours of a sequential scale that are nearest to each *lightness*.

    >>> shades_of("Greys", [100, 0])
    ['#ffffff', '#000000']
    """
    scale = _scale(name)
    return _hex(scale[np.abs(np.subtract.outer(np.asarray(lightness), _lightness(scale))).argmin(axis=1)])

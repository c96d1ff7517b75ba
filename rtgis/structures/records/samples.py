"""The components of a record file, and the blocks of numbers that hold their samples."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.core.units import parse_unit
from rtgis.errors import InputError

_VERTICAL = re.compile(r"u-?d\d?|up|down|dwn|dn|v|vert\w*|vrt|z|[a-z]{2}z|[36]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Component:
    """The *acceleration* in m/s² of one direction, as the file calls it, with what is in doubt about it."""

    acceleration: Floats
    dt: float
    direction: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def is_vertical(self) -> bool:
        """Whether the direction is one of the archives' names for the vertical."""
        return _VERTICAL.fullmatch(self.direction) is not None


def vertical_at_end(text: str) -> str:
    """Return the last word of *text* outside brackets, if that names the vertical. A number there is an azimuth.

    >>> vertical_at_end("Kobe, 1/16/1995, Takatori, UP (CUE)"), vertical_at_end("Kobe, 1/16/1995, Takatori, 3")
    ('UP', '')
    """
    word = re.split(r"[,:=\s]", re.sub(r"\([^()]*\)?\s*$", "", text).strip())[-1].lstrip("-")
    return word if _VERTICAL.fullmatch(word) and not word.isdigit() else ""


def split_numbers(line: str, width: int | None = None) -> list[str]:
    """Cut a line into its numbers: every *width* characters, or at spaces and where they run together at a minus."""
    line = line.rstrip().upper().replace("D", "E")  # Fortran's exponent in double precision.
    if width:
        return [line[start : start + width] for start in range(0, len(line), width)]
    return re.sub(r"(?<=[\d.])-", " -", line).split()


def numbers_in(path: Path, lines: list[str], width: int | None = None) -> Floats:
    """Return all numbers of *lines*, in the order in which they are written."""
    try:
        return np.array([word for line in lines for word in split_numbers(line, width)], float)
    except ValueError as error:
        raise InputError(
            f"{path} has something other than numbers among its data ({error}). Download it again."
        ) from None


def check_count(path: Path, found: int, count: int) -> None:
    """Refuse a record that has not as many samples as its header states."""
    if found != count:
        raise InputError(
            f"{path} has {found} samples, but its header says {count}. It is truncated or edited; download it again."
        )


def samples(path: Path, lines: list[str], count: int, unit: str, width: int | None = None) -> Floats:
    """Return the *count* samples of *lines* in m/s²."""
    try:
        factor = parse_unit(unit, "m/s2").factor
    except InputError:
        raise InputError(f"{path} is in '{unit}', which is no acceleration. Use the file of accelerations.") from None
    values = numbers_in(path, lines, width)
    check_count(path, len(values), count)
    return values * factor


def stated(path: Path, pattern: str, text: str, what: str) -> re.Match[str]:
    """Return the match of *pattern* in a header, which has to state *what*."""
    if not (match := re.search(pattern, text, re.IGNORECASE | re.MULTILINE)):
        raise InputError(f"{path} does not state {what} in its header. Download it again.")
    return match

"""The components of a record file, and the blocks of numbers that hold their samples."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.text import Note

_VERTICAL = re.compile(r"[-+]?(?:u-?d\d?|u\(\+\)|up|down|dwn|dn|v|vert\w*|vrt|z|[a-z]{2}z|[36])", re.IGNORECASE)
_NUMBERS = re.compile(r"[-+.\d\sEeDd]*")


@dataclass(frozen=True, eq=False)
class Component:
    """The *acceleration* in m/s² of one direction, as the file calls it, with the warnings about it."""

    acceleration: Floats
    dt: float
    direction: str = ""
    notes: tuple[Note, ...] = ()

    @property
    def is_vertical(self) -> bool:
        """Whether the direction is one of the archives' names for the vertical. ASA may give two, as "V;+Z"."""
        return any(_VERTICAL.fullmatch(name.strip()) for name in self.direction.split(";"))


def vertical_at_end(text: str) -> str:
    """Return the last word of *text* outside brackets, if that names the vertical. A number there is an azimuth.

    >>> vertical_at_end("Kobe, 1/16/1995, Takatori, UP (CUE)"), vertical_at_end("Kobe, 1/16/1995, Takatori, 3")
    ('UP', '')
    """
    word = re.split(r"[,:=\s]", re.sub(r"\([^()]*\)?\s*$", "", text).strip())[-1].lstrip("-")
    return word if _VERTICAL.fullmatch(word) and not word.isdigit() else ""


def block_at(text: str, start: int) -> str:
    """Return the whole lines from *start* on that hold nothing but numbers."""
    numbers = _NUMBERS.match(text, start)
    return text[start : text.rfind("\n", start, numbers.end() if numbers else start) + 1]


def split_numbers(line: str) -> list[str]:
    """Cut a line into its numbers, at spaces and where they run together at a minus."""
    line = line.upper().replace("D", "E")  # Fortran's exponent in double precision.
    return re.sub(r"(?<=[\d.])-", " -", line).split()


def fields(line: str, width: int = 0) -> list[str]:
    """Cut a line of Fortran's into its fields. Without a *width*, that of fields which touch shows in their points.

    >>> fields(" 99.995 -0.079100.000  0.079")
    [' 99.995', ' -0.079', '100.000', '  0.079']
    """
    line = line.rstrip().upper().replace("D", "E")
    if width:
        return [line[start : start + width] for start in range(0, len(line), width)]
    words = split_numbers(line)
    if len(words) >= line.count("."):
        return words
    widths = {len(between) + 1 for between in line.split(".")[1:-1]}
    if len(widths) > 1:
        return words
    width = widths.pop()
    first_end = len(line) - width * (line.count(".") - 1)  # A line may begin with a space more.
    return [line[:first_end], *fields(line[first_end:], width)]


def numbers_in(path: Path, lines: list[str], width: int = 0) -> Floats:
    """Return all numbers of *lines*, in the order in which they are written."""
    try:
        return np.array([word for line in lines for word in fields(line, width)], float)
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

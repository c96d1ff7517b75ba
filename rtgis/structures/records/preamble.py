"""What the lines of text above a plain record state."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from rtgis.core.units import NUMBER, find_unit, to_float
from rtgis.errors import InputError

_STEP = re.compile(
    rf"(?:\bdt|delta[ _]?t|time[ _]?step|sampling[ _](?:interval|period))\W*(ms|s|sec)?\W*?({NUMBER})\s*(ms\b)?",
    re.IGNORECASE,
)
_RATE = re.compile(rf"sampl\w+[ _](?:rate|freq\w*)\W*(?:hz)?\W*?({NUMBER})", re.IGNORECASE)
_COUNT = re.compile(r"(?:npts|ndata|number of (?:points|samples|data))\W*(\d+)", re.IGNORECASE)
_UNIT = re.compile(r"(?:\bunits?(?: of)?\s*[:=]?|accel\w*\s*(?:in |[:\[(]))\s*[\[(]?([\w/^²%*]+)", re.IGNORECASE)
_TELLING = re.compile(r"veloc|displac|scale|factor|counts|spectr|\bunits?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Preamble:
    """The *unit*, time step and *count* of samples that lines state, and those of them that may matter otherwise."""

    unit: str | None
    dt: float | None
    count: int | None
    doubtful: list[str]


def _step(text: str) -> float | None:
    if match := _STEP.search(text):
        is_ms = "ms" in f"{match[1]}{match[3]}".casefold()
        return to_float(match[2]) / (1000 if is_ms else 1)
    match = _RATE.search(text)
    return 1 / to_float(match[1]) if match and to_float(match[1]) else None


def _unit(line: str) -> str | None:
    if re.search(r"peak|max|pga", line, re.IGNORECASE):
        return None  # A peak may be given in another unit than the samples.
    units = (find_unit(word) for word in _UNIT.findall(line))
    return next((unit.name for unit in units if unit and unit.si == "m/s2"), None)


def read_preamble(path: Path, lines: list[str], unit: str | None, dt: float | None) -> Preamble:
    """Return what *lines* state, with the user's *unit* and *dt* where they state none. The two have to agree."""
    text = "\n".join(lines)
    own_unit, own_dt, count = next(filter(None, map(_unit, lines)), None), _step(text), _COUNT.search(text)
    if own_unit and unit and find_unit(unit) != find_unit(own_unit):
        raise InputError(f"{path} says that it is in {own_unit}, but the records' unit is {unit}. Drop the unit.")
    if own_dt and dt and not math.isclose(own_dt, dt, rel_tol=0.01):
        raise InputError(f"{path} states a time step of {own_dt:g} s, but dt is {dt:g}. Drop dt.")
    doubtful = [line.strip() for line in lines if _TELLING.search(line) and not _unit(line)]
    return Preamble(unit or own_unit, dt or own_dt, int(count[1]) if count else None, doubtful)

"""What the lines of text above a plain record state."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from rtgis.core.units import find_unit, to_float
from rtgis.errors import InputError
from rtgis.files.headers.roles import role
from rtgis.structures.records.samples import vertical_at_end

_SECONDS = {**role("time").units, "second": 1.0, "millisecond": 0.001, "milliseconds": 0.001}
_HERTZ = {"hz": 1.0, "khz": 1000.0}
_CLOCK_UNIT = rf"(?:{'|'.join([*_SECONDS, *_HERTZ])})\b"
_VALUE = r"(?:\d+[.,]?\d*|(?<![\w.])\.\d+)(?:e[-+]?\d+)?"  # The point of .01 is no punctuation.
_AMOUNT = (
    rf"\W*?(?:(?P<before>{_CLOCK_UNIT})\W*?)?(?P<value>{_VALUE})"
    rf"(?:\s*/\s*(?P<divisor>[1-9]\d*\.?\d*))?\s*[\[(]?(?P<after>{_CLOCK_UNIT})?"
)
_STEP = re.compile(rf"(?:\bdt|delta[ _]?t|time[ _]?step|sampling[ _](?:interval|period)){_AMOUNT}", re.IGNORECASE)
_RATE = re.compile(rf"sampl\w+[ _](?:rate|freq\w*){_AMOUNT}", re.IGNORECASE)
_COUNT = re.compile(r"(?:npts|ndata|number of (?:points|samples|data))\W*(\d+)", re.IGNORECASE)
_UNIT = re.compile(r"(?:\bunits?(?: of)?\s*[:=]?|accel\w*\s*(?:in |[:\[(]))\s*[\[(]?([\w/^²%*]+)", re.IGNORECASE)
_COMPONENT = re.compile(r"\b(?:component|channel|direction|orientation)\s*[:=]", re.IGNORECASE)
_TELLING = re.compile(r"veloc|displac|counts|spectr|\bunits?\b", re.IGNORECASE)
_SCALING = re.compile(r"scale|factor|(?:\bx|[×*])\s*(?:10|1e)", re.IGNORECASE)


@dataclass(frozen=True)
class Preamble:
    """The *unit*, time step, *count* of samples and *vertical* that lines state, and the *unexplained* lines."""

    unit: str | None
    dt: float | None
    count: int | None
    vertical: str
    unexplained: list[str]


def _seconds(match: re.Match[str], usual_unit: str) -> float:
    value = to_float(match["value"]) / float(match["divisor"] or 1)
    unit = (match["after"] or match["before"] or usual_unit).casefold()
    if unit in _HERTZ:
        return 1 / (value * _HERTZ[unit]) if value else 0.0
    return value * _SECONDS[unit]


def _steps(lines: list[str]) -> list[tuple[str, float]]:
    """Return each line that states a time step, with that step. Those that state it as a rate come last."""
    return [
        (line, step)
        for pattern, usual_unit in ((_STEP, "s"), (_RATE, "hz"))
        for line in lines
        if (match := pattern.search(line)) and (step := _seconds(match, usual_unit))
    ]


def _unit(line: str) -> str | None:
    if re.search(r"peak|max|pga", line, re.IGNORECASE):
        return None  # A peak may be given in another unit than the samples.
    units = (find_unit(word) for word in _UNIT.findall(line))
    return next((unit.name for unit in units if unit and unit.si == "m/s2"), None)


def read_preamble(path: Path, lines: list[str], unit: str | None, dt: float | None) -> Preamble:
    """Return what *lines* state, with the user's *unit* and *dt* where they state none. The two have to agree."""
    steps = _steps(lines)
    count = _COUNT.search("\n".join(lines))
    stated_unit = next(filter(None, map(_unit, lines)), None)
    stated_dt = steps[0][1] if steps else None
    if stated_unit and unit and find_unit(unit) != find_unit(stated_unit):
        raise InputError(f"{path} says that it is in {stated_unit}, but the records' unit is {unit}. Drop the unit.")
    if stated_dt and dt and not math.isclose(stated_dt, dt, rel_tol=0.01):
        raise InputError(f"{path} states a time step of {stated_dt:g} s, but dt is {dt:g}. Drop dt.")
    unexplained = [
        line.strip() for line in lines if _SCALING.search(line) or (_TELLING.search(line) and not _unit(line))
    ]
    unexplained += [line.strip() for line, step in steps if not math.isclose(step, steps[0][1], rel_tol=0.01)]
    vertical = next((vertical_at_end(line) for line in lines if _COMPONENT.search(line)), "")
    return Preamble(unit or stated_unit, dt or stated_dt, int(count[1]) if count else None, vertical, unexplained)

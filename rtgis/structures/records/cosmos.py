"""The fixed-width formats of the US archives: COSMOS, the volumes 1 and 2 of CSMIP, and SMC of the USGS."""

import re
from itertools import takewhile
from pathlib import Path

from rtgis.errors import InputError
from rtgis.structures.records.samples import Component, numbers_in, samples, stated

_FLAGS = re.IGNORECASE
_DECIMAL = r"(\d+\.?\d*|\.\d+)"
_COSMOS_DATA = re.compile(r"\s*(\d+)\s+(?:raw\s+)?accel\w*\.?\s+(?:pts|points),", _FLAGS)
_VOLUME_2 = re.compile(rf"\s*(\d+) points of acc\w* data equally spaced at\s*{_DECIMAL}", _FLAGS)
_VOLUME_1 = re.compile(rf"\s*(\d+) accelerogram points at\s*{_DECIMAL}\s*pts/sec", _FLAGS)
_UNIT = r"(?:units\s*[=:]|units of|, in)\s*([a-z][\w/^]*)"
_CHANNEL = re.compile(r"chan\s*\d+\s*:\s*(\d+\s*deg|\w+)", _FLAGS)
_SMC_START = re.compile(r"\s*[0-5] (UNKNOWN|(UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA)\s*$")
_SMC_HEADER, _SMC_UNKNOWN = 27, 1e38


def _width(line: str) -> int:
    """Return the width of a field in a Fortran format such as ``(8f10.5)``."""
    match = re.search(r"\(\d*[FEI](\d+)", line, _FLAGS)
    return int(match[1]) if match else 10


def _block_below(lines: list[str], at: int) -> list[str]:
    """Return the lines of numbers that follow the line *at*."""
    return list(takewhile(lambda line: re.fullmatch(r"[-+.\d\sEeDd]+", line), lines[at + 1 :]))


def _last_above(lines: list[str], at: int, pattern: re.Pattern[str]) -> int | None:
    return next((i for i in range(at, -1, -1) if pattern.search(lines[i])), None)


def _cosmos_step(path: Path, lines: list[str], at: int) -> float:
    """Return the time step from the real header: its 62nd value is in ms, and its 34th, of the raw data, in s."""
    start = _last_above(lines, at, re.compile("Real-header values", _FLAGS))
    reals = [] if start is None else numbers_in(path, _block_below(lines, start), _width(lines[start])).tolist()
    for position, factor in ((62, 0.001), (34, 1.0)):
        if len(reals) >= position and reals[position - 1] > 0:
            return float(reals[position - 1] * factor)
    raise InputError(f"{path} does not state its time step in its real header. Download it again.")


def _channel(path: Path, lines: list[str], at: int) -> Component | None:
    """Return the accelerations that the line *at* announces, if it does."""
    line = lines[at]
    if match := _COSMOS_DATA.match(line):
        dt = _cosmos_step(path, lines, at)
    elif match := _VOLUME_2.match(line):
        dt = float(match[2])
    elif match := _VOLUME_1.match(line):
        dt = 1 / float(match[2])
    else:
        return None
    unit = stated(path, _UNIT, line, "its unit")[1]
    values = samples(path, _block_below(lines, at), int(match[1]), unit, _width(line))
    named = _last_above(lines, at, _CHANNEL)
    return Component(values, dt, "" if named is None else " ".join(_CHANNEL.findall(lines[named])[0].split()))


def is_cosmos(lines: list[str]) -> bool:
    """Whether this is a file of COSMOS or CSMIP."""
    is_titled = re.match(r"(un)?corrected accelerogram|.*\(Format v\d", lines[0], _FLAGS)
    return bool(is_titled) or any(_COSMOS_DATA.match(line) or _VOLUME_2.match(line) for line in lines[:120])


def read_cosmos(path: Path, lines: list[str]) -> list[Component]:
    """Read the accelerations of each channel. Its velocities and displacements follow from them."""
    channels = [channel for at in range(len(lines)) if (channel := _channel(path, lines, at))]
    if not channels:
        raise InputError(
            f"{path} announces no evenly spaced accelerations as COSMOS and CSMIP do. "
            "Use the corrected file (V2), or save time and acceleration as two columns."
        )
    return channels


def is_smc(lines: list[str]) -> bool:
    """Whether this is the SMC format."""
    return _SMC_START.match(lines[0]) is not None


def read_smc(path: Path, lines: list[str]) -> list[Component]:
    """Read 11 lines of text, 48 integers, 50 reals, comments, and the samples in cm/s²."""
    if "ACCELEROGRAM" not in lines[0]:
        raise InputError(f"{path} holds {lines[0].strip()[2:].lower()}, not acceleration. Use the file _a.smc.")
    integers, reals = numbers_in(path, lines[11:17], 10), numbers_in(path, lines[17:_SMC_HEADER], 15)
    if (len(integers), len(reals)) != (48, 50) or not 0 < reals[1] < _SMC_UNKNOWN:
        raise InputError(f"{path} is truncated, or states no even sampling rate. Use the corrected accelerogram.")
    from_upright, comments, count = (int(integers[i]) for i in (12, 15, 16))
    values = samples(path, lines[_SMC_HEADER + max(comments, 0) :], count, "cm/s2", 10)
    return [Component(values, 1 / float(reals[1]), "up" if from_upright in (0, 180) else "")]

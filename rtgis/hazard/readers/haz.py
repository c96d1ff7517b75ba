"""The mean hazard curves that the program HAZ writes to its output 3: a block for each site and period."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rtgis.errors import InputError
from rtgis.files.reading import decode, read_bytes
from rtgis.files.tables.containers import MOST_BYTES
from rtgis.hazard.readers.curves import SiteCurve, at_oscillator, series_of
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Source

_SITE = re.compile(r"^ *SITE +\d+ +COORDINATES: *(-?[\d.]+) *(-?[\d.]+)", re.MULTILINE)
_TOTAL = "Wt_Total_Events/yr"


def is_output(path: Path, start: str) -> bool:
    """Whether a file was written by HAZ."""
    return bool(_SITE.search(start))


def _number(word: str) -> float:
    return float(re.sub(r"(?<=\d)-(?=\d{3}$)", "E-", word))  # Fortran drops the E before an exponent of three digits.


def _curves(text: str) -> Iterator[SiteCurve]:
    site, period, count, levels = (0.0, 0.0), None, 0, tuple[float, ...]()
    for line in text.splitlines():
        words = line.split()
        if match := _SITE.match(line):
            site = float(match[1]), float(match[2])
        elif words[:1] == ["Attenuation:"]:
            if period is not None:
                raise ValueError(f"the block for {period:g} s has no row {_TOTAL}")
            period = float(words[-1])
        elif words[1:2] == ["nAmp"]:
            count = int(words[0])
        elif words[:1] == ["AMP:"] and count:
            levels = tuple(map(float, words[-count:]))
        elif words[:1] == [_TOTAL] and period is not None:
            if len(words) != count + 4:
                raise ValueError(f"the block for {period:g} s has too few or too many rates")
            meaning = replace(at_oscillator(period), statistic="mean", values="rate", usual_unit="g")
            yield SiteCurve(meaning, *site, levels, [_number(word) for word in words[-count:]])
            period = None
    if period is not None:
        raise ValueError(f"the block for {period:g} s has no row {_TOTAL}")


def read_output(name: str, settings: HazardSettings) -> Source:
    """Read the total of all sources, for each site and period."""
    text = decode(read_bytes(Path(name), MOST_BYTES))
    if _TOTAL not in text:
        raise InputError(f"{name} is output of HAZ without hazard curves, such as a deaggregation. Use the .out3 file.")
    try:
        return Source(name, series_of(_curves(text)), takes_crs=False)
    except ValueError as error:
        raise InputError(f"{name} is truncated or not as HAZ writes it: {error}. Copy it again.") from error

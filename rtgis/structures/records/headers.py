"""What the headers of some archives state by position, and not in words. See `Format.facts`."""

import re
from pathlib import Path

from rtgis.errors import InputError
from rtgis.structures.records.samples import block_at, numbers_in, vertical_at_end

_COSMOS_DIRECTIONS = {400: "Up", 401: "Down", 402: "Vert", 500: "Radl", 501: "Tran", 600: "Long", 700: "H1", 701: "H2"}
_SMC_UNKNOWN = 1e38


def peer_facts(_: Path, header: str) -> dict[str, str]:
    """Return the direction, which ends the second line."""
    return {"direction": vertical_at_end(header.split("\n")[1])}


def _cosmos_values(path: Path, header: str, kind: str) -> dict[int, float]:
    """Return the values of the "Integer" or the "Real" header by their position from 1."""
    titles = list(re.finditer(rf"{kind}-header values(?:.*\(\d*[FEI](\d+))?.*\n", header, re.IGNORECASE))
    if not titles:
        return {}
    lines = block_at(header, titles[-1].end()).split("\n")
    return dict(enumerate(numbers_in(path, lines, int(titles[-1][1] or 0)).tolist(), 1))


def cosmos_facts(path: Path, header: str) -> dict[str, str]:
    """Return the direction, the 54th integer, and the step: the 62nd real in ms, or the raw data's 34th in s."""
    facts = {}
    azimuth = int(_cosmos_values(path, header, "Integer").get(54, 0))
    reals = _cosmos_values(path, header, "Real")
    if azimuth in _COSMOS_DIRECTIONS:
        facts["direction"] = _COSMOS_DIRECTIONS[azimuth]
    elif 0 < azimuth <= 360:  # North is 360. Verticals have been seen with 0.
        facts["direction"] = f"{azimuth} deg"
    if steps := [step for step in (reals.get(62, 0) / 1000, reals.get(34, 0)) if step > 0]:
        facts["step"] = str(steps[0])
    return facts


def smc_facts(path: Path, header: str) -> dict[str, str]:
    """Return what 11 lines of text, 48 integers and 50 reals state."""
    lines = header.split("\n")
    integers, reals = numbers_in(path, lines[11:17], 10), numbers_in(path, lines[17:27], 15)
    if (len(integers), len(reals)) != (48, 50) or not 0 < reals[1] < _SMC_UNKNOWN:
        raise InputError(f"{path} is truncated, or states no even sampling rate. Use the corrected accelerogram.")
    facts = {"count": str(int(integers[16])), "rate": str(reals[1]), "unit": "cm/s2"}
    from_upright = integers[12]
    named_vertical = vertical_at_end(lines[5].partition("component")[2])
    if from_upright in (0, 180):
        facts["direction"] = "up"
    elif named_vertical or from_upright == 90 or 0 <= integers[13] <= 360:
        facts["direction"] = named_vertical
    return facts

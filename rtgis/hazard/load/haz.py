"""The mean hazard curves that the program HAZ writes to its output 3: a block for each site and problem."""

import re
from collections.abc import Iterator
from pathlib import Path

from rtgis.core.units import parse_imt
from rtgis.errors import InputError, shortlist
from rtgis.files.reading import decode, read_bytes
from rtgis.files.tables.containers import MAX_BYTES
from rtgis.hazard.load.blocks import Block, SiteCurve, blocks_of

# A site's number is two characters wide, right after the word. Fortran writes ** where it does not fit.
_SITE = re.compile(r"^ *SITE *[\d*]+ +COORDINATES: *(-?[\d.]+) *(-?[\d.]+)", re.MULTILINE)
_TOTAL = "Wt_Total_Events/yr"


def is_output(path: Path, start: str) -> bool:
    """Whether a file was written by HAZ."""
    return bool(_SITE.search(start))


def _number(word: str) -> float:
    return float(re.sub(r"(?<=\d)-(?=\d{3}$)", "E-", word))  # Fortran drops the E before an exponent of three digits.


def _measure(period: float) -> str:
    return "PGV" if period == -1 else parse_imt(f"SA({period})")


def _curves(text: str) -> Iterator[tuple[str, SiteCurve]]:
    """Yield each curve with the number of its problem, which is a period with a choice of ground-motion models."""
    site = (0.0, 0.0)
    problem = ""
    period = None
    count = 0
    levels = tuple[float, ...]()
    for line in text.splitlines():
        words = line.split()
        if match := _SITE.match(line):
            site = float(match[1]), float(match[2])
        elif words[:1] == ["Attenuation:"] and len(words) > 1:
            if period is not None:
                raise ValueError(f"the block for {period:g} s has no row {_TOTAL}")
            problem = words[1]
            period = float(words[-1])
        elif words[1:2] == ["nAmp"]:
            count = int(words[0])
        elif words[:1] == ["AMP:"] and count:
            levels = tuple(map(float, words[-count:]))
        elif words[:1] == [_TOTAL] and period is not None:
            if len(words) != count + 4:
                raise ValueError(f"the block for {period:g} s has too few or too many rates")
            rates = [_number(word) for word in words[-count:]]
            yield problem, SiteCurve(_measure(period), {"period": period}, *site, levels, rates)
            period = None
    if period is not None:
        raise ValueError(f"the block for {period:g} s has no row {_TOTAL}")


def _wanted(name: str, problems: list[str], where: dict[str, str]) -> list[str]:
    """Return the *problems* that ``--where problem=1,3`` keeps."""
    wanted = problems
    for key, text in where.items():
        wanted = [number.strip() for number in text.split(",")]
        if key.casefold() != "problem" or not set(wanted) <= set(problems):
            raise InputError(
                f"{name} has no {key} {text}, only the problems {shortlist(problems)}. "
                f"Write it like --where problem={problems[0]}."
            )
    return wanted


def _check_one_per_period(name: str, curves: list[tuple[str, SiteCurve]]) -> None:
    """Refuse several problems of one period, and name the flag that takes the first of each."""
    by_measure: dict[str, dict[str, None]] = {}
    for problem, curve in curves:
        by_measure.setdefault(curve.name, {})[problem] = None
    firsts = ",".join(next(iter(problems)) for problems in by_measure.values())
    for imt, problems in by_measure.items():
        if len(problems) > 1:
            raise InputError(
                f"{name} has several problems for {imt} ({shortlist(problems)}). "
                f'Choose one for each period, as in --where "problem={firsts}".'
            )


def read_blocks(name: str, where: dict[str, str]) -> list[Block]:
    """Read the total of all sources, for each site and period."""
    text = decode(read_bytes(Path(name), MAX_BYTES))
    if _TOTAL not in text:
        raise InputError(f"{name} is output of HAZ without hazard curves, such as a deaggregation. Use the .out3 file.")
    try:
        curves = list(_curves(text))
        if not curves:
            raise ValueError("no block names its period")
        wanted = _wanted(name, list(dict.fromkeys(problem for problem, _ in curves)), where)
        curves = [(problem, curve) for problem, curve in curves if problem in wanted]
        _check_one_per_period(name, curves)
        return blocks_of(curve for _, curve in curves)
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{name} is truncated or not as HAZ writes it: {error}. Copy it again.") from error

"""What a number in a label can stand for: a fractile, or so many years."""

import re
from collections import defaultdict
from collections.abc import Mapping

from rtgis.core.units import to_float
from rtgis.hazard.infer.labels.tokens import Token

# A number with no word beside it is a fractile only if it is one that hazard models publish.
_USUAL_FRACTILES = (2, 2.5, 5, 10, 15, 16, 25, 50, 75, 84, 85, 90, 95, 97.5, 98)


def _in_percent(number: float) -> float:
    return round(number * 100 if number < 1 else number, 6)


def percentile_name(percent: float) -> str:
    """Return the name of a fractile that is given in per cent."""
    return "median" if percent == 50 else f"p{percent:g}"


def fractile_name(number: float) -> str:
    """Return the name of a fractile that is given in per cent or as a fraction."""
    return percentile_name(_in_percent(number))


def usual_fractile(number: float) -> str | None:
    """Return the name of the fractile *number*, if it is one that is published."""
    return fractile_name(number) if _in_percent(number) in _USUAL_FRACTILES else None


def below_one_percent(statistics: Mapping[str, str | None]) -> dict[str, str]:
    """Return the right names of the labels that look like fractions, but stand among others in per cent.

    *statistics* has what each label says on its own. A label such as p0.84 shows that the scales are mixed.

    >>> below_one_percent({"p0.5": "median", "p16": "p16"}), below_one_percent({"p0.5": "median", "p0.16": "p16"})
    ({'p0.5': 'p0.5'}, {})
    """
    alike: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for label, statistic in statistics.items():
        for match in re.finditer(r"\d+(?:[.,]\d+)?", label):
            if fractile_name(number := to_float(match[0])) == statistic:
                alike[label[: match.start()], label[match.end() :]][label] = number
    names: dict[str, str] = {}
    for numbers in alike.values():
        small = {label: number for label, number in numbers.items() if number < 1}
        if max(numbers.values()) > 1 and max(small.values(), default=0) <= 0.5:
            names |= {label: percentile_name(number) for label, number in small.items()}
    return names


def years_in(number: Token) -> float:
    """Return a number of years, in which 2.475 and 2,475 have a thousands mark."""
    grouped = re.fullmatch(r"[1-9]\d?[.,]\d{3}", number.text)
    return float(re.sub("[.,]", "", number.text)) if grouped else number.number

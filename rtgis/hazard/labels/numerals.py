"""What a number in a label can stand for: a fractile, or so many years."""

import re

from rtgis.hazard.labels.tokens import Token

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


def years_in(number: Token) -> float:
    """Return a number of years, in which 2.475 and 2,475 have a thousands mark."""
    grouped = re.fullmatch(r"[1-9]\d?[.,]\d{3}", number.text)
    return float(re.sub("[.,]", "", number.text)) if grouped else number.number

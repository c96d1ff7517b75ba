"""Units, intensity measures and rates, as users write them. Inside rtgis everything is SI and per year."""

import math
import re
from dataclasses import dataclass

from rtgis.errors import InputError

G = 9.80665
_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237


@dataclass(frozen=True)
class Unit:
    """A unit of intensity: *factor* times the SI unit named *si*."""

    name: str
    factor: float
    si: str

    @property
    def label(self) -> str:
        """The unit as it is printed."""
        return self.name.replace("s2", "s²")


UNITS = {
    unit.name: unit
    for unit in (
        Unit("g", G, "m/s2"),
        Unit("m/s2", 1.0, "m/s2"),
        Unit("cm/s2", 0.01, "m/s2"),
        Unit("g/10", G / 10, "m/s2"),
        Unit("%g", G / 100, "m/s2"),
        Unit("g/1000", G / 1000, "m/s2"),
        Unit("mm/s2", 0.001, "m/s2"),
        Unit("in/s2", _INCH, "m/s2"),
        Unit("ft/s2", _FOOT, "m/s2"),
        Unit("m/s", 1.0, "m/s"),
        Unit("cm/s", 0.01, "m/s"),
        Unit("in/s", _INCH, "m/s"),
        Unit("m", 1.0, "m"),
        Unit("cm", 0.01, "m"),
        Unit("mm", 0.001, "m"),
        Unit("in", _INCH, "m"),
        Unit("ft", _FOOT, "m"),
        Unit("N", 1.0, "N"),
        Unit("daN", 10.0, "N"),
        Unit("kN", 1e3, "N"),
        Unit("MN", 1e6, "N"),
        Unit("kgf", G, "N"),
        Unit("tonf", 1000 * G, "N"),  # The metric one, as in SAP2000 and ETABS.
        Unit("lbf", _POUND * G, "N"),
        Unit("kip", 1000 * _POUND * G, "N"),
    )
}
_SPELLINGS = {
    "n": "N",
    "kn": "kN",
    "mn": "MN",
    "dan": "daN",
    "tf": "tonf",
    "lb": "lbf",
    "lbs": "lbf",
    "kips": "kip",
    "inch": "in",
    "inches": "in",
    "feet": "ft",
    "gal": "cm/s2",
    "mg": "g/1000",
    "ms-2": "m/s2",
    "ms2": "m/s2",
    "cms-2": "cm/s2",
}
NUMBER = r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?"


def find_unit(text: str) -> Unit | None:
    """Return the unit that *text* spells, or None."""
    key = re.sub(r"[\s^*·]", "", text.casefold()).replace("²", "2").replace("⁻", "-").replace("sec", "s")
    key = key.replace("/s/s", "/s2")
    return UNITS.get(_SPELLINGS.get(key, key))


def parse_unit(text: str, si: str | None = None) -> Unit:
    """Return the unit that *text* spells. With *si*, it has to be of that dimension, and otherwise a motion.

    >>> parse_unit("cm/s²").factor
    0.01
    """
    unit = find_unit(text)
    fitting = [name for name, known in UNITS.items() if known.si == si or (si is None and known.si != "N")]
    if unit is None or unit.name not in fitting:
        names = ", ".join(fitting)
        raise InputError(f"'{text}' is not a unit that fits here. Use one of {names}.")
    return unit


def to_float(text: str) -> float:
    """Return a number that is written with a decimal point or a decimal comma."""
    return float(text.replace(",", "."))


def parse_quantity(value: str | float, si: str) -> float:
    """Return *value*, such as ``0.04g``, in the SI unit *si*. A bare number is in that unit already."""
    if not isinstance(value, str):
        return float(value)
    match = re.fullmatch(rf"\s*({NUMBER})\s*(.*)", value, re.IGNORECASE)
    if not match:
        raise InputError(f"'{value}' is not a positive number with a unit. Write it like 0.5{si}.")
    return to_float(match[1]) * (parse_unit(match[2], si).factor if match[2] else 1.0)


def rate_of(probability: float, years: float) -> float:
    """Return the annual rate of an event that has this *probability* in so many *years*."""
    return -math.log1p(-probability) / years


def parse_rate(value: str | float) -> float:
    """Return the annual rate that *value* states: ``5e-5``, ``1/20000`` or ``1%/50y``.

    >>> round(parse_rate("1%/50y"), 8)
    0.00020101
    """
    if isinstance(value, float) and 0 < value < 1:
        return float(value)
    text = str(value).casefold().replace(" ", "")
    rate = math.nan
    if match := re.fullmatch(rf"({NUMBER})%(?:/|in|en)({NUMBER})(?:y|yr|years?|a|jahren?|años)?", text):
        percent, years = to_float(match[1]), to_float(match[2])
        if percent < 100 and years > 0:
            rate = rate_of(percent / 100, years)
    elif match := re.fullmatch(rf"1/({NUMBER})", text):
        rate = 1 / to_float(match[1]) if to_float(match[1]) else math.nan
    elif re.fullmatch(NUMBER, text):
        rate = to_float(text)
    if not 0 < rate < 1:
        raise InputError(f"'{value}' is not an annual rate above 0 and below 1. Write it like 5e-5 or 1%/50y.")
    return rate


def parse_imt(text: str) -> str:
    """Return the standard spelling of an intensity measure.

    >>> [parse_imt(name) for name in ("agR", "Sa(1s)", "SA1P0", "avgsa")]
    ['PGA', 'SA(1.0)', 'SA(1.0)', 'AvgSA']
    """
    key = text.casefold().replace(" ", "")
    if match := re.fullmatch(rf"(sa|sd|avgsa)[(\[_]?(?:t=)?(\d+p\d+|{NUMBER})s?[)\]]?", key):
        period = to_float(match[2].replace("p", "."))
        family = "AvgSA" if match[1] == "avgsa" else match[1].upper()
        return "PGA" if (family, period) == ("SA", 0) else f"{family}({period})"
    return {"ag": "PGA", "agr": "PGA", "avgsa": "AvgSA"}.get(key, text.strip().upper())


def split_imt(imt: str) -> tuple[str, float | None]:
    """Return the family of an intensity measure in its standard spelling, and its period if it has one.

    >>> split_imt("SA(0.3)"), split_imt("PGA")
    (('SA', 0.3), ('PGA', None))
    """
    match = re.fullmatch(rf"(\w+)\(({NUMBER})\)", imt)
    return (match[1], to_float(match[2])) if match else (imt, None)


def si_unit_of(imt: str | None) -> str | None:
    """Return the SI unit of the intensity measure *imt*, or None if rtgis does not know it."""
    family = (imt or "").partition("(")[0]
    return {"PGA": "m/s2", "SA": "m/s2", "AvgSA": "m/s2", "PGV": "m/s", "PGD": "m", "SD": "m"}.get(family)

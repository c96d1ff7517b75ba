"""What the name of a column, band or field says about its values, in English, German or Spanish."""

import re
import unicodedata
from dataclasses import dataclass, fields, replace
from typing import Any

from rtgis.errors import InputError
from rtgis.units import NUMBER, find_unit, parse_imt, rate_of, to_float


@dataclass(frozen=True)
class Meaning:
    """All that is known of a series. It holds levels at one rate, or the rates or probabilities of one *level*."""

    period: float | None = None
    probability: float | None = None
    level: float | None = None
    bare: float | None = None  # A number that may be a return period or a level; the values tell which.
    years: float | None = None
    values: str | None = None
    percent: bool | None = None
    unit: str | None = None
    usual_unit: str | None = None  # The format's convention, which a flag may overrule.
    imt: str | None = None
    statistic: str | None = None
    intensity: bool | None = None  # The name says that these are ground motions.
    unknown: str | None = None  # Words that were not understood.

    def over(self, other: "Meaning") -> "Meaning":
        """Return this meaning, with its gaps filled from *other*."""
        return replace(other, **{f.name: v for f in fields(self) if (v := getattr(self, f.name)) is not None})

    @property
    def on_axis(self) -> bool:
        """Whether the series has its place along a hazard curve."""
        return any(value is not None for value in (self.period, self.probability, self.level, self.bare))

    @property
    def return_period(self) -> float | None:
        """The return period, stated as such or by a probability in a time span."""
        return 1 / rate_of(self.probability, self.years) if self.probability and self.years else self.period

    def __str__(self) -> str:
        if self.level is not None:
            axis = f"{self.values or 'rate or probability'} of exceeding {self.level:g}"
        elif self.period or self.probability:
            axis = f"level at {self.period:.6g} years" if self.period else f"level at probability {self.probability:g}"
        else:
            axis = "level at an unknown return period"
        span = f"time span {self.years:g} years" if self.years and not self.period and self.values != "rate" else None
        return ", ".join(filter(None, (axis, self.unit or self.usual_unit, span, self.imt, self.statistic)))


_A, _Z = r"(?<![a-z])", r"(?![a-z])"
_YEARS = rf"(?:y|yrs?|years?|a|j|jahren?|anos|anni){_Z}"
_IMT = (
    rf"{_A}(avgsa(?:\({NUMBER}s?\))?|s[ad] ?[(\[] ?(?:t ?= ?)?{NUMBER} ?s? ?[)\]]|sa_?\d+[.,p]\d+s?|sa_?\d+s{_Z}"
    rf"|(?:pg[avd]|a_?g[,_]?r|a_?g|sa|mmi){_Z})"
)
_UNIT = (
    rf"(?<![a-z/])(g ?/ ?10(?!\d)|% ?g{_Z}|gal{_Z}|c?m ?[/_]? ?s(?:ec)?(?:\^?-?2|/s)(?!\d)|c?m ?/ ?s{_Z}|g{_Z}"
    r"|(?<=[(\[])[cm]?m(?=[)\]]))"
)
_STATISTICS = {"mean": "mean", "mittel": "mean", "mittelwert": "mean", "media": "mean", "medio": "mean"}
_STATISTICS |= {"median": "median", "mediana": "median"}
_FRACTILE = r"(?:quantile?|fra[kc]tile?|per[cz]entile?|q|p)"
_PERIOD_WORDS = {"t", "tr", "rp", "rtp", "pr", "wkp", "y", "yr", "yrs", "year", "years", "a", "j", "jahre", "jahren"}
_PERIOD_WORDS |= {"anos", "anni", "return", "period", "periodo", "de", "retorno", "wiederkehrperiode"}
_INTENSITY_WORDS = {"hpvalue", "value", "wert", "valor", "iml", "im", "level", "nivel", "intensity", "acceleration"}
_INTENSITY_WORDS |= {"accel", "beschleunigung", "bodenbeschleunigung", "spitzenbodenbeschleunigung", "aceleracion"}
_FILLERS = {"in", "at", "for", "bei", "fur", "en", "poe", "pe", "th", "fraktil", "fractile", "percentile", "quantil"}
_SCALED_UNIT = (
    rf"[(\[] ?[x*×]? ?{NUMBER}(?:\^?-?\d)? ?[x*×]? ?(?:g|gal|c?m ?/ ?s\^?2?) ?[)\]]"
    rf"|{_A}(?:per ?cent|prozent|pct|milli|centi|% of)[ _-]*(?:of )?g{_Z}"
    rf"|{_A}g ?(?:/ ?(?!10(?!\d))|[x*×] ?){NUMBER}(?:\^?-?\d)?"
)
# A probability p in per cent within t years.
_CHANCES = (
    rf"(?P<p>{NUMBER})[ _]?(?:(?:%|pc|pct)[ _]?(?:in|en|/)|in|en)[ _]?(?P<t>{NUMBER})(?: ?{_YEARS})?",
    rf"(?P<p>{NUMBER})[ _]?(?:%|pc|pct)\D{{0,45}}(?P<t>50|100|1)(?![\d.,])(?:[ _-]?{_YEARS})?",
    rf"(?<![\d.,])(?P<t>50)[ _-]?(?:{_YEARS}|yilda)\D{{0,25}}?(?=%|[\d.,]+ ?%)%? ?(?P<p>10|\d(?:[.,]\d+)?)(?!\d) ?%?",
)


def plain(text: str) -> str:
    """Return *text* in lower case, without accents or superscripts."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(c for c in letters if not unicodedata.combining(c)).replace("−", "-").strip()


def _fractile(number: float) -> str:
    percent = round(number * 100 if number < 1 else number, 6)
    return "median" if percent == 50 else f"p{percent:g}"


def parse_statistic(text: str) -> str:
    """Return the standard name of a statistic.

    >>> [parse_statistic(name) for name in ("Mittelwert", "84", "quantile-0.84", "50%")]
    ['mean', 'p84', 'p84', 'median']
    """
    if match := re.fullmatch(rf"(?:{_FRACTILE})?[-_ ]?({NUMBER}) ?%?", plain(text)):
        return _fractile(to_float(match[1]))
    return _STATISTICS.get(plain(text), plain(text))


def _whole(number: str) -> float:
    """Read a number of years, in which 2.475 and 2,475 have a thousands mark."""
    return float(re.sub("[.,]", "", number)) if re.fullmatch(r"[1-9]\d?[.,]\d{3}", number) else to_float(number)


def parse_period(text: str) -> float | None:
    """Return the return period that *text* states on its own: ``475``, ``475y``, ``1/475`` or ``10%/50y``."""
    if match := re.fullmatch(rf"(?:1 ?/ ?)?({NUMBER}) ?(?:{_YEARS})?", plain(text)):
        return _whole(match[1]) or None
    meaning = parse_header(text)
    return None if meaning.unknown else meaning.return_period


def _openquake(text: str) -> Meaning | None:
    if match := re.fullmatch(rf"(poe|rate|afe)[-~_]({NUMBER}) ?[(\[]?([^\])]*)[)\]]?", text):
        unit = find_unit(match[3])
        if unit or not match[3]:
            values, usual = ("probability", "g") if match[1] == "poe" else ("rate", None)
            return Meaning(level=to_float(match[2]), values=values, unit=unit.name if unit else None, usual_unit=usual)
    chance = r"(?P<p>0[.,]\d+|\d(?:[.,]\d+)?e-\d+)"
    for pattern in (rf"(?P<imt>{_IMT})[-~]{chance}", rf"{chance}~(?P<imt>{_IMT})"):
        if (match := re.fullmatch(pattern, text)) and to_float(match["p"]) > 0:
            return Meaning(
                probability=to_float(match["p"]), imt=parse_imt(match["imt"]), usual_unit="g", intensity=True
            )
    return None


def parse_header(header: str) -> Meaning:
    """Return what *header* says.

    >>> print(parse_header("pga_475_84"), "|", parse_header("PGA (g) 10% in 50"))
    level at 475 years, PGA, p84 | level at probability 0.1, g, time span 50 years, PGA
    """
    text = plain(header)
    if meaning := _openquake(text):
        return meaning
    found: dict[str, Any] = {}

    def take(pattern: str) -> re.Match[str] | None:
        nonlocal text
        if match := re.search(pattern, text):
            text = f"{text[: match.start()]} {text[match.end() :]}"
        return match

    if match := take(_IMT):
        found["imt"] = parse_imt(re.sub(r"^a_?g[,_]?", "ag", match[1]))
    take(_SCALED_UNIT)  # Left to --unit, since the plain unit within it would be wrong.
    if match := take(_UNIT):
        unit = find_unit(match[1].replace("_", "/")) or find_unit(match[1].replace("s2", "/s2"))
        found["unit"] = unit.name if unit else None
    if re.search(r"(?<![\d.,])1[ _]?(?:in|en)[ _]?(?:50|100)(?![\d.,])|(?<![\d.,])\d\d?_50(?!\d)(?![_ ]?[yaj])", text):
        # 1 in 50 may be a return period or 1 % in 50 years, and 10_50 either or a fractile.
        return Meaning(**found, intensity=True if "imt" in found else None, unknown=text.strip())
    if match := take(rf"(?<![\d.,])1[ _]?(?:/|in|en)[ _]?({NUMBER})"):
        found["period"] = _whole(match[1]) or None
    elif match := next(filter(None, map(take, _CHANCES)), None):
        chance, years = to_float(match["p"]) / 100, to_float(match["t"])
        found |= {"probability": chance, "years": years} if 0 < chance < 1 and years else {}
    if match := take(rf"{_A}{_FRACTILE}[-_]?(0\.\d+|\d\d?)(?![\d.])"):
        found["statistic"] = _fractile(float(match[1]))
    percent = take(rf"% ?({NUMBER})\W*$") or take(rf"({NUMBER}) ?%") or take(rf"% ?({NUMBER})")
    words = re.findall(r"[^\W\d_]+", re.sub(NUMBER, " ", text))
    for word in _STATISTICS.keys() & words:
        found["statistic"] = _STATISTICS[word]
    found["intensity"] = bool("imt" in found or _INTENSITY_WORDS & {*words}) or None
    found["unknown"] = (
        " ".join(w for w in words if w not in {*_PERIOD_WORDS, *_INTENSITY_WORDS, *_FILLERS, *_STATISTICS}) or None
    )
    if not found["unknown"] or "imt" in found:
        _place_numbers(
            found, re.findall(NUMBER, text), bool(_PERIOD_WORDS & {*words}), percent and to_float(percent[1])
        )
    return Meaning(**found)


def _place_numbers(found: dict[str, Any], numbers: list[str], marked: bool, percent: float | None) -> None:
    """Decide which of a header's remaining numbers is the return period and which a fractile."""
    if not marked and "imt" in found:  # PGA_2016 is an edition.
        numbers = [n for n in numbers if not re.fullmatch(r"199\d|20(0[1-9]|[1-9]\d)", n)]
    placed = "period" in found or "probability" in found
    if numbers and not placed:
        first, placed = numbers.pop(0), True
        if marked or numbers or percent or ("statistic" in found and "imt" in found):
            found["period"] = _whole(first) or None
        elif not found["unknown"] or to_float(first) >= 30:  # PGA_DD1 counts something else.
            found["bare"] = to_float(first)
    if percent and percent < 100 and not placed:
        found["probability"] = percent / 100
    elif (fractile := percent or (to_float(numbers.pop(0)) if numbers else None)) is not None:
        found["statistic"] = _fractile(fractile)
    if numbers:
        found["unknown"] = " ".join(numbers)


def parse_metadata(text: str) -> Meaning:
    """Return what OpenQuake's first line says, in any of its quotings."""

    def value(key: str) -> str | None:
        match = re.search(rf"""{key}["']*\s*[=:]\s*["']*([\w.+-]+(?:\([^)]*\))?)""", text, re.IGNORECASE)
        return match[1] if match else None

    years, imt = value("investigation_time"), value(rf"{_A}imt")
    if years is None and "openquake" not in text.casefold():
        return Meaning()
    if years is not None and not (re.fullmatch(NUMBER, years) and float(years) > 0):
        raise InputError(f"The first line gives the time span '{years}', which is no positive number. Correct it.")
    kind = value("kind") or next(iter(re.findall(r"#[\s,;]*(mean|quantile-[\d.]+)", text)), None)
    return Meaning(
        years=float(years) if years else None,
        imt=parse_imt(imt) if imt else None,
        statistic=parse_statistic(kind) if kind else None,
        usual_unit="g",
    )

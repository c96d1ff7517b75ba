"""Numbers, measures and models as the report puts them, for a reader who is no engineer."""

import math
import re
from collections.abc import Callable, Sequence

from rtgis.analyses.regions import RegionTable
from rtgis.fragility.models import Fragility, Generic
from rtgis.results import CaseInfo, Results, Statistics
from rtgis.risk.solver import fifty_year_probability
from rtgis.text import Language

NO_VALUE = "–"
TRIFLE = 0.001  # A smaller share gets no digits.
# The built-in models by the start of their names, with the key of the text for their buildings.
_BUILDINGS = {
    "RC-MRF-M": "buildings_mid_rise_frames",
    "RC-MRF-R": "buildings_frames",
    "RC-WDS": "buildings_walls",
    "S-MRF": "buildings_steel",
    "martins-2018": "buildings_frames",
    "ulrich-2014": "buildings_frames",
}
# By the bundled set, or by the country whose own regions are used.
_REGION_NOUNS = {
    "de-kreise": "districts",
    "de-gemeinden": "municipalities",
    "es-municipios": "municipalities",
    "es-provincias": "provinces",
    "es": "provinces",
    "it": "provinces",
}


def rounded(translate: Language, value: float) -> str:
    """Return an estimate, such as a number of people, as a whole number with three digits that count.

    >>> [rounded(Language("de"), value) for value in (1_984_586, 68_872, 12.4, 0)]
    ['1.980.000', '68.900', '12', '0']
    """
    return translate.fixed(float(f"{value:.3g}"), 0)


def per_cent(translate: Language, share: float) -> str:
    """Return a share in per cent. It is 0 only if it is none.

    >>> [per_cent(Language(), share).replace("\\xa0", " ") for share in (0, 0.0002, 0.0148, 0.947, 0.998, 1)]
    ['0 %', '< 0.1 %', '1.5 %', '95 %', '99.8 %', '100 %']
    """
    if not math.isfinite(share):
        return NO_VALUE
    if 0 < share < TRIFLE:
        return f"<\u00a0{translate.fixed(0.1, 1)}\u00a0%"
    return f"{translate.fixed(100 * share, 1 if 0 < share < 0.0995 or 0.9905 <= share < 0.9995 else 0)}\u00a0%"


def area(translate: Language, km2: float) -> str:
    """Return an area without its unit."""
    return translate.fixed(km2, 0 if km2 >= 10 or km2 == 0 else 1)


def motion(translate: Language, case: CaseInfo, value: float) -> str:
    """Return a motion without its unit, to about a hundredth of a m/s²."""
    return translate.fixed(float(value), 3 if case.unit.factor > 5 else 2 if case.unit.factor > 0.05 else 0)


def with_unit(translate: Language, case: CaseInfo, value: float) -> str:
    """Return a motion for a sentence, in which a small one keeps its digits."""
    shown = motion(translate, case, value)
    if len(re.sub(r"\D", "", shown).lstrip("0")) < 2:
        shown = translate.number(float(value), 2)
    return f"{shown}\u00a0{case.unit.label}"


def odds(translate: Language, rate: float) -> str:
    """Return an annual rate as one in so many, and as a probability in 50 years.

    >>> odds(Language(), 5e-5).replace("\\xa0", " ")
    '1 in 20,000 a year (0.25 % in 50 years)'
    """
    percent = translate.number(100 * float(fifty_year_probability(rate)), 2)
    return translate("odds", n=translate.number(float(f"{1 / rate:.3g}")), percent=percent)


def risk(translate: Language, case: CaseInfo) -> str:
    """Return "risk of collapse", or that of the case's other limit state."""
    if case.limit_state == "collapse":
        return translate("risk_of_collapse")
    return translate("risk_of_state", state=translate.word("limit", case.limit_state))


def spread(translate: Language, stats: Statistics, written: Callable[[float], str]) -> str:
    """Return the range of the middle 90 % of the cells, unless they are all alike."""
    low, high = (written(float(stats.quantiles[percent])) for percent in (5, 95))
    return translate("spread", low=low, high=high) if low != high else ""


def measure(translate: Language, case: CaseInfo) -> str:
    """Return the measure of shaking in words."""
    imt = case.hazard.imt
    if imt and (period := re.fullmatch(r"SA\(([\d.]+)\)", imt)):
        return translate("measure_sa", period=float(period[1]))
    return translate.word("measure", imt) if imt else translate("measure_unknown")


def buildings(translate: Language, model: Fragility | None) -> str:
    """Return the kind of building that a model stands for, in the plural. None is an ensemble."""
    if model is None or isinstance(model, Generic):
        return translate("buildings_typical")
    known = [key for start, key in _BUILDINGS.items() if model.source and model.name.startswith(start)]
    return translate(known[0]) if known else translate("buildings_own", name=model.name)


def factor_left_out(translate: Language, case: CaseInfo) -> list[str]:
    """Return the sentence that today's design values lack the case's importance factor, if it has one."""
    factor = case.settings.code_importance or 1
    return [translate("factor_left_out", factor=factor)] if factor != 1 else []


def region_noun(results: Results) -> str:
    """Return what the study's regions are, as a key of the texts."""
    border = results.area.border
    source = results.settings.regions or (border and border.code) or ""
    return _REGION_NOUNS.get(source.casefold(), "regions")


def region_name(table: RegionTable, row: int) -> str:
    """Return a region's name, with its code if another region shares the name."""
    name = table.names[row]
    return f"{name} ({table.codes[row]})" if table.names[:-1].count(name) > 1 else name


def some_of(translate: Language, names: Sequence[str], count: int) -> str:
    """Return *names*, which are the first of so many, as "a, b and 3 more"."""
    return translate.join([*names, *([translate("n_more", count=count - len(names))] if count > len(names) else [])])

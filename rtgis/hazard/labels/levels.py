"""The numbers of a label that place a series on its curve: return periods, probabilities, time spans and levels."""

import re
from dataclasses import dataclass, field

from rtgis.hazard.labels.ledger import Ledger
from rtgis.hazard.labels.meaning import USUAL_SPANS, Meaning
from rtgis.hazard.labels.tokens import Token

# A number with no word beside it is a fractile only if it is one that hazard models publish.
_USUAL_FRACTILES = (2, 2.5, 5, 10, 15, 16, 25, 50, 75, 84, 85, 90, 95, 97.5, 98)
_BESIDE_OPENQUAKE = ("number", "taken", "probability", "rate", "unknown")
_ONLY_FRACTILES = (16, 84, 85, 95)  # No code uses these as probabilities.


def fractile_name(number: float) -> str:
    """Return the name of a fractile that is given in per cent or as a fraction."""
    percent = round(number * 100 if number < 1 else number, 6)
    return "median" if percent == 50 else f"p{percent:g}"


def usual_fractile(number: float) -> str | None:
    """Return the name of the fractile *number*, if it is one that is published."""
    return fractile_name(number) if round(number * 100 if number < 1 else number, 6) in _USUAL_FRACTILES else None


def years_in(number: Token) -> float:
    """Return a number of years, in which 2.475 and 2,475 have a thousands mark."""
    grouped = re.fullmatch(r"[1-9]\d?[.,]\d{3}", number.text)
    return float(re.sub("[.,]", "", number.text)) if grouped else number.number


@dataclass
class _Found:
    """The numbers whose role depends on the others."""

    percents: list[Token] = field(default_factory=list)
    years: list[Token] = field(default_factory=list)
    loose: list[Token] = field(default_factory=list)


def _values(label: Ledger) -> None:
    """Record whether the label speaks of rates or of probabilities."""
    for word in label.all:
        if word.kind in ("rate", "probability", "annual_probability"):
            label.state("values", "rate" if word.kind == "rate" else "probability", word)
    if label.has("annual", "annual_probability") and label.facts.get("values") != "rate":
        label.facts["years"] = 1.0


def _state_chance(label: Ledger, chance: float, number: Token) -> None:
    """Record a rate or a probability that the motions belong to."""
    if chance <= 0 or (chance >= 1 and label.facts.get("values") != "rate"):
        label.reject(number)
    elif label.facts.get("values") == "rate":
        label.state("period", 1 / chance, number)
    else:
        label.state("probability", chance, number)


def _openquake(label: Ledger) -> bool:
    """Take OpenQuake's ``poe-0.1``, ``PGA~0.1``, ``0.1~PGA`` and ``PGA-0.1``, and their like ``rate-0.1``."""
    numbers = [token for token in label.left if token.kind == "number"]
    if len(numbers) == 2 and len(label.all) == 2 and numbers[1].gap == "~":
        label.facts["oscillator"] = label.numbers("number", lambda n: n is numbers[1])[0].number
    elif len(numbers) != 1 or any(token.kind not in _BESIDE_OPENQUAKE for token in label.left):
        return False
    number, names_motion = numbers[0], label.facts["motion"]
    if "values" in label.facts:
        if names_motion or number.gap not in ("-", "~", "_") or label.has("annual_probability"):
            return False
        label.facts["bare" if number.whole else "level"] = number.number  # poe_10 may be 10 %.
        label.facts["usual_unit"] = "g" if label.all[0].text == "poe" else None
    elif not 0 < number.number < 1 or not ("measure" in label.facts or "oscillator" in label.facts):
        return False
    elif any("~" in token.gap for token in label.all):
        label.facts |= {"probability": number.number, "usual_unit": "g"}
    elif number.gap.lstrip(")") == "-" and number is label.all[-1]:
        label.facts |= {"bare": number.number, "bare_form": "openquake", "usual_unit": "g"}
    else:
        return False
    label.numbers("number")
    return True


def _exceeded_level(label: Ledger) -> None:
    """Take the level in "P(PGA > 0.1 g)" and in "annual poe - 0.1 g"."""
    if label.has("above") and label.all[0].kind == "p" and list(label.take("p")):
        label.state("values", "probability", label.all[0])
    found = label.numbers("above number")
    if "values" in label.facts:
        found += label.numbers("number", lambda n: _has_unit(label, n) and not label.facts["motion"])
    for number in found:
        label.state("level", number.number, number)


def _has_unit(label: Ledger, number: Token) -> bool:
    after = label.around(number)[1]
    return after.kind == "unit" and not after.bracketed


def _odds(label: Ledger) -> None:
    """Take "1/475", "1 in 475" and "10in50". "1 in 50" may be either."""
    for _, word, second, *_ in label.take("number in|slash number years?", lambda run: run[0].text == "1"):
        if (word.kind == "in" and second.number in (50, 100)) or not second.number:
            label.unknown.append(f"1 {word.text} {second.text}")
        else:
            label.state("period", years_in(second), second)
    chances = [*label.take("number in number years?")]
    chances += label.take("number probability number years?", lambda run: run[2].number == 50 and not run[2].gap)
    for first, _, second, *_ in chances:
        if first.number < 1 and not label.has("probability", "p"):  # A fraction, or less than one per cent.
            label.reject(first)
        else:
            _state_chance(label, first.number / 100 if first.number >= 1 else first.number, first)
            label.state("years", second.number, second)


def _marked(label: Ledger) -> _Found:
    """Take the numbers that a word beside them explains."""
    found = _Found()
    found.percents = label.numbers("number percent", lambda n: _owns_the_sign(label, n))
    found.percents = found.percents or label.numbers("percent number")
    chance_named = bool(found.percents) or label.has("probability", "p", "rate")
    spans = label.numbers("span number years?") + (label.numbers("in|slash number years?") if chance_named else [])
    for number in spans:
        label.state("years", number.number, number)
    periods = label.numbers("return_period number years?") + label.numbers("number years? return_period")
    periods += label.numbers("period number years") + label.numbers("period number", lambda n: years_in(n) >= 10)
    for number in periods:
        label.state("period", years_in(number), number)
    found.years = label.numbers("number years")
    if periods or found.years:
        list(label.take("return_period|period"))
    for number in label.numbers("p|probability|annual_probability|rate number", lambda n: _is_stated(label, n)):
        _state_chance(label, number.number, number)
    return found


def _owns_the_sign(label: Ledger, number: Token) -> bool:
    """Whether the per cent sign after *number* is its own. It is not in "475 %10" or in "PoE in 50 (%)"."""
    before, sign = label.around(number)
    following = label.around(sign)[1]
    leads_the_next = bool(sign.gap) and following.kind == "number" and not following.gap
    return not leads_the_next and not (before.kind == "in" and sign.bracketed)


def _is_stated(label: Ledger, number: Token) -> bool:
    """Whether the fraction in "PoE 0.1" is sure to be the probability, and not a level."""
    return number.number < 1 and "values" in label.facts and ("=" in number.gap or "period" in label.facts)


def _place_years(label: Ledger, found: _Found) -> None:
    """A number of years beside a probability is its time span, if it is a usual one, and else the return period."""
    for number in found.years:
        beside_chance = "values" in label.facts or any(_is_chance_in(label, p, number) for p in found.percents)
        if number.number in USUAL_SPANS and beside_chance and "years" not in label.facts:
            label.facts["years"] = number.number
        elif number.number in USUAL_SPANS and any(n.number not in _ONLY_FRACTILES for n in found.loose):
            found.loose.append(number)  # PGA_10_50y may be 10 % in 50 years.
        else:
            label.state("period", years_in(number), number)
    if found.percents and len(found.loose) == 1 and found.loose[0].number in USUAL_SPANS:
        is_after = label.all.index(found.loose[0]) > label.all.index(found.percents[0])
        if is_after and "years" not in label.facts and found.percents[0].number not in _ONLY_FRACTILES:
            label.facts["years"] = found.loose.pop().number


def _is_chance_in(label: Ledger, percent: Token, years: Token) -> bool:
    """Whether a percentage beside so many years is a probability. In "50 years 84%" it is a fractile."""
    if label.all.index(percent) > label.all.index(years):
        return percent.number <= 10
    return percent.number not in _ONLY_FRACTILES


def _beside_period(label: Ledger, number: Token, share: float) -> None:
    """Place a number beside a return period: it repeats that as a probability in 50 years, or it is a fractile."""
    repeats = 0 < share < 1 and Meaning(probability=share, years=50).fits(label.facts["period"])
    if repeats:
        label.facts["maybe_statistic"] = usual_fractile(number.number)
    elif name := usual_fractile(number.number):
        label.state("statistic", name, number)
    else:
        label.reject(number)


def _place_percents(label: Ledger, found: _Found) -> None:
    for number in found.percents:
        is_probability = label.facts.get("values") == "probability" or "years" in label.facts
        if label.facts.get("values") == "rate":
            label.reject(number)
        elif "probability" in label.facts:
            found.loose.append(number)
        elif is_probability or ("period" not in label.facts and not found.loose):
            _state_chance(label, number.number / 100, number)
            label.facts["maybe_statistic"] = None if is_probability else usual_fractile(number.number)
        else:
            if "period" not in label.facts:
                label.state("period", years_in(found.loose[0]), found.loose.pop(0))
            _beside_period(label, number, number.number / 100)


def _place_two(label: Ledger, first: Token, second: Token) -> None:
    """Place a return period and a fractile that have no word beside them. No fractile is above 100."""
    large = [number for number in (first, second) if years_in(number) > 100]
    small = [number for number in (first, second) if number.number < 1]
    if len(large) == 1 or (len(small) == 1 and not large):
        period = large[0] if large else second if small[0] is first else first
        other = second if period is first else first
        if other is first and f"{first.text}{second.text}" in ("2475", "2500"):  # It may have lost a thousands mark.
            label.facts["period"] = float(first.text + second.text)
            label.reject(first)
            return
        label.facts |= {"period": years_in(period), "period_first": period is first}
        _beside_period(label, other, other.number / 100 if other.number >= 1 else other.number)
    else:
        label.facts["pair"] = None if large else (first.number, second.number)
        label.reject(first, second)


def _repeats_the_chance(label: Ledger, number: Token) -> bool:
    chance = Meaning(probability=label.facts["probability"], years=label.facts.get("years"))
    return chance.fits(years_in(number)) and not usual_fractile(number.number)


def _place_loose(label: Ledger, loose: list[Token]) -> None:
    placed = label.facts.keys() & {"period", "probability", "level"}
    if len(loose) == 2 and not placed:
        _place_two(label, *sorted(loose, key=label.all.index))
    elif len(loose) == 1 and not placed:
        label.facts["bare"] = loose[0].number
    elif len(loose) == 1 and "period" in label.facts:
        label.facts["period_first"] = loose[0] is next(t for t in reversed(label.all) if t.kind == "number")
        _beside_period(label, loose[0], loose[0].number / 100 if loose[0].number >= 1 else loose[0].number)
    elif len(loose) == 1 and "probability" in label.facts and _repeats_the_chance(label, loose[0]):
        label.facts["period"] = years_in(loose[0])
    elif len(loose) == 1 and "probability" in label.facts and (name := usual_fractile(loose[0].number)):
        label.state("statistic", name, loose[0])
    else:
        label.reject(*loose)


def _after_p(label: Ledger) -> None:
    """Take "P0.02": a rate or a probability if it stands alone, and a fractile beside a return period."""
    for number in label.numbers("p number", lambda n: 0 < n.number < 1):
        if "years" in label.facts and "probability" not in label.facts:
            _state_chance(label, number.number, number)
        elif label.facts.keys() & {"period", "probability"}:
            label.state("statistic", fractile_name(number.number), number)
        else:
            label.facts |= {"bare": number.number, "bare_form": "chance"}
            label.facts["maybe_statistic"] = fractile_name(number.number)


def _check(label: Ledger, found: _Found) -> None:
    """Account for a per cent sign without a number, and reject what contradicts itself."""
    facts = label.facts
    if facts.get("values") == "probability" and list(label.take("percent")):
        facts["percent"] = True
    if found.percents or "probability" in facts:
        list(label.take("p"))
    if facts.get("values") == "rate" and "years" in facts:
        label.unknown.append(f"{facts.pop('years'):g} years")
    if "period" in facts and not facts["period"]:
        label.unknown.append(f"{facts.pop('period'):g}")
    if "years" in facts and not facts["years"]:
        label.unknown.append(f"{facts.pop('years'):g}")
    if "period" in facts and "probability" in facts:  # The probability is often rounded, so the period counts.
        chance = Meaning(probability=facts.pop("probability"), years=facts.pop("years", None))
        if not chance.fits(facts["period"]):
            label.unknown.append(f"{chance.probability:g}")
    if facts.keys() & {"period", "probability"}:
        facts.pop("values", None)
        if "level" in facts:
            label.unknown.append(f"{facts.pop('level'):g}")


def read_level(label: Ledger) -> None:
    """Take the numbers that the rules for measure, unit and statistic have left."""
    _values(label)
    if _openquake(label):
        return
    _exceeded_level(label)
    _odds(label)
    found = _marked(label)
    found.loose = label.numbers("number", lambda n: label.around(n)[0].kind != "p")
    after_p = any(token.kind == "number" for token in label.left)
    _place_years(label, found)
    _place_percents(label, found)
    if len(found.loose) == 1 and after_p and "period" not in label.facts and "probability" not in label.facts:
        label.state("period", years_in(found.loose[0]), found.loose.pop())
    _after_p(label)
    if found.loose:
        _place_loose(label, found.loose)
    _check(label, found)

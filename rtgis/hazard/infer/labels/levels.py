"""The numbers of a label that a word marks as its place on the curve: return periods, probabilities and levels."""

from rtgis.hazard.infer.labels.numerals import years_in
from rtgis.hazard.infer.labels.placing import Unplaced, state_poe
from rtgis.hazard.infer.labels.token_stream import TokenStream
from rtgis.hazard.infer.labels.tokens import Token
from rtgis.hazard.metadata import SeriesMetadata

_BESIDE_OPENQUAKE = {"number", "taken", "probability", "rate", "unknown"}
_VALUES = {"rate": "rate", "probability": "probability", "annual_probability": "probability"}


def _values(label: TokenStream) -> None:
    """Record whether the label speaks of rates or of probabilities."""
    for word in label.words(*_VALUES):
        label.state("values", _VALUES[word.kind], word)
    if label.has("annual", "annual_probability") and not label.speaks_of_rates:
        label.facts["years"] = 1.0


def _openquake_level(label: TokenStream, number: Token) -> dict[str, object] | None:
    """Read ``poe-0.1`` and its like ``rate-0.1``."""
    if label.facts["motion"] or label.has("annual_probability"):
        return None
    if number.gap not in ("-", "~", "_"):
        return None
    key = "bare" if number.whole else "level"  # poe_10 may be 10 %.
    return {key: number.number, "usual_unit": "g" if label.all[0].text == "poe" else None}


def _openquake_map(label: TokenStream, number: Token) -> dict[str, object] | None:
    """Read ``PGA~0.1`` and ``0.1~PGA``, and ``PGA-0.1``, which was also written for curves."""
    if not 0 < number.number < 1 or not label.says("measure", "sa_period"):
        return None
    if "~" in "".join(token.gap for token in label.all):
        return {"probability": number.number, "usual_unit": "g"}
    if number.gap.lstrip(")") == "-" and number is label.all[-1]:
        return {"bare": number.number, "bare_form": "openquake", "usual_unit": "g"}
    return None


def _openquake(label: TokenStream) -> bool:
    """Take a label in one of OpenQuake's forms, and return whether it is one."""
    numbers = label.numbers_left
    is_old_spectrum = numbers == label.all and len(numbers) == 2 and numbers[1].gap == "~"  # As in 0.1~0.2.
    if is_old_spectrum:
        label.facts["sa_period"] = label.numbers("number", lambda n: n is numbers[1])[0].number
    elif len(numbers) != 1 or not {token.kind for token in label.left} <= _BESIDE_OPENQUAKE:
        return False
    read = _openquake_level if label.says("values") else _openquake_map
    facts = read(label, numbers[0])
    if facts is None:
        return False
    label.facts |= facts
    label.numbers("number")
    return True


def _is_level(label: TokenStream, number: Token) -> bool:
    """Whether a number with its unit is what the rates or probabilities exceed."""
    after = label.after(number)
    return after.kind == "unit" and not after.bracketed and not label.facts["motion"]


def _exceeded_level(label: TokenStream) -> None:
    """Take the level in "P(PGA > 0.1 g)" and in "annual poe - 0.1 g"."""
    if label.has("above") and label.all[0].kind == "p" and label.drop("p"):
        label.state("values", "probability", label.all[0])
    found = label.numbers("above number")
    if label.says("values"):
        found += label.numbers("number", lambda n: _is_level(label, n))
    for number in found:
        label.state("level", number.number, number)


def _odds(label: TokenStream) -> None:
    """Take "1/475" and "1 in 475". "1 in 50" may also be 1 % in 50 years."""
    for _, word, years, *_ in label.take("number in|slash number years?", lambda run: run[0].text == "1"):
        unclear = (0, 50, 100) if word.kind == "in" else (0,)
        if years.number in unclear:
            label.unknown.append(f"1 {word.text} {years.text}")
        else:
            label.state("return_period", years_in(years), years)


def _poes_in_years(label: TokenStream) -> None:
    """Take "10in50" and "10PE50"."""
    runs = [*label.take("number in number years?")]
    runs += label.take("number probability number years?", lambda run: (run[2].number, run[2].gap) == (50, ""))
    for exceedance, _, years, *_ in runs:
        if exceedance.number < 1 and not label.has("probability", "p"):  # A fraction, or less than one per cent.
            label.reject(exceedance)
            continue
        state_poe(label, exceedance.share, exceedance)
        label.state("years", years.number, years)


def _owns_the_sign(label: TokenStream, number: Token) -> bool:
    """Whether the per cent sign after *number* is its own. It is not in "475 %10", "PoE in 50 (%)" or "PoE50 (%)"."""
    before, sign = label.around(number)
    following = label.after(sign)
    if sign.gap and following.kind == "number" and not following.gap:
        return False
    is_span = before.kind == "in" or (before.kind == "probability" and number.text == "50" and not number.gap)
    return not (is_span and sign.bracketed)


def _percents(label: TokenStream) -> list[Token]:
    return label.numbers("number percent", lambda n: _owns_the_sign(label, n)) or label.numbers("percent number")


def _spans(label: TokenStream, has_percents: bool) -> None:
    found = label.numbers("span number years?")
    if has_percents or label.has("probability", "p", "rate"):
        found += label.numbers("in|slash number years?")
    for number in found:
        label.state("years", number.number, number)


def _return_periods(label: TokenStream) -> list[Token]:
    """Take the marked return periods. Return the other numbers of years, which may also be time spans."""
    periods = [
        *label.numbers("return_period number years?"),
        *label.numbers("number years? return_period"),
        *label.numbers("period number years"),
        *label.numbers("period number", lambda n: years_in(n) >= 10),
    ]
    for number in periods:
        label.state("return_period", years_in(number), number)
    years = label.numbers("number years")
    if periods or years:
        label.drop("return_period|period")
    return years


def _stated_poes(label: TokenStream) -> None:
    """Take the fraction in "PoE=0.1" and in "Tr 475 PoE 0.1". That in "PoE 0.1" may be a level."""

    def is_sure(number: Token) -> bool:
        is_marked = "=" in number.gap or label.says("return_period")
        return is_marked and number.number < 1 and label.says("values")

    for number in label.numbers("p|probability|annual_probability|rate number", is_sure):
        state_poe(label, number.number, number)


def _lone_signs(label: TokenStream, has_percents: bool) -> None:
    """Account for a per cent sign or a P without a number."""
    if label.facts.get("values") == "probability" and label.drop("percent"):
        label.facts["percent"] = True
    if has_percents or label.says("probability"):
        label.drop("p")


def _without_contradictions(label: TokenStream) -> None:
    """Make what cannot be, or cannot be together, unknown."""
    facts = label.facts
    if label.speaks_of_rates and label.says("years"):
        label.unknown.append(f"{facts.pop('years'):g} years")
    for key in ("return_period", "years"):
        if facts.get(key) == 0:
            label.retract(key)
    if label.says("return_period") and label.says(
        "probability"
    ):  # The probability is often rounded, so the period counts.
        exceedance = SeriesMetadata(probability=facts.pop("probability"), years=facts.pop("years", None))
        if not exceedance.fits(facts["return_period"]):
            label.unknown.append(f"{exceedance.probability:g}")
    if label.says("return_period", "probability"):
        facts.pop("values", None)
        label.retract("level")


def read_level(label: TokenStream) -> None:
    """Take the numbers that the rules for measure, unit and statistic have left."""
    _values(label)
    if _openquake(label):
        return
    _exceeded_level(label)
    _odds(label)
    _poes_in_years(label)
    percents = _percents(label)
    _spans(label, bool(percents))
    years = _return_periods(label)
    _stated_poes(label)
    loose = label.numbers("number", lambda n: label.before(n).kind != "p")
    Unplaced(label, percents, years, loose).place()
    _lone_signs(label, bool(percents))
    _without_contradictions(label)

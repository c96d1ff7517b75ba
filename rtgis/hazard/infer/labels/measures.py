"""The tokens of a label that name its intensity measure and its unit."""

import re

from rtgis.hazard.infer.labels.numerals import years_in
from rtgis.hazard.infer.labels.token_stream import TokenStream
from rtgis.hazard.infer.labels.tokens import Token
from rtgis.hazard.metadata import SPECTRAL, SPREAD

LONGEST_OSCILLATOR = 20.0
_FREQUENCY = re.compile(r"f|fre[qc]\w*")


def oscillator_at(hertz: float) -> float:
    """Return the period of a frequency, rounded as a label would have it: 3.33 Hz is 0.3 s."""
    rounded = float(f"{1 / hertz:.2g}")
    return rounded if abs(rounded * hertz - 1) < 0.005 else float(f"{1 / hertz:.4g}")


def _is_period(number: Token) -> bool:
    """Whether a number can be an oscillator's period. A whole one may have lost its mark, unless it is set off."""
    is_set_off = number.bracketed or "=" in number.gap
    return number.number <= LONGEST_OSCILLATOR and (is_set_off or not number.whole)


def _follows_its_measure(label: TokenStream, number: Token) -> bool:
    before, after = label.around(number)
    if before.value == "AvgSA" and number.gap in ("-", "~"):  # It needs no period, so this is OpenQuake's form.
        return False
    return before.kind == "spectral" and after.kind not in ("percent", "in", "years")


def _is_period_after_t(label: TokenStream, number: Token) -> bool:
    """Whether the number after T is an oscillator's period, and no return period."""
    if len(number.text) == 1 and label.after(number).kind != "years":
        is_placed = label.has("return_period", "years")
        if (number.text == "0" and label.has("measure", "spectral")) or (is_placed and label.has("spectral")):
            return True
    if label.has("spectral"):
        return _is_period(number)
    return not number.whole and number.number <= LONGEST_OSCILLATOR and years_in(number) == number.number


def _frequency(label: TokenStream) -> None:
    """Take "5 Hz", and the header of a column of them. Beside hertz, a frequency is no rate of exceedance."""
    if not label.has("hertz"):
        return
    if not label.has("annual"):
        label.discard(lambda word: _FREQUENCY.fullmatch(word.text))
    for number in label.numbers("number hertz", lambda n: n.number > 0):
        label.state("sa_period", oscillator_at(number.number), number)
    if not label.has("number", "rate"):
        label.discard(lambda word: word.kind in ("hertz", "period", "oscillator"))
        label.facts["lists"] = "frequency"


def _oscillator(label: TokenStream) -> None:
    found = label.numbers("period|oscillator? number seconds", lambda n: not re.fullmatch(r"0\d+", n.text))
    found += label.numbers("oscillator number")
    if not found:
        found = label.numbers("number", lambda n: _follows_its_measure(label, n) and _is_period(n))
        found += label.numbers("period number", lambda n: _is_period_after_t(label, n))
    for number in found:
        label.state("sa_period", number.number, number)


def _lost_its_mark(label: TokenStream, number: Token) -> bool:
    """Whether the number in SA03, SA10 or SA_2 is a period whose decimal mark is unknown."""
    if not number.whole:
        return False
    if number.gap:
        is_short = number.text.startswith("0") or number.number < 10
        return is_short and label.after(number).kind not in (
            "percent",
            "in",
            "slash",
            "years",
            "ordinal",
            "fractile",
        )
    return number.text.startswith("0") or number.number <= LONGEST_OSCILLATOR


def _is_spread(label: TokenStream, word: Token) -> bool:
    """Whether SD is a standard deviation. It is a displacement if it is the only measure, with a period or a length."""
    if word.text != "sd":
        return False
    if label.facts.get("measure") or label.has("measure"):
        return True
    return "sa_period" not in label.facts and not label.has("length")


def read_imt(label: TokenStream) -> None:
    """Take the measure, with its period and damping."""
    for number in label.numbers("number percent damping") + label.numbers("damping number percent?"):
        if number.number not in (5, 0.05):
            label.reject(number)
    _frequency(label)
    _oscillator(label)
    for family, number in label.take("spectral number", lambda run: _lost_its_mark(label, run[1])):
        label.state("measure", family.value, family)
        label.facts["sa_digits"] = number.text
        label.reject(number)
    for (word,) in label.take("measure|spectral"):
        if _is_spread(label, word):
            label.state("statistic", SPREAD, word)
        else:
            label.state("measure", word.value, word)
    label.facts["motion"] = label.drop("motion") or "measure" in label.facts
    if label.facts.get("sa_period") and label.facts.get("measure", "SA") not in SPECTRAL:
        label.retract("sa_period")


def _in_one_bracket(run: list[Token]) -> bool:
    return run[0].bracketed and not any(token.gap.strip(" ^-") for token in run[1:])


def _is_percent_of_something(label: TokenStream, sign: Token) -> bool:
    """Whether the sign in "PGA_475 (%)" is the unit of motions, and belongs to no number and no probability."""
    following = label.after(sign)
    stands_alone = sign.bracketed and (following.kind != "number" or bool(following.gap.strip()))
    is_motion = label.facts["motion"] or any(other.kind == "number" and other.number > 100 for other in label.all)
    return stands_alone and is_motion and not label.has("probability", "annual_probability", "p", "rate", "annual")


def read_unit(label: TokenStream) -> None:
    """Take the unit. One with a factor, such as "g x 100", is left to the user."""
    has_other_numbers = len(label.numbers_left) > 1
    scaled = [
        *label.take("unit scale|slash number number?", lambda run: not run[1].gap.strip() or run[1].kind == "scale"),
        *label.take("scale? number scale unit"),
        *label.take("number number? unit", lambda run: has_other_numbers and _in_one_bracket(run)),
        *label.take("unit scale", lambda run: run[1].text == "per"),
        *label.take("scale", lambda run: run[0].text == "mg"),
        *label.take("percent", lambda run: _is_percent_of_something(label, run[0])),
    ]
    displacement = label.facts.get("measure") in ("SD", "PGD")
    for (word,) in label.take("unit|length", lambda run: run[0].kind == "unit" or run[0].bracketed or displacement):
        label.state("unit", word.value, word)
    if scaled:
        label.facts["scale"] = " ".join(token.text for token in scaled[0])
        label.facts.pop("unit", None)

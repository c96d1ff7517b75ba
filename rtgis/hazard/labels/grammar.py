"""From the tokens of a label to its meaning: the measure, the unit, the statistic and what else it names."""

import re
from functools import lru_cache

from rtgis.core.units import parse_imt
from rtgis.hazard.labels.ledger import Ledger
from rtgis.hazard.labels.levels import fractile_name, read_level, years_in
from rtgis.hazard.labels.meaning import SPREAD, Meaning
from rtgis.hazard.labels.tokens import Token, plain, tokenise

LONGEST_OSCILLATOR = 20.0
_EDITION = re.compile(r"199\d|20(0[1-9]|[1-6]\d)")


def _oscillator(label: Ledger) -> None:
    """Take the period of a spectral measure. In SA03 and SA10 the decimal mark is lost, so those stay unknown."""

    def is_period(number: Token) -> bool:
        return number.number <= LONGEST_OSCILLATOR and (not number.whole or number.bracketed or "=" in number.gap)

    def has_decimals(number: Token) -> bool:
        return not number.whole and number.number <= LONGEST_OSCILLATOR and years_in(number) == number.number

    def follows_its_measure(number: Token) -> bool:
        before, after = label.around(number)
        if before.value == "AvgSA" and number.gap in ("-", "~"):  # It needs no period, so this is OpenQuake's form.
            return False
        return before.kind == "spectral" and after.kind not in ("percent", "in", "years")

    found = label.numbers("period|oscillator? number seconds", lambda n: not re.fullmatch(r"0\d+", n.text))
    found += label.numbers("oscillator number")
    for number in label.numbers("number hertz", lambda n: n.number > 0):
        label.state("oscillator", float(f"{1 / number.number:.4g}"), number)
    if not found:
        found = label.numbers("number", lambda n: follows_its_measure(n) and is_period(n))
        found += label.numbers("period number", is_period if label.has("spectral") else has_decimals)
    for number in found:
        label.state("oscillator", number.number, number)


def _measure(label: Ledger) -> None:
    for number in label.numbers("number percent damping") + label.numbers("damping number percent?"):
        if number.number not in (5, 0.05):
            label.reject(number)
    _oscillator(label)
    for family, number in label.take("spectral number", lambda run: _lost_its_mark(run[1])):
        label.state("measure", family.value, family)
        label.reject(number)
    for (word,) in label.take("measure|spectral"):
        if word.text == "sd" and "oscillator" not in label.facts:
            label.state("statistic", SPREAD, word)
        else:
            label.state("measure", word.value, word)
    named = list(label.take("motion"))
    label.facts["motion"] = bool(named or "measure" in label.facts)
    if label.facts.get("oscillator") and label.facts.get("measure", "SA") not in ("SA", "SD", "AvgSA"):
        label.unknown.append(f"{label.facts.pop('oscillator'):g}")


def _lost_its_mark(number: Token) -> bool:
    return number.whole and not number.gap and (number.text.startswith("0") or number.number <= LONGEST_OSCILLATOR)


def _unit(label: Ledger) -> None:
    has_other_numbers = sum(token.kind == "number" for token in label.left) > 1
    scaled = [
        *label.take("unit scale|slash number number?", lambda run: not run[1].gap.strip() or run[1].kind == "scale"),
        *label.take("scale? number scale unit"),
        *label.take("number number? unit", lambda run: has_other_numbers and _in_one_bracket(run)),
        *label.take("unit scale", lambda run: run[1].text == "per"),
        *label.take("scale", lambda run: run[0].text == "mg"),
    ]
    if scaled:
        label.facts["scale"] = " ".join(token.text for token in scaled[0])
    displacement = label.facts.get("measure") in ("SD", "PGD")
    for (word,) in label.take("unit|length", lambda run: run[0].kind == "unit" or run[0].bracketed or displacement):
        label.state("unit", word.value, word)
    if scaled:
        label.facts.pop("unit", None)


def _in_one_bracket(run: list[Token]) -> bool:
    return run[0].bracketed and not any(token.gap.strip(" ^-") for token in run[1:])


def _statistic(label: Ledger) -> None:
    def is_fractile(number: Token) -> bool:
        return 0 < number.number < 100

    for (word,) in label.take("statistic|spread"):
        label.state("statistic", word.value or SPREAD, word)
    for number in label.numbers("branch number"):
        label.state("statistic", f"rlz-{number.text}", number)
    # In "72_q84" and "84perc_72" the word belongs to the number that it touches.
    found = [run[1] for run in label.take("fractile number percent?", lambda r: not r[1].gap and is_fractile(r[1]))]
    found += [run[0] for run in label.take("number fractile", lambda r: not r[1].gap and is_fractile(r[0]))]
    found += label.numbers("number ordinal|percent fractile", is_fractile)
    found += label.numbers("fractile number percent|ordinal?", is_fractile)
    found += label.numbers("number fractile|ordinal", is_fractile)
    found += label.numbers("p number", lambda n: 1 <= n.number < 100 and "=" not in n.gap and not _is_chance(label, n))
    for number in found:
        label.state("statistic", fractile_name(number.number), number)


def _is_chance(label: Ledger, number: Token) -> bool:
    """Whether a number after P is a probability, as in "P10% in 50 years"."""
    return label.around(number)[1].kind in ("percent", "in")


def _variant(label: Ledger) -> None:
    parts = [word.value or "" for (word,) in label.take("ground")]
    parts += [f"Vs30 {n.text}" for n in label.numbers("vs30 number", lambda n: 100 <= n.number <= 3000)]
    parts += [word.text.upper() for (word,) in label.take("model")]
    parts += [f"version {number.text}" for number in label.numbers("version number", lambda n: n.number < 30)]
    if parts and label.facts.get("unit") == "m/s" and label.facts.get("measure") != "PGV":
        del label.facts["unit"]
    if "measure" in label.facts and not label.has("return_period", "period", "years", "in", "slash"):
        parts += [number.text for number in label.numbers("number", lambda n: _EDITION.fullmatch(n.text))]
    if parts:
        label.facts["variant"] = ", ".join(parts)


def _subject(label: Ledger) -> None:
    """Take the words that say what a column lists, what a file holds, or that the numbers are something else."""
    for (word,) in label.take("other|vs30", lambda _: "measure" not in label.facts):
        label.facts["other"] = word.text
    for (word,) in label.take("lists"):
        label.state("lists", word.value, word)
    if label.has("number"):
        return
    in_seconds = list(label.take("seconds")) if label.has("period", "oscillator") else []
    for (word,) in label.take("return_period|oscillator|span|fractile|period"):
        lists = {"fractile": "statistic", "span": "years"}.get(word.kind, word.kind)
        if lists == "period" and (in_seconds or label.has("oscillator", "spectral")):
            lists = "oscillator"
        elif lists == "period" and label.has("years", "return_period"):
            lists = "return_period"
        label.state("lists", lists, word)


@lru_cache(maxsize=4096)
def read_label(text: str) -> Meaning:
    """Return what a label says. Its tokens that nothing accounts for are in `Meaning.unknown`.

    >>> print(read_label("pga_475_84"), "|", read_label("PGA (g) 10% in 50"))
    level at 475 years, PGA, p84 | level at probability 0.1, g, time span 50 years, PGA
    >>> read_label("PGA_475_upper").unknown
    ('upper',)
    """
    label = Ledger(text)
    for word in [token for token in label.left if token.kind == "holds"]:
        label.state("holds", word.value, word)
        label.left.remove(word)
    for step in (_measure, _unit, _statistic, _variant, _subject, read_level):
        step(label)
    return label.meaning()


def read_statistic(text: str) -> str:
    """Return the standard name of a statistic. A name that is none, such as a branch's, stays as it is.

    >>> [read_statistic(name) for name in ("Mittelwert", "84", "quantile-0.84", "50%", "b1")]
    ['mean', 'p84', 'p84', 'median', 'b1']
    """
    for meaning in (read_label(text), read_label(f"fractile {text}")):
        if meaning.statistic and not meaning.unknown and not meaning.on_axis:
            return meaning.statistic
    meaning = read_label(text)
    return meaning.maybe_statistic if meaning.maybe_statistic and not meaning.unknown else plain(text)


def read_measure(text: str) -> str:
    """Return the standard name of an intensity measure. One that is not known stays as it is, in capitals.

    >>> [read_measure(name) for name in ("Spitzenbodenbeschleunigung", "0.2 s", "SA1P0", "cav")]
    ['PGA', 'SA(0.2)', 'SA(1.0)', 'CAV']
    """
    meaning = read_label(text)
    return meaning.imt if meaning.imt and not meaning.unknown and not meaning.on_axis else parse_imt(text)


def read_period(text: str) -> float | None:
    """Return the return period that *text* states on its own: ``475``, ``475y``, ``1/475`` or ``10%/50y``."""
    tokens = tokenise(text)
    if [token.kind for token in tokens] == ["number"] and not tokens[0].gap:
        return years_in(tokens[0]) or None
    meaning = read_label(text)
    return None if meaning.unknown else meaning.return_period

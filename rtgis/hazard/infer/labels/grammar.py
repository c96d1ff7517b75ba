"""From the tokens of a label to its meaning: the measure, the unit, the statistic and what else it names."""

import re
from functools import lru_cache

from rtgis.core.units import parse_imt, to_float
from rtgis.hazard.infer.labels.ground import read_variant
from rtgis.hazard.infer.labels.levels import read_level
from rtgis.hazard.infer.labels.measures import read_imt, read_unit
from rtgis.hazard.infer.labels.numerals import fractile_name, percentile_name, years_in
from rtgis.hazard.infer.labels.token_stream import TokenStream
from rtgis.hazard.infer.labels.tokens import Token, plain, tokenise
from rtgis.hazard.metadata import CODE_PERCENTS, SPREAD, USUAL_PERIODS, USUAL_SPANS, SeriesMetadata

_BELOW_ONE_PERCENT = re.compile(r"p?(0[.,]\d+) ?%")
_OF_TIME = ("time", "exposure", "duration", "in")
_LISTS = {"fractile": "statistic", "span": "years"}  # Other words list what their kind is called.


def _is_comparison(label: TokenStream) -> bool:
    """Whether a label sets two motions against each other, as "PGA_2475/PGA_475" and "ratio 2475" do."""
    kinds = ["measure" if token.kind == "spectral" else token.kind for token in label.all]
    numbers = [token for token in label.all if token.kind == "number" and label.before(token).kind != "vs30"]
    periods = {number.number for number in numbers if number.number > 100} & {*USUAL_PERIODS}
    if len(periods) > 1 and ("slash" in kinds or kinds.count("measure") > 1):
        return True
    cuts = [i for i, kind in enumerate(kinds) if kind == "slash"]
    on_both_sides = [{*kinds[:i]} & {*kinds[i:]} for i in cuts]
    return "comparison" in kinds or any({"measure", "number"} <= both or "ground" in both for both in on_both_sides)


def _is_fractile(number: Token) -> bool:
    return 0 < number.number < 100


def _is_mean_rate(label: TokenStream, word: Token) -> bool:
    """Whether a "mean" is that of "mean annual rate", which is also said of the rates of a median or a fractile."""
    beside = {token.kind for token in label.around(word)}
    return word.value == "mean" and bool(beside & {"annual", "rate"}) and label.has("rate", "probability")


def _is_poe_in_50(label: TokenStream, percent: Token, years: Token) -> bool:
    is_a_span = years.number == 50 and label.after(years).kind not in ("percent", "in")
    return is_a_span and percent.number in CODE_PERCENTS


def _poe_after_p(label: TokenStream) -> None:
    """Take "P(50 yr)", a probability, and "P10_50y", which is 10 % in 50 years or else a fractile at 50 years."""
    numbers = label.numbers_left
    for number in label.numbers("p number years", lambda n: n.number in USUAL_SPANS and len(numbers) == 1):
        label.facts |= {"values": "probability", "years": number.number}
    for _, percent, *_ in label.take("p number number years?", lambda run: _is_poe_in_50(label, *run[1:3])):
        label.facts |= {"probability": percent.number / 100, "years": 50.0}
        label.facts["maybe_statistic"] = fractile_name(percent.number)
        label.unknown.append(fractile_name(percent.number))


def _is_fractile_after_p(label: TokenStream, number: Token) -> bool:
    """Whether a number after P is a fractile. In "P10% in 50 years" and "P=10" it is a probability."""
    return 1 <= number.number < 100 and "=" not in number.gap and label.after(number).kind not in ("percent", "in")


def _fractiles(label: TokenStream) -> list[Token]:
    """Take the numbers that a word marks as fractiles. In "72_q84" and "84perc_72" that is the one which it touches."""
    found = [run[1] for run in label.take("fractile number percent?", lambda r: not r[1].gap and _is_fractile(r[1]))]
    found += [run[0] for run in label.take("number fractile", lambda r: not r[1].gap and _is_fractile(r[0]))]
    found += label.numbers("number ordinal|percent fractile", _is_fractile)
    found += label.numbers("fractile number percent|ordinal?", _is_fractile)
    found += label.numbers("number fractile|ordinal", _is_fractile)
    return found + label.numbers("p number", lambda n: _is_fractile_after_p(label, n))


def _statistic(label: TokenStream) -> None:
    for (word,) in label.take("statistic|spread"):
        if _is_mean_rate(label, word):
            label.facts["maybe_statistic"] = "mean"
        else:
            label.state("statistic", word.value or SPREAD, word)
    for number in label.numbers("branch number"):
        label.state("statistic", f"rlz-{number.text}", number)
    for number in _fractiles(label):
        is_percent = label.after(number).kind in ("percent", "ordinal")
        label.state("statistic", (percentile_name if is_percent else fractile_name)(number.number), number)


def _other_quantity(label: TokenStream) -> None:
    """Take the words which show that the numbers are no hazard."""
    for (word,) in label.take("other|vs30", lambda _: "measure" not in label.facts):
        label.facts["other"] = "vs30" if word.kind == "vs30" else word.text


def _kind_of_period(label: TokenStream) -> str:
    """Return what a column called T or period lists, as far as the words beside it tell."""
    if label.has("seconds", "oscillator", "spectral"):
        return "oscillator"
    return "return_period" if label.has("years", "return_period") else "period"


def _subject(label: TokenStream) -> None:
    """Take the words that say what a column lists. "Years" alone is a "time": a return period or a time span."""
    for (word,) in label.take("lists"):
        label.state("lists", word.value, word)
    if label.has("number"):
        return
    if label.has("period", "oscillator"):
        label.drop("seconds")
    for (word,) in label.take("return_period|oscillator|span|fractile|period"):
        label.state(
            "lists", _kind_of_period(label) if word.kind == "period" else _LISTS.get(word.kind, word.kind), word
        )
    for (word,) in label.take("ground_class"):
        label.state("lists", f"{word.value} class", word)
    words = [word for word in label.all if word.text not in _OF_TIME]
    if words and all(word.kind == "years" for word in words) and len(words[0].text) > 1:
        label.discard(lambda word: word.text in _OF_TIME)
        label.facts["lists"] = "time"


_RULES = (read_imt, read_unit, _poe_after_p, _statistic, read_variant, _other_quantity, _subject, read_level)


@lru_cache(maxsize=4096)
def read_label(text: str) -> SeriesMetadata:
    """Return what a label says. Its tokens that nothing accounts for are in `SeriesMetadata.unknown`.

    >>> print(read_label("pga_475_84"), "|", read_label("PGA (g) 10% in 50"))
    level at 475 years, PGA, p84 | level at probability 0.1, g, time span 50 years, PGA
    >>> read_label("PGA_475_upper").unknown
    ('upper',)
    """
    label = TokenStream(text)
    if _is_comparison(label):
        return SeriesMetadata(other="comparison")
    for word in [token for token in label.left if token.kind == "holds"]:
        label.state("holds", word.value, word)
        label.left.remove(word)
    for rule in _RULES:
        rule(label)
    return label.metadata()


def read_statistic(text: str) -> str:
    """Return the standard name of a statistic. A name that is none, such as a branch's, stays as it is.

    >>> [read_statistic(name) for name in ("Mittelwert", "84", "quantile-0.84", "50%", "p0.5%", "b1")]
    ['mean', 'p84', 'p84', 'median', 'p0.5', 'b1']
    """
    if percent := _BELOW_ONE_PERCENT.fullmatch(plain(text)):
        return percentile_name(to_float(percent[1]))
    for metadata in (read_label(text), read_label(f"fractile {text}")):
        if metadata.statistic and metadata.is_plain:
            return metadata.statistic
    metadata = read_label(text)
    return metadata.maybe_statistic if metadata.maybe_statistic and not metadata.unknown else plain(text)


def read_measure(text: str) -> str:
    """Return the standard name of an intensity measure. One that is not known stays as it is, in capitals.

    >>> [read_measure(name) for name in ("Spitzenbodenbeschleunigung", "0.2 s", "SA1P0", "cav")]
    ['PGA', 'SA(0.2)', 'SA(1.0)', 'CAV']
    """
    metadata = read_label(text)
    return metadata.imt if metadata.imt and metadata.is_plain else parse_imt(text)


def read_period(text: str) -> float | None:
    """Return the return period that *text* states on its own: ``475``, ``475y``, ``1/475`` or ``10%/50y``."""
    tokens = tokenise(text)
    if [token.kind for token in tokens] == ["number"] and not tokens[0].gap:
        return years_in(tokens[0]) or None
    metadata = read_label(text)
    return None if metadata.unknown else metadata.implied_return_period

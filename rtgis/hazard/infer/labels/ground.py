"""The tokens of a label that name its ground or its edition."""

import re

from rtgis.hazard.infer.labels.numerals import years_in
from rtgis.hazard.infer.labels.token_stream import TokenStream
from rtgis.hazard.infer.labels.tokens import Token
from rtgis.hazard.metadata import USUAL_PERIODS
from rtgis.hazard.variant import ROCK, SOIL, Variant

CLASS_LETTERS = re.compile(r"[a-f]|ab|bc|cd|de")
CLASS_NUMBER = re.compile(r"i{1,3}|iv|vi{0,2}|s?[0-7]")
EDITION = re.compile(r"199\d|20(0[1-9]|[1-6]\d)")
SURFACE = re.compile("surface|superficie", re.IGNORECASE)
FEET = re.compile(r"(?<![a-z])(ft|fps|feet)(?![a-z])", re.IGNORECASE)
_MIN_VS30, _MAX_VS30 = 100, 3000
_FOOT = 0.3048
_ABBREVIATION = 4  # Letters.


def _classes(label: TokenStream) -> list[Variant]:
    """Take "site class B/C", "ground type D", "soil C" and "site class III"."""

    def is_class(run: list[Token]) -> bool:
        word, letter = run[:2]
        if word.kind == "ground" and letter.text == "a" and label.after(letter).kind == "number":
            return False  # As in "superficie a 475 anni".
        return word.value != ROCK and all(CLASS_LETTERS.fullmatch(token.text) for token in run[1::2])

    def is_numbered(run: list[Token]) -> bool:
        counts_something = label.after(run[1]).kind in ("percent", "in", "slash", "years")
        return CLASS_NUMBER.fullmatch(run[1].text) is not None and not counts_something

    runs = [*label.take("ground_class unknown slash unknown", is_class)]
    runs += label.take("ground_class|ground|earth unknown|years", is_class)
    runs += label.take("ground_class unknown|number", is_numbered)
    return [Variant.of_class(_scheme(word), "".join(other.text for other in rest[::2]).upper()) for word, *rest in runs]


def _scheme(word: Token) -> str:
    return f"{word.value} class" if word.kind == "ground_class" else "soil class"


def _named_grounds(label: TokenStream) -> list[Token]:
    """Take the words for rock and soil. "Suelo" is soil in "PGA suelo", and the ground in "aceleración suelo"."""
    words = []
    for (word,) in label.take("ground|earth"):
        before = label.before(word)
        is_the_ground = before.kind in ("measure", "spectral", "motion") and len(before.text) > _ABBREVIATION
        if word.kind == "ground" or not is_the_ground:
            words.append(word)
    return words


def vs30_of(number: float, unit: str) -> float | None:
    """Return a *number* in m/s, if it can be a Vs30. *unit* is the text that may say feet."""
    speed = float(round(number * _FOOT)) if FEET.search(unit) else number
    return speed if _MIN_VS30 <= speed <= _MAX_VS30 else None


def _is_versus(label: TokenStream, number: Token) -> bool:
    """Whether the word before a number is that of "475 vs 2475"."""
    is_set_off = label.before(number).text == "vs" and bool(number.gap) and not number.gap.strip(" _.")
    return is_set_off and number.number in USUAL_PERIODS and number is not label.words("number")[0]


def _leads_to_speed(token: Token) -> bool:
    """Whether a token may stand between the word Vs30 and its number."""
    return token.kind in ("above", "in") or token.value == "m/s" or token.text in ("<", "≤")


def _speeds(label: TokenStream) -> list[Variant]:
    """Take "Vs30 = 760", "Vs30 > 800" and "Vs30 (m/s): 300"."""

    def speed(run: list[Token]) -> float | None:
        word, number = run[0], run[-1]
        between = label.all[label.position(word) + 1 : label.position(number)]
        after = label.after(number)
        if not all(map(_leads_to_speed, between)) or after.kind == "years" or _is_versus(label, number):
            return None
        return vs30_of(years_in(number), after.text)

    return [Variant(vs30=speed(run)) for run in label.take("vs30 in? taken? above|unknown? number", speed)]


def _is_year_of_issue(label: TokenStream, number: Token) -> bool:
    """Whether a number such as 2016 is an edition: no word makes it a return period, and it does not stand alone."""
    before, after = label.around(number)
    if before.kind in ("return_period", "period", "in", "slash") or after.kind in ("years", "return_period"):
        return False
    beside_a_period = any(other.kind == "number" and other.number in USUAL_PERIODS for other in label.all)
    has_company = "measure" in label.facts or before.kind == "model" or beside_a_period
    return has_company and EDITION.fullmatch(number.text) is not None


def _editions(label: TokenStream) -> tuple[str, ...]:
    models = [re.sub(r"[\W_]", "", word.text).upper() for (word,) in label.take("model")]
    versions = [f"version {number.text}" for number in label.numbers("version number", lambda n: n.number < 30)]
    years = [number.text for number in label.numbers("number", lambda n: _is_year_of_issue(label, n))]
    return tuple(dict.fromkeys(models + versions + years))


def read_variant(label: TokenStream) -> None:
    """Take the ground and the edition. Of two grounds the first counts, as in "on soil, amplified from rock"."""
    variant = Variant(editions=_editions(label))
    classes = _classes(label)
    words = _named_grounds(label)
    speeds = _speeds(label)
    named = [Variant(word.value or SOIL) for word in words if not SURFACE.match(word.text)]
    at_surface = [Variant(SOIL)] if len(named) < len(words) else []  # Rock has a surface too.
    for said in classes + named + speeds + at_surface:
        variant = variant.with_defaults(said)
    if speeds and label.facts.get("unit") == "m/s" and label.facts.get("measure") != "PGV":
        del label.facts["unit"]  # It is that of the Vs30.
    if variant.text:
        label.facts["variant"] = variant.text

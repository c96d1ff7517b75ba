"""Splitting a label into tokens: numbers, and the words and phrases of the vocabulary."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from rtgis.core.units import to_float

LANGUAGES = ("any", "en", "de", "es", "it", "fr")
_ATOM = re.compile(
    r"(?P<number>(?:\d+(?:[.,]\d+)?|(?<![^\s(\[=~_-])\.\d+)(?:e[-+]?\d+)?)"
    r"|[^\W\d_]+"
    r"""|[^\w\s,;:.=~#|^'"’`()\[\]{}–—-]"""
)
_DECIMAL_P = re.compile(r"(?:(?<![\d.])(0)|(?:(?<=sa)|(?<=sa_))(\d\d?))p(?=\d)")  # 0p2 and SA1P0.
# A GIS writes 0.02 as 0_02. In SA_0_475 the second number is a return period.
_DECIMAL_LINE = re.compile(
    r"(?:(?<=sa)|(?<=sa_))(\d)_(?=\d\d?(?!\d))(?!72|95|50)|(?<![^\W_]|\.)(0)_(?=0\d|\d{1,2}(?!\d))"
)
_GROUPED = re.compile(r"(?<![\d.,])(\d{1,3})['’`](\d{3})(?!\d)")
_SPACED = re.compile(r"(?<![^\W_]|[.,^])(?<!sa )(?<!s-)(\d{1,3}) (\d{3})(?![\d.,]\d|\d)")
# Where a class begins that is run together with its word, as in soilC, NEHRPD and BodenklasseC.
_CLASS_LETTER = re.compile(
    r"(?<=soil|lass|asse|type|ehrp|uelo|uolo|rund)(?=(?:[a-f]|ab|bc|cd|de|i{1,3}|iv|s\d)(?![^\W_]))"
)
_POWER = re.compile(r"(?<=[a-z])\*\*(?=-?\d)")  # As in m s**-2.
_AFTER_VS30 = re.compile(r"(?<=vs30)(?=\d{3})")
_WITHIN_A_PHRASE = re.compile(r"[\s_,.^'’-]*")
_LONGEST_PHRASE = 6
_SHORT_PARTS = ("of", "de", "di", "in", "rp", "tr", "ag")  # Shorter words than three letters that compounds may hold.
_LONGEST_COMPOUND = 60
_FEW = 30


@dataclass(frozen=True)
class VocabularyEntry:
    """A line of the vocabulary."""

    kind: str
    value: str | None
    language: str
    spelling: str


@dataclass(frozen=True, eq=False)
class Token:
    """A number, a known word or phrase, or an "unknown" one. *gap* is the punctuation before it."""

    kind: str
    text: str
    gap: str = ""
    value: str | None = None

    @property
    def number(self) -> float:
        """The value of a number."""
        return to_float(self.text)

    @property
    def share(self) -> float:
        """The value of a number as a fraction. From 1 upward it is in per cent."""
        return self.number / 100 if self.number >= 1 else self.number

    @property
    def whole(self) -> bool:
        """Whether a number is written without decimals."""
        return self.text.isdigit()

    @property
    def bracketed(self) -> bool:
        """Whether a bracket opens just before the token."""
        return "(" in self.gap or "[" in self.gap


def plain(text: str) -> str:
    """Return *text* in lower case, without accents or superscripts."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("º", "°").replace("ı", "i"))
    return "".join(c for c in letters if not unicodedata.combining(c)).replace("−", "-").strip()


@cache
def vocabulary() -> tuple[VocabularyEntry, ...]:
    """Return every spelling that is known."""
    kinds = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))
    entries = []
    for kind, table in kinds.items():
        by_value = {None: table} if table.keys() <= {*LANGUAGES} else table
        for value, languages in by_value.items():
            entries += [
                VocabularyEntry(kind, value, language, word) for language, words in languages.items() for word in words
            ]
    return tuple(entries)


def _ungrouped(match: re.Match[str]) -> str:
    """Join "2 475" and "10 000". "84 475" and "5 500" are a fractile and a return period."""
    thousands, rest = int(match[1]), int(match[2])
    is_return_period = 1000 * thousands + rest in (1975, 2475, 4975, 9975)
    is_round = thousands < 5 and rest % 100 != 75
    return match[1] + match[2] if is_return_period or is_round or match[2].startswith("0") else match[0]


def _with_plain_numbers(text: str) -> str:
    """Return *text* without thousands marks, and with a point for each stand-in of a decimal mark."""
    text = _SPACED.sub(_ungrouped, _GROUPED.sub(r"\1\2", text))
    return _DECIMAL_LINE.sub(r"\1\2.", _DECIMAL_P.sub(r"\1\2.", text))


def _atoms(text: str) -> Iterator[Token]:
    """Yield the numbers, the runs of letters and the symbols of *text*."""
    text = _with_plain_numbers(plain(text))
    end = 0
    text = _POWER.sub("^", text)
    text = _AFTER_VS30.sub("_", _CLASS_LETTER.sub(" ", text))
    for match in _ATOM.finditer(text):
        yield Token("number" if match["number"] else "unknown", match[0], text[end : match.start()])
        end = match.end()


@cache
def _phrases() -> dict[tuple[str, ...], VocabularyEntry]:
    """Return the vocabulary by the atoms of each spelling, which are also known when they are run together."""
    apart = {tuple(atom.text for atom in _atoms(entry.spelling)): entry for entry in vocabulary()}
    return {("".join(words),): entry for words, entry in apart.items() if "".join(words).isalpha()} | apart


def _phrase_at(atoms: list[Token], start: int) -> tuple[VocabularyEntry | None, int]:
    """Return the longest phrase that begins at an atom, and its length."""
    alone = _phrases().get((atoms[start].text,))
    if alone and start > 0 and atoms[start - 1].kind == "number":
        touches = not atoms[start].gap
        is_a_g = any((atoms[start].text + atom.gap + atom.text).startswith("a_g") for atom in atoms[start + 1 :][:1])
        if (alone.kind == "years" and (touches or not is_a_g)) or (alone.kind == "percent" and touches):
            return alone, 1  # In "475 a g" and in "10% g", the first word belongs to the number.
    for length in range(min(_LONGEST_PHRASE, len(atoms) - start), 1, -1):
        run, following = atoms[start : start + length], atoms[start + length : start + length + 1]
        entry = _phrases().get(tuple(atom.text for atom in run))
        if entry is None or not all(_WITHIN_A_PHRASE.fullmatch(atom.gap) for atom in run[1:]):
            continue
        takes_a_percentage = run[-1].kind == "number" and any(a.text == "%" and not a.gap for a in following)
        if not takes_a_percentage:  # The 2 of "cm/s 2%" is no exponent.
            return entry, length
    return alone, 1


@cache
def _parts(word: str) -> tuple[str, ...] | None:
    """Return the known words that a compound such as "annualrate" is made of."""
    for cut in range(len(word), 1, -1):
        first, rest = word[:cut], word[cut:]
        if (first,) in _phrases() and (cut > 2 or first in _SHORT_PARTS):
            others = _parts(rest) if rest else ()
            if others is not None:
                return (first, *others)
    return None


def tokenise(text: str) -> list[Token]:
    """Return the tokens of a label.

    >>> [token.kind for token in tokenise("PGA_475yr (m/s²) upper")]
    ['measure', 'number', 'years', 'unit', 'unknown']
    """
    atoms = list(_atoms(text))
    tokens = []
    start = 0
    while start < len(atoms):
        atom = atoms[start]
        entry, length = _phrase_at(atoms, start)
        if entry:
            words = atom.text + "".join(
                following.gap + following.text for following in atoms[start + 1 : start + length]
            )
            tokens.append(Token(entry.kind, words, atom.gap, entry.value))
        elif atom.text.isalpha() and len(atom.text) <= _LONGEST_COMPOUND and (parts := _parts(atom.text)):
            for i, part in enumerate(parts):
                known = _phrases()[part,]
                tokens.append(Token(known.kind, part, "" if i else atom.gap, known.value))
        else:
            tokens.append(atom)
        start += length
    return _with_counters(_with_short_percents(tokens))


def _with_short_percents(tokens: list[Token]) -> list[Token]:
    """Read the p of "10p_50y" as per cent. It touches the number before it, and none after it."""
    for i, (number, word) in enumerate(pairwise(tokens), 1):
        leads_on = any(not following.gap for following in tokens[i + 1 : i + 2])
        if word.kind == "p" and not word.gap and number.kind == "number" and number.number < 100 and not leads_on:
            tokens[i] = Token("percent", word.text)
    return tokens


def _with_counters(tokens: list[Token]) -> list[Token]:
    """Join an unknown word with the small number that touches it. In DD1 and S1 that only counts something."""
    joined: list[Token] = []
    for token in tokens:
        word = joined[-1] if joined else None
        is_unit = word is not None and word.kind == "seconds" and len(joined) > 1 and joined[-2].kind == "number"
        counts = token.kind == "number" and token.whole and not token.gap and token.number < _FEW
        if word and counts and word.kind in ("unknown", "seconds") and word.text.isalpha() and not is_unit:
            joined[-1] = Token("unknown", word.text + token.text, word.gap)
        else:
            joined.append(token)
    return joined

"""Words and numbers in the reader's language. The TOML files here hold each text in English, German and Spanish.

In a text, ``{count}`` is a value, and ``{count:place has|places have}`` is the singular or plural to go with it.
"""

import math
import tomllib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, Literal, get_args

Lang = Literal["en", "de", "es"]
LANGUAGES: tuple[Lang, ...] = get_args(Lang)
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_CONTINENTAL = str.maketrans(".,", ",.")


@cache
def texts() -> dict[str, list[str]]:
    """Return every text by its key, in the order of `LANGUAGES`."""
    files = sorted(Path(__file__).parent.glob("*.toml"))
    return {key: words for file in files for key, words in tomllib.loads(file.read_text(encoding="utf-8")).items()}


class _Number(str):
    """A number as it is written, which chooses between a singular and a plural."""

    def __format__(self, forms: str) -> str:
        if "|" not in forms:
            return super().__format__(forms)
        singular, plural = forms.split("|")
        return singular if self == "1" else plural


def counted(count: int, singular: str, plural: str = "") -> str:
    """Return a count with its English noun, for a message that is not translated.

    >>> counted(1, "site"), counted(4174, "site"), counted(0, "storey is", "storeys are")
    ('1 site', '4,174 sites', '0 storeys are')
    """
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


@dataclass(frozen=True)
class Language:
    """Texts and number formats of one language."""

    code: Lang = "en"

    def pick(self, words: Sequence[str]) -> str:
        """Return this language's entry of a text that is given in all."""
        return words[LANGUAGES.index(self.code)]

    def __call__(self, key: str, /, **values: object) -> str:
        """Return the text *key*. Numbers among *values* get the local format, and functions get this language.

        >>> [Language("de")("sites_outside", count=count) for count in (1, 2)]
        ['1 Standort hat keine Gefährdungsdaten.', '2 Standorte haben keine Gefährdungsdaten.']
        """
        values = {name: value(self) if callable(value) else value for name, value in values.items()}
        shown = {name: _Number(self.number(float(v))) if isinstance(v, Real) else v for name, v in values.items()}
        return self.pick(texts()[key]).format(**shown)

    def word(self, prefix: str, word: str) -> str:
        """Return a limit state, statistic or grade in this language; the user's own words stay as they are."""
        return self(f"{prefix}_{word}") if f"{prefix}_{word}" in texts() else word

    def fixed(self, value: float, decimals: int) -> str:
        """Return *value* with so many decimals and with thousands marks from 10,000 on.

        >>> Language("de").fixed(12345.678, 1)
        '12.345,7'
        """
        if not math.isfinite(value):
            return "–"
        text = f"{value:{',' if abs(value) >= 10_000 else ''}.{decimals}f}"
        return text if self.code == "en" else text.translate(_CONTINENTAL)

    def number(self, value: float, digits: int = 3) -> str:
        """Return *value* to so many significant digits, without trailing zeros. Whole digits are all kept.

        >>> [Language("es").number(v) for v in (0.5, 2475, 5e-5)]
        ['0,5', '2475', '5×10⁻⁵']
        """
        if value == 0 or not math.isfinite(value):
            return self.fixed(value, 0)
        mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
        if not -4 < int(power) < 9:
            return f"{self.number(float(mantissa), digits)}×10{str(int(power)).translate(_SUPERSCRIPT)}"
        decimals = max(digits - 1 - int(power), 0)
        while decimals and round(value, decimals) == round(value, decimals - 1):
            decimals -= 1
        return self.fixed(value, decimals)

    def percent(self, share: float) -> str:
        """Return a share from 0 to 1 in per cent."""
        return f"{self.fixed(100 * share, 1)}\u00a0%"

    def join(self, items: Sequence[str]) -> str:
        """Return *items* as "a, b and c"."""
        return f"{', '.join(items[:-1])} {self('and')} {items[-1]}" if len(items) > 1 else "".join(items)


class Note:
    """A warning or an assumption, which can be put into any language later."""

    def __init__(self, key: str, /, **values: Any) -> None:
        self.key, self.values = key, values

    def say(self, language: Language) -> str:
        """Return the note in *language*."""
        return language(self.key, **self.values)

    def __str__(self) -> str:
        return self.say(Language())

    def __repr__(self) -> str:
        return f"Note({str(self)!r})"


def distinct(notes: Iterable[Note]) -> list[Note]:
    """Return *notes* without those that repeat an earlier one."""
    return list({str(note): note for note in notes}.values())

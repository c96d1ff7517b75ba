"""Words and numbers in the reader's language. Each language is one file in languages/, named by its code."""

import math
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any, Literal

_FOLDER = Path(__file__).with_name("languages")
LANGUAGES = ("en", *sorted(file.stem for file in _FOLDER.glob("*.toml") if file.stem != "en"))
if TYPE_CHECKING:
    Lang = str
else:
    Lang = Literal[LANGUAGES]
# What a note is about, where that decides which outputs show it.
Topic = Literal[
    "general", "demo", "changed input", "zones", "no zones", "tail", "statistics", "extrapolation", "regions", "basemap"
]
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@cache
def texts(code: str) -> dict[str, str]:
    """Return the texts of a language by their keys."""
    tables = tomllib.loads((_FOLDER / f"{code}.toml").read_text(encoding="utf-8"))
    return {key: text for table in tables.values() for key, text in table.items()}


class _Number(str):
    """A number as a language writes it, which can also choose between a singular and a plural, or be a share."""

    percent: str
    precise: str

    def __format__(self, form: str) -> str:
        if form == "%":
            return self.percent
        if form == "precise":
            return self.precise
        if "|" not in form:
            return super().__format__(form)
        singular, plural = form.split("|")
        return singular if self == "1" else plural


class _Items(list[str]):
    """A list, whose format is the text between its items, and maybe after a bar that before the last."""

    def __format__(self, form: str) -> str:
        between, _, last = (form or ", ").partition("|")
        if last and len(self) > 1:
            return between.join(self[:-1]) + last + self[-1]
        return between.join(self)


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

    def template(self, key: str) -> str:
        """Return the text *key* with its blanks unfilled. English stands in for one that is not translated."""
        translated = texts(self.code)
        return translated[key] if key in translated else texts("en")[key]

    def __call__(self, key: str, /, **values: object) -> str:
        """Return the text *key*. Numbers among *values* get the local format, and notes are translated.

        >>> [Language("de")("sites_outside", count=count) for count in (1, 2)]
        ['1 Standort hat keine Gefährdungsdaten.', '2 Standorte haben keine Gefährdungsdaten.']
        """
        return self.template(key).format(**{name: self._written(value) for name, value in values.items()})

    def _written(self, value: object) -> Any:
        if isinstance(value, Note):
            return value.translate(self)
        if isinstance(value, list | tuple):
            return _Items(str(self._written(item)) for item in value)
        if not isinstance(value, Real):
            return value
        number = _Number(self.number(float(value)))
        number.percent = self.percent(float(value))
        number.precise = self.number(float(value), 6)
        return number

    def word(self, prefix: str, word: str) -> str:
        """Return a limit state, statistic or grade in this language; the user's own words stay as they are."""
        return self(f"{prefix}_{word}") if f"{prefix}_{word}" in texts("en") else word

    def fixed(self, value: float, decimals: int) -> str:
        """Return *value* with so many decimals and with thousands marks from 10,000 on.

        >>> Language("de").fixed(12345.678, 1)
        '12.345,7'
        """
        if not math.isfinite(value):
            return "–"
        text = f"{value:{',' if abs(value) >= 10_000 else ''}.{decimals}f}"
        return text.translate(str.maketrans({".": self.template("decimal_mark"), ",": self.template("thousands_mark")}))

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
    """A warning, an assumption or any other sentence, which can be stored and put into any language later.

    *key* names its text. Its *values* are what JSON can hold, or further notes. A program that treats some notes
    differently tells them by their *topic*, never by their key.
    """

    def __init__(self, key: str, topic: Topic = "general", /, **values: Any) -> None:
        self.key, self.topic, self.values = key, topic, values

    def translate(self, language: Language) -> str:
        """Return the note in *language*."""
        return language(self.key, **self.values)

    def to_json(self) -> dict[str, Any]:
        """Return the note as data."""
        values = {name: _to_json(value) for name, value in self.values.items()}
        return {"key": self.key, "topic": self.topic, "values": values}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Note":
        """Return the note that `to_json` gave as *data*.

        >>> note = Note("population_gap", file="a.tif", share=percent(0.25))
        >>> Note.from_json(note.to_json()).translate(Language("de")) == note.translate(Language("de"))
        True
        """
        values = {name: _from_json(value) for name, value in data["values"].items()}
        return cls(data["key"], data["topic"], **values)

    def __str__(self) -> str:
        return self.translate(Language())

    def __repr__(self) -> str:
        return f"Note({str(self)!r})"


def _to_json(value: Any) -> Any:
    if isinstance(value, Note):
        return value.to_json()
    if isinstance(value, list | tuple):
        return [_to_json(item) for item in value]
    if isinstance(value, Real):
        number = float(value)
        return number if math.isfinite(number) else "–"
    if value is None or isinstance(value, str | PurePath):
        return value and str(value)
    raise TypeError(f"A note cannot hold {value!r}.")


def _from_json(value: Any) -> Any:
    if isinstance(value, dict):
        return Note.from_json(value)
    return [_from_json(item) for item in value] if isinstance(value, list) else value


def verbatim(text: str, topic: Topic = "general") -> Note:
    """Return a note that is the same *text* in every language."""
    return Note("verbatim", topic, text=text)


def percent(share: float) -> Note:
    """Return a share from 0 to 1, to be written in per cent."""
    return Note("as_percent", share=share)


def listed(
    items: Iterable[Note | str | float], joint: Literal["and", "comma", "semicolon", "full_stop", "space"] = "and"
) -> Note:
    """Return *items*, to be written as a list.

    >>> listed([percent(0.5), 0.25, "x"]).translate(Language("de")).replace("\\xa0", " ")
    '50,0 %, 0,25 und x'
    """
    return Note(f"listed_by_{joint}", items=list(items))


def word(prefix: str, name: str) -> Note:
    """Return a limit state, statistic or grade, to be translated. The user's own words stay as they are."""
    return Note(f"{prefix}_{name}") if f"{prefix}_{name}" in texts("en") else verbatim(name)


def distinct(notes: Iterable[Note]) -> list[Note]:
    """Return *notes* without those that repeat an earlier one."""
    return list({str(note): note for note in notes}.values())

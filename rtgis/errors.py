"""The exceptions of rtgis. Each message names the cause and the fix.

A message marks a setting by its flag, as in "pass --input-crs EPSG:4326". The command line shows it so, and Python
shows the keyword: ``input_crs="EPSG:4326"``. A command that a message quotes stays as it is.
"""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace

MAX_CHOICES = 25
_WORDS = "g|rate|probability|all|mean|median|curved|straight|exact|power-law"
_VALUE = rf"""\"[^"]*"|(?:{_WORDS})\b(?!/| [a-z]+s\b)|(?!--)(?=[^\s]*(?:[\d=/]|[.:]\w)|[A-Z]+\b)[^\s]*[^\s,.;:)]"""
_COMMAND = r"`[^`]*`|\brtgis(?: [a-z][\w-]*)+ --[^.;\n]*"
_MARK = re.compile(rf"(?P<command>{_COMMAND})|(?<![^\s(])--(?P<flag>[a-z][a-z\d-]*)(?: (?P<value>{_VALUE}))?")
_KEYWORDS = {"inventory-crs": "input_crs"}
_SWITCHES = ("overwrite", "strict")
_interface = SimpleNamespace(has_flags=False)  # For the whole process, since threads raise errors too.


@contextmanager
def naming_flags() -> Iterator[None]:
    """Let errors name flags, and not keywords, while the command line runs."""
    before, _interface.has_flags = _interface.has_flags, True
    try:
        yield
    finally:
        _interface.has_flags = before


def _as_keyword(match: re.Match[str]) -> str:
    if match["command"]:
        return match[0]
    flag, value = match["flag"], match["value"]
    keyword = _KEYWORDS.get(flag, flag.replace("-", "_"))
    if flag in _SWITCHES:
        return f"{keyword}=True" + (f" {value}" if value else "")
    if value is None:
        return f"{keyword}="
    is_literal = re.fullmatch(r'[\d.]+(e[-+]?\d+)?|N|".*"', value)
    return f"{keyword}={value}" if is_literal else f'{keyword}="{value}"'


def with_keywords(message: str) -> str:
    """Return *message* with Python's keywords in place of flags.

    >>> with_keywords("Pass --input-crs EPSG:4326 or --k1 2.3. Drop --unit; see `rtgis inspect --write`.")
    'Pass input_crs="EPSG:4326" or k1=2.3. Drop unit=; see `rtgis inspect --write`.'
    """
    return _MARK.sub(_as_keyword, message)


class RtgisError(Exception):
    """Base of all errors that rtgis raises on purpose. The command line exits with status 1."""

    def __str__(self) -> str:
        message = super().__str__()
        return message if _interface.has_flags else with_keywords(message)


class InputError(RtgisError, ValueError):
    """A file, a setting or the call is wrong. The command line exits with status 2."""


class OutputError(RtgisError, OSError):
    """Results could not be written, as on a full disk. Earlier results are untouched."""


def nearest(name: str, choices: Iterable[str]) -> tuple[str | None, list[str]]:
    """Return the choice nearest to *name*, if any is near, and the choices that differ in more than their case."""
    by_key = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(name.casefold(), by_key, n=1, cutoff=0.55)
    return by_key[near[0]] if near else None, list(by_key.values())


def suggest(name: str, choices: Iterable[str]) -> str:
    """Return a sentence that names the choice nearest to *name*, or the choices if none is near.

    >>> suggest("trget", ["target", "title"])
    "Did you mean 'target'?"
    """
    near, names = nearest(name, choices)
    if near is not None:
        return f"Did you mean '{near}'?"
    return f"Choose from: {shortlist(names, MAX_CHOICES)}."


def shortlist(items: Iterable[object], limit: int = 12) -> str:
    """Join the first *limit* of *items* for a message."""
    names = [str(item) for item in items]
    return ", ".join(names[:limit]) + (f" and {len(names) - limit} more" if len(names) > limit else "")

"""Ground classes that a name gives in short, such as the siteD of ``pga_siteD.csv``.

These words also name other things, so they are not in the vocabulary, and count only where nothing states the ground.
"""

import re
from itertools import pairwise

from rtgis.hazard.variant import SOIL, Variant

_SCHEMES = {"site": "site class", "sitio": "site class"} | dict.fromkeys(
    ("class", "classe", "clase", "klasse", "ground", "boden", "ec8"), "soil class"
)
_LETTERS = "[a-f]|cd"  # DE is more often Germany, or a word.
_RUN_TOGETHER = re.compile(rf"(?!classe$)({'|'.join(_SCHEMES)})({_LETTERS})", re.IGNORECASE)
_OF_BUILDINGS = ("importance", "ductility", "vulnerability", "consequence", "building", "risk")


def _words(name: str) -> list[str]:
    """Split a name, also within siteD. "Sited" is split only in a name without spaces, since that is no prose."""
    words = re.findall(r"(?i:ec8)|[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name))
    if " " in name:
        return words
    partition: list[str] = []
    for word in words:
        match = _RUN_TOGETHER.fullmatch(word)
        partition += match.groups() if match else [word]
    return partition


def short_class(name: str, *, alone: bool = False) -> Variant:
    """Return the class of soil in a *name*, which may have to stand *alone*. One of rock is too unsure: "site A".

    >>> short_class("pga_siteD").text, short_class("site A").text
    ('soil, class D', None)
    """
    words = _words(name)
    if alone and len(words) != 2:
        return Variant()
    for before, (word, letters) in zip(["", *words], pairwise(words), strict=False):
        scheme = _SCHEMES.get(word.casefold())
        is_class = re.fullmatch(_LETTERS, letters.casefold()) and (letters.isupper() or " " not in name)
        if scheme and is_class and before.casefold() not in _OF_BUILDINGS:
            variant = Variant.of_class(scheme, letters.upper())
            if variant.ground == SOIL:
                return variant
    return Variant()

"""The words for a damping other than 5 %, or for another component than the mean of the horizontal ones."""

import re
from collections.abc import Iterable

from rtgis.core.units import NUMBER, to_float

_DAMPED = r"(?:d[aä]mp|amortig|smorz|amortiss)\w*"
_PERCENT = r"(?:%|pct|pc|percent)"
_DAMPING = re.compile(
    rf"({NUMBER})\s*{_PERCENT}[\s-]*{_DAMPED}|{_DAMPED}(?: ratio)?\W{{0,6}}?({NUMBER})\s*%?", re.IGNORECASE
)
_MAX_DAMPING = 50  # In per cent. A larger number beside the word is something else, such as a return period.
_COMPONENT = re.compile(
    r"RotD100|max(?:imum|\.)?[ -]direction|(?:larger|largest|vertical) (?:horizontal )?component|component\W+vertical"
    r"|\b(?:pg[av]|sa)\W+verti[ck]al|verti[ck]al\W+(?:pg[av]|sa|acceleration)\b",
    re.IGNORECASE,
)
KEY = re.compile(rf"(?:sa)?{_DAMPED}|[ck]omponent|imc$", re.IGNORECASE)  # How a key or a column for these starts.


def unusual_words(text: str) -> str | None:
    """Return the words of a line or a name that state such a damping or component."""
    text = text.replace("_", " ")
    if damping := _DAMPING.search(text):
        number = to_float((damping[1] or damping[2]).rstrip(".,"))
        if number not in (5, 0.05) and number <= _MAX_DAMPING:
            return damping[0].strip(" ,.")
    component = _COMPONENT.search(text)
    return component[0] if component else None


def unusual_fields(fields: Iterable[tuple[object, object]]) -> list[str]:
    """Return the `unusual_words` of the keys for damping and component, with their values."""
    found = (unusual_words(f"{key}: {value}") for key, value in fields if KEY.match(str(key)))
    return list(dict.fromkeys(filter(None, found)))

"""Values for notes about a user's file, whose English reads as in the errors about that file."""

from collections.abc import Iterable

from rtgis.errors import MAX_CHOICES, nearest
from rtgis.text import Note, listed, verbatim


def formatted(value: float, spec: str = "g") -> Note:
    """Return *value* in one of Python's formats, with the decimal mark of the reader's language.

    >>> from rtgis.text import Language
    >>> [formatted(value, ".4g").translate(Language("de")) for value in (0.0002, 12.3456, 20)]
    ['0,0002', '12,35', '20']
    """
    whole, _, fraction = format(value, spec).partition(".")
    return Note("decimal_number", whole=whole, fraction=fraction) if fraction else verbatim(whole)


def shortlisted(items: Iterable[str], limit: int = 12) -> Note:
    """Return the first *limit* of *items*, and the number of the rest.

    >>> str(shortlisted("abcd", 2))
    'a, b and 2 more'
    """
    names = list(items)
    first = listed(names[:limit], "comma")
    return Note("first_and_more", first=first, count=str(len(names) - limit)) if len(names) > limit else first


def suggestion(name: str, choices: Iterable[str]) -> Note:
    """Return a sentence that names the choice nearest to *name*, or the choices if none is near."""
    near, names = nearest(name, choices)
    if near is not None:
        return Note("did_you_mean", name=near)
    return Note("choose_from", names=shortlisted(names, MAX_CHOICES))

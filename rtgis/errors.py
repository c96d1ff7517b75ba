"""The exceptions of rtgis. Each message names the cause and the fix."""

import difflib
from collections.abc import Iterable


class RtgisError(Exception):
    """Base of all errors that rtgis raises on purpose. The command line exits with status 1."""


class InputError(RtgisError, ValueError):
    """A file, a setting or the call is wrong. The command line exits with status 2."""


class OutputError(RtgisError, OSError):
    """Results could not be written, as on a full disk. Earlier results are untouched."""


def suggest(name: str, choices: Iterable[str]) -> str:
    """Return a sentence that names the choice nearest to *name*, or the choices if none is near.

    >>> suggest("trget", ["target", "title"])
    "Did you mean 'target'?"
    """
    by_key = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(name.casefold(), by_key, n=1, cutoff=0.55)
    if near:
        return f"Did you mean '{by_key[near[0]]}'?"
    return f"Choose from: {shortlist(by_key.values(), 25)}."


def shortlist(items: Iterable[object], most: int = 12) -> str:
    """Join the first *most* of *items* for a message."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")

"""Finding the field of some shapes that a table's codes or names belong to."""

from rtgis.errors import InputError, shortlist
from rtgis.files.tables import Table
from rtgis.hazard.load.matching import Fit, Keys

_MISSPELT = 0.25  # The share of names that may differ by their spelling alone.


def _confirmed(fits: list[Fit]) -> list[Fit]:
    """Keep the fields under which the smallest share of names differs."""
    shares = [len(fit.differing_names) / fit.count for fit in fits]
    return [fit for fit, share in zip(fits, shares, strict=True) if share <= min(shares) + _MISSPELT]


def _best(fits: list[Fit]) -> list[Fit]:
    """Return the fields that the keys most likely belong to. A counter fits any small numbers, so it comes late."""
    enough = max(fit.count for fit in fits) / 2

    def is_candidate(fit: Fit) -> bool:
        return any((fit.has_same_name, fit.is_usual, fit.count >= enough))

    def rank(fit: Fit) -> tuple[bool, bool, bool, int]:
        return fit.has_same_name, fit.is_usual, not fit.is_counter, fit.count

    fits = _confirmed(list(filter(is_candidate, fits)))
    return [fit for fit in fits if rank(fit) == max(map(rank, fits))]


def best_fit(keys: Keys, fields: Table) -> Fit:
    """Return the field that the *keys* belong to."""
    fits = [fit for column in range(len(fields.headers)) if (fit := Fit(keys, fields, column)).count]
    if not fits:
        raise InputError(
            f"No value of '{keys.header}', such as '{keys.values[0]}', is in any field of {fields.name} "
            f"({shortlist(fields.headers)}). Name the column to join on with --column code=NAME or name=NAME."
        )
    best = _best(fits)
    if any(fit.match != best[0].match for fit in best):
        raise InputError(
            f"'{keys.header}' fits the fields {shortlist(fit.field for fit in best)} of {fields.name} equally well. "
            "Give the table's column the name of the right one."
        )
    return best[0]

"""All that some files hold: each series with its metadata, and what is still open."""

from dataclasses import dataclass, field

from rtgis.errors import shortlist
from rtgis.hazard.select.needs import MissingMetadata
from rtgis.hazard.series import Series
from rtgis.text import Note


@dataclass
class Contents:
    """The *series* that are hazard, and those that look like it but are *left out*, since they are not understood."""

    name: str
    files: list[str] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    left_out: list[Series] = field(default_factory=list)
    roles: dict[str, dict[str, str]] = field(default_factory=dict)
    needs: MissingMetadata = field(default_factory=MissingMetadata)
    notes: list[Note] = field(default_factory=list)


def unknown_words(series: list[Series]) -> str:
    """Return the tokens that keep these series from being understood, for a message."""
    return shortlist(dict.fromkeys(repr(word) for member in series for word in member.metadata.unknown), 6)

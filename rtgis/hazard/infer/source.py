"""What a reader hands over: the series in a file, each with its meaning and the place of its values."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from rtgis.errors import InputError
from rtgis.hazard.metadata import FileHint
from rtgis.hazard.series import Series
from rtgis.text import Note


@dataclass
class Source:
    """One file.

    *roles* says what its other columns were taken for. *lookup* gives the series of a column that the user
    names. *needs* holds what the reader found open, such as a coordinate system, by the setting that settles it.
    """

    name: str
    series: list[Series]
    lookup: Callable[[str], list[Series]] | None = None
    statements: list[FileHint] = field(default_factory=list)
    roles: dict[str, str] = field(default_factory=dict)
    needs: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    sites_repeat: bool = False
    part: str | None = None  # The name of its sheet or layer.
    layout: dict[str, Any] = field(default_factory=dict)  # The keys that say how to open it, such as its format.
    demo: bool = False
    credit: str | None = None
    uses: frozenset[str] = frozenset()  # Which of join, where and encoding the reader can honour.
    used_options: set[str] = field(default_factory=set)  # The left sides of --column that have had an effect.
    takes_crs: bool = True  # Whether --input-crs counts. Some formats are always in WGS 84.

    def find(self, column: str) -> list[Series]:
        """Return the series of the column or band that the user calls *column*."""
        if self.lookup is None:
            raise InputError(
                f"{self.name} gives its return periods or levels itself, so '{column}' cannot be named. "
                "Drop that --column, and choose with --imt and --statistic."
            )
        return self.lookup(column)

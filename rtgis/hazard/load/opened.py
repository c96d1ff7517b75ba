"""What every format's loader hands over: a file in which values can be found by their address."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, suggest
from rtgis.geo.places import Points
from rtgis.hazard.fields.raster import Band
from rtgis.hazard.series import Address, Zones
from rtgis.text import Note


class Located(NamedTuple):
    """The places of some values, the function that loads them, and the *unit* that the file states beside them."""

    where: Points | Zones | Band
    load: Callable[[], Floats]
    unit: str | None = None


def _no_steps(address: Address) -> Sequence[float]:
    return ()


@dataclass
class OpenFile:
    """A file that has been read as far as its layout needs.

    *steps* gives the distinct numbers of the column `by` of an address. *roles* says what columns were taken for,
    and *needs* what is open, by the setting that settles it.
    """

    name: str
    locate: Callable[[Address], Located]
    steps: Callable[[Address], Sequence[float]] = _no_steps
    roles: dict[str, str] = field(default_factory=dict)
    needs: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    demo: bool = False
    credit: str | None = None


def layout_names(names: Sequence[str]) -> list[str]:
    """Return how a layout calls some columns, bands or blocks: by their name, or by position where that repeats.

    >>> layout_names(["lon", "475", "475"])
    ['lon', '#2', '#3']
    """
    counts = Counter(names)
    return [name if counts[name] == 1 else f"#{position}" for position, name in enumerate(names, 1)]


def position_of(name: str, names: Sequence[str], file: str, what: str) -> int:
    """Return the position among *names* of the column, band or block (*what*) that a layout calls *name*."""
    if names.count(name) == 1:
        return names.index(name)
    if name in names:
        raise InputError(
            f"{file} has more than one {what} '{name}'. Write its position, as '#{names.index(name) + 1}'."
        )
    if name.startswith("#") and name[1:].isdecimal() and 1 <= int(name[1:]) <= len(names):
        return int(name[1:]) - 1
    raise InputError(f"{file} has no {what} '{name}'. {suggest(name, names)}")

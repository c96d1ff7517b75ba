"""What the header of a column says, for the tables of buildings, records, inventories and fragility curves.

Each word of a header is the name of a role, its unit, a filler, or unknown. ``roles.toml`` has the words.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from itertools import combinations
from pathlib import Path

from rtgis.core.units import find_unit
from rtgis.files.tables import fold

NO_UNIT = ("", "-", "–", "1", "unitless", "dimensionless", "text")
_BRACKETS = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_WORD = re.compile(r"[^\W_]+|[%‰×]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_SCALE = re.compile(
    r"[%‰×k]|x?10+|x?1e\d*|0+|thousands?|tsd|tausend|mil|miles|mio|millions?|percent|pct|share"
    r"|ln|log\d*|normali[sz]ed|spectral|ratio|coefficient|factor|scaled|incremental|increment"
)


@dataclass(frozen=True)
class Role:
    """What a column can hold, and what it is then called. The head of ``roles.toml`` explains the fields."""

    title: str
    names: tuple[str, ...] = ()
    weak: tuple[str, ...] = ()
    fillers: tuple[str, ...] = ()
    si: str | None = None
    units: Mapping[str, float] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """The role's name in a building file or a flag."""
        return self.title.replace(" ", "_")

    def factor(self, unit: str) -> float | None:
        """Return the size of *unit*, or None if it is no unit of this role."""
        known = find_unit(unit)
        return known.factor if known and known.si == self.si else self.units.get(unit.casefold().replace(" ", ""))


@cache
def role(key: str) -> Role:
    """Return a role of ``roles.toml``."""
    entry = tomllib.loads(Path(__file__).with_name("roles.toml").read_text(encoding="utf-8"))[key]
    names, weak, fillers = (tuple(entry.get(kind, "").split()) for kind in ("names", "weak", "fillers"))
    return Role(key.replace("_", " "), names, weak, fillers, entry.get("si"), entry.get("units", {}))


class HeaderFit(IntEnum):
    """How well a header names a role, from the best down."""

    NAME = 0
    WITH_FILLERS = 1
    WEAK = 2
    WITH_UNKNOWN = 3
    NONE = 4


@dataclass(frozen=True)
class Header:
    """A header as read for one role: how well it fits, its unit, and the words that nothing accounts for."""

    fit: HeaderFit
    unit: str | None
    unknown: tuple[str, ...]

    @property
    def scaling(self) -> list[str]:
        """The unknown words that would change what the numbers mean, such as "thousands"."""
        return [word for word in self.unknown if _SCALE.fullmatch(word.casefold())]


def words_of(text: str) -> list[str]:
    """Return the words of *text*.

    >>> words_of("BaseForce_x, %")
    ['Base', 'Force', 'x', '%']
    """
    return _WORD.findall(_CAMEL.sub(" ", text))


def _without_unit(name: str, role: Role) -> tuple[str, str | None]:
    """Split off a unit that follows the name without brackets, as in ``sd_m``, ``F/kN`` or ``Kraft in kN``."""
    for gap in re.finditer(r" in |[ _/,:]+", name):
        unit = name[gap.end() :].replace("_", "/")
        if gap.start() and role.factor(unit):
            return name[: gap.start()], unit
    return name, None


def _fit(words: list[str], role: Role) -> tuple[HeaderFit, list[str]]:
    """Return the best fit of any run of *words* as the role's name, and the unknown words beside that run."""
    fits = [(HeaderFit.NONE, [word for word in words if fold(word) not in role.fillers])]
    for start, end in combinations(range(len(words) + 1), 2):
        if not (fold(words[start]) and fold(words[end - 1])):
            continue  # A sign such as % is no part of a name.
        name = fold("".join(words[start:end]))
        others = words[:start] + words[end:]
        unknown = [word for word in others if fold(word) not in role.fillers]
        if name in role.names and unknown:
            fits.append((HeaderFit.WITH_UNKNOWN, unknown))
        elif name in role.names:
            fits.append((HeaderFit.WITH_FILLERS if others else HeaderFit.NAME, []))
        elif name in role.weak and not others:
            fits.append((HeaderFit.WEAK, []))
    return min(fits, key=lambda fit: (fit[0], len(fit[1])))


def read_header(text: str, role: Role) -> Header:
    """Account for each word of a header.

    >>> read_header("Roof displacement (N12) [mm]", role("displacement"))
    Header(fit=<HeaderFit.WITH_FILLERS: 1>, unit='mm', unknown=('N12',))
    """
    name, unit = _without_unit(" ".join(_BRACKETS.sub(" ", text).split()), role)
    fit, unknown = _fit(words_of(name)[:20], role)
    for inside in map(str.strip, _BRACKETS.findall(text)):
        is_unit = role.factor(inside) or (role.si and find_unit(inside))
        if is_unit and (unit is None or role.factor(unit) == role.factor(inside)):
            unit = inside
        elif inside.casefold() not in NO_UNIT:
            unknown += [word for word in words_of(inside) if fold(word) not in (*role.fillers, *role.names)]
    return Header(fit, unit, tuple(unknown))

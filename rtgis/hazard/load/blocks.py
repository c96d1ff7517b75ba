"""Formats that hold whole curves in blocks, each of one measure and statistic."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist
from rtgis.geo.places import Points
from rtgis.hazard.load.opened import Located, OpenFile, position_of
from rtgis.hazard.series import Address


def degrees(lon: Floats, lat: Floats) -> Points:
    """Return sites in WGS 84. Raise ValueError if they are none."""
    if not (np.all(np.abs(lat) <= 90) and np.all(np.abs(lon) <= 360)):
        raise ValueError("a site's longitude and latitude are swapped or out of range")
    return Points(lon, lat)


@dataclass(frozen=True)
class Block:
    """The *values* of (sites, steps), with the *attributes* that the file gives them.

    The *steps* are what *by* names: levels, or the periods of a spectrum. A map has none, and one value for each site.
    Raise ValueError if the parts do not fit.
    """

    name: str
    attributes: Mapping[str, Any]
    points: Points
    values: Floats
    by: str | None = None
    steps: Sequence[float] = ()

    def __post_init__(self) -> None:
        if self.by == "level" and not all(isinstance(step, int | float) and 0 <= step < np.inf for step in self.steps):
            raise ValueError("a level is no number")
        if self.values.shape != (len(self.points), len(self.steps) if self.by else 1):
            raise ValueError("a site has too few or too many values")


@dataclass(frozen=True)
class SiteCurve:
    """The rates or probabilities of exceeding some levels at one site, as a part of the block *name*."""

    name: str
    attributes: Mapping[str, Any]
    lon: float
    lat: float
    levels: tuple[float, ...]
    values: Sequence[float]


def blocks_of(curves: Iterable[SiteCurve]) -> list[Block]:
    """Join the single curves that have the same name, attributes and levels."""
    groups: dict[object, list[SiteCurve]] = {}
    for curve in curves:
        groups.setdefault((curve.name, repr(curve.attributes), curve.levels), []).append(curve)
    blocks = []
    for members in groups.values():
        lon, lat = np.array([(curve.lon, curve.lat) for curve in members], float).T
        values = np.array([curve.values for curve in members], float)
        first = members[0]
        blocks.append(Block(first.name, first.attributes, degrees(lon, lat), values, "level", first.levels))
    return blocks


def open_blocks(name: str, blocks: list[Block]) -> OpenFile:
    """Return the *blocks* of the file *name* as an open file."""
    names = [block.name for block in blocks]

    def block_at(address: Address) -> Block:
        block = blocks[position_of(address.column, names, name, "block")]
        if address.by != block.by:
            fix = f'Write by = "{block.by}"' if block.by else "Drop by"
            raise InputError(f"{name} does not list the values of '{address.column}' as its layout says. {fix}.")
        return block

    def locate(address: Address) -> Located:
        block = block_at(address)
        if address.at is None:
            return Located(block.points, block.values[:, 0].copy)
        if address.at not in block.steps:
            raise InputError(f"{name} has no {block.by} {address.at:g} in '{block.name}': {shortlist(block.steps)}.")
        return Located(block.points, block.values[:, block.steps.index(address.at)].copy)

    return OpenFile(name, locate, lambda address: block_at(address).steps)

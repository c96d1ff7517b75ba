"""Hazard curves, and the rules for their ends."""

from rtgis.core.curves.model import Curves, power_law
from rtgis.core.curves.rules import (
    BELOW_FLOOR,
    INHERENT,
    INVALID,
    MAX_CURVATURE,
    NO_DATA,
    NOISE,
    SOLVED,
    UNREACHABLE,
    Status,
)

__all__ = [
    "BELOW_FLOOR",
    "INHERENT",
    "INVALID",
    "MAX_CURVATURE",
    "NOISE",
    "NO_DATA",
    "SOLVED",
    "UNREACHABLE",
    "Curves",
    "Status",
    "power_law",
]

"""The ground that a hazard dataset is for."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from rtgis.hazard.variant import Variant

MIN_ROCK = 500.0  # In m/s. On softer ground the motion is no longer in proportion to that on rock.


@dataclass(frozen=True)
class Ground:
    """What is stated of the ground: its *vs30* in m/s, or only its *kind*, "rock" or "soil"."""

    vs30: float | None = None
    kind: str | None = None

    @property
    def is_soil(self) -> bool:
        """Whether the hazard holds the effect of soil already."""
        return self.vs30 < MIN_ROCK if self.vs30 else self.kind == "soil"


def stated_ground(variants: Iterable[str | None]) -> Ground:
    """Return the ground that the variants of some series name.

    >>> stated_ground([None, "rock, Vs30 760, ESHM20"])
    Ground(vs30=760.0, kind='rock')
    """
    stated = reduce(Variant.with_defaults, map(Variant.of, variants), Variant())
    return Ground(stated.vs30, stated.ground)

"""How the design motion and the zone depend on whether hazard curves go on straight or curved beyond their data."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rtgis.core.curves import SOLVED
from rtgis.core.numerics import Bools, Floats
from rtgis.risk.solver import Tail, blocks
from rtgis.study.cases import Case
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.sample import Sample
from rtgis.text import Note

NOTABLE = 0.05
_ZONE_KEYS = ("places", "straight", "curved", "moved")  # In a tally, every other key is a drop in thousandths.


class Answer(NamedTuple):
    """The design *motion* of some places in SI, and whether each is *in_zone*, where design is needed."""

    motion: Floats
    in_zone: Bools


def _answer(cells: Cells) -> Answer:
    motion = cells.design.solution.ag_risk
    needed = cells.required if cells.case.zone_model else motion > 0
    return Answer(motion, needed & (cells.state == SOLVED))


def both_tails(sample: Sample, case: Case) -> tuple[Answer, Answer]:
    """Return the answers of *sample* with a straight and with a curved tail."""

    def solved(tail: Tail) -> Answer:
        parts = (_answer(Cells(sample[rows], case.with_tail(tail))) for rows in blocks(len(sample), 4 * case.effort))
        return Answer(*map(np.concatenate, zip(*parts, strict=True)))

    with np.errstate(all="ignore"):
        return solved("straight"), solved("curved")


def tally_of(straight: Answer, curved: Answer) -> Counter[str]:
    """Count the places in each tail's zone, and by how many thousandths the *curved* motion lies below the other.

    A place that needs no design motion with one of the tails has no such drop.
    """
    compared = (straight.motion > 0) & (curved.motion > 0)
    ratios = curved.motion[compared] / straight.motion[compared]
    drops, counts = np.unique(np.rint(1000 * (1 - ratios)).astype(int), return_counts=True)
    zones = (~np.isnan(straight.motion), straight.in_zone, curved.in_zone, straight.in_zone != curved.in_zone)
    tally = Counter({key: int(places.sum()) for key, places in zip(_ZONE_KEYS, zones, strict=True)})
    tally.update(dict(zip(map(str, drops), counts.tolist(), strict=True)))
    return tally


def _percent(share: float) -> Note:
    return Note("as_whole_percent", percent=round(100 * float(share)))


@dataclass(frozen=True)
class MotionDrop:
    """By how much the curved tail lowers the design motion at the compared *places* that need one with both tails.

    *median* and *most* are shares of the straight tail's motion. *share* is that of the places above `NOTABLE`.
    """

    places: int
    median: float
    most: float  # summary.json has this name.
    share: float

    @classmethod
    def of(cls, tally: Mapping[str, int]) -> "MotionDrop | None":
        """Return the drop that a tally shows, if it has any places."""
        by_drop = sorted((int(key), count) for key, count in tally.items() if key not in _ZONE_KEYS)
        if not by_drop:
            return None
        drops, counts = np.array(by_drop).T
        middle = drops[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
        # Measured on the smaller of the two, so that no reading of "5 % apart" goes unreported.
        notable = counts[drops / 1000 > NOTABLE / (1 + NOTABLE)].sum()
        return cls(int(counts.sum()), middle.item() / 1000, drops[-1].item() / 1000, float(notable / counts.sum()))

    def note(self, tail: Tail) -> Note:
        """Return the drop in words."""
        if not self.share:
            return Note("tails_agree", "tail")
        shares = {"median": _percent(self.median), "max": _percent(self.most), "share": _percent(max(self.share, 0.01))}
        return Note(f"tail_is_{tail}", "tail", **shares)


@dataclass(frozen=True)
class ZoneShift:
    """How many of the compared *places* need design with a *straight* tail, with a *curved* one, and only with one."""

    places: int
    straight: int
    curved: int
    moved: int

    def note(self, tail: Tail) -> Note:
        """Return the shift in words, as what the other tail would do."""
        other = "straight" if tail == "curved" else "curved"
        before, after = (self.curved, self.straight) if other == "straight" else (self.straight, self.curved)
        key = ("tail_zone_shrinks", "tail_zone_shifts", "tail_zone_grows")[np.sign(after - before) + 1]
        counts = {"before": before, "after": after, "places": self.places, "moved": self.moved}
        return Note(key, "tail", tail=Note(f"with_{other}_tail"), **counts)


@dataclass(frozen=True)
class TailEffect:
    """What the choice of the tail does to the *motion* where one is needed, and to the *zone* if it moves that."""

    motion: MotionDrop | None
    zone: ZoneShift | None

    @classmethod
    def of(cls, tally: Mapping[str, int]) -> "TailEffect":
        """Return the effect that a tally shows."""
        zone = ZoneShift(*(tally.get(key, 0) for key in _ZONE_KEYS))
        return cls(MotionDrop.of(tally), zone if zone.moved else None)

    def notes(self, tail: Tail) -> list[Note]:
        """Return the effect in words, for a case that has this *tail*."""
        return [part.note(tail) for part in (self.motion, self.zone) if part]

    def warnings(self, case: Case) -> list[Note]:
        """Return those of the `notes` that tell of a notable difference."""
        motion = self.motion if self.motion and self.motion.share else None
        return replace(self, motion=motion).notes(case.site.tail)


def notes_at_sites(sample: Sample, case: Case) -> list[Note]:
    """Return how the two tails differ at some sites, if that is notable. One site gets both motions."""
    if not case.has_choice_of_tail:
        return []
    straight, curved = both_tails(sample, case)
    effect = TailEffect.of(tally_of(straight, curved))
    if len(sample) > 1:
        return effect.warnings(case)
    notes = []
    drop = 1 - curved.motion[0] / straight.motion[0] if straight.motion[0] > 0 else 0
    if (effect.motion and effect.motion.share) or (drop == 1 and not effect.zone):
        motions = {"straight": straight.motion[0] / case.unit.factor, "curved": curved.motion[0] / case.unit.factor}
        notes.append(
            Note(f"site_tail_is_{case.site.tail}", "tail", drop=_percent(drop), unit=case.unit.label, **motions)
        )
    if effect.zone:
        other, answer = ("straight", straight) if case.site.tail == "curved" else ("curved", curved)
        key = "site_tail_needs_design" if answer.in_zone[0] else "site_tail_needs_none"
        notes.append(Note(key, "tail", tail=Note(f"with_{other}_tail")))
    return notes

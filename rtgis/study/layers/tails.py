"""How much the design motion depends on whether hazard curves go on straight or curved beyond their data."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.risk.solver import Tail, blocks
from rtgis.study.cases import Case
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.sample import Sample
from rtgis.text import Language, Note

NOTABLE = 0.05


def both_tails(sample: Sample, case: Case) -> tuple[Floats, Floats]:
    """Return the design motions of *sample* with a straight and with a curved tail, in SI."""

    def solved(tail: Tail) -> Floats:
        parts = (Cells(sample[rows], case.with_tail(tail)) for rows in blocks(len(sample), 4 * case.effort))
        return np.concatenate([cells.design.solution.ag_risk for cells in parts])

    with np.errstate(all="ignore"):
        return solved("straight"), solved("curved")


def tally_of(straight: Floats, curved: Floats) -> Counter[int]:
    """Count the places by how many thousandths the *curved* design motion lies below the *straight* one."""
    compared = (straight > 0) & (curved >= 0)
    drops, counts = np.unique(np.rint(1000 * (1 - curved[compared] / straight[compared])), return_counts=True)
    return Counter(dict(zip(drops.astype(int).tolist(), counts.tolist(), strict=True)))


def _percent(share: float, say: Language) -> str:
    return f"{say.fixed(100 * share, 0)}\u00a0%"


@dataclass(frozen=True)
class TailEffect:
    """By how much the curved tail lowers the design motion at the compared *places* that need one.

    *median* and *most* are shares of the straight tail's motion. *share* is that of the places above `NOTABLE`.
    """

    places: int
    median: float
    most: float
    share: float

    @classmethod
    def of(cls, tally: Mapping[int, int]) -> "TailEffect | None":
        """Return the effect that a tally shows, if it has any places."""
        if not tally:
            return None
        drops, counts = np.array(sorted(tally.items())).T
        middle = drops[np.searchsorted(np.cumsum(counts), counts.sum() / 2)]
        # Measured on the smaller of the two, so that no reading of "5 % apart" goes unreported.
        notable = counts[drops / 1000 > NOTABLE / (1 + NOTABLE)].sum()
        return cls(int(counts.sum()), middle.item() / 1000, drops[-1].item() / 1000, float(notable / counts.sum()))

    def note(self, case: Case) -> Note:
        """Return the effect in words."""
        if not self.share:
            return Note("tails_agree")
        shares = {key: partial(_percent, getattr(self, key)) for key in ("median", "most")}
        return Note(f"tail_is_{case.settings.tail}", share=partial(_percent, max(self.share, 0.01)), **shares)


def notes_at_sites(sample: Sample, case: Case) -> list[Note]:
    """Return by how much the two tails differ at some sites, if that is notable. One site gets both motions."""
    if not case.has_choice_of_tail:
        return []
    straight, curved = both_tails(sample, case)
    effect = TailEffect.of(tally_of(straight, curved))
    if not (effect and effect.share):
        return []
    if len(sample) > 1:
        return [effect.note(case)]
    motions = {"straight": straight[0] / case.unit.factor, "curved": curved[0] / case.unit.factor}
    drop = partial(_percent, effect.median)
    return [Note(f"site_tail_is_{case.settings.tail}", drop=drop, unit=case.unit.label, **motions)]

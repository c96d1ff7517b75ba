"""Fragility curves derived from a building's pushover analysis."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rtgis.api.fits import write_fragility
from rtgis.files.ledger import inputs_so_far, keeping_ledger
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.structures.capacity import CapacityCurve
from rtgis.structures.derive import Chain, derive
from rtgis.structures.performance import PerformancePoint

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Derivation:
    """A building's fragility *curves*, with its *capacity* curve, the *idealised* one, and any *performance* point."""

    curves: DamageCurves
    capacity: CapacityCurve = field(repr=False)
    idealised: CapacityCurve = field(repr=False)
    performance: PerformancePoint | None
    warnings: list[str]
    _chain: Chain = field(repr=False)
    _inputs: frozenset[Path] = field(default_factory=inputs_so_far, repr=False)

    def _rows(self) -> list[dict[str, Any]]:
        fits = self._chain.fits
        spans = [fit.intervals["median"] for fit in fits] if isinstance(fits, list) else fits.intervals["medians"]
        return [
            {
                "grade": grade.name,
                "decided_by": grade.decided_by,
                "step": grade.step,
                "sd": grade.sd,
                "median": median,
                "median_from": low,
                "median_to": high,
                "beta": beta,
                "steps": dict(grade.steps or {}),
            }
            for grade, median, beta, (low, high) in zip(
                self._chain.grades, self.curves.medians or (), self.curves.betas or (), spans, strict=True
            )
        ]

    def table(self) -> "pd.DataFrame":
        """Return a row per grade: what decided it, its Sd in m, and its median in m/s² with a 95 % interval."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    def plot(self) -> "Figure":
        """Return the capacity curve with its grades, the analyses, and the fragility curves."""
        from rtgis.cartography.charts.buildings import derivation_chart

        return derivation_chart(self._chain)

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the curves as a fragility file."""
        return write_fragility(self.curves.file_values(), path, overwrite, self._inputs)

    def _repr_html_(self) -> str:
        return str(self.table().drop(columns="steps").to_html(index=False, float_format="{:.3g}".format))


@keeping_ledger()
def derive_fragility(path: str | Path) -> Derivation:
    """Run the building file *path*: capacity curve, damage grades, time histories and the fit."""
    chain = derive(path)
    warnings = [str(note) for note in chain.notes]
    return Derivation(chain.curves, chain.capacity, chain.idealised, chain.performance, warnings, chain)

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
    """A building's fragility curves, with the steps that led to them.

    Attributes
    ----------
    curves : DamageCurves
        A lognormal curve for each damage grade, with medians in m/s².
    capacity : CapacityCurve
        The capacity curve of the pushover analysis.
    idealised : CapacityCurve
        That curve in straight parts: the backbone of the time histories.
    performance : PerformancePoint or None
        The performance point, if the building file gives a spectrum.
    warnings : list of str
        What a reader of the result should know, in English.
    """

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
        """Return a row for each damage grade.

        Returns
        -------
        pandas.DataFrame
            The ``grade``, what it was ``decided_by``, its ``step`` and its ``sd`` in m; its ``median`` in m/s² with
            the 95 % interval ``median_from`` and ``median_to``; ``beta``; and the ``steps`` of all criteria.
        """
        import pandas as pd

        return pd.DataFrame(self._rows())

    def plot(self) -> "Figure":
        """Return a chart of the derivation.

        Returns
        -------
        matplotlib.figure.Figure
            The capacity curve with its grades, the analyses, and the fragility curves.
        """
        from rtgis.cartography.charts.buildings import derivation_chart

        return derivation_chart(self._chain)

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the curves as a fragility file.

        Parameters
        ----------
        path : str or pathlib.Path
            The file to write. Its name ends in ``.toml``.
        overwrite : bool, default False
            Whether to replace a file that exists.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return write_fragility(self.curves.file_values(), path, overwrite, self._inputs)

    def _repr_html_(self) -> str:
        return str(self.table().drop(columns="steps").to_html(index=False, float_format="{:.3g}".format))


@keeping_ledger()
def derive_fragility(path: str | Path) -> Derivation:
    """Derive a building's fragility curves from its pushover analysis.

    The pushover becomes a capacity curve, on which a rule places the damage grades. An oscillator with the
    idealised curve is shaken by the records, and lognormal curves are fitted to its peak displacements.

    Parameters
    ----------
    path : str or pathlib.Path
        A building file, in TOML. The names of files in it start at its folder.

    Returns
    -------
    Derivation
        The curves, and each step towards them.

    See Also
    --------
    CapacityCurve.from_pushover : The equivalent oscillator.
    time_history : Its equation of motion.
    fit_cloud : The fit to scaled records.
    fit_stripes : The fit to records at fixed intensities.

    References
    ----------
    Kohns, Stempniewski and Stark (2022), https://doi.org/10.3390/buildings12081253.
    """
    chain = derive(path)
    warnings = [str(note) for note in chain.notes]
    return Derivation(chain.curves, chain.capacity, chain.idealised, chain.performance, warnings, chain)

"""Fitted fragility: typologies, clouds and stripes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from numpy.typing import ArrayLike

from rtgis.api import keywords
from rtgis.errors import InputError
from rtgis.files.ledger import inputs_so_far, keeping_ledger
from rtgis.files.staging import staged_file
from rtgis.fragility import typology
from rtgis.fragility.buildings import read_buildings
from rtgis.fragility.catalogue import is_file_name, to_toml, to_values
from rtgis.fragility.cloud import CloudRegression, Dispersion, regress_cloud
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.fragility.models import Fragility
from rtgis.fragility.stripes import StripeRegression, regress_stripes
from rtgis.text import Note

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_fragility(values: dict[str, Any], path: str | Path, overwrite: bool, inputs: Iterable[Path] = ()) -> Path:
    """Write a fragility file with these keys, but not over the *inputs* that they come from."""
    if not is_file_name(path):
        raise InputError(f"{path} is not a name for a fragility file. End it in .toml.")
    with keeping_ledger(inputs), staged_file(Path(path), overwrite) as scratch:
        scratch.write_text(to_toml(values), encoding="utf-8")
    return Path(path)


@dataclass(frozen=True, eq=False)
class TypologyFit:
    """A fitted *model*, which `risk_map` takes, with the 95 % bootstrap *intervals* of its coefficients."""

    model: Fragility
    intervals: dict[str, tuple[float, float]]
    buildings: int
    warnings: list[str]
    _fit: typology.Regression = field(repr=False)
    _inputs: frozenset[Path] = field(default_factory=inputs_so_far, repr=False)

    def plot(self) -> "Figure":
        """Return the fit with its buildings."""
        from rtgis.cartography.charts.fits import typology_chart

        return typology_chart(self._fit)

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the model as a fragility file."""
        return write_fragility(to_values(self.model), path, overwrite, self._inputs)


@keeping_ledger()
def fit_typology(
    source: str | Path | Sequence[str | Path], **settings: Unpack[keywords.TypologyOptions]
) -> TypologyFit:
    """Fit θ(a) and β(a) to the buildings in a table, or in several derived fragility files.

    The keywords are the flags of ``rtgis fragility fit typology``, with underscores.
    """
    checked = typology.TypologySettings.of(settings)
    fit = typology.fit(read_buildings([source] if isinstance(source, str | Path) else source, checked), checked)
    count = len(fit.buildings.design)
    notes = list(fit.buildings.notes)
    if count < 10:
        notes.append(Note("typology_few_buildings", count=count))
    return TypologyFit(fit.model, fit.intervals, count, [str(note) for note in notes], fit)


def _grades_file(medians: Sequence[float], beta: float, imt: str | None, unit: str | None, name: str) -> dict[str, Any]:
    if imt is None or unit is None:
        raise InputError("A fragility file needs the intensity measure and its unit. Pass --imt and --unit.")
    grades = [f"DS{i + 1}" for i in range(len(medians))]
    values = {"name": name, "imt": imt, "grades": grades, "medians": medians, "betas": [beta] * len(medians)}
    return DamageCurves.in_unit(values, unit).file_values()


@dataclass(frozen=True, eq=False)
class CloudFit(CloudRegression):
    """ln EDP = b0 + b1·ln IM with the scatter *sigma*; the thresholds' *medians*, in IM's unit; 95 % *intervals*."""

    def plot(self, *, im: str = "Intensity", edp: str = "Response") -> "Figure":
        """Return the cloud and its fragility curves, with these names on the axes."""
        from rtgis.cartography.charts.fits import cloud_chart

        return cloud_chart(self, im, edp)

    def save(self, path: str | Path, *, imt: str | None, unit: str | None, overwrite: bool = False) -> Path:
        """Write the curves as a fragility file, given the intensity measure and its unit."""
        return write_fragility(_grades_file(self.medians, self.beta, imt, unit, Path(path).stem), path, overwrite)


def fit_cloud(
    im: ArrayLike,
    edp: ArrayLike,
    *,
    thresholds: Sequence[float],
    min_edp: float = 0.0,
    beta_building: float = 0.3,
    dispersion: Dispersion = "esrm20",
) -> CloudFit:
    """Fit responses *edp* to intensities *im*. Those of 1.5 times the last threshold or more count only as exceedances.

    A collapse is ``inf``. Responses below *min_edp* are dropped.
    β is √((σ/b1)² + β_building²), or for "vmtk" √(σ² + β_building²)/b1.
    """
    fit = regress_cloud(im, edp, thresholds, min_edp=min_edp, beta_building=beta_building, dispersion=dispersion)
    return CloudFit(**vars(fit))


@dataclass(frozen=True, eq=False)
class StripeFit(StripeRegression):
    """The *median*, in the unit of the intensities, and the dispersion *beta*, with their 95 % *intervals*."""

    def plot(self, *, im: str = "Intensity") -> "Figure":
        """Return the stripes and their curve, with this name on the axis."""
        from rtgis.cartography.charts.fits import stripes_chart

        return stripes_chart(self, im)

    def save(self, path: str | Path, *, imt: str | None, unit: str | None, overwrite: bool = False) -> Path:
        """Write the curve as a fragility file, given the intensity measure and its unit."""
        return write_fragility(_grades_file([self.median], self.beta, imt, unit, Path(path).stem), path, overwrite)


def fit_stripes(im: ArrayLike, n: ArrayLike, failures: ArrayLike) -> StripeFit:
    """Fit a lognormal curve to *failures* out of *n* analyses at each intensity *im*.

    >>> round(fit_stripes([1, 2, 4], [50, 50, 50], [5, 25, 45]).median, 6)
    2.0
    """
    return StripeFit(**vars(regress_stripes(im, n, failures)))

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
    """A design-dependent fragility model, fitted to a set of buildings.

    Attributes
    ----------
    model : Fragility
        The fitted model, which `risk_map` takes.
    intervals : dict of str to tuple of float
        The 95 % bootstrap interval of ``m``, ``c``, ``floor``, ``m_beta``, ``c_beta`` and ``beta_model``, in SI.
    buildings : int
        The number of buildings in the fit.
    warnings : list of str
        What a reader of the result should know, in English.
    """

    model: Fragility
    intervals: dict[str, tuple[float, float]]
    buildings: int
    warnings: list[str]
    _fit: typology.Regression = field(repr=False)
    _inputs: frozenset[Path] = field(default_factory=inputs_so_far, repr=False)

    def plot(self) -> "Figure":
        """Return a chart of the fit.

        Returns
        -------
        matplotlib.figure.Figure
            The fitted model with its buildings.
        """
        from rtgis.cartography.charts.fits import typology_chart

        return typology_chart(self._fit)

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the model as a fragility file.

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
        return write_fragility(to_values(self.model), path, overwrite, self._inputs)


@keeping_ledger()
def fit_typology(
    source: str | Path | Sequence[str | Path], **settings: Unpack[keywords.TypologyOptions]
) -> TypologyFit:
    """Fit a design-dependent fragility model to buildings that were designed for different motions.

    Parameters
    ----------
    source : str or pathlib.Path, or a sequence of them
        Tables with each building's design motion, median capacity and dispersion, or derived fragility files.

    Returns
    -------
    TypologyFit
        The model in SI, with the intervals of its coefficients.

    Notes
    -----
    The median θ and the dispersion β are fitted to the design motion a by least squares::

        θ = max(floor, m·a + c)
        β² = (m_beta·a + c_beta)² + beta_model²

    ``beta_model`` is the standard deviation of the buildings' β about its line, and ``floor`` is the mean θ below
    `plateau_below`. The intervals come from resampling the buildings.

    References
    ----------
    Section 2.5 of Clemett, Rapps and Gündel (2023), https://doi.org/10.1002/eqe.3911.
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
    """Fragility curves from a censored regression, ln EDP = b0 + b1·ln IM + ε.

    Attributes
    ----------
    b0, b1 : float
        The intercept and the slope, for the units of `im` and `edp`.
    sigma : float
        The standard deviation of ε.
    medians : tuple of float
        Each threshold's median, in the unit of `im`.
    beta : float
        The dispersion of all curves.
    intervals : dict
        The 95 % interval of ``b0``, ``b1``, ``sigma``, ``beta`` and each of the ``medians``.
    thresholds : tuple of float
        The response at each damage grade, in the unit of `edp`.
    im, edp : numpy.ndarray
        The intensities and the responses that were used.
    warnings : list of str
        What a reader of the result should know, in English.
    """

    def plot(self, *, im: str = "Intensity", edp: str = "Response") -> "Figure":
        """Return a chart of the fit.

        Parameters
        ----------
        im : str, default "Intensity"
            Label of the axis of intensities.
        edp : str, default "Response"
            Label of the axis of responses.

        Returns
        -------
        matplotlib.figure.Figure
            The cloud and its fragility curves.
        """
        from rtgis.cartography.charts.fits import cloud_chart

        return cloud_chart(self, im, edp)

    def save(self, path: str | Path, *, imt: str | None, unit: str | None, overwrite: bool = False) -> Path:
        """Write the curves as a fragility file, with the grades DS1, DS2 and so on.

        Parameters
        ----------
        path : str or pathlib.Path
            The file to write. Its name ends in ``.toml``.
        imt : str
            The intensity measure, such as ``"PGA"`` or ``"SA(0.3)"``.
        unit : str
            The unit of the fitted intensities, such as ``"g"``. The file holds them in SI.
        overwrite : bool, default False
            Whether to replace a file that exists.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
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
    """Fit fragility curves to a cloud of dynamic analyses, by censored regression.

    Parameters
    ----------
    im : array_like, shape (n,)
        The intensity of each analysis, in any one unit.
    edp : array_like, shape (n,)
        Its response (engineering demand parameter), in any one unit. A collapse is ``inf``.
    thresholds : sequence of float
        The response at each damage grade, ascending, in the unit of `edp`.
    min_edp : float, default 0
        Responses below this are dropped.
    beta_building : float, default 0.3
        The building-to-building dispersion.
    dispersion : {"esrm20", "vmtk"}, default "esrm20"
        How that enters β.

    Returns
    -------
    CloudFit
        The regression, and each threshold's median in the unit of `im`.

    Notes
    -----
    The fit is by maximum likelihood, in which responses of 1.5 times the last threshold or more count only as
    exceedances::

        ln EDP = b0 + b1·ln IM + ε,   ε ~ N(0, σ²)
        θ = exp((ln threshold − b0) / b1)
        β = √((σ / b1)² + β_building²)      for "esrm20"
        β = √(σ² + β_building²) / b1        for "vmtk"

    The intervals are by the delta method. They are too narrow where one record is used at several scales.

    References
    ----------
    "esrm20" is the form of the European Seismic Risk Model 2020. "vmtk" is that of the toolkit used by Kohns,
    Stempniewski and Stark (2022), https://doi.org/10.3390/buildings12081253.
    """
    fit = regress_cloud(im, edp, thresholds, min_edp=min_edp, beta_building=beta_building, dispersion=dispersion)
    return CloudFit(**vars(fit))


@dataclass(frozen=True, eq=False)
class StripeFit(StripeRegression):
    """A lognormal fragility curve from a multiple-stripe analysis.

    Attributes
    ----------
    median : float
        The median θ, in the unit of `im`.
    beta : float
        The dispersion β.
    intervals : dict of str to tuple of float
        The 95 % interval of ``median`` and ``beta``.
    im, n, failures : numpy.ndarray
        Each stripe's intensity, number of analyses and number of failures.
    warnings : list of str
        What a reader of the result should know, in English.
    """

    def plot(self, *, im: str = "Intensity") -> "Figure":
        """Return a chart of the fit.

        Parameters
        ----------
        im : str, default "Intensity"
            Label of the axis of intensities.

        Returns
        -------
        matplotlib.figure.Figure
            The stripes and their curve.
        """
        from rtgis.cartography.charts.fits import stripes_chart

        return stripes_chart(self, im)

    def save(self, path: str | Path, *, imt: str | None, unit: str | None, overwrite: bool = False) -> Path:
        """Write the curve as a fragility file, with the grade DS1.

        Parameters
        ----------
        path : str or pathlib.Path
            The file to write. Its name ends in ``.toml``.
        imt : str
            The intensity measure, such as ``"PGA"`` or ``"SA(0.3)"``.
        unit : str
            The unit of the fitted intensities, such as ``"g"``. The file holds them in SI.
        overwrite : bool, default False
            Whether to replace a file that exists.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return write_fragility(_grades_file([self.median], self.beta, imt, unit, Path(path).stem), path, overwrite)


def fit_stripes(im: ArrayLike, n: ArrayLike, failures: ArrayLike) -> StripeFit:
    """Fit a lognormal fragility curve to the failures of a multiple-stripe analysis.

    Parameters
    ----------
    im : array_like, shape (n_stripes,)
        The intensity of each stripe, in any one unit.
    n : array_like, shape (n_stripes,)
        Its number of analyses.
    failures : array_like, shape (n_stripes,)
        The number of those that fail.

    Returns
    -------
    StripeFit
        The median in the unit of `im`, and the dispersion.

    Notes
    -----
    The median θ and the dispersion β maximise the binomial likelihood, as in Baker's method::

        ln L = Σ failures·ln p + (n − failures)·ln(1 − p),   p = Φ(ln(im / θ) / β)

    The intervals are by the delta method.

    Examples
    --------
    >>> round(fit_stripes([1, 2, 4], [50, 50, 50], [5, 25, 45]).median, 6)
    2.0
    """
    return StripeFit(**vars(regress_stripes(im, n, failures)))

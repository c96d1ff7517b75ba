"""Lognormal fragility models whose median θ and dispersion β follow the design motion a."""

import math
from abc import abstractmethod
from statistics import NormalDist
from typing import Annotated, Literal, Self, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.validation import MAX_BETA, Beta, Imt, NonNegative, Number, Positive, Probability, Rate, Settings

MIN_BETA = 0.01  # Keeps a fitted β(a) that falls with a from reaching zero far outside its data.


class Fragility(Settings):
    """A lognormal fragility model whose median θ and dispersion β follow the design motion.

    `get_fragility`, `generic_fragility` and `fit_typology` give such models. Motions are in SI: m/s², m/s or m.

    Attributes
    ----------
    name : str
        What results call the model.
    source : str
        Where it comes from.
    limit_state : str
        What failure means, such as ``"collapse"``.
    imt : str or None
        The intensity measure, or None for a model that takes any.
    reference_period : float
        Return period in years of the motion that the risk-targeted one is compared with.
    target : float or None
        The default target, as an annual failure rate.
    max_design : float or None
        The largest design motion in SI that the model's data cover.
    """

    name: str = "custom"
    source: str = ""
    limit_state: str = "collapse"
    imt: Imt | None = None
    reference_period: Positive = 475
    target: Rate | None = None
    max_design: Positive | None = None
    hold_at_reference: bool = False

    @abstractmethod
    def pieces(self) -> Floats:
        """Return rows (a₀, t₀, t₁, b₀, b₁, β_model): from a₀ on, θ = t₀ + t₁·a and β² = (b₀ + b₁·a)² + β_model²."""

    @property
    def has_inherent_capacity(self) -> bool:
        """Whether the model describes a building with no seismic design. A regression's intercept does not."""
        return False

    @property
    def is_proportional(self) -> bool:
        """Whether P and β are the same at every design motion, so that holding them changes nothing."""
        return isinstance(self, Generic)

    def at(self, design: ArrayLike) -> tuple[Floats, Floats]:
        """Return the median and the dispersion of a building that is designed for a motion.

        Parameters
        ----------
        design : array_like
            Design motions a, in SI.

        Returns
        -------
        median : numpy.ndarray
            The median capacity θ, in SI.
        beta : numpy.ndarray
            The dispersion β, the standard deviation of the capacity's logarithm.

        Notes
        -----
        Under the motion x, the building fails with the probability Φ(ln(x/θ)/β). A tabulated model is linear
        between its points, and the others are::

            generic:    θ = a·exp(−Φ⁻¹(P)·β)
            typology:   θ = max(floor, m·a + c),   β² = (m_beta·a + c_beta)² + beta_model²

        References
        ----------
        Clemett, Rapps and Gündel (2023), https://doi.org/10.1002/eqe.3911.
        """
        a = np.asarray(design, float)
        pieces = self.pieces()
        row = np.searchsorted(pieces[1:, 0], a, side="right") if len(pieces) > 1 else 0
        _, t0, t1, b0, b1, model = (column[row] for column in pieces.T)
        return t0 + t1 * a, np.maximum(np.sqrt((b0 + b1 * a) ** 2 + model**2), MIN_BETA)

    def check_imt(self, imt: str | None) -> None:
        """Refuse a hazard whose intensity measure *imt* is not known to be the model's."""
        if self.imt is not None and imt is None:
            raise InputError(
                f"The model {self.name} needs {self.imt}, and the hazard does not say its intensity measure. "
                f"Pass --imt {self.imt} if that is what it holds, or use a generic model such as asce-7."
            )
        if self.imt not in (None, imt):
            raise InputError(
                f"The model {self.name} gives capacities in {self.imt}, but the hazard is {imt}, so they cannot be "
                f"combined. Use {self.imt} hazard, "
                "or a generic model, which serves every measure: --fragility asce-7, luco-2007, silva-2016, "
                "douglas-2013 or kharazian-2021, or --p-design with --beta."
            )


class Generic(Fragility):
    """A building fails with the probability *p_design* at its design motion: θ = a·exp(−Φ⁻¹(P)·β)."""

    form: Literal["generic"] = "generic"
    p_design: Probability
    beta: Annotated[Beta, Field(ge=MIN_BETA)]

    @property
    def margin(self) -> float:
        """θ/a."""
        return math.exp(-NormalDist().inv_cdf(self.p_design) * self.beta)

    def pieces(self) -> Floats:
        return np.array([[0, 0, self.margin, self.beta, 0, 0]], float)


class Typology(Fragility):
    """Clemett et al. (2023): θ = max(floor, m·a + c) and β² = (m_beta·a + c_beta)² + beta_model²."""

    form: Literal["typology"] = "typology"
    imt: Imt
    m: Positive
    c: Number = 0
    floor: NonNegative = 0
    m_beta: Number = 0
    c_beta: Beta
    beta_model: Annotated[NonNegative, Field(le=MAX_BETA)] = 0

    @property
    def has_inherent_capacity(self) -> bool:
        return self.floor > 0

    def pieces(self) -> Floats:
        beta = [self.c_beta, self.m_beta, self.beta_model]
        if self.floor <= self.c:
            return np.array([[0, self.c, self.m, *beta]], float)
        return np.array([[0, self.floor, 0, *beta], [(self.floor - self.c) / self.m, self.c, self.m, *beta]], float)


class Tabulated(Fragility):
    """θ and β interpolated linearly in a. Beyond the table, θ keeps its last slope and β its last value.

    Below a table that starts above a = 0, θ is proportional to a and β keeps its first value.
    """

    form: Literal["tabulated"] = "tabulated"
    imt: Imt
    design: tuple[NonNegative, ...]
    median: tuple[Positive, ...]
    beta: tuple[Beta, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not len(self.design) == len(self.median) == len(self.beta) >= 2:
            raise ValueError("design, median and beta need the same number of values, at least two.")
        if np.any(np.diff(self.design) <= 0):
            raise ValueError("design has to rise from each value to the next. Sort the table by it.")
        return self

    @property
    def has_inherent_capacity(self) -> bool:
        return self.design[0] == 0

    def pieces(self) -> Floats:
        a, theta, beta = np.array([self.design, self.median, self.beta])
        if a[0] > 0:
            a, theta, beta = np.r_[0, a], np.r_[0, theta], np.r_[beta[0], beta]
        t1, b1 = np.diff(theta) / np.diff(a), np.diff(beta) / np.diff(a)
        t1, b1 = np.r_[t1, t1[-1]], np.r_[b1, 0]
        return np.column_stack([a, theta - t1 * a, t1, beta - b1 * a, b1, 0 * a])


class About(TypedDict, total=False):
    """What can be said of any model."""

    name: str
    """What results call the model. Default: its P and β."""
    source: str
    """Where the model comes from."""
    limit_state: str
    """What failure means. Default: collapse."""
    imt: str | None
    """The only intensity measure that the model takes. Default: any."""
    reference_period: float
    """Return period in years of the reference motion. Default: 475."""
    target: float | str | None
    """The default target: an annual failure rate, such as 5e-5 or "1%/50y"."""
    max_design: float | None
    """The largest design motion in SI that the model's data cover."""
    hold_at_reference: bool
    """Whether P and β are held at their values for the reference motion. Those of a generic model never vary."""


def generic_fragility(*, p_design: float, beta: float, **about: Unpack[About]) -> Generic:
    """Return the model of a building that fails with a fixed probability at its design motion.

    Parameters
    ----------
    p_design : float
        The probability P of failure under the design motion, between 0 and 1.
    beta : float
        The dispersion β, the standard deviation of the capacity's logarithm.

    Returns
    -------
    Fragility
        A model that serves every intensity measure, unless `imt` names one.

    Notes
    -----
    With the design motion a and the standard normal distribution Φ, the median capacity is::

        θ = a·exp(−Φ⁻¹(P)·β)

    References
    ----------
    The form of Luco et al. (2007), as given by Clemett, Rapps and Gündel (2023), https://doi.org/10.1002/eqe.3911.

    Examples
    --------
    >>> round(generic_fragility(p_design=0.1, beta=0.6).margin, 4)
    2.1575
    """
    return Generic.of({"name": f"P = {p_design}, β = {beta}", "p_design": p_design, "beta": beta, **about})

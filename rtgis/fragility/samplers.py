"""Ensembles of generic fragility curves, drawn from the 50 frames of Martins et al."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from rtgis.core.numerics import Floats

Sampler = Literal["martins", "kharazian"]
TARGETS: dict[str, float] = {"martins": 2e-5, "kharazian": 1e-5}
SOURCES = {"martins": "Martins, Silva, Bazzurro, Crowley and Marques", "kharazian": "Kharazian et al. (2021)"}
MAX_FITTED_DESIGN = 3.92  # The frames were designed for up to 0.4 g.

# Martins, Silva, Bazzurro, Crowley and Marques, "Advances in the definition of fragility models for the development
# of risk-targeted hazard maps", Tables 2 and 3: ten frames (rows) at 0.05, 0.1, 0.2, 0.3 and 0.4 g.
P_DESIGN = np.array([
    [2.413e-6, 6.312e-4, 8.602e-5, 5.346e-3, 3.075e-3], [3.645e-6, 2.370e-5, 8.664e-4, 6.120e-3, 3.527e-3],
    [1.404e-7, 1.045e-3, 1.150e-4, 1.002e-2, 1.263e-3], [7.959e-5, 3.721e-3, 1.465e-3, 1.106e-3, 1.082e-3],
    [2.417e-7, 8.708e-7, 1.416e-4, 5.227e-3, 3.219e-4], [1.051e-4, 2.552e-5, 1.465e-3, 1.620e-4, 4.124e-3],
    [1.384e-7, 5.226e-3, 1.030e-3, 1.002e-2, 3.252e-4], [5.105e-10, 6.788e-5, 8.082e-5, 5.081e-4, 5.857e-3],
    [6.400e-6, 5.226e-3, 6.964e-4, 1.267e-2, 1.280e-3], [7.103e-8, 2.969e-5, 5.954e-5, 7.778e-3, 3.219e-4],
]).ravel()  # fmt: skip
BETA = np.array([
    [0.643, 0.657, 0.601, 0.770, 0.849], [0.640, 0.590, 0.823, 0.825, 0.813], [0.639, 0.729, 0.688, 0.917, 0.701],
    [0.724, 0.736, 0.787, 0.814, 0.738], [0.605, 0.523, 0.622, 0.785, 0.730], [0.715, 0.639, 0.787, 0.534, 0.850],
    [0.575, 0.747, 0.819, 0.917, 0.761], [0.523, 0.614, 0.646, 0.702, 0.938], [0.702, 0.747, 0.962, 0.978, 0.705],
    [0.565, 0.628, 0.628, 0.813, 0.730],
]).ravel()  # fmt: skip


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Equally likely generic models, each given by z = Φ⁻¹(P) and β."""

    name: str
    z: Floats
    beta: Floats

    @property
    def ln_margin(self) -> Floats:
        """ln(θ/a) of each sample."""
        return -self.z * self.beta


def draw(sampler: Sampler, samples: int, seed: int) -> Ensemble:
    """Return *samples* models. They come from uniform numbers by inverse CDFs, so a seed keeps its meaning."""
    from scipy.special import betaincinv, ndtri

    first, second = np.random.default_rng(seed).random((samples, 2)).clip(1e-12, 1 - 1e-12).T
    if sampler == "martins":
        # Independent: a beta distribution of P and a lognormal one of β, both by the method of moments.
        mean = P_DESIGN.mean()
        size = mean * (1 - mean) / P_DESIGN.var(ddof=1) - 1
        variance = np.log1p(BETA.var(ddof=1) / BETA.mean() ** 2)
        beta = BETA.mean() * np.exp(np.sqrt(variance) * ndtri(second) - variance / 2)
        return Ensemble(sampler, ndtri(betaincinv(mean * size, (1 - mean) * size, first)), beta)
    # Correlated: normal in Φ⁻¹(P) and β. A normal in P itself, as the paper prints it, gives negative probabilities.
    data = np.array([ndtri(P_DESIGN), BETA])
    z, beta = data.mean(axis=1)[:, None] + np.linalg.cholesky(np.cov(data)) @ ndtri([first, second])
    return Ensemble(sampler, z, np.maximum(beta, 0.05))

"""The three kernels, each in the form that suits the size of the job."""

import importlib
from types import ModuleType

import numpy as np

from rtgis.core.curves import Curves
from rtgis.core.engine import compiles
from rtgis.core.numerics import Codes, Floats
from rtgis.risk import numpy_kernels


def _form(curves: Curves, samples: int) -> ModuleType:
    return importlib.import_module("rtgis.risk.numba_kernels") if compiles(curves.size * samples) else numpy_kernels


def integrate(curves: Curves, mu: Floats, beta: Floats) -> Floats:
    """Return λ and ∂λ/∂μ as (2, curves, samples), for μ and β of (curves, samples)."""
    return np.asarray(_form(curves, mu.shape[1]).integrate(*curves.logs, mu, beta)[:2])


def _logs_up_to(curves: Curves, end: Floats) -> tuple[Floats, Floats, bool]:
    """Return the curves as the kernels take them, with no hazard beyond the levels *end*."""
    ln_levels, ln_rates, _ = curves.logs
    beyond = curves.levels > end[:, None]
    return np.where(beyond, np.log(end)[:, None], ln_levels), np.where(beyond, -np.inf, ln_rates), False


def integrate_with_tail(curves: Curves, mu: Floats, beta: Floats) -> Floats:
    """Return λ and the part of it from beyond the data as (2, curves, samples), for μ and β of (curves, samples)."""
    form = _form(curves, mu.shape[1])
    rate, _, tail = form.integrate(*curves.logs, mu, beta)
    if curves.data_end is not None:
        within = form.integrate(*_logs_up_to(curves, curves.data_end), mu, beta)[0]
        tail = np.maximum(rate - np.nan_to_num(within), 0.0)
    return np.stack([rate, tail])


def required_capacity(curves: Curves, beta: Floats, target: float) -> tuple[Floats, Codes]:
    """Return ln θ for each *beta* of (curves, samples), and each curve's status. It is −inf where any θ would do."""
    mu, status = _form(curves, beta.shape[1]).required_capacity(*curves.logs, beta, target)
    return mu, status


def smallest_design(curves: Curves, pieces: Floats, target: float) -> tuple[Floats, Codes]:
    """Return the smallest design motion that meets *target* with a model of these *pieces*, and its status."""
    motions, status = _form(curves, 1).smallest_design(*curves.logs, len(curves), pieces, target)
    return motions, status

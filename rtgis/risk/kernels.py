"""The three kernels, each in the form that suits the size of the job."""

import importlib
from types import ModuleType

import numpy as np

from rtgis.core.curves import Curves
from rtgis.core.engine import compiles
from rtgis.core.numerics import Codes, Floats
from rtgis.risk import plain


def _form(curves: Curves, cases: int) -> ModuleType:
    return importlib.import_module("rtgis.risk.compiled") if compiles(curves.size * cases) else plain


def _up_to_data_end(curves: Curves) -> Curves:
    """Return the curves with no hazard beyond their `data_end`."""
    end = curves.last_levels()[:, None]
    beyond = curves.levels > end
    return Curves(np.where(beyond, end, curves.levels), np.where(beyond, 0.0, curves.rates))


def integrate(curves: Curves, mu: Floats, beta: Floats) -> Floats:
    """Return λ, ∂λ/∂μ and the part of λ from beyond the data as (3, curves, cases), for μ and β of (curves, cases)."""
    form = _form(curves, mu.shape[1])
    out: Floats = form.integrate(*curves.logs, mu, beta)
    if curves.data_end is not None:
        within = form.integrate(*_up_to_data_end(curves).logs, mu, beta)[0]
        out[2] = np.maximum(out[0] - np.nan_to_num(within), 0.0)
    return out


def required_capacity(curves: Curves, beta: Floats, target: float) -> tuple[Floats, Codes]:
    """Return ln θ for each *beta* of (curves, cases), and each curve's status. It is −inf where any θ would do."""
    mu, status = _form(curves, beta.shape[1]).required_capacity(*curves.logs, beta, target)
    return mu, status


def smallest_design(curves: Curves, pieces: Floats, target: float) -> tuple[Floats, Codes]:
    """Return the smallest design motion that meets *target* with a model of these *pieces*, and its status."""
    motions, status = _form(curves, 1).smallest_design(*curves.logs, len(curves), pieces, target)
    return motions, status

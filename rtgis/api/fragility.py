"""Fragility models in pictures."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from rtgis.errors import InputError
from rtgis.fragility.catalogue import get_fragility
from rtgis.fragility.models import Fragility

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_fragility(*models: Fragility | str | Path, design: float = 2.0) -> "Figure":
    """Return a chart that compares fragility models.

    Parameters
    ----------
    *models : Fragility or str or pathlib.Path
        Models, built-in names or fragility files.
    design : float, default 2
        The design motion at which their curves are drawn, in SI: m/s², m/s or m.

    Returns
    -------
    matplotlib.figure.Figure
        The median θ(a), the dispersion β(a), and the fragility curves.
    """
    from rtgis.cartography.charts.risk import model_chart

    if not models or not 0 < design < math.inf:
        raise InputError("A chart needs at least one model and a design motion above 0. Give both.")
    return model_chart([model if isinstance(model, Fragility) else get_fragility(model) for model in models], design)

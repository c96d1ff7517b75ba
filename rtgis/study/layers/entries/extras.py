"""Layers that a setting of their own asks for (Clemett et al. 2023, §5)."""

import numpy as np

from rtgis.core.numerics import Array
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.kinds import LayerKind, register


def _importance_factor(cells: Cells) -> Array:
    periods = (cells.case.settings.importance_period or 0) / cells.case.reference_period
    return np.asarray(np.exp(np.log(periods) / cells["k1"]))


def _implied_return_period(cells: Cells) -> Array:
    factor = cells.case.settings.importance_factor or 0
    return np.asarray(cells.case.reference_period * np.exp(np.log(factor) * cells["k1"]))


def _dispersion_correction(cells: Cells) -> Array:
    other = cells.case.settings.other_beta or 0
    return np.exp(cells["k1"] * (other**2 - cells.design.beta**2) / 2)


def _reduction_factor(cells: Cells) -> Array:
    return np.where(cells["ag_risk"] > 0, cells["median_capacity"] / cells["ag_risk"], np.nan)


register(
    LayerKind(
        "importance_factor",
        title="title_importance_factor",
        formula=_importance_factor,
        needs=lambda case: case.settings.importance_period,
        scale="linear",
        colours="davos_r",
        rests_on="reference",
        remark=lambda case, translate: translate("caption_period", period=case.settings.importance_period),
    )
)
register(
    LayerKind(
        "implied_return_period",
        title="title_implied_return_period",
        formula=_implied_return_period,
        needs=lambda case: case.settings.importance_factor,
        unit="years",
        colours="davos_r",
        rests_on="reference",
        remark=lambda case, translate: f"γ = {translate.number(case.settings.importance_factor or 0)}.",
    )
)
register(
    LayerKind(
        "dispersion_correction",
        title="title_dispersion_correction",
        formula=_dispersion_correction,
        needs=lambda case: case.settings.other_beta,
        scale="ratio",
        remark=lambda case, translate: f"β′ = {translate.number(case.settings.other_beta or 0)}.",
    )
)
register(
    LayerKind(
        "reduction_factor",
        title="title_reduction_factor",
        formula=_reduction_factor,
        needs=lambda case: case.settings.reduction_factor,
        colours="davos_r",
        rests_on="quotient",
    )
)

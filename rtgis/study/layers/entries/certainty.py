"""How the answer varies with the statistic of the hazard."""

import re
from collections.abc import Iterable

import numpy as np

from rtgis.core.numerics import Array, Codes
from rtgis.study.layers.about import CaseInfo
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.entries.zones import REQUIRED
from rtgis.study.layers.kinds import LayerKind, Shown, categories, register
from rtgis.text import Language, Note, listed, word

UNDER_NONE, UNDER_SOME, UNDER_ALL = 1, 2, 3


def _by_statistic(cells: Cells, layer: str) -> Array:
    return np.array([statistic[layer] for statistic in (cells, *cells.others)])


def _zone_agreement(cells: Cells) -> Codes:
    zones = _by_statistic(cells, "design_zone")
    conditions = [(zones == 0).any(axis=0), (zones == REQUIRED).all(axis=0), (zones == REQUIRED).any(axis=0)]
    return np.select(conditions, [0, UNDER_ALL, UNDER_SOME], UNDER_NONE).astype(np.uint8)


def statistic_note(statistic: str) -> Note:
    """Return a statistic in words.

    >>> statistic_note("p84").translate(Language("de"))
    '84-%-Fraktil'
    """
    fractile = re.fullmatch(r"p(\d+(?:\.\d+)?)", statistic)
    return Note("fractile_of", percent=float(fractile[1])) if fractile else word("statistic", statistic)


def statistics_note(statistics: Iterable[str | None]) -> Note:
    """Return some statistics as "a, b and c"."""
    return listed(statistic_note(statistic or "central") for statistic in statistics)


def _remark(case: CaseInfo, translate: Language) -> str:
    return translate("caption_statistics", names=statistics_note(case.statistics))


register(
    LayerKind(
        "ag_risk_low",
        title="title_ag_risk_low",
        short="short_ag_risk_low",
        formula=lambda cells: _by_statistic(cells, "ag_risk").min(axis=0),
        needs=lambda case: case.others,
        unit="intensity",
        zero="inherent",
        remark=_remark,
        group="uncertainty",
        shown=Shown(regions=9, towns=11, site_table=11, overview="one case"),
    )
)
register(
    LayerKind(
        "ag_risk_high",
        title="title_ag_risk_high",
        short="short_ag_risk_high",
        formula=lambda cells: _by_statistic(cells, "ag_risk").max(axis=0),
        needs=lambda case: case.others,
        unit="intensity",
        zero="inherent",
        remark=_remark,
        group="uncertainty",
        shown=Shown(regions=10, towns=12, site_table=12, overview="one case"),
    )
)
register(
    LayerKind(
        "zone_agreement",
        title="title_zone_agreement",
        short="short_zone_agreement",
        formula=_zone_agreement,
        needs=lambda case: case.others and case.zone_model,
        classes=categories(
            (UNDER_ALL, "under_all", "#9c3511"),
            (UNDER_SOME, "under_some", "#eeb14f"),
            (UNDER_NONE, "under_none", "#eef5ee"),
        ),
        notable_classes=(UNDER_ALL, UNDER_SOME),
        basis="zones",
        remark=_remark,
        group="uncertainty",
        shown=Shown(polygons=True, towns=13, overview="one case"),
    )
)

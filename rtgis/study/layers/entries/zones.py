"""Where seismic design is required, and how that differs from the present rule."""

import numpy as np

from rtgis.core.curves import BELOW_FLOOR, SOLVED
from rtgis.core.numerics import Codes
from rtgis.study.layers.cells import Cells
from rtgis.study.layers.kinds import LayerKind, Shown, categories, register

NOT_REQUIRED, REQUIRED, ZONE_BELOW_FLOOR = 1, 2, 3
NEITHER, BOTH, CODE_ONLY, RISK_ONLY, CODE_WITHOUT_RISK = 1, 2, 3, 4, 5


def _design_zone(cells: Cells) -> Codes:
    verdict = np.where(cells.required, REQUIRED, NOT_REQUIRED)
    return np.select([cells.state == SOLVED, cells.state == BELOW_FLOOR], [verdict, ZONE_BELOW_FLOOR], 0).astype(
        np.uint8
    )


def _zone_change(cells: Cells) -> Codes:
    assert cells.case.rule
    by_risk = cells.required
    by_code = cells.case.rule.requires(cells.ag_code)
    unknown = cells["design_zone"] == 0
    conditions = [unknown & by_code, unknown, by_risk & by_code, by_code, by_risk]
    return np.select(conditions, [CODE_WITHOUT_RISK, 0, BOTH, CODE_ONLY, RISK_ONLY], NEITHER).astype(np.uint8)


register(
    LayerKind(
        "design_zone",
        title="title_design_zone",
        short="short_design_zone",
        formula=_design_zone,
        needs=lambda case: case.zone_model,
        classes=categories(
            (REQUIRED, "required", "#c8501e"),
            (NOT_REQUIRED, "not_required", "#dcefe1"),
            (ZONE_BELOW_FLOOR, "below_floor", "#d3d0c8"),
        ),
        rare_classes=(ZONE_BELOW_FLOOR,),
        notable_classes=(REQUIRED,),
        areas={"required": (REQUIRED,)},
        basis="zones",
        group="zones",
        shown=Shown(side_by_side=True, polygons=True, towns=6, report_towns=4, site_table=7, overview="always"),
    )
)
register(
    LayerKind(
        "zone_change",
        title="title_zone_change",
        short="short_zone_change",
        formula=_zone_change,
        needs=lambda case: case.rule,
        classes=categories(
            (BOTH, "both", "#5b3a7a"),
            (RISK_ONLY, "risk_only", "#d55e00"),
            (CODE_ONLY, "code_only", "#56b4e9"),
            (CODE_WITHOUT_RISK, "code_without_risk", "#d3cfdd"),
            (NEITHER, "neither", "#f6f0d8"),
        ),
        rare_classes=(CODE_WITHOUT_RISK,),
        notable_classes=(BOTH, RISK_ONLY, CODE_ONLY),
        areas={
            "code": (BOTH, CODE_ONLY, CODE_WITHOUT_RISK),
            "risk_only": (RISK_ONLY,),
            "code_only": (CODE_ONLY,),
            "code_without_risk": (CODE_WITHOUT_RISK,),
        },
        basis="zones",
        remark=lambda case, translate: translate("caption_rule", rule=case.rule and case.rule.note),
        group="zones",
        shown=Shown(polygons=True, towns=7, report_map=1, report_towns=4),
    )
)

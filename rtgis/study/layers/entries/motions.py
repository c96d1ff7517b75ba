"""The layers that every case has: the hazard, the design motion and today's risk."""

from rtgis.core.curves import BELOW_FLOOR, INHERENT, SOLVED, UNREACHABLE
from rtgis.risk.solver import fifty_year_probability
from rtgis.study.layers.kinds import LayerKind, Shown, categories, register

register(
    LayerKind(
        "ag_ref",
        title="title_ag_ref",
        short="short_ag_ref",
        formula=lambda cells: cells.ag_ref,
        unit="intensity",
        rests_on="reference",
        group="hazard",
        shown=Shown(regions=1, towns=1, report_map=4, report_towns=1, site_table=1, overview="one case"),
    )
)
register(
    LayerKind(
        "k0",
        title="title_k0",
        formula=lambda cells: cells.power_law[0],
        unit="k0",
        colours="devon_r",
        rests_on="reference",
        group="hazard",
        shown=Shown(map="no", web="value"),
    )
)
register(
    LayerKind(
        "k1",
        title="title_k1",
        short="short_k1",
        formula=lambda cells: cells.power_law[1],
        scale="linear",
        colours="davos_r",
        rests_on="reference",
        remark=lambda case, translate: translate(
            "caption_slope", first=case.slope_periods[0], second=case.slope_periods[1]
        ),
        group="hazard",
        shown=Shown(regions=5, towns=5, report_map=6, site_table=2, overview="one case"),
    )
)
register(
    LayerKind(
        "ag_risk",
        title="title_ag_risk",
        short="short_ag_risk",
        formula=lambda cells: cells.design.solution.ag_risk,
        unit="intensity",
        zero="inherent",
        shown=Shown(
            map="every case",
            side_by_side=True,
            regions=2,
            towns=2,
            report_map=2,
            report_towns=2,
            site_table=3,
            overview="always",
        ),
    )
)
register(
    LayerKind(
        "risk_coefficient",
        title="title_risk_coefficient",
        short="short_risk_coefficient",
        formula=lambda cells: cells["ag_risk"] / cells["ag_ref"],
        scale="ratio",
        zero="inherent",
        remark=lambda _, translate: translate("caption_coefficient"),
        shown=Shown(regions=3, towns=3, report_map=3, report_towns=3, site_table=4, overview="one case"),
    )
)
register(
    LayerKind(
        "failure_rate",
        title="title_failure_rate",
        formula=lambda cells: cells.design.todays_rate(),
        unit="1/year",
        colours="acton_r",
        rests_on="reference",
        shown=Shown(map="no", web="value", site_table=5),
    )
)
register(
    LayerKind(
        "failure_probability",
        title="title_failure_probability",
        short="short_failure_probability",
        formula=lambda cells: fifty_year_probability(cells["failure_rate"]),
        percent=True,
        colours="acton_r",
        rests_on="reference",
        shown=Shown(regions=4, towns=4, report_map=5, overview="one case"),
    )
)
register(
    LayerKind(
        "median_capacity",
        title="title_median_capacity",
        formula=lambda cells: cells.design.median_capacity(),
        unit="intensity",
        capacity=True,
        colours="davos_r",
        shown=Shown(map="no", web="value"),
    )
)
register(
    LayerKind(
        "tail_share",
        title="title_tail_share",
        short="short_tail_share",
        formula=lambda cells: cells.design.tail_share(),
        percent=True,
        scale="linear",
        colours="bamako_r",
        group="checks",
        shown=Shown(map="no", regions=6, overview="one case"),
    )
)
register(
    LayerKind(
        "status",
        title="title_status",
        formula=lambda cells: cells.status,
        classes=categories(
            (1, "solved", "#6aa181"),
            (2, "inherent", "#dcefe1"),
            (3, "unreachable", "#1b1b3a"),
            (4, "below_floor", "#d3d0c8"),
            (5, "invalid", "#d01c8b"),
        ),
        rare_classes=(3,),
        areas={"below_floor": (BELOW_FLOOR,), "with_data": (SOLVED, INHERENT, UNREACHABLE, BELOW_FLOOR)},
        group="checks",
        shown=Shown(map="no", web="value", towns=8, site_table=8),
    )
)

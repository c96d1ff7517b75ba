"""The layers that every case has: the hazard, the design motion and today's risk."""

from rtgis.risk.solver import fifty_year_probability
from rtgis.study.layers.kinds import LayerKind, Shown, categories, register

register(
    LayerKind(
        "ag_ref",
        title=(
            "Ground motion at the reference return period",
            "Bodenbewegung bei der Referenz-Wiederkehrperiode",
            "Movimiento del suelo en el periodo de retorno de referencia",
        ),
        short=("Reference motion", "Referenzwert", "Valor de referencia"),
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
        title=("Hazard curve scale k0", "Niveau k0 der Gefährdungskurve", "Escala k0 de la curva de peligrosidad"),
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
        title=("Hazard curve slope k1", "Steigung k1 der Gefährdungskurve", "Pendiente k1 de la curva de peligrosidad"),
        short=("k1", "k1", "k1"),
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
        title=(
            "Risk-targeted design ground motion",
            "Risikobasierter Bemessungswert der Bodenbewegung",
            "Movimiento de diseño basado en el riesgo",
        ),
        short=("Risk-targeted motion", "Risikobasierter Wert", "Valor basado en el riesgo"),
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
        title=(
            "Risk coefficient: risk-targeted over reference motion",
            "Risikokoeffizient: risikobasierter Wert zu Referenzwert",
            "Coeficiente de riesgo: valor basado en el riesgo entre el de referencia",
        ),
        short=("Risk coefficient", "Risikokoeffizient", "Coeficiente de riesgo"),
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
        title=(
            "Annual failure rate with design for the reference motion",
            "Jährliche Versagensrate bei Bemessung für den Referenzwert",
            "Tasa anual de fallo con el diseño de referencia",
        ),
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
        title=(
            "Failure probability in 50 years with design for the reference motion",
            "Versagenswahrscheinlichkeit in 50 Jahren bei Bemessung für den Referenzwert",
            "Probabilidad de fallo en 50 años con el diseño de referencia",
        ),
        short=("Failure in 50 years", "Versagen in 50 Jahren", "Fallo en 50 años"),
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
        title=(
            "Median capacity that meets the target",
            "Median der Tragfähigkeit, der das Ziel erfüllt",
            "Capacidad mediana que cumple el objetivo",
        ),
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
        title=(
            "Share of the risk from beyond the hazard data",
            "Anteil des Risikos jenseits der Gefährdungsdaten",
            "Parte del riesgo más allá de los datos de peligrosidad",
        ),
        short=("Extrapolated share", "Extrapolierter Anteil", "Parte extrapolada"),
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
        title=("Status of the solution", "Status der Lösung", "Estado de la solución"),
        formula=lambda cells: cells.status,
        classes=categories(
            (1, "solved", "#6aa181"),
            (2, "inherent", "#dcefe1"),
            (3, "unreachable", "#1b1b3a"),
            (4, "below_floor", "#d3d0c8"),
            (5, "invalid", "#d01c8b"),
        ),
        rare_classes=(3,),
        group="checks",
        shown=Shown(map="no", web="value", towns=8, site_table=8),
    )
)

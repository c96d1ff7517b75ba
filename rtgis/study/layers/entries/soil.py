"""The ground of a case on soil."""

from rtgis.study.layers.kinds import LayerKind, Shown, register

register(
    LayerKind(
        "vs30",
        title=(
            "Shear-wave velocity of the top 30 m, Vs30",
            "Scherwellengeschwindigkeit der obersten 30 m, Vs30",
            "Velocidad de onda de corte en los 30 m superiores, Vs30",
        ),
        short=("Vs30", "Vs30", "Vs30"),
        formula=lambda cells: cells.vs30,
        needs=lambda case: case.vs30,
        unit="m/s",
        scale="linear",
        colours="davos_r",
        rests_on="reference",
        group="hazard",
        shown=Shown(regions=7, towns=9, site_table=9, overview="one case"),
    )
)
register(
    LayerKind(
        "amplification",
        title=(
            "Amplification by the soil at the reference return period",
            "Verstärkung durch den Boden bei der Referenz-Wiederkehrperiode",
            "Amplificación del suelo en el periodo de retorno de referencia",
        ),
        short=("Amplification", "Verstärkung", "Amplificación"),
        formula=lambda cells: cells.amplification,
        needs=lambda case: case.soil,
        scale="ratio",
        rests_on="reference",
        group="hazard",
        shown=Shown(map="every case", regions=8, towns=10, site_table=10, overview="one case"),
    )
)

"""Layers that belong to no single case: those that compare cases, and those of a damage map."""

from rtgis.study.layers.kinds import LayerKind, Shown, register

NONE_NEEDED, CLASS_BELOW_FLOOR = 254, 255

register(
    LayerKind(
        "ratio",
        title=("Ratio of design motions", "Verhältnis der Bemessungswerte", "Cociente de los valores de diseño"),
        scale="ratio",
        zero="inherent",
        rests_on="quotient",
    )
)
register(
    LayerKind(
        "ag_governing",
        title=(
            "Governing design motion over the limit states",
            "Maßgebender Bemessungswert über die Grenzzustände",
            "Valor de diseño determinante entre los estados límite",
        ),
        unit="intensity",
        zero="inherent",
        shown=Shown(overview="several cases"),
    )
)
register(
    LayerKind(
        "governing_scenario",
        title=("Limit state that governs the design", "Maßgebender Grenzzustand", "Estado límite determinante"),
    )
)
register(
    LayerKind(
        "strictest_class",
        title=(
            "Classes of building that require seismic design",
            "Bauwerksklassen, die eine Erdbebenbemessung erfordern",
            "Clases de edificio que requieren diseño sísmico",
        ),
        rare_classes=(CLASS_BELOW_FLOOR,),
        basis="classes",
        shown=Shown(map="every case", polygons=True),
    )
)
register(
    LayerKind(
        "damage_rate",
        title=(
            "Annual rate of reaching a damage grade",
            "Jährliche Rate, einen Schadensgrad zu erreichen",
            "Tasa anual de alcanzar un grado de daño",
        ),
        unit="1/year",
        colours="acton_r",
        shown=Shown(map="no", web="value"),
    )
)
register(
    LayerKind(
        "damage_probability",
        title=(
            "Probability of reaching a damage grade in 50 years",
            "Wahrscheinlichkeit, in 50 Jahren einen Schadensgrad zu erreichen",
            "Probabilidad de alcanzar un grado de daño en 50 años",
        ),
        percent=True,
        colours="acton_r",
        shown=Shown(overview="one case"),
    )
)

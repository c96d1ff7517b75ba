"""Layers that belong to no single case: those that compare cases, and those of a damage map."""

from rtgis.study.layers.kinds import LayerKind, Shown, register

NONE_NEEDED, CLASS_BELOW_FLOOR = 254, 255

register(
    LayerKind(
        "ratio",
        title="title_ratio",
        scale="ratio",
        zero="inherent",
        rests_on="quotient",
    )
)
register(
    LayerKind(
        "ag_governing",
        title="title_ag_governing",
        unit="intensity",
        zero="inherent",
        shown=Shown(overview="several cases"),
    )
)
register(
    LayerKind(
        "governing_scenario",
        title="title_governing_scenario",
    )
)
register(
    LayerKind(
        "strictest_class",
        title="title_strictest_class",
        rare_classes=(CLASS_BELOW_FLOOR,),
        basis="classes",
        shown=Shown(map="every case", polygons=True),
    )
)
register(
    LayerKind(
        "damage_rate",
        title="title_damage_rate",
        unit="1/year",
        colours="acton_r",
        shown=Shown(map="no", web="value"),
    )
)
register(
    LayerKind(
        "damage_probability",
        title="title_damage_probability",
        percent=True,
        colours="acton_r",
        shown=Shown(overview="one case"),
    )
)

"""The ground of a case on soil."""

from rtgis.study.layers.kinds import LayerKind, Shown, register

register(
    LayerKind(
        "vs30",
        title="title_vs30",
        short="short_vs30",
        formula=lambda cells: cells.site.vs30,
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
        title="title_amplification",
        short="short_amplification",
        formula=lambda cells: cells.amplification,
        needs=lambda case: case.soil,
        scale="ratio",
        rests_on="reference",
        group="hazard",
        shown=Shown(map="every case", regions=8, towns=10, site_table=10, overview="one case"),
    )
)

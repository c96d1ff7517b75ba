"""The spread of the design motion over the samples of an uncertain fragility."""

from rtgis.study.cases import Case
from rtgis.study.layers.kinds import LayerKind, Shown, register


def _has_ensemble(case: Case) -> bool:
    return case.settings.ensemble is not None


register(
    LayerKind(
        "ag_risk_mean",
        title="title_ag_risk_mean",
        formula=lambda cells: cells.samples.motions.mean(axis=1),
        needs=_has_ensemble,
        unit="intensity",
        group="uncertainty",
        shown=Shown(map="no"),
    )
)
register(
    LayerKind(
        "ag_risk_cov",
        title="title_ag_risk_cov",
        formula=lambda cells: cells.samples.motions.std(axis=1) / cells["ag_risk_mean"],
        needs=_has_ensemble,
        scale="linear",
        colours="bamako_r",
        group="uncertainty",
        shown=Shown(map="every case", site_table=6, overview="one case"),
    )
)
register(
    LayerKind(
        "ag_risk_p16",
        title="title_ag_risk_p16",
        formula=lambda cells: cells.samples.percentiles[0],
        needs=_has_ensemble,
        unit="intensity",
        group="uncertainty",
        shown=Shown(map="no"),
    )
)
register(
    LayerKind(
        "ag_risk_p84",
        title="title_ag_risk_p84",
        formula=lambda cells: cells.samples.percentiles[1],
        needs=_has_ensemble,
        unit="intensity",
        group="uncertainty",
        shown=Shown(map="no"),
    )
)
register(
    LayerKind(
        "ag_risk_min",
        title="title_ag_risk_min",
        formula=lambda cells: cells.samples.motions.min(axis=1),
        needs=_has_ensemble,
        unit="intensity",
        shown=Shown(sites_only=True),
    )
)
register(
    LayerKind(
        "ag_risk_max",
        title="title_ag_risk_max",
        formula=lambda cells: cells.samples.motions.max(axis=1),
        needs=_has_ensemble,
        unit="intensity",
        shown=Shown(sites_only=True),
    )
)

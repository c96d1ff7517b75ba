"""The spread of the design motion over the samples of an uncertain fragility."""

from rtgis.study.cases import Case
from rtgis.study.layers.kinds import LayerKind, Shown, register


def _has_ensemble(case: Case) -> bool:
    return case.settings.ensemble is not None


register(
    LayerKind(
        "ag_risk_mean",
        title=(
            "Mean of the samples' design motions",
            "Mittel der Bemessungswerte der Stichproben",
            "Media de los valores de diseño de las muestras",
        ),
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
        title=(
            "Coefficient of variation of the samples' design motions",
            "Variationskoeffizient der Bemessungswerte der Stichproben",
            "Coeficiente de variación de los valores de diseño de las muestras",
        ),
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
        title=(
            "16th percentile of the samples' design motions",
            "16-%-Fraktil der Bemessungswerte der Stichproben",
            "Percentil 16 de los valores de diseño de las muestras",
        ),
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
        title=(
            "84th percentile of the samples' design motions",
            "84-%-Fraktil der Bemessungswerte der Stichproben",
            "Percentil 84 de los valores de diseño de las muestras",
        ),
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
        title=(
            "Smallest of the samples' design motions",
            "Kleinster Bemessungswert der Stichproben",
            "Menor valor de diseño de las muestras",
        ),
        formula=lambda cells: cells.samples.motions.min(axis=1),
        needs=_has_ensemble,
        unit="intensity",
        shown=Shown(sites_only=True),
    )
)
register(
    LayerKind(
        "ag_risk_max",
        title=(
            "Largest of the samples' design motions",
            "Größter Bemessungswert der Stichproben",
            "Mayor valor de diseño de las muestras",
        ),
        formula=lambda cells: cells.samples.motions.max(axis=1),
        needs=_has_ensemble,
        unit="intensity",
        shown=Shown(sites_only=True),
    )
)

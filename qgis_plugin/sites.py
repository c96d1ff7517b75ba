"""The algorithm rtgis:sites."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

from qgis.core import (
    QgsClassificationPrettyBreaks,
    QgsFeature,
    QgsFeatureSink,
    QgsGradientColorRamp,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from .algorithm import HazardAlgorithm, Values, temporary_folder
from .command import run
from .inputs import ProcessingInputs
from .loading import when_loaded
from .points import Record, describe_fields, fields_of, keys_of, write_sites


def _marker(colour: str) -> QgsMarkerSymbol:
    return QgsMarkerSymbol.createSimple({"name": "circle", "size": "3", "color": colour, "outline_color": "#323232"})


def _style(names: dict[str, str], layer: QgsVectorLayer) -> None:
    """Colour the points by their design motion, and those without one grey."""
    describe_fields(layer, names)
    if layer.fields().indexOf(names["ag_risk"]) < 0:  # A Shapefile may cut the name.
        return
    classes = QgsGraduatedSymbolRenderer(names["ag_risk"])
    classes.setSourceSymbol(_marker("#ffffff"))
    classes.setSourceColorRamp(QgsGradientColorRamp(QColor("#fbeaa0"), QColor("#7a2a1e")))
    classes.setClassificationMethod(QgsClassificationPrettyBreaks())
    classes.updateClasses(layer, 5)
    index = layer.fields().indexOf(names["ag_risk"])
    low = layer.minimumValue(index)
    high = layer.maximumValue(index)
    if isinstance(low, float) and low == high:  # QGIS makes no class of a single value.
        classes.deleteAllClasses()
        classes.addClassRange(QgsRendererRange(low * 0.999999, high * 1.000001, _marker("#c8501e"), f"{low:.3g}"))
    renderer = QgsRuleBasedRenderer.convertFromRenderer(classes)
    renderer.rootRule().appendChild(QgsRuleBasedRenderer.Rule(_marker("#bfbbb0"), 0, 0, "ELSE", "No value"))
    layer.setRenderer(renderer)
    layer.triggerRepaint()


class SitesAlgorithm(HazardAlgorithm):
    """`rtgis site`, at the points of a layer."""

    key, command = "sites", "site"
    title = "Risk-targeted values at points"
    about = (
        "Copies a layer of points, and adds the design motion and the other results at each point. "
        "Motions are in m/s², unless you choose another unit of the results."
    )
    usual = ("--unit", "--imt", "--statistic", "--fragility", "--target", "--vs30", "--out-unit")
    taken = ("--at", "--place", "--sites", "--sites-crs", "--json", "--plot")

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_hazard()
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.add(
            QgsProcessingParameterFeatureSource("INPUT", "Points", [points]), "The sites, in any coordinate system."
        )
        self.add_flags()
        self.add(
            QgsProcessingParameterFeatureSink("OUTPUT", "Risk-targeted values", points),
            "The points with their own fields and the results. Points outside the hazard have empty values.",
        )

    def compute(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        source = self.parameterAsSource(values, "INPUT", context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(values, "INPUT"))
        with temporary_folder() as folder:
            features = write_sites(
                source, folder / "sites.csv", context, self.parameterAsString(values, "VS30", context)
            )
            call = self.call(
                values, ProcessingInputs(context, feedback, folder / "copies"), f"--sites={folder}/sites.csv", "--json"
            )
            records: list[Record] = json.loads(run(call, feedback))
        keys = [key for key in keys_of(records) if key not in ("name", "lon", "lat")]
        fields = QgsProcessingUtils.combineFields(source.fields(), fields_of(records, keys))
        by_number: dict[int, list[Record]] = {}
        for record in records:
            by_number.setdefault(int(record["name"]), []).append(record)
        # A point comes once for each measure, and a GeoPackage takes each fid only once.
        flags = [QgsFeatureSink.SinkFlag.RegeneratePrimaryKey] if len(records) > len(by_number) else []
        form = (fields, source.wkbType(), source.sourceCrs())
        sink, output = self.parameterAsSink(values, "OUTPUT", context, *form, *flags)
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(values, "OUTPUT"))
        for number, feature in enumerate(features, 1):
            for record in by_number.get(number, [{}]):
                copy = QgsFeature(fields)
                copy.setGeometry(feature.geometry())
                copy.setAttributes([*feature.attributes(), *map(record.get, keys)])
                if not sink.addFeature(copy):
                    raise QgsProcessingException(f"The results cannot be written: {sink.lastError()}")
        when_loaded(context, output, partial(_style, dict(zip(keys, fields.names()[-len(keys) :]))))
        return {"OUTPUT": output}

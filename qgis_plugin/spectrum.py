"""The algorithm rtgis:spectrum."""

from __future__ import annotations

import html
import json
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterPoint,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from .algorithm import HazardAlgorithm, Values, result_folder, temporary_folder
from .command import run
from .inputs import ProcessingInputs
from .loading import when_loaded
from .points import WGS84, Record, describe_fields, fields_of, keys_of, write_sites

# The outputs that are tables: the key of their rows in a site's record, their label and their help.
_TABLES = {
    "TABLE": ("spectrum", "Risk-targeted spectrum", "A row for each site and period; period 0 is PGA."),
    "CODE_TABLE": ("code_spectrum", "Code spectrum", "The code's shape at the risk-targeted PGA, if there is one."),
}


def _rows(sites: list[Record], key: str) -> list[Record]:
    return [
        {**{column: site[column] for column in ("name", "lon", "lat")}, **row}
        for site in sites
        for row in site.get(key, ())
    ]


def _page(out: Path) -> str:
    """Write a page of the charts for the results viewer, and return its file."""
    files = [out / name for name in json.loads((out / "summary.json").read_text(encoding="utf-8"))["files"]]
    parts = [
        f'<p><a href="{file.with_suffix(".pdf").as_uri()}">{html.escape(file.stem)}.pdf</a><br>'
        f'<img src="{file.as_uri()}" alt="The spectrum" width="700"></p>'
        for file in files
        if file.suffix == ".png"
    ]
    page = Path(QgsProcessingUtils.generateTempFilename("spectra.html"))
    page.write_text('<!DOCTYPE html><meta charset="utf-8"><title>Spectra</title>' + "".join(parts), encoding="utf-8")
    return str(page)


class SpectrumAlgorithm(HazardAlgorithm):
    """`rtgis spectrum`."""

    key = command = "spectrum"
    title = "Risk-targeted spectrum of a site"
    about = (
        "Finds the uniform-hazard and the risk-targeted ordinate at each period of the hazard. "
        "Writes a chart, a two-column file and a PDF sheet for each site. "
        "Choose a point, a town or a layer of points; with none of them, the sites are those of the hazard."
    )
    usual = ("--place", "--unit", "--fragility", "--target", "--vs30", "--code-spectrum", "--ground", "--overwrite")
    taken = ("--at", "--sites", "--sites-crs", "--json", "--out")

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_hazard()
        self.add(QgsProcessingParameterPoint("POINT", "Point", optional=True), "The site. Pick it on the map.")
        points = [QgsProcessing.SourceType.TypeVectorPoint]
        self.add(
            QgsProcessingParameterFeatureSource("INPUT", "Points", points, optional=True),
            "Several sites, as a layer in any coordinate system.",
        )
        self.add(
            QgsProcessingParameterField("NAME_FIELD", "Their names", parentLayerParameterName="INPUT", optional=True),
            "The field that names these sites and their files. Default: their numbers.",
        )
        self.add_flags()
        self.add(QgsProcessingParameterFolderDestination("OUTPUT", "Results"), "The folder for the sites' files.")
        for name, (_, label, text) in _TABLES.items():
            table = QgsProcessing.SourceType.TypeVector
            self.add(QgsProcessingParameterFeatureSink(name, label, table, None, True, name == "TABLE"), text)
        self.addOutput(QgsProcessingOutputHtml("CHARTS", "Charts of the spectra"))

    def _sites(self, values: Values, inputs: ProcessingInputs, folder: Path) -> list[str]:
        """Return the arguments that choose the sites. The command refuses more than one way."""
        context = inputs.context
        arguments = []
        if inputs.plain(values.get("POINT")) is not None:
            if not self.parameterAsPointCrs(values, "POINT", context).isValid():
                raise QgsProcessingException("POINT has no coordinate system. Write it like 6.08,50.78 [EPSG:4326].")
            point = self.parameterAsPoint(values, "POINT", context, QgsCoordinateReferenceSystem(WGS84))
            arguments.append(f"--at={point.x():.8f},{point.y():.8f}")
        source = self.parameterAsSource(values, "INPUT", context)
        if source is not None:
            vs30, names = (self.parameterAsString(values, key, context) for key in ("VS30", "NAME_FIELD"))
            write_sites(source, folder / "sites.csv", context, vs30, names)
            arguments.append(f"--sites={folder / 'sites.csv'}")
        return arguments

    def _table(self, name: str, rows: list[Record], values: Values, context: QgsProcessingContext) -> Values:
        keys = keys_of(rows)
        fields = fields_of(rows, keys)
        form = (fields, QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem())
        sink, output = self.parameterAsSink(values, name, context, *form)
        if sink is None:
            return {}
        for row in rows:
            feature = QgsFeature(fields)
            feature.setAttributes([*map(row.get, keys)])
            if not sink.addFeature(feature):
                raise QgsProcessingException(f"The results cannot be written: {sink.lastError()}")
        when_loaded(context, output, partial(describe_fields, names=dict(zip(keys, keys))))
        return {name: output}

    def compute(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        out = Path(self.parameterAsFileOutput(values, "OUTPUT", context)).absolute()
        with result_folder(out) as copies, temporary_folder() as folder:
            inputs = ProcessingInputs(context, feedback, copies)
            call = self.call(values, inputs, *self._sites(values, inputs, folder), f"--out={out}", "--json")
            sites: list[Record] = json.loads(run(call, feedback))
        outputs = {"OUTPUT": str(out), "CHARTS": _page(out)}
        for name, (key, _, _) in _TABLES.items():
            if rows := _rows(sites, key):
                outputs |= self._table(name, rows, values, context)
        return outputs

"""The algorithm rtgis:dataset."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputMapLayer,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .algorithm import Algorithm, Values
from .command import run
from .description import DESCRIPTION
from .inputs import DATASET_PROPERTY
from .loading import load_later
from .parameters import choice, explained


class DatasetAlgorithm(Algorithm):
    """`rtgis data fetch`."""

    key = "dataset"
    title = "Add a hazard dataset"
    about = (
        "Adds a hazard dataset that rtgis knows by name to the project. "
        "It is downloaded first if need be. The other algorithms then take its layer as their hazard."
    )

    def initAlgorithm(self, configuration: Any = None) -> None:
        datasets = DESCRIPTION["datasets"]
        text = " ".join(f"{name}: {about.rstrip('.')}." for name, about in datasets.items())
        self.addParameter(explained(choice("NAME", "Dataset", list(datasets), optional=False), text))
        self.addOutput(QgsProcessingOutputMapLayer("OUTPUT", "Hazard"))

    def compute(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        name = self.parameterAsString(values, "NAME", context)
        file = run(["data", "fetch", "--", name], feedback).strip().partition(" is ready in ")[2]
        layer = (QgsRasterLayer if file.endswith(".tif") else QgsVectorLayer)(file, name)
        if not (context.project() and layer.isValid()):
            return {"OUTPUT": name}
        # By its name, the command knows its unit and its credit.
        layer.setCustomProperty(DATASET_PROPERTY, f"{name}={file}")
        load_later(context, layer)
        return {"OUTPUT": layer.id()}

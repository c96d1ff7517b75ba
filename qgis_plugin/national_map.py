"""The algorithm rtgis:map."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputRasterLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
)

from .algorithm import HazardAlgorithm, Values, result_folder
from .command import run
from .description import DESCRIPTION
from .inputs import ProcessingInputs
from .loading import load_results

_RASTERS = ("ag_risk", "ag_ref", "risk_coefficient", "failure_probability", "design_zone", "status")
_FILES = {"PROJECT": ("project.qgz", "QGIS project"), "REPORT": ("report.pdf", "Report")}


def _outputs(out: Path, files: list[str]) -> Values:
    """Return the files that a model can pass on. Of several cases, they are the first's."""
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    rasters = Path("rasters", summary["scenarios"][0]["folder"])
    names = {name.upper(): (rasters / f"{name}.tif").as_posix() for name in _RASTERS}
    names |= {key: name for key, (name, _) in _FILES.items()}
    return {key: str(out / name) for key, name in names.items() if name in files}


class MapAlgorithm(HazardAlgorithm):
    """`rtgis map`."""

    key = command = "map"
    title = "Risk-targeted map"
    about = (
        "Finds, for each cell, the design motion at which a building has the target failure rate. "
        "Writes rasters, maps, tables, a report and a QGIS project into a folder, and loads the layers. "
        "Where the hazard leaves something open, the log names the flag, which is in a parameter's label."
    )
    usual = (
        *("--unit", "--imt", "--statistic", "--country", "--boundary", "--regions"),
        *("--fragility", "--target", "--vs30", "--lang", "--overwrite"),
    )
    taken = ("--out",)

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_hazard()
        self.add_flags()
        self.add(
            QgsProcessingParameterBoolean("LOAD", "Load the results", defaultValue=True, optional=True),
            "Add the layers to the open project, styled and in groups.",
        )
        self.add(QgsProcessingParameterFolderDestination("OUTPUT", "Results"), "The folder for the results.")
        for name in _RASTERS:
            self.addOutput(QgsProcessingOutputRasterLayer(name.upper(), DESCRIPTION["layers"][name]["title"]))
        for key, (_, label) in _FILES.items():
            self.addOutput(QgsProcessingOutputFile(key, label))

    def compute(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        out = Path(self.parameterAsFileOutput(values, "OUTPUT", context)).absolute()
        with result_folder(out) as copies:
            table = run(self.call(values, ProcessingInputs(context, feedback, copies), f"--out={out}"), feedback)
        feedback.pushConsoleInfo(table)
        files = json.loads((out / "summary.json").read_text(encoding="utf-8"))["files"]
        if context.project() and self.parameterAsBoolean(values, "LOAD", context):
            load_results(out, files, context)
        return {"OUTPUT": str(out), **_outputs(out, files)}

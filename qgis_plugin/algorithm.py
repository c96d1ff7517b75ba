"""What the algorithms share: the hazard, a parameter for each flag of their command, and the handling of Cancel."""

from __future__ import annotations

import html
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition as Definition,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterString,
    QgsRasterLayer,
)
from qgis.PyQt.QtGui import QIcon

from .command import Cancelled
from .description import DESCRIPTION, FOLDER
from .inputs import ProcessingInputs, assigned_crs
from .parameters import Flag, explained, flags_of

Values = dict[str, Any]


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm of rtgis. Subclasses set the attributes, and `compute`."""

    key: str
    title: str
    about: str

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.title

    def icon(self) -> QIcon:
        return QIcon(str(FOLDER / "icon.svg"))

    def tags(self) -> list[str]:
        return ["earthquake", "seismic", "hazard", "risk", "design", "eurocode"]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def shortDescription(self) -> str:
        return self.about.partition(". ")[0].rstrip(".") + "."

    def shortHelpString(self) -> str:
        usual = sorted(
            self.parameterDefinitions(), key=lambda parameter: bool(parameter.flags() & Definition.Flag.FlagAdvanced)
        )
        by_help = {parameter.help(): parameter.description() for parameter in reversed(usual)}
        texts = dict.fromkeys(parameter.help() for parameter in usual)
        entries = (f"<b>{html.escape(by_help[text])}</b><br>{html.escape(text)}" for text in texts)
        return "\n".join([html.escape(self.about), *entries])

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        feedback = feedback or QgsProcessingFeedback()
        try:
            results = self.compute(values, context, feedback)
        except Cancelled:
            feedback.pushInfo("Cancelled. Earlier results are as they were.")
            return {}
        feedback.setProgress(100)
        return results

    def compute(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        """Run the command, and return the outputs."""
        raise NotImplementedError


class HazardAlgorithm(Algorithm):
    """An algorithm that runs *command* on hazard.

    The flags in *usual* come first, and the others are advanced. Those that are *taken* it sets itself, or leaves out.
    """

    command: str
    usual: tuple[str, ...]
    taken: tuple[str, ...]

    def command_flags(self) -> list[Flag]:
        """Return the flags that are parameters, in their order."""
        rank = {flag: number for number, flag in enumerate(self.usual)}
        offered = [flag for flag in flags_of(self.command) if flag.flag not in self.taken]
        return sorted(offered, key=lambda flag: rank.get(flag.flag, len(rank)))

    def add(self, definition: Definition, text: str, advanced: bool = False) -> None:
        """Add a parameter with its help."""
        self.addParameter(explained(definition, text, advanced))

    def add_hazard(self) -> None:
        """Add the parameters that name the hazard."""
        self.add(
            QgsProcessingParameterMapLayer("HAZARD", "Hazard"),
            "A layer or a file of hazard curves, or of motions at several return periods: a table, points, polygons, "
            f"a raster, NetCDF or a layout. Scripts may also name a dataset: {', '.join(DESCRIPTION['datasets'])}.",
        )
        self.add(
            QgsProcessingParameterString("RETURN_PERIOD", "Return period of the hazard", optional=True),
            "In years, for hazard that has one return period and does not state it.",
            advanced=True,
        )
        self.add(
            QgsProcessingParameterString("MORE_HAZARD", "Further hazard", multiLine=True, optional=True),
            "Further files or layers, one on each line, each with its return period if need be: 2475=FILE.",
            advanced=True,
        )

    def add_flags(self) -> None:
        """Add a parameter for each flag."""
        for flag in self.command_flags():
            for definition in flag.definitions(advanced=flag.flag not in self.usual):
                self.addParameter(definition)

    def checkParameterValues(self, values: Values, context: QgsProcessingContext) -> tuple[bool, str]:
        """Leave it to the command to judge the hazard, since it reads files that QGIS cannot."""
        if values.get("HAZARD") in (None, ""):
            return False, "HAZARD is missing. Choose a layer or a file."
        for definition in self.parameterDefinitions():
            name = definition.name()
            if name != "HAZARD" and not definition.checkValueIsAcceptable(values.get(name), context):
                return False, f"{name} is missing, or is not what '{definition.description()}' takes."
        return True, ""

    def _sources(self, values: Values, inputs: ProcessingInputs) -> list[str]:
        period, more = (inputs.plain(values.get(name)) for name in ("RETURN_PERIOD", "MORE_HAZARD"))
        first = inputs.file(inputs.plain(values["HAZARD"]), takes_crs=True)
        sources = [f"{period}={first}" if period else first]
        lines = more if isinstance(more, (list, tuple)) else str(more or "").splitlines()
        for line in filter(None, (str(line).strip() for line in lines)):
            years, mark, name = line.partition("=")
            is_dated = mark and years[:1].isdigit()
            sources.append(f"{years.strip()}={inputs.file(name.strip())}" if is_dated else inputs.file(line))
        return sources

    def call(self, values: Values, inputs: ProcessingInputs, *extra: str) -> list[str]:
        """Return the arguments of the command, with the algorithm's *extra* ones."""
        arguments = [word for flag in self.command_flags() for word in flag.arguments(values, inputs)]
        layer = inputs.layer(inputs.plain(values["HAZARD"]))
        crs = assigned_crs(layer) if isinstance(layer, QgsRasterLayer) else None
        if crs and not any(word.startswith("--input-crs=") for word in arguments):
            arguments.append(f"--input-crs={crs}")
        return [self.command, *arguments, *extra, "--", *self._sources(values, inputs)]


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a folder that lasts for one run."""
    folder = Path(tempfile.mkdtemp(prefix="rtgis-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def result_folder(out: Path) -> Iterator[Path]:
    """Make the folder *out*, and yield a place in it for copies of inputs. A run that fails leaves no trace.

    The command works inside a folder that exists, so even what a killed one leaves can be found.
    """
    copies = out / "inputs" / uuid.uuid4().hex[:8]
    new = [folder for folder in copies.parents if not folder.exists()]
    earlier = set(out.glob(".rtgis-*"))
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise QgsProcessingException(f"Cannot make the folder {out}: {error.strerror}. Choose another.") from error
    try:
        yield copies
    except BaseException:
        for folder in (copies, *(set(out.glob(".rtgis-*")) - earlier)):
            shutil.rmtree(folder, ignore_errors=True)
        for folder in new:
            with suppress(OSError):
                folder.rmdir()
        raise

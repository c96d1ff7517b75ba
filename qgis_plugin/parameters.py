"""The flags of a command as the parameters of an algorithm, and their values as arguments."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition as Definition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameters,
    QgsProcessingParameterString,
)

from .description import DESCRIPTION
from .inputs import ProcessingInputs, crs_text

_YES, _NO = ("yes", "true", "1"), ("no", "false", "0")
# A parameter is otherwise labelled with the words of its flag.
_LABELS = {
    "--unit": "Unit of the hazard",
    "--imt": "Intensity measure",
    "--fragility": "Fragility model",
    "--target": "Target failure rate",
    "--country": "Country code",
    "--input-crs": "Coordinate system of the hazard",
    "--crs": "Coordinate system of the results",
    "--out-unit": "Unit of the results",
    "--p-design": "Failure probability at the design motion",
    "--beta": "Dispersion",
    "--k1": "Slope of the hazard curves",
    "--lang": "Language",
    "--only": "Write only",
    "--overwrite": "Replace earlier results",
    "--rock-vs30": "Vs30 of the hazard's rock",
    "--ground": "Ground type",
}


def explained(definition: Definition, text: str, advanced: bool = False) -> Definition:
    """Return *definition* with its help, and among the advanced parameters if it is *advanced*."""
    definition.setHelp(text)
    if advanced:
        definition.setFlags(definition.flags() | Definition.Flag.FlagAdvanced)
    return definition


def choice(name: str, label: str, words: list[str], optional: bool = True) -> Definition:
    """Return a list to choose from. Scripts pass the word itself, and the command judges it."""
    definition = QgsProcessingParameterString(name, label, optional=optional)
    definition.setMetadata({"widget_wrapper": {"value_hints": words}})
    return definition


@dataclass(frozen=True)
class Flag:
    """A flag of the command. One that takes *text* or a *file* has a parameter for each."""

    flag: str
    placeholder: str
    help: str
    repeatable: bool
    either_way: bool
    choices: list[str]
    file: str | None
    text: bool

    @property
    def name(self) -> str:
        """The name of its parameter."""
        return self.flag[2:].replace("-", "_").upper()

    @property
    def file_name(self) -> str:
        """The name of its parameter for a file or a layer."""
        ending = "_FILE" if self.file == "file" else "_LAYER"
        return self.name + ending if self.text else self.name

    @property
    def label(self) -> str:
        """Its name in words."""
        return _LABELS.get(self.flag) or self.flag[2:].replace("-", " ").capitalize()

    def _for_text(self) -> Definition:
        label = f"{self.label} ({self.flag})"  # The command's messages name the flags.
        if self.either_way:
            return choice(self.name, label, [_YES[0], _NO[0]])
        if not self.placeholder:
            return QgsProcessingParameterBoolean(self.name, label, defaultValue=False, optional=True)
        if self.placeholder == "CRS":
            return QgsProcessingParameterCrs(self.name, label, optional=True)
        if self.choices:
            return choice(self.name, label, self.choices)
        # Numbers are text too: they may have a unit, and a spin box would round 5e-7.
        return QgsProcessingParameterString(self.name, label, multiLine=self.repeatable, optional=True)

    def _for_file(self) -> Definition:
        noun = "file" if self.file == "file" else "layer"
        name = self.file_name
        label = f"{self.label}, as a {noun}" if self.text else f"{self.label} ({self.flag})"
        if self.file == "shapes":
            kinds = [QgsProcessing.SourceType.TypeVectorAnyGeometry]
            return QgsProcessingParameterFeatureSource(name, label, kinds, optional=True)
        kind = {"raster": QgsProcessingParameterRasterLayer, "hazard": QgsProcessingParameterMapLayer}
        return kind.get(self.file or "", QgsProcessingParameterFile)(name, label, optional=True)

    def definitions(self, advanced: bool) -> list[Definition]:
        """Return its parameters."""
        found = [*([self._for_text()] if self.text else []), *([self._for_file()] if self.file else [])]
        return [
            explained(parameter, self.help.replace("Repeatable.", "One on each line."), advanced) for parameter in found
        ]

    def _switch(self, value: Any) -> list[str]:
        word = str(value).casefold()
        if word not in (*_YES, *_NO):
            raise QgsProcessingException(f"{self.name} takes yes or no, not '{value}'.")
        if word in _YES:
            return [self.flag]
        return [f"--no-{self.flag[2:]}"] if self.either_way else []

    def _texts(self, value: Any, inputs: ProcessingInputs) -> list[str]:
        if self.placeholder == "CRS":
            if isinstance(value, QgsCoordinateReferenceSystem) and not value.isValid():
                return []
            crs = QgsProcessingParameters.parameterAsCrs(self._for_text(), value, inputs.context)
            return [crs_text(crs) if crs.isValid() else str(value)]
        if self.file:
            return [inputs.file(value, by_name=False)]
        items = [str(item) for item in value] if isinstance(value, (list, tuple)) else str(value).splitlines()
        items = [item.strip() for item in items if item.strip()]
        return items if self.repeatable else [",".join(items)]

    def arguments(self, values: Mapping[str, Any], inputs: ProcessingInputs) -> list[str]:
        """Return its arguments. A value is joined to the flag, so that it may start with a dash."""
        text = inputs.plain(values.get(self.name)) if self.text else None
        file = inputs.plain(values.get(self.file_name)) if self.file else None
        if text is not None and file is not None:
            raise QgsProcessingException(f"{self.name} and {self.file_name} each set {self.flag}. Give only one.")
        if file is not None:
            return [f"{self.flag}={file if self.file == 'file' else inputs.file(file)}"]
        if text is None:
            return []
        if not self.placeholder:
            return self._switch(text)
        return [f"{self.flag}={item}" for item in self._texts(text, inputs)]


def flags_of(command: str) -> list[Flag]:
    """Return the flags of a command of rtgis."""
    return [Flag(**about) for about in DESCRIPTION["commands"][command]]

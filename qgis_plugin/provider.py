"""The plugin, and the provider that lists its algorithms and holds its one setting."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .command import SETTING
from .dataset import DatasetAlgorithm
from .description import DESCRIPTION, FOLDER
from .national_map import MapAlgorithm
from .sites import SitesAlgorithm
from .spectrum import SpectrumAlgorithm


class Provider(QgsProcessingProvider):
    """The group "rtgis" of the toolbox."""

    def id(self) -> str:
        return "rtgis"

    def name(self) -> str:
        return "rtgis"

    def longName(self) -> str:
        return "rtgis: risk-targeted seismic design"

    def versionInfo(self) -> str:
        return str(DESCRIPTION["version"])

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(FOLDER / "icon.svg")

    def load(self) -> bool:
        ProcessingConfig.setGroupIcon(self.name(), self.icon())
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, "Path of the command", "", valuetype=Setting.FILE))
        ProcessingConfig.settings[SETTING].read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.settings.pop(SETTING, None)

    def loadAlgorithms(self) -> None:
        for algorithm in (MapAlgorithm, SitesAlgorithm, SpectrumAlgorithm, DatasetAlgorithm):
            self.addAlgorithm(algorithm())


class Plugin:
    """What QGIS starts: `initGui` in the application, and `initProcessing` in qgis_process."""

    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None

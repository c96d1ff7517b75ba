"""Run by QGIS's Python: a QGIS without a screen, with the plugin installed from its ZIP into the present profile."""

import os
import sys
from unittest import mock

import qgis.utils
from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProject
from qgis.gui import QgisInterface, QgsMapCanvas
from qgis.PyQt.QtCore import QCoreApplication, QSettings
from qgis.PyQt.QtWidgets import QMainWindow


def start(archive):
    """Start QGIS on the profile that qgis_process finds under QGIS_CUSTOM_CONFIG_PATH, with *archive* installed."""
    profile = f"{os.environ['QGIS_CUSTOM_CONFIG_PATH']}/profiles/default"
    QCoreApplication.setOrganizationName("QGIS")
    QCoreApplication.setApplicationName("QGIS3")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, profile)
    application = QgsApplication([], True, profile)
    application.initQgis()
    iface = qgis.utils.iface = mock.MagicMock(spec=QgisInterface)
    iface.mainWindow.return_value, iface.mapCanvas.return_value = QMainWindow(), QgsMapCanvas()
    iface.activeLayer.return_value = iface.browserModel.return_value = iface.layerTreeView.return_value = None
    plugins = f"{profile}/python/plugins"
    sys.path[:0] = [plugins, f"{QgsApplication.pkgDataPath()}/python", f"{QgsApplication.pkgDataPath()}/python/plugins"]
    qgis.utils.plugin_paths, qgis.utils.home_plugin_path = [plugins], plugins
    qgis.utils.HOME_PLUGIN_PATH = plugins

    from processing.core.Processing import Processing
    from processing.gui import Postprocessing

    Postprocessing.iface = None  # There is no panel of layers.
    Processing.initialize()
    qgis.utils.updateAvailablePlugins()
    if "rtgis_qgis" in qgis.utils.available_plugins:
        assert qgis.utils.loadPlugin("rtgis_qgis")
        assert qgis.utils.startPlugin("rtgis_qgis")
    else:
        from pyplugin_installer.installer import QgsPluginInstaller

        # The installer's own method, without the manager's window, its settings and its list of plugins.
        settings = mock.patch("pyplugin_installer.installer.QgsSettingsTree", create=True)
        with settings, mock.patch("pyplugin_installer.installer.plugins"):
            QgsPluginInstaller.installFromZipFile(mock.Mock(), archive)
        QSettings().sync()
    return application


class Feedback(QgsProcessingFeedback):
    """Keeps what an algorithm reports, and cancels it at a *step*."""

    def __init__(self, cancel_at=None):
        super().__init__()
        self.lines, self.percents, self.cancel_at = [], [], cancel_at
        self.progressChanged.connect(self.percents.append)

    def keep(self, text, *_):
        self.lines.append(text)
        if text == self.cancel_at:
            self.cancel()

    setProgressText = pushInfo = pushWarning = pushCommandInfo = pushConsoleInfo = reportError = keep


def run(name, feedback=None, load=False, **values):
    """Run an algorithm, and return its outputs, its refusal and its log."""
    import processing

    feedback, context = feedback or Feedback(), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    try:
        outputs = (processing.runAndLoadResults if load else processing.run)(
            name, values, feedback=feedback, context=context
        )
        return {"outputs": outputs, "log": feedback.lines, "percents": feedback.percents}
    except QgsProcessingException as error:
        return {"error": str(error), "log": feedback.lines}

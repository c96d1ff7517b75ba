"""Run by QGIS's Python: draw the map's dialog for the manual, in a clean profile.

Usage: picture_dialog.py ZIP docs/images/qgis-dialog.png
"""

import os
import sys

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QSplitter
from qgis_session import start

application = start(sys.argv[1])
font = application.font()
font.setPointSize(9)
application.setFont(font)
layer = QgsProject.instance().addMapLayer(QgsVectorLayer("Point?crs=EPSG:4326", "pga", "memory"))

from processing.gui.AlgorithmDialog import AlgorithmDialog  # noqa: E402  Starting QGIS puts it on the path.

window = AlgorithmDialog(QgsApplication.processingRegistry().createAlgorithmById("rtgis:map"))
chosen = {"UNIT": "m/s2", "STATISTIC": "median", "COUNTRY": "DE", "FRAGILITY": "RC-MRF-M-RTO", "TARGET": "5e-5"}
window.setParameters({"HAZARD": layer.id(), **chosen, "OUTPUT": "germany"})
window.resize(900, 1000)
window.show()
window.findChild(QSplitter).setSizes([520, 360])
application.processEvents()
assert window.grab().save(sys.argv[2])
os._exit(0)

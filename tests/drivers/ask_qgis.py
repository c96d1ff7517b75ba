"""Run by the system's Python: print, as JSON, what QGIS makes of a project and of rasters on their own.

Usage: ask_qgis.py LON LAT PROJECT RASTER...
"""

import json
import sys


def facts(core, layer, point):
    about = {
        "name": layer.name(),
        "valid": layer.isValid(),
        "crs": layer.crs().authid(),
        "renderer": layer.renderer().type(),
    }
    if isinstance(layer, core.QgsVectorLayer):
        return about | {
            "labels": [item.label() for item in layer.renderer().legendSymbolItems()],
            "features": layer.featureCount(),
        }
    drawn = layer.renderer().block(1, core.QgsRectangle.fromCenterAndSize(point, 1e-4, 1e-4), 1, 1).image()
    classes = [[label, colour.name()] for label, colour in layer.renderer().legendSymbologyItems()]
    return about | {
        "classes": classes,
        "value": layer.dataProvider().sample(point, 1)[0],
        "colour": drawn.pixelColor(0, 0).name(),
    }


def main(lon, lat, project_file, *rasters):
    from qgis import core

    application = core.QgsApplication([], False)
    application.initQgis()
    point, project = core.QgsPointXY(float(lon), float(lat)), core.QgsProject.instance()
    assert project.read(project_file)
    nodes = project.layerTreeRoot().findLayers()
    answer = {
        "title": project.title(),
        "crs": project.crs().authid(),
        "layers": {
            node.layer().source(): facts(core, node.layer(), point) | {"group": node.parent().name()} for node in nodes
        },
        "rasters": {name: facts(core, core.QgsRasterLayer(name, "raster"), point) for name in rasters},
    }
    print(json.dumps(answer))
    application.exitQgis()


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Run by QGIS's Python, in a folder of inputs: use the plugin, and write what happens to answers.json.

Usage: use_plugin.py ZIP SCENE...
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path
from unittest import mock

from qgis import core
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import QTextEdit
from qgis_session import Feedback, run, start

HERE = Path.cwd()
HAZARD = str(HERE / "hazard.csv")
GENERIC = {"P_DESIGN": 1e-3, "BETA": "0.6", "TARGET": 5e-5}


def project():
    return core.QgsProject.instance()


def added(layer):
    assert layer.isValid()
    return project().addMapLayer(layer)


def scratch_layer(uri, name, rows):
    layer = added(core.QgsVectorLayer(uri, name, "memory"))
    for wkt, *attributes in rows:
        feature = core.QgsFeature(layer.fields())
        feature.setGeometry(core.QgsGeometry.fromWkt(wkt))
        feature.setAttributes(attributes)
        layer.dataProvider().addFeature(feature)
    return layer


def tree(node):
    if isinstance(node, core.QgsLayerTreeGroup):
        return {"group": node.name(), "children": [tree(child) for child in node.children()]}
    layer, renderer = node.layer(), node.layer().renderer()
    if isinstance(layer, core.QgsRasterLayer):
        legend = [[label, colour.name()] for label, colour in renderer.legendSymbologyItems()]
    else:
        legend = [
            [item.label(), item.symbol().color().name()] for item in renderer.legendSymbolItems() if item.symbol()
        ]
    return {"name": layer.name(), "valid": layer.isValid(), "shown": node.itemVisibilityChecked(), "legend": legend}


def rows_of(layer):
    plain = [[None if value == core.NULL else value for value in one.attributes()] for one in layer.getFeatures()]
    return [dict(zip(layer.fields().names(), row, strict=True)) for row in plain]


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        QCoreApplication.processEvents()
        time.sleep(0.01)


def pressed_run(values):
    """Fill in the dialog of the map and run it. Return the dialog, and whether it succeeded."""
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    window, done = AlgorithmDialog(core.QgsApplication.processingRegistry().createAlgorithmById("rtgis:map")), []
    window.setParameters(values)
    window.algorithmFinished.connect(lambda succeeded, _: done.append(succeeded))
    window.runAlgorithm()
    wait_for(lambda: done)
    return window, done[0]


def parameters():
    algorithms = core.QgsApplication.processingRegistry().providerById("rtgis").algorithms()
    return {
        algorithm.id(): {
            one.name(): {
                "type": one.type(),
                "help": one.help(),
                "required": not one.flags() & one.Flag.FlagOptional,
                "choices": one.metadata().get("widget_wrapper", {}).get("value_hints"),
            }
            for one in algorithm.parameterDefinitions()
        }
        for algorithm in algorithms
    }


def dialog():
    """Choose a layer in the dialog and press Run, twice into one folder."""
    project().setCrs(core.QgsCoordinateReferenceSystem("EPSG:3857"))
    layer = added(core.QgsRasterLayer(str(HERE / "no_crs.tif"), "hazard"))
    layer.setCrs(core.QgsCoordinateReferenceSystem("EPSG:4326"))
    values = {"HAZARD": layer.id(), "UNIT": "m/s2", "COUNTRY": "DE", "ONLY": "qgis", "OUTPUT": str(HERE / "dialog")}
    for more in ({}, {"OVERWRITE": True, **{key: str(value) for key, value in GENERIC.items()}}):
        succeeded = pressed_run(values | more)[1]
    own = core.QgsProject()
    own.read(str(HERE / "dialog/project.qgz"))
    loaded = tree(project().layerTreeRoot())
    return {"succeeded": succeeded, "loaded": loaded, "project": tree(own.layerTreeRoot()), "count": project().count()}


def layers():
    """A filtered text layer as the hazard, a selected polygon as the border, and filtered regions."""
    uri = f"{Path(HAZARD).as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    hazard = added(core.QgsVectorLayer(uri, "Gefährdung: 2016", "delimitedtext"))
    hazard.setSubsetString("lat > 48.05")
    boxes = [[f"POLYGON(({w} 47, {e} 47, {e} 49, {w} 49, {w} 47))", 1] for w, e in ((7.9, 8.24), (8.24, 9))]
    border = scratch_layer("Polygon?crs=EPSG:4326&field=fid:integer", "border", boxes)
    border.selectByIds([1])
    selected = core.QgsProcessingFeatureSourceDefinition(border.id(), True)
    regions = added(core.QgsVectorLayer(f"{HERE}/regions.gpkg|layername=second", "regions"))
    regions.setSubsetString("name <> 'Hidden'")
    places = {"BOUNDARY": selected, "REGIONS_LAYER": regions, "ONLY": ["tif", "tables"]}
    answer = run("rtgis:map", load=True, HAZARD=hazard, **places, **GENERIC, OUTPUT=str(HERE / "layers"))
    return answer | {"loaded": tree(project().layerTreeRoot())["children"][0]}


def sites():
    rows = [["POINT(433145 5338910)", "a", 1.0], ["POINT(900000 6000000)", "far", 2.0], ["", "nowhere", 3.0]]
    rows.append(["POINT(462937 5349780)", "b", 4.0])
    points = scratch_layer("Point?crs=EPSG:25832&field=name:string&field=ag_risk:double", "schools", rows)
    answer = run("rtgis:sites", load=True, HAZARD=HAZARD, INPUT=points, **GENERIC, OUTPUT=str(HERE / "sites.gpkg"))
    assert "error" not in answer, answer
    (layer,) = (one for one in project().mapLayers().values() if one is not points)
    status = layer.fields().indexOf("status")
    formatter = core.QgsValueMapFieldFormatter()
    return answer | {
        "rows": rows_of(layer),
        "crs": layer.crs().authid(),
        "loaded": tree(project().layerTreeRoot().findLayer(layer)),
        "status": formatter.representValue(layer, status, layer.editorWidgetSetup(status).config(), None, 1),
    }


def soil():
    """One point, with its Vs30 in a field, on the layer of a dataset that is a table."""
    hazard = run("rtgis:dataset", load=True, NAME="demo-tailfingen")["outputs"]["OUTPUT"]
    point = scratch_layer("Point?crs=EPSG:4326&field=speed:double", "site", [["POINT(9.02 48.26)", 300.0]])
    answer = run("rtgis:sites", load=True, HAZARD=hazard, IMT="PGA", INPUT=point, VS30="speed", OUTPUT="memory:")
    assert "error" not in answer, answer
    layer = project().mapLayer(answer["outputs"]["OUTPUT"])
    return answer | {"rows": rows_of(layer), "loaded": tree(project().layerTreeRoot().findLayer(layer))}


def scratch_table():
    """A hazard curve in a scratch table, whose fields are of five decimals."""
    rows = [["", level, (level / 0.1) ** -2.5 / 475] for level in (0.03, 0.1, 0.3, 1.0)]
    hazard = scratch_layer("None?field=PGA_g:double(20,5)&field=annual_rate:double(20,5)", "curve", rows)
    answer = run("rtgis:spectrum", HAZARD=hazard, **GENERIC, TABLE="memory:", OUTPUT=str(HERE / "scratch"))
    return answer if "error" in answer else rows_of(answer["outputs"]["TABLE"])


def measures():
    """A point of a GeoPackage into a GeoPackage, on two measures of which only the second has zones."""
    point = scratch_layer("Point?crs=EPSG:4326", "site", [["POINT(9.02 48.26)"]])
    stored = run("native:savefeatures", INPUT=point, OUTPUT=str(HERE / "point.gpkg"))["outputs"]["OUTPUT"]
    both = {"IMT": "SA(1.0),PGA", "FRAGILITY": "asce-7"}
    answer = run("rtgis:sites", HAZARD="demo-tailfingen", **both, INPUT=stored, OUTPUT=str(HERE / "measures.gpkg"))
    return answer if "error" in answer else rows_of(core.QgsVectorLayer(answer["outputs"]["OUTPUT"]))


def spectrum():
    """A point in UTM on PGA alone, a named point on many periods, and a point without a CRS."""
    tables = {"TABLE": "memory:", "CODE_TABLE": "memory:"}
    shape = {"CODE_SPECTRUM": "ec8-2", "GROUND": "C", "POINT": "433145,5338910 [EPSG:25832]"}
    first = run("rtgis:spectrum", HAZARD=HAZARD, **shape, **GENERIC, **tables, OUTPUT=str(HERE / "point"))
    points = scratch_layer("Point?crs=EPSG:4326&field=site:string", "sites", [["POINT(9.02 48.26)", "Schule Süd"]])
    named = {"INPUT": points, "NAME_FIELD": "site", "FRAGILITY": "asce-7", "VS30": 300, "TABLE": "memory:"}
    second = run("rtgis:spectrum", HAZARD="demo-tailfingen", **named, OUTPUT=str(HERE / "named"))
    assert "error" not in first | second, (first, second)
    return {
        "point": {name: rows_of(first["outputs"][name]) for name in tables},
        "named": rows_of(second["outputs"]["TABLE"]),
        "page": Path(second["outputs"]["CHARTS"]).read_text(encoding="utf-8"),
        "bare": run("rtgis:spectrum", HAZARD=HAZARD, POINT="8.1,48.2", OUTPUT=str(HERE / "bare")),
    }


def model():
    """A model that adds a dataset, maps it, and passes the design motion on."""
    source, built = core.QgsProcessingModelChildParameterSource, core.QgsProcessingModelAlgorithm("model", "tests")
    steps = {
        "rtgis:dataset": {"NAME": "demo-germany"},
        "rtgis:map": {"HAZARD": ("rtgis:dataset", "OUTPUT"), "ONLY": "tif", "OUTPUT": str(HERE / "model")},
        "native:rasterlayerstatistics": {"INPUT": ("rtgis:map", "AG_RISK"), "BAND": 1},
    }
    for name, values in steps.items():
        child = core.QgsProcessingModelChildAlgorithm(name)
        child.setChildId(name)
        for key, value in values.items():
            given = source.fromChildOutput(*value) if isinstance(value, tuple) else source.fromStaticValue(value)
            child.addParameterSources(key, [given])
        built.addChildAlgorithm(child)
    built.toFile(str(HERE / "saved.model3"))
    again = core.QgsProcessingModelAlgorithm()
    again.fromFile(str(HERE / "saved.model3"))
    answer = run(again)
    assert "error" not in answer, answer
    return answer["outputs"]["CHILD_RESULTS"]["native:rasterlayerstatistics"]["MAX"]


def batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    window = BatchAlgorithmDialog(core.QgsApplication.processingRegistry().createAlgorithmById("rtgis:map"))
    panel = window.mainWidget()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    while panel.batchRowCount() < 2:
        panel.addRow()
    context = core.QgsProcessingContext()
    for row, target in enumerate(("5e-5", "2e-4")):
        values = {"HAZARD": HAZARD, "P_DESIGN": "1e-3", "BETA": "0.6", "TARGET": target, "ONLY": "tif"}
        for wrapper in filter(None, panel.wrappers[row]):
            if (name := wrapper.parameterDefinition().name()) in values:
                wrapper.setParameterValue(values[name], context)
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(f"{HERE}/batch{row}")
    with mock.patch.object(window, "createSummaryTable", return_value=None):
        window.runAlgorithm()
        wait_for(lambda: window.createSummaryTable.called)
    return [group.name() for group in project().layerTreeRoot().findGroups()]


def germany():
    return run("rtgis:map", **json.loads((HERE / "germany.json").read_bytes()))


def refusal():
    """The log of the dialog, and what a script gets."""
    window = pressed_run({"HAZARD": str(HERE / "bare.csv"), "OUTPUT": str(HERE / "refused/deep")})[0]
    return {"dialog": window.findChild(QTextEdit, "txtLog").toPlainText()} | run(
        "rtgis:map", HAZARD=str(HERE / "bare.csv"), OUTPUT=str(HERE / "refused/deep")
    )


def cancel():
    border = scratch_layer("Polygon?crs=EPSG:4326", "border", [["POLYGON((7 47, 9 47, 9 49, 7 49, 7 47))"]])
    feedback = Feedback(cancel_at="Writing rasters")
    return run("rtgis:map", feedback, HAZARD=HAZARD, BOUNDARY=border, OUTPUT=str(HERE / "cancelled/deep"))


def stuck():
    """A command that does not stop when it is asked to."""
    with (
        mock.patch.dict(os.environ, RTGIS_COMMAND=str(HERE / "stuck")),
        mock.patch("rtgis_qgis.command.GRACE_SECONDS", 0.2),
    ):
        return run("rtgis:map", Feedback(cancel_at="working"), HAZARD=HAZARD, OUTPUT=str(HERE / "kept"))


def finding():
    """Which command runs, with which arguments and environment. Each stand-in prints those, and fails."""
    from processing.core.ProcessingConfig import ProcessingConfig

    values = {
        "HAZARD": "-h.csv",
        "MORE_HAZARD": "2475=b c.tif\n",
        "RETURN_PERIOD": 475,
        "OUTPUT": str(HERE / "-Büro 1"),
    }
    values |= {"TITLE": "-1; $HOME", "HOLD_AT_REFERENCE": False, "COLUMN": "lon=a\nlat=b", "CRS": "EPSG:25832"}
    values |= {"VS30_LAYER": added(core.QgsRasterLayer(str(HERE / "vs30.tif"), "soil")).id()}
    values |= {"BOUNDARY": added(core.QgsVectorLayer(f"{HERE}/regions.gpkg|layername=second", "border"))}
    foreign = dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA"), "/of/qgis")
    answers = {}
    with mock.patch.dict(os.environ, foreign, PATH=str(HERE / "nothing"), RTGIS_COMMAND=""):
        answers["none"] = run("rtgis:map", **values)
        os.environ["PATH"] = str(HERE / "path")
        answers["path"] = run("rtgis:map", **values)
        os.environ["RTGIS_COMMAND"] = "missing"
        answers["wrong"] = run("rtgis:map", **values)
        os.environ["RTGIS_COMMAND"] = str(HERE / "variable/rtgis")
        answers["variable"] = run("rtgis:map", **values)
        with mock.patch.object(ProcessingConfig.settings["RTGIS_COMMAND"], "value", str(HERE / "setting/rtgis")):
            answers["setting"] = run("rtgis:map", **values)
    return answers


def main(archive, *scenes):
    application, answers = start(archive), {}
    for scene in scenes:
        project().clear()
        try:
            answers[scene] = globals()[scene]()
        except Exception:
            answers[scene] = {"crash": traceback.format_exc()}
    Path("answers.json").write_text(json.dumps(answers, default=str), encoding="utf-8")
    application.processEvents()
    os._exit(0)  # QGIS may crash when Python takes its windows apart.


if __name__ == "__main__":
    main(*sys.argv[1:])

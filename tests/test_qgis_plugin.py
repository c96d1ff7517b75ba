"""The plugin's ZIP, installed into a clean profile of real QGIS.

RTGIS_QGIS_PYTHON chooses which QGIS, and RTGIS_QGIS_PROCESS adds a run through that qgis_process.
"""

import ast
import json
import os
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import pytest
import shapely

import rtgis
from rtgis.api.plugin import write_plugin
from rtgis.cli.qgis_plugin import flags_of_commands
from rtgis.hazard.settings import HazardSettings
from rtgis.study.settings import Study
from tests import support
from tests.support import LAT, LON, PERIODS, expected, level, read

PYTHON = Path(os.environ.get("RTGIS_QGIS_PYTHON", "/usr/bin/python3"))
QGIS_PROCESS = os.environ.get("RTGIS_QGIS_PROCESS")
SCENES = (
    "parameters",
    "dialog",
    "layers",
    "sites",
    "soil",
    "scratch_table",
    "measures",
    "spectrum",
    "model",
    "batch",
    "refusal",
    "cancel",
    "stuck",
    "finding",
)
TELL = 'printf "%s\\n" "$0" "$@" >&2; /usr/bin/env | /bin/grep -E "^(PYTHON|PROJ_|GDAL_|RTGIS_)" >&2; exit 3'
STUCK = (
    'for word; do case $word in --out=*) mkdir "${word#--out=}/.rtgis-1";; esac; done; echo working >&2; exec sleep 300'
)


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n", encoding="utf-8")
    path.chmod(0o755)
    return path


def lay_out(folder):
    rows = support.wide_rows()
    support.write_rows(folder / "hazard.csv", rows)
    support.write_rows(folder / "bare.csv", [["lon", "lat", "475", "975", "2475"], *rows[1:]])
    bands = [level(LON, LAT, period) for period in PERIODS]
    support.write_raster(folder / "no_crs.tif", bands, [f"PGA_{period}" for period in PERIODS], crs=None)
    support.write_raster(folder / "vs30.tif", [LON * 50])
    for name in ("first", "second"):
        boxes = [shapely.box(7, 47, 8.1, 49), shapely.box(8.1, 47, 9, 49)]
        shapes = gpd.GeoDataFrame({"name": [f"Of the {name}", "Hidden"]}, geometry=boxes, crs=4326)
        shapes.to_file(folder / "regions.gpkg", layer=name)
    for name in ("path", "variable", "setting"):
        script(folder / name / "rtgis", TELL)
    script(folder / "stuck", STUCK)
    for name in ("-h.csv", "kept/notes.txt"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).touch()


@pytest.fixture(scope="module")
def qgis(tmp_path_factory):
    """Install the plugin, and play all scenes in one QGIS. Every path has a space and an umlaut."""
    has_qgis = (
        PYTHON.exists() and not subprocess.run([PYTHON, "-c", "import qgis.core"], capture_output=True).returncode
    )
    support.need(has_qgis, "QGIS is not installed")
    folder = tmp_path_factory.mktemp("qgis") / "Büro 1"
    (folder / "tmp").mkdir(parents=True)
    lay_out(folder)
    write_plugin(folder / "rtgis.zip", flags_of_commands())
    root, python = shlex.quote(str(support.ROOT)), shlex.quote(sys.executable)
    command = script(folder / "bin/rtgis", f'PYTHONPATH={root} exec {python} -m rtgis "$@"')
    env = os.environ | {"QT_QPA_PLATFORM": "offscreen", "RTGIS_COMMAND": str(command), "TMPDIR": str(folder / "tmp")}
    env |= {"QGIS_CUSTOM_CONFIG_PATH": str(folder.parent / "config"), "LC_ALL": "C.UTF-8"}
    answers = {}

    def play(*scenes):
        call = [PYTHON, support.ROOT / "tests/drivers/use_plugin.py", folder / "rtgis.zip", *scenes]
        done = subprocess.run(call, cwd=folder, env=env, capture_output=True, text=True, timeout=900)
        if done.returncode:
            pytest.fail(done.stderr)
        answers.update(json.loads((folder / "answers.json").read_bytes()))

    def scene(name):
        if name not in answers:
            play(name)
        if isinstance(answers[name], dict) and "crash" in answers[name]:
            pytest.fail(answers[name]["crash"])
        return answers[name]

    play(*SCENES)
    return SimpleNamespace(folder=folder, env=env, scene=scene)


@pytest.mark.parametrize("way", ["Python", *(["qgis_process"] if QGIS_PROCESS else [])])
def test_the_real_german_grid_gives_the_rasters_of_the_command(qgis, reference, cli, way):
    hazard, out = reference / "germany/pga.csv", f"-{way}"
    values = {
        "HAZARD": str(hazard),
        "UNIT": "m/s2",
        "STATISTIC": "median",
        "COUNTRY": "DE",
        "ONLY": "tif",
        "OUTPUT": out,
    }
    if way == "Python":
        (qgis.folder / "germany.json").write_text(json.dumps(values), encoding="utf-8")
        assert "error" not in qgis.scene("germany")
    else:
        call = [QGIS_PROCESS, "run", "rtgis:map", "--", *(f"{key}={value}" for key, value in values.items())]
        done = subprocess.run(call, cwd=qgis.folder, env=qgis.env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    cli("map", hazard, "--unit", "m/s2", "--statistic", "median", "--country", "DE", "--only", "tif", "--out", "own")
    rasters = sorted(Path("own/rasters").glob("*.tif"))
    assert len(rasters) >= 12
    for raster in rasters:
        assert (qgis.folder / out / "rasters" / raster.name).read_bytes() == raster.read_bytes()


def test_every_setting_is_a_parameter_with_its_help(qgis):
    algorithms = qgis.scene("parameters")
    own = algorithms["rtgis:map"]
    settings = Study.described() | HazardSettings.described()
    for key, about in settings.items():
        if about.placeholder is not None and key != "out":
            assert own[key.upper()]["help"] == about.text.replace("Repeatable.", "One on each line.")
    assert {name for name, one in own.items() if one["required"]} == {"HAZARD", "OUTPUT"}
    assert all(one["help"] for parameters in algorithms.values() for one in parameters.values())
    kinds = {"HAZARD": "layer", "BOUNDARY": "source", "REGIONS_LAYER": "source", "VS30_LAYER": "raster", "CRS": "crs"}
    assert {name: own[name]["type"] for name in kinds} == kinds
    assert own["METHOD"]["choices"] == ["exact", "power-law"]


def test_the_dialog_loads_the_groups_and_styles_of_the_project_and_replaces_them(qgis):
    seen = qgis.scene("dialog")
    assert seen["succeeded"]
    results, hazard = seen["loaded"]["children"]
    assert hazard["name"] == "hazard"
    assert results["children"] == seen["project"]["children"]
    assert seen["count"] == str(seen["loaded"]).count("'valid': True") > 12
    np.testing.assert_allclose(read(qgis.folder / "dialog/rasters/ag_risk.tif")[:5, :6], expected(), rtol=1e-6)


def test_layers_count_as_qgis_shows_them(qgis, cli):
    seen, out = qgis.scene("layers"), qgis.folder / "layers"
    assert "error" not in seen, seen
    motion = read(seen["outputs"]["AG_RISK"])
    np.testing.assert_allclose(motion[np.isfinite(motion)], expected()[:4, :3].ravel(), rtol=1e-6)
    regions = (out / "regions.csv").read_text(encoding="utf-8-sig")
    assert "Of the second" in regions
    assert "Hidden" not in regions
    percents = seen["percents"][: seen["percents"].index(100)]
    assert percents == sorted(percents)
    assert len(percents) > 5
    lead = seen["loaded"]["children"][0]
    assert (lead["name"], lead["shown"]) == ("ag_risk", True)
    assert len(lead["legend"]) > 2
    cli("run", out / "study.toml", "--only", "tif", "--out", "again")
    np.testing.assert_array_equal(read("again/rasters/ag_risk.tif"), motion)


def test_values_at_the_points_of_a_layer(qgis):
    seen = qgis.scene("sites")
    rows = {row["name"]: row for row in seen["rows"]}
    assert [(name, row["ag_risk"]) for name, row in rows.items()] == [("a", 1), ("far", 2), ("nowhere", 3), ("b", 4)]
    assert [rows[name]["ag_risk_2"] for name in "ab"] == pytest.approx([expected(8.1, 48.2), expected(8.5, 48.3)])
    assert [(rows[name]["ag_risk_2"], rows[name]["status"]) for name in ("far", "nowhere")] == [(None, 0), (None, None)]
    assert "1 site has no hazard data." in seen["log"]
    assert (seen["crs"], seen["status"]) == ("EPSG:25832", "Solved")
    assert len({colour for _, colour in seen["loaded"]["legend"]}) > 2


def test_vs30_from_a_field_and_the_style_of_a_single_point(qgis):
    seen = qgis.scene("soil")
    (wanted,) = rtgis.site_risk(rtgis.read_hazard("demo-tailfingen", imt="PGA"), vs30=300)["ag_risk"]
    assert [(row["vs30"], row["ag_risk"]) for row in seen["rows"]] == [(300, pytest.approx(wanted))]
    assert [label for label, _ in seen["loaded"]["legend"]] == [f"{wanted:.3g}", "No value"]
    assert any(line.endswith("-- demo-tailfingen") for line in seen["log"])


def test_the_copy_of_a_table_keeps_all_its_digits(qgis):
    (row,) = qgis.scene("scratch_table")
    assert row["ag_risk"] == pytest.approx(support.closed_form(0.1 * support.G, 2.5))


def test_a_point_comes_once_for_each_measure_with_all_fields(qgis):
    rows = qgis.scene("measures")
    assert [(row["imt"], row["design_zone"]) for row in rows] == [("SA(1.0)", None), ("PGA", 1)]


def test_a_sites_spectrum(qgis):
    seen = qgis.scene("spectrum")
    (row,) = seen["point"]["TABLE"]
    assert (row["period"], row["ag_risk"]) == (0, pytest.approx(expected(8.1, 48.2)))
    plateau = max(row["sa"] for row in seen["point"]["CODE_TABLE"])
    assert plateau == pytest.approx(2.5 * 1.5 * expected(8.1, 48.2))  # Type 2 on ground C has S = 1.5.
    wanted = rtgis.risk_spectrum("demo-tailfingen", fragility="asce-7", vs30=300)
    assert [row["period"] for row in seen["named"]] == list(wanted.periods)
    assert [row["ag_risk"] for row in seen["named"]] == pytest.approx(wanted["ag_risk"][0])
    assert {row["name"] for row in seen["named"]} == {"Schule Süd"}
    (chart,) = (qgis.folder / "named").glob("*.png")
    assert chart.as_uri() in seen["page"]
    assert "no coordinate system" in seen["bare"]["error"]


def test_in_a_saved_model(qgis):
    assert qgis.scene("model") == pytest.approx(np.nanmax(rtgis.risk_map("demo-germany")["ag_risk"]))
    assert 'source = [\n    "demo-germany"' in (qgis.folder / "model/study.toml").read_text(encoding="utf-8")


def test_in_batch_mode(qgis):
    assert sorted(qgis.scene("batch")) == ["batch0", "batch1"]
    for row, target in enumerate((5e-5, 2e-4)):
        wanted = support.closed_form(level(LON, LAT, 475), support.slope(LAT), target=target)
        np.testing.assert_allclose(read(qgis.folder / f"batch{row}/rasters/ag_risk.tif"), wanted, rtol=1e-6)


def test_the_commands_refusal_is_in_the_log_word_for_word(qgis, cli):
    refusal = cli("map", qgis.folder / "bare.csv", "--out", "out", status=2).err.removeprefix("Error: ").strip()
    assert "--unit" in refusal
    assert qgis.scene("refusal")["error"] == refusal
    assert " ".join(refusal.split()) in " ".join(qgis.scene("refusal")["dialog"].split())
    assert not (qgis.folder / "refused").exists()


def test_cancel_leaves_nothing_behind(qgis):
    for scene in ("cancel", "stuck"):
        assert "Cancelled. Earlier results are as they were." in qgis.scene(scene)["log"]
    assert not (qgis.folder / "cancelled").exists()
    assert [path.name for path in (qgis.folder / "kept").iterdir()] == ["notes.txt"]
    assert not [*qgis.folder.rglob(".rtgis-*"), *qgis.folder.glob("tmp/rtgis-*")]


def test_the_command_is_found_by_the_setting_then_the_variable_then_the_path(qgis):
    seen = qgis.scene("finding")
    for origin in ("path", "variable", "setting"):
        assert str(qgis.folder / origin / "rtgis") in seen[origin]["log"]
        assert "status 3" in seen[origin]["error"]
    for fault in ("none", "wrong"):
        assert "pip install" in seen[fault]["error"]
        assert "Processing > Providers > rtgis" in seen[fault]["error"]
    assert "RTGIS_COMMAND names missing" in seen["wrong"]["error"]


def test_arguments_arrive_whole_and_qgis_s_environment_does_not(qgis):
    log, folder = qgis.scene("finding")["setting"]["log"], qgis.folder
    words = log[log.index("map") + 1 : log.index("--") + 3]
    assert words[-2:] == [f"475={folder}/-h.csv", "2475=b c.tif"]
    assert set(words[:-3]) == {
        *("--title=-1; $HOME", "--no-hold-at-reference", "--column=lon=a", "--column=lat=b", "--crs=EPSG:25832"),
        *(f"--boundary={folder}/regions.gpkg::second", f"--vs30={folder}/vs30.tif", f"--out={folder}/-Büro 1"),
    }
    assert "RTGIS_PROGRESS=json" in log
    assert not [line for line in log if "/of/qgis" in line]


def test_the_zip_is_refused_a_wrong_name_and_replaces_nothing_unasked(cli):
    assert ".zip" in cli("qgis-plugin", "--out", "plugin", status=2).err
    cli("qgis-plugin", "--out", "a.zip")
    assert "--overwrite" in cli("qgis-plugin", "--out", "a.zip", status=2).err
    with zipfile.ZipFile("a.zip") as archive:
        assert f"version={rtgis.__version__}" in archive.read("rtgis_qgis/metadata.txt").decode()


def test_the_plugin_is_python_3_9_and_imports_only_what_qgis_has_with_either_qt():
    qt = set()
    for file in (support.ROOT / "qgis_plugin").glob("*.py"):
        text = file.read_text(encoding="utf-8")
        for node in ast.walk(ast.parse(text, feature_version=(3, 9))):
            if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                module = getattr(node, "module", None) or node.names[0].name
                assert module.partition(".")[0] in {*sys.stdlib_module_names, "qgis", "processing"}
                qt |= {alias.name for alias in node.names if module.startswith("qgis.PyQt")}
        assert not re.search(r"\bQgs\w+\.(Flag|Type)[A-Z]", text), "Qt 6 has only scoped enums."
    assert qt == {"QColor", "QDomDocument", "QIcon"}

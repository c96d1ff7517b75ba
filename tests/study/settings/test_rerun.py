"""A stored study gives the same results again, wherever it has been moved, and keywords overrule it."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import rtgis
from tests import support
from tests.support import LAT, LON, PERIODS, level

MODEL = "p_design = 1e-3\nbeta = 0.6\n"
# The text of a study file beside the inputs, by what it tries.
STUDIES = {
    "defaults": 'hazard = "h.csv"',
    "no national rule": 'hazard = "italy.csv"',
    "the fallback's threshold, stated": 'hazard = "italy.csv"\ncode_threshold = "0.04g"',
    "a small threshold": 'hazard = "h.csv"\ncode_threshold = "0.01g"',
    "an ignored importance factor": 'hazard = "es.csv"\ncode_importance = 1.3',
    "lists": 'hazard = "h.csv"\nfragility = ["asce-7", "mine.toml"]\ntarget = [5e-5, 1e-5]\ntail = "curved"',
    "classes with files": (
        'hazard = "h.csv"\n[classes]\nII = 2e-4\nIV = { target = 1e-5, fragility = "mine.toml", vs30 = "vs30.tif" }'
    ),
    "soil": (
        'hazard = "h.csv"\nscenario = [{ name = "Rock" }, { name = "Map", vs30 = "vs30.tif" },'
        ' { name = "Study", amplification = "site.csv" }]'
    ),
    "an ensemble": 'hazard = "h.csv"\nensemble = "martins"\nsamples = 8\nout_unit = "g"',
    "one return period": 'hazard = { source = "annex.csv", k1 = 2.3, shape = "h.csv" }',
    "measures of two units": 'fragility = "asce-7"\nhazard = { source = "both.csv", imt = "all" }',
}


def write_inputs(folder):
    folder.mkdir()
    header, *rows = support.wide_rows()
    support.write_rows(folder / "h.csv", [header, *rows])
    for name, east, north in (("italy", 4, -6), ("es", -12, -9)):
        support.write_rows(folder / f"{name}.csv", [header, *([x + east, y + north, *rest] for x, y, *rest in rows)])
    support.write_rows(folder / "annex.csv", [row[:3] for row in (header, *rows)])
    velocities = [f"PGV_{period} (cm/s)" for period in PERIODS]
    support.write_rows(folder / "both.csv", [header + velocities, *(row + [9 * v for v in row[2:]] for row in rows)])
    support.write_raster(folder / "vs30.tif", [(300 + 400 * (LON - 8)).astype("float32")])
    (folder / "site.csv").write_text("ampcode,PGA\nA,1.5\n", encoding="utf-8")
    (folder / "mine.toml").write_text(MODEL, encoding="utf-8")
    return folder


def assert_reruns_after_a_move(cli, study):
    """Run *study* from another folder, rename its own, and run what was stored."""
    cli("run", study, "--only", "tif", "--out", study.parent / "out")
    first = study.parent.rename("moved") / "out"
    cli("run", first / "study.toml", "--out", "moved/again")
    rasters = sorted(file.relative_to(first) for file in first.rglob("*.tif"))
    assert rasters == sorted(file.relative_to("moved/again") for file in Path("moved/again").rglob("*.tif"))
    for file in rasters:
        np.testing.assert_array_equal(support.read("moved/again" / file), support.read(first / file), str(file))
    stored, again = (json.loads(Path("moved", name, "summary.json").read_bytes()) for name in ("out", "again"))
    for key in ("warnings", "assumptions", "inputs"):
        assert again[key] == stored[key], key
    for before, after in zip(stored["scenarios"], again["scenarios"], strict=True):
        assert before.items() <= after.items()
    assert Path("moved/again/study.toml").read_bytes() == (first / "study.toml").read_bytes()
    return stored


@pytest.mark.parametrize("name", STUDIES)
def test_a_moved_result_is_rerun_to_the_same_layers_and_warnings(cli, name):
    study = write_inputs(Path("project")) / "own.toml"
    study.write_text(STUDIES[name], encoding="utf-8")
    summary = assert_reruns_after_a_move(cli, study)
    assert any("No national rule" in warning for warning in summary["warnings"]) == (name == "no national rule")


@pytest.mark.parametrize("name", ["importance-classes", "kharazian-spain"])
def test_a_moved_example_is_rerun_to_the_same_layers_and_warnings(cli, name):
    shutil.copytree(support.ROOT / "examples", "project")
    assert_reruns_after_a_move(cli, Path("project", f"{name}.toml"))


@pytest.mark.parametrize(
    ("folder", "keys", "ground"),
    [
        ("vs30-600", 'hazard = "h.csv"\nvs30 = 300', "600"),
        ("vs30-300", 'hazard = "h.csv"', "soil"),
        ("siteD", 'hazard = { source = "annex.csv", shape = "h.csv" }', "soil"),
    ],
)
def test_what_a_folder_s_name_said_outlasts_the_name(cli, folder, keys, ground):
    study = write_inputs(Path(folder)) / "own.toml"
    study.write_text(keys, encoding="utf-8")
    assert ground in assert_reruns_after_a_move(cli, study)["scenarios"][0]["ground"]


@pytest.mark.parametrize("before", ["project", "vs30-600"])
def test_a_new_name_that_states_another_ground_is_not_read(tmp_path, before):
    first = rtgis.risk_map(write_inputs(tmp_path / before) / "h.csv", vs30=300)
    study = first.save(tmp_path / "out", only="tif") / "study.toml"
    (tmp_path / before).rename(tmp_path / "vs30-1100")
    study.write_text(study.read_text("utf-8").replace(f"{before}/h.csv", "vs30-1100/h.csv"), "utf-8")
    again = rtgis.run_study(study)
    np.testing.assert_array_equal(again["ag_risk"], first["ag_risk"])
    assert again.warnings == first.warnings


TWO_TARGETS = {"fragility": "luco-2007-475", "target": [5e-5, 1e-5]}
TWO_SOILS = {"scenario": [{"name": "a", "vs30": 300}, {"name": "b", "vs30": 400, "tail": "curved"}]}


@pytest.mark.parametrize(
    ("stored", "changes", "same_as"),
    [
        (TWO_TARGETS, {"target": 2e-4}, None),
        (TWO_TARGETS, {"target": [2e-4, 1e-4, 2e-5]}, None),
        (TWO_TARGETS, {"method": "power-law", "max_direction_factor": 1.2}, None),
        (TWO_TARGETS, {"fragility": "silva-2016"}, None),
        (TWO_TARGETS, {"classes": {"II": 2e-4, "IV": 1e-5}}, {"fragility": "luco-2007-475"}),
        (TWO_TARGETS, {"p_design": 0.1, "beta": 0.6}, {"target": [5e-5, 1e-5]}),
        ({"fragility": "silva-2016", "target": 5e-5}, {"p_design": 0.1, "beta": 0.6}, {"target": 5e-5}),
        ({"p_design": 0.1, "beta": 0.6, "target": [5e-5, 1e-5]}, {"beta": 0.4}, None),
        ({"amplification": "site.csv"}, {"vs30": 300}, {}),
        (TWO_SOILS, {"vs30": "vs30.tif", "tail": "straight"}, {"scenario": [{"name": "a"}, {"name": "b"}]}),
        ({"country": "DE"}, {"boundary": "box.geojson"}, {}),
    ],
    ids=str,
)
def test_keywords_overrule_every_stored_scenario(tmp_path, monkeypatch, stored, changes, same_as):
    monkeypatch.chdir(write_inputs(tmp_path / "project"))
    ring = [[8, 48], [8.3, 48], [8.3, 48.3], [8, 48]]
    Path("box.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}), encoding="utf-8")
    rtgis.risk_map("h.csv", **stored).save("out", only="tif")
    rerun = rtgis.run_study("out/study.toml", **changes)
    direct = rtgis.risk_map("h.csv", **(stored if same_as is None else same_as) | changes)
    assert rerun.layers == direct.layers
    assert rerun.warnings == direct.warnings
    for key in direct:
        np.testing.assert_array_equal(rerun[key], direct[key], key)


def test_keywords_overrule_the_tables_of_classes(table):
    study = table.with_name("study.toml")
    study.write_text(
        'hazard = "hazard.csv"\n[classes]\nII = 2e-4\nIV = { target = 5e-5, fragility = "asce-7" }', "utf-8"
    )
    result = rtgis.run_study(study, p_design=1e-3, beta=0.6)
    np.testing.assert_allclose(result["iv/ag_risk"], support.expected(), rtol=1e-6)


def test_one_target_for_stored_classes_is_refused(table, tmp_path):
    out = rtgis.risk_map(table, classes={"II": 2e-4, "IV": 1e-5}).save(tmp_path / "out", only="tif")
    with pytest.raises(rtgis.InputError, match="Each of the classes has its own target"):
        rtgis.run_study(out / "study.toml", target=5e-5)


def test_another_country_brings_its_own_rule(tmp_path):
    rows = [[x, y, level(8, 48, 475), level(8, 48, 2475)] for x in range(5, 11) for y in (LAT.min(), LAT.min() + 1)]
    file = support.write_rows(tmp_path / "h.csv", [["lon", "lat", "PGA_475 (m/s2)", "PGA_2475 (m/s2)"], *rows])
    out = rtgis.risk_map(file, country="DE").save(tmp_path / "out", only="tif")
    assert "Eurocode 8" in rtgis.run_study(out / "study.toml", country="FR").summary["scenarios"][0]["present_rule"]

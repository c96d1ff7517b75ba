"""Folders that 1.0.0 and 1.1.0 wrote open and export. folders.tar.xz has them, with their inputs."""

import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pypdf
import pytest
import rasterio

import rtgis
from rtgis.results.archive import read_archive, write_archive
from rtgis.text import Language, Note, texts
from tests import support

FROZEN = support.ROOT / "tests" / "frozen"
FOLDERS = ("1.0.0-scenarios", "1.0.0-classes", "1.0.0-damage", "1.1.0-soil", "1.1.0-people")


@pytest.fixture(autouse=True)
def unpacked(cli):
    with tarfile.open(FROZEN / "folders.tar.xz") as archive:
        archive.extractall(filter="data")


def summary_of(folder):
    return json.loads(Path(folder, "summary.json").read_bytes())


def remove_inputs():
    for path in Path().glob("*.*"):
        if path.is_file():
            path.unlink()


@pytest.mark.parametrize("folder", FOLDERS)
def test_it_opens_whole_and_exports(cli, folder):
    stored = summary_of(folder)
    opened = rtgis.open_results(folder)
    assert (opened.layers, opened.warnings) == (list(stored["layers"]), stored["warnings"])
    remove_inputs()
    cli("export", folder, "--out", "new", "--only", "tif,web", "--lang", "es")
    exported = rtgis.open_results("new")
    assert (exported.summary["layers"], exported.summary["date"]) == (stored["layers"], None)
    for key in stored["layers"]:
        with rasterio.open(f"{folder}/rasters/{key}.tif") as raster:
            np.testing.assert_array_equal(exported[key], raster.read(1))
            assert exported.transform.almost_equals(raster.transform, 1e-12)
    for old, new in zip(stored["scenarios"], exported.summary["scenarios"], strict=True):
        assert [old.get(key) for key in ("name", "target", "fragility")] == [
            new.get(key) for key in ("name", "target", "fragility")
        ]


@pytest.mark.parametrize(("folder", "has_inputs"), [("1.0.0-classes", False), ("1.1.0-people", True)])
def test_its_table_of_regions_is_the_one_that_it_was_written_with(folder, has_inputs):
    if not has_inputs:
        remove_inputs()
    written = pd.read_csv(f"{folder}/regions.csv").select_dtypes("number").drop(columns="Code")
    table = rtgis.open_results(folder).regions()
    shared = [column for column in written if column in table]
    assert len(shared) > 20
    np.testing.assert_allclose(table[shared].astype(float), written[shared], rtol=1e-5, atol=0.01)


def test_what_it_did_not_store_is_named():
    remove_inputs()
    warnings = " ".join(rtgis.open_results("1.1.0-people").warnings)
    assert "does not hold its border, and county.gpkg is missing" in warnings
    assert "does not hold its regions, and halves.gpkg is missing" in warnings
    assert "people of halves.gpkg (people) are left out" in warnings


def test_its_report_is_translated_and_its_export_reruns(cli):
    cli("export", "1.1.0-people", "--out", "deep/new", "--only", "tif,report", "--lang", "de")
    words = " ".join(" ".join(page.extract_text().split()) for page in pypdf.PdfReader("deep/new/report.pdf").pages)
    assert "Potenzfunktionen mit der Steigung k1 = 2,5" in words
    assert "Das Datum der Berechnung wurde nicht festgehalten" in words
    assert "Assumption" not in words
    again = rtgis.run_study("deep/new/study.toml", strict=True)
    np.testing.assert_allclose(again["ag_risk"], support.read("1.1.0-people/rasters/ag_risk.tif"), rtol=1e-6)


def test_a_rule_keeps_its_name_and_the_ground_that_it_was_applied_on(cli):
    cli("export", "1.1.0-soil", "--out", "new", "--only", "tif")
    rule = summary_of("new")["scenarios"][0]["present_rule"]
    assert "on rock × 1.2 ≥ 0.5" in rule
    assert "Germany" in rule


def test_a_replaced_raster_is_told_by_the_summary():
    shutil.copyfile("1.0.0-classes/rasters/a/ag_risk.tif", "1.0.0-classes/rasters/b/ag_risk.tif")
    with pytest.raises(rtgis.InputError, match=r"ag_risk\.tif has other values"):
        rtgis.open_results("1.0.0-classes")["b/ag_risk"]


@pytest.mark.parametrize(
    ("folder", "cause"), [("results", r"ag_risk\.tif is missing"), ("1.1.0/results", "has no layers")]
)
def test_the_summary_alone_opens(folder, cause):
    opened = rtgis.open_results(FROZEN / folder)
    assert opened.warnings == summary_of(FROZEN / folder)["warnings"]
    with pytest.raises(rtgis.InputError, match=cause):
        opened["ag_risk"]


def test_a_stored_note_outlives_its_text(monkeypatch):
    note = Note("population_outside", "regions", file="a.tif", count=3)
    english = str(note)
    write_archive({"note": note}, Path("notes.zip"))
    assert read_archive(Path("notes.zip"))["note"].translate(Language("de")) == note.translate(Language("de"))
    monkeypatch.delitem(texts("en"), note.key)
    stored = read_archive(Path("notes.zip"))["note"]
    assert (stored.translate(Language("de")), stored.topic) == (english, "regions")

"""A colleague who has only the folder gets the outputs that the run itself would have written."""

import json
import shutil
from http.server import BaseHTTPRequestHandler
from pathlib import Path

import numpy as np
import pandas as pd
import pypdf
import pytest
import xarray

import rtgis
from tests import support

GENERIC = ("--p-design", 1e-3, "--beta", 0.6, "--target", 5e-5)
WITH_CLOCKS = ("project.qgz", "regions.xlsx", "zones.gpkg")  # These hold the time at which they were written.
STUDY = """
hazard = "hazard.csv"
boundary = "county.gpkg"
regions = "halves.gpkg"
population = "people.tif"
out_unit = "g"
vs30 = "vs30.tif"
target = [5e-5, 2e-4]
"""


def summary_of(folder):
    return json.loads(Path(folder, "summary.json").read_bytes())


def pages_of(folder):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(Path(folder, "report.pdf")).pages]


def differing(first, second):
    names = summary_of(first)["files"]
    assert names == summary_of(second)["files"]
    compared = [name for name in names if name not in WITH_CLOCKS]
    return [name for name in compared if Path(first, name).read_bytes() != Path(second, name).read_bytes()]


@pytest.fixture(autouse=True)
def one_date(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")


def test_every_output_in_another_language_without_any_input(cli, inputs):
    (inputs / "study.toml").write_text(STUDY)
    result = rtgis.run_study(inputs / "study.toml")
    result.save("english", only="tif,tables,web")
    result.save("german", lang="de", only="tif,qgis,png,tables,report,web")
    shutil.rmtree(inputs)
    cli("export", "english", "--out", "exported", "--lang", "de", "--only", "tif,qgis,png,tables,report,web")
    assert set(differing("german", "exported")) <= {"study.toml", "record.zip"}
    sheets = [pd.read_excel(f"{folder}/regions.xlsx", None) for folder in ("german", "exported")]
    assert all(sheets[0][name].equals(sheet) for name, sheet in sheets[1].items())
    assert "Rechenbeispiel" not in " ".join(summary_of("exported")["warnings"])
    assert summary_of("exported")["population"]["total"] == pytest.approx(2500)


def test_towns_keep_their_own_values_and_not_those_of_their_cells(cli, inputs):
    flags = (inputs / "hazard.csv", *GENERIC, "--resolution", 0.07)
    cli("map", *flags, "--only", "tif,tables", "--out", "run")
    cli("map", *flags, "--only", "tif", "--out", "bare")
    cli("export", "run", "--out", "again")
    town = pd.read_csv("again/towns.csv").iloc[0]
    at_site = rtgis.site_risk(inputs / "hazard.csv", at=(town["Longitude"], town["Latitude"]), **support.GENERIC)
    assert town["Risk-targeted motion (m/s²)"] == pytest.approx(at_site["ag_risk"][0], rel=1e-6)
    assert "values of their cells" in cli("export", "bare", "--out", "cells", "--only", "tables").err
    in_cell = pd.read_csv("cells/towns.csv").iloc[0]["Risk-targeted motion (m/s²)"]
    assert in_cell == pytest.approx(support.sample("bare/rasters/ag_risk.tif", town["Longitude"], town["Latitude"]))
    assert in_cell != pytest.approx(at_site["ag_risk"][0], rel=1e-4)


def test_an_opened_map_has_what_the_run_had(cli, inputs):
    settings = {"regions": inputs / "halves.gpkg", "population": "people", "ensemble": "martins", "samples": 8}
    result = rtgis.risk_map(inputs / "hazard.csv", **settings)
    result.save("run", only="tif")
    shutil.rmtree(inputs)
    opened = rtgis.open_results("run")
    assert isinstance(opened, rtgis.RiskMap)
    assert (opened.layers, opened.warnings) == (result.layers, result.warnings)
    assert (opened.crs, opened.transform) == (result.crs, result.transform)
    assert opened.summary["layers"] == result.summary["layers"]
    pd.testing.assert_frame_equal(opened.regions(), result.regions())
    assert list(opened.regions()["population"]) == [500, 3000]
    xarray.testing.assert_identical(opened.to_xarray(), result.to_xarray())
    assert opened.plot("k1").axes


def test_a_damage_map_opens_and_exports(cli, table):
    flags = (table, "--fragility", "kohns-2022", "--vs30", 400, "--only", "tif,png,web")
    cli("damage", *flags, "--out", "english")
    cli("damage", *flags, "--out", "spanish", "--lang", "es")
    table.unlink()
    cli("export", "english", "--out", "exported", "--lang", "es")
    assert differing("spanish", "exported") == []
    assert "no tables" in cli("export", "english", "--out", "o", "--only", "tables", status=2).err
    assert "--population" in cli("export", "english", "--out", "o", "--population", "p.tif", status=2).err


def test_other_regions_count_the_raster_again_or_say_that_they_cannot(cli, inputs):
    people = ("--population", inputs / "people.tif", "--only", "tif,tables")
    cli("map", inputs / "hazard.csv", *GENERIC, "--regions", inputs / "halves.gpkg", *people, "--out", "run")
    cli("export", "run", "--regions", inputs / "strips.gpkg", "--out", "strips")
    table = pd.read_csv("strips/regions.csv").set_index("Region")
    assert table["population"].to_dict() == pytest.approx({"North": 2000, "South": 500}, rel=1e-3)
    assert table["Risk-targeted motion (m/s²): max"]["South"] == pytest.approx(support.expected()[4, :5].max(), 1e-6)
    assert {Path(file["path"]).name for file in summary_of("strips")["inputs"]} == {
        "hazard.csv",
        "strips.gpkg",
        "people.tif",
    }
    (inputs / "people.tif").unlink()
    assert (
        "people of people.tif are left out"
        in cli("export", "run", "--regions", inputs / "strips.gpkg", "--out", "none").err
    )
    assert "population" not in pd.read_csv("none/regions.csv")


def test_other_people_for_regions_whose_file_is_gone(cli, inputs):
    cli("map", inputs / "hazard.csv", "--regions", inputs / "halves.gpkg", "--only", "tif", "--out", "run")
    assert list(rtgis.open_results("run", population="people").regions()["population"]) == [500, 3000]
    (inputs / "halves.gpkg").unlink()
    counted = rtgis.open_results("run", population=inputs / "people.tif").regions()["population"]
    assert list(counted) == pytest.approx([1000, 1500], rel=1e-3)
    with pytest.raises(rtgis.InputError, match="missing or has changed"):
        rtgis.open_results("run", population="people")


def test_an_export_opens_exports_and_reruns_from_its_own_place(cli, inputs):
    soil = ("--vs30", inputs / "vs30.tif", "--boundary", inputs / "county.gpkg")
    cli("map", inputs / "hazard.csv", *soil, "--out-unit", "g", "--only", "tif", "--out", "run")
    cli("export", "run", "--out", "far/down/first", "--title", "For the council")
    shutil.rmtree("run")
    cli("export", "far/down/first", "--out", "far/second")
    cli("run", "far/second/study.toml", "--strict", "--out", "rerun")
    assert 'title = "For the council"' in Path("rerun/study.toml").read_text()
    np.testing.assert_array_equal(
        rtgis.open_results("far/second")["ag_risk"], support.read("rerun/rasters/ag_risk.tif")
    )


def test_an_export_takes_along_a_hazard_that_was_in_memory(cli):
    levels = np.array([support.level(support.LON, support.LAT, period) for period in support.PERIODS])
    axes = {"return_period": list(support.PERIODS), "lat": support.LAT[:, 0], "lon": support.LON[0]}
    array = xarray.DataArray(levels, axes, name="PGA", attrs={"units": "m/s2"})
    rtgis.risk_map(rtgis.read_hazard(array), **support.GENERIC).save("run", only="tif")
    cli("export", "run", "--out", "exported")
    shutil.rmtree("run")
    np.testing.assert_allclose(rtgis.run_study("exported/study.toml")["ag_risk"], support.expected(), rtol=1e-6)


def test_the_guard_holds_for_an_export(cli, table):
    cli("map", table, "--only", "tif", "--out", "run")
    before = {path: path.read_bytes() for path in Path("run").rglob("*.*")}
    assert "is an input" in cli("export", "run", "--out", "run", "--overwrite", status=2).err
    cli("export", "run", "--out", "copy", "--lang", "es")
    assert "already holds results" in cli("export", "run", "--out", "copy", status=2).err
    cli("export", "run", "--out", "copy", "--overwrite")
    assert {path: path.read_bytes() for path in Path("run").rglob("*.*")} == before


def test_only_the_stored_unit_is_taken(cli, table):
    cli("map", table, "--only", "tif", "--out-unit", "g", "--out", "run")
    assert "which are in g" in cli("export", "run", "--out", "o", "--out-unit", "m/s2", status=2).err
    cli("export", "run", "--out", "o", "--out-unit", "g")


def test_the_date_is_that_of_the_computation(cli, table, monkeypatch):
    cli("map", table, "--only", "tif", "--author", "Planning office", "--draft", "First reading", "--out", "run")
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1800000000")
    cli("export", "run", "--only", "report", "--draft", "Second reading", "--out", "later")
    stamp = [summary_of("later")[key] for key in ("date", "author", "draft")]
    assert stamp == ["2023-11-14", "Planning office", "Second reading"]
    pages = pages_of("later")
    assert "Draft: Second reading · Author: Planning office · Computed on 2023-11-14" in pages[0]
    assert "Second reading · 2023-11-14" in pages[-1]
    assert "no worked example" in " ".join(pages)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    assert "SOURCE_DATE_EPOCH" in cli("map", table, "--only", "tif", "--out", "o", status=2).err


def test_checksums_are_those_of_the_run_and_not_of_the_saving(cli, inputs):
    result = rtgis.risk_map(inputs / "hazard.csv", regions=inputs / "halves.gpkg")
    computed = [file["sha256"] for file in result.summary["inputs"]]
    shutil.copyfile(inputs / "strips.gpkg", inputs / "halves.gpkg")
    assert [file["sha256"] for file in summary_of(result.save("run", only="tif"))["inputs"]] == computed


def test_a_stored_address_gets_no_key_unless_it_is_given_again(cli, table, serve, monkeypatch):
    asked = []

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    address = serve(Tiles) + "/{z}/{x}/{y}.png?key={key}"
    monkeypatch.setenv("RTGIS_BASEMAP_KEY", "secret")
    cli("map", table, *GENERIC, "--basemap", address, "--only", "tif", "--out", "stored")
    assert "takes your key" in " ".join(cli("export", "stored", "--only", "png", "--out", "first").err.split())
    assert not asked
    cli("export", "stored", "--only", "png", "--basemap", address, "--out", "second")
    assert "key=secret" in asked[0]


def test_an_edited_study_file_is_not_exported_until_it_has_been_run(cli, table):
    cli("map", table, *GENERIC, "--only", "tif", "--out", "stored")
    study = Path("stored/study.toml")
    study.write_text("# A comment is no edit.\n" + study.read_text("utf-8"), "utf-8")
    cli("export", "stored", "--out", "first")
    study.write_text(study.read_text("utf-8").replace("target = 5e-05", "target = 1e-05"), "utf-8")
    assert "study.toml was edited" in " ".join(cli("export", "stored", "--out", "second", status=2).err.split())
    cli("run", study, "--out", "stored", "--overwrite")
    cli("export", "stored", "--out", "second")
    assert summary_of("second")["scenarios"][0]["target"] == 1e-5

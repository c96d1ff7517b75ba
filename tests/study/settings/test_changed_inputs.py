"""A rerun says which input has changed, and --strict refuses it."""

import json
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pypdf import PdfReader

import rtgis
from tests import support

INPUTS = ["hazard.csv", "border.geojson", "regions.dbf", "people.tif", "vs30.tif", "site.csv"]
STUDY = """hazard = "hazard.csv"
boundary = "border.geojson"
regions = "regions.shp"
population = "people.vrt"
scenario = [{ name = "Map", vs30 = "vs30.tif" }, { name = "Study", amplification = "site.csv" }]
"""
VRT = """<VRTDataset rasterXSize="6" rasterYSize="5"><SRS>EPSG:4326</SRS>
<GeoTransform>7.95, 0.1, 0, 48.45, 0, -0.1</GeoTransform><VRTRasterBand dataType="Float32" band="1"><SimpleSource>
<SourceFilename relativeToVRT="1">people.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""


def write_inputs(folder, factor=1.0):
    folder.mkdir()
    support.write_rows(folder / "hazard.csv", support.wide_rows(factor=1 / factor))
    gpd.GeoSeries([shapely.box(8, 48, 8.4, 48 + 0.3 * factor)], crs=4326).to_file(folder / "border.geojson")
    regions = gpd.GeoDataFrame({"name": [f"R{factor}"]}, geometry=[shapely.box(8, 48, 8.4, 48.3)], crs=4326)
    regions.to_file(folder / "regions.shp")
    for name, value in (("people", 100), ("vs30", 300)):
        support.write_raster(folder / f"{name}.tif", np.full((1, 5, 6), value * factor, "f4"))
    (folder / "people.vrt").write_text(VRT)
    (folder / "site.csv").write_text(f"ampcode,PGA\nA,{1.5 * factor}\n")
    (folder / "mine.toml").write_text(STUDY)


@pytest.fixture
def stored(cli):
    """A result that has been moved with its inputs, and other versions of those."""
    write_inputs(Path("project"))
    write_inputs(Path("changed"), 1.2)
    cli("run", "project/mine.toml", "--only", "tif", "--out", "project/out")
    return Path("project").rename("moved") / "out/study.toml"


def changed_in(warnings):
    return [warning.split()[3] for warning in warnings if warning.startswith("The checksum of")]


@pytest.mark.parametrize("name", INPUTS)
def test_a_changed_input_is_named_and_strict_refuses_it(cli, stored, name):
    shutil.copy(f"changed/{name}", "moved")
    assert name in cli("run", stored, "--strict", "--out", "again", status=2).err
    assert not Path("again").exists()
    said = cli("run", stored, "--out", "again").err
    assert said.count(f"The checksum of {name} differs") == 1
    assert changed_in(json.loads(Path("again/summary.json").read_bytes())["warnings"]) == [name]
    assert not changed_in(rtgis.run_study("again/study.toml", strict=True).warnings)


def test_a_rerun_in_place_makes_the_changed_hazard_the_stored_one(cli, stored):
    shutil.copy("moved/hazard.csv", "first.csv")
    shutil.copy("changed/hazard.csv", "moved")
    assert "The checksum of hazard.csv differs" in cli("run", stored, "--out", stored.parent, "--overwrite").err
    assert "checksum" not in cli("run", stored, "--strict", "--out", "again").err
    assert not changed_in(rtgis.run_study(stored, strict=True).warnings)
    shutil.copy("first.csv", "moved/hazard.csv")
    assert "hazard.csv" in cli("run", stored, "--strict", "--out", "refused", status=2).err


def test_unchanged_inputs_pass_wherever_they_are(cli, stored):
    assert "checksum" not in cli("run", stored, "--strict", "--out", "again").err


def test_the_report_names_the_file_on_its_first_page(cli, stored):
    shutil.copy("changed/hazard.csv", "moved")
    cli("run", stored, "--only", "report", "--lang", "de", "--out", "again")
    assert "Prüfsumme von hazard.csv" in " ".join(PdfReader("again/report.pdf").pages[0].extract_text().split())


def test_another_input_is_the_users_choice_but_not_strict(stored):
    other = Path("changed/vs30.tif").rename("other.tif")
    assert not changed_in(rtgis.run_study(stored, vs30=other).warnings)
    with pytest.raises(rtgis.InputError, match=r"other\.tif.*strict=True"):
        rtgis.run_study(stored, vs30=other, strict=True)


def test_strict_says_when_it_has_nothing_to_compare(cli, stored):
    said = cli("run", "moved/mine.toml", "--strict", "--only", "tif", "--out", "again").err
    assert "could compare no checksums" in said


def test_a_result_of_an_earlier_release_is_checked_too(cli):
    shutil.copytree(support.ROOT / "tests/frozen/1.1.0", ".", dirs_exist_ok=True)
    cli("run", "results/study.toml", "--strict", "--only", "tif", "--out", "same")
    with Path("hazard.csv").open("a") as file:
        file.write("\n")
    assert changed_in(rtgis.run_study("results/study.toml").warnings) == ["hazard.csv"]

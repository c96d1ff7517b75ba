"""A folder that is partial or edited is refused, with the name of the file."""

import json
import shutil
import tomllib
import zipfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
import tomli_w
from rasterio.transform import from_origin

import rtgis
from rtgis.api.origins import study_digest
from rtgis.results.archive import read_archive, write_archive
from tests import support

RASTER = Path("run/rasters/ag_risk.tif")
SUMMARY = Path("run/summary.json")
RECORD = Path("run/record.zip")


@pytest.fixture
def run(cli, table):
    return rtgis.risk_map(table, **support.GENERIC).save("run", only="tif")


def cut(path):
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])


def rewrite(change, **profile):
    support.write_raster(RASTER, change(support.read(RASTER))[None], nodata=np.nan, **profile)


def edit_summary(**changes):
    SUMMARY.write_text(json.dumps(json.loads(SUMMARY.read_bytes()) | changes))


def write_index(text):
    with zipfile.ZipFile(RECORD, "w") as archive:
        archive.writestr("record.json", text)


def edit_area(**changes):
    record = read_archive(RECORD)
    record["area"] |= changes
    write_archive(record, RECORD)


RASTER_FAULTS = {
    "missing": (RASTER.unlink, "is missing"),
    "cut": (lambda: cut(RASTER), "damaged"),
    "another layer": (lambda: shutil.copyfile(RASTER.with_name("ag_ref.tif"), RASTER), "other values"),
    "scaled": (lambda: rewrite(lambda values: values * np.float32(1.01)), "other values"),
    "upside down": (lambda: rewrite(np.flipud), "other values"),
    "smaller": (lambda: rewrite(lambda values: values[1:]), "does not lie on the grid"),
    "shifted": (lambda: rewrite(np.copy, transform=from_origin(8, 48.45, 0.1, 0.1)), "does not lie on the grid"),
    "other datum": (lambda: rewrite(np.copy, crs="EPSG:4230"), "does not lie on the grid"),
    "integers": (lambda: shutil.copyfile(RASTER.with_name("status.tif"), RASTER), "float32"),
}
FOLDER_FAULTS = {
    "no summary": (SUMMARY.unlink, "summary.json is missing"),
    "cut summary": (lambda: cut(SUMMARY), "summary.json is cut short"),
    "newer summary": (lambda: edit_summary(format_version=2), "summary.json has format_version 2"),
    "edited summary": (lambda: edit_summary(warnings=[]), "summary.json is not the summary that was written"),
    "killed run": (lambda: edit_summary(unfinished="`rtgis map` or `rtgis run`"), "killed"),
    "no record": (RECORD.unlink, "record.zip is missing"),
    "cut record": (lambda: cut(RECORD), "record.zip is damaged"),
    "nested record": (lambda: write_index("[" * 200_000), "record.zip is damaged"),
    "no system": (lambda: edit_area(grid={"crs": "EPSG:0"}), "record.zip is damaged"),
    "no shape": (lambda: edit_area(border={"name": "", "shape": b"?"}), "record.zip is damaged"),
    "newer record": (
        lambda: write_archive(read_archive(RECORD) | {"format_version": 2}, RECORD),
        "record.zip has format_version 2",
    ),
    "no study file": (Path("run/study.toml").unlink, "study.toml is missing"),
}


@pytest.mark.parametrize(("spoil", "cause"), RASTER_FAULTS.values(), ids=RASTER_FAULTS)
def test_a_raster_is_checked_when_it_is_asked_for(cli, run, spoil, cause):
    spoil()
    opened = rtgis.open_results(run)
    np.testing.assert_allclose(opened["ag_ref"], support.level(support.LON, support.LAT, 475), rtol=1e-6)
    with pytest.raises(rtgis.InputError, match=rf"ag_risk\.tif .*{cause}"):
        opened["ag_risk"]
    assert "ag_risk.tif" in cli("export", run, "--out", "o", "--only", "tables", status=2).err
    assert not Path("o").exists()


@pytest.mark.parametrize(("spoil", "cause"), FOLDER_FAULTS.values(), ids=FOLDER_FAULTS)
def test_a_spoilt_folder_is_refused(cli, run, spoil, cause):
    spoil()
    assert cause in " ".join(cli("export", run, "--out", "o", status=2).err.split())
    assert not Path("o").exists()


def test_a_raster_that_is_only_stored_otherwise_is_taken(run):
    rewrite(np.copy, compress="LZW")
    np.testing.assert_allclose(rtgis.open_results(run)["ag_risk"], support.expected(), rtol=1e-6)


def test_opening_reads_no_raster(run, monkeypatch):
    files = []
    open_raster = rasterio.open
    monkeypatch.setattr(
        rasterio, "open", lambda path, **rest: files.append(Path(path).name) or open_raster(path, **rest)
    )
    opened = rtgis.open_results(run)
    assert opened.summary["layers"]["ag_risk"]["max"] == pytest.approx(support.expected().max())
    assert "ag_risk" in opened
    assert "Risk-targeted motion" in opened._repr_html_()
    assert files == []
    opened["k1"]
    assert set(files) == {"k1.tif"}


def test_a_folder_without_rasters_has_no_layers(cli, table):
    cli("map", table, "--only", "tables", "--out", "run")
    opened = rtgis.open_results("run")
    assert (opened.layers, opened.summary["status_counts"]["1"]) == ([], 30)
    with pytest.raises(rtgis.InputError, match="has no layers, since it was written without 'tif'"):
        opened["ag_risk"]
    assert "has no layers" in cli("export", "run", "--out", "o", status=2).err


def test_other_folders_are_refused(cli, table):
    cli("spectrum", table, "--at", "8.1,48.1", "--out", "spectrum")
    assert "and no map" in cli("export", "spectrum", "--out", "o", status=2).err
    assert "is a file" in cli("export", table, "--out", "o", status=2).err
    assert "does not exist" in cli("export", "nowhere", "--out", "o", status=2).err


@pytest.mark.parametrize("key", ["../../../outside/k1", "..\\..\\k1", "/outside/k1"])
def test_a_layer_may_not_lead_out_of_the_folder(run, key):
    record = read_archive(RECORD)
    record["layers"][-1]["key"] = key
    write_archive(record, RECORD)
    with pytest.raises(rtgis.InputError, match="outside the folder"):
        rtgis.open_results(run)


@pytest.mark.parametrize("name", ["../private.csv", "link.csv"])
def test_an_export_copies_no_file_from_outside_the_folder(cli, run, name):
    Path("private.csv").write_text("not to be sent on")
    if name == "link.csv":
        Path("run", name).symlink_to(Path("private.csv").absolute())
    study = tomllib.loads(Path("run/study.toml").read_text())
    study["hazard"]["source"] = [name]
    Path("run/study.toml").write_text(tomli_w.dumps(study))
    write_archive(read_archive(RECORD) | {"study": study_digest(Path("run"))}, RECORD)  # As a forger would.
    edit_summary(files=[*json.loads(SUMMARY.read_bytes())["files"], name])
    cli("export", run, "--out", "o")
    assert not Path("o", Path(name).name).exists()


def test_a_record_that_unpacks_to_too_much_is_not_read(run, monkeypatch):
    monkeypatch.setattr("rtgis.results.archive.MAX_BYTES", 1000)
    with pytest.raises(rtgis.InputError, match=r"record\.zip is damaged.*unpacks to more"):
        rtgis.open_results(run)

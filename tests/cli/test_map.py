import json
from pathlib import Path

import numpy as np
import pytest
import rasterio

from rtgis.api import folder
from rtgis.files import staging
from tests import support

RASTERS = (
    "ag_ref k0 k1 ag_risk risk_coefficient failure_rate failure_probability median_capacity tail_share "
    "status design_zone zone_change"
)


def snapshot(root):
    return {path: path.read_bytes() for path in Path(root).rglob("*") if path.is_file()}


def test_geotiffs_say_what_they_hold(cli):
    printed = cli("map", "demo-germany", "--country", "DE", "--out", "out", "--only", "tif", "--out-unit", "g")
    assert "Risk-targeted motion" in printed.out
    assert "1 in 20,000 a year" in printed.out
    assert f"Results are in the folder {Path('out').absolute()}" in printed.out
    assert "not for design" in printed.err
    assert {path.name for path in Path("out/rasters").iterdir()} == {
        f"{n}.{e}" for n in RASTERS.split() for e in ("tif", "qml")
    }
    with rasterio.open("out/rasters/ag_risk.tif") as raster:
        assert (raster.crs.to_epsg(), raster.units, raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"]) == (
            4326,
            ("g",),
            "COG",
        )
        assert np.isnan(raster.nodata)
        assert raster.descriptions == ("Risk-targeted design ground motion",)
        wanted = {"notice": "demonstration data, not for design", "fragility": "RC-MRF-M-RTO", "target": "5e-05"}
        assert wanted.items() <= raster.tags().items()
        values = raster.read(1)
    summary = json.loads(Path("out/summary.json").read_bytes())
    assert summary["format_version"] == 1
    stated = [summary["layers"]["ag_risk"][key] for key in ("min", "max", "mean", "median", "std")]
    np.testing.assert_allclose(
        stated, [f(values.astype(float)) for f in (np.nanmin, np.nanmax, np.nanmean, np.nanmedian, np.nanstd)]
    )
    assert summary["status_counts"]["1"] == np.isfinite(values).sum()
    assert len(summary["inputs"][0]["sha256"]) == 64


def test_overviews_invent_no_classes(cli, tmp_path):
    low = np.random.default_rng(0).choice([0, 1.5], (1100, 1100)).astype("float32")
    support.write_raster(
        tmp_path / "in.tif", [low, 2 * low], ["PGA 475", "PGA 2475"], transform=support.from_origin(8, 50, 0.001, 0.001)
    )
    cli("map", "in.tif", "--unit", "m/s2", "--out", "out", "--only", "tif")
    with rasterio.open("out/rasters/status.tif", overview_level=0) as raster:
        assert set(np.unique(raster.read())) == {1, 4}


def test_the_stored_study_gives_the_same_rasters(cli, table, monkeypatch):
    Path("own.toml").write_text('imt = "PGA"\nunit = "g"\nm = 8\nfloor = 0.7\nc_beta = 0.5\n', encoding="utf-8")
    cli(
        "map",
        table.name,
        "--fragility",
        "own.toml",
        "--target",
        "1%/50y",
        "--crs",
        "25832",
        "--country",
        "DE",
        "--only",
        "tif",
        "--out",
        "a",
    )
    Path("own.toml").unlink()
    monkeypatch.chdir("a/rasters")
    cli("run", "../study.toml", "--out", "../../b")
    for name in RASTERS.split():
        assert Path(f"{name}.tif").read_bytes() == Path(f"../../b/rasters/{name}.tif").read_bytes()
    assert Path("../study.toml").read_bytes() == Path("../../b/study.toml").read_bytes()


def test_overwriting_is_asked_for_and_spares_other_files(cli, table):
    call = ("map", table, "--out", "out", "--only", "tif")
    cli(*call, "--reduction-factor")
    Path("out/rasters/mine.txt").write_bytes(b"mine")
    before = snapshot("out")
    assert "--overwrite" in cli(*call, status=2).err
    assert snapshot("out") == before
    cli(*call, "--overwrite")
    assert Path("out/rasters/mine.txt").read_bytes() == b"mine"
    assert not Path("out/rasters/reduction_factor.tif").exists()
    Path("out/regions.csv").write_bytes(b"mine")
    before = snapshot("out")
    assert "did not write" in cli(*call[:-1], "tables", "--overwrite", status=2).err
    assert snapshot("out") == before


def test_a_summary_cannot_claim_files_outside_its_folder(cli, table):
    cli("map", table, "--out", "out", "--only", "tif")
    summary = json.loads(Path("out/summary.json").read_bytes())
    summary["files"] += [f"../{table.name}", str(table)]
    Path("out/summary.json").write_text(json.dumps(summary), encoding="utf-8")
    cli("map", table, "--out", "out", "--only", "tif", "--overwrite")
    assert table.exists()


@pytest.mark.parametrize("moves", [None, 3, 30])
def test_an_interrupted_run_leaves_earlier_results_whole(cli, table, monkeypatch, moves):
    call = ("map", table, "--out", "out", "--only", "tif", "--overwrite")
    cli(*call)
    before, replace, calls = snapshot("."), Path.replace, []

    def interrupt(*arguments):
        calls.append(arguments)
        if moves is None or len(calls) == moves:
            raise KeyboardInterrupt
        return replace(*arguments)

    monkeypatch.setattr(*((folder, "write_summary") if moves is None else (staging.Path, "replace")), interrupt)
    assert "Interrupted" in cli(*call, "--target", "1e-4", status=1).err
    assert snapshot(".") == before


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nothing.csv"], "does not exist"),
        (["demo-germny"], "'demo-germany'"),
        (["germany-2016"], "rtgis data fetch germany-2016"),
        (["demo-germany", "--fragility", "RC-MRF-MPW"], "'RC-MRF-M-PW'"),
        (["demo-germany", "--only", "tiff"], "'tif'"),
        (["demo-germany", "--unit", "m/s2"], "Drop --unit"),
        (["demo-germany", "--workers", "0"], "workers"),
    ],
)
def test_bad_calls_exit_with_2_and_write_nothing(cli, arguments, words):
    printed = cli("map", *arguments, "--out", "out", status=2)
    assert words in printed.err
    assert not printed.out
    assert not list(Path().iterdir())


def test_a_run_does_not_replace_its_own_input(cli, table):
    cli("map", table, "--out", "out", "--only", "tif")
    assert (
        "is an input"
        in cli("map", "475=out/rasters/ag_ref.tif", "--k1", 3, "--out", "out", "--overwrite", status=2).err
    )

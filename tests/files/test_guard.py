"""Nothing that writes replaces an input of its run, or the results of another command."""

import hashlib
import inspect
import json
import os
import shlex
import shutil
import tarfile
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio.shutil
import shapely

import rtgis
from rtgis.hazard.datasets import DATASETS
from scripts.build_command_reference import commands
from tests import support

FROZEN = support.ROOT / "tests/frozen"
STUDY = 'hazard = "hazard.csv"\nfragility = "generic.toml"\nvs30 = "nested.vrt"\nonly = ["tif"]'
BUILDING = """
[structure]
capacity = "elastic.csv"
[grades]
rule = "given"
sd_m = { slight = 0.03 }
[analysis]
records = ["motion_*.AT2"]
scales = [0.5, 1, 1.5]
"""
NESTED_VRT = """<VRTDataset rasterXSize="6" rasterYSize="5">
<SRS>EPSG:4326</SRS><GeoTransform>7.95, 0.1, 0, 48.45, 0, -0.1</GeoTransform>
<VRTRasterBand dataType="Float32" band="1"><SimpleSource>
<SourceFilename relativeToVRT="1">vs30.vrt</SourceFilename><SourceBand>1</SourceBand>
</SimpleSource></VRTRasterBand></VRTDataset>"""
PLACE = "--boundary border.shp --regions regions.gpkg --population people.tif"
PLACE_FILES = "border.shp border.dbf border.shx border.prj regions.gpkg people.tif"
CLOUD = "cloud.csv --im im --edp edp --thresholds 0.02 --imt PGA --unit g"
# Each call with the flag that names what it writes, and the files that it reads.
WRITERS = [
    (
        f"map hazard.csv {PLACE} --vs30 vs30.tif --basemap base.tif --fragility generic.toml --only tif",
        "--out out",
        f"hazard.csv {PLACE_FILES} vs30.tif base.tif generic.toml",
    ),
    (
        "map 475=single.tif --unit m/s2 --imt PGA --shape hazard.csv --amplification by-rows.csv --only tif",
        "--out out",
        "single.tif hazard.csv by-rows.csv",
    ),
    (
        "export 1.0.0-classes --regions regions.gpkg --population people.tif --basemap base.tif --only tif",
        "--out out",
        "regions.gpkg people.tif base.tif",
    ),
    ("run mine.toml", "--out out", "mine.toml hazard.csv generic.toml nested.vrt vs30.vrt vs30.tif"),
    (
        "spectrum hazard.csv --sites sites.csv --vs30 vs30.tif --fragility generic.toml",
        "--out out",
        "hazard.csv sites.csv vs30.tif generic.toml",
    ),
    (
        "damage hazard.csv --fragility grades.toml --boundary border.shp --only tif",
        "--out out",
        "grades.toml border.dbf",
    ),
    (
        "damage hazard.csv --fragility grades.toml --inventory stock.csv",
        "--out out",
        "hazard.csv grades.toml stock.csv",
    ),
    ("site hazard.csv --sites sites.csv --vs30 vs30.tif", "--plot out.png", "hazard.csv sites.csv vs30.tif"),
    ("calibrate hazard.csv --boundary border.shp", "--plot out.png", "hazard.csv border.shx"),
    ("fragility show generic.toml", "--plot out.png", "generic.toml"),
    *(
        (call, target, inputs)
        for call, inputs in (
            ("fragility derive building.toml", "building.toml elastic.csv motion_b.AT2"),
            ("fragility fit typology designs.csv", "designs.csv"),
            (f"fragility fit cloud {CLOUD}", "cloud.csv"),
            ("fragility fit stripes stripes.csv --imt PGA --unit g", "stripes.csv"),
        )
        for target in ("--out out.toml", "--plot out.png")
    ),
    ("qgis-plugin", "--out out.zip", ""),
]
FOLDER_WRITERS = {
    "`rtgis map` or `rtgis run`": "map hazard.csv --only tif",
    "`rtgis spectrum`": "spectrum hazard.csv --at 8.2,48.2",
    "`rtgis damage`": "damage hazard.csv --fragility grades.toml --only tif",
    "`rtgis damage --inventory`": "damage hazard.csv --fragility grades.toml --inventory stock.csv",
}


@pytest.fixture
def desk(cli, table):
    """Every kind of input, in the folder in which commands run."""
    for name in ("generic.toml", "grades.toml", "1.1.0/by-rows.csv"):
        shutil.copy(FROZEN / name, ".")
    for name in ("elastic.csv", "motion_a.AT2", "motion_b.AT2"):
        shutil.copy(support.ROOT / "tests/cases/buildings" / name, ".")
    shutil.copy(support.ROOT / "examples/stripes.csv", ".")
    with tarfile.open(FROZEN / "folders.tar.xz") as archive:
        archive.extractall(members=[file for file in archive if file.name.startswith("1.0.0-classes")], filter="data")
    for name, value in {"vs30": 400, "people": 100, "base": 7, "single": 1.5}.items():
        support.write_raster(f"{name}.tif", np.full((1, 5, 6), value, "float32"))
    rasterio.shutil.copy("vs30.tif", "vs30.vrt", driver="VRT")
    shapes = gpd.GeoDataFrame({"name": ["Vale"]}, geometry=[shapely.box(8, 48, 8.4, 48.4)], crs=4326)
    shapes.to_file("border.shp")
    shapes.to_file("regions.gpkg")
    texts = {"mine.toml": STUDY, "building.toml": BUILDING, "nested.vrt": NESTED_VRT}
    texts |= {"sites.csv": "lon,lat\n8.2,48.2\n", "stock.csv": "region,lon,lat,count\nVale,8.2,48.2,40\n"}
    for name, text in texts.items():
        Path(name).write_text(text, encoding="utf-8")
    steps = [(step / 20, 1 + (-1) ** step / 10) for step in range(1, 13)]
    support.write_rows(Path("cloud.csv"), [["im", "edp"], *([im, 0.05 * im * scatter] for im, scatter in steps)])
    designs = ([design, (0.3 + 8 * design) * scatter, 0.5] for design, scatter in steps)
    support.write_rows(Path("designs.csv"), [["design [g]", "median PGA [g]", "beta"], *designs])


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def list_as_result(folder, name):
    summary = json.loads(Path(folder, "summary.json").read_bytes())
    summary["files"].append(name)
    Path(folder, "summary.json").write_text(json.dumps(summary), encoding="utf-8")


def put_in_harm_s_way(name, target):
    """Move an input to where the run writes, and leave a link to it. Return the place."""
    place = Path(target)
    if not place.suffix:
        place /= name
        list_as_result(target, name)
    Path(name).replace(place)
    Path(name).symlink_to(place)
    return place


def words_of(call, target):
    return [*shlex.split(call), *target.split(), *(["--overwrite"] if "--out" in target or "derive" in call else [])]


def test_every_command_that_writes_is_listed_here():
    for name, command in commands():
        for flag in {"--out", "--plot"} & {word for option in command.params for word in option.opts}:
            assert any(f"rtgis {call} ".startswith(f"{name} ") and flag in target for call, target, _ in WRITERS), name


@pytest.mark.parametrize(("call", "target", "inputs"), WRITERS, ids=lambda words: words[:24])
def test_a_command_replaces_neither_an_input_nor_other_results(cli, desk, call, target, inputs):
    flag, out = target.split()
    cli(*words_of(call, target))
    for name in inputs.split():
        place = put_in_harm_s_way(name, out)
        if name.endswith(".vrt"):  # Its own names start at its new folder.
            place.write_text(place.read_text("utf-8").replace('">vs30.', '">../vs30.'), encoding="utf-8")
        before = contents()
        assert f"{place} is an input" in cli(*words_of(call, target), status=2).err, name
        assert contents() == before
        place.replace(name)
        if name.endswith(".vrt"):
            Path(name).write_text(Path(name).read_text("utf-8").replace("../", ""), encoding="utf-8")
    cli(*words_of(call, target))

    whose = "`rtgis spectrum`" if call.startswith(("map", "run", "export")) else "`rtgis map` or `rtgis run`"
    cli(*FOLDER_WRITERS[whose].split(), "--out", "other")
    if Path(out).suffix:
        shutil.copy(out, "other")
        list_as_result("other", out)
    before = contents()
    theirs = f"other/{out}" if Path(out).suffix else "other"
    assert f"results of {whose}" in cli(*words_of(call, f"{flag} {theirs}"), status=2).err
    assert contents() == before


@pytest.mark.parametrize("owner", FOLDER_WRITERS)
def test_a_folder_belongs_to_the_command_that_wrote_it(cli, desk, owner):
    cli(*FOLDER_WRITERS[owner].split(), "--out", "out")
    before = contents()
    for other in FOLDER_WRITERS.keys() - {owner}:
        for flags in ((), ("--overwrite",)):
            message = cli(*FOLDER_WRITERS[other].split(), "--out", "out", *flags, status=2).err
            assert f"out holds the results of {owner}, which {other} never replaces" in message
            assert "--overwrite" not in message
    assert contents() == before


@pytest.mark.parametrize("stored", ["results", "1.1.0/results"])
def test_folders_of_earlier_releases_are_recognised(cli, table, stored):
    shutil.copytree(FROZEN / stored, "old")
    message = cli("spectrum", table, "--at", "8,48", "--out", "old", "--overwrite", status=2).err
    assert "results of `rtgis map` or `rtgis run`" in message
    cli("map", table, "--only", "tif", "--out", "old", "--overwrite")


@pytest.mark.parametrize("way", ["own name", "hard link", "linked folder"])
@pytest.mark.parametrize(
    ("call", "layer"),
    [
        ("spectrum hazard.csv --at 8,48 --vs30 {}", "vs30"),
        ("spectrum 475={} --k1 3 --at 8,48", "ag_ref"),
        ("map hazard.csv --only png --basemap {}", "k1"),
    ],
)
def test_a_map_s_raster_as_an_input(cli, table, call, layer, way):
    cli("map", table, "--vs30", 300, "--only", "tif", "--out", "q")
    os.link(f"q/rasters/{layer}.tif", "linked.tif")
    Path("alias").symlink_to("q/rasters")
    name = {"own name": f"q/rasters/{layer}.tif", "hard link": "linked.tif", "linked folder": f"alias/{layer}.tif"}[way]
    before = contents("q")
    message = cli(*call.format(name).split(), "--out", "q", "--overwrite", status=2).err
    assert "is an input of this study, and --overwrite would replace it" in message
    assert contents("q") == before


SAVERS = {
    "risk_map": (lambda: rtgis.risk_map("hazard.csv", fragility="generic.toml", only="tif"), "generic.toml", "out"),
    "run_study": (lambda: rtgis.run_study("mine.toml"), "mine.toml", "out"),
    "open_results": (lambda: rtgis.open_results("1.0.0-classes", regions="regions.gpkg"), "regions.gpkg", "out"),
    "damage_map": (lambda: rtgis.damage_map("hazard.csv", fragility="grades.toml", only="tif"), "grades.toml", "out"),
    "risk_spectrum": (lambda: rtgis.risk_spectrum(rtgis.read_hazard("hazard.csv"), at=(8, 48)), "hazard.csv", "out"),
    "expected_damage": (
        lambda: rtgis.expected_damage("stock.csv", fragility="grades.toml", hazard="hazard.csv"),
        "stock.csv",
        "out",
    ),
    "fit_typology": (lambda: rtgis.fit_typology("designs.csv"), "designs.csv", "out.toml"),
    "derive_fragility": (lambda: rtgis.derive_fragility("building.toml"), "building.toml", "out.toml"),
}


def test_every_function_whose_result_can_be_saved_is_listed_here():
    functions = [function for name in rtgis.__all__ if inspect.isfunction(function := getattr(rtgis, name))]
    saved = {function.__name__ for function in functions if hasattr(function.__annotations__["return"], "save")}
    assert saved == {*SAVERS, "fit_cloud", "fit_stripes"}  # These two take numbers, and read no file.


@pytest.mark.parametrize("function", SAVERS)
def test_a_result_in_python_remembers_its_inputs(desk, monkeypatch, function):
    compute, name, out = SAVERS[function]
    result = compute()
    result.save(out)
    place = put_in_harm_s_way(name, out).absolute()
    before, out = place.read_bytes(), Path(out).absolute()
    monkeypatch.chdir("..")
    with pytest.raises(rtgis.InputError, match="is an input"):
        result.save(out, overwrite=True)
    assert place.read_bytes() == before


def test_what_an_earlier_call_has_read_may_be_replaced(desk):
    fit = rtgis.fit_typology("designs.csv")
    rtgis.risk_map("hazard.csv", fragility="generic.toml")
    assert rtgis.get_fragility(fit.save("generic.toml", overwrite=True)).m == pytest.approx(fit.model.m)


def test_a_dataset_may_be_fetched_from_its_own_copy(cli, table, monkeypatch):
    checksum = hashlib.sha256(table.read_bytes()).hexdigest()
    dataset = replace(DATASETS["germany-2016"], sha256=checksum)
    monkeypatch.setitem(DATASETS, "germany-2016", dataset)
    cli("data", "fetch", "germany-2016", "--from", table)
    installed = dataset.path.stat().st_ino
    cli("data", "fetch", "germany-2016", "--from", dataset.path)
    assert dataset.path.stat().st_ino == installed


@pytest.fixture
def edited(cli, table):
    """The study file of a folder of results, with a comment and another target."""
    cli("map", table, "--p-design", 1e-3, "--beta", 0.6, "--target", 1e-3, "--only", "tif", "--out", "q")
    study = Path("q/study.toml")
    text = study.read_text(encoding="utf-8").replace("target = 0.001", "target = 5e-5  # As agreed.")
    study.write_text(f"# My notes\n{text}", encoding="utf-8")
    return study


@pytest.mark.parametrize("flags", ["--out q", "--out q/../q --workers 1", "--out q --only tif,tables --lang en"])
def test_a_rerun_in_place_keeps_the_study_file(cli, edited, flags):
    before = edited.read_bytes(), edited.stat().st_ino
    for _ in range(2):
        cli("run", edited, *flags.split(), "--overwrite")
    assert (edited.read_bytes(), edited.stat().st_ino) == before
    np.testing.assert_allclose(support.read("q/rasters/ag_risk.tif"), support.expected(), rtol=1e-6)


@pytest.mark.parametrize(("flag", "value"), [("--out-unit", "g"), ("--lang", "de"), ("--title", "New")])
def test_a_rerun_in_place_that_the_file_would_not_describe(cli, edited, flag, value):
    before = contents()
    message = cli("run", edited, "--out", "q", "--overwrite", flag, value, status=2).err
    assert f"no longer describe the results, which differ in {flag[2:].replace('-', '_')}." in message
    assert contents() == before


def test_a_rerun_in_place_from_python(edited):
    before = edited.read_bytes()
    rtgis.run_study(edited).save("q", overwrite=True)
    with pytest.raises(rtgis.InputError, match="differ in target"):
        rtgis.run_study(edited, target=1e-4).save("q", overwrite=True)
    assert edited.read_bytes() == before
    np.testing.assert_allclose(support.read("q/rasters/ag_risk.tif"), support.expected(), rtol=1e-6)

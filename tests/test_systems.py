"""rtgis among other software, and on systems that differ from the one it is tested on."""

import errno
import os
import shutil
import sqlite3
import subprocess
import sys
import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS
from rasterio.env import PROJDataFinder

import rtgis
from rtgis.cartography.gis import geotiff, zones
from rtgis.files import failures, staging
from tests import support

POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX limits")


def command(*arguments, env=None, **options):
    call = [sys.executable, "-m", "rtgis", *map(str, arguments)]
    return subprocess.run(call, capture_output=True, env=os.environ | (env or {}), **options)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("variable", ["PROJ_LIB", "PROJ_DATA"])
def test_the_database_of_another_proj_is_not_used(tmp_path, variable):
    shutil.copy(Path(PROJDataFinder().search()) / "proj.db", tmp_path)
    with sqlite3.connect(tmp_path / "proj.db") as database:
        database.execute("UPDATE metadata SET value = '2' WHERE key = 'DATABASE.LAYOUT.VERSION.MINOR'")
    transform = support.from_origin(4e5, 5.4e6, 1e3, 1e3)
    bands, names = np.cumsum(np.ones((2, 4, 4)), axis=0), ["PGA 475 (m/s2)", "PGA 975 (m/s2)"]
    file = support.write_raster(tmp_path / "h.tif", bands, names, transform=transform, crs="EPSG:32632")
    run = command("map", file, "--crs", 25832, "--only", "qgis", "--out", tmp_path / "o", env={variable: str(tmp_path)})
    assert (run.returncode, b"PROJ" in run.stderr) == (0, False), run.stderr
    with rasterio.open(tmp_path / "o/rasters/ag_risk.tif") as raster:
        assert raster.crs.to_epsg() == 25832


@pytest.mark.parametrize(("writer", "name"), [(geotiff, "ag_ref.tif"), (zones, "zones.gpkg")])
def test_a_file_that_reads_back_in_another_crs_is_not_published(cli, table, monkeypatch, writer, name):
    compare = writer.is_written_as
    monkeypatch.setattr(writer, "is_written_as", lambda crs, found: compare(CRS("EPSG:4230"), found))
    message = cli("map", table, "--only", "qgis", "--out", "o", status=1).err
    assert f"{name} whole: it reads back with another coordinate system" in message
    assert not Path("o").exists()


@pytest.mark.parametrize("crs", ["EPSG:3035", "ESRI:54009", "OGC:CRS84", "+proj=laea +lon_0=8 +lat_0=48 +ellps=GRS80"])
def test_a_crs_that_formats_name_otherwise_reads_back(cli, table, crs):
    assert "Results are in" in cli("map", table, "--crs", crs, "--only", "qgis", "--out", "o").out


@POSIX
def test_many_scenarios_with_few_open_files(tmp_path, table):
    import resource

    targets = np.geomspace(1e-5, 1e-3, 26).tolist()
    (tmp_path / "s.toml").write_text(f'hazard = "hazard.csv"\nfragility = "silva-2016"\ntarget = {targets}', "utf-8")
    call = ("run", tmp_path / "s.toml", "--only", "tif", "--out", tmp_path / "o")
    run = command(*call, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)))
    assert run.returncode == 0, run.stderr
    wanted = support.closed_form(support.level(support.LON, support.LAT, 475), support.slope(support.LAT), target=1e-3)
    np.testing.assert_allclose(support.read(tmp_path / "o/rasters/silva-2016-0-001/ag_risk.tif"), wanted, rtol=1e-6)


def test_kernels_compile_where_no_cache_can_be_written(tmp_path):
    code = """
import numba.core.caching as caching
def refuse(self): raise PermissionError
caching._CacheLocator.ensure_cache_path = refuse
import rtgis
print(rtgis.solve([4, 8], [1 / 475, 1 / 2475], "silva-2016", method="power-law").status)
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[1]"


def test_overwriting_removes_what_gdal_has_kept_of_the_old_rasters(cli, table):
    call = ("map", table, "--only", "tif", "--out", "o", "--overwrite", "--target")
    cli(*call, 1e-3)
    Path("o/rasters/mine.tif.aux.xml").touch()

    def largest():
        with rasterio.open("o/rasters/ag_risk.tif") as raster:
            return raster.stats()[0].max

    assert largest() < 1
    assert Path("o/rasters/ag_risk.tif.aux.xml").exists()
    cli(*call, 2e-5)
    assert largest() == pytest.approx(support.read("o/rasters/ag_risk.tif").max())
    assert Path("o/rasters/mine.tif.aux.xml").exists()


@pytest.mark.parametrize("folder", ["Neu!", "Plan #2; Köln"])
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_folders_whose_names_pyogrio_would_parse(cli, table, tmp_path, folder, suffix):
    Path("plain").mkdir()
    gpd.GeoDataFrame({"name": ["a"]}, geometry=[shapely.box(8, 48, 8.3, 48.3)], crs=4326).to_file(f"plain/b.{suffix}")
    Path("plain").rename(folder)
    cli("map", table, "--boundary", f"{folder}/b.{suffix}", "--only", "qgis", "--out", f"{folder}/o")
    Path(folder).rename("plain")
    assert gpd.read_file("plain/o/zones.gpkg", layer="border").total_bounds.tolist() == [8, 48, 8.3, 48.3]


def test_bundled_borders_in_such_a_folder(tmp_path, monkeypatch):
    from rtgis.geo import borders

    shutil.copytree(support.ROOT / "data/boundaries", tmp_path / "Neu!/boundaries")
    monkeypatch.setattr(borders, "data_path", lambda name: tmp_path / "Neu!" / name)
    assert "Murcia" in set(borders.bundled.__wrapped__("es-provincias")["name"])


@pytest.mark.parametrize(("attempts", "status"), [(2, 0), (99, 1)])
def test_a_result_that_another_program_holds_open(cli, table, monkeypatch, attempts, status):
    call = ("map", table, "--only", "tif,tables", "--out", "o", "--overwrite")
    cli(*call)
    before, replace, refusals = contents("o"), Path.replace, iter(range(attempts))

    def as_on_windows(source, target):
        if source == Path("o/regions.xlsx") and next(refusals, None) is not None:
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
        return replace(source, target)

    monkeypatch.setattr(staging.Path, "replace", as_on_windows)
    message = cli(*call, "--target", 1e-4, status=status).err
    assert (contents("o") == before) == bool(status)
    assert ("regions.xlsx: The file is being used by another process. Close it" in message) == bool(status)


def test_only_a_full_disk_is_called_full(tmp_path):
    assert "Free some space" in str(failures.refused("a.tif", OSError(errno.ENOSPC, "No space left on device")))
    assert str(failures.unwritten(tmp_path / "a.tif", "Bad tag.")) == "Could not write a.tif whole: Bad tag."


@pytest.mark.parametrize("page", ["cp1252", "cp437"])
def test_a_console_with_a_legacy_code_page(table, page):
    env = {"PYTHONIOENCODING": page}
    printed = command("site", table, "--at", "8,48", "--p-design", 0.1, "--beta", 0.6, "--target", 2e-4, env=env).stdout
    assert printed.startswith(b"P = 0.1, beta = 0.6")
    assert b"?" not in command("map", "--help", env=env).stdout


def test_the_bare_command_prints_help_and_no_error(cli):
    printed = cli(status=[0, 2])
    assert ("Usage" in printed.out, "Error" in printed.out + printed.err) == (True, False)


@pytest.mark.parametrize(
    "url", ["{}/t/{{z}}/{{x}}/{{y}}.png?api_key=SECRET", "{}/SECRET0123456789abcdef/{{z}}/{{x}}/{{y}}.png"]
)
def test_the_key_of_a_basemap_stays_out_of_the_results(cli, table, url):
    cli("map", table, "--basemap", url.format("http://127.0.0.1"), "--only", "tif", "--out", "o")
    assert not any(b"SECRET" in data for data in contents("o").values())
    assert "{key}" in tomllib.loads(Path("o/study.toml").read_text(encoding="utf-8"))["basemap"]


def hazard_at(tmp_path, lon, lat, motions=(0.36, 0.45, 0.6)):
    rows = [[lon + i / 10, lat + j / 10, x, 2 * x] for i, x in enumerate(motions) for j in range(2)]
    return support.write_rows(tmp_path / "h.csv", [["lon", "lat", "PGA_475 (m/s2)", "PGA_2475 (m/s2)"], *rows])


@pytest.mark.parametrize(
    ("lon", "lat", "settings", "required", "rule"),
    [
        (9, 49, {}, [0, 0, 1], "0.5 m/s² (the rule for Germany; DIN EN 1998-1/NA"),
        (9, 49, {"code_importance": 1.4}, [1, 1, 1], "× 1.4 ≥ 0.5 m/s²"),
        (-3, 38, {"country": "ES"}, [0, 1, 1], "0.04 g (the rule for Spain"),
        (6, 49.7, {"country": "LU"}, [0, 1, 1], "0.04 g (Eurocode 8's recommendation; EN 1998-1"),
        (12, 43, {}, [0, 1, 1], "Eurocode 8's recommendation"),
        (12, 43, {"code_threshold": "0.06g"}, [0, 0, 1], "0.06 g (as set for this study)"),
    ],
)
def test_the_present_rule_is_the_country_s_and_is_named(tmp_path, lon, lat, settings, required, rule):
    file = hazard_at(tmp_path, lon, lat)
    result = rtgis.risk_map(file, **settings)
    assert np.isin(result["zone_change"][0], (2, 3)).tolist() == required
    assert np.isin(rtgis.site_risk(file, **settings)["zone_change"][::2], (2, 3)).tolist() == required
    assert any("No national rule" in warning for warning in result.warnings) == ("Eurocode" in rule)
    result.save(tmp_path / "o", only="tif")
    with rasterio.open(tmp_path / "o/rasters/zone_change.tif") as raster:
        assert rule in raster.tags()["present_rule"].replace("\u00a0", " ")
    assert rtgis.run_study(tmp_path / "o/study.toml").summary["scenarios"] == result.summary["scenarios"]


def test_each_importance_class_has_its_own_present_rule(tmp_path):
    classes = {"Houses": 2e-4, "Hospitals": {"target": 1e-5, "code_importance": 1.4}}
    result = rtgis.risk_map(hazard_at(tmp_path, 9, 49), classes=classes)
    assert [np.isin(result[f"{name}/zone_change"], (2, 3)).sum() for name in ("houses", "hospitals")] == [2, 6]
    assert [warning[:7] for warning in result.warnings if "ordinary buildings" in warning] == ["Houses:"]


def test_cells_without_a_curve_shape_count_as_required_today(tmp_path, table):
    rows = [["lon", "lat", "agR"], *([x / 10, 48.2, 2.0] for x in range(80, 92))]
    annex = support.write_rows(tmp_path / "annex.csv", rows)
    result = rtgis.risk_map(rtgis.read_hazard(annex, unit="m/s2", column={475: "agR"}, shape=table))
    assert result["zone_change"][0].tolist() == [2] * 7 + [5] * 5
    (today,) = (value for key, value in result.regions().iloc[0].items() if "today" in key and "%" in key)
    assert today == pytest.approx(100)
    assert result.summary["layers"]["zone_change"]["counts"]["5"] == 5

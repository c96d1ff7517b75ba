"""Layouts as users meet them: drafted, filled in, edited, contradicted and stored with results."""

import json
import math
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
import xarray as xr

import rtgis
from rtgis.files.tables import reading as table_reading
from rtgis.hazard import inference
from rtgis.hazard.infer import labels
from tests import support
from tests.support import G, write_raster

FROZEN = support.ROOT / "tests" / "frozen" / "layout-1"
MODEL = ("--fragility", "silva-2016")
WIDE = "lon,lat,PGA_475 (g),PGA_2475 (g)|8,48,0.1,0.2|9,48,0.15,0.3"
LONG = "lon,lat,imt,rp,motion [g]|8,48,PGA,475,0.1|8,48,PGA,2475,0.2|8,48,SA(1.0),475,0.05|8,48,SA(1.0),2475,0.08"


def write(lines, name="h.csv"):
    Path(name).write_text(lines.replace("|", "\n") + "\n", encoding="utf-8")
    return name


def edit(old, new, name="l.toml"):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    Path(name).write_text(text.replace(old, new), encoding="utf-8")


def in_g(source="l.toml", **settings):
    return rtgis.read_hazard(source, **settings).selection.values.sample() / G


def said(printed):
    return " ".join(printed.err.split())


@pytest.fixture
def draft(cli):
    return lambda *arguments: cli("inspect", *arguments, "--write", "l.toml")


def test_a_layout_of_version_1():
    hazard = rtgis.read_hazard(FROZEN / "wide.toml")
    curves = hazard.selection
    assert (curves.imt, curves.statistic, curves.ground.vs30, hazard.return_periods) == (
        "PGA",
        "mean",
        760,
        (475, 2475),
    )
    assert (curves.sites.names, curves.sites.y.tolist()) == (("Alb", "Berg"), [48, 48.5])
    np.testing.assert_allclose(curves.values.sample(), np.array([[0.105, 0.21], [0.12, 0.3]]) * G)
    assert hazard.warnings == []
    hazard = rtgis.read_hazard(FROZEN / "long.toml")
    curves = hazard.selection
    np.testing.assert_allclose(curves.axis, [0.1 * G, 0.2 * G])
    np.testing.assert_allclose(curves.values.sample(), [[-math.log(0.8) / 50, -math.log(0.95) / 50]])
    assert curves.sites.crs.to_epsg() == 25832
    assert not any("checksum" in warning for warning in hazard.warnings)


def test_a_read_from_a_layout_imports_no_inference():
    code = (
        "import rtgis, sys; rtgis.read_hazard(sys.argv[1], imt='SA(1.0)', statistic='mean').selection;"
        "print([name for name in sys.modules if name.startswith('rtgis.hazard.infer.')])"
    )
    call = [sys.executable, "-c", code, FROZEN / "long.toml"]
    assert subprocess.run(call, capture_output=True, text=True, check=True, cwd=support.ROOT).stdout.strip() == "[]"


def test_standard_names_mean_what_the_inference_makes_of_them():
    for name in ("PGA", "PGV", "PGD", "SA(0.0)", "SA(0.025)", "SA(1.00)", "SA(2.475)", "SA(10.0)"):
        assert inference.read_measure(name) == labels.read_measure(name)
    for name in ("mean", "median", *(f"{mark}{percent}" for mark in ("", "p") for percent in range(1, 100))):
        assert inference.read_statistic(name) == labels.read_statistic(name)


def test_a_table_is_read_once(cli, monkeypatch):
    calls = []
    text_table = table_reading.text_table
    monkeypatch.setattr(table_reading, "text_table", lambda *given: calls.append(given) or text_table(*given))
    rtgis.read_hazard(write(WIDE))
    assert len(calls) == 1


def test_blanks_are_refused_by_name_until_they_are_filled(cli, draft):
    printed = draft(write("x,y,a,b|400000,5300000,0.1,0.2"))
    assert "crs" in printed.out
    refusal = said(cli("site", "l.toml", *MODEL, status=2))
    for key in ("crs", "unit", "return_period"):
        assert f"'{key}' is blank" in refusal
    edit('crs = ""', 'crs = "EPSG:25832"')
    edit('unit = ""', 'unit = "g"')
    edit('"", column = "a"', '475, column = "a"')
    assert "l.toml, line" in said(cli("site", "l.toml", *MODEL, status=2))
    edit('"", column = "b"', '2475, column = "b"')
    np.testing.assert_allclose(in_g(), [[0.1, 0.2]])


def test_headers_that_are_rates_or_probabilities(draft):
    draft(write("lon,lat,PGA (g) 0.1,PGA (g) 0.02|8,48,0.1,0.2"))
    edit('values = ""', 'values = "probability"\nyears = 50')
    assert rtgis.read_hazard("l.toml").return_periods == pytest.approx((474.56, 2474.92), rel=1e-4)


def test_a_column_that_was_not_understood_is_moved_into_the_curves(cli, draft):
    draft(write("lon,lat,PGA_475 (g),PGA_2475 (g),PGA_975_new (g)|8,48,0.1,0.2,0.15"))
    assert "'checked' is blank" in said(cli("inspect", "l.toml", status=2))
    edit('checked = ""', "checked = true")
    assert "further return period" in said(cli("inspect", "l.toml", status=2))
    edit("  { imt", "#")
    edit("points = [", 'points = [{ return_period = 975, column = "PGA_975_new (g)" },')
    np.testing.assert_allclose(in_g(), [[0.1, 0.15, 0.2]])


def test_the_layout_decides_and_not_the_headers(draft):
    draft(write(WIDE))
    edit("return_period = 2475", "return_period = 975")
    assert rtgis.read_hazard("l.toml").return_periods == (475, 975)


def test_paths_start_at_the_layout_and_move_with_it(cli):
    Path("project/data").mkdir(parents=True)
    cli("inspect", write(WIDE, "project/data/h.csv"), "--write", "project/layouts/l.toml")
    Path("project").rename("moved")
    np.testing.assert_allclose(in_g("moved/layouts/l.toml"), [[0.1, 0.2], [0.15, 0.3]])


def test_writing_goes_through_the_guard(cli, draft):
    draft(write(WIDE))
    assert "--overwrite" in said(cli("inspect", "h.csv", "--write", "l.toml", status=2))
    assert "is an input" in said(cli("inspect", "l.toml", "--write", "l.toml", "--overwrite", status=2))
    assert "h.toml" in said(cli("inspect", "h.csv", "--write", "h.csv", "--overwrite", status=2))
    assert "--write" in said(cli("inspect", "h.csv", "--overwrite", status=2))
    answer = json.loads(cli("inspect", "h.csv", "--write", "l.toml", "--overwrite", "--json").out)
    assert (answer["layout"], answer["blanks"]) == ("l.toml", [])


def test_flags_still_select(draft):
    draft(write(LONG), "--imt", "PGA")
    np.testing.assert_allclose(in_g(), [[0.1, 0.2]])
    np.testing.assert_allclose(in_g(imt="Sa(1,0 s)"), [[0.05, 0.08]])


@pytest.mark.parametrize(
    ("lines", "drafted", "flags", "words"),
    [
        (WIDE, "", "--unit m/s2", "gives its unit as g"),
        ("lon,lat,475,2475|8,48,1,2", "--unit m/s2", "--unit g", "l.toml says m/s2"),
        ("lon,lat,475,2475|8,48,1,2", "--unit m/s2 --imt PGA", "--imt SA(1.0)", "l.toml says PGA"),
        ("lon,lat,475,2475|8,48,1,2", "--unit m/s2 --statistic 84", "--statistic mean", "l.toml says p84"),
        ("PGA (g),PoE|0.1,0.1|0.2,0.02", "--years 50", "--years 1", "l.toml says 50"),
        ("name,PGA (g),rate|a,.1,.002|a,.2,.0002|b,.11,.002|b,.22,.0002", "", "--values probability", "says rate"),
        (WIDE, "--input-crs EPSG:4326", "--input-crs EPSG:4230", "l.toml says EPSG:4326"),
        (WIDE, "--encoding cp1254", "--encoding cp1250", "l.toml says cp1254"),
        (WIDE, "", "--column 975=3", "--column is for drafting"),
        (WIDE, "", "--where lon=8", "--where is for drafting"),
        (WIDE, "", "--join de-kreise", "--join is for drafting"),
        (WIDE, "", "h.csv", "Give it alone"),
    ],
)
def test_a_flag_that_contradicts_the_layout(cli, draft, lines, drafted, flags, words):
    draft(write(lines), *drafted.split())
    assert words in said(cli("inspect", "l.toml", *flags.split(), status=2))


@pytest.mark.parametrize(
    ("lines", "old", "new", "words"),
    [
        (WIDE, '"PGA_475 (g)"', '"PGA_500 (g)"', "has no column 'PGA_500 (g)'. Did you mean 'PGA_475 (g)'?"),
        (WIDE, 'unit = "g"', 'unit = "m/s2"', "gives 'PGA_475 (g)' in g, not in m/s2"),
        (WIDE, "header_line = 1", "header_line = 2", "has no column 'lon'"),
        (WIDE, "header_line = 1", "header_line = 9", "nothing on line 9"),
        (WIDE, 'delimiter = ","', 'delimiter = ";"', "has no column 'lon'"),
        (WIDE, 'decimal = "."', 'decimal = ","', "has the decimal mark '.'"),
        (WIDE, 'format = "table"', 'format = "raster"', "raster has no use for"),
        (WIDE, 'lat = "lat"', "", "both lon and lat"),
        (WIDE, '"h.csv"', '"gone.csv"', "gone.csv does not exist"),
        (WIDE, "format_version = 1", "format_version = 2", "Upgrade"),
        (WIDE, "return_period = 475, ", "", "the return period of 'PGA_475 (g)'"),
        (WIDE, "return_period = 475", "return_period = -1", "greater than 0"),
        (WIDE, "return_period = 475", "return_period = 2475", "are both the level at 2475 years"),
        (WIDE, "return_period = 475", "return_period = 2475", "Keep one, or correct its layout."),
        (WIDE, "[[file]]", 'unit = "m/s2"\n[[file]]', "l.toml gives its unit as g, but --unit or the key 'unit'"),
        (WIDE, '"PGA_2475 (g)"', '"PGA_475 (g)"', "'PGA_475 (g)' cannot be both the level at 475 years"),
        (WIDE, "imt =", "itm =", "Did you mean 'imt'?"),
        (WIDE, "[[file]]", '[[file]]\nwarnings = [{ key = "nothing" }]', "no warning of rtgis"),
        (LONG, '{ imt = "PGA" }', '{ imt = "PGV" }', "no row with imt = PGV"),
        (LONG, '"return-period"', '"probability"', "475 is no probability"),
    ],
)
def test_a_layout_that_contradicts_its_table(cli, draft, lines, old, new, words):
    draft(write(lines))
    edit(old, new)
    assert words in said(cli("inspect", "l.toml", status=2))


def bands(name="h.tif", factor=1.0):
    values = factor * np.cumsum(np.full((2, 3, 3), 0.1), axis=0)
    return write_raster(name, values, ["PGA_475", "PGA_2475"], tags={"unit": "g"})


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"PGA_2475"', '"#3"', "has no band '#3'"),
        ('unit = "g"', 'unit = "cm/s2"', "in g, not in cm/s2"),
        ('format = "raster"', 'format = "raster"\ncrs = "EPSG:4230"', "is in WGS 84, not in EPSG:4230"),
    ],
)
def test_a_layout_that_contradicts_its_raster(cli, draft, old, new, words):
    draft(bands())
    edit(old, new)
    assert words in said(cli("inspect", "l.toml", status=2))


def test_a_layout_can_overrule_a_wrong_file_in_so_many_words(draft):
    draft(bands())
    edit('unit = "g"', 'unit = "m/s2"\noverrule_unit = true')
    edit('format = "raster"', 'format = "raster"\ncrs = "EPSG:4230"\noverrule_crs = true')
    hazard = rtgis.read_hazard("l.toml")
    np.testing.assert_allclose(hazard.selection.values.sample()[0], [0.1, 0.2])
    assert hazard.grid.crs.to_epsg() == 4230
    assert "The file itself states WGS 84" in hazard.warnings[0]


def cube(periods):
    coordinates = {"return_period": periods, "lat": [48.2, 48.1, 48.0], "lon": [8.0, 8.1, 8.2]}
    values = np.array(periods)[:, None, None] ** 0.5 / 200 * np.ones((3, 3))
    return xr.DataArray(values, coordinates, name="PGA", attrs={"units": "g"})


def test_planes_are_found_by_their_coordinates(cli, draft):
    cube([475, 2475]).to_netcdf("h.nc")
    draft("h.nc")
    cube([2475, 975, 475]).to_netcdf("h.nc")
    np.testing.assert_allclose(in_g()[0], np.sqrt([475, 2475]) / 200)
    cube([475, 975]).to_netcdf("h.nc")
    assert "It has return_period = 475, 975" in said(cli("inspect", "l.toml", status=2))


def test_a_changed_file_loads_with_a_warning(draft):
    draft(write(LONG), "--imt", "PGA")
    write(f"{LONG}|8,48,PGA,975,0.14")
    hazard = rtgis.read_hazard("l.toml")
    assert hazard.return_periods == (475, 975, 2475)
    assert [(note.topic, note.values) for note in hazard.all_notes] == [("changed input", {"file": "h.csv"})]


def zones(values, west=8, east=9):
    shapes = [shapely.Polygon([(west, 48), (east, 48), (east, 49), (west, 49)])]
    gpd.GeoDataFrame({"PGA_475": values[:1], "PGA_2475": values[1:]}, geometry=shapes, crs=4326).to_file("z.shp")
    return "z.shp"


def test_a_changed_sidecar_and_a_changed_shape_are_named(cli, draft):
    draft(zones([0.1, 0.2]), "--unit", "g")
    zones([0.1, 0.3])
    hazard = rtgis.read_hazard(write("lon,lat,PGA_475 (g)|8.5,48.5,0.1"), shape="l.toml")
    assert [note.values for note in hazard.all_notes if note.topic == "changed input"] == [{"file": "z.dbf"}]


def test_zones_that_jump_over_180_degrees_are_warned_of(cli):
    assert not any("180°" in warning for warning in rtgis.read_hazard(zones([0.1, 0.2]), unit="g").warnings)
    assert any("180°" in warning for warning in rtgis.read_hazard(zones([0.1, 0.2], 179, -179), unit="g").warnings)


def test_a_result_is_rerun_from_its_layout_with_what_drafting_warned_of(cli, monkeypatch):
    header, *rows = support.wide_rows()
    support.write_rows(Path("pga_RotD100.csv"), [header, *rows])
    support.write_rows(Path("annex.csv"), [row[:3] for row in (header, *rows)])
    first = rtgis.risk_map(rtgis.read_hazard("annex.csv", shape="pga_RotD100.csv", column={"level": "lon"}))
    study = first.save("out", only="tif") / "study.toml"
    stored = tomllib.loads(study.read_text(encoding="utf-8"))["hazard"]
    assert stored["shape"]["layout"]["file"][0]["curves"][0]["unit"] == "m/s2"
    monkeypatch.setattr("rtgis.hazard.read.draft_layout", None)
    again = rtgis.run_study(study)
    np.testing.assert_array_equal(again["ag_risk"], first["ag_risk"])
    assert again.warnings == first.warnings
    assert any("--column level=lon has no effect" in warning for warning in again.warnings)
    edit('"../annex.csv",', '"../annex.csv", "../pga_RotD100.csv",', study)
    with pytest.raises(rtgis.InputError, match="one plain name in 'source' for each"):
        rtgis.run_study(study)


def test_a_result_of_a_layout_does_not_need_that_file(cli, draft, table):
    draft(table)
    Path("study.toml").write_text('hazard = "l.toml"\nfragility = "silva-2016"\nonly = "tif"', encoding="utf-8")
    cli("run", "study.toml", "--out", "out")
    shutil.move("l.toml", "gone.toml")
    cli("run", "out/study.toml", "--out", "again", "--strict")
    np.testing.assert_array_equal(support.read("again/rasters/ag_risk.tif"), support.read("out/rasters/ag_risk.tif"))
    assert "A study file is for `rtgis run`" in said(cli("inspect", "study.toml", status=2))


@pytest.mark.parametrize("command", ["site --at 8.2,48.2", "calibrate", "spectrum --at 8.2,48.2"])
def test_a_layout_stands_for_the_hazard_in_each_command(cli, draft, command):
    header, *rows = support.wide_rows()
    spectral = [name.replace("PGA", measure) for measure in ("SA(0.2)", "SA(1.0)") for name in header[2:]]
    support.write_rows(Path("h.csv"), [header + spectral, *(row + row[2:] * 2 for row in rows)])
    draft("h.csv")
    name, *flags = command.split()
    flags += ["--json"] if name == "spectrum" else ["--json", "--imt", "PGA"]
    flags += MODEL
    assert cli(name, "l.toml", *flags).out == cli(name, "h.csv", *flags).out


def test_a_layout_stands_for_the_hazard_of_a_damage_map(draft, table):
    draft(table)
    before, after = (rtgis.damage_map(name, fragility=FROZEN.parent / "grades.toml") for name in (table, "l.toml"))
    np.testing.assert_array_equal(after["rate_collapse"], before["rate_collapse"])


def test_a_warning_about_a_file_outlasts_its_name_until_it_is_deleted(draft):
    draft(write(WIDE, "pga_RotD100.csv"))
    Path("pga_RotD100.csv").rename("h.csv")
    edit('path = "pga_RotD100.csv"', 'path = "h.csv"')
    (warning,) = rtgis.read_hazard("l.toml").warnings
    assert "says 'RotD100'" in warning
    edit("  { key", "#")
    assert rtgis.read_hazard("l.toml").warnings == []

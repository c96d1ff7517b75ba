"""Soil in maps, at sites and in the calibration."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import rasterio

import rtgis
from rtgis.hazard.soil.site_term import SiteTerm
from tests import support
from tests.support import GENERIC, LAT, LON, G

MODEL = ("--p-design", 1e-3, "--beta", 0.6, "--target", 5e-5)


def factor(vs30, pga):
    """Seyhan and Stewart's amplification of the PGA, relative to 760 m/s."""
    f2 = -0.15 * (np.exp(-0.00701 * (np.minimum(vs30, 760) - 360)) - np.exp(-0.00701 * 400))
    return (vs30 / 760) ** -0.6 * (1 + pga / G / 0.1) ** f2


def on_soil(lon, lat, vs30, rock=800):
    levels = np.array([support.level(lon, lat, period) for period in support.PERIODS])
    return levels * factor(vs30, levels) / factor(rock, levels)


def check_target_is_met(motion, levels):
    theta = motion * rtgis.generic_fragility(p_design=1e-3, beta=0.6).margin
    assert support.quadrature(levels, 1 / np.array(support.PERIODS), theta, 0.6) == pytest.approx(5e-5, rel=1e-5)


def vs30_raster(path, values, step=0.1, **profile):
    profile.setdefault("transform", support.from_origin(7.95, 48.45, step, step))
    return support.write_raster(path, np.asarray(values, "float32")[None], **profile)


def test_a_map_on_one_soil(cli, table):
    run = cli("map", table, *MODEL, "--vs30", 300, "--out", "o", "--only", "tif")
    wanted = on_soil(LON, LAT, 300)
    np.testing.assert_allclose(support.read("o/rasters/ag_ref.tif"), wanted[0], rtol=1e-6)
    np.testing.assert_allclose(
        support.read("o/rasters/amplification.tif"), wanted[0] / support.level(LON, LAT, 475), 1e-6
    )
    assert np.all(support.read("o/rasters/vs30.tif") == 300)
    check_target_is_met(support.read("o/rasters/ag_risk.tif")[2, 3], wanted[:, 2, 3])
    assert "800 m/s is assumed" in run.err
    ground = "Vs30 = 300 m/s, amplified from rock of 800 m/s"
    assert ground in json.loads(Path("o/summary.json").read_bytes())["scenarios"][0]["ground"]
    with rasterio.open("o/rasters/ag_risk.tif") as raster:
        assert ground in raster.tags()["TIFFTAG_IMAGEDESCRIPTION"]
    assert "amplify it twice" in cli("site", "475=o/rasters/ag_ref.tif", "--k1", 3, "--vs30", 300, status=2).err


def test_a_finer_raster_in_another_crs_sets_the_grid_and_its_study_moves(cli, table, tmp_path):
    values = np.where(np.indices((30, 80))[1] % 2, 250, 600)
    corner = support.from_origin(440_000, 5_350_000, 1000, 1000)
    Path("a").mkdir()
    shutil.copy(table, "a/h.csv")
    vs30_raster("a/v.tif", values, crs="EPSG:25832", transform=corner)
    cli("map", "a/h.csv", *MODEL, "--vs30", "a/v.tif", "--out", "a/o", "--only", "tif")
    with rasterio.open("a/o/rasters/ag_ref.tif") as raster:
        assert (raster.crs.to_epsg(), raster.transform, raster.height) == (25832, corner, 30)
        assert raster.width < 30  # The hazard ends at 8.55° east.
        (lon,), (lat,) = rasterio.warp.transform(raster.crs, "EPSG:4326", *([v] for v in raster.xy(10, 5)))
        assert raster.read(1)[10, 5] == pytest.approx(on_soil(lon, lat, 250)[0], rel=1e-5)
        site = rtgis.site_risk("a/h.csv", at=(lon, lat), vs30="a/v.tif", **GENERIC)
        assert site["ag_risk"] == pytest.approx(support.read("a/o/rasters/ag_risk.tif")[10, 5], rel=1e-5)
    Path("a").rename("b")
    cli("run", "b/o/study.toml", "--out", "again")
    assert Path("again/rasters/ag_risk.tif").read_bytes() == Path("b/o/rasters/ag_risk.tif").read_bytes()
    assert "../v.tif" in [one["path"] for one in json.loads(Path("b/o/summary.json").read_bytes())["inputs"]]


def test_cells_with_unusable_vs30_are_counted_and_get_no_number(table, tmp_path):
    values = np.full(LON.shape, 400.0)
    values[0, :4] = np.nan, 0, 120, 2000
    result = rtgis.risk_map(table, **GENERIC, vs30=vs30_raster(tmp_path / "v.tif", values))
    assert result["status"][0].tolist() == [0, 5, 5, 5, 1, 1]
    assert np.isnan([result[layer][0, :4] for layer in ("ag_ref", "ag_risk", "amplification")]).all()
    warnings = " ".join(result.warnings)
    assert "1 place has no Vs30" in warnings
    assert "At 3 places Vs30 is outside" in warnings
    assert "invalid hazard curve" not in warnings


def test_a_raster_in_a_stated_unit_is_converted(table, tmp_path):
    file = vs30_raster(tmp_path / "v.tif", np.full(LON.shape, 1000), tags={"unit": "ft/s"})
    assert rtgis.site_risk(table, at=(8.1, 48.1), vs30=file)["vs30"] == pytest.approx(304.8)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--vs30", 0], "outside the range"),
        (["--vs30", -300], "outside the range"),
        (["--vs30", 149], "site study with --amplification"),
        (["--vs30", 0.3], "If it is in km/s, write 300"),
        (["--vs30", 2500], "feet per second"),
        (["--vs30", "760,300"], "looks like a list"),
        (["--vs30", "nan"], "neither a value"),
        (["--vs30", "km.tif"], "their median is 0.3"),
        (["--vs30", "far.tif"], "does not overlap the study area"),
        (["--vs30", "empty.tif"], "No cell has a result on this soil"),
        (["--vs30", "nowhere.tif"], "no coordinate system"),
        (["--vs30", "absent.tif"], "absent.tif"),
        (["--vs30", 300, "--amplification", "a.csv"], "Give only one"),
        (["--vs30", 300, "--rock-vs30", 300], "rock_vs30"),
        (["--vs30", 300, "--rock-vs30", 2000], "soil model ends at 1500"),
    ],
)
def test_bad_soil_is_refused(cli, table, flags, cause):
    vs30_raster("km.tif", np.full(LON.shape, 0.3))
    vs30_raster("empty.tif", np.full(LON.shape, np.nan))
    vs30_raster("far.tif", np.full(LON.shape, 300), transform=support.from_origin(20, 40, 0.1, 0.1))
    vs30_raster("nowhere.tif", np.full(LON.shape, 300), crs=None)
    assert cause in cli("map", table, *flags, "--out", "o", status=2).err
    assert not Path("o").exists()


def test_a_column_of_the_sites_is_used_only_when_named(cli, table):
    Path("s.csv").write_text("name,lon,lat,Vs30 (m/s)\na,8.1,48.1,250\nb,8.1,48.1,\nc,8.3,48.2,700\n", "utf-8")
    run = cli("site", table, "--sites", "s.csv", "--vs30", "vs30", "--json")
    a, b, c = json.loads(run.out)
    assert [a["ag_ref"], c["ag_ref"]] == pytest.approx([on_soil(8.1, 48.1, 250)[0], on_soil(8.3, 48.2, 700)[0]])
    assert (b["ag_risk"], b["status"]) == (None, 0)
    assert "1 place has no Vs30" in run.err
    assert "no hazard data" not in run.err
    assert 'pass --vs30 "Vs30 (m/s)"' in cli("site", table, "--sites", "s.csv").err


def with_ground(path, words):
    header = ["lon", "lat", *(f"PGA {period} years {words} (m/s2)" for period in support.PERIODS)]
    return support.write_rows(path, support.wide_rows(header))


def test_the_rock_is_what_the_user_or_else_the_file_states(tmp_path):
    file = with_ground(tmp_path / "h.csv", "Vs30 760")
    stated = rtgis.site_risk(file, at=(8.1, 48.1), vs30=300)
    assert stated["ag_ref"] == pytest.approx(on_soil(8.1, 48.1, 300, 760)[0])
    assert not any("assumed" in warning for warning in stated.warnings)
    overruled = rtgis.site_risk(file, at=(8.1, 48.1), vs30=300, rock_vs30=560)
    assert overruled["ag_ref"] == pytest.approx(on_soil(8.1, 48.1, 300, 560)[0])
    assert any("states otherwise" in warning for warning in overruled.warnings)


@pytest.mark.parametrize("words", ["Vs30 300", "soil", "site class D"])
def test_hazard_on_soil_is_not_amplified_twice(cli, tmp_path, words):
    file = with_ground(tmp_path / "h.csv", words)
    Path("a.csv").write_text("ampcode,PGA\nA,2\n", "utf-8")
    for call in (("site", "--vs30", 300), ("site", "--amplification", "a.csv"), ("spectrum", "--ground", "C")):
        assert "amplify it twice" in cli(call[0], file, *call[1:], status=2).err
    run = cli("site", file, "--at", "8.1,48.1")
    assert "Ground: soil" in run.out


def test_the_present_rule_looks_at_rock_and_the_risk_rule_at_the_soil(table):
    on_rock, soft = (rtgis.site_risk(table, at=(8, 48.4), code_threshold="1m/s2", vs30=vs30) for vs30 in (None, 250))
    assert on_rock["ag_ref"] < 1 < soft["ag_ref"]
    assert soft["zone_change"] in (1, 4)


def test_a_soil_curve_that_stops_rising_is_counted():
    soft = rtgis.risk_spectrum(rtgis.read_hazard("demo-tailfingen", imt="PGA,SA(0.5)"), fragility="asce-7", vs30=150)
    assert soft["status"].tolist() == [[1, 5]]
    assert np.isnan(soft["ag_risk"][0, 1])
    assert any("SA(0.5): At 1 place the soil softens" in warning for warning in soft.warnings)


def test_other_periods_need_the_pga(cli, tmp_path):
    header = ["lon", "lat", *(f"SA(1.0) {period} years (m/s2)" for period in support.PERIODS)]
    file = support.write_rows(tmp_path / "sa.csv", support.wide_rows(header))
    assert "needs the PGA curves" in cli("site", file, *MODEL, "--vs30", 300, status=2).err
    alone = rtgis.site_risk(rtgis.read_hazard("demo-tailfingen", imt="SA(1.0)"), fragility="asce-7", vs30=300)
    assert alone["ag_risk"].round(4) == 2.6901


def test_a_site_study_in_a_map_a_site_and_the_calibration(cli, table):
    Path("a.csv").write_text("#,,vs30_ref=400\nampcode,PGA,sigma_PGA\nA,1.5,0.3\n", "utf-8")
    k1 = support.slope(LAT)
    gain = 1.5 * np.exp(k1 * 0.3**2 / 2)
    run = cli("map", table, *MODEL, "--amplification", "a.csv", "--out", "o", "--only", "tif")
    np.testing.assert_allclose(support.read("o/rasters/ag_risk.tif"), support.expected() * gain, rtol=3e-4)
    np.testing.assert_allclose(support.read("o/rasters/amplification.tif"), gain, rtol=3e-4)
    assert "starts from rock of 400 m/s" in run.err
    site = rtgis.site_risk(table, at=(8.1, 48.1), amplification="a.csv", **GENERIC)
    levels = [gain[3, 1] * support.level(8.1, 48.1, period) for period in (475, 2475)]
    shares = [
        support.quadrature(levels, [1 / 475, 1 / 2475], site["median_capacity"][0], 0.6, start)
        for start in (-np.inf, 1.5 * support.level(8.1, 48.1, 2475))
    ]
    assert site["tail_share"] == pytest.approx(shares[1] / shares[0], abs=1e-3)
    for soil in ({"amplification": "a.csv"}, {"vs30": 250}):
        rates = rtgis.risk_map(table, **soil)["failure_rate"]
        assert rtgis.calibrate(table, **soil).mean == pytest.approx(rates.mean(), rel=1e-5)
        assert rates.mean() != pytest.approx(rtgis.calibrate(table).mean, rel=0.02)


def test_a_site_study_does_not_stand_in_for_other_periods(cli):
    Path("a.csv").write_text("ampcode,PGA\nA,2\n", "utf-8")
    Path("b.csv").write_text("level [g],median\n0.1,2\n", "utf-8")
    call = ("spectrum", "demo-tailfingen", *MODEL, "--amplification")
    assert "no amplification for SA(0.05), only for PGA" in cli(*call, "a.csv", status=2).err
    assert "does not say which measure" in cli(*call, "b.csv", status=2).err


def test_scenarios_on_different_soils(cli, table):
    scenarios = '[[scenario]]\nname = "rock"\n[[scenario]]\nname = "clay"\nvs30 = "v.tif"\n'
    Path("s").mkdir()
    vs30_raster("s/v.tif", np.full(LON.shape, 200))
    Path("s/s.toml").write_text(f'hazard = "../hazard.csv"\nonly = "tif"\n{scenarios}', "utf-8")
    cli("run", "s/s.toml", "--out", "o")
    np.testing.assert_allclose(support.read("o/rasters/rock/ag_ref.tif"), support.level(LON, LAT, 475), rtol=1e-6)
    np.testing.assert_allclose(support.read("o/rasters/clay/ag_ref.tif"), on_soil(LON, LAT, 200)[0], rtol=1e-6)


def curves_table(path, curves):
    """Write one site's curves of rates, by measure."""
    rows = [[imt, level, rate] for imt, points in curves.items() for level, rate in points.items()]
    return support.write_rows(path, [["imt", "level (m/s2)", "annual_rate"], *rows])


def test_a_rate_of_zero_ends_the_soil_curve_too(tmp_path):
    pga, sa = {0.5: 1e-2, 1: 2e-3, 2: 2e-4}, {0.2: 1e-2, 0.4: 2e-3, 0.8: 2e-4, 1.0: 0}
    file = curves_table(tmp_path / "h.csv", {"PGA": pga, "SA(1.0)": sa})
    found = rtgis.risk_spectrum(file, vs30=200, **GENERIC)
    levels = np.array(list(sa)) * SiteTerm.at(1).factor(200, np.array([0.5, 1, 2, 2]), 800)
    rate = support.quadrature(levels, list(sa.values()), found["median_capacity"][0, 1], 0.6)
    assert rate == pytest.approx(5e-5, rel=1e-6)


def test_soil_gives_no_number_where_the_rock_has_none(tmp_path):
    study = tmp_path / "a.csv"
    study.write_text("ampcode,PGA,sigma_PGA\nA,2,0.3\n", "utf-8")
    faint = curves_table(tmp_path / "faint.csv", {"PGA": {0.1: 1e-3, 0.2: 2e-4, 0.4: 2e-5}})
    assert np.isnan(rtgis.site_risk(faint, amplification=study)["ag_ref"])
    header = ["lon", "lat", *(f"{imt} {t} years (m/s2)" for imt in ("PGA", "SA(0.5)") for t in (475, 2475))]
    falling = support.write_rows(tmp_path / "h.csv", [header, [8, 48, 2, 1, 1, 2]])
    found = rtgis.risk_spectrum(falling, vs30=200, **GENERIC)
    assert np.isnan(found["ag_risk"]).all()
    assert any("no valid PGA curve" in warning for warning in found.warnings)
    # Ground that is stiffer than the rock gains with the PGA, which would turn these falling levels into rising ones.
    support.write_rows(falling, [header, [8, 48, 1, 8, 1.0123, 1.0011]])
    assert np.isnan(rtgis.risk_spectrum(falling, vs30=900, rock_vs30=500, **GENERIC)["ag_risk"][0, 1])


def test_a_pga_on_soil_does_not_soften_other_periods(cli, tmp_path):
    for name in ("PGA soil", "SA(1.0) rock"):
        support.write_rows(
            Path(f"{name[:2]}.csv"),
            support.wide_rows(["lon", "lat", *(f"{name} {t} years (m/s2)" for t in support.PERIODS)]),
        )
    assert (
        "Use both on rock" in cli("site", "PG.csv", "SA.csv", "--imt", "SA(1.0)", *MODEL, "--vs30", 300, status=2).err
    )


def test_keywords_that_are_misplaced_or_of_another_type(table):
    with pytest.raises(rtgis.InputError, match="Save an array as a GeoTIFF"):
        rtgis.risk_map(table, vs30=np.full((40, 40), 300))
    for function in (rtgis.risk_map, rtgis.site_risk, rtgis.risk_spectrum, rtgis.calibrate):
        with pytest.raises(rtgis.InputError, match=r"read_hazard\(FILE, imt="):
            function(table, imt="PGA")

"""Damage under the hazard of a site, with its soil and its tail, against integrals that share no code with rtgis."""

import json
import math
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from matplotlib.text import Text
from rasterio.transform import from_origin

import rtgis
from rtgis.fragility.grade_curves import DamageCurves
from tests import support
from tests.support import LAT, LON, PERIODS, G, write_rows

MEDIAN, BETA = 3.0, 0.5
HEAVY = DamageCurves(imt="PGA", grades=("heavy",), medians=(MEDIAN,), betas=(BETA,))
KOHNS = ("--fragility", "kohns-2022")
RATES = 1 / np.array(PERIODS)


def soil_factor(pga, vs30, rock=800):
    """Seyhan and Stewart (2014) for the PGA."""

    def ln_factor(speed):
        f2 = -0.15 * (math.exp(-0.00701 * (min(speed, 760) - 360)) - math.exp(-0.00701 * 400))
        return -0.6 * math.log(speed / 760) + f2 * np.log((pga / G + 0.1) / 0.1)

    return np.exp(ln_factor(vs30) - ln_factor(rock))


def rate_on_soil(lon, lat, vs30, rock=800):
    levels = support.level(lon, lat, np.array(PERIODS))
    return support.quadrature(levels * soil_factor(levels, vs30, rock), RATES, MEDIAN, BETA)


def stock(rows, header=("lon", "lat", "count", "region", "vs30")):
    return write_rows(Path("stock.csv"), [list(header), *rows])


def rates_of(result, grade="heavy"):
    """Return the annual rate of each region, which has one building."""
    return -np.log1p(-result.by_region()[grade].to_numpy()) / 50


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("rock", [None, 600])
def test_a_map_on_one_vs30(table, rock):
    result = rtgis.damage_map(table, fragility=HEAVY, vs30=250, rock_vs30=rock)
    wanted = np.vectorize(rate_on_soil)(LON, LAT, 250, rock or 800)
    np.testing.assert_allclose(result["rate_heavy"], wanted, rtol=1e-5)
    assert any("800 m/s is assumed" in warning for warning in result.warnings) == (rock is None)


def test_a_map_counts_the_cells_that_its_raster_gives_no_soil(table):
    vs30 = np.linspace(200, 700, LON.size).reshape(LON.shape).astype("f4")
    wanted = np.vectorize(rate_on_soil)(LON, LAT, vs30.astype(float))
    vs30[0, :3], wanted[0, :3] = (np.nan, 90, 90), np.nan
    result = rtgis.damage_map(table, fragility=HEAVY, vs30=support.write_raster("v.tif", [vs30]))
    np.testing.assert_allclose(result["rate_heavy"], wanted, rtol=1e-5)
    assert list(result["status"][0, :4]) == [0, 5, 5, 1]
    said = " ".join(result.warnings)
    assert "1 place has no Vs30" in said
    assert "At 2 places Vs30 is outside" in said


def test_a_map_without_any_usable_soil_is_refused(table):
    vs30 = support.write_raster("v.tif", [np.full(LON.shape, -1, "f4")])
    with pytest.raises(rtgis.InputError, match="No cell has a result on this soil"):
        rtgis.damage_map(table, fragility=HEAVY, vs30=vs30)


def test_a_site_study_with_scatter(table):
    """On a power law, a lognormal factor acts as a wider fragility."""
    Path("study.csv").write_text("imt,median,sigma\nPGA,1.6,0.3\n", encoding="utf-8")
    k = support.slope(LAT)
    wanted = (MEDIAN / 1.6 / support.level(LON, LAT, 475)) ** -k / 475 * np.exp(k**2 * (BETA**2 + 0.3**2) / 2)
    result = rtgis.damage_map(table, fragility=HEAVY, amplification="study.csv")
    np.testing.assert_allclose(result["rate_heavy"], wanted, rtol=3e-3)
    inventory = stock([[8.0, 48.4, 1, "A"]], ("lon", "lat", "count", "region"))
    counted = rtgis.expected_damage(inventory, fragility=HEAVY, hazard=table, amplification="study.csv")
    assert rates_of(counted) == pytest.approx(wanted[0, 0], rel=3e-3)


def test_a_site_study_adds_no_weak_motions_that_the_hazard_does_not_give(table):
    """These curves do damage at any motion, so the rate hangs on where the hazard begins."""
    curves = DamageCurves(imt="PGA", grades=("heavy",), levels=(2, 4), probabilities=((0.2, 0.9),), min_level=2)
    assert curves.open_below
    Path("study.csv").write_text("imt,median,sigma\nPGA,1,0.01\n", encoding="utf-8")
    on_soil = rtgis.damage_map(table, fragility=curves, amplification="study.csv")
    np.testing.assert_allclose(on_soil["rate_heavy"], rtgis.damage_map(table, fragility=curves)["rate_heavy"], 3e-3)


def test_a_curved_tail():
    levels = np.array([1.0, 1.5, 2.2])
    write_rows(
        Path("h.csv"), [support.wide_rows()[0], *([x, y, *levels] for x, y in zip(LON.flat, LAT.flat, strict=True))]
    )
    beyond = np.geomspace(levels[-1], 100, 400)[1:]
    parabola = np.exp(np.polyval(np.polyfit(np.log(levels), np.log(RATES), 2), np.log(beyond)))
    wanted = support.quadrature(np.r_[levels, beyond], np.r_[RATES, parabola], MEDIAN, BETA)
    assert wanted < 0.98 * support.quadrature(levels, RATES, MEDIAN, BETA)
    assert rtgis.damage_map("h.csv", fragility=HEAVY, tail="curved")["rate_heavy"] == pytest.approx(wanted, rel=1e-4)
    counted = rtgis.expected_damage(stock([[8.1, 48.1, 1, "A", 800]]), fragility=HEAVY, hazard="h.csv", tail="curved")
    assert rates_of(counted) == pytest.approx(wanted, rel=1e-4)


def test_a_tail_that_cannot_bend_is_named(table):
    write_rows(Path("h.csv"), [row[:4] for row in support.wide_rows()])
    result = rtgis.damage_map("h.csv", fragility=HEAVY, tail="curved")
    assert "At 30 places the tail stays straight" in " ".join(result.warnings)
    counted = rtgis.expected_damage(stock([[8.1, 48.1, 1, "A", 800]]), fragility=HEAVY, hazard="h.csv", tail="curved")
    assert "At 1 place the tail stays straight" in " ".join(counted.warnings)


ROWS = [[8.1, 48.1, 1, "A", 250], [8.1, 48.1, 1, "B", 500], [8.4, 48.3, 1, "C", 250], [8.1, 48.1, 1, "D", 250]]


def as_table():
    return stock(ROWS)


def as_layer():
    rows = pd.read_csv(stock(ROWS))
    gpd.GeoDataFrame(rows.iloc[:, 2:], geometry=gpd.points_from_xy(rows.lon, rows.lat), crs=4326).to_file("s.gpkg")
    return "s.gpkg"


def as_exposure_of_two_files():
    for name, rows in (("a.csv", ROWS[:1]), ("b.csv", ROWS[1:])):
        header = ["id", "taxonomy", "lon", "lat", "number", "region", "vs30"]
        write_rows(Path(name), [header, *([row[3], "custom", *row] for row in rows)])
    Path("e.xml").write_text("<nrml><exposureModel><assets>a.csv b.csv</assets></exposureModel></nrml>", "utf-8")
    return "e.xml"


@pytest.mark.parametrize("write", [as_table, as_layer, as_exposure_of_two_files])
def test_each_row_stands_on_the_soil_of_its_own_column(table, write):
    result = rtgis.expected_damage(write(), fragility=HEAVY, hazard=table, vs30="vs30", rock_vs30=800)
    assert rates_of(result) == pytest.approx([rate_on_soil(lon, lat, vs30) for lon, lat, *_, vs30 in ROWS], rel=1e-6)
    assert result.warnings == []


def test_a_value_wins_over_the_column_which_is_named_with_the_flag(table):
    result = rtgis.expected_damage(stock(ROWS), fragility=HEAVY, hazard=table, vs30=400, rock_vs30=800)
    assert rates_of(result) == pytest.approx([rate_on_soil(lon, lat, 400) for lon, lat, *_ in ROWS], rel=1e-6)
    (warning,) = result.warnings
    assert "'vs30' is not used" in warning
    assert "--vs30" in warning


def test_one_curve_serves_rows_without_coordinates_on_their_own_soil():
    write_rows(Path("h.csv"), support.wide_rows()[:2])
    inventory = stock([row[2:] for row in ROWS], ("count", "region", "vs30"))
    result = rtgis.expected_damage(inventory, fragility=HEAVY, hazard="h.csv", vs30="vs30")
    assert rates_of(result) == pytest.approx([rate_on_soil(8.0, 48.4, row[-1]) for row in ROWS], rel=1e-6)
    raster = support.write_raster("v.tif", [np.full(LON.shape, 300, "f4")])
    with pytest.raises(rtgis.InputError, match=r"v\.tif varies from place to place, and stock\.csv has no coordinates"):
        rtgis.expected_damage(inventory, fragility=HEAVY, hazard="h.csv", vs30=raster)


def test_a_fine_raster_gives_a_row_the_value_of_the_map(table):
    """Both interpolate the hazard, whose logarithm is linear in space."""
    cells = np.full((1, 20, 24), 300, "f4")
    raster = support.write_raster("v.tif", cells, transform=from_origin(7.95, 48.45, 0.025, 0.025))
    result = rtgis.damage_map(table, fragility=HEAVY, vs30=raster)
    lon, lat = (axis[8, 8] for axis in support.centres(result))
    counted = rtgis.expected_damage(stock([[lon, lat, 1, "A", 1]]), fragility=HEAVY, hazard=table, vs30=raster)
    assert result["rate_heavy"][8, 8] == pytest.approx(rate_on_soil(lon, lat, 300), rel=1e-3)
    assert rates_of(counted) == pytest.approx(result["rate_heavy"][8, 8], rel=1e-6)
    assert "v.tif" in [Path(file["path"]).name for file in counted.summary["inputs"]]


def test_another_period_softens_with_the_pga_as_in_design():
    """A design for the reference motion, with P = 0.5 there, is a fixed curve with that median."""
    model = {"p_design": 0.5, "beta": BETA, "target": 1e-4}
    site = rtgis.site_risk(rtgis.read_hazard("demo-tailfingen", imt="SA(1.0)"), vs30=220, **model)
    curves = DamageCurves(imt="SA(1.0)", grades=("heavy",), medians=(site["ag_ref"][0],), betas=(BETA,))
    inventory = stock([[1, "A"]], ("count", "region"))
    result = rtgis.expected_damage(inventory, fragility=curves, hazard="demo-tailfingen", vs30=220)
    assert rates_of(result) == pytest.approx(site["failure_rate"], rel=1e-9)


def test_a_site_study_without_a_period_serves_one_measure_only(cli):
    rows = [["Typology", "IMT", "Median_DS1 [g]", "Beta"], ["low", "PGA", 0.3, 0.5], ["tall", "SA(1.0)", 0.2, 0.5]]
    Path("study.csv").write_text("level [g],median\n0.1,2\n", encoding="utf-8")
    inventory = stock([[1, "low"], [1, "tall"]], ("count", "class"))
    flags = ("--fragility", write_rows(Path("f.csv"), rows), "--amplification", "study.csv")
    assert "does not say which" in cli("damage", "demo-tailfingen", "--inventory", inventory, *flags, status=2).err


@pytest.mark.parametrize(("cell", "cause"), [("", "--vs30 has no value there"), (90, "outside the range")])
def test_a_row_without_usable_soil_is_refused(cli, table, cell, cause):
    inventory = stock([*ROWS, [8.2, 48.2, 1, "E", cell]])
    error = cli("damage", table, "--inventory", inventory, *KOHNS, "--vs30", "vs30", status=2).err
    assert cause in error
    assert "line 6" in error


@pytest.mark.parametrize("flag", [("--vs30", 300), ("--rock-vs30", 760), ("--tail", "curved")])
def test_one_earthquake_takes_no_soil(cli, flag):
    error = cli("damage", "--inventory", stock(ROWS), *KOHNS, "--performance", "0.2g", *flag, status=2).err
    assert f"{flag[0]} applies only to a HAZARD" in error


def test_every_output_of_an_inventory_states_its_ground_and_tail(cli, table):
    flags = ("--vs30", "vs30", "--tail", "curved", "--out", "o")
    printed = cli("damage", table, "--inventory", stock(ROWS), *KOHNS, *flags).out
    summary = json.loads(Path("o/summary.json").read_bytes())
    assert summary["ground"].startswith("Ground: Vs30 from stock.csv, vs30, amplified from rock of 800 m/s")
    assert (summary["settings"]["vs30"], summary["settings"]["tail"]) == ("vs30", "curved")
    figure = rtgis.expected_damage("stock.csv", fragility="kohns-2022", hazard=table, vs30="vs30", tail="curved").plot()
    tables = [pd.read_csv("o/damage_by_class.csv"), *pd.read_excel("o/damage.xlsx", sheet_name=None).values()]
    drawn = " ".join(text.get_text() for text in figure.findobj(Text)).replace("\n", " ")
    figure.draw_without_rendering()
    assert figure.legends[0].get_window_extent().width < figure.bbox.width
    for said in (printed, drawn, *(rows["ground"][0] for rows in tables)):
        assert summary["ground"] in said
        assert "curved tail" in said


def test_every_output_of_a_map_states_its_ground_and_tail(cli, table):
    support.write_raster("v.tif", [np.full(LON.shape, 300, "f4")])
    flags = ("--vs30", "v.tif", "--tail", "curved", "--only", "tif,web", "--out", "o")
    printed = cli("damage", table, *KOHNS, *flags).out
    ground = "Ground: Vs30 from v.tif, amplified from rock of 800 m/s"
    summary = json.loads(Path("o/summary.json").read_bytes())
    assert summary["ground"].startswith(ground)
    assert summary["settings"] == {"vs30": "../v.tif", "tail": "curved"}
    assert "../v.tif" in [file["path"] for file in summary["inputs"]]
    with rasterio.open("o/rasters/rate_heavy.tif") as raster:
        tags = raster.tags()
    assert (tags["site_conditions"], tags["ground"], tags["tail"]) == (summary["ground"], "soil", "curved")
    result = rtgis.damage_map(table, fragility="kohns-2022", vs30="v.tif", tail="curved")
    drawn = " ".join(text.get_text() for text in result.plot().findobj(Text))
    for said in (printed, drawn, Path("o/map.html").read_text("utf-8"), str(result.to_xarray().attrs)):
        assert ground in " ".join(said.split())
        assert "curved tail" in " ".join(said.split())


def test_soft_ground_in_albstadt(reference):
    hazard = rtgis.read_hazard(reference / "germany/pga.csv", unit="m/s2", statistic="mean")
    curves = HEAVY.model_copy(update={"betas": (0.6,)})
    inventory = stock([[9.02, 48.21, 100, "Albstadt", 250]])
    results = [rtgis.expected_damage(inventory, fragility=curves, hazard=hazard, vs30=vs30) for vs30 in (None, "vs30")]
    assert [result.by_region()["heavy"].item() for result in results] == pytest.approx([4.9, 12.5], abs=0.05)

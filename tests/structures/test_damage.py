import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import integrate, stats

import rtgis
from rtgis.fragility.sets import get_damage_set, read_grades_file
from rtgis.structures.records import fema_records
from tests import support
from tests.support import LAT, LON, G, level, slope, write_rows

EXAMPLES = support.ROOT / "examples"


@pytest.mark.parametrize(
    ("name", "sd", "percent"),
    [
        ("RCF1L", 0.051, [80.09, 64.25, 24.61, 6.10]),
        ("RCF3L", 0.069, [91.37, 68.79, 21.22, 1.97]),
        ("RCF2M", 0.149, [97.43, 87.75, 40.03, 10.39]),
    ],
)
def test_cherifis_probabilities(name, sd, percent):
    np.testing.assert_allclose(100 * get_damage_set("cherifi").pick(name).exceedance(sd)[0], percent, atol=0.005)


def test_crossing_curves_give_no_negative_share():
    assert all(
        np.diff(curves.exceedance(np.geomspace(1e-5, 10, 300))).max() <= 0
        for curves in get_damage_set("cherifi").classes.values()
    )


def test_a_damage_map_against_the_closed_form(cli, table):
    cli("damage", table, "--fragility", "kohns-2022", "--out", "out")
    k = slope(LAT)
    for grade, ln_median in zip(
        ("slight", "moderate", "heavy", "extreme", "destruction"), (-1.030, -0.116, 0.433, 0.767, 1.024), strict=True
    ):
        rate = (level(LON, LAT, 475) / (np.exp(ln_median) * G)) ** k / 475 * np.exp((k * 0.952) ** 2 / 2)
        np.testing.assert_allclose(support.read(f"out/rasters/rate_{grade}.tif"), rate, rtol=2e-6)
        np.testing.assert_allclose(
            support.read(f"out/rasters/probability_{grade}.tif"), -np.expm1(-50 * rate), rtol=2e-6
        )
        assert Path(f"out/maps/probability_{grade}.png").exists()
    assert (
        "are in SD"
        in cli("damage", table, "--fragility", "cherifi", "--building-class", "RCF1L", "--out", "b", status=2).err
    )


@pytest.mark.parametrize(
    "values",
    [
        {"medians": [3, 5], "betas": [0.4, 0.9]},
        {"medians": [3, 5], "betas": [0.7, 0.7], "no_damage_limit": 1.5},
        {"levels": [1, 3, 8], "probabilities": [[0.1, 0.6, 0.9], [0, 0.2, 0.7]]},
    ],
)
def test_other_curves_against_quadrature(table, values):
    curves, k = rtgis.DamageCurves(imt="PGA", grades=["a", "b"], **values), slope(48)
    result = rtgis.damage_map(table, fragility=curves)
    for i, grade in enumerate("ab"):
        # By parts: the fragility against the hazard's density.
        rate = integrate.quad(
            lambda u, i=i: curves.exceedance(np.exp(u))[0, i] * k * (np.exp(u) / 1.2) ** -k / 475,
            -6,
            14,
            points=np.log([1, 1.5, 2, 3, 8]),
            limit=200,
            epsabs=0,
        )[0]
        assert result[f"rate_{grade}"][4, 0] == pytest.approx(rate, rel=1e-4)


def test_a_damage_map_refuses_a_setting_that_it_would_ignore(cli, table):
    flags = ("--fragility", "kohns-2022", "--population", "people", "--out", "out")
    assert "no setting 'population'" in cli("damage", table, *flags, status=2).err


def test_nrml_gives_arithmetic_moments(tmp_path):
    text = (
        '<nrml><fragilityModel><limitStates>a</limitStates><fragilityFunction id="W"><imls imt="PGA"/><params '
        'ls="a" mean="0.6" stddev="0.48"/></fragilityFunction></fragilityModel></nrml>'
    )
    (tmp_path / "f.xml").write_text(text, encoding="utf-8")
    curves = get_damage_set(tmp_path / "f.xml").pick(None)
    capacity = stats.lognorm(curves.betas[0], scale=curves.medians[0] / G)
    assert [capacity.mean(), capacity.std()] == pytest.approx([0.6, 0.48])
    (tmp_path / "f.xml").write_text(text.replace("stddev", "other"), encoding="utf-8")
    with pytest.raises(rtgis.InputError, match="not a complete"):
        get_damage_set(tmp_path / "f.xml")


def test_a_table_of_curves(tmp_path):
    file = write_rows(
        tmp_path / "f.csv",
        [
            ["Typology", "Median_DS1", "Median_DS2", "Beta", "IMT"],
            ["W", 0.2, 0.5, 0.6, "PGA"],
            ["W", 0.4, 0.9, 0.5, "SA(0.3s)"],
        ],
    )
    assert get_damage_set(file, unit="g", imt="SA(0.3)").pick("w").medians == pytest.approx([0.4 * G, 0.9 * G])
    for settings, words in (({"imt": "PGA"}, "fragility_unit="), ({"unit": "g"}, "imt=")):
        with pytest.raises(rtgis.InputError, match=words):
            get_damage_set(file, **settings)


def test_real_sets(reference):
    continuous, discrete, old = (
        get_damage_set(reference / "openquake" / name)
        for name in ("fragility_model_continuous.xml", "fragility_model_discrete.xml", "nrml04_fragm_c.xml")
    )
    assert continuous.pick("W").medians[0] / G == pytest.approx(0.16**2 / np.hypot(0.16, 0.104))
    assert continuous.pick("W").exceedance(0.049 * G).max() == 0
    assert discrete.pick("W").exceedance(0.3 * G)[0] == pytest.approx([0.8605, 0.6805, 0.4335, 0.2555])
    assert old.pick("RC/DMRF-D/HR").betas[0] == pytest.approx(np.sqrt(np.log(1 + (8.28 / 11.18) ** 2)))
    esrm = get_damage_set(reference / "esrm20/fragility_lognormal.csv", unit="g", imt="PGA")
    assert (len(esrm.classes), esrm.pick("CR_LDUAL-DUH_H1").medians[3] / G) == (511, pytest.approx(3.122533148))


def test_an_inventory_by_class_and_region(cli):
    folder = EXAMPLES / "damage"
    cli(
        "damage",
        "--inventory",
        folder / "inventory.csv",
        "--fragility",
        "cherifi",
        "--performance",
        folder / "performance.csv",
        "--out",
        "out",
    )
    classes, regions = (pd.read_csv(f"out/damage_by_{key}.csv", index_col=0) for key in ("class", "region"))
    np.testing.assert_allclose(
        classes.loc["RCF3L"], 2.1 * np.array([100, 8.63, 22.58, 47.57, 19.25, 1.97, 0]), atol=0.03
    )
    assert regions["beyond capacity"].to_dict() == {"Hillside": 0, "Old town": 380, "Riverside": 0}
    np.testing.assert_allclose(regions.sum(), classes.sum(), rtol=1e-6)
    assert Path("out/damage.png").exists()


def test_classes_change_at_the_stated_years_and_storeys(tmp_path):
    rows = [[1980, 3, 1], [1981, 4, 2], [1998, 7, 3], [1999, 8, 4], [2003, 1, 5], [2004, 30, 6]]
    file = write_rows(tmp_path / "i.csv", [["Baujahr", "Geschosse", "Anzahl"], *rows], ";")
    counted = rtgis.expected_damage(file, fragility="cherifi", performance="5cm").by_class().buildings.to_dict()
    assert counted == pytest.approx({"RCF0L": 1, "RCF1M": 5, "RCF2H": 4, "RCF2L": 5, "RCF3H": 6})


def test_a_layer_of_buildings_under_a_spectrum(tmp_path):
    gpd.GeoDataFrame(
        {"year": [1990, 1990, 1960], "storeys": [2, 3, 2]}, geometry=shapely.points([8.1, 8.6, 8.7], 48.1), crs=4326
    ).to_crs(25832).to_file(tmp_path / "b.gpkg")
    gpd.GeoDataFrame({"name": ["West", "East"]}, geometry=shapely.box([8, 8.5], 48, [8.5, 9], 49), crs=4326).to_file(
        tmp_path / "r.gpkg"
    )
    yield_sd = 3 / (4 * np.pi**2)
    capacity = write_rows(
        tmp_path / "c.csv",
        [
            ["class", "Sd [m]", "Sa [m/s2]"],
            ["RCF1L", yield_sd, 3],
            ["RCF1L", 0.3, 3],
            ["RCF0L", 0.01, 0.5],
            ["RCF0L", 0.02, 0.5],
        ],
    )
    result = rtgis.expected_damage(
        tmp_path / "b.gpkg",
        fragility="cherifi",
        spectrum="ec8:1:A:2m/s2",
        capacity=capacity,
        regions=tmp_path / "r.gpkg",
    )
    assert result.summary["demands"]["RCF1L"] == pytest.approx(2 / (4 * np.pi**2))
    assert result.by_region()[["buildings", "beyond capacity"]].round(9).to_dict("list") == {
        "buildings": [2, 1],
        "beyond capacity": [1, 0],
    }
    assert "each of its 3 features is one building" in result.warnings[0]
    in_pga = rtgis.expected_damage(
        tmp_path / "b.gpkg", fragility="kohns-2022", spectrum=f"ec8:1:B:{np.exp(1.024) / 1.2}g"
    )
    assert in_pga.by_class().destruction.sum() == pytest.approx(1.5, rel=1e-5)


@pytest.mark.parametrize(
    ("row", "flags", "words"),
    [
        ([1990, 0, 1], ["--performance", "5cm"], "line 3: a building of 1990 with 0 storeys fits no class"),
        (["", 2, 1], ["--performance", "5cm"], "fits no class"),
        ([1990, 2, -1], ["--performance", "5cm"], "negative"),
        ([1990, 2, 1], ["--performance", "0.05"], "no unit"),
        ([1990, 2, 1], ["--performance", "-5cm"], "not a positive number"),
        ([1990, 2, 1], ["--performance", "5cm", "--procedure", "atc40"], "--procedure applies only"),
        ([1990, 2, 1], ["--performance", "5cm", "--imt", "PGA"], "Drop --imt"),
        ([1990, 2, 1], ["--performance", "0.2g"], "not a unit that fits"),
        ([2010, 12, 1], ["--performance", EXAMPLES / "damage/performance.csv"], "RCF3H"),
        ([1990, 2, 1], ["--spectrum", "ec8:1:B:0.2g"], "--capacity"),
        ([1990, 2, 1], ["--spectrum", "ec8:1:B:0.2"], "no spectrum"),
    ],
)
def test_faulty_inventories(cli, tmp_path, row, flags, words):
    write_rows(tmp_path / "i.csv", [["year built", "storeys", "count"], [1990, 2, 5], row])
    assert words in cli("damage", "--inventory", "i.csv", "--fragility", "cherifi", *flags, status=2).err


def building(folder, grades, analysis=""):
    """An oscillator that stays elastic, so that its displacement is Sa(1 s)/ω²."""
    write_rows(folder / "c.csv", [["Sd [m]", "Sa [m/s2]"], [50, 50 * 4 * np.pi**2]])
    for i, record in enumerate(fema_records()[:30]):
        np.savetxt(
            folder / f"r{i}.txt",
            np.c_[np.arange(len(record.acceleration)) * record.dt, record.acceleration][:2500],
            "%.7g",
        )
    text = (
        '[structure]\ncapacity = "c.csv"\nstorey_heights_m = [3.048, '
        f'3.048]\n[grades]\n{grades}\n[analysis]\nrecords = "r*.txt"\nunit = "m/s2"\n{analysis}'
    )
    (folder / "b.toml").write_text(text, encoding="utf-8")
    return folder / "b.toml"


def test_the_hazus_rule_gives_cherifis_medians_and_a_near_perfect_measure_its_own(tmp_path):
    file = building(
        tmp_path,
        'rule = "hazus"\ndrifts = { slight = 0.005, moderate = 0.01, extensive = 0.03, complete = 0.08 }',
        'imt = "SA(1.001)"',
    )
    table = rtgis.derive_fragility(file).table()
    np.testing.assert_allclose(table.sd, get_damage_set("cherifi").pick("RCF3L").medians)
    np.testing.assert_allclose(table["median"], table.sd * 4 * np.pi**2, rtol=0.01)
    np.testing.assert_allclose(table.beta, 0.3, rtol=0.01)


def test_stripes_in_a_building_file(tmp_path):
    file = building(
        tmp_path, 'rule = "given"\nsd_m = { collapse = 0.1 }', 'stripes = ["0.15g", "0.25g", "0.35g", "0.5g", "0.8g"]'
    )
    records = [rtgis.read_record(path, unit="m/s2") for path in tmp_path.glob("r*.txt")]
    needed = [0.1 * 4 * np.pi**2 / record.sa(1.0) * record.sa(0) for record in records]
    assert rtgis.derive_fragility(file).curves.medians[0] == pytest.approx(stats.gmean(needed), rel=0.05)


def test_five_grades_from_the_example(cli):
    printed = cli("fragility", "derive", EXAMPLES / "frames/medium-five-grades.toml", "--plot", "chart.png", "--json")
    grades = json.loads(printed.out)["grades"]
    assert len(fema_records()) == 100
    assert len({grade["decided_by"] for grade in grades}) > 2
    assert read_grades_file("medium-five-grades-fragility.toml").medians == tuple(grade["median"] for grade in grades)
    assert np.all(np.diff([grade["median"] for grade in grades]) > 0)


@pytest.mark.parametrize(("procedure", "is_unused"), [("n2", True), ("atc40", False)])
def test_a_behaviour_without_atc40_is_warned_of(tmp_path, procedure, is_unused):
    stock = write_rows(tmp_path / "i.csv", [["class", "count"], ["RCF1L", 1]])
    curve = write_rows(tmp_path / "c.csv", [["class", "Sd [m]", "Sa [m/s2]"], ["RCF1L", 0.05, 3], ["RCF1L", 0.3, 3]])
    earthquake = {"spectrum": "ec8:1:A:0.2g", "capacity": curve, "procedure": procedure, "behaviour": "A"}
    said = rtgis.expected_damage(stock, fragility="cherifi", **earthquake).warnings
    assert ("--behaviour has no effect" in " ".join(said)) == is_unused

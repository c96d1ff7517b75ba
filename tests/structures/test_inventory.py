"""What an inventory's columns mean, classes in several measures, and an inventory under a hazard."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer
from scipy.stats import norm

import rtgis
from rtgis.fragility.sets import get_damage_set
from rtgis.structures.inventory import read_inventory
from tests import support
from tests.support import G, level, slope, write_rows

CURVES = [["class", "IMT", "Median_DS1 [g]", "Beta"], ["Low", "PGA", 0.2, 0.5], ["Tall", "SA(1.0)", 0.3, 0.5]]
STOCK = [["class", "count"], ["Low", 100], ["Tall", 10]]


@pytest.fixture
def files(tmp_path):
    return lambda **tables: [write_rows(tmp_path / f"{name}.csv", rows) for name, rows in tables.items()]


def counted(source):
    result = rtgis.expected_damage(source, fragility="kohns-2022", performance="0.2g")
    return result.by_class().buildings.sum(), " ".join(result.warnings)


@pytest.mark.parametrize(
    ("fields", "buildings", "words"),
    [
        ({"Street name": list("abcd"), "number": [7, 3, 9, 1]}, 4, "house number of 'Street name'"),
        ({"N": [1, 2, 3, 4]}, 4, "running number"),
        ({"numero": [7, 3, 9, 1]}, 20, "'numero' is taken as each feature's number of buildings"),
        ({"calle": list("abcd"), "numero": [7, 3, 9, 1], "edificios": [2, 2, 2, 2]}, 8, ""),
        ({"buildings_2021": [7, 3, 9, 1]}, 4, "'buildings_2021' looks like 'count'"),
    ],
)
def test_which_field_of_a_layer_counts_buildings(tmp_path, fields, buildings, words):
    gpd.GeoDataFrame(fields, geometry=shapely.points([8, 8.1, 8.2, 8.3], 48), crs=4326).to_file(tmp_path / "b.gpkg")
    total, said = counted(tmp_path / "b.gpkg")
    assert total == pytest.approx(buildings)
    assert words in said
    assert bool(words) == bool(said)


def test_which_column_of_a_table_counts_buildings(files):
    assert counted(*files(i=[["id", "No. of buildings"], ["a", 7]])) == (pytest.approx(7), "")
    assert "'2021' in the header" in counted(*files(i=[["id", "count (2021)"], ["a", 7]]))[1]
    for headers, words in ((["Straße", "number"], "house number"), (["id", "count [thousands]"], "'thousands'")):
        with pytest.raises(rtgis.InputError, match=words):
            counted(*files(i=[headers, ["a", 7]]))


def test_an_exposure_model(tmp_path):
    asset = '<asset id="a" taxonomy="RC-frame-4" number="12"><location lon="8" lat="48"/></asset>'
    file = tmp_path / "e.xml"
    file.write_text(f"<nrml><exposureModel><assets>{asset * 2}</assets></exposureModel></nrml>", encoding="utf-8")
    assert counted(file) == (pytest.approx(24), "")


def test_each_class_takes_the_demand_in_its_own_measure(files):
    demands = [["class", "PGA [g]", "SA(10) [g]", "Sa(1s) [m/s2]"], ["Low", 0.2, 9, ""], ["Tall", 5, 9, 0.6 * G]]
    stock, curves, table = files(i=STOCK, f=CURVES, d=demands)
    result = rtgis.expected_damage(stock, fragility=curves, performance=table)
    assert result.by_class().DS1.tolist() == pytest.approx([50, 10 * norm.cdf(np.log(2) / 0.5)])
    assert result.summary["measures"] == {"Low": "PGA", "Tall": "SA(1.0)"}
    with pytest.raises(rtgis.InputError, match="one performance= cannot serve all"):
        rtgis.expected_damage(stock, fragility=curves, performance="0.2g")


def test_imt_chooses_only_where_a_class_offers_a_choice(files):
    stock, curves = files(i=STOCK, f=[*CURVES, ["Low", "SA(0.3)", 0.5, 0.5]])
    with pytest.raises(rtgis.InputError, match=r"class Low, has curves in PGA, SA\(0.3\)"):
        rtgis.expected_damage(stock, fragility=curves, spectrum="ec8:1:A:0.2g")
    result = rtgis.expected_damage(stock, fragility=curves, spectrum="ec8:1:A:0.2g", imt="SA(0.3)")
    assert result.summary["demands"] == pytest.approx({"Low": 0.5 * G, "Tall": 0.2 * G})


def reaching(median, motion, k, years):
    """The closed form on a power law that passes through *motion* at 475 years."""
    return -np.expm1(-years * (motion / median) ** k / 475 * np.exp((k * 0.5) ** 2 / 2))


def test_each_row_takes_the_hazard_of_its_place(cli, files, table):
    places = [(support.LON.flat[i], support.LAT.flat[i]) for i in (0, -1)]
    to_utm = Transformer.from_crs(4326, 25832, always_xy=True).transform
    rows = [["Low", 100, name, *to_utm(*place)] for name, place in zip("AB", places, strict=True)]
    stock, curves = files(i=[["class", "count", "region", "x", "y"], *rows], f=CURVES)
    flags = ["--inventory", stock, "--fragility", curves, "--inventory-crs", "EPSG:25832", "--span", 30, "--json"]
    found = [row["DS1"] for row in json.loads(cli("damage", table, *flags).out)["by_region"]]
    wanted = [100 * reaching(0.2 * G, level(lon, lat, 475), slope(lat), 30) for lon, lat in places]
    assert found == pytest.approx(wanted, rel=1e-5)


def test_each_class_takes_the_hazard_in_its_own_measure(files):
    headers = ["lon", "lat", "PGA_475 [g]", "PGA_1900 [g]", "SA(1.0)_475 [g]", "SA(1.0)_1900 [g]"]
    sites = [[lon, lat, 0.1, 0.2, 0.05, 0.1] for lon in (8, 8.1) for lat in (48, 48.1)]
    stock, curves, one, four = files(i=STOCK, f=CURVES, one=[headers, sites[0]], four=[headers, *sites])
    wanted = [reaching(0.2, 0.1, 2, 50), reaching(0.3, 0.05, 2, 50)]
    found = rtgis.expected_damage(stock, fragility=curves, hazard=one).by_class()
    assert (found.DS1 / found.buildings).tolist() == pytest.approx(wanted)
    tall = rtgis.damage_map(four, fragility=curves, building_class="Tall")
    assert tall["probability_ds1"][0, 0] == pytest.approx(wanted[1], rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        (STOCK[:2], [], "has no coordinates"),
        ([["class", "count", "lon", "lat"], ["Low", 1, 8.2, 48.2], ["Low", 1, 20, 48]], [], "line 3"),
        ([["class", "count", "lon", "lat"], ["Tall", 1, 8.2, 48.2]], [], "Use hazard in SA(1.0)"),
        (STOCK[:2], ["--performance", "0.2g"], "Give one of them"),
        (STOCK[:2], ["--country", "DE"], "--country does not apply"),
    ],
)
def test_an_inventory_that_the_hazard_does_not_fit(cli, files, table, rows, flags, words):
    stock, curves = files(i=rows, f=CURVES)
    assert words in cli("damage", table, "--inventory", stock, "--fragility", curves, *flags, status=2).err


def test_a_building_in_two_regions_counts_once_and_is_warned_of(files, tmp_path):
    (stock,) = files(stock=[["lon", "lat", "count"], [8.5, 50.5, 7], [9.5, 50.5, 2]])
    shapes = [shapely.box(9, 50, 10, 51), shapely.box(8, 50, 11, 51)]
    gpd.GeoDataFrame({"name": ["Town", "County"]}, geometry=shapes, crs=4326).to_file(tmp_path / "r.gpkg")
    result = rtgis.expected_damage(stock, fragility="kohns-2022", performance="0.2g", regions=tmp_path / "r.gpkg")
    assert result.by_region().buildings.to_dict() == pytest.approx({"Town": 2, "County": 7})
    assert "several of the --regions" in " ".join(result.warnings)


def test_only_the_soil_that_is_not_read_is_warned_of(files):
    (stock,) = files(stock=[["class", "count", "vs30", "vs30_proxy"], ["RCF0L", 3, 250, 300]])
    (note,) = read_inventory(stock, get_damage_set("cherifi"), None, None, vs30_column="vs30").notes
    assert "the soil in 'vs30_proxy' is not used" in str(note)

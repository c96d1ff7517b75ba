import json
from pathlib import Path

import pytest

import rtgis
from tests import support


@pytest.mark.parametrize(
    ("hazard", "names", "town"),
    [
        ("demo-germany", ["Köln", "Koeln", "Cologne"], "Köln"),
        ("demo-iberia", ["Málaga", "malaga"], "Málaga"),
        ("demo-iberia", ["Córdoba"], "Córdoba"),
    ],
)
def test_towns_by_any_name(cli, hazard, names, town):
    found = json.loads(cli("site", hazard, "--json", *(word for name in names for word in ("--place", name))).out)
    assert found == [found[0]] * len(names)
    assert (found[0]["name"], found[0]["status"]) == (town, 1)


@pytest.mark.parametrize(
    ("hazard", "country", "town"),
    [("demo-germany", "DE", "Konstanz"), ("demo-germany", "DE", "Görlitz"), ("demo-iberia", "ES", "Santander")],
)
def test_towns_just_outside_their_polygon(hazard, country, town):
    assert rtgis.site_risk(hazard, place=town, country=country)["status"][0] == 1


def test_json_has_every_layer_and_null_for_nan(cli, table):
    inside, outside = json.loads(cli("site", table, "--at", "8.12,48.19", "--at", "-3.7,40.4", "--json").out)
    result = rtgis.risk_map(table)
    assert list(inside) == ["name", "lon", "lat", *result]
    assert all(inside[name] == pytest.approx(result[name][2, 1]) for name in result)
    assert (outside["status"], outside["ag_risk"], outside["lon"]) == (0, None, -3.7)


def test_choices_take_any_letter_case(cli, table):
    assert cli("site", table, "--method", "Power_Law", "--json") == cli(
        "site", table, "--method", "power-law", "--json"
    )


def test_a_list_of_towns_and_a_chart_for_each(cli, tmp_path):
    support.write_rows(tmp_path / "towns.csv", [["Ort"], ["Aachen"], ["Freiburg im Breisgau"]])
    assert "Aachen" in cli("site", "demo-germany", "--sites", "towns.csv", "--plot", "chart.png").out
    assert sorted(path.name for path in Path().glob("*.png")) == ["chart-1.png", "chart-2.png"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--place", "Aachn"], "Aachen"),
        (["--at", "50.8,6.1"], "swapped"),
        (["Aachen"], "--place NAME"),
        (["--at", "6.1", "50.8"], "without a space"),
        (["--at", "6,1,50,8"], "decimal points"),
        (["--place", "Madrid"], "no value at Madrid"),
    ],
)
def test_bad_sites(cli, flags, words):
    assert words in cli("site", "demo-germany", *flags, status=2).err

"""What the damage to an inventory says of its ground, and which regions its chart shows."""

import json

import pytest
from matplotlib.text import Text

import rtgis
from tests.support import write_rows

KOHNS = ("--fragility", "kohns-2022")


def stock(folder, header, cell):
    return write_rows(folder / "stock.csv", [["lon", "lat", "count", header], [8.1, 48.1, 5, cell]])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("vs30", 250),
        ("V_S30 (m/s)", 250),
        ("VS30MEAN", 250),
        ("ground", "C"),
        ("Ground type EC8", "C"),
        ("site_class", "D"),
        ("Baugrundklasse", "C"),
        ("Tipo de suelo", "III"),
        ("ampcode", "A1"),
    ],
)
def test_a_column_of_soil_is_named_as_unused(table, tmp_path, header, cell):
    inventory = stock(tmp_path, header, cell)
    for earthquake in ({"hazard": table}, {"performance": "0.2g"}, {"spectrum": "ec8:1:B:0.2g"}):
        (warning,) = rtgis.expected_damage(inventory, fragility="kohns-2022", **earthquake).warnings
        assert f"'{header}'" in warning
        assert "not used" in warning


@pytest.mark.parametrize("header", ["ground floor area", "uso del suelo", "site"])
def test_other_columns_are_not_taken_for_soil(table, tmp_path, header):
    assert rtgis.expected_damage(stock(tmp_path, header, 250), fragility="kohns-2022", hazard=table).warnings == []


def test_the_soil_of_an_exposure_model_is_named_too(table, tmp_path):
    asset = '<asset id="a" taxonomy="RC-frame-4" number="2"><location lon="8.1" lat="48.1"/><tags vs30="250"/></asset>'
    (tmp_path / "e.xml").write_text(f"<nrml><assets>{asset}</assets></nrml>", encoding="utf-8")
    assert "'vs30'" in rtgis.expected_damage(tmp_path / "e.xml", fragility="kohns-2022", hazard=table).warnings[0]


def test_the_result_states_its_ground(cli, table, tmp_path):
    inventory, rock = stock(tmp_path, "vs30", 250), "Ground: rock, Vs30 = 800 m/s."
    assert "usually rock" in cli("damage", table, "--inventory", inventory, *KOHNS).out
    assert json.loads(cli("damage", "demo-germany", "--inventory", inventory, *KOHNS, "--json").out)["ground"] == rock
    figure = rtgis.expected_damage(inventory, fragility="kohns-2022", hazard="demo-germany").plot()
    assert rock in [text.get_text() for text in figure.findobj(Text)]


def shown_regions(result):
    axes = result.plot().axes[1]
    return axes.get_title(), [label.get_text() for label in axes.get_yticklabels()]


def test_the_chart_shows_the_worst_regions_first(tmp_path):
    """Each region has one building, and the later its name, the weaker that is. One more is large and strong."""
    curves = [["class", "IMT", "Median_DS1 [g]", "Median_DS2 [g]", "Beta"], ["Strong", "PGA", 3, 9, 0.5]]
    curves += [[f"C{n}", "PGA", 0.1, 0.6 - n / 100, 0.5] for n in range(30)]
    rows = [["region", "class", "count"], ["A city", "Strong", 500], *([f"R{n:02}", f"C{n}", 1] for n in range(30))]
    inventory, fragility = write_rows(tmp_path / "i.csv", rows), write_rows(tmp_path / "f.csv", curves)
    result = rtgis.expected_damage(inventory, fragility=fragility, performance="0.3g")
    assert shown_regions(result) == ("By region (the 20 worst of 31)", [f"R{n}" for n in range(29, 9, -1)])


def test_buildings_beyond_capacity_count_among_the_worst(tmp_path):
    curves = [["class", "IMT", "Median_DS1 [g]", "Beta"], ["A", "PGA", 0.2, 0.5], ["B", "PGA", 0.2, 0.5]]
    rows = [["region", "class", "count"], ["Z", "B", 3], *([f"R{n:02}", "A", 4] for n in range(25))]
    demands = write_rows(tmp_path / "d.csv", [["class", "PGA [g]"], ["A", 0.2], ["B", "beyond capacity"]])
    inventory, fragility = write_rows(tmp_path / "i.csv", rows), write_rows(tmp_path / "f.csv", curves)
    assert shown_regions(rtgis.expected_damage(inventory, fragility=fragility, performance=demands))[1][0] == "Z"

"""Fragility curves from NRML and from tables, and the warnings that go with them."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate

import rtgis
from rtgis.fragility.sets import get_damage_set
from tests.support import G, write_rows

LOGNORMAL = '<params ls="a" mean="0.3" stddev="0.2"/><params ls="b" mean="0.6" stddev="0.9"/>'
DISCRETE = '<poes ls="a">0.4 0.9</poes><poes ls="b">0.1 0.5</poes>'
MOTIONS = [0.01, 0.05, 0.1, 0.2, 0.3, 0.7, 3.0]


def nrml(folder, attributes, curves, imt="PGA", shape="logncdf"):
    form, levels = ("discrete", "0.2 0.4") if "poes" in curves else ("continuous", "")
    text = (
        '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5">'
        '<fragilityModel id="m" assetCategory="buildings" lossCategory="structural">'
        "<description>Invented</description><limitStates>a b</limitStates>"
        f'<fragilityFunction id="W" format="{form}" shape="{shape}"><imls imt="{imt}" {attributes}>{levels}</imls>'
        f"{curves}</fragilityFunction></fragilityModel></nrml>"
    )
    (folder / "f.xml").write_text(text, encoding="utf-8")
    return folder / "f.xml"


# What the functions of OpenQuake 3.26.2 return for these files at MOTIONS: the grade a, and then b.
OPENQUAKE = [
    ('noDamageLimit="0.05"', DISCRETE, [0, 0, 0.13333, 0.4, 0.65, 0.9, 0.9], [0, 0, 0.033333, 0.1, 0.3, 0.5, 0.5]),
    ("", DISCRETE, [0.02, 0.1, 0.2, 0.4, 0.65, 0.9, 0.9], [0.005, 0.025, 0.05, 0.1, 0.3, 0.5, 0.5]),
    ('noDamageLimit="0.2"', DISCRETE, [0, 0, 0, 0.4, 0.65, 0.9, 0.9], [0, 0, 0, 0.1, 0.3, 0.5, 0.5]),
    ('noDamageLimit="0.3"', DISCRETE, [0, 0, 0, 0, 0.65, 0.9, 0.9], [0, 0, 0, 0, 0.3, 0.5, 0.5]),
    (
        'noDamageLimit="0.05" minIML="0" maxIML="0.6"',
        LOGNORMAL,
        [0, 0, 0.065715, 0.35739, 0.61913, 0.92595, 0.92595],
        [0, 0, 0.13403, 0.3195, 0.46191, 0.70638, 0.70638],
    ),
    (
        'noDamageLimit="0.05" minIML="0.15" maxIML="5"',
        LOGNORMAL,
        [0.2005, 0.2005, 0.2005, 0.35739, 0.61913, 0.95548, 0.99998],
        [0.23145, 0.23145, 0.23145, 0.3195, 0.46191, 0.75327, 0.97858],
    ),
]


@pytest.mark.parametrize(("attributes", "curves", "a", "b"), OPENQUAKE, ids=range(len(OPENQUAKE)))
def test_the_probabilities_of_openquake(tmp_path, attributes, curves, a, b):
    found = get_damage_set(nrml(tmp_path, attributes, curves)).pick(None).exceedance(G * np.array(MOTIONS))
    np.testing.assert_allclose(found.T, [a, b], rtol=1e-4)


@pytest.mark.parametrize(
    ("attributes", "curves", "start"),
    [
        ('noDamageLimit="0.002"', DISCRETE, 0.002),
        ("", DISCRETE, 0.02),
        ('minIML="0.15" maxIML="0.5"', LOGNORMAL, 0.02),
        ('noDamageLimit="0.01" minIML="0.01" maxIML="0.5"', LOGNORMAL, 0.01),
    ],
    ids=range(4),
)
def test_rates_start_at_the_limit_or_at_the_hazards_first_point(tmp_path, attributes, curves, start):
    def rate(x):
        return (x / 0.1) ** -2.3 / 475

    hazard = write_rows(tmp_path / "h.csv", [["PGA [g]", "annual rate"], *([x, rate(x)] for x in (0.02, 0.1, 1))])
    stock, file = write_rows(tmp_path / "i.csv", [["class", "count"], ["W", 1]]), nrml(tmp_path, attributes, curves)
    found = rtgis.expected_damage(stock, fragility=file, hazard=hazard, span=2).by_class().b["W"]
    damage = get_damage_set(file).pick(None)
    wanted = integrate.quad(
        lambda u: damage.exceedance(G * np.exp(u))[0, 1] * 2.3 * rate(np.exp(u)),
        np.log(start),
        8,
        points=np.log([0.15, 0.2, 0.4, 0.5]),
    )[0]
    assert -np.log1p(-found) / 2 == pytest.approx(wanted, rel=3e-4)


@pytest.mark.parametrize(
    ("attributes", "curves", "words"),
    [
        ("", DISCRETE, "state no limit"),
        ('noDamageLimit="0.05" minIML="0.15" maxIML="2"', LOGNORMAL, "take every weaker motion"),
        ('noDamageLimit="0.05"', LOGNORMAL, "cross"),
        ('nodamagelimit="0.05"', DISCRETE, "no effect: nodamagelimit"),
    ],
    ids=range(4),
)
def test_a_warning_about_the_curves_reaches_every_result(cli, tmp_path, table, attributes, curves, words):
    file, stock = nrml(tmp_path, attributes, curves), tmp_path / "i.csv"
    write_rows(stock, [["class", "count", "lon", "lat"], ["W", 1, 8.2, 48.2]])
    earthquakes = (["--inventory", stock, "--performance", "0.1g"], [table, "--inventory", stock])
    for i, arguments in enumerate([*earthquakes, [table, "--only", "tif"]]):
        assert words in cli("damage", *arguments, "--fragility", file, "--out", f"out{i}").err
        assert words in str(json.loads(Path(f"out{i}/summary.json").read_bytes())["warnings"])
    assert words in str(rtgis.damage_map(table, fragility=file).warnings)


def test_sound_curves_get_no_warning(tmp_path):
    assert get_damage_set(nrml(tmp_path, 'noDamageLimit="0.05"', DISCRETE)).all_notes(["W"]) == []


def test_what_reaches_a_grade_has_reached_the_lower_ones(tmp_path):
    file = nrml(tmp_path, 'noDamageLimit="0.05"', '<poes ls="a">0 0</poes><poes ls="b">1 1</poes>')
    stock = write_rows(tmp_path / "i.csv", [["class", "count"], ["W", 10]])
    counted = rtgis.expected_damage(stock, fragility=file, performance="0.3g").by_class()
    assert counted.loc["W", ["none", "a", "b"]].tolist() == [0, 0, 10]


def test_the_unit_of_nrml(tmp_path):
    def last_level(attributes, imt="PGA", **settings):
        return get_damage_set(nrml(tmp_path, attributes, DISCRETE, imt), **settings).pick(None).levels[-1]

    found = [last_level(""), last_level("", "PGV"), last_level("", unit="m/s2"), last_level("", "MMI")]
    assert found == pytest.approx([0.4 * G, 0.004, 0.4, 0.4])
    with pytest.raises(rtgis.InputError, match="Drop fragility_unit="):
        last_level('imlUnit="g"', unit="m/s2")


def test_a_measure_without_a_unit_takes_a_bare_demand(tmp_path):
    stock = write_rows(tmp_path / "i.csv", [["class", "count"], ["W", 10]])
    result = rtgis.expected_damage(stock, fragility=nrml(tmp_path, "", DISCRETE, "LiqProb"), performance="0.3")
    assert result.by_class().b["W"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("curves", "shape", "words"),
    [(LOGNORMAL, "weibull", "'weibull' is not lognormal"), (DISCRETE + '<poes ls="c">0 1</poes>', "", "a, b, c")],
)
def test_nrml_that_says_more_than_is_understood(tmp_path, curves, shape, words):
    with pytest.raises(rtgis.InputError, match=words):
        get_damage_set(nrml(tmp_path, "", curves, shape=shape))


@pytest.mark.parametrize(
    "table",
    [
        [
            ["Building type", "IM", "Slight Median (g)", "Slight Beta", "Heavy Median (g)", "Heavy Beta"],
            [0.2, 0.5, 0.6, 0.7],
        ],
        [
            ["taxonomy", "imt", "unit", "theta_Heavy", "theta_Slight", "beta_Slight", "beta_Heavy"],
            ["%g", 60, 20, 0.5, 0.7],
        ],
    ],
)
def test_tables_in_other_layouts(tmp_path, table):
    known = get_damage_set(write_rows(tmp_path / "f.csv", [table[0], ["W", "PGA", *table[1]]]))
    curves = known.pick(None)
    assert (curves.grades, known.notes) == (("Slight", "Heavy"), [])
    assert [*curves.medians, *curves.betas] == pytest.approx([0.2 * G, 0.6 * G, 0.5, 0.7])


def test_no_column_of_a_table_is_dropped_in_silence(tmp_path):
    def read(*headers):
        return get_damage_set(write_rows(tmp_path / "f.csv", [["class", "IMT", *headers], ["W", "PGA", 0.2, 0.5, 0.1]]))

    assert "'Beta_DS2'" in str(read("Median_DS1 [g]", "Beta", "Beta_DS2").notes)
    assert "'minIML'" in str(read("Median_DS1 [g]", "Beta", "minIML").notes)
    assert read("Median_DS1 [g]", "Beta", "noDamageLimit [g]").pick(None).no_damage_limit == pytest.approx(0.1 * G)
    for headers in (("Median_DS1 (ln) [g]", "Beta", "x"), ("Median_DS1 [g]", "Beta (log10)", "x")):
        with pytest.raises(rtgis.InputError, match="may change what the numbers mean"):
            read(*headers)


@pytest.mark.parametrize(
    ("headers", "row", "imt", "words"),
    [
        (["IMT", "Median_ln_DS1 [m/s2]"], ["PGA", 0.2], None, "may change what the numbers mean"),
        (["IMT", "ln_Median_DS1 [m/s2]"], ["PGA", 0.2], None, "may change what the numbers mean"),
        (["IMT", "Median_DS1 [g]", "Median_DS2 [g]"], ["PGA", 0.4, 0.2], None, "rising order"),
        (["Median_DS1 PGA [g]"], [0.2], "SA(1.0)", "is in PGA, but"),
        (["IMT", "Median_DS1 [g]"], ["", 0.2], None, "line 2, column 'IMT'"),
    ],
)
def test_a_table_that_contradicts_itself_is_refused(tmp_path, headers, row, imt, words):
    file = write_rows(tmp_path / "f.csv", [["class", *headers, "Beta"], ["W", *row, 0.5]])
    with pytest.raises(rtgis.InputError, match=words):
        get_damage_set(file, imt=imt)


@pytest.mark.parametrize(("form", "idle"), [("levels = [0.1, 0.4]", "betas"), ("medians = [0.3]", "probabilities")])
def test_a_key_of_the_other_form_of_curves_is_warned_of(tmp_path, form, idle):
    keys = f'imt = "PGA"\nunit = "g"\ngrades = ["a"]\n{form}\nbetas = [0.5]\nprobabilities = [[0, 1]]\n'
    (tmp_path / "W.toml").write_text(f'name = "W"\nform = "grades"\n{keys}', encoding="utf-8")
    stock = write_rows(tmp_path / "stock.csv", [["class", "count"], ["W", 1]])
    result = rtgis.expected_damage(stock, fragility=tmp_path / "W.toml", performance="0.2g")
    assert f"'{idle}' has no effect" in " ".join(result.warnings)

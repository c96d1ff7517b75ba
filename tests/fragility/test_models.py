import json
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import rtgis
from rtgis.fragility.catalogue import catalogue
from tests import support
from tests.support import LAT, LON, G, closed_form, level, slope, write_rows


@pytest.mark.parametrize(
    ("name", "design", "theta", "beta"),
    [
        ("douglas-2013", 1, 8.43, 0.5),  # Clemett et al. (2023), Table 2, as is the next
        ("luco-2007-475", 1, 7.46, 0.8),
        ("RC-MRF-M-PW", 0.5, 7.84, np.hypot(0.6, 0.1)),
        ("RC-MRF-M", 2, 19.02, np.hypot(0.69, 0.1)),
        ("ulrich-2014-collapse", 2.0, 10.655, 0.425),
        ("ulrich-2014-yield", 3.7, 2.34, 0.37),
    ],
)
def test_catalogue_values(name, design, theta, beta):
    np.testing.assert_allclose(rtgis.get_fragility(name).at(design), [theta, beta], rtol=7e-4)


def test_every_model_survives_a_file(cli):
    assert all(name in cli("fragility", "list").out for name in catalogue())
    for name, model in catalogue().items():
        Path("model.toml").write_text(cli("fragility", "show", name.lower()).out, encoding="utf-8")
        assert rtgis.get_fragility("model.toml") == model
        assert model.source
    cli("fragility", "show", "model.toml", "asce-7", "--plot", "models.png")
    assert Path("models.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("text", "theta", "beta"),
    [
        ("p_design = 0.5\nbeta = 0.6", G, 0.6),
        ('imt = "PGA"\nunit = "g"\nm = 2\nc = 0.5\nm_beta = 0.1\nc_beta = 0.3\nbeta_model = 0.3', 2.5 * G, 0.5),
        ('imt = "PGA"\nunit = "g"\ndesign = [0, 2]\nmedian = [1, 5]\nbeta = [0.4, 0.6]', 3 * G, 0.5),
        ('imt = "PGA"\nunit = "g"\ndesign = [2, 3]\nmedian = [4, 5]\nbeta = [0.4, 0.6]', 2 * G, 0.4),
    ],
)
def test_the_three_forms_at_one_g(tmp_path, text, theta, beta):
    (tmp_path / "own.toml").write_text(text, encoding="utf-16")
    np.testing.assert_allclose(rtgis.get_fragility(tmp_path / "own.toml").at(G), [theta, beta])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("p_design = 0.1\nbetta = 0.6", "line 2: unknown key 'betta'. Did you mean 'beta'"),
        ("p_design = 1.5\nbeta = 0.6", "line 1: p_design"),
        ("p_design = 0.1\nbeta = -1", "line 2: beta"),
        ('imt = "PGA"\nunit = "g"\nm = 9\nc_beta = 53', "line 4: c_beta"),
        ("p_design = 0,1", "not valid TOML"),
        ('imt = "PGA"\nm = 9\nc_beta = 0.5', "unit"),
        ('unit = "g"\nm = 9\nc_beta = 0.5', "'imt' is missing"),
        ('imt = "PGA"\nunit = "g"\ndesign = [1, 0]\nmedian = [1, 5]\nbeta = [0.4, 0.6]', "has to rise"),
        ("format_version = 2", "Upgrade"),
    ],
)
def test_faulty_files(tmp_path, text, words):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.get_fragility(tmp_path / "own.toml")


def test_holding_at_the_reference_is_the_default_for_yield(table):
    x95, k = level(LON, LAT, 95), slope(LAT)
    design = [0, 0.7, 1.1, 1.7]
    theta, beta = np.interp(x95, design, [1.12, 1.20, 1.26, 1.53]), np.interp(x95, design, [0.51, 0.50, 0.49, 0.44])
    needed = level(LON, LAT, 1 / 1.8e-4) * np.exp(k * beta**2 / 2)
    held = rtgis.risk_map(table, fragility="ulrich-2014-yield")
    np.testing.assert_allclose(held["risk_coefficient"], needed / theta, rtol=1e-6)
    levels = np.c_[level(LON, LAT, 475).ravel(), level(LON, LAT, 2475).ravel()]
    np.testing.assert_allclose(
        rtgis.solve(levels, [1 / 475, 1 / 2475], "ulrich-2014-yield").ag_risk, held["ag_risk"].ravel(), rtol=1e-6
    )
    free = rtgis.risk_map(table, fragility="ulrich-2014-yield", hold_at_reference=False)
    np.testing.assert_allclose(
        2.03 + (free["ag_risk"] - 3) * 0.31 / 0.7, level(LON, LAT, 1 / 1.8e-4) * np.exp(k * 0.37**2 / 2), rtol=1e-6
    )


def test_yield_coefficients_of_spanish_towns():
    result = rtgis.site_risk("demo-iberia", place=["Murcia", "Granada", "Valencia"], fragility="ulrich-2014-yield")
    np.testing.assert_allclose(result["risk_coefficient"], [4.2, 4.7, 2.5], atol=0.15)


def test_kharazians_trends():
    one, two, three, four = (
        rtgis.site_risk("demo-iberia", fragility=f"kharazian-case-{n}")["ag_risk"] for n in (1, 2, 3, 4)
    )
    assert np.all(two > one)  # A larger P raises the design motion,
    assert np.all(three > four)
    assert np.all(one < four)  # and a larger β lowers it.
    assert np.all(two < three)


def test_asce_7_on_sa_with_the_maximum_direction(cli, tmp_path):
    support.write_rows(
        tmp_path / "sa.csv",
        support.wide_rows(("lon", "lat", "SA(1.0) 475 (g)", "SA(1.0) 975 (g)", "SA(1.0) 2475 (g)"), G),
    )
    flags = ("--fragility", "asce-7", "--target", "1%/50y", "--max-direction-factor", 1.3, "--at", "8,48", "--json")
    (site,) = json.loads(cli("site", "sa.csv", *flags).out)
    assert site["ag_ref"] == pytest.approx(1.3 * level(8, 48, 2475))
    assert site["ag_risk"] == pytest.approx(1.3 * closed_form(1.2, slope(48), 0.1, 0.6, -np.log(0.99) / 50))
    assert "design_zone" not in site


def test_a_converted_p_keeps_the_risk(cli, table):
    found = json.loads(cli("fragility", "convert", table, "--fragility", "luco-2007", "--to", 475, "--json").out)
    p = ndtr(ndtri(0.1) + np.log(level(LON, LAT, 475) / level(LON, LAT, 2475)) / 0.8)
    assert [found[key] for key in ("mean", "median", "probit_mean")] == pytest.approx(
        [p.mean(), np.median(p), ndtr(ndtri(p).mean())], rel=1e-6
    )
    rates = [
        rtgis.site_risk(table, at=(8, 48), **model)["failure_rate"]
        for model in ({"fragility": "luco-2007"}, {"p_design": found["max"], "beta": 0.8, "target": 1e-4})
    ]
    np.testing.assert_allclose(*rates, rtol=1e-6)
    assert tomllib.loads(cli("fragility", "show", "luco-2007").out)["reference_period"] == 2475


def test_charts_name_the_unit_of_the_measure(tmp_path):
    rows = [["design [cm/s]", "median [cm/s]", "beta"], *([a, 5 * a, 0.5] for a in (10, 20, 30))]
    fit = rtgis.fit_typology(write_rows(tmp_path / "b.csv", rows), imt="PGV", bootstrap=100)
    for figure in (fit.plot(), rtgis.plot_fragility(fit.model, "asce-7", design=0.2)):
        labels = " ".join(axes.get_xlabel() + axes.get_ylabel() + axes.get_title() for axes in figure.axes)
        assert "(m/s)" in labels
        assert "m/s²" not in labels

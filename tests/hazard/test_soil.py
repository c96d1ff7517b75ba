"""Amplification against published values, OpenQuake, closed forms and quadrature."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import rtgis
from rtgis.core.curves import Curves
from rtgis.hazard.soil.convolution import Amplification
from rtgis.hazard.soil.site_study import read_site_study
from rtgis.hazard.soil.site_term import SiteTerm
from tests.support import G

LEVELS, MEDIAN, SIGMA = np.array([[0.01, 0.1, 0.4, 1], [2.2, 1.8, 1.2, 0.8], [0.2, 0.25, 0.3, 0.35]])
STUDY = Amplification(LEVELS * G, MEDIAN, SIGMA)


@pytest.mark.parametrize(
    ("vs30", "pga", "wanted"), [(300, 0.05, [1.5981, 1.6541, 2.4761]), (180, 0.4, [1.0266, 0.8403, 2.1056])]
)
def test_the_worked_factors(vs30, pga, wanted):
    assert [round(float(SiteTerm.at(period).factor(vs30, pga * G)), 4) for period in (0, 0.2, 1)] == wanted


# The site term of BooreEtAl2014 in OpenQuake 3.26.2. 0.33 s and 2.3 s lie between the published periods.
@pytest.mark.parametrize(
    ("period", "vs30", "pga", "wanted"),
    [
        (0, 150, 0.6, 0.7551317),
        (0.075, 600, 1.0, 1.0196759),
        (0.1, 220, 0.25, 0.9546661),
        (0.2, 1400, 0.3, 0.659394),
        (0.33, 400, 0.1, 1.5786771),
        (1, 1200, 0.02, 0.6718707),
        (2.3, 260, 0.5, 2.87349),
        (10, 180, 0.2, 2.5715713),
    ],
)
def test_the_site_term_is_openquakes(period, vs30, pga, wanted):
    assert SiteTerm.at(period).factor(vs30, pga * G) == pytest.approx(wanted, rel=1e-6)


def test_the_coefficients_are_the_published_ones(reference):
    for row in pd.read_csv(reference / "spectra/seyhan_stewart_2014_coefficients.csv").itertuples():
        assert vars(SiteTerm.at(row.period_s)) == pytest.approx({"c": row.c, "vc": row.Vc, "f4": row.f4, "f5": row.f5})


@pytest.mark.parametrize(("k1", "sigma"), [(1.5, 0.5), (3, 0.3), (4, 0.8), (4.5, 0.05), (3, 0)])
def test_a_power_law_under_a_constant_factor(k1, sigma):
    rock = Curves(np.array([[1, 5 ** (1 / k1)]]), np.array([[1 / 500, 1 / 2500]]))
    soil = Amplification(np.zeros(1), np.array([1.7]), np.array([sigma])).amplify(rock)
    levels = np.array([0.5, 2, 9])
    wanted = (levels / 1.7) ** -k1 / 500 * math.exp(k1**2 * sigma**2 / 2)
    assert soil.rates_at(levels)[0] == pytest.approx(wanted, rel=1.5e-3)


def rock_rate(level_in_g):
    ln = np.log(level_in_g / 0.3)
    return 1e-4 * np.exp(-2 * ln - 0.25 * ln**2)


def smooth_rock():
    levels = np.geomspace(0.006, 30, 200)
    return Curves(levels[None] * G, rock_rate(levels)[None], True)


def test_a_softening_soil_against_quadrature_and_openquake():
    def by_quadrature(z):
        def integrand(u):
            x = math.exp(u)
            exceeds = norm.sf(math.log(z / x / np.interp(x, LEVELS, MEDIAN)) / np.interp(x, LEVELS, SIGMA))
            return exceeds * rock_rate(x) * (2 + 0.5 * math.log(x / 0.3))

        return quad(integrand, math.log(0.006), math.log(30), points=np.log(LEVELS), limit=200)[0]

    levels = np.array([0.1, 0.2, 0.4, 0.8, 1.6])
    found = STUDY.amplify(smooth_rock()).rates_at(levels * G)[0]
    assert found == pytest.approx([by_quadrature(z) for z in levels], rel=3e-3)
    # Amplifier.amplify_one of OpenQuake 3.26.2, which sums over steps of 5 % in the level.
    assert found == pytest.approx([1.65015e-3, 5.93369e-4, 1.38297e-4, 1.59127e-5, 1.55107e-6], rel=5e-3)


def test_without_scatter_each_level_moves_and_keeps_its_rate():
    rock = Curves(np.array([[1, 1.5, 2.4]]), 1 / np.array([[475, 975, 2475]]), curved=True)
    study = Amplification(np.array([0.5, 5, 30]), np.array([2, 1.4, 1.2]), np.zeros(3))
    on_rock = rock.levels_at([475, 2475, 100_000])[0][:, 0]
    on_soil = study.amplify(rock).levels_at([475, 2475, 100_000])[0][:, 0]
    assert on_soil == pytest.approx(on_rock * np.interp(on_rock, study.levels, study.median), rel=1e-3)


LONG = "period (s),level [g],median,sigma\n0,0.1,1.8,0.25\n0,0.01,2.2,0.2\n1,0.01,3,0.1\n"
OPENQUAKE = (
    '#,,,,,"vs30_ref=760"\nampcode,level,PGA,SA(1.0),sigma_PGA,sigma_SA(1.0)\nA,0.01,2.2,3,.2,.1\nA,0.1,1.8,3,.25,.1\n'
)


@pytest.mark.parametrize(
    ("text", "part"),
    [
        (LONG, ""),
        ("imt;level (cm/s2);amplification;sigma_ln\nPGA;9,80665;2,2;0,2\nPGA;98,0665;1,8;0,25\nSa(1);1;3;0,1\n", ""),
        (LONG.replace("period (s)", "period_s").replace("median", "Amplification factor [-]"), ""),
        (OPENQUAKE, ""),
        (OPENQUAKE + "B,0.01,9,9,0,0\n", "::A"),
    ],
)
def test_layouts_of_a_site_study(tmp_path, text, part):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    study = read_site_study(f"{tmp_path / 'a.csv'}{part}")
    pga = study.of("PGA")
    assert np.array([pga.levels, pga.median, pga.sigma]) == pytest.approx(np.array([LEVELS * G, MEDIAN, SIGMA])[:, :2])
    assert (study.of("SA(1.0)").median[0], study.rock_vs30) == (3, 760 if "vs30_ref" in text else None)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LONG.replace(" [g]", ""), "does not say the unit of 'level'"),
        (LONG.replace("(s)", "(ms)"), "in seconds"),
        (LONG.replace("sigma", "stddev"), "'stddev' is not understood"),
        (LONG.replace("sigma", "sigma (log10)"), "the scale of 'sigma .log10.'"),
        (LONG.replace("median", "median (ln)"), "the scale of 'median .ln.'"),
        (LONG.replace("median", "median [dB]"), "the scale of"),
        (LONG.replace("median", "median_g"), "the scale of 'median_g'"),
        (LONG.replace("median", "ln median"), "csv: 'ln median' is not understood"),
        (LONG.replace("0.25", "25"), "line 2, column 'sigma': 25 is not a deviation"),
        (LONG.replace("1.8", "-1.8"), "is not a factor"),
        (LONG.replace("0,0.1,", "0,0.01,"), "one row for each level of PGA"),
        (LONG.replace("1.8", ""), "a number is missing"),
        (OPENQUAKE + "B,0.01,9,9,0,0\n", "has the ampcodes A, B"),
        ("ampcode,from_mag,level,PGA\nA,5,0.1,2\n", "'from_mag' is not understood"),
        ("ampcode,PGA,sigma_SA(1.0)\nA,2,0.3\n", "'sigma_SA.1.0.' is not understood"),
        ("level,PGA\n0.1,2\n0.2,1.5\n", "does not say the unit"),
    ],
)
def test_a_site_study_that_leaves_a_doubt_is_refused(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    with pytest.raises(rtgis.InputError, match=cause):
        read_site_study(str(tmp_path / "a.csv"))

import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import rtgis
from rtgis.fragility.sets import read_grades_file
from tests.support import G, write_rows

THRESHOLDS = "0.088044,0.136734,0.187789,0.236479"


def cloud(seed, count=150):
    rng = np.random.default_rng(seed)
    im = np.exp(rng.normal(-1, 0.8, count))
    return im, np.exp(-2 + 0.9 * np.log(im) + rng.normal(0, 0.5, count))


def cost(p, im, edp, limit):
    """The negative log-likelihood of a censored cloud."""
    line = p[0] + p[1] * np.log(im)
    return -np.sum(
        np.where(edp >= limit, stats.norm.logsf(np.log(limit), line, p[2]), stats.norm.logpdf(np.log(edp), line, p[2]))
    )


def test_esrm20s_regression(cli, reference):
    flags = (
        "--im",
        "pga_g",
        "--edp",
        "published_max_disp_m",
        "--thresholds",
        THRESHOLDS,
        "--min-edp",
        0.0117392,
        "--json",
    )
    found = json.loads(cli("fragility", "fit", "cloud", reference / "esrm20/cloud_CR_LFM-CDM-0_H4.csv", *flags).out)
    ours, published = [found["b0"], found["b1"], found["sigma"]], [-2.008491, 0.654210, 1.100089]
    assert ours == pytest.approx(published, abs=5e-5)
    # What remains is the published optimiser's: ours is the more likely.
    rows = pd.read_csv(reference / "esrm20/cloud_CR_LFM-CDM-0_H4.csv").query("published_max_disp_m >= 0.0117392")
    points = (rows.pga_g, rows.published_max_disp_m, 1.5 * 0.236479)
    assert cost(ours, *points) < cost(published, *points)
    assert [found["medians"][0], found["beta"]] == pytest.approx(
        [np.exp((np.log(0.088044) + 2.008491) / 0.654210), np.hypot(1.100089 / 0.654210, 0.3)], rel=1e-4
    )


def test_bakers_stripes(cli, reference, tmp_path):
    example = json.loads((reference / "worked-examples/baker2015_msa.json").read_bytes())
    write_rows(
        tmp_path / "s.csv",
        [["im", "n", "failures"], *zip(example["im"], example["n"], example["collapses"], strict=True)],
    )
    found = json.loads(cli("fragility", "fit", "stripes", "s.csv", "--json").out)
    assert [found["median"], found["beta"]] == pytest.approx([1.076116, 0.429237], abs=1e-6)


def test_the_cloud_against_a_general_optimiser():
    im, edp = cloud(0)

    b0, b1, sigma = optimize.minimize(cost, [-1, 1, 1], (im, edp, 0.15), method="Nelder-Mead", tol=1e-10).x
    fit, vmtk = (rtgis.fit_cloud(im, edp, thresholds=[0.05, 0.1], dispersion=name) for name in ("esrm20", "vmtk"))
    assert [fit.b0, fit.b1, fit.sigma, vmtk.beta] == pytest.approx([b0, b1, sigma, np.hypot(sigma, 0.3) / b1], rel=1e-6)


def test_intervals_cover_the_truth_95_times_in_100():
    rng, im = np.random.default_rng(1), np.array([0.3, 0.6, 0.9, 1.3, 2])
    clouds = [rtgis.fit_cloud(*cloud(seed), thresholds=[0.1]).intervals for seed in range(400)]
    stripes = [
        rtgis.fit_stripes(im, [40] * 5, rng.binomial(40, stats.norm.cdf(np.log(im) / 0.5))).intervals
        for _ in range(400)
    ]
    for spans, truth in (
        ([c["medians"][0] for c in clouds], np.exp((np.log(0.1) + 2) / 0.9)),
        ([c["b1"] for c in clouds], 0.9),
        ([s["median"] for s in stripes], 1),
        ([s["beta"] for s in stripes], 0.5),
    ):
        assert 0.92 < np.mean([low < truth < high for low, high in spans]) < 0.98


@pytest.mark.parametrize(
    ("failures", "words"),
    [
        ([0, 0, 0], "any failures"),
        ([9, 9, 9], "Every analysis"),
        ([0, 0, 9], "separation"),
        ([0, 4, 9], "separation"),
        ([6, 4, 2], "more frequent"),
        ([3, 3, 3], "more frequent"),
        ([0, 4, 10], "Stripe 3"),
    ],
)
def test_stripes_that_give_no_curve(failures, words):
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.fit_stripes([1, 2, 3], [9] * 3, failures)


@pytest.mark.parametrize(
    ("change", "thresholds", "words"),
    [
        (lambda y: 0.003 / y, [0.1], "slope"),
        (lambda y: 1000 * y, [0.1], "unit"),
        (lambda y: y - 0.05, [0.1], "not positive"),
        (lambda y: y, [0.2, 0.1], "rising"),
    ],
)
def test_clouds_that_give_no_curve(change, thresholds, words):
    im, edp = cloud(0)
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.fit_cloud(im, change(edp), thresholds=thresholds)


def test_a_fit_becomes_a_file_and_a_chart(cli, tmp_path):
    write_rows(tmp_path / "c.csv", [["im", "d"], *zip(*cloud(0), strict=True)])
    call = (
        "fragility",
        "fit",
        "cloud",
        "c.csv",
        "--im",
        "im",
        "--edp",
        "d",
        "--thresholds",
        "0.05,0.1",
        "--out",
        "c.toml",
    )
    assert "--imt" in cli(*call, status=2).err
    found = json.loads(cli(*call, "--imt", "PGA", "--unit", "g", "--plot", "c.svg", "--json").out)
    assert read_grades_file("c.toml").medians == pytest.approx(np.multiply(found["medians"], G))
    assert "fit typology" in cli("site", "demo-germany", "--fragility", "c.toml", status=2).err


def test_a_header_s_unit_is_used_and_cannot_be_contradicted(cli, tmp_path):
    write_rows(tmp_path / "s.csv", [["im [g]", "n", "failures"], [1, 50, 5], [2, 50, 25], [4, 50, 45]])
    call = ("fragility", "fit", "stripes", "s.csv", "--imt", "PGA", "--out", "s.toml")
    assert "Drop --unit" in cli(*call, "--unit", "m/s2", status=2).err
    cli(*call)
    assert read_grades_file("s.toml").medians == pytest.approx([2 * G])

"""The curved tail: against quadrature, and against whole curves."""

import math

import numpy as np
import pandas as pd
import pytest
import rasterio
from scipy.integrate import quad

import rtgis
from rtgis.core.curves import MAX_CURVATURE, Curves
from rtgis.hazard.datasets import DATASETS
from rtgis.risk import solver
from tests import support
from tests.support import G

RATES = 1 / np.array(support.PERIODS)
ASCE = rtgis.get_fragility("asce-7")


def tail_by_quadrature(levels, rates, theta, beta):
    parabola, mu = np.polyfit(np.log(levels[-3:]), np.log(rates[-3:]), 2), math.log(theta)

    def integrand(u):
        return math.exp(np.polyval(parabola, u) - ((u - mu) / beta) ** 2 / 2) / (beta * math.sqrt(2 * math.pi))

    start = math.log(levels[-1])
    return sum(quad(integrand, start + i, start + i + 1, epsabs=1e-30, epsrel=1e-12)[0] for i in range(15))


def by_quadrature(levels, rates, theta, beta):
    within = support.quadrature(levels, rates, theta, beta) - support.quadrature(levels, rates, theta, beta, levels[-1])
    tail = tail_by_quadrature(levels, rates, theta, beta)
    return within + tail, tail / (within + tail)


def bent_curve(rng):
    u = np.cumsum(rng.uniform(0.2, 0.7, rng.integers(3, 7)))
    return rng.uniform(0.1, 2) * np.exp(u), 1e-2 * np.exp(-rng.uniform(1, 3) * u - rng.uniform(0.02, 1.2) * u**2)


@pytest.mark.parametrize("seed", range(12))
def test_rate_share_and_design_motion_agree_with_quadrature(seed):
    rng = np.random.default_rng(seed)
    (levels, rates), beta = bent_curve(rng), rng.uniform(0.2, 0.9)
    theta = levels[-1] * rng.uniform(0.5, 12)
    found = solver.rate_and_tail(Curves(levels[None], rates[None], curved=True), theta, beta)
    assert np.ravel(found) == pytest.approx(by_quadrature(levels, rates, theta, beta), rel=1e-7)
    for model in (rtgis.generic_fragility(p_design=1e-3, beta=beta), rtgis.get_fragility("RC-MRF-M-RTO")):
        target = by_quadrature(levels, rates, *map(float, model.at(1.5)))[0]
        assert rtgis.solve(levels, rates, model, target, tail="curved").ag_risk == pytest.approx(1.5, rel=1e-6)


def test_levels_and_rates_beyond_the_data_lie_on_the_parabola():
    levels = np.array([1, 1.5, 2.4])
    curve, parabola = Curves(levels[None], RATES[None], curved=True), np.polyfit(np.log(levels), np.log(RATES), 2)
    rate = math.exp(np.polyval(parabola, math.log(6)))
    assert curve.rates_at(np.array([6.0]))[0, 0] == pytest.approx(rate, rel=1e-10)
    assert curve.levels_at([1 / rate])[0][0, 0] == pytest.approx(6, rel=1e-10)


def test_the_worked_example():
    straight, curved = (rtgis.solve([1, 1.5, 2.4], RATES, "RC-MRF-M-RTO", 5e-5, tail=t) for t in ("straight", "curved"))
    assert (round(straight.ag_risk[0], 4), round(curved.ag_risk[0], 3)) == (1.1316, 1.015)


@pytest.mark.parametrize(
    ("levels", "rates"),
    [([1, 1.3, 2.4], RATES), ([1, 2.4], RATES[::2]), ([1, 1, 2.4], RATES), ([1, 1.5, 2.4, 4], [*RATES, 0])],
    ids=["bends up", "two points", "a step", "ends in zero"],
)
def test_where_the_tail_stays_straight(levels, rates):
    straight, curved = (rtgis.solve(levels, rates, "silva-2016", tail=t).ag_risk for t in ("straight", "curved"))
    assert curved == pytest.approx(straight, rel=1e-12)


def test_a_wild_curvature_is_bounded_and_counted(cli, tmp_path):
    header = support.wide_rows()[0]
    support.write_rows(tmp_path / "h.csv", [header, [8, 48, 1, 2, 2.3], [9, 48, 1, 1.3, 2.4], [9, 49, 1, 1.5, 2.4]])
    curvatures = Curves(np.array([[1, 2, 2.3]]), RATES[None], curved=True).curvatures()
    assert curvatures == [MAX_CURVATURE]
    warnings = cli("site", "h.csv", "--tail", "curved").err
    assert "At 1 place the tail stays straight" in warnings
    assert "At 1 place the last three points bend more" in warnings


def errors(levels, rates, model, target):
    """Return the median error in per cent of each tail, on curves cut to three return periods."""
    whole = rtgis.solve(levels, rates, model, target).ag_risk
    cut = Curves(np.atleast_2d(levels), np.atleast_2d(rates)).levels_at(support.PERIODS)[0].T
    solved = (rtgis.solve(cut, RATES, model, target, tail=tail).ag_risk for tail in ("straight", "curved"))
    return [100 * np.median(motions / whole - 1) for motions in solved]


def test_tailfingen_cut_to_three_return_periods():
    table = pd.read_csv(DATASETS["demo-tailfingen"].path).query("period_s == 0")
    levels, rates = table.level_g.to_numpy() * G, table.annual_rate.to_numpy()
    whole = rtgis.solve(levels, rates, "RC-MRF-M-RTO", 5e-5).ag_risk[0]
    straight, curved = (whole * (1 + error / 100) for error in errors(levels, rates, "RC-MRF-M-RTO", 5e-5))
    assert (round(whole, 3), round(straight, 4), round(curved, 3)) == (1.524, 1.7995, 1.545)


def test_usgs_sites_cut_to_three_return_periods(reference):
    table = pd.read_csv(reference / "usgs/sfbay_SA1P0_curves.csv").iloc[::2, 2:]
    found = errors(table.columns.astype(float).to_numpy() * G, table.to_numpy(), ASCE, ASCE.target)
    assert (len(table), *np.round(found, 1)) == (61, 4.3, 1.7)


@pytest.mark.parametrize(
    ("model", "target", "wanted"), [("RC-MRF-M-RTO", 5e-5, (12, 2)), ("kharazian-2021", 1e-5, (27, 5.1))]
)
def test_iberia_cut_to_three_return_periods(model, target, wanted):
    """The published medians are of 80 and 40 unnamed sites; these are of all sites that reach 0.04 g."""
    hazard = rtgis.read_hazard("demo-iberia").selection
    with rasterio.open(DATASETS["demo-iberia"].path) as raster:
        rates = raster.read().reshape(raster.count, -1).T.astype(float)
    rates = rates[hazard.own_curves(rates).levels_at([475])[0][0] >= 0.04 * G]
    assert errors(hazard.axis, rates, model, target) == pytest.approx(wanted, rel=0.1)


def test_italy_predicts_its_rarest_maps_from_frequent_ones(reference):
    """The figures of docs/tail.md."""
    table, periods = pd.read_csv(reference / "italy/ntc2008.csv"), np.array([30, 50, 72, 101, 140, 201, 475, 975, 2475])
    levels = table[[f"T{period}ag" for period in periods]].to_numpy() * G / 10
    found = []
    for known in ([2, 5, 6], [3, 6, 7]):
        for curved in (False, True):
            predicted = Curves(levels[:, known], 1 / periods[None, known], curved=curved).levels_at([2475])[0][0]
            found.append(round(100 * np.median(predicted / levels[:, -1] - 1), 1))
    straight, curved = (
        rtgis.solve(levels, 1 / periods, "RC-MRF-M-RTO", tail=t).ag_risk for t in ("straight", "curved")
    )
    curvatures = Curves(levels, 1 / periods[None], curved=True).curvatures()
    found += [
        round(100 * share, 1)
        for share in (np.median(1 - curved / straight), np.mean(curvatures == 0), np.mean(curvatures == MAX_CURVATURE))
    ]
    assert found == [8.1, 1.0, 2.8, 0.5, 3.7, 7.0, 1.3]


def test_a_power_law_has_no_curved_tail(cli, table):
    assert "Drop --method or --tail" in cli("site", table, "--tail", "curved", "--method", "power-law", status=2).err
    with pytest.raises(rtgis.InputError, match="no tail 'bent'"):
        rtgis.solve([1, 2], RATES[:2], ASCE, tail="bent")


def test_the_curvatures_of_the_german_grid(reference):
    """The figures of docs/tail.md."""
    table = pd.read_csv(reference / "germany/pga.csv")
    levels = table[[f"pga_{period}_median" for period in support.PERIODS]].to_numpy()
    curvatures = Curves(levels, RATES[None], curved=True).curvatures()
    assert [round(float(pick(curvatures)), 2) for pick in (np.nanmedian, np.nanmax)] == [0.13, 0.97]


@pytest.mark.parametrize("levels", [[1.0, 1.35, 1.85], [[1.0, 1.35, 1.85], [2.0, 2.6, 3.4]]])
def test_the_failure_rate_takes_the_tail_that_a_motion_was_solved_with(levels):
    design = rtgis.solve(levels, RATES, ASCE, 1e-5, tail="curved").ag_risk
    np.testing.assert_allclose(rtgis.failure_rate(levels, RATES, ASCE, design, tail="curved"), 1e-5, rtol=1e-6)
    assert np.all(rtgis.failure_rate(levels, RATES, ASCE, design) > 1.1e-5)
    with pytest.raises(rtgis.InputError, match="no tail 'bent'"):
        rtgis.failure_rate(levels, RATES, ASCE, design, tail="bent")

import json

import numpy as np
import pytest
from scipy.special import ndtr

import rtgis
from rtgis import Status
from rtgis.core.curves import Curves
from rtgis.fragility.catalogue import catalogue, from_values
from rtgis.risk.solver import rate_and_tail
from tests.support import G, closed_form, quadrature, random_curve

TWO = ([4, 8], [1 / 475, 1 / 2475])


@pytest.mark.parametrize("seed", range(60))
def test_closed_form_agrees_with_quadrature(seed):
    rng = np.random.default_rng(seed)
    (levels, rates), theta, beta = random_curve(rng), np.exp(rng.uniform(-2, 3)), rng.uniform(0.2, 1.1)
    rate, tail = rate_and_tail(Curves(levels[None], rates[None]), theta, beta)
    whole = quadrature(levels, rates, theta, beta)
    assert rate[0] == pytest.approx(whole, rel=1e-8, abs=0)
    assert tail[0] == pytest.approx(quadrature(levels, rates, theta, beta, levels[rates > 0][-1]) / whole, abs=1e-8)


def test_steep_segments_do_not_overflow():
    levels, rates = [0.5, 1, 1.001, 3], [1e-2, 2e-3, 1e-4, 1e-5]
    rate = rate_and_tail(Curves(np.array([levels]), np.array([rates])), 2.0, 0.8)[0]
    assert rate[0] == pytest.approx(quadrature(levels, rates, 2.0, 0.8), rel=1e-8, abs=0)


def test_a_vertical_step_is_the_limit_of_a_steep_segment():
    rates = [1e-2, 2e-3, 1e-3, 1e-5]
    for model in ("silva-2016", "RC-MRF-M-RTO"):
        step, steep = (rtgis.solve([0.5, 1, x, 4], rates, model, 5e-5).ag_risk for x in (1, 1.00001))
        np.testing.assert_allclose(step, steep, rtol=1e-5)


def test_a_flat_curve_that_ends_in_zero_is_one_source():
    model = rtgis.generic_fragility(p_design=0.1, beta=0.5)
    a = rtgis.solve([1, 2, 3], [1e-3, 1e-3, 0], model, 1e-4).ag_risk[0]
    assert 1e-3 * ndtr(np.log(3 / (a * model.margin)) / 0.5) == pytest.approx(1e-4, rel=1e-7)
    assert rtgis.solve([1, 2, 3], [1e-3, 1e-3, 0], model, 2e-3).status[0] == Status.INHERENT


def odd_model(rng):
    """A table whose θ and β both rise and fall."""
    design = np.r_[0, np.cumsum(rng.uniform(0.2, 1.5, 4))]
    median = np.exp(rng.uniform(0, 2) + np.cumsum(rng.normal(0.3, 0.35, 5)))
    values = {"design": list(design), "median": list(median), "beta": list(rng.uniform(0.2, 0.9, 5))}
    return from_values({"imt": "PGA", "unit": "m/s2", **values})


@pytest.mark.parametrize("seed", range(40))
def test_the_root_meets_the_target_and_no_smaller_motion_does(seed):
    rng = np.random.default_rng(100 + seed)
    for model in [*catalogue().values(), odd_model(rng), odd_model(rng), odd_model(rng)]:
        (levels, rates), target = random_curve(rng), 10 ** rng.uniform(-5.5, -3.5)
        solution = rtgis.solve(levels, rates, model, target, hold_at_reference=False)
        a, status = solution.ag_risk[0], solution.status[0]
        if status == Status.SOLVED:
            around = rtgis.failure_rate(levels, rates, model, [a * (1 - 1e-6), a * (1 + 1e-6)])
            assert around[0] > target > around[1]
        if status == Status.INHERENT:
            assert a == 0
            assert rtgis.failure_rate(levels, rates, model, 0)[0] <= target
            continue
        top = a * (1 - 1e-5) if status == Status.SOLVED else 150
        smaller = np.r_[np.linspace(0, top, 1500), np.geomspace(top / 1e4, top, 1500)]
        assert status in (Status.SOLVED, Status.UNREACHABLE)
        assert np.all(rtgis.failure_rate(levels, rates, model, smaller) > target)


@pytest.mark.parametrize("seed", range(10))
def test_the_root_meets_the_target_by_independent_quadrature(seed):
    levels, rates = random_curve(np.random.default_rng(seed))
    target = quadrature(levels, rates, 9.19 * 0.8, np.hypot(0.06 * 0.8 + 0.57, 0.1))
    assert rtgis.solve(levels, rates, "RC-MRF-M-RTO", target).ag_risk[0] == pytest.approx(0.8, rel=1e-6)


def test_a_target_that_is_only_just_reachable_is_found():
    a = np.linspace(5, 15, 200_001)
    k = np.log(2475 / 475) / np.log(2)
    rate = 4**k / 475 * (9.19 * a) ** -k * np.exp(k * k * ((0.06 * a + 0.57) ** 2 + 0.01) / 2)
    just, short = (rtgis.solve(*TWO, "RC-MRF-M-RTO", rate.min() * factor) for factor in (1 + 1e-6, 1 - 1e-6))
    assert just.ag_risk[0] == pytest.approx(a[np.argmax(rate <= rate.min() * (1 + 1e-6))], abs=1e-4)
    assert short.status[0] == Status.UNREACHABLE


def test_the_worked_example():
    motions = [rtgis.solve(*TWO, "RC-MRF-M-RTO", target).ag_risk[0] for target in (2e-4, 5e-5, 1e-5)]
    np.testing.assert_allclose(motions, [2.10900, 5.71219, np.nan], atol=6e-6)


@pytest.mark.parametrize("method", ["exact", "power-law"])
def test_all_six_statuses(method):
    levels = [[np.nan, np.nan], [1.5, 3], [0.1, 0.2], [8, 16], [0, 0.1], [2, 1]]
    solution = rtgis.solve(levels, TWO[1], "RC-MRF-M-PW", method=method)
    assert list(solution.status) == [0, 1, 2, 3, 4, 5]
    assert list(np.isnan(solution.ag_risk)) == [True, False, False, True, True, True]


def test_two_points_give_the_closed_form_on_either_path():
    x = np.array([[1, 2], [0.3, 0.9], [0, 1], [2, 1], [1, 1], [np.nan, 1], [-1, -2]])
    two = rtgis.solve(x, TWO[1], "silva-2016")
    padded = rtgis.solve(np.c_[x, np.full(7, np.nan)], [*TWO[1], 1e-5], "silva-2016")
    assert list(two.status) == list(padded.status) == [1, 1, 4, 5, 5, 0, 5]
    exact = closed_form(x[:2, 0], np.log(2475 / 475) / np.log(x[:2, 1] / x[:2, 0]))
    np.testing.assert_allclose([two.ag_risk[:2], padded.ag_risk[:2]], [exact, exact], rtol=1e-9)


@pytest.mark.parametrize("model", ["asce-7", "RC-MRF-M-PW"])
def test_a_site_does_not_depend_on_its_neighbours(model):
    rng = np.random.default_rng(5)
    levels, rates = np.full((2, 300, 13), np.nan)
    for row, (x, h) in enumerate(random_curve(rng) for _ in range(300)):
        levels[row, : len(x)], rates[row, : len(x)] = x, h
    alone = [rtgis.solve(x, h, model).ag_risk[0] for x, h in zip(levels, rates, strict=True)]
    np.testing.assert_array_equal(rtgis.solve(levels, rates, model).ag_risk, alone)


def test_shared_axes_may_come_in_any_order():
    forward = rtgis.solve([[4, 8], [1, 2]], TWO[1], "asce-7").ag_risk
    np.testing.assert_array_equal(rtgis.solve([[8, 4], [2, 1]], TWO[1][::-1], "asce-7").ag_risk, forward)
    assert rtgis.solve(np.empty((0, 2)), TWO[1], "asce-7").ag_risk.shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2, 3], [0.1, 0.01], "asce-7"), "broadcast"),
        (([1], [0.1], "asce-7"), "two points"),
        ((*TWO, "asce-7", -1), "above 0"),
        ((*TWO, "asce7"), "'asce-7'"),
    ],
)
def test_bad_arguments(arguments, words):
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.solve(*arguments)


def test_the_usgs_cities(reference):
    cases = json.loads((reference / "usgs/rtgm_34_cities.json").read_text(encoding="utf-8"))["cases"]
    assert len(cases) >= 34
    for case in cases:
        model = rtgis.generic_fragility(p_design=0.1, beta=case["beta"])
        a = rtgis.solve(np.array(case["iml_g"]) * G, case["annual_rate"], model, "1%/50y").ag_risk[0]
        assert a / G * case["max_direction_factor"] == pytest.approx(case["published"]["rtgm"], rel=0.006)


def test_masked_values_are_missing():
    levels = np.ma.masked_equal([[4, 9999, 8]], 9999)
    assert rtgis.solve(levels, [1 / 475, 1 / 975, 1 / 2475], "RC-MRF-M-RTO", 2e-4).ag_risk[0] == pytest.approx(
        2.109, abs=1e-5
    )

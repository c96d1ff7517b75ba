"""The kernels have two forms, compiled and in NumPy. They give the same answers, on sound and on odd curves."""

import subprocess
import sys

import numpy as np
import pytest

import rtgis
from rtgis.core.curves import Curves
from rtgis.core.engine import compiling
from rtgis.fragility.catalogue import catalogue
from rtgis.fragility.models import Generic
from rtgis.risk import kernels, solver
from tests import support

COUNT, POINTS = 1500, 14


def spoil(levels, rates, rng):
    """Put gaps, zeros, steps, flat stretches, certainties, rises and negative numbers into a curve."""
    for _ in range(rng.choice([0, 0, 1, 1, 2, 4])):
        values, at = (levels, rates)[rng.integers(2)], rng.integers(len(levels))
        kind = rng.integers(7)
        if kind < 4:
            values[at] = (np.nan, values[at - 1], values[at - 1], -values[at])[kind]
        elif kind == 4:
            levels[:at] = 0
        elif kind == 5:
            rates[:at] = np.inf
        else:
            values[at:] = rng.choice([0, np.nan])


@pytest.fixture(scope="module", params=[(False, False), (True, True)], ids=["straight", "curved"])
def curves(request):
    rng, table = np.random.default_rng(request.param[0]), np.full((2, COUNT, POINTS), np.nan)
    for row in range(COUNT):
        levels, rates = support.random_curve(rng)
        spoil(levels, rates, rng)
        table[:, row, : len(levels)] = levels, rates
    return Curves(table[0], table[1], *request.param)


def both(function):
    results = []
    for wanted in (True, False):
        with compiling(wanted):
            results.append(function())
    return results


def check(function, **tolerance):
    compiled, plain = both(function)
    for mine, theirs in zip(plain, compiled, strict=True):
        np.testing.assert_allclose(mine, theirs, rtol=1e-9, **tolerance)


def test_the_curves_have_every_status(curves):
    assert set(curves.levels_at([])[1]) == {0, 1, 4, 5}


def test_levels_and_rates(curves):
    check(lambda: curves.levels_at([10, 475, 2475, 1e6]))
    check(
        lambda: [
            curves.rates_at(np.geomspace(1e-3, 300, 40)),
            curves.curvatures(),
            curves.levels_of(curves.rates[::-1]),
        ]
    )


def test_weighted_sums_of_rates(curves):
    levels = np.geomspace(1e-3, 300, 90)
    in_band = abs(np.arange(90) - np.arange(-30, 120, 10)[:, None]) < 20  # Rows that are empty, cut at an end or whole.
    weights = np.random.default_rng(4).uniform(size=in_band.shape) * in_band
    for whole, last in both(lambda: (curves.rate_sums(levels, weights), curves[7:].rate_sums(levels, weights))):
        np.testing.assert_array_equal(whole[7:], last)
        np.testing.assert_allclose(whole, curves.rates_at(levels) @ weights.T, rtol=1e-9, atol=1e-120)


def test_failure_rates(curves):
    rng = np.random.default_rng(2)
    theta, beta = np.exp(rng.uniform(-3, 4, COUNT)), rng.uniform(0.05, 1.5, COUNT)
    check(lambda: solver.rate_and_tail(curves, theta, beta)[:1], atol=1e-40)
    check(lambda: solver.rate_and_tail(curves, np.minimum(theta, 3), beta + 0.3)[1:], atol=1e-15)


@pytest.mark.parametrize("target", [1e-2, 2e-4, 1e-6])
def test_capacities(curves, target):
    betas = np.random.default_rng(3).uniform(0.05, 1.5, (COUNT, 2))
    check(lambda: solver.median_capacity(curves, betas[:, 0], target))
    check(lambda: [np.exp(kernels.required_capacity(curves, betas, target)[0])])


@pytest.mark.parametrize("name", [name for name, model in catalogue().items() if not isinstance(model, Generic)])
def test_design_motions(curves, name):
    for target in (2e-4, 1e-5):
        check(lambda target=target: kernels.smallest_design(curves, rtgis.get_fragility(name).pieces(), target))


def test_a_map_is_the_same_in_both_forms(monkeypatch):
    def layers(is_large):
        monkeypatch.setattr("rtgis.study.run.tiles.is_large", lambda _: is_large)
        result = rtgis.risk_map("demo-germany", country="DE", vs30=300, tail="curved")
        return np.array([result[name] for name in result])

    np.testing.assert_allclose(layers(False), layers(True), rtol=2e-7, atol=1e-15)  # One step of single precision.


@pytest.mark.parametrize(
    "call",
    [
        "rtgis.site_risk('demo-germany', at=(6.1, 50.8)).plot()",
        "rtgis.risk_spectrum('demo-tailfingen', fragility='asce-7', vs30=300)",
        "rtgis.risk_map('demo-germany', country='DE')",
    ],
)
def test_small_jobs_do_not_load_the_compiler(call):
    code = f"import sys, rtgis; {call}; print('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "False\n"

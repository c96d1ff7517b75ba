import numpy as np
from scipy.special import erfcx

from rtgis.core.compiler import exp
from rtgis.risk.formulas import mills


def test_exp_matches_the_library():
    x = np.random.default_rng(0).uniform(-299, 599, 5000)
    np.testing.assert_allclose([exp(v) for v in x], np.exp(x), rtol=1e-13)
    assert exp(-1e12) == 0


def test_mills_matches_the_scaled_error_function():
    t = np.r_[np.linspace(0, 12, 3000), np.geomspace(12, 1e7, 500)]
    np.testing.assert_allclose([mills(v) for v in t], np.sqrt(np.pi / 2) * erfcx(t / np.sqrt(2)), rtol=1e-11)

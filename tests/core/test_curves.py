import numpy as np
import pytest

from rtgis import Status
from rtgis.core.curves import Curves

NAN, INF = np.nan, np.inf
MAP = [1 / 475, 1 / 975, 1 / 2475]


def one(levels, rates, fixed=False):
    return Curves(np.array([levels], float), np.array([rates], float), fixed)


@pytest.mark.parametrize(
    ("levels", "rates", "status"),
    [
        ([1, 2, 3], MAP, Status.SOLVED),
        ([0, 2, 3], MAP, Status.SOLVED),
        ([1, 1, 3], MAP, Status.SOLVED),
        ([1, NAN, 3], MAP, Status.SOLVED),
        ([0, 0, 3], MAP, Status.BELOW_FLOOR),
        ([0, 0, 0], MAP, Status.BELOW_FLOOR),
        ([NAN, NAN, NAN], MAP, Status.NO_DATA),
        ([1, NAN, NAN], MAP, Status.NO_DATA),
        ([2, 2, 2], MAP, Status.INVALID),
        ([1, 3, 2], MAP, Status.INVALID),
        ([1, 2, 0], MAP, Status.INVALID),
        ([-9999, 2, 3], MAP, Status.INVALID),
        ([1, 2, INF], MAP, Status.INVALID),
        ([1, 2, 3], [1e-3, 0, 0], Status.BELOW_FLOOR),
        ([1, 2, 3], [1e-3, 0, 1e-5], Status.INVALID),
        ([1, 2, 3], [1e-3, 2e-3, 1e-5], Status.INVALID),
        ([1, 2, 3], [1e-3, 1e-3, 1e-3], Status.INVALID),
        ([1, 2, 3], [1e-3, 1e-4, -1], Status.INVALID),
        ([1, 2, 3], [INF, 1e-3, 1e-4], Status.SOLVED),
        ([1, 2, 3], [INF, INF, 1e-4], Status.INVALID),  # Huge hazard must not pass for "below the floor".
    ],
)
def test_status_of_a_curve(levels, rates, status):
    assert one(levels, rates).levels_at([475])[1][0] == status


@pytest.mark.parametrize(
    ("curve", "period", "level"),
    [
        (one([1, 4], [1e-2, 1e-4]), 1000, 2),
        (one([1, 4], [1e-2, 1e-4]), 10, 0.5),
        (one([1, 4], [1e-2, 1e-4], fixed=True), 10, NAN),
        (one([0.1, 1, 4], [INF, 1e-2, 1e-4], fixed=True), 10, 0.5),
        (one([1, 4, 5], [1e-2, 1e-4, 0]), 1e9, 5),
        (one([1, 1, 4], [1e-1, 1e-2, 1e-4]), 30, 1),
        (one([0, 1, 2], MAP), 475, NAN),
        (one([0, 1, 2], [-np.log(0.9) / 50, *MAP[1:]]), 475, NAN),
        (one([0, 1, 4], [1e-1, 1e-3, 1e-5]), 100, 0.5),
        (one([1, 2, 4], [1e-2, 1e-3, 1e-3]), 1e4, 8),
    ],
)
def test_level_at_a_return_period(curve, period, level):
    np.testing.assert_allclose(curve.levels_at([period])[0][0, 0], level, rtol=1e-12)


def test_ends_extend_with_the_nearest_finite_slope_and_stop_at_a_zero():
    np.testing.assert_allclose(one([1, 1, 2, 2], [1, 0.1, 0.025, 0.01]).rates_at(np.array([0.5, 4]))[0], [4, 0.0025])
    np.testing.assert_allclose(one([1, 2, 5], [0.4, 0.1, 0]).rates_at(np.array([4, 5.1]))[0], [0.025, 0])

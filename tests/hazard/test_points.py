"""Points off a lattice, and hazard of one return period."""

import numpy as np
import pytest
from scipy.spatial import KDTree

import rtgis
from tests import support
from tests.support import GENERIC, centres, closed_form, level, slope, wide_rows, write_rows


def points_file(path, lon, lat, digits=9):
    rows = [
        [round(x, digits), round(y, digits), level(x, y, 475), level(x, y, 2475)] for x, y in zip(lon, lat, strict=True)
    ]
    return rtgis.read_hazard(write_rows(path, [["lon", "lat", "PGA475", "PGA2475"], *rows]), unit="m/s2")


def test_a_rotated_mesh_is_interpolated_but_never_across_a_gap(tmp_path):
    i, j = np.mgrid[:30, :30].reshape(2, -1) * 0.05
    keep = np.hypot(i - 0.75, j - 0.75) > 0.3
    lon, lat = (8 + (0.96 * i - 0.28 * j) / 0.66)[keep], (48 + 0.28 * i + 0.96 * j)[keep]
    result = rtgis.risk_map(points_file(tmp_path / "h.csv", lon, lat), **GENERIC)
    x, y = centres(result)
    distance = KDTree(np.c_[lon * 0.66, lat]).query(np.dstack([x * 0.66, y]))[0]
    assert np.all(result["status"][distance > 0.055] == 0)
    assert np.all(result["status"][distance < 0.045] == 1)
    error = np.abs(result["ag_risk"] / support.expected(x, y) - 1)[distance < 0.036]
    assert np.percentile(error, 80) < 1e-5  # The rest lie at the rim, where the nearest node stands.
    assert error.max() < 0.06


def test_rounded_coordinates_still_make_a_lattice(tmp_path):
    lon, lat = np.mgrid[:40, :9].reshape(2, -1) / 12 + [[8], [48]]
    hazard = points_file(tmp_path / "h.csv", lon, lat, digits=2)
    assert (hazard.grid.width, hazard.grid.height) == (40, 9)


def test_far_apart_sites_are_not_interpolated(tmp_path):
    hazard = points_file(tmp_path / "h.csv", [6.11, 13.43, 11.57], [50.78, 52.52, 48.14])
    assert len(rtgis.site_risk(hazard)) == 3
    with pytest.raises(rtgis.InputError, match="no value at"):
        rtgis.site_risk(hazard, at=(10, 50.5))
    with pytest.raises(rtgis.InputError, match="rtgis site"):
        rtgis.risk_map(hazard)


def test_stray_points_are_refused_before_allocating(tmp_path):
    lon, lat = np.mgrid[:5, :5].reshape(2, -1) / 1000 + [[8], [48]]
    with pytest.raises(rtgis.InputError, match=r"stray points such as \(-40, 47\)"):
        rtgis.risk_map(points_file(tmp_path / "h.csv", [*lon, -40, 20], [*lat, 47, 55]))


def test_resampling_spreads_nothing_into_gaps_floors_or_invalid_cells(tmp_path):
    rows = wide_rows()
    rows[8][2:], rows[10][2:], rows[23][2:] = [0, 0, 0], [3, 2, 1], ["", "", ""]
    file = write_rows(tmp_path / "h.csv", rows)
    coarse, fine = rtgis.risk_map(file), rtgis.risk_map(file, resolution=0.025)
    assert set(coarse["status"].flat) == {0, 1, 4, 5}
    np.testing.assert_array_equal(fine["status"], np.kron(coarse["status"], np.ones((4, 4))))
    assert (
        np.nanmin(coarse["k1"]) - 1e-6 < np.nanmin(fine["k1"]) < np.nanmax(fine["k1"]) < np.nanmax(coarse["k1"]) + 1e-6
    )


@pytest.mark.parametrize(("values", "status"), [([0.051, 0.050, 0.123], 1), ([0.053, 0.050, 0.123], 5)])
def test_a_rise_within_the_rounding_is_legal(tmp_path, values, status):
    file = write_rows(tmp_path / "h.csv", [["lon", "lat", "ag475", "ag975", "ag2475"], [8, 48, *values]])
    assert rtgis.site_risk(rtgis.read_hazard(file, unit="g"))["status"][0] == status


@pytest.fixture
def annex(tmp_path):
    """One return period, with a last point that lies beyond the hazard of the `table` fixture."""
    rows = [["lon", "lat", "agR"], *([x / 10, 48.2, 2.0] for x in (*range(80, 87), 88))]
    return write_rows(tmp_path / "annex.csv", rows)


def test_a_constant_slope(annex):
    result = rtgis.risk_map(rtgis.read_hazard(annex, unit="m/s2", column={475: "agR"}, k1=2.3), **GENERIC)
    np.testing.assert_allclose(result["ag_risk"][0, :7], closed_form(2, 2.3), rtol=1e-6)
    assert "k1 = 2.3" in result.summary["assumptions"][0]
    assert any("k1 = 2.3" in text.get_text().replace("\n", " ") for axes in result.plot().axes for text in axes.texts)


@pytest.mark.parametrize("k1", [None, 3.0])
def test_a_borrowed_shape(annex, table, k1):
    result = rtgis.risk_map(rtgis.read_hazard(annex, unit="m/s2", column={475: "agR"}, shape=table, k1=k1), **GENERIC)
    np.testing.assert_allclose(result["ag_risk"][0, :7], closed_form(2, slope(48.2)), rtol=1e-6)
    np.testing.assert_allclose(result["ag_ref"][0], [2] * 7 + [np.nan, 2], rtol=1e-7)
    np.testing.assert_allclose(result["ag_risk"][0, 8], closed_form(2, 3.0) if k1 else np.nan, rtol=1e-6)
    assert result["status"][0, 8] == (1 if k1 else 0)
    assert any("1 place has no curve" in warning for warning in result.warnings) == (k1 is None)


def test_swapped_coordinates_are_named(table):
    with pytest.raises(rtgis.InputError, match="look swapped"):
        rtgis.risk_map(rtgis.read_hazard(table, column={"lon": "lat", "lat": "lon"}), country="DE")


@pytest.mark.parametrize("dense", ["refined", "towns"])
def test_points_of_mixed_density_cover_their_whole_area(tmp_path, dense):
    coarse = np.mgrid[:21, :16].reshape(2, -1).T * 0.2
    fine = (
        np.mgrid[10:30, 10:20].reshape(2, -1).T * 0.1
        if dense == "refined"
        else np.random.default_rng(0).normal(1.5, 0.1, (600, 2))
    )
    lon, lat = (np.unique(np.r_[coarse, fine].round(6), axis=0) + np.array([7, 47])).T
    result = rtgis.risk_map(points_file(tmp_path / "h.csv", lon, lat), resolution=0.05, **GENERIC)
    x, y = centres(result)
    inner = (x > 7) & (x < 11) & (y > 47) & (y < 50)
    assert np.mean(result["status"][inner] == 1) > 0.995
    assert np.nanmedian(np.abs(result["ag_risk"] / support.expected(x, y) - 1)[inner]) < 1e-3

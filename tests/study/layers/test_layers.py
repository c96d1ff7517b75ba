import numpy as np
import pytest
import shapely
from pyproj import Transformer
from scipy.special import ndtr

import rtgis
from rtgis.geo.borders import country_border
from rtgis.study.run import tiles
from tests import support
from tests.support import GENERIC, LAT, LON, G, centres, level, slope


def test_every_layer_against_closed_forms(table):
    result = rtgis.risk_map(
        table, **GENERIC, importance_period=1000, importance_factor=1.2, other_beta=0.3, reduction_factor=True
    )
    x, k, margin = level(LON, LAT, 475), slope(LAT), np.exp(3.090232306 * 0.6)
    rate, theta = margin**-k * np.exp(k * k * 0.18) / 475, support.expected() * margin

    for name, values in {
        "ag_ref": x,
        "k0": x**k / 475,
        "k1": k,
        "ag_risk": support.expected(),
        "risk_coefficient": support.expected() / x,
        "failure_rate": rate,
        "failure_probability": 1 - np.exp(-50 * rate),
        "median_capacity": theta,
        "tail_share": 1 - ndtr(np.log(level(LON, LAT, 2475) / theta) / 0.6 + k * 0.6),
        "importance_factor": level(LON, LAT, 1000) / x,
        "implied_return_period": 475 * 1.2**k,
        "dispersion_correction": support.closed_form(x, k, 0.5, 0.3) / theta,
        "reduction_factor": margin,
    }.items():
        np.testing.assert_allclose(result[name], values, rtol=1e-6, err_msg=name)
    np.testing.assert_allclose(centres(result), [LON, LAT], atol=1e-9)


def test_zones_and_their_change(tmp_path):
    cells = [(0.1, 0.2), (1.5, 3), (0.5, 1.0), (0.4, 3), (0, 0), (2, 1), ("", "")]
    rows = [["lon", "lat", "PGA475", "PGA2475"], *([8 + i / 10, 48, *cell] for i, cell in enumerate(cells))]
    hazard = rtgis.read_hazard(support.write_rows(tmp_path / "row.csv", rows), unit="m/s2")
    for period in (475, 2475):  # The present rule is about 475 years, whatever the reference period.
        result = rtgis.risk_map(hazard, reference_period=period)
        assert list(result["design_zone"][0]) == [1, 2, 1, 2, 3, 0, 0]
        assert list(result["zone_change"][0]) == [1, 2, 3, 4, 1, 0, 0]
    assert list(rtgis.risk_map(hazard, code_threshold="0.04g")["zone_change"][0, :4]) == [1, 2, 3, 2]
    assert any("1 place has an invalid" in warning for warning in result.warnings)
    spare = rtgis.risk_map(hazard, fragility="RC-MRF-M-PW")
    assert spare["ag_risk"][0, 0] == 0
    k, beta = np.log(2475 / 475) / np.log(2), np.hypot(0.57, 0.1)
    assert spare["median_capacity"][0, 0] == pytest.approx(support.closed_form(0.1, k, 0.5, beta), rel=1e-6)


def test_the_summary_says_why_there_are_no_zones(table):
    result = rtgis.risk_map(table, fragility="ulrich-2014-yield")
    assert "design_zone" not in result
    assert any("another limit state" in warning for warning in result.summary["warnings"])
    with pytest.raises(rtgis.InputError, match="without seismic design"):
        rtgis.risk_map(table, zone_fragility="martins-2018")


@pytest.mark.parametrize(("unit", "factor"), [("g", G), ("cm/s2", 0.01), ("g/10", G / 10), ("%g", G / 100)])
def test_units_change_nothing(tmp_path, table, unit, factor):
    other = support.write_rows(
        tmp_path / "other.csv", support.wide_rows(("lon", "lat", "ag475", "ag975", "ag2475"), factor)
    )
    clean, converted, shown = (
        rtgis.risk_map(table),
        rtgis.risk_map(rtgis.read_hazard(other, unit=unit)),
        rtgis.risk_map(table, out_unit=unit),
    )
    for name in clean:
        np.testing.assert_allclose(converted[name], clean[name], rtol=2e-7)
    np.testing.assert_allclose(shown["ag_risk"] * factor, clean["ag_risk"], rtol=3e-7)
    np.testing.assert_allclose(shown["k0"] * shown["ag_ref"] ** -shown["k1"], 1 / 475, rtol=1e-5)


@pytest.mark.parametrize(
    "settings", [{}, {"crs": "EPSG:25832", "resolution": 9000}, {"ensemble": "kharazian", "samples": 12}]
)
def test_tiles_and_workers_change_nothing(monkeypatch, settings):
    whole = rtgis.risk_map("demo-germany", country="DE", workers=1, **settings)
    for shape in ((16, 32), (7, 13)):
        monkeypatch.setattr(tiles, "tile_shape", lambda *_, shape=shape: shape)
        tiled = rtgis.risk_map("demo-germany", country="DE", workers=3, **settings)
        for name in whole:
            assert tiled[name].tobytes() == whole[name].tobytes(), name


def test_clipping_keeps_every_cell_that_the_border_touches():
    result = rtgis.risk_map("demo-germany", country="Deutschland")
    x, y = centres(result)
    touching = shapely.intersects(shapely.box(x - 0.05, y - 0.05, x + 0.05, y + 0.05), country_border("DE").geometry)
    with_data = rtgis.site_risk("demo-germany", at=np.c_[x.ravel(), y.ravel()])["status"].reshape(x.shape) > 0
    np.testing.assert_array_equal(result["status"] > 0, touching & with_data)
    assert (touching & with_data).sum() > 4500


@pytest.mark.parametrize("settings", [{"resolution": 0.02}, {"crs": "EPSG:25832", "resolution": 2000}, {"crs": 3035}])
def test_the_hazard_is_resampled_and_then_solved(table, settings):
    result = rtgis.risk_map(table, **GENERIC, **settings)
    lon, lat = Transformer.from_crs(result.crs, 4326, always_xy=True).transform(*centres(result))
    inner = (lon > 8) & (lon < 8.5) & (lat > 48) & (lat < 48.4)
    np.testing.assert_allclose(result["ag_risk"][inner], support.expected(lon, lat)[inner], rtol=1e-6)
    assert inner.sum() > 9
    assert np.all(result["status"][(lon < 7.949) | (lat > 48.451)] == 0)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"resolution": 1e-6}, "limit is 500,000,000 cells"),
        ({"resolution": 5000}, "in degrees"),
        ({"country": "ES"}, "does not overlap Spain"),
        ({"country": "Germny"}, "'Germany'"),
        ({"crs": "EPSG:999999"}, "EPSG code"),
        ({"code_threshold": 0.04}, "0.04g"),
        ({"out_unit": "cm/s"}, "m/s2"),
        ({"p_design": 0.1}, "Give both"),
        ({"p_design": 0.1, "beta": 0.5}, "target="),
        ({"p_design": 1, "beta": 0.5}, "less than 1"),
        ({"p_design": 0.1, "beta": 0}, "greater than 0"),
        ({"target": 0}, "above 0"),
        ({"target": float("nan")}, "above 0"),
        ({"fragility": "asce-7", "ensemble": "martins"}, "only one"),
        ({"tagret": 1e-5}, "'target'"),
    ],
)
def test_bad_settings(table, settings, words):
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.risk_map(table, **settings)

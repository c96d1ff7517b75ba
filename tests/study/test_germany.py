"""The real German grid, against independently recomputed figures of Clemett et al. (2023)."""

import numpy as np
import pytest

import rtgis

NODES = [(6.1, 50.8), (7.0, 50.9), (9.0, 48.2), (12.1, 50.9)]


@pytest.fixture(scope="module")
def germany(reference):
    return rtgis.read_hazard(reference / "germany/pga.csv", unit="m/s2", statistic="median")


def test_national_figures(germany):
    models = ["RC-MRF-M-RTO", "RC-WDS-PGA", "RC-MRF-M-PW", "luco-2007-475"]
    rto, wall, piecewise, luco = (
        rtgis.risk_map(germany, fragility=name, target=5e-5, method="power-law") for name in models
    )
    spans = [pick(rto[name]) for name in ("k1", "risk_coefficient") for pick in (np.nanmin, np.nanmax)]
    np.testing.assert_allclose(spans, [0.84889, 2.29074, 0.86243, 10.3092], rtol=1e-5)
    largest = [np.nanmax(rto["ag_risk"]), np.nanmax(wall["ag_risk"]), np.nanmax(piecewise["failure_probability"])]
    np.testing.assert_allclose(largest, [1.37031, 14.7732, 0.0041495], rtol=1.3e-5)
    assert np.nanmax(luco["ag_risk"]) / largest[0] == pytest.approx(1.507, abs=5e-4)
    assert np.sum(rto["status"] == 4) == 1505
    assert np.sum(rto["status"] > 0) == 5439
    assert np.isin(rto["zone_change"], (2, 3)).sum() == 411
    assert any("exceeds 5 m/s²" in warning for warning in wall.warnings)


def test_lucos_p_at_475_years(germany):
    assert round(rtgis.convert_probability(germany, fragility="luco-2007", to=475)["mean"], 3) == 0.006


def test_zone_counts(germany):
    result = rtgis.risk_map(germany, fragility="RC-MRF-M-PW", target=[2e-4, 5e-5, 1e-5], method="power-law")
    assert [np.sum(result[key] == 2) for key in result if key.endswith("design_zone")] == [0, 106, 993]
    assert [np.sum(result["comparison/strictest_class"] == code) for code in (1, 2, 3)] == [0, 106, 887]


@pytest.mark.parametrize(
    ("model", "method", "layer", "values"),
    [
        ("RC-MRF-M-RTO", "exact", "k0", [2.29773e-03, 7.64555e-04, 3.99462e-03, 3.94995e-04]),
        ("RC-MRF-M-RTO", "exact", "k1", [1.96612, 1.72771, 2.13534, 1.40374]),
        ("RC-MRF-M-RTO", "power-law", "ag_risk", [1.15020, 0.73711, 1.34461, 0.61878]),
        ("RC-MRF-M-RTO", "exact", "ag_risk", [1.12543, 0.69323, 1.26624, 0.56843]),
        ("RC-MRF-M-PW", "power-law", "ag_risk", [1.15020, 0, 1.34461, 0]),
        ("RC-WDS-PGA", "power-law", "ag_risk", [11.5552, 7.0320, 13.2260, 5.9526]),
    ],
)
def test_nodes(germany, model, method, layer, values):
    np.testing.assert_allclose(
        rtgis.site_risk(germany, at=NODES, fragility=model, method=method)[layer], values, rtol=1e-5
    )


def test_exact_and_power_law_differ_on_a_real_curve(reference):
    hazard = rtgis.read_hazard(reference / "germany/eshm20_tailfingen_rates.csv")
    motions = [rtgis.site_risk(hazard, method=method)["ag_risk"][0] for method in ("exact", "power-law")]
    np.testing.assert_allclose(motions, [1.5243, 1.9390], atol=6e-5)

"""Settings are validated again when scenarios are combined, and when a stored study is read. That changes nothing."""

import json
import tracemalloc

import pytest

import rtgis
from rtgis.hazard.settings import HazardSettings
from rtgis.study.settings import Study
from rtgis.study.settings.risk import RiskSettings
from tests.support import G, level


@pytest.mark.parametrize(("text", "threshold"), [("0.1m/s2", 0.1), ("0.01g", 0.01 * G), ("12cm/s2", 0.12)])
def test_a_small_threshold_with_its_unit_is_taken(cli, table, text, threshold):
    cli("map", table, "--code-threshold", text, "--only", "tif", "--out", "out")
    assert rtgis.run_study("out/study.toml").summary["scenarios"][0]["code_threshold"] == f"{threshold!r}m/s2"
    assert level(8, 48, 475) > threshold
    (site,) = json.loads(cli("site", table, "--at", "8,48", "--code-threshold", text, "--json").out)
    assert site["zone_change"] in (2, 3)


def test_both_forms_that_the_advice_gives_for_a_bare_threshold_work(cli, table):
    call = ("site", table, "--at", "8,48", "--code-threshold")
    assert "Add the unit: 0.1g or 0.1m/s2." in cli(*call, "0.1", status=2).err
    for advised in ("0.1g", "0.1m/s2"):
        cli(*call, advised)


@pytest.mark.parametrize("value", [True, [0.5], {"g": 0.04}])
def test_a_threshold_that_is_no_quantity_is_refused(table, value):
    with pytest.raises(rtgis.InputError, match="code_threshold"):
        rtgis.risk_map(table, code_threshold=value)


@pytest.mark.parametrize(
    "values",
    [
        {"code_threshold": "0.001g", "code_importance": "1.4"},
        {"code_threshold": "1e-5m/s2"},
        {"vs30": "1000ft/s", "rock_vs30": "2500ft/s"},
        {"target": "1%/50y", "slope_periods": "95,475", "method": "Power_Law"},
        {"fragility": {"imt": "PGA", "unit": "g", "m": 2, "c": 0.3, "floor": 0.5, "m_beta": 0.1, "c_beta": 0.4}},
        {"name": " A\tB ", "ensemble": "Martins", "seed": 0},
    ],
    ids=str,
)
def test_risk_settings_mean_the_same_a_second_time(values):
    settings = RiskSettings.of(values)
    assert RiskSettings.of(settings.chosen()) == settings
    assert RiskSettings.of(settings.given()) == settings


@pytest.mark.parametrize("statistic", ["0.01", "0.02", "0,84", "2.5", "10", "50", "99.9", "16,mean"])
@pytest.mark.parametrize("imt", ["pga,0.075s", "SA(0,2)", "10s", "5Hz"])
def test_reading_settings_mean_the_same_a_second_time(imt, statistic):
    settings = HazardSettings.of({"source": {475: "a.csv"}, "imt": imt, "statistic": statistic, "unit": "gal"})
    assert HazardSettings.of(settings.given()) == settings


@pytest.mark.parametrize(
    ("values", "count"),
    [
        ({"target": [1e-5] * 700, "scenario": [{}] * 700}, "490,000"),
        ({"fragility": ["asce-7"] * 300, "classes": {str(number): 1e-5 for number in range(300)}}, "90,000"),
        ({"scenario": [{"fragility": "missing.toml"}] * 65}, "65"),
    ],
)
def test_too_many_scenarios_are_counted_and_not_built(values, count):
    Study.of({"hazard": "demo-germany", "target": [1e-5] * 64})
    tracemalloc.start()
    try:
        with pytest.raises(rtgis.InputError, match=f"has {count} scenarios, and the limit is 64"):
            Study.of({"hazard": "demo-germany", **values})
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()

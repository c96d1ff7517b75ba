"""One slope everywhere leaves nothing to risk-target, however it comes about."""

import numpy as np
import pypdf
import pytest

import rtgis
from tests import support
from tests.support import LAT, LON, level

SAID = "leaves nothing to risk-target"


def write_hazard(path, *factors):
    """Write the 475-year motions, rounded as in a published table, and those of 2475 years if there is a factor."""
    motions = level(LON, LAT, 475).ravel()
    columns = [LON.ravel(), LAT.ravel(), *(np.round(factor * motions, 2) for factor in (1, *factors))]
    header = ["lon", "lat", "PGA_475 (m/s2)", "PGA_2475 (m/s2)"][: len(columns)]
    return support.write_rows(path, [header, *np.column_stack(columns).tolist()])


@pytest.fixture
def hazards(tmp_path, table):
    annex, scaled = write_hazard(tmp_path / "annex.csv"), write_hazard(tmp_path / "scaled.csv", 2.05)
    return {
        "--k1": rtgis.read_hazard(annex, k1=2.3),
        "a scaled column": rtgis.read_hazard(scaled),
        "a shape of one slope": rtgis.read_hazard(annex, shape=scaled),
        "a shape of many": rtgis.read_hazard(annex, shape=table, k1=2.3),
        "curves": rtgis.read_hazard(table),
    }


@pytest.mark.parametrize(
    ("name", "settings", "has_one_slope"),
    [
        ("--k1", {"fragility": "kharazian-2021"}, True),
        ("--k1", {"vs30": 250}, True),
        ("a scaled column", {}, True),
        ("a shape of one slope", {"fragility": "kharazian-2021"}, True),
        ("a shape of many", {}, False),
        ("curves", {}, False),
    ],
)
def test_the_report_says_that_one_slope_is_no_finding(hazards, tmp_path, name, settings, has_one_slope):
    result = rtgis.risk_map(hazards[name], **settings)
    assert any(SAID in warning for warning in result.warnings) == has_one_slope
    report = result.save(tmp_path / "out", only="report") / "report.pdf"
    pages = [" ".join(page.extract_text().split()).replace("risk- ", "risk-") for page in pypdf.PdfReader(report).pages]
    whole = " ".join(pages)
    assert (SAID in pages[0]) == has_one_slope
    assert whole.count(SAID) == has_one_slope
    assert ("says nothing about how evenly" in whole) == has_one_slope
    assert "collapse is the same everywhere" not in whole


@pytest.mark.parametrize(("name", "has_one_slope"), [("--k1", True), ("a scaled column", True), ("curves", False)])
def test_a_calibration_warns_of_one_slope(hazards, name, has_one_slope):
    assert any(SAID in warning for warning in rtgis.calibrate(hazards[name]).warnings) == has_one_slope

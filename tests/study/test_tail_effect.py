"""What is said of the other tail is what a run with that tail gives, also where places leave the zone."""

import re

import numpy as np
import pypdf
import pytest

import rtgis
from tests import support

TARGET = 2e-5
FLOORED = {"fragility": "RC-MRF-M-PW", "target": TARGET}  # Outside the zone, this model needs no design motion.


@pytest.fixture
def bent(tmp_path):
    """Curves that bend down, at levels on both sides of the zone's edge."""
    header = ["lon", "lat", *(f"PGA_{period} (m/s2)" for period in support.PERIODS)]
    levels = np.geomspace(0.3, 1.6, 30).tolist()
    places = zip(support.LON.flat, support.LAT.flat, levels, strict=True)
    rows = [[float(x), float(y), pga, 1.5 * pga, 2.3 * pga] for x, y, pga in places]
    return support.write_rows(tmp_path / "bent.csv", [header, *rows])


@pytest.mark.parametrize("settings", [FLOORED, {"target": TARGET}, FLOORED | {"vs30": 400}], ids=str)
def test_a_change_of_the_zone_is_told_as_one(bent, settings):
    straight, curved = (rtgis.risk_map(bent, tail=tail, **settings) for tail in ("straight", "curved"))
    before, after = (int(np.sum(result["design_zone"] == 2)) for result in (straight, curved))
    assert 0 < after < before
    assert any(f"shrink from {before} to {after} of the 30" in warning for warning in straight.warnings)
    assert any(f"grow from {after} to {before} of the 30" in warning for warning in curved.warnings)
    assert any(f"shrink from {before} to {after}" in warning for warning in rtgis.site_risk(bent, **settings).warnings)
    (scenario,) = straight.summary["scenarios"]
    assert scenario["curved_tail_zone"] == {"places": 30, "straight": before, "curved": after, "moved": before - after}
    needed = curved["ag_risk"] > 0
    drops = 1 - curved["ag_risk"][needed] / straight["ag_risk"][needed]
    assert scenario["curved_tail_lowers"]["places"] == needed.sum()
    assert scenario["curved_tail_lowers"]["most"] == pytest.approx(drops.max(), abs=1e-3)


def test_the_first_page_gives_the_zone_and_no_drop_to_nothing(bent, tmp_path):
    report = rtgis.risk_map(bent, **FLOORED).save(tmp_path / "out", only="report") / "report.pdf"
    pages = [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(report).pages]
    assert re.search(r"zone would shrink from \d+ to \d+", pages[0])
    assert not re.search(r"100 % lower|at most 100 %|zone would shrink from", " ".join(pages[1:]))
    assert not re.search(r"100 % lower|at most 100 %", pages[0])


@pytest.mark.parametrize(("tail", "words"), [("straight", "need no seismic design"), ("curved", "need seismic design")])
def test_a_site_is_told_its_verdict_with_the_other_tail(bent, tail, words):
    straight, curved = (rtgis.site_risk(bent, tail=name, **FLOORED) for name in ("straight", "curved"))
    row = np.flatnonzero(straight["design_zone"] != curved["design_zone"])[0]
    site = rtgis.site_risk(bent, at=(support.LON.flat[row], support.LAT.flat[row]), tail=tail, **FLOORED)
    assert [words in warning for warning in site.warnings if " tail" in warning] == [True]

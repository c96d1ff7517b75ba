"""The code's shape on soil is never below what the code's own soil factor gives."""

import json
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import rtgis
from tests import support

PLACE = {"at": (8.1, 48.1), **support.GENERIC}


@pytest.fixture
def strong(tmp_path):
    """Rock hazard under which soft soil saturates."""
    rows = [["lon", "lat", "PGA 475 (m/s2)", "PGA 2475 (m/s2)"], [8.1, 48.1, 3, 6]]
    return support.write_rows(tmp_path / "strong.csv", rows)


def plateau(spectra, site=0):
    return spectra.code_spectrum(site)[1].max()


@pytest.mark.parametrize(
    ("shape", "vs30", "ground", "factor"),
    [("ec8-2", 170, "D", 1.8), ("ec8-2", 180, "C", 1.5), ("ec8-2", 500, "B", 1.35), ("ec8-1", 170, "D", 1.35)],
)
@pytest.mark.parametrize("unit", ["m/s2", "g"])
def test_saturated_soil_takes_the_soil_factor_on_rock(strong, shape, vs30, ground, factor, unit):
    settings = {**PLACE, "code_spectrum": shape, "out_unit": unit}
    on_soil = rtgis.risk_spectrum(strong, vs30=vs30, **settings)
    on_rock = rtgis.risk_spectrum(strong, ground=ground, **settings)
    assert on_soil["ag_risk"][0, 0] < factor * on_rock["ag_risk"][0, 0]
    assert plateau(on_soil) == pytest.approx(2.5 * factor * on_rock["ag_risk"][0, 0])
    np.testing.assert_allclose(on_soil.code_spectrum(), on_rock.code_spectrum())
    assert "soil factor" in " ".join(on_soil.warnings)


@pytest.mark.parametrize(("amplification", "wanted"), [(1.2, 1.8), (2, 2)])
def test_a_site_study_is_held_to_the_largest_soil_factor(strong, tmp_path, amplification, wanted):
    study = support.write_rows(tmp_path / "a.csv", [["ampcode", "PGA"], ["A", amplification]])
    on_soil = rtgis.risk_spectrum(strong, amplification=study, code_spectrum="ec8-2", **PLACE)
    assert plateau(on_soil) == pytest.approx(2.5 * wanted * rtgis.site_risk(strong, **PLACE)["ag_risk"][0])
    assert ("1.8" in on_soil.records()[0]["code_shape"]) == (amplification < wanted)
    assert ("soil factor" in " ".join(on_soil.warnings)) == (amplification < wanted)


def test_each_site_has_its_own_anchor(tmp_path):
    rows = [["lon", "lat", "PGA 475 (m/s2)", "PGA 2475 (m/s2)"], [8, 48, 3, 6], [9, 48, 0.1, 0.2], [10, 48, 3, 6]]
    hazard = support.write_rows(tmp_path / "h.csv", rows)
    sites = [["lon", "lat", "vs30"], [8, 48, 200], [9, 48, 200], [10, 48, 0]]
    place = {"sites": support.write_rows(tmp_path / "s.csv", sites), **support.GENERIC}
    spectra = rtgis.risk_spectrum(hazard, vs30="vs30", code_spectrum="ec8-2", **place)
    assert plateau(spectra, 0) == pytest.approx(2.5 * 1.5 * rtgis.site_risk(hazard, **place)["ag_risk"][0])
    assert plateau(spectra, 1) == pytest.approx(2.5 * spectra["ag_risk"][1, 0])
    assert np.isnan(plateau(spectra, 2))
    assert "At 1 site," in " ".join(spectra.warnings)


def test_hazard_on_soil_has_no_rock_value_to_compare(tmp_path):
    rows = [["lon", "lat", "PGA 475 Vs30 200 (m/s2)", "PGA 2475 Vs30 200 (m/s2)"], [8.1, 48.1, 3, 6]]
    spectra = rtgis.risk_spectrum(support.write_rows(tmp_path / "h.csv", rows), **PLACE)
    assert plateau(spectra) == pytest.approx(2.5 * spectra["ag_risk"][0, 0])
    assert "may be too low" in " ".join(spectra.warnings)


@pytest.mark.parametrize(
    ("lang", "words"), [("en", "soil factor 1.5"), ("de", "Bodenparameter 1,5"), ("es", "suelo 1,5")]
)
def test_every_output_says_so(cli, strong, lang, words):
    flags = ("spectrum", strong, "--vs30", 180, "--code-spectrum", "ec8-2")
    assert "soil factor 1.5" in cli(*flags, "--lang", lang, "--out", "o").out
    assert "soil factor 1.5" in json.loads(cli(*flags, "--json").out)[0]["code_shape"]
    assert "soil factor 1.5" in Path("o/spectrum.ec8-2.txt").read_text("ascii")
    (page,) = PdfReader("o/spectrum.pdf").pages
    assert words in " ".join(page.extract_text().split())


def test_albstadt(cli, reference):
    hazard = (reference / "germany/pga.csv", "--unit", "m/s2", "--statistic", "mean")
    run = cli("spectrum", *hazard, "--place", "Albstadt", "--vs30", 180, "--code-spectrum", "ec8-2", "--json")
    assert round(max(row["sa"] for row in json.loads(run.out)[0]["code_spectrum"]), 2) == 5.67

"""OpenQuake's poe-0.1 is a level in its curves, and a probability in the spectra of one site."""

import math

import pytest

import rtgis

FIRST_LINE = "#,,,\"generated_by='OpenQuake engine 3.23.0', kind='mean', investigation_time=50.0\"\n"
SPECTRA = "period,poe-0.02,poe-0.1,poe-0.5\n0.0,0.32,0.17,0.08\n0.2,1.28,0.68,0.32\n"
CURVES = "period,poe-0.02,poe-0.1,poe-0.5\n0.0,0.8,0.1,0.001\n0.2,0.9,0.3,0.01\n"
TEN_IN_FIFTY = -50 / math.log(0.9)


def read(path, text, imt="PGA", **settings):
    """Return the motion at 10 % in 50 years, in g, and the warnings."""
    path.write_text(text, encoding="utf-8")
    hazard = rtgis.read_hazard(path, imt=imt, years=50, **settings)
    result = rtgis.site_risk(hazard, fragility="silva-2016", reference_period=TEN_IN_FIFTY, out_unit="g")
    return result["ag_ref"][0], " ".join(hazard.warnings)


@pytest.mark.parametrize(
    ("name", "first_line"),
    [("hazard_uhs-mean_4", FIRST_LINE), ("renamed", FIRST_LINE), ("quantile_uhs-0.84_4", "")],
)
def test_the_name_or_the_first_line_shows_spectra(tmp_path, name, first_line):
    found = [read(tmp_path / f"{name}.csv", first_line + SPECTRA, imt)[0] for imt in ("PGA", "SA(0.2)")]
    assert found == pytest.approx([0.17, 0.68])


def test_spectra_that_nothing_announces_get_advice_that_works(tmp_path):
    assert '--column "50%=poe-0.5"' in read(tmp_path / "h.csv", SPECTRA)[1]
    named = {"2%": "poe-0.02", "10%": "poe-0.1", "50%": "poe-0.5"}
    assert read(tmp_path / "h.csv", SPECTRA, column=named) == (pytest.approx(0.17), "")


@pytest.mark.parametrize(
    ("name", "text", "column"),
    [
        ("h", CURVES, None),
        ("hazard_curve-mean-PGA_4", FIRST_LINE + "lon,lat,poe-0.02,poe-0.1,poe-0.5\n8,48,0.8,0.1,0.001\n", None),
        ("renamed", FIRST_LINE + "lon,lat,poe-0.02,poe-0.1,poe-0.5\n8,48,0.8,0.1,0.001\n", None),
        ("hazard_uhs-mean_4", CURVES, {f"poe-{level}": f"poe-{level}" for level in (0.02, 0.1, 0.5)}),
    ],
)
def test_curves_stay_curves(tmp_path, name, text, column):
    assert read(tmp_path / f"{name}.csv", text, column=column) == (pytest.approx(0.1), "")

"""A small rise at a joint is levelled, and the flaw of an invalid curve is named by its place along the curve."""

import numpy as np
import pytest

import rtgis
from tests.support import closed_form, write_raster, write_rows

LEVELS = np.arange(1, 301) / 200
FRAGILITY = {"p_design": 1e-3, "beta": 0.6, "target": 5e-5, "out_unit": "g"}


def spliced(path, rise, levels=LEVELS, as_probabilities=False):
    """Write a power law with 0.15 g at 475 years, whose rate at 0.6 g is by *rise* above that at the level before."""
    rates, joint = (levels / 0.15) ** -2.3 / 475, np.argmax(levels >= 0.6)
    rates[joint] = rates[joint - 1] * (1 + rise)
    header, values = ("annual PoE", -np.expm1(-rates)) if as_probabilities else ("rate", rates)
    return write_rows(path, [["PGA (g)", header], *zip(levels.tolist(), values.tolist(), strict=True)])


@pytest.mark.parametrize("as_probabilities", [False, True])
def test_a_small_rise_between_close_levels(tmp_path, as_probabilities):
    result = rtgis.site_risk(spliced(tmp_path / "h.csv", 0.03, as_probabilities=as_probabilities), **FRAGILITY)
    assert [*result["ag_ref"], *result["ag_risk"]] == pytest.approx([0.15, closed_form(0.15, 2.3)], rel=1e-3)
    assert "rises slightly at 0.6 g" in " ".join(result.warnings)


@pytest.mark.parametrize(("rise", "levels"), [(0.06, LEVELS), (0.03, LEVELS[19::20])], ids=["large", "wide"])
def test_other_rises_stay_invalid(cli, tmp_path, rise, levels):
    result = rtgis.site_risk(spliced(tmp_path / "h.csv", rise, levels), **FRAGILITY)
    assert np.isnan(result["ag_risk"]).all()
    for said in (" ".join(result.warnings), " ".join(cli("inspect", "h.csv").err.split())):
        assert "its rate or probability rises at 0.6 g" in said


PERIODS = "PGA_475 (g),PGA_975 (g),PGA_2475 (g)\nAa,8,48,0.1,0.2,0.3"
CHANCES = "poe-0.1,poe-0.25,poe-0.4\nAa,8,48,0.3,0.2,0.1"


@pytest.mark.parametrize(
    ("start", "cells", "words"),
    [
        (PERIODS, "0.1,0.5,0.3", "its motion falls at 2475 years"),
        (PERIODS, "0.5,,0.1", "its motion falls at 2475 years"),
        (PERIODS, "0.1,-999,0.3", "its value at 975 years is negative"),
        (PERIODS, "0.2,0.2,0.2", "it has no slope from 475 years on"),
        (CHANCES, "0.3,0,0.1", "its rate or probability rises at 0.4 g"),
        (CHANCES, "0.3,1.5,0.1", "its value at 0.25 g is negative, or a probability above 1"),
    ],
)
def test_the_site_and_the_level_are_named(tmp_path, start, cells, words):
    (tmp_path / "h.csv").write_text(f"name,lon,lat,{start}\nBb,9,48,{cells}\n", encoding="utf-8")
    result = rtgis.site_risk(rtgis.read_hazard(tmp_path / "h.csv", imt="PGA", years=50), **FRAGILITY)
    (warning,) = [warning for warning in result.warnings if "since" in warning and "invalid" in warning]
    assert warning.startswith(f"Bb (PGA): the hazard curve is invalid, since {words}")


def test_a_cell_of_a_raster(tmp_path):
    bands = np.ones((3, 4, 4)) * np.array([1.0, 1.5, 2.0])[:, None, None]
    bands[1, 2, 2] = 0.5
    write_raster(tmp_path / "h.tif", bands, ("PGA_475", "PGA_975", "PGA_2475"))
    assert "its motion falls at 975 years" in " ".join(rtgis.read_hazard(tmp_path / "h.tif", unit="m/s2").warnings)


def test_a_chosen_site_is_named_however_many_others_are_invalid(tmp_path):
    rows = [[8 + i / 10, 48, 0.2, 0.1, 0.3] for i in range(4)] + [[9, 48, 0.1, 0.3, 0.2]]
    rows += [[10 + i / 10, 48, 0.1, 0.2, 0.3] for i in range(6)]
    write_rows(tmp_path / "h.csv", [["lon", "lat", "PGA_475 (g)", "PGA_975 (g)", "PGA_2475 (g)"], *rows])
    said = " ".join(rtgis.site_risk(tmp_path / "h.csv", at=(9, 48), **FRAGILITY).warnings)
    assert "9.000°, 48.000° (PGA): the hazard curve is invalid, since its motion falls at 2475 years" in said

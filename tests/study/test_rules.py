"""The present rule on its ground and with its importance factor, in every output."""

import json
from pathlib import Path

import numpy as np
import pypdf
import pytest
import rasterio

import rtgis
from tests import support

PGA = np.array([0.2, 0.28, 0.35, 0.45, 0.55, 0.9])  # In m/s². Spain's and Eurocode 8's threshold is 0.392.
PLACES = {"DE": (9, 49), "ES": (-3, 39), "IT": (12, 43)}
TODAY = (2, 3, 5)  # The classes of zone_change in which the present rule requires design.
LOWER_BOUND = "today's zone is a lower bound"


def hazard_in(folder, country, ground=""):
    lon, lat = PLACES[country]
    header = ["lon", "lat", *(f"PGA_{period} {ground} (m/s2)" for period in (475, 2475))]
    rows = [[lon + i / 10, lat + j / 10, pga, (2 + i / 10) * pga] for j in (0, 1) for i, pga in enumerate(PGA)]
    return support.write_rows(folder / "h.csv", [header, *rows])


@pytest.fixture(autouse=True)
def _soil_of_one_and_a_half(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s.csv").write_text("ampcode,PGA\nA,1.5\n", encoding="utf-8")


@pytest.mark.parametrize(
    ("country", "ground", "settings", "required", "words", "warning"),
    [
        ("DE", "", {}, PGA >= 0.5, LOWER_BOUND, None),
        ("DE", "", {"amplification": "s.csv"}, 1.5 * PGA >= 0.5, "at the surface ≥ 0.5", None),
        ("DE", "", {"amplification": "s.csv", "code_threshold": 0.5}, PGA >= 0.5, "on rock", "drop the flag"),
        ("DE", "", {"code_threshold": "50cm/s2"}, PGA >= 0.5, LOWER_BOUND, None),
        ("ES", "", {"code_importance": 1.3, "code_threshold": "0.04g"}, 1.3 * PGA >= 0.392, "as set", "takes no imp"),
        ("DE", "", {"amplification": "s.csv", "code_importance": 1.4}, 2.1 * PGA >= 0.5, "surface × 1.4", None),
        ("DE", "", {"amplification": "s.csv", "max_direction_factor": 1.3}, 1.5 * PGA >= 0.5, "surface ≥", None),
        ("DE", "", {"amplification": "s.csv", "code_threshold": 0.4}, PGA >= 0.4, "on rock ≥ 0.4", "on rock, whereas"),
        ("DE", "soil", {}, PGA >= 0.5, "at the surface", None),
        ("DE", "soil", {"code_threshold": 0.4}, PGA >= 0.4, "as set for this study", "stated for rock"),
        ("ES", "", {"amplification": "s.csv"}, PGA >= 0.392, "below 0.08 g", None),
        ("ES", "", {"code_importance": 1.3}, PGA >= 0.392, "on rock ≥ 0.04 g", "1.3 is ignored"),
        ("ES", "", {"importance_factor": 1.3}, PGA >= 0.392, "NCSE-02, 1.2.3, from several secondary", None),
        ("ES", "", {"code_importance": 1.5, "code_threshold": "0.08g"}, 1.5 * PGA >= 0.785, "× 1.5", "takes no imp"),
        ("ES", "soil", {}, PGA >= 0.392, "on rock", "stated for rock"),
        ("IT", "", {"amplification": "s.csv", "code_importance": 1.2}, 1.2 * PGA >= 0.392, "rock × 1.2", "No national"),
    ],
)
def test_maps_sites_regions_and_reruns_apply_one_rule(tmp_path, country, ground, settings, required, words, warning):
    file = hazard_in(tmp_path, country, ground)
    result = rtgis.risk_map(file, **settings)
    sites = rtgis.site_risk(file, **settings)
    rerun = rtgis.run_study(result.save("out", only="tif") / "study.toml")
    for found, change in (
        (result, result["zone_change"][0]),
        (sites, sites["zone_change"][:6]),
        (rerun, rerun["zone_change"][0]),
    ):
        assert np.isin(change, TODAY).tolist() == required.tolist()
        about_rules = [text for text in found.warnings if "rule" in text or "--code-" in text]
        assert [warning in text for text in about_rules] == ([True] if warning else [])
    (share,) = (value for key, value in result.regions().iloc[0].items() if "today" in key and "%" in key)
    assert share == pytest.approx(100 * required.mean(), abs=0.1)
    with rasterio.open("out/rasters/zone_change.tif") as raster:
        rule = raster.tags()["present_rule"]
    assert rule == rerun.summary["scenarios"][0]["present_rule"]
    assert words in rule.replace("\u00a0", " ")
    assert (LOWER_BOUND in rule) == (words == LOWER_BOUND)


def test_where_the_soil_is_unknown_the_rock_decides(tmp_path):
    vs30 = np.array([[[250, 250, 250, np.nan, np.nan, 250]] * 2], "float32")
    support.write_raster("v.tif", vs30, transform=rasterio.Affine(0.1, 0, 8.95, 0, -0.1, 49.15))
    result = rtgis.risk_map(hazard_in(tmp_path, "DE"), vs30="v.tif")
    assert result["zone_change"][0, 3:5].tolist() == [0, 5]
    known = ~np.isnan(vs30[0])
    np.testing.assert_array_equal(np.isin(result["zone_change"], TODAY)[known], result["ag_ref"][known] >= 0.5)
    assert result["zone_change"][0, 2] in TODAY


@pytest.mark.parametrize(
    ("country", "flags", "words"),
    [
        ("DE", (), LOWER_BOUND),
        ("DE", ("--vs30", 250), "PGA at the surface stands in"),
        ("ES", (), "braced frames of normal importance below 0.08 g"),
    ],
)
def test_every_output_that_shows_the_zone_gives_the_rule_s_remark(cli, tmp_path, country, flags, words):
    file = hazard_in(tmp_path, country)
    said = {
        "map": cli("map", file, *flags, "--only", "report,web", "--out", "out").out,
        "site": cli("site", file, *flags).out,
        "page 1": pypdf.PdfReader("out/report.pdf").pages[0].extract_text(),
        "web": Path("out/map.html").read_text(encoding="utf-8").replace("\\u0027", "'"),
        "summary": json.loads(Path("out/summary.json").read_bytes())["scenarios"][0]["present_rule"],
    }
    for output, text in said.items():
        assert words in " ".join(text.replace("’", "'").split()), output


def test_a_town_on_soil_is_under_the_german_rule_in_the_table_and_as_a_site(cli):
    on_rock, on_soil = (
        json.loads(cli("site", "demo-germany", "--place", "Frankfurt am Main", *flags, "--json").out)[0]
        for flags in ((), ("--vs30", 250))
    )
    assert on_rock["ag_ref"] < 0.5 < on_soil["ag_ref"]
    assert [site["zone_change"] in TODAY for site in (on_rock, on_soil)] == [False, True]
    cli("map", "demo-germany", "--country", "DE", "--vs30", 250, "--only", "tables", "--out", "out")
    (row,) = (line for line in Path("out/towns.csv").read_text("utf-8").splitlines() if "Frankfurt am Main" in line)
    assert {2: "Both rules", 3: "Present rule only"}[on_soil["zone_change"]] in row

"""Several measures and statistics in one run, and what a run says about its tail."""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

import rtgis
from tests import support
from tests.support import GENERIC, LAT, LON

MODEL = ("--p-design", 1e-3, "--beta", 0.6, "--target", 5e-5)
MEASURES = {"SA(1.0)": 0.4, "PGA": 1, "SA(0.2)": 2.5}
STATISTICS = {"p84": 1.6, "median": 1, "mean": 1.2}


def write_kinds(path, factors, periods=support.PERIODS):
    names = [
        (f"{kind} {period} years (m/s2)", factor, period) for kind, factor in factors.items() for period in periods
    ]
    places = zip(LON.ravel().tolist(), LAT.ravel().tolist(), strict=True)
    rows = [[x, y, *(factor * support.level(x, y, period) for _, factor, period in names)] for x, y in places]
    return support.write_rows(path, [["lon", "lat", *(name for name, *_ in names)], *rows])


@pytest.fixture
def measures(tmp_path):
    return write_kinds(tmp_path / "measures.csv", MEASURES)


@pytest.fixture
def statistics(tmp_path):
    return write_kinds(tmp_path / "statistics.csv", {f"PGA {name}": 0.5 * f for name, f in STATISTICS.items()})


@pytest.mark.parametrize("chosen", ["all", "PGA, Sa(0,2),1.0s"])
def test_each_measure_has_its_folder_in_one_project_and_the_study_reruns(cli, measures, chosen):
    run = cli("map", measures, "--imt", chosen, *MODEL, "--out", "o", "--only", "qgis")
    project = zipfile.ZipFile("o/project.qgz")
    cli("run", "o/study.toml", "--out", "again")
    for folder, factor in {"pga": 1, "sa-0.2": 2.5, "sa-1.0": 0.4}.items():
        name = f"rasters/{folder}/ag_risk.tif"
        np.testing.assert_allclose(support.read(f"o/{name}"), factor * support.expected(), rtol=1e-6)
        assert name.encode() in project.read(project.namelist()[0])
        assert Path("o", name).read_bytes() == Path("again", name).read_bytes()
    assert [path.parent.name for path in Path("o").rglob("design_zone.tif")] == ["pga"]
    assert "no map of design zones" not in run.err


def test_the_whole_folder_of_several_measures_and_statistics_on_soil(cli, tmp_path):
    kinds = {f"{imt} {name}": a * b for imt, a in {"PGA": 1, "SA(0.2)": 2.5}.items() for name, b in STATISTICS.items()}
    file = write_kinds(tmp_path / "h.csv", kinds)
    cli("map", file, "--imt", "all", "--statistic", "all", *MODEL, "--vs30", 400, "--tail", "curved", "--out", "o")
    for name in (
        "maps/sa-0.2/ag_risk.png",
        "maps/pga/zone_agreement.png",
        "rasters/sa-0.2/ag_risk_high.tif",
        "report.pdf",
    ):
        assert Path("o", name).is_file()


def test_one_file_per_measure_with_return_periods_of_its_own(cli, tmp_path):
    files = write_kinds(tmp_path / "a.csv", {"PGA": 1}), write_kinds(tmp_path / "b.csv", {"SA(1.0)": 0.4}, (100, 5000))
    unused = write_kinds(tmp_path / "c.csv", {"SA(2.0)": 0.1})
    result = rtgis.risk_map(rtgis.read_hazard([*files, unused], imt=["SA(1.0)", "PGA"]), **GENERIC)
    np.testing.assert_allclose(result["pga/ag_risk"], support.expected(), rtol=1e-6)
    np.testing.assert_allclose(result["ag_risk"], 0.4 * support.expected(), rtol=1e-6)
    assert [name for name in "abc" if any(f"{name}.csv" in warning for warning in result.warnings)] == ["c"]


def test_a_site_gives_a_record_per_measure(cli, measures):
    records = json.loads(cli("site", measures, "--imt", "all", *MODEL, "--at", "8.1,48.1", "--json").out)
    wanted = {imt: factor * support.expected(8.1, 48.1) for imt, factor in MEASURES.items()}
    assert {record["imt"]: record["ag_risk"] for record in records} == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (("map", "--imt", "all", "--out", "o"), "gives capacities in PGA, but the hazard is SA(0.2)"),
        (("spectrum",), "--fragility asce-7"),
        (("map", "--imt", "PGA,SA(0.3)", *MODEL, "--out", "o"), "holds no SA(0.3), only"),
        (("site", "--imt", "PGA,", *MODEL), "no list of names"),
        (("calibrate", "--imt", "all", *MODEL[:4]), "one intensity measure at a time"),
    ],
)
def test_refusals(cli, measures, call, cause):
    assert cause in cli(call[0], measures, *call[1:], status=2).err


@pytest.mark.parametrize("flags", [("--statistic", "median,84"), ("--imt", "PGA,SA(1.0)")])
def test_numbers_without_a_label_do_not_count_as_two_things(cli, tmp_path, flags):
    file = write_kinds(tmp_path / "h.csv", {"": 1})
    assert "does not say whether" in cli("site", file, *MODEL, *flags, status=2).err


@pytest.mark.parametrize(("chosen", "first"), [("all", 1), ("mean,84,median", 1.2), ("84,50,mean", 1.6)])
def test_the_first_statistic_is_the_result_and_all_give_the_range(cli, statistics, chosen, first):
    run = cli("map", statistics, "--statistic", chosen, *MODEL, "--out", "o", "--only", "tif")
    for layer, factor in {"ag_risk": first, "ag_risk_low": 1, "ag_risk_high": 1.6}.items():
        np.testing.assert_allclose(support.read(f"o/rasters/{layer}.tif"), 0.5 * factor * support.expected(), rtol=1e-6)
    assert "only the mean curve gives the mean risk" in run.err
    assert "one statistic at a time" in cli("calibrate", statistics, "--statistic", chosen, status=2).err


def test_where_the_zones_agree(tmp_path):
    header = ["lon", "lat", *(f"PGA {name} {period} years (m/s2)" for name in STATISTICS for period in (475, 2475))]
    rows = [
        [8 + column / 10, lat, *(0.2 * 1.3**column * f * gain for f in STATISTICS.values() for gain in (1, 2.2))]
        for column in range(10)
        for lat in (48, 48.1)
    ]
    statistics = support.write_rows(tmp_path / "h.csv", [header, *rows])
    hazard = rtgis.read_hazard(statistics, statistic="all")
    zones = [rtgis.risk_map(hazard.select(statistic=name), target=5e-5)["design_zone"] == 2 for name in STATISTICS]
    agreement = rtgis.risk_map(hazard, target=5e-5)["zone_agreement"]
    assert np.array_equal(agreement, 1 + np.any(zones, axis=0).astype(int) + np.all(zones, axis=0))
    assert set(agreement.ravel()) == {1, 2, 3}


def test_the_range_on_the_german_grid(reference):
    hazard = rtgis.read_hazard(reference / "germany/pga.csv", unit="m/s2", statistic="median,84,mean")
    site = rtgis.site_risk(hazard, place="Aachen")
    alone = [rtgis.site_risk(hazard.select(statistic=name), place="Aachen")["ag_risk"][0] for name in ("median", 84)]
    assert [site["ag_risk_low"][0], site["ag_risk_high"][0]] == alone


def test_a_site_and_a_map_say_by_how_much_the_tails_differ(cli, tmp_path, table):
    header = support.wide_rows()[0]
    support.write_rows(tmp_path / "bent.csv", [header, *([x, y, 1, 1.5, 2.4] for x in (8, 8.1) for y in (48, 48.1))])
    assert "would be 10\u00a0% lower: 1.02 instead of 1.13 m/s²" in cli("site", "bent.csv", "--at", "8,48").err
    assert "is typically 10\u00a0% lower than with a straight one" in cli("site", "bent.csv", "--tail", "curved").err
    cli("map", "bent.csv", "--out", "o", "--only", "tif")
    summary = json.loads(Path("o/summary.json").read_bytes())
    assert summary["scenarios"][0]["curved_tail_lowers"] == {"places": 4, "median": 0.103, "most": 0.103, "share": 1}
    assert any(re.search("curved tail .* 10\u00a0% lower", warning) for warning in summary["warnings"])
    assert "tail" not in cli("site", table).err


def test_a_place_that_lacks_one_statistic_has_no_range(tmp_path):
    header = ["lon", "lat", *(f"PGA {name} {t} years (m/s2)" for name in ("mean", "p84") for t in (475, 2475))]
    file = support.write_rows(tmp_path / "h.csv", [header, [8, 48, 1, 2, "", ""], [9, 48, 1, 2, 2, 4]])
    sites = rtgis.site_risk(rtgis.read_hazard(file, statistic="all"))
    assert (sites["status"].tolist(), sites["zone_agreement"][0]) == ([1, 1], 0)
    assert np.isnan(sites["ag_risk_high"]).tolist() == [True, False]


@pytest.mark.parametrize(("last", "is_said"), [(2.49, True), (2.505, False)])
def test_the_tails_are_mentioned_from_five_per_cent(tmp_path, last, is_said):
    file = support.write_rows(tmp_path / "h.csv", [support.wide_rows()[0], [8, 48, 1, 1.5, last]])
    straight, curved = (rtgis.site_risk(file, tail=tail) for tail in ("straight", "curved"))
    assert 0.03 < straight["ag_risk"][0] / curved["ag_risk"][0] - 1 < 0.08
    assert any("curved tail" in warning for warning in straight.warnings) == is_said


def test_a_zone_model_serves_its_own_measure_and_is_refused_without_it(measures):
    hazard, zones = rtgis.read_hazard(measures, imt="all"), {"zone_fragility": "RC-MRF-M-PW", **GENERIC}
    assert [key for key in rtgis.risk_map(hazard, **zones) if "design_zone" in key] == ["pga/design_zone"]
    with pytest.raises(rtgis.InputError, match="gives capacities in PGA"):
        rtgis.risk_map(hazard.select(imt="SA(0.2),SA(1.0)"), **zones)


def test_measures_share_the_finest_of_their_grids(tmp_path):
    files = []
    for imt, side in (("PGA", 2), ("SA(1.0)", 4)):
        bands, names = np.ones((2, side, side)) * [[[1]], [[2]]], [f"{imt} {t} years (m/s2)" for t in (475, 2475)]
        corner = support.from_origin(8, 48, 1 / side, 1 / side)
        files.append(support.write_raster(tmp_path / f"{side}.tif", bands, names, transform=corner))
    assert rtgis.risk_map(rtgis.read_hazard(files, imt="all"), **GENERIC)["pga/ag_risk"].shape == (4, 4)

"""Tables of dynamic analyses and of buildings: collapses, extrapolation, and words that are not understood."""

import json
from pathlib import Path

import pytest

import rtgis
from tests.support import ROOT, write_rows

IDA = (ROOT / "tests/cases/buildings/ida.csv").read_text(encoding="utf-8")
CLOUD = ("fragility", "fit", "cloud", "c.csv", "--im", "sa_g", "--edp", "max_drift", "--json", "--thresholds")


def cloud(cli, word, thresholds="0.005,0.015,0.03", status=0):
    Path("c.csv").write_text(IDA.replace("inf", word), encoding="utf-8")
    printed = cli(*CLOUD, thresholds, status=status)
    return printed.err if status else json.loads(printed.out)


@pytest.mark.parametrize("word", ["Inf", "Infinity", "∞", "collapse", "1.#INF"])
def test_a_collapse_counts_as_any_very_large_response(cli, word):
    assert cloud(cli, word) == cloud(cli, "99")


@pytest.mark.parametrize("word", ["", "NaN", "failed", "-inf"])
def test_what_may_be_a_collapse_or_a_lost_run_is_refused(cli, word):
    assert "write inf for a collapse" in cloud(cli, word, status=2)


def test_only_curves_beyond_the_data_are_called_extrapolated(cli):
    assert cloud(cli, "inf")["warnings"] == []
    assert "threshold 0.0002 is extrapolated" in cloud(cli, "inf", "0.0002,0.03")["warnings"][0]
    assert rtgis.fit_stripes([1, 2, 4], [50] * 3, [5, 25, 45]).warnings == []
    assert "extrapolated" in rtgis.fit_stripes([1, 2, 4], [50] * 3, [1, 3, 9]).warnings[0]


def test_stripes_under_other_headers(cli, tmp_path):
    rows = [[1, 50, 5, 0], [2, 50, 25, 2], [4, 50, 45, 3]]
    file = write_rows(tmp_path / "s.csv", [["PGA [g]", "No. of records", "num_collapses", "unconverged"], *rows])
    answer = json.loads(cli("fragility", "fit", "stripes", file, "--json").out)
    assert answer["median"] == pytest.approx(2)
    assert answer["warnings"] == ["s.csv: the column 'unconverged' is not understood, and is not used."]


def test_a_table_of_buildings_names_what_it_leaves_out(tmp_path):
    rows = [[1, 5, 0.5], [2, 8, 0.5], [3, "", 0.6], [4, 15, 0.6]]
    file = write_rows(tmp_path / "b.csv", [["design [m/s2]", "median (yield) [m/s2]", "beta"], *rows])
    said = " ".join(rtgis.fit_typology(file, imt="PGA").warnings)
    assert "'yield' in the header" in said
    assert "line 4 lacks a design motion or a median" in said

"""Whatever `inspect` lists or advises means the same when it is typed back."""

import json
import re
import shlex
import shutil
import tomllib
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import rtgis
from rtgis.hazard.read import examine
from rtgis.hazard.select.needs import column_flags
from rtgis.hazard.settings import HazardSettings
from tests.support import write_rows

CASES = Path(__file__).parents[1] / "cases"
FLAGS = ("unit", "values", "years", "column", "where", "join", "encoding", "input-crs", "k1", "imt", "statistic")


def reading_of(arguments):
    """Return the settings in a command's arguments that say how to read its hazard."""
    sources = arguments[1 : next((i for i, word in enumerate(arguments) if word.startswith("--")), None)]
    settings = {"source": sources}
    for flag, value in pairwise(arguments):
        if flag in ("--column", "--where"):
            settings.setdefault(flag[2:], []).append(value)
        elif flag.startswith("--") and flag[2:] in FLAGS:
            settings[flag[2:].replace("-", "_")] = value
    return settings


READINGS = [
    pytest.param(listing.parent, reading_of(case["args"]), id=case["name"])
    for listing in sorted(CASES.glob("*/cases.toml"))
    for case in tomllib.loads(listing.read_text(encoding="utf-8"))["case"]
    if case["args"][0] in ("site", "inspect") and "expect" in case and not case.keys() & {"before", "refused"}
    if "{reference}" not in str(case["args"])
]


def numbers(series):
    return sorted((one.file, one.column, np.nan_to_num(one.load()).tolist()) for one in series)


@pytest.mark.parametrize(("folder", "settings"), READINGS)
def test_the_measures_statistics_and_columns_of_a_case(tmp_path, monkeypatch, folder, settings):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    hazard = examine(HazardSettings.of(settings))
    assert hazard.kinds
    for kind, listed in hazard.kinds.items():
        choice = examine(HazardSettings.of(settings | kind._asdict())).choice
        assert numbers(choice.series) == numbers(listed)
    chosen = hazard.choice.series
    source = Path(chosen[0].file.partition("::")[0])
    if len(settings["source"]) == 1 and source.suffix == ".csv" and not chosen[0].in_long_table and len(chosen) <= 30:
        roles = [f"{role}={name}" for role, name in hazard.settings.roles.items()]
        again = examine(HazardSettings.of(settings | {"column": roles + shlex.split(column_flags(chosen))[1::2]}))
        assert numbers(again.choice.series) == numbers(chosen)
        np.testing.assert_allclose(again.selection.axis, hazard.selection.axis, rtol=1e-4)


def test_the_advised_return_period_of_a_frequent_motion(cli, tmp_path):
    headers = [f"PGA {percent}% in 50 years new" for percent in (50, 10)]
    write_rows(tmp_path / "h.csv", [["lon", "lat", *headers], [8, 48, 0.1, 0.2]])
    said = " ".join(cli("inspect", "h.csv", "--unit", "g", status=2).err.split())
    found = json.loads(
        cli("inspect", "h.csv", "--unit", "g", "--json", *shlex.split(said[said.index("--column") :])).out
    )
    assert found["return_periods"] == pytest.approx(-50 / np.log([0.5, 0.9]), rel=1e-4)


def stacked(path, header, keys):
    """Write a row for each key at each of two sites. That of the nth key has n tenths of g at 475 years."""
    rows = [[8, lat, key, n / 10, n / 5] for lat in (48, 49) for n, key in enumerate(keys, 1)]
    measure = "" if header == "imt" else "PGA "
    return write_rows(path, [["lon", "lat", header, f"{measure}475 y (g)", f"{measure}2475 y (g)"], *rows], ";")


def tenths(cli, *flags):
    printed = cli("site", "h.csv", "--fragility", "silva-2016", "--out-unit", "g", "--json", *flags)
    return round(10 * json.loads(printed.out)[0]["ag_ref"], 6)


@pytest.mark.parametrize(
    ("key", "cells"),
    [
        ("statistic", ["0.001", "0.005", "0.0084", "0.01", "0.025", "0.1", "0.5", "0.84", "0.995", "mean"]),
        ("statistic", ["0.5%", "5%", "50%", "99.5%", "0.1th percentile", "10th percentile"]),
        ("statistic", ["rlz-1", "rlz-010", "Branch A", "b1", "max", "median"]),
        ("imt", ["PGA", "SA(0.01)", "SA(0.075)", "SA(1)", "SA(10)", "AvgSA(1.0)", "SA 3 Hz"]),
    ],
)
def test_each_listed_name_chooses_its_own_rows(cli, tmp_path, key, cells):
    stacked(tmp_path / "h.csv", key, cells)
    names = [kind[key] for kind in json.loads(cli("inspect", "h.csv", "--json").out)["holds"]]
    assert [tenths(cli, f"--{key}", name) for name in names] == list(range(1, len(cells) + 1))


def test_a_fractile_below_one_per_cent_is_never_taken_for_another(cli, tmp_path):
    path = stacked(tmp_path / "h.csv", "statistic", ["0.005", "0.5", "0.84"])
    typed = ("0.005", "0.5%", "P0.5", "0.5", "p0.84")
    assert [tenths(cli, "--statistic", name) for name in typed] == [1, 1, 1, 2, 3]
    hazard = rtgis.read_hazard(path, statistic=0.005)
    assert (hazard.select().statistic, hazard.select(statistic="all").statistics) == ("p0.5", ("p0.5", "median", "p84"))
    stacked(path, "statistic", ["0.16", "0.5", "0.84"])
    assert "holds no p0.5" in cli("site", "h.csv", "--statistic", "0.005", status=2).err


def side_by_side(path, _, keys):
    """Write the values of `stacked` with a pair of columns for each key."""
    headers = [f"PGA_{years}_{key} (g)" for key in keys for years in (475, 2475)]
    values = [n / share for n in range(1, len(keys) + 1) for share in (10, 5)]
    return write_rows(path, [["lon", "lat", *headers], [8, 48, *values]], ";")


@pytest.mark.parametrize("layout", [stacked, side_by_side])
@pytest.mark.parametrize(
    ("keys", "names"),
    [
        (["p0.5", "p50"], ["p0.5", "median"]),
        (["p0.5", "p16", "p84"], ["p0.5", "p16", "p84"]),
        (["q0.1", "q10", "q50"], ["p0.1", "p10", "median"]),
        (["p0.16", "p0.5", "p0.84"], ["p16", "median", "p84"]),
        (["p0.16", "p50", "p0.84"], ["p16", "median", "p84"]),
    ],
)
def test_the_fractiles_of_a_table_share_one_scale(cli, tmp_path, layout, keys, names):
    layout(tmp_path / "h.csv", "statistic", keys)
    assert [kind["statistic"] for kind in json.loads(cli("inspect", "h.csv", "--json").out)["holds"]] == names
    assert [tenths(cli, "--statistic", name) for name in names] == list(range(1, len(keys) + 1))


@pytest.mark.parametrize(("cells", "advised"), [(["0.005", "0.5", "mean"], "mean"), (["0.16", "0.5"], "median")])
def test_the_advised_statistic_is_a_central_one(cli, tmp_path, cells, advised):
    stacked(tmp_path / "h.csv", "statistic", cells)
    assert f"pass --statistic {advised}" in cli("site", "h.csv", status=2).err


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("class", ["1-12", "11-2", "112"]),
        ("class", ["D", "D+", "D*", "D'"]),
        ("class", ["<180", "180-360", ">360"]),
        ("kappa", ["0.5", "5", "-5", "0.05"]),
        ("case=old", ["one", "two"]),
        ("", ["one", "two"]),
    ],
)
def test_each_listed_value_of_where_chooses_its_own_rows(cli, tmp_path, header, cells):
    stacked(tmp_path / "h.csv", header, cells)
    said = " ".join(cli("inspect", "h.csv", status=2).err.split())
    listed, name = re.search(r"' \((.*)\): choose with --where \"([^=]*)=", said).groups()
    found = [tenths(cli, "--where", f"{name}={value}") for value in listed.split(", ")]
    assert found == list(range(1, len(cells) + 1))

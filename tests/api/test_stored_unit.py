"""The unit of results that a folder's study file stores."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

from tests import support


@pytest.mark.parametrize(
    ("flags", "stored"),
    [(("--imt", "all"), None), (("--imt", "PGV"), "m/s"), (("--imt", "PGA", "--out-unit", "g"), "g")],
)
def test_a_study_stores_a_unit_only_if_its_measures_share_it(cli, flags, stored):
    header, *rows = support.wide_rows()
    header += [f"PGV_{period} (m/s)" for period in support.PERIODS]
    support.write_rows(Path("both.csv"), [header, *([*row, *(motion / 10 for motion in row[2:])] for row in rows)])
    cli("map", "both.csv", *flags, "--fragility", "asce-7", "--only", "tif", "--out", "first")
    assert tomllib.loads(Path("first/study.toml").read_text(encoding="utf-8")).get("out_unit") == stored
    cli("run", "first/study.toml", "--out", "second")
    rasters = list(Path("first").rglob("ag_risk.tif"))
    assert len(rasters) == (1 if stored else 2)
    for raster in rasters:
        np.testing.assert_array_equal(support.read("second" / raster.relative_to("first")), support.read(raster))

"""A layer is one entry, and a study is a list of cases."""

import json
import re
import tomllib
import zipfile
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import pytest

import rtgis
from rtgis.api.outputs import OUTPUTS
from rtgis.study.layers.kinds import KINDS
from rtgis.study.rules import rules
from rtgis.study.settings.output import Output
from rtgis.text import texts
from tests import support


@pytest.fixture
def margin(monkeypatch):
    """The layer of the recipe in CONTRIBUTING.md."""
    section = (support.ROOT / "CONTRIBUTING.md").read_text("utf-8").partition("## Add a layer")[2]
    recipe, title = re.findall(r"```\w+\n(.*?)```", section, re.DOTALL)[:2]
    for key, words in tomllib.loads(title).items():
        monkeypatch.setitem(texts("en"), key, words)
    exec(recipe, {})
    yield
    del KINDS["design_margin"]


def test_a_new_layer_reaches_every_output(cli, table, margin):
    cli("map", table, "--out", "o", "--out-unit", "g", "--fragility", "silva-2016", "--only", "tif,qgis,tables")
    wanted = (support.expected() - support.level(support.LON, support.LAT, 475)) / support.G
    np.testing.assert_allclose(support.read("o/rasters/design_margin.tif"), wanted, rtol=1e-5)
    assert "./rasters/design_margin.tif" in zipfile.ZipFile("o/project.qgz").read("project.qgs").decode()
    summary = json.loads(Path("o/summary.json").read_bytes())["layers"]["design_margin"]
    assert (summary["unit"], summary["max"]) == ("g", pytest.approx(wanted.max()))
    assert pd.read_csv("o/regions.csv")["Change of the design motion (g): max"][0] == pytest.approx(wanted.max())
    sites = json.loads(cli("site", table, "--fragility", "silva-2016", "--out-unit", "g", "--json").out)
    assert [site["design_margin"] for site in sites] == pytest.approx(wanted.ravel())


def test_every_title_of_a_layer_and_name_of_a_rule_has_its_text():
    keys = {key for kind in KINDS.values() for key in (kind.title, kind.short) if key}
    assert keys | {rule.name for rule in rules().values()} <= texts("en").keys()


def test_every_word_of_only_is_an_output():
    assert OUTPUTS.keys() == set(get_args(Output))


def test_a_folder_is_rerun_after_it_has_moved_with_its_inputs(cli, tmp_path, monkeypatch):
    home = tmp_path / "homes" / "sender"
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("USERPROFILE", str(home))
    (home / "project" / "data").mkdir(parents=True)
    hazard = support.write_rows(home / "project" / "data" / "h.csv", support.wide_rows())
    for out in (home / "project" / "results", tmp_path / "elsewhere"):
        cli("map", hazard, "--out", out, "--only", "tif", "--fragility", "silva-2016")
        for name in ("study.toml", "summary.json"):
            assert "sender" not in (out / name).read_text(encoding="utf-8")
    np.testing.assert_allclose(rtgis.run_study("elsewhere/study.toml")["ag_risk"], support.expected(), rtol=1e-6)
    (home / "project").rename(tmp_path / "received")
    np.testing.assert_allclose(rtgis.run_study("received/results/study.toml")["ag_risk"], support.expected(), rtol=1e-6)
    assert "move the inputs along" in cli("run", "elsewhere/study.toml", status=2).err

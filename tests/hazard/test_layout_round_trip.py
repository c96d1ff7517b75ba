"""Every hazard case gives the same answer from its written layout, and from the layout that a result stores."""

import json
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

from rtgis.hazard.read import examine, open_hazard
from rtgis.hazard.settings import HazardSettings
from tests.hazard.round_trip import assert_layout_loads_the_same, facts, selections

CASES = Path(__file__).parents[1] / "cases"
READING = {name.replace("_", "-") for name, about in HazardSettings.described().items() if about.placeholder}
READ = [
    pytest.param(listing.parent, case["args"], id=case["name"])
    for listing in sorted(CASES.glob("*/cases.toml"))
    for case in tomllib.loads(listing.read_text(encoding="utf-8"))["case"]
    if case["args"][0] in ("site", "inspect", "map", "spectrum") and not case.keys() & {"before", "refused"}
]


def partition(arguments):
    """Return the sources of a command, its reading flags with their values, and its other words."""
    end = next((i for i, word in enumerate(arguments) if word.startswith("--")), len(arguments))
    words = iter(arguments[end:])
    reading = []
    others = []
    for word in words:
        if word.startswith("--") and word[2:] in READING:
            reading.append((word[2:], next(words)))
        else:
            others.append(word)
    return arguments[1:end], reading, others


def as_flags(pairs):
    return [word for flag, value in pairs for word in (f"--{flag}", value)]


@pytest.fixture
def case(cli, request, tmp_path, folder, arguments):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    if "{reference}" in str(arguments):
        arguments = [word.replace("{reference}", str(request.getfixturevalue("reference"))) for word in arguments]
    return partition(arguments)


@pytest.mark.parametrize(("folder", "arguments"), READ)
def test_a_case_loads_the_same_arrays(case, tmp_path):
    sources, reading, _ = case
    settings = {flag.replace("-", "_"): value for flag, value in reading}
    settings |= {key: [value for flag, value in reading if flag == key] or None for key in ("column", "where")}
    hazard = examine(HazardSettings.of({"source": sources, **settings}))
    assert_layout_loads_the_same(hazard, tmp_path / "elsewhere" / "layout.toml")
    for part in selections(hazard):
        stored = HazardSettings.of(part.write_inputs(tmp_path, tmp_path).given())
        np.testing.assert_equal(facts(open_hazard(stored)), facts(part))


@pytest.mark.parametrize(("folder", "arguments"), [case for case in READ if case.values[1][0] == "site"])
def test_a_site_has_the_same_results(cli, case):
    sources, reading, others = case
    others = [word for word in others if word != "--json"]
    before = json.loads(cli("site", *sources, *as_flags(reading), *others, "--json").out)
    cli("inspect", *sources, *as_flags(reading), "--write", "layout.toml")
    borrowing = as_flags(pair for pair in reading if pair[0] in ("k1", "shape"))
    after = cli("site", "layout.toml", *borrowing, *others, "--json").out
    assert json.loads(after.replace(json.dumps(f"{Path.cwd()}/")[1:-1], "")) == json.loads(
        json.dumps(before).replace(json.dumps(f"{Path.cwd()}/")[1:-1], "")
    )

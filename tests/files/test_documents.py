"""TOML and JSON that is nested without end, or that gives its format's version in another way."""

import json
from pathlib import Path

import pytest

NESTED = {
    "lists": lambda depth: "target = " + "[" * depth + "]" * depth,
    "tables": lambda depth: "fragility = " + "{fragility = " * depth + "1" + "}" * depth,
    "dotted keys": lambda depth: ".".join(["fragility"] * depth) + " = 1",
    "headings": lambda depth: "[" + ".".join(["scenario"] * depth) + "]",
}
READERS = {
    "study": ("run", "deep.toml"),
    "fragility": ("site", "hazard.csv", "--fragility", "deep.toml"),
    "grades": ("damage", "hazard.csv", "--fragility", "deep.toml", "--out", "out"),
    "typology": ("fragility", "fit", "typology", "deep.toml"),
    "building": ("fragility", "derive", "deep.toml"),
}


@pytest.mark.parametrize("depth", [300, 2000])
@pytest.mark.parametrize("form", NESTED)
@pytest.mark.parametrize("reader", READERS)
def test_deeply_nested_toml_is_refused(cli, table, reader, form, depth):
    Path("deep.toml").write_text(NESTED[form](depth), encoding="utf-8")
    message = cli(*READERS[reader], status=2).err
    assert "deep.toml" in message
    assert "nested more than 32 deep" in message


def test_a_number_of_thousands_of_digits_is_refused(cli):
    Path("long.toml").write_text("target = " + "1" * 5000, encoding="utf-8")
    assert "long.toml is not valid TOML" in cli("run", "long.toml", status=2).err


def test_a_deeply_nested_summary_is_not_taken_for_results(cli, table):
    Path("out").mkdir()
    Path("out/summary.json").write_text("[" * 100_000, encoding="utf-8")
    assert "did not write" in cli("map", table, "--out", "out", "--overwrite", status=2).err


@pytest.mark.parametrize("depth", [1000, 100_000])
@pytest.mark.parametrize("role", [("inspect",), ("map", "hazard.csv", "--out", "out", "--boundary")])
def test_deeply_nested_geojson_is_refused(cli, table, role, depth):
    point = {"type": "Point", "coordinates": [8.2, 48.2]}
    feature = json.dumps({"type": "Feature", "properties": {"name": "geometry"}, "geometry": point})
    deep = "[" * depth + "]" * depth
    text = f'{{"type": "FeatureCollection", "features": [{feature}], "oqmetadata": {deep}}}'
    Path("deep.geojson").write_text(text, encoding="utf-8")
    assert "deep.geojson" in cli(*role, "deep.geojson", status=2).err


@pytest.mark.parametrize(
    ("version", "words"),
    [
        ('"1"', None),
        ("1.0", None),
        ("2", None),
        ('"3"', "Upgrade"),
        ("3", "Upgrade"),
        ('"one"', "whole"),
        ("0", "whole"),
    ],
)
def test_the_version_of_a_format(cli, table, version, words):
    Path("s.toml").write_text(f'format_version = {version}\nhazard = "hazard.csv"\nonly = ["tif"]', encoding="utf-8")
    message = cli("run", "s.toml", status=2 if words else 0).err
    assert Path("s-results").exists() == (words is None)
    assert [word for word in ("Upgrade", "whole") if word in message] == ([words] if words else [])

"""An error names a flag to the command line, and a keyword to Python."""

import ast
import inspect
import re

import pytest

import rtgis
from rtgis.api import keywords
from rtgis.errors import with_keywords
from tests import support


def test_one_refusal_in_both_interfaces(cli, tmp_path):
    table = support.write_rows(tmp_path / "a--b.csv", support.wide_rows(("x", "y", "PGA_475", "PGA_975", "PGA_2475")))
    said = cli("map", table, "--out", "out", status=2).err
    assert "--unit g" in said and "--input-crs" in said
    with pytest.raises(rtgis.InputError) as refusal:
        rtgis.read_hazard(table)
    assert 'unit="g"' in str(refusal.value) and "input_crs=" in str(refusal.value)
    assert "a--b.csv" in str(refusal.value)
    assert " --" not in str(refusal.value)


@pytest.mark.parametrize(
    ("message", "in_python"),
    [
        (
            "Pass --overwrite or another --out.",
            "Pass overwrite=True or another out=.",
        ),
        ("such as --target 5e-5, or --imt PGA.", 'such as target=5e-5, or imt="PGA".'),
        ('pass --column "10%=prob10" --years 50', 'pass column="10%=prob10" years=50'),
        ("--vs30 in/soil.tif does not overlap", 'vs30="in/soil.tif" does not overlap'),
        ("--p-design and --beta describe one model", "p_design= and beta= describe one model"),
        ("Use `rtgis site --place` for X--n.HNZ.--.V1c", "Use `rtgis site --place` for X--n.HNZ.--.V1c"),
    ],
)
def test_flags_become_keywords(message, in_python):
    assert with_keywords(message) == in_python


def test_each_flag_that_the_library_names_is_a_keyword():
    known = {name for group in vars(keywords).values() for name in getattr(group, "__annotations__", ())}
    for thing in (getattr(rtgis, name) for name in rtgis.__all__):
        for function in filter(inspect.isfunction, [thing, *vars(thing).values()] if callable(thing) else []):
            known |= inspect.signature(function).parameters.keys()
    named = set()
    for path in (support.ROOT / "rtgis").rglob("*.py"):
        raised = [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Raise)]
        for node in raised if path.parent.name != "cli" else []:
            for text in (part.value for part in ast.walk(node) if isinstance(part, ast.Constant)):
                flags = re.findall(r"(?<![^\s(])--[a-z][a-z\d-]*", str(text)) if "`" not in str(text) else []
                named |= {with_keywords(flag).partition("=")[0] for flag in flags}
    assert len(named) > 30
    assert named <= known

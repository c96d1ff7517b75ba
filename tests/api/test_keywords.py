"""Every setting is described once, and editors and type checkers see it as a keyword."""

import inspect
import re
import subprocess
import sys
from typing import Unpack, get_origin

import rtgis
from rtgis.fragility.models import About, Fragility
from rtgis.hazard.settings import HazardSettings
from rtgis.study.settings import Study
from scripts import build_keywords
from tests.support import ROOT


def test_the_keywords_follow_from_the_fields():
    assert build_keywords.MODULE.read_text(encoding="utf-8") == build_keywords.module()
    assert build_keywords.PAGE.read_text(encoding="utf-8") == build_keywords.page()
    assert About.__annotations__.keys() == Fragility.model_fields.keys()


def test_every_setting_is_described():
    for settings in (HazardSettings, *(one for _, classes, _ in build_keywords.DICTS.values() for one in classes)):
        assert settings.model_fields.keys() - settings.described().keys() == (
            {"hazard"} if settings is Study else set()
        )


def test_no_public_function_takes_any_keyword():
    functions = [getattr(rtgis, name) for name in rtgis.__all__] + [rtgis.RiskMap.save]
    for function in filter(inspect.isfunction, functions):
        for parameter in inspect.signature(function).parameters.values():
            assert parameter.kind != parameter.VAR_KEYWORD or get_origin(parameter.annotation) is Unpack, function


def test_mypy_sees_a_wrong_keyword(tmp_path):
    lines = ['risk_map("demo-germany", beta=0.6, method="exact")', 'risk_map("h", bta=0.6)', 'site_risk("h", beta="x")']
    (tmp_path / "user.py").write_text("import rtgis\n" + "".join(f"rtgis.{line}\n" for line in lines), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "-m", "mypy", tmp_path / "user.py"], cwd=ROOT, capture_output=True, text=True
    )
    assert re.findall(r"user\.py:(\d+): error", done.stdout) == ["3", "4"]

"""help() lists every setting, and the check of the docstrings finds what is missing."""

import inspect
import subprocess
import sys
from dataclasses import dataclass
from typing import Unpack

import pytest
from numpydoc.docscrape import NumpyDocString

import rtgis
from rtgis.api import keywords
from rtgis.api.docstrings import list_settings
from rtgis.hazard.settings import HazardSettings
from rtgis.study.settings import Study
from scripts.check_docstrings import problems


def entries(function):
    sections = NumpyDocString(function.__doc__)
    found = [*sections["Parameters"], *sections["Other Parameters"]]
    return [(entry.name, entry.type, " ".join(entry.desc)) for entry in found]


def test_help_lists_each_setting_once_with_its_type_and_meaning():
    assert rtgis.run_study is rtgis.run_study  # A second use must not add them again.
    listed = entries(rtgis.run_study)
    assert sorted(name for name, _, _ in listed if name in Study.described()) == sorted(Study.described())
    assert ("seed", "int, optional", Study.model_fields["seed"].description) in listed
    assert ("tail", "{'straight', 'curved'}, optional", Study.model_fields["tail"].description) in listed


def test_help_names_keywords_and_not_flags():
    meanings = {name: meaning for name, _, meaning in entries(rtgis.RiskMap.save)}
    assert "--out-unit" in Study.model_fields["breaks"].description
    assert "`out_unit`" in meanings["breaks"]


def test_the_settings_of_reading_are_listed():
    listed = entries(rtgis.read_hazard)
    assert {name for name, _, _ in listed} >= inspect.signature(rtgis.read_hazard).parameters.keys() - {"source"}
    assert ("years", "float, optional", HazardSettings.model_fields["years"].description) in listed


def test_importing_the_package_documents_nothing_yet():
    program = "import sys, rtgis; sys.exit('rtgis.api.docstrings' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


@pytest.mark.parametrize(
    ("old", "new", "codes"),
    [
        pytest.param("", "", [], id="complete"),
        pytest.param("beta : float", "sigma : float", ["PR01", "PR02"], id="a wrong parameter"),
        pytest.param("beta : float", "beta", ["PR04"], id="no type"),
        pytest.param("Returns\n-------", "Raises\n------", ["RT01"], id="no Returns"),
    ],
)
def test_the_check_of_a_function(old, new, codes):
    def function(beta: float, **settings: Unpack[keywords.SaveOptions]) -> float:
        """Return the dispersion.

        Parameters
        ----------
        beta : float
            The dispersion.

        Returns
        -------
        float
            The same.

        Notes
        -----
        The settings come before these.
        """
        return beta

    function.__doc__ = inspect.cleandoc(function.__doc__).replace(old, new) + "\n"
    list_settings(function)
    assert [line.split()[1] for line in problems("function", function)] == codes


def test_the_check_finds_the_members_of_a_result():
    @dataclass
    class Result:
        """A result.

        Attributes
        ----------
        rate : float
            In 1/year.
        """

        rate: float
        motion: float

        @property
        def ground(self): ...

        def plot(self, layer):
            """Draw it."""

    assert [line.split(":")[0] for line in problems("Result", Result)] == [
        "Result.motion",
        "Result.ground",
        "Result.plot",
    ]

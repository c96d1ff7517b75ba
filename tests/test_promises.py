"""What was released keeps working: the public names, and stored files of format version 1."""

import dataclasses
import enum
import inspect
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import rtgis
from rtgis.fragility.catalogue import catalogue
from rtgis.fragility.typology import TypologySettings
from rtgis.hazard.settings import HazardSettings
from rtgis.structures.scenario_damage import InventorySettings
from rtgis.study.settings import Study
from scripts.build_command_reference import commands
from scripts.public_names import CONSTRUCTED, LISTED
from tests import support
from tests.support import G

FROZEN = Path(__file__).with_name("frozen")


def parameters(name, function):
    own = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    # A keyword's place is no promise, so later releases can add others.
    return [name] + [
        f"{name}({'*' if p.kind >= p.KEYWORD_ONLY else i}: {p.replace(annotation=p.empty)})" for i, p in enumerate(own)
    ]


def public_api():
    lines = []
    for name in rtgis.__all__:
        thing = getattr(rtgis, name)
        lines += parameters(name, thing) if inspect.isfunction(thing) or name in CONSTRUCTED else [name]
        if isinstance(thing, enum.EnumType):
            lines += [f"{name}.{member.name} = {member.value}" for member in thing]
        elif inspect.isclass(thing):
            fields = (
                [f.name for f in dataclasses.fields(thing)]
                if dataclasses.is_dataclass(thing)
                else getattr(thing, "model_fields", ())
            )
            for key in LISTED.get(name) or {*fields, *vars(thing)}:
                if not key.startswith("_") or key in ("__getitem__", "__call__"):
                    member = None if key in fields else getattr(thing, key)
                    lines += parameters(f"{name}.{key}", member) if inspect.isroutine(member) else [f"{name}.{key}"]
    for name, command in commands():
        lines += [f"{name} {word}" for one in command.params for word in one.opts + one.secondary_opts]
    lines += [
        f"{model.__name__}: {key}"
        for model in (Study, HazardSettings, TypologySettings, InventorySettings)
        for key in model.model_fields
    ]
    return sorted([*lines, *(f"model {name}" for name in catalogue())])


def test_the_public_api_is_as_released():
    frozen, current = set((FROZEN / "api.txt").read_text(encoding="utf-8").splitlines()), set(public_api())
    assert not frozen - current, "These were released and have to keep working."
    assert not current - frozen, "Add these to tests/frozen/api.txt, if they are meant as a promise."


def test_flags_study_keys_and_keywords_have_the_same_names():
    flags = {one.name for one in dict(commands())["rtgis map"].params}
    reading = set(HazardSettings.model_fields)
    assert flags == (Study.model_fields.keys() | reading) - {
        "source",
        "layout",
        "scenario",
        "classes",
        "name",
        "importance_class",
    }
    assert set(inspect.signature(rtgis.read_hazard).parameters) == reading - {"layout"}


@pytest.mark.parametrize(
    ("name", "theta", "beta"), [("generic", G, 0.6), ("typology", 2.5 * G, 0.5), ("tabulated", 3 * G, 0.5)]
)
def test_fragility_files_of_version_1(name, theta, beta):
    model = rtgis.get_fragility(FROZEN / f"{name}.toml")
    assert [*model.at(G), model.target, model.reference_period] == pytest.approx([theta, beta, 2e-4, 975])


def test_a_grades_file_of_version_1(table):
    rate = rtgis.damage_map(table, fragility=FROZEN / "grades.toml")["rate_collapse"][4, 0]
    assert rate == pytest.approx((1.2 / G) ** (1 / 0.45) / 475 * np.exp((0.5 / 0.45) ** 2 / 2), rel=1e-6)


def test_a_building_file_of_version_1():
    building = rtgis.derive_fragility(FROZEN / "building.toml")
    assert [building.curves.design, *building.table().sd] == pytest.approx([0.1 * G, 0.03, 0.12])


def test_a_study_file_and_a_result_folder_of_version_1(cli, table):
    shutil.copytree(FROZEN / "results", "results")
    stored = json.loads(Path("results/summary.json").read_bytes())
    cli("run", "results/study.toml", "--out", "results", "--overwrite")
    np.testing.assert_allclose(support.read("results/rasters/own/ag_risk.tif"), support.expected() / G, rtol=1e-6)
    again = json.loads(Path("results/summary.json").read_bytes())
    assert stored.keys() <= again.keys()
    assert set(stored["files"]) <= set(again["files"])
    for key, numbers in stored["layers"].items():
        assert again["layers"][key]["count"] == numbers["count"]
        assert again["layers"][key].get("mean", 0) == pytest.approx(numbers.get("mean", 0), rel=1e-6)
        assert again["layers"][key].get("counts") == numbers.get("counts")


def holds_all_of(found, stored):
    """Whether *found* has every key of *stored*, at any depth, with the same numbers. Words may be reworded."""
    if isinstance(stored, dict):
        return all(key in found and holds_all_of(found[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(found) == len(stored) and all(map(holds_all_of, found, stored))
    if stored is None or isinstance(stored, str):
        return type(found) is type(stored)
    return found == pytest.approx(stored, rel=1e-5, abs=1e-12)


def test_a_result_folder_with_soil_measures_statistics_and_people(cli):
    shutil.copytree(FROZEN / "1.1.0", ".", dirs_exist_ok=True)
    stored = json.loads(Path("results/summary.json").read_bytes())
    cli("run", "results/study.toml", "--out", "results", "--overwrite")
    again = json.loads(Path("results/summary.json").read_bytes())
    assert set(stored["files"]) <= set(again["files"])
    assert stored.keys() <= again.keys()
    for key in ("grid", "scenarios", "layers", "status_counts", "population", "changed_regions", "inputs"):
        assert holds_all_of(again[key], stored[key]), key


def test_the_json_of_a_spectrum(cli):
    flags = ("--statistic", "all", "--fragility", "asce-7", "--at", "8.1,48", "--vs30", 300, "--json")
    found = json.loads(cli("spectrum", FROZEN / "1.1.0/hazard.csv", *flags).out)
    assert holds_all_of(found, json.loads((FROZEN / "1.1.0/spectrum.json").read_bytes()))

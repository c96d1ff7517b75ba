"""Folders of 1.0.0 and 1.1.0, which have no record. Their summary and their study file say what they can."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pyproj import CRS

from rtgis.core.units import parse_unit
from rtgis.errors import InputError
from rtgis.files.documents import read_document
from rtgis.files.manifest import MANIFEST
from rtgis.files.reading import split_part
from rtgis.geo.grid import Grid
from rtgis.results.earlier_area import border_in_zones, earlier_area
from rtgis.results.earlier_notes import recovered, recovered_warning
from rtgis.results.model import Input, Results, Role
from rtgis.results.paths import Locate, opened_settings, with_soil_located
from rtgis.results.rasters import RESTORE, StatisticsOnDemand, StoredRasters
from rtgis.study.cases.case import NameParts
from rtgis.study.layers.about import CaseInfo, HazardInfo
from rtgis.study.layers.comparison import comparisons
from rtgis.study.layers.kinds import KINDS
from rtgis.study.layers.layer import Layer, layer_of
from rtgis.study.layers.tails import MotionDrop, TailEffect, ZoneShift
from rtgis.study.rules import Rule, rule_of, rules
from rtgis.study.run.store import Reading
from rtgis.study.run.study_kinds import DAMAGE, DESIGN
from rtgis.study.settings.model import Study
from rtgis.study.settings.risk import RiskSettings
from rtgis.study.settings.study_file import FORMAT_VERSION
from rtgis.text import Note, word

Table = Mapping[str, Any]
_UNKNOWN_GROUND = Note("ground_not_stored")
_OUTPUT_FILES = {"tif": "rasters/", "qgis": "project.qgz", "png": "maps/", "web": "map.html"}


def _cell_size(length: float, cells: int) -> float:
    """Return the size of a cell, without the noise that the subtraction of the bounds has left."""
    size = length / cells
    plain = float(f"{size:.10g}")
    return plain if math.isclose(plain, size, rel_tol=1e-12) else size


def _grid(table: Table) -> Grid:
    west, south, east, north = table["bounds"]
    dx = _cell_size(east - west, table["width"])
    dy = _cell_size(north - south, table["height"])
    return Grid(CRS(table["crs"]), west, north, dx, dy, table["width"], table["height"])


def _role(path: str, settings: Study, soils: list[str]) -> Role:
    """Return what a file was read for. Its sidecars differ from it only in their endings."""
    names: list[tuple[Role, str | None]] = [
        ("boundary", settings.boundary),
        ("regions", settings.regions),
        ("population", settings.population),
    ]
    names += [("soil", name) for name in soils]
    stem = Path(path).with_suffix("")
    return next((role for role, name in names if name and split_part(name)[0].with_suffix("") == stem), "hazard")


def _hazard(summary: Table, imt: str | None, inputs: list[Input], assumptions: list[Note]) -> HazardInfo:
    hazard = summary["hazard"]
    borrows_shape = any("shape" in note.values for note in assumptions)
    slopes = (note.values["k1"] for note in assumptions if "k1" in note.values)
    return HazardInfo(
        name=hazard["name"],
        imt=imt,
        statistic=hazard["statistic"],
        credit=hazard["credit"],
        demo=bool(summary["notice"]),
        checksums=tuple(file.sha256 for file in inputs if file.role == "hazard"),
        assumptions=tuple(assumptions),
        longest_period=0,
        borrows_shape=borrows_shape,
        assumed_k1=None if borrows_shape else next(slopes, None),
    )


def _rule(scenario: Table, settings: RiskSettings) -> Rule | None:
    """Return the rule that the summary names. Where it names none, all that is known is the threshold."""
    if settings.code_threshold is None:
        return None
    text = scenario.get("present_rule") or ""
    has_soil = settings.vs30 is not None or settings.amplification is not None
    for national in rules().values():
        for on_soil in (has_soil, True):
            rule = rule_of(national, None, settings.code_importance, on_soil=on_soil)
            if str(rule.note) == text:
                return rule
    importance = settings.code_importance
    for national in rules().values():
        if str(Note(national.name)) in text:  # Its threshold was then compared with the PGA on rock, whatever the soil.
            return replace(rule_of(national, settings.code_threshold, importance, on_soil=has_soil), name=national.name)
    return Rule(settings.code_threshold, "own_rule", importance=importance or 1, on_soil=has_soil)


def _name_parts(name: str, target: float | None) -> NameParts:
    parts = name.split(", ") if name else []
    return tuple(target if target and row and part == f"{target:.3g}" else part for row, part in enumerate(parts))


def _design_case(scenario: Table, summary: Table, hazard: HazardInfo, resolve: Locate) -> CaseInfo:
    keys = {key: value for key, value in scenario.items() if key in RiskSettings.model_fields}
    settings = RiskSettings.of({"tail": "straight", **with_soil_located(keys, resolve), "name": None})
    prefix = f"{scenario['folder']}/" if scenario["folder"] else ""
    layers = summary["layers"]
    return CaseInfo(
        folder=scenario["folder"],
        hazard=hazard,
        settings=settings,
        unit=parse_unit(layers[f"{prefix}ag_risk"]["unit"]),
        ground_note=recovered(scenario["ground"]) if "ground" in scenario else _UNKNOWN_GROUND,
        name_parts=_name_parts(scenario.get("name") or "", settings.target),
        statistics=tuple(scenario.get("statistics", [hazard.statistic])),
        rule=_rule(scenario, settings) if f"{prefix}zone_change" in layers else None,
        has_zones=f"{prefix}design_zone" in layers,
        has_soil_map="vs30" in settings.soil_files,
    )


def _design_layers(summary: Table, cases: list[CaseInfo]) -> list[Layer]:
    known = {layer.key: layer for comparison in comparisons(cases) for layer in comparison.layers()}
    known |= {case.key(name): layer_of(case, kind) for case in cases for name, kind in KINDS.items()}
    return [known[key] for key in summary["layers"]]


def _damage_layers(summary: Table, case: CaseInfo) -> list[Layer]:
    layers = []
    for key in summary["layers"]:
        what, _, grade = key.partition("_")
        if grade:
            detail = word("grade", grade.replace("-", " "))
            layers.append(Layer(key, KINDS[f"damage_{what}"], case.hazard, case.unit, case, detail=detail))
        else:
            layers.append(layer_of(case, KINDS[key]))
    return layers


def _tail(scenario: Table) -> TailEffect:
    motion, zone = scenario.get("curved_tail_lowers"), scenario.get("curved_tail_zone")
    return TailEffect(MotionDrop(**motion) if motion else None, ZoneShift(**zone) if zone else None)


def _agrees_with_summary(layers: Table, key: str, reading: Reading) -> bool:
    stored, found = layers[key], reading.statistics
    if "counts" in stored:
        return all(found.counts[int(code)] == count for code, count in stored["counts"].items())
    numbers = [(stored[name], getattr(found, name)) for name in ("min", "max", "mean") if stored[name] is not None]
    return stored["count"] == found.count and all(math.isclose(a, b, rel_tol=1e-6) for a, b in numbers)


def _settings(folder: Path, summary: Table) -> Study:
    """Return the settings of place and output. A damage map stored none, but its files tell its outputs."""
    if not summary["scenarios"]:
        only = [word for word, start in _OUTPUT_FILES.items() if any(f.startswith(start) for f in summary["files"])]
        return opened_settings({"only": only, **border_in_zones(folder)}, summary["hazard"]["name"], folder)
    path = folder / "study.toml"
    if not path.is_file():
        raise InputError(f"{path} is missing, though {MANIFEST} lists it. {RESTORE}")
    return opened_settings(read_document(path, "study", FORMAT_VERSION).values, summary["hazard"]["name"], folder)


def earlier_results(folder: Path, summary: Table, resolve: Locate) -> Results:
    """Return the results that the *summary* of a *folder* without a record describes."""
    settings = _settings(folder, summary)
    scenarios = summary["scenarios"]
    soils = [
        resolve(name)
        for row in scenarios
        for name in (row.get("vs30"), row.get("amplification"))
        if isinstance(name, str)
    ]
    paths = [(resolve(file["path"]), file["sha256"]) for file in summary["inputs"]]
    inputs = [Input(_role(path, settings, soils), path, sha256) for path, sha256 in paths]
    assumptions = [recovered(sentence) for sentence in summary["assumptions"]]
    if scenarios:
        measures = [scenario.get("imt", summary["hazard"]["imt"]) for scenario in scenarios]
        hazards = [_hazard(summary, imt, inputs, assumptions) for imt in measures]
        cases = [_design_case(row, summary, hazard, resolve) for row, hazard in zip(scenarios, hazards, strict=True)]
        layers = _design_layers(summary, cases)
    else:
        hazard = _hazard(summary, summary["hazard"]["imt"], inputs, assumptions[:-1])
        cases = [CaseInfo("", hazard, RiskSettings(), parse_unit("m/s2"), _UNKNOWN_GROUND, subject=assumptions[-1])]
        layers = _damage_layers(summary, cases[0])
    labels = {str(case.label_note): case.label_note for case in cases}
    notes = [recovered_warning(sentence, labels) for sentence in summary["warnings"]]
    grid = _grid(summary["grid"])
    area, settings, counts_by_cell = earlier_area(folder, grid, settings, inputs, notes)
    store = StoredRasters(folder, summary["files"], grid, layers, partial(_agrees_with_summary, summary["layers"]))
    return Results(
        kind=DESIGN if scenarios else DAMAGE,
        settings=settings,
        date=None,
        area=area,
        cases=cases,
        store=store,
        statistics=StatisticsOnDemand(store),
        notes=notes,
        inputs=inputs,
        tails={scenario["folder"]: _tail(scenario) for scenario in scenarios},
        counts_by_cell=counts_by_cell,
    )

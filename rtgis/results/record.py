"""record.zip: all of a result that its rasters do not hold, so that the folder can be opened again."""

import hashlib
import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from rtgis.core.units import parse_unit
from rtgis.geo.borders import BUNDLED_REGIONS, Border, Regions, country_border, country_regions, read_regions
from rtgis.geo.grid import Grid
from rtgis.results.archive import write_archive
from rtgis.results.model import Input, Results
from rtgis.results.paths import Locate, opened_settings, stored_settings, with_soil_located
from rtgis.results.places import SiteWorking, TownValues
from rtgis.results.rasters import StoredRasters
from rtgis.study.layers.about import CaseInfo, HazardInfo
from rtgis.study.layers.kinds import KINDS, Category
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.tails import MotionDrop, TailEffect, ZoneShift
from rtgis.study.rules import Rule
from rtgis.study.run.area import Area
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Reading
from rtgis.study.run.study_kinds import STUDY_KINDS
from rtgis.study.settings.model import Study
from rtgis.study.settings.risk import RiskSettings

RECORD = "record.zip"
FORMAT_VERSION = 1
ABOUT_THE_FOLDER = ("versions", "files")  # The keys of a summary that say nothing of the result.


def digest_of(summary: Mapping[str, Any]) -> str:
    """Return the checksum of what a summary or a study file says of its result, however its file is laid out."""
    said = {key: value for key, value in summary.items() if key not in ABOUT_THE_FOLDER}
    return hashlib.sha256(json.dumps(said, sort_keys=True, default=str).encode()).hexdigest()


def _table(thing: Any) -> Any:
    """Return the fields of a dataclass by their names. None stays None."""
    return None if thing is None else {field.name: getattr(thing, field.name) for field in fields(thing)}


def _made(kind: Any, table: Mapping[str, Any] | None, **changes: Any) -> Any:
    """Return the dataclass that `_table` was given. JSON has made lists of its tuples."""
    if table is None:
        return None
    return kind(**{key: tuple(value) if isinstance(value, list) else value for key, value in table.items()} | changes)


def _case_table(case: CaseInfo, locate: Locate) -> dict[str, Any]:
    settings = with_soil_located(case.settings.given(), locate)
    parts = {"hazard": _table(case.hazard), "settings": settings, "unit": case.unit.name, "rule": _table(case.rule)}
    return {**_table(case), **parts}


def _case(table: Mapping[str, Any], resolve: Locate) -> CaseInfo:
    case: CaseInfo = _made(
        CaseInfo,
        table,
        hazard=_made(HazardInfo, table["hazard"]),
        settings=RiskSettings.of(with_soil_located(table["settings"], resolve)),
        unit=parse_unit(table["unit"]),
        rule=_made(Rule, table["rule"]),
    )
    return case


def _layer_table(results: Results, layer: Layer) -> dict[str, Any]:
    statistics = results.statistics[layer.key]
    return {
        "key": layer.key,
        "kind": layer.kind.name,
        "like": next(case.folder for case in results.cases if case.hazard == layer.hazard),
        "case": layer.case and layer.case.folder,
        "compared": [case.folder for case in layer.compared],
        "detail": layer.detail,
        "classes": [_table(category) for category in layer.classes],
        "status": layer.status,
        "checksums": [results.store.fingerprints[layer.key], results.store.probes[layer.key]],
        "statistics": _table(statistics) | {"counts": list(statistics.counts.items())},
    }


def _layer(table: Mapping[str, Any], cases: Mapping[str, CaseInfo]) -> Layer:
    like = cases[table["like"]]
    return Layer(
        key=table["key"],
        kind=KINDS[table["kind"]],
        hazard=like.hazard,
        motion=like.unit,
        case=None if table["case"] is None else cases[table["case"]],
        compared=tuple(cases[folder] for folder in table["compared"]),
        detail=table["detail"],
        classes=tuple(Category(**category) for category in table["classes"]),
        status=table["status"],
    )


def bundled_regions(settings: Study, border: Border | None) -> Regions | None:
    """Return the regions of a study, unless they come from a file of the user's."""
    if settings.regions is None:
        return country_regions(border.code) if border and border.code else Regions()
    return read_regions(settings.regions) if settings.regions.casefold() in BUNDLED_REGIONS else None


def _area_table(results: Results) -> dict[str, Any]:
    """Return the grid, and those of the border and the regions that rtgis does not bring along."""
    area = results.area
    table = {"grid": _table(area.grid) | {"crs": area.grid.crs.srs}, "border": None, "regions": None}
    if area.border and not area.border.code:
        table["border"] = {"name": area.border.name, "shape": shapely.to_wkb(area.border.geometry)}
    if results.settings.regions and results.settings.regions.casefold() not in BUNDLED_REGIONS:
        shapes = shapely.to_wkb(shapely.GeometryCollection(area.regions.geometries))
        table["regions"] = _table(area.regions) | {"geometries": shapes}
    return table


def _area(table: Mapping[str, Any], settings: Study, counts_by_cell: bool) -> Area:
    border = country_border(settings.country) if settings.country else None
    if table["border"]:
        border = Border(shapely.from_wkb(table["border"]["shape"]), table["border"]["name"])
    regions = bundled_regions(settings, border) or Regions()
    if table["regions"]:
        shapes = shapely.from_wkb(table["regions"]["geometries"])
        regions = _made(Regions, table["regions"], geometries=tuple(shapes.geoms))
    if counts_by_cell:
        regions = _made(Regions, _table(regions), population=None, population_credit="")
    return Area(_made(Grid, table["grid"], crs=CRS(table["grid"]["crs"])), border, regions)


def write_record(
    results: Results, summary: Mapping[str, Any], study: str | None, locate: Locate, folder: Path, out: Path
) -> None:
    """Write the record into *folder*, which will become *out*. It names each input file as *locate* does.

    *study* is the checksum of the study file's settings, if there is one.
    """
    values = {
        "format_version": FORMAT_VERSION,
        "summary": digest_of(summary),
        "study": study,
        "kind": results.kind.name,
        "date": results.date,
        "settings": stored_settings(results.settings, out),
        "area": _area_table(results),
        "cases": [_case_table(case, locate) for case in results.cases],
        "layers": [_layer_table(results, layer) for layer in results.layers.values()],
        "notes": results.notes,
        "inputs": [file._replace(path=locate(file.path)) for file in results.inputs],
        "tails": {name: [_table(tail.motion), _table(tail.zone)] for name, tail in results.tails.items()},
        "counts_by_cell": results.counts_by_cell,
        "headcounts": results.headcounts,
    }
    if (folder / "rasters").is_dir():  # Without them, nothing can be written again.
        values |= {name: _table(getattr(results, name)) for name in ("towns", "places", "worked_site")}
    write_archive(values, folder / RECORD)


def _has_checksums(checksums: Mapping[str, list[int]], key: str, reading: Reading) -> bool:
    return checksums[key] == [reading.fingerprint, reading.probe]


def _statistics(table: Mapping[str, Any]) -> Statistics:
    quantiles = {key: np.asarray(table[key]) for key in ("quantiles", "positive_quantiles")}
    return Statistics(**{**table, **quantiles, "counts": Counter(dict(table["counts"]))})


def results_in(record: Mapping[str, Any], folder: Path, files: list[str], resolve: Locate) -> Results:
    """Return the results that the *record* of a *folder* with these *files* describes."""
    cases = {table["folder"]: _case(table, resolve) for table in record["cases"]}
    settings = opened_settings(record["settings"], record["cases"][0]["hazard"]["name"], folder)
    area = _area(record["area"], settings, record["counts_by_cell"])
    layers = [_layer(table, cases) for table in record["layers"]]
    checksums = {table["key"]: table["checksums"] for table in record["layers"]}
    return Results(
        kind=STUDY_KINDS[record["kind"]],
        settings=settings,
        date=record["date"],
        area=area,
        cases=list(cases.values()),
        store=StoredRasters(folder, files, area.grid, layers, partial(_has_checksums, checksums)),
        statistics={table["key"]: _statistics(table["statistics"]) for table in record["layers"]},
        notes=record["notes"],
        inputs=[Input(role, resolve(name), sha256) for role, name, sha256 in record["inputs"]],
        tails={
            name: TailEffect(_made(MotionDrop, motion), _made(ZoneShift, zone))
            for name, (motion, zone) in record["tails"].items()
        },
        counts_by_cell=record["counts_by_cell"],
        headcounts=record["headcounts"],
        towns=_made(TownValues, record.get("towns")),
        places=_made(TownValues, record.get("places")),
        worked_site=_made(SiteWorking, record.get("worked_site")),
    )

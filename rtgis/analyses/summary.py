"""summary.json: what a run found and what it rests on, for programs."""

import json
import platform
from collections.abc import Callable
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import rasterio

from rtgis.analyses.regions import RegionTable, headcount, is_by_region, leading, region_tables
from rtgis.core.curves import Status
from rtgis.files.documents import jsonable
from rtgis.files.manifest import MANIFEST, SUMMARY_VERSION
from rtgis.files.staging import files_in
from rtgis.results import DEMO_NOTICE, CaseInfo, Layer, Results
from rtgis.version import __version__

_LATER_CLASSES = {("zone_change", 5)}  # Older readers do not know these, so they are listed only if they occur.
_PEOPLE = {
    "total": "total",
    "required": "required",
    "required_today": "code",
    "newly_required": "risk_only",
    "no_longer_required": "code_only",
    "no_data": "no_data",
}


def _layer(results: Results, layer: Layer) -> dict[str, Any]:
    stats = results.statistics[layer.key]
    if layer.categories:
        codes = sorted([0, *(category.value for category in layer.categories)])
        codes = [code for code in codes if stats.counts[code] or (layer.kind.name, code) not in _LATER_CLASSES]
        return {"count": stats.count, "counts": {str(code): stats.counts[code] for code in codes}}
    numbers = {key: getattr(stats, key) for key in ("count", "min", "max", "mean", "median", "std")}
    return {"unit": layer.stored_unit, **numbers}


def _population(table: RegionTable) -> dict[str, float | None]:
    return {name: headcount(table.people[key][-1]) if key in table.people else None for name, key in _PEOPLE.items()}


def _changed_regions(table: RegionTable) -> list[dict[str, Any]]:
    differs = table.differs
    return [
        {
            "name": table.names[i],
            "code": table.codes[i],
            "change": change,
            "newly_required_km2": round(table.areas["risk_only"][i], 3),
            "no_longer_required_km2": round(table.areas["code_only"][i], 3),
        }
        for i, change in enumerate(table.changes())
        if differs[i]
    ]


def _by_region(results: Results, table: RegionTable) -> dict[str, Any]:
    """Return the people of a case, and the regions that change."""
    answer: dict[str, Any] = {"population": _population(table)} if table.people else {}
    if table.case.rule and results.area.regions.names:
        answer["changed_regions"] = _changed_regions(table)
    return answer


def _settings(case: CaseInfo, locate: Callable[[str], str]) -> dict[str, Any]:
    return case.settings.given() | {key: locate(name) for key, name in case.settings.soil_files.items()}


def _site(case: CaseInfo, locate: Callable[[str], str]) -> dict[str, Any]:
    """Return the ground of a study that has no scenarios to state it, and the settings of its soil and tail."""
    return {"ground": str(case.ground_note), "settings": _settings(case, locate)}


def _scenario(results: Results, case: CaseInfo, locate: Callable[[str], str]) -> dict[str, Any]:
    tail = asdict(results.tails[case.folder])
    return {
        "folder": case.folder,
        **_settings(case, locate),
        "name": case.name,
        "imt": case.hazard.imt,
        "statistics": case.statistics,
        "ground": str(case.ground_note),
        "curved_tail_lowers": tail["motion"],
        "curved_tail_zone": tail["zone"],
        "present_rule": case.rule and str(case.rule.note),
    }


def summarise(results: Results, locate: Callable[[str], str] = str) -> dict[str, Any]:
    """Return the summary of *results*. It names each input file as *locate* does."""
    hazard = results.hazard
    grid = results.area.grid
    status = results.statistics[results.layer("status").key].counts
    tables = region_tables(results) if is_by_region(results) else []
    of_cases = {table.case.folder: _by_region(results, table) for table in tables if len(tables) > 1}
    scenarios = results.cases if results.kind.has_scenarios else []
    subjects = [case.subject for case in results.cases if case.subject]
    summary: dict[str, Any] = jsonable(
        {
            "format_version": SUMMARY_VERSION,
            "notice": DEMO_NOTICE if hazard.demo else None,
            "date": results.date,
            "author": results.settings.author,
            "draft": results.settings.draft,
            "hazard": {"name": hazard.name, "imt": hazard.imt, "statistic": hazard.statistic, "credit": hazard.credit},
            "grid": {"crs": grid.crs.to_string(), "width": grid.width, "height": grid.height, "bounds": grid.bounds},
            "scenarios": [_scenario(results, case, locate) | of_cases.get(case.folder, {}) for case in scenarios],
            **({} if scenarios else _site(results.cases[0], locate)),
            **(_by_region(results, leading(tables)) if tables else {}),
            "status_counts": {str(int(code)): status[code] for code in Status},
            "layers": {key: _layer(results, layer) for key, layer in results.layers.items()},
            "assumptions": [str(note) for note in results.assumptions + subjects],
            "warnings": [str(note) for note in results.notes],
            "inputs": [{"path": locate(file.path), "sha256": file.sha256} for file in results.inputs],
        }
    )
    return summary


def write_summary(summary: dict[str, Any], folder: Path) -> None:
    """Write *summary* into *folder*, with the versions and the list of files that a later run may replace."""
    versions = {"rtgis": __version__, "python": platform.python_version(), "gdal": rasterio.__gdal_version__}
    versions |= {name: version(name) for name in ("numpy", "numba", "rasterio", "pyproj", "shapely")}
    files = [name.as_posix() for name in files_in(folder)] + [MANIFEST]
    whole = {"format_version": SUMMARY_VERSION, **jsonable(summary), "versions": versions, "files": files}
    # Escaped to ASCII, so that it reads the same under any locale.
    (folder / MANIFEST).write_text(json.dumps(whole, indent=2, allow_nan=False) + "\n", encoding="ascii")

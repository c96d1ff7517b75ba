"""The folder of results: which files go in, and in which order they are made."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from rtgis.cartography.caption import basis, caption
from rtgis.cartography.gis.geotiff import write_geotiff
from rtgis.cartography.gis.qgis import write_project, write_style
from rtgis.cartography.gis.zones import write_zones
from rtgis.errors import InputError
from rtgis.files.staging import MANIFEST, check_folder, scratch_beside, staged_folder
from rtgis.report.content import write_report
from rtgis.report.sheets import Sheet, region_sheet, town_sheet, write_csv, write_xlsx
from rtgis.study.cases import COMPARISON
from rtgis.study.layers.layer import Layer
from rtgis.study.questions.regions import RegionTable, region_tables
from rtgis.study.questions.summary import inputs_of, summarise, write_summary
from rtgis.study.run.results import Results
from rtgis.study.run.tiles import Progress
from rtgis.study.run.workers import on_threads
from rtgis.study.settings.study_file import resolved_study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from rtgis.cartography.maps.atlas import Atlas

STUDY_FILE = "study.toml"
ALWAYS_WRITTEN = (Path(MANIFEST), Path(STUDY_FILE))
_UNMAPPED = (
    "k0",
    "failure_rate",
    "median_capacity",
    "tail_share",
    "status",
    "ag_risk_mean",
    "ag_risk_p16",
    "ag_risk_p84",
    "damage_rate",
)
_PER_PAGE = 9


def _mapped(results: Results, layer: Layer) -> bool:
    """The first scenario gets all its maps; the others, their design motion and its spread."""
    later = layer.scenario is not None and layer.scenario is not results.scenarios[0]
    return layer.kind in ("ag_risk", "ag_risk_cov", "strictest_class") or not (later or layer.kind in _UNMAPPED)


def _pages(results: Results, atlas: "Atlas") -> dict[str, Callable[[], "Figure"]]:
    pages: dict[str, Callable[[], Figure]] = {
        key: partial(atlas.map, layer) for key, layer in results.layers.items() if _mapped(results, layer)
    }
    for kind in ("ag_risk", "design_zone"):
        layers = [layer for layer in results.layers.values() if layer.kind == kind]
        if kind == "design_zone":  # Scenarios often share their zones.
            zones = [(one.scenario.zone_basis, one.scenario.target) for one in layers if one.scenario]
            layers = [layer for i, layer in enumerate(layers) if zones.index(zones[i]) == i]
        for page in range(math.ceil(len(layers) / _PER_PAGE) if len(layers) > 1 else 0):
            key = f"{COMPARISON}/{kind}" + (f"_{page + 1}" if page else "")
            pages[key] = partial(atlas.side_by_side, layers[page * _PER_PAGE :][:_PER_PAGE], layers)
    return pages


def _write_maps(results: Results, folder: Path, scratch: Path, progress: Progress) -> dict[str, Path]:
    """Write the maps, add what went wrong with the basemap to the warnings, and return the PNGs by key."""
    from rtgis.cartography.figure import write_figure
    from rtgis.cartography.maps.atlas import Atlas

    settings, atlas, pngs = results.settings, Atlas(results), {}
    pages = _pages(results, atlas)
    for done, (key, make) in enumerate(pages.items(), 1):
        figure = make()
        pngs[key] = (folder / "maps" if "png" in settings.only else scratch) / f"{key}.png"
        for suffix in {"png", *(settings.map_format if "png" in settings.only else ())}:
            write_figure(figure, pngs[key].with_suffix(f".{suffix}"))
        figure.clear()
        progress("Drawing maps", done, len(pages))
    results.notes.extend(atlas.notes)
    return pngs


def _write_rasters(results: Results, folder: Path, progress: Progress) -> None:
    def write(layer: Layer) -> Layer:
        write_geotiff(results, layer, folder / f"{layer.key}.tif")
        return layer

    with on_threads(write, results.layers.values(), results.settings.workers) as written:
        for done, layer in enumerate(written, 1):
            write_style(results, layer, folder / f"{layer.key}.qml")
            progress("Writing rasters", done, len(results.layers))


def _write_tables(results: Results, tables: list[RegionTable], folder: Path) -> None:
    say, regions, towns = results.say, region_sheet(results, tables), town_sheet(results)
    lines = [
        results.title,
        *(caption(results, basis(results, results.layers[one.key("ag_risk")])) for one in results.scenarios),
    ]
    lines += [
        line
        for one in results.scenarios
        if one.code_threshold
        for line in basis(results, results.layers[one.key("zone_change")])
    ]
    about = Sheet(
        say("about"),
        [
            {say("about"): line}
            for line in dict.fromkeys([*lines, *(n.say(say) for n in results.notes), say("not_binding")])
        ],
    )
    write_csv(regions, say, folder / "regions.csv")
    write_csv(towns, say, folder / "towns.csv")
    write_xlsx([regions, towns, about], results.title, folder / "regions.xlsx")


def fill_folder(results: Results, folder: Path, scratch: Path, progress: Progress) -> None:
    """Write the outputs that the settings ask for into *folder*."""
    only = set(results.settings.only) - (set() if results.scenarios else {"tables", "report"})
    if not only:
        raise InputError("A damage map has no tables and no report. Choose from tif, png and qgis.")
    if only & {"tif", "qgis"}:
        _write_rasters(results, folder / "rasters", progress)
    if "qgis" in only:
        write_project(results, write_zones(results, folder / "zones.gpkg"), folder / "project.qgz")
    maps = _write_maps(results, folder, scratch, progress) if only & {"png", "report"} else {}
    tables = region_tables(results) if only & {"tables", "report"} else []
    if "tables" in only:
        _write_tables(results, tables, folder)
    if "report" in only:
        write_report(results, tables, maps, scratch / "report", folder / "report.pdf")


def save_results(results: Results, out: Path, overwrite: bool, progress: Progress | None = None) -> Results:
    """Write the folder *out*, whole or not at all. Return the results with any warnings that writing added."""
    replaced = {(out / name).resolve() for name in check_folder(out, overwrite)}
    for file in (file for file in inputs_of(results) if Path(file.path).resolve() in replaced):
        raise InputError(
            f"{file.path} is an input of this study, and --overwrite would replace it. Choose another --out."
        )
    results = replace(results, notes=list(results.notes))
    with staged_folder(out, overwrite) as folder, scratch_beside(folder.parent / "work") as scratch:
        fill_folder(results, folder, scratch, progress or (lambda *_: None))
        if results.scenarios:
            (folder / STUDY_FILE).write_text(resolved_study(results), encoding="utf-8")
        write_summary(summarise(results), folder)
    return results

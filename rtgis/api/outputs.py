"""The outputs that a folder of results can hold. Each is one entry of `OUTPUTS`, under its word for --only."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from rtgis.analyses.regions import RegionTable, region_tables
from rtgis.cartography.gis.geotiff import write_geotiff
from rtgis.cartography.gis.qgis import write_project, write_style
from rtgis.cartography.gis.zones import write_zones
from rtgis.report import sheets
from rtgis.results import Layer, Results
from rtgis.study.run.tiles import Progress
from rtgis.study.run.workers import on_threads

if TYPE_CHECKING:
    from rtgis.cartography.maps.pages import Pictures


@dataclass(frozen=True)
class Job:
    """The writing of one *folder*. What several outputs need is made once, in *scratch* if it is not asked for."""

    results: Results
    folder: Path
    scratch: Path
    progress: Progress

    @cached_property
    def regions(self) -> list[RegionTable]:
        """The statistics by region."""
        return region_tables(self.results)

    @cached_property
    def maps(self) -> "Pictures":
        """The maps, each drawn when it is first asked for. A failing basemap is added to the warnings."""
        from rtgis.cartography.maps.pages import Pictures

        settings = self.results.settings
        folder, formats = (self.folder / "maps", settings.map_format) if "png" in settings.only else (self.scratch, ())
        return Pictures(self.results, folder, formats, self.scratch)


def _maps(job: Job) -> None:
    for done, _ in enumerate(job.maps.values(), 1):
        job.progress("Drawing maps", done, len(job.maps))


def _rasters(job: Job) -> None:
    results, folder = job.results, job.folder / "rasters"

    def write(layer: Layer) -> Layer:
        write_geotiff(results, layer, folder / f"{layer.key}.tif")
        return layer

    with on_threads(write, results.layers.values(), results.settings.workers) as written:
        for done, layer in enumerate(written, 1):
            write_style(results, layer, folder / f"{layer.key}.qml")
            job.progress("Writing rasters", done, len(results.layers))


def _project(job: Job) -> None:
    zones = write_zones(job.results, job.folder / "zones.gpkg")
    write_project(job.results, zones, job.folder / "project.qgz")


def _tables(job: Job) -> None:
    results = job.results
    regions = sheets.region_sheet(results, job.regions)
    towns = sheets.town_sheet(results)
    sheets.write_csv(regions, results.translate, job.folder / "regions.csv")
    sheets.write_csv(towns, results.translate, job.folder / "towns.csv")
    sheets.write_xlsx([regions, towns, sheets.about_sheet(results)], results.title, job.folder / "regions.xlsx")


def _report(job: Job) -> None:
    from rtgis.report.content import write_report

    write_report(job.results, job.regions, job.maps, job.scratch / "report", job.folder / "report.pdf")


def _web(job: Job) -> None:
    from rtgis.cartography.web.page import write_page

    results = job.results
    has_regions = "tables" in results.kind.outputs and results.area.regions.names
    write_page(results, job.regions if has_regions else [], job.folder / "map.html")


@dataclass(frozen=True)
class Output:
    """A part of the folder. It *brings* those that it refers to."""

    write: Callable[[Job], object]
    brings: tuple[str, ...] = ()


OUTPUTS = {
    "tif": Output(_rasters),
    "qgis": Output(_project, brings=("tif",)),
    "png": Output(_maps),
    "tables": Output(_tables),
    "report": Output(_report),
    "web": Output(_web),
}

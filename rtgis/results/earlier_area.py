"""The border, the regions and the people of a folder of 1.0.0 or 1.1.0, which stored only the names of their files."""

from dataclasses import replace
from pathlib import Path

from rtgis.errors import InputError
from rtgis.files.checksums import checksum
from rtgis.files.reading import split_part
from rtgis.geo.borders import Border, Regions, country_border, read_boundary, read_regions
from rtgis.geo.grid import Grid
from rtgis.geo.population import names_raster
from rtgis.geo.vectors import read_vector
from rtgis.results.model import Input, Role
from rtgis.results.record import bundled_regions
from rtgis.study.run.area import Area
from rtgis.study.settings.model import Study
from rtgis.text import LANGUAGES, Language, Note

ZONES = "zones.gpkg"


def is_at_hand(inputs: list[Input], role: Role) -> bool:
    """Whether the files of one *role* are where they were, and unchanged."""
    files = [file for file in inputs if file.role == role]
    return bool(files) and all(Path(file.path).is_file() and checksum(Path(file.path)) == file.sha256 for file in files)


def file_name(source: str) -> str:
    """Return the name of a file without its folder, and without the layer or the band that may follow it."""
    return split_part(source)[0].name


def population_source(settings: Study, is_raster: bool) -> str:
    """Return the name of the raster that counts a study's people, or else of its regions and their column."""
    population = settings.population or ""
    return file_name(population) if is_raster else f"{file_name(settings.regions or '')} ({population})"


def border_in_zones(folder: Path) -> dict[str, str]:
    """Return the setting for the border that zones.gpkg shows, in a folder that has no study file."""
    if not (folder / ZONES).is_file():
        return {}
    name = str(read_vector(f"{folder / ZONES}::border")["name"].iloc[0])
    if name in (Language(code)("whole_area") for code in LANGUAGES):
        return {}
    try:
        return {"country": country_border(name).code or name}
    except InputError:
        return {"boundary": f"{ZONES}::border"}


def _border(folder: Path, settings: Study, inputs: list[Input], notes: list[Note]) -> Border | None:
    if settings.country:
        return country_border(settings.country)
    if not settings.boundary:
        return None
    if is_at_hand(inputs, "boundary"):
        return read_boundary(settings.boundary)
    if (folder / ZONES).is_file():
        name = split_part(settings.boundary)[0].stem
        return Border(read_boundary(f"{folder / ZONES}::border").geometry, name)
    notes.append(Note("border_not_stored", file=file_name(settings.boundary)))
    return None


def _regions_of_file(folder: Path, settings: Study, column: str | None, inputs: list[Input]) -> Regions | None:
    assert settings.regions
    if is_at_hand(inputs, "regions"):
        return read_regions(settings.regions, column, settings.region_name, settings.region_key)
    if (folder / ZONES).is_file():
        return replace(
            read_regions(f"{folder / ZONES}::regions", None, "name", "code"), credit=file_name(settings.regions)
        )
    return None


def earlier_area(
    folder: Path, grid: Grid, settings: Study, inputs: list[Input], notes: list[Note]
) -> tuple[Area, Study, bool]:
    """Return the area, the settings less what is lost, and whether its people are those of a raster.

    Shapes come from the input if that is at hand, and else from zones.gpkg. What is lost is added to the *notes*.
    """
    border = _border(folder, settings, inputs, notes)
    asked = settings
    population = settings.population
    by_cell = bool(population and names_raster(population, population))
    regions = bundled_regions(settings, border)
    if regions is None:
        regions = _regions_of_file(folder, settings, None if by_cell else population, inputs)
    if regions is None:
        notes.append(Note("regions_not_stored", "regions", file=file_name(settings.regions or "")))
        settings = settings.model_copy(update={"regions": None, "region_name": None, "region_key": None})
        regions = bundled_regions(settings, border) or Regions()
    has_people = is_at_hand(inputs, "population") if by_cell else regions.population is not None
    if population and not has_people:
        notes.append(Note("people_not_stored", "regions", source=population_source(asked, by_cell)))
        settings = settings.model_copy(update={"population": None})
    elif by_cell:
        regions = replace(regions, population=None, population_credit="")
    return Area(grid, border, regions), settings, by_cell and has_people

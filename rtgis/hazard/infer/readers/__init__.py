"""One reader per format. Each takes a file's name and the settings, and returns a `Source`."""

import zipfile
from collections.abc import Callable
from pathlib import Path

from rtgis.files.reading import decode, require_file, split_part
from rtgis.geo import vectors
from rtgis.hazard.infer.readers import gmt, haz, nrml, raster, table, usgs, vector
from rtgis.hazard.infer.readers.cube import netcdf
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.cube.netcdf import is_netcdf
from rtgis.hazard.load.gmt import is_native_grid
from rtgis.hazard.load.haz import is_output
from rtgis.hazard.load.usgs import is_grid_text, is_reply
from rtgis.hazard.settings import HazardSettings

Reader = Callable[[str, HazardSettings], Source]
_RASTERS = (".tif", ".tiff", ".nc", ".nc4", ".grd", ".img", ".bil", ".vrt")
_START = 2**16


def _is_raster(path: Path, start: str) -> bool:
    signature = start.replace("\0", "").lstrip().casefold()
    return path.suffix.casefold() in _RASTERS or signature.startswith(("ncols", "ii*", "mm*"))


def _is_vector(path: Path, start: str) -> bool:
    if path.suffix.casefold() == ".zip":
        return zipfile.is_zipfile(path) and bool(vectors.zipped_layers(path))
    return path.suffix.casefold() in vectors.SUFFIXES


def _is_xml(path: Path, start: str) -> bool:
    return path.suffix.casefold() in (".xml", ".nrml") or start.lstrip().casefold().startswith("<?xml")


# Each format's test is given the file and the start of its text. The first that passes decides; the rest are tables.
_FORMATS: tuple[tuple[Callable[[Path, str], bool], Reader], ...] = (
    (is_native_grid, gmt.read_native_grid),
    (is_netcdf, netcdf.read_netcdf),
    (_is_raster, raster.read_raster),
    (is_reply, usgs.read_reply),
    (_is_vector, vector.read_layer),
    (_is_xml, nrml.read_nrml),
    (is_output, haz.read_output),
    (is_grid_text, usgs.read_grid_text),
)


def read_source(name: str, settings: HazardSettings) -> Source:
    """Read the file *name* with the reader for its format."""
    path = split_part(name)[0]
    require_file(path)
    with path.open("rb") as file:
        start = decode(file.read(_START))
    reader = next((reader for recognises, reader in _FORMATS if recognises(path, start)), table.read_hazard_table)
    return reader(name, settings)

"""One reader per format. Each takes a path and the settings, and returns a `Source`."""

from pathlib import Path

from rtgis.documents import require_file
from rtgis.geo import vectors
from rtgis.hazard.readers.nrml import read_nrml
from rtgis.hazard.readers.raster import read_raster
from rtgis.hazard.readers.table import read_hazard_table
from rtgis.hazard.readers.vector import read_layer
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Source

_RASTERS = (".tif", ".tiff", ".nc", ".nc4", ".grd", ".img", ".bil", ".vrt")


def read_source(name: str, settings: HazardSettings) -> Source:
    """Read the file *name* with the reader for its format."""
    path = vectors.split_layer(name)[0]
    require_file(path)
    with path.open("rb") as file:
        start = file.read(64).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").lower()
    suffix = path.suffix.casefold()
    if suffix in _RASTERS or start.startswith((b"ncols", b"ii*", b"mm*")):
        return read_raster(Path(name), settings)
    if suffix in vectors.SUFFIXES:
        return read_layer(name, settings)
    if suffix in (".xml", ".nrml") or start.startswith(b"<?xml"):
        return read_nrml(path)
    return read_hazard_table(path, settings)

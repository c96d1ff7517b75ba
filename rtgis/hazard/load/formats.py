"""The loader of each format that a layout can name."""

from collections.abc import Callable

from rtgis.files.reading import require_file, split_part
from rtgis.hazard.layout import FileLayout, Format
from rtgis.hazard.load import gmt, haz, nrml, raster, table, usgs, vector
from rtgis.hazard.load.blocks import open_blocks
from rtgis.hazard.load.cube.netcdf import open_cube
from rtgis.hazard.load.opened import OpenFile

_LOADERS: dict[Format, Callable[[str, FileLayout], OpenFile]] = {
    "table": table.open_table,
    "vector": vector.open_layer,
    "raster": raster.open_bands,
    "netcdf": open_cube,
    "gmt": gmt.open_native_grid,
    "openquake-geojson": vector.open_openquake_curves,
    "nrml": lambda name, file: open_blocks(name, nrml.read_blocks(name)),
    "usgs-reply": lambda name, file: open_blocks(name, usgs.reply_blocks(name, usgs.read_json(name))),
    "usgs-grid": lambda name, file: open_blocks(name, [usgs.grid_block(name)]),
    "haz": lambda name, file: open_blocks(name, haz.read_blocks(name, file.where or {})),
}


def open_file(name: str, file: FileLayout) -> OpenFile:
    """Open the file *name* as its layout says."""
    require_file(split_part(name)[0])
    return _LOADERS[file.format](name, file)

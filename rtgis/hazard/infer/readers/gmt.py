"""What one of GMT's native grids holds, by the texts in its header."""

from pathlib import Path

from rtgis.hazard.infer.labels.metadata import read_descriptions, read_value
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.crs import NEEDS_CRS
from rtgis.hazard.load.gmt import (
    read_nodes,
    unit_of,
)
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.series import Address, Series
from rtgis.hazard.settings import HazardSettings


def read_native_grid(name: str, settings: HazardSettings) -> Source:
    """Read a grid as the points of a lattice."""
    grid = read_nodes(name, settings.input_crs)
    metadata = read_value("unit", unit) if (unit := unit_of(Path(name))) else SeriesMetadata()
    series = [Series("z", metadata, grid.points, grid.values.copy, Address("z"))]
    needs = {} if grid.is_placed else NEEDS_CRS
    statements = read_descriptions(grid.descriptions)
    return Source(name, series, lambda _: series, statements, needs=needs, layout={"format": "gmt"})

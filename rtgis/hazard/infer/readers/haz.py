"""What the blocks of the program HAZ hold: mean annual rates."""

from dataclasses import replace

from rtgis.hazard.infer.readers.curves import at_oscillator, block_source
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.blocks import Block
from rtgis.hazard.load.haz import read_blocks
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.settings import HazardSettings


def _meaning(block: Block) -> SeriesMetadata:
    return replace(at_oscillator(block.attributes["period"]), statistic="mean", values="rate", usual_unit="g")


def read_output(name: str, settings: HazardSettings) -> Source:
    """Read the total of all sources, for each site and period."""
    source = block_source(name, "haz", read_blocks(name, settings.where or {}), _meaning)
    return replace(source, uses=frozenset({"where"}))

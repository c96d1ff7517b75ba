"""Series from the formats that give whole curves, each with its site."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from rtgis.hazard.infer.source import Source
from rtgis.hazard.layout import ALWAYS_IN_DEGREES, Format
from rtgis.hazard.load.blocks import Block
from rtgis.hazard.load.description import block_label
from rtgis.hazard.load.opened import layout_names
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.series import Address, Series


def _block_series(block: Block, name: str, metadata: SeriesMetadata) -> Iterator[Series]:
    if block.by is None:
        label = f"{metadata.imt} {metadata.probability}"
        yield Series(label, metadata, block.points, block.values[:, 0].copy, Address(name))
        return
    for step, values in zip(block.steps, block.values.T, strict=True):
        if block.by == "level":
            at_step = replace(metadata, level=step)
            label = block_label(" ".join(filter(None, (metadata.imt, metadata.statistic))), step)
        else:
            at_step = replace(metadata, measure="SA", sa_period=step)
            label = f"{at_step.imt} {at_step.probability}"
        yield Series(label, at_step, block.points, values.copy, Address(name, block.by, step))


def block_source(
    name: str, file_format: Format, blocks: list[Block], metadata_for: Callable[[Block], SeriesMetadata]
) -> Source:
    """Return the source of a file's *blocks*, with a series for each of their steps."""
    series: list[Series] = []
    for block, block_name in zip(blocks, layout_names([block.name for block in blocks]), strict=True):
        series += _block_series(block, block_name, metadata_for(block))
    return Source(name, series, layout={"format": file_format}, takes_crs=file_format not in ALWAYS_IN_DEGREES)


def at_oscillator(period: float) -> SeriesMetadata:
    """Return the measure that programs from the United States mean by a period: 0 is PGA, and −1 is PGV."""
    return SeriesMetadata.of_imt("PGV" if period == -1 else "PGA" if period == 0 else f"SA({period})")

"""What the blocks of an NRML file hold, by their attributes."""

from collections.abc import Mapping
from dataclasses import replace

from rtgis.hazard.infer.labels.metadata import read_fields
from rtgis.hazard.infer.readers.curves import block_source
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.blocks import Block
from rtgis.hazard.load.nrml import incomplete, read_blocks
from rtgis.hazard.metadata import SeriesMetadata
from rtgis.hazard.settings import HazardSettings


def openquake_meaning(attributes: Mapping[str, object]) -> SeriesMetadata:
    """Return what the attributes of a block say. A branch of the logic tree counts as a statistic."""
    fields = {key: value for key, value in attributes.items() if isinstance(value, str | int | float)}
    if fields.get("statistics") not in (None, "quantile"):
        fields.pop("quantileValue", None)  # EFEHR writes 0.5 beside the mean.
    metadata = replace(read_fields(fields), usual_unit="g")
    branch = "/".join(str(fields[key]) for key in ("sourceModelTreePath", "gsimTreePath") if fields.get(key))
    return metadata.with_defaults(read_fields({"statistic": branch}))


def block_meaning(block: Block) -> SeriesMetadata:
    """Return what a block of OpenQuake's holds. Its curves are probabilities."""
    metadata = openquake_meaning(block.attributes)
    return replace(metadata, values="probability") if block.by == "level" else metadata


def read_nrml(name: str, settings: HazardSettings) -> Source:
    """Read every block of hazard in an NRML file."""
    blocks = read_blocks(name)
    try:
        return block_source(name, "nrml", blocks, block_meaning)
    except ValueError as error:
        raise incomplete(name, error) from error

"""What the USGS's gridded curves and saved replies hold, by their titles and labels."""

import re
from dataclasses import replace
from typing import Any

from rtgis.files.tables.cells import is_number
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.metadata import read_fields
from rtgis.hazard.infer.readers.curves import at_oscillator, block_source
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.blocks import Block
from rtgis.hazard.load.usgs import grid_block, plain_value, read_json, reply_blocks
from rtgis.hazard.metadata import FileHint, SeriesMetadata
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.variant import Variant


def _grid_meaning(block: Block) -> SeriesMetadata:
    """The period stands in the second title or is the third. The values are annual rates, also where they say Pex."""
    titles = block.attributes["titles"]
    period = re.search(r"period\s*(-?[\d.]+)", titles[1], re.IGNORECASE)
    text = period[1] if period else titles[2].strip()
    measure = at_oscillator(float(text)) if is_number(text) else SeriesMetadata()
    ground = Variant.of(read_label(" ".join(titles[:2])).variant).site
    return replace(measure, values="rate", usual_unit="g", variant=ground.text)


def _direction(reply: dict[str, Any]) -> list[FileHint]:
    """Return what the request says of the component. Nothing else in a reply shows that its SA are scaled."""
    request = reply.get("request")
    if isinstance(request, dict) and str(plain_value(request.get("maxdir"))).casefold() == "true":
        return [FileHint(SeriesMetadata(), "its request", binding=False, unusual="maximum direction (maxdir)")]
    return []


def _reply_meaning(block: Block) -> SeriesMetadata:
    """Return what the labels of a reply's axes say."""
    x, y = (read_label(block.attributes[f"{axis}_label"]) for axis in "xy")
    measure = read_fields(block.attributes["fields"])
    is_acceleration = measure.measure in ("PGA", "SA")  # The replies label every measure's axis with g.
    unit = x.unit if is_acceleration and not x.unknown else None
    return replace(measure, unit=unit, usual_unit="g", values=None if y.unknown else y.values, years=y.years)


def read_grid_text(name: str, settings: HazardSettings) -> Source:
    """Read gridded curves."""
    return block_source(name, "usgs-grid", [grid_block(name)], _grid_meaning)


def read_reply(name: str, settings: HazardSettings) -> Source:
    """Read the total hazard curves in a saved reply."""
    reply = read_json(name)
    source = block_source(name, "usgs-reply", reply_blocks(name, reply), _reply_meaning)
    return replace(source, statements=_direction(reply))

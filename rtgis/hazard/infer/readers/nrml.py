"""OpenQuake's hazard curves, maps and uniform hazard spectra in NRML, and the older NRML that EFEHR serves."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError
from rtgis.files.xml import numbers, read_xml
from rtgis.geo.places import Points
from rtgis.hazard.infer.labels.metadata import read_fields
from rtgis.hazard.infer.readers.curves import level_series
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.blocks import degrees
from rtgis.hazard.metadata import Meaning
from rtgis.hazard.series import Series
from rtgis.hazard.settings import HazardSettings


def openquake_meaning(attributes: Mapping[str, object]) -> Meaning:
    """Return what the attributes of a block say. A branch of the logic tree counts as a statistic."""
    fields = {key: value for key, value in attributes.items() if isinstance(value, str | int | float)}
    if fields.get("statistics") not in (None, "quantile"):
        fields.pop("quantileValue", None)  # EFEHR writes 0.5 beside the mean.
    meaning = replace(read_fields(fields), usual_unit="g")
    branch = "/".join(str(fields[key]) for key in ("sourceModelTreePath", "gsimTreePath") if fields.get(key))
    return meaning.over(read_fields({"statistic": branch}))


def _sites(block: Element, rows: list[list[float]]) -> tuple[Points, Floats]:
    if not rows or len({len(row) for row in rows}) > 1:
        raise ValueError(f"<{block.tag}> has no sites, or a site with too few or too many values")
    table = np.array(rows)
    return degrees(table[:, 0], table[:, 1]), table[:, 2:]


def _map(block: Element, meaning: Meaning) -> Iterator[Series]:
    rows = [[float(node.attrib[key]) for key in ("lon", "lat", "iml")] for node in block.iter("node")]
    points, values = _sites(block, rows)
    yield Series(f"{meaning.imt} {meaning.probability}", meaning, points, values[:, 0].copy)


def _curves(block: Element, meaning: Meaning) -> Iterator[Series]:
    sites = _sites(block, [numbers(site, "pos") + numbers(site, "poEs") for site in block.iter("hazardCurve")])
    yield from level_series(replace(meaning, values="probability"), numbers(block, "IMLs"), *sites)


def _old_curves(block: Element, meaning: Meaning) -> Iterator[Series]:
    sites = _sites(block, [numbers(site, "pos") + numbers(site, "poE") for site in block.iter("HCNode")])
    yield from level_series(replace(meaning, values="probability"), numbers(block, "IML"), *sites)


def _spectra(block: Element, meaning: Meaning) -> Iterator[Series]:
    points, values = _sites(block, [numbers(site, "pos") + numbers(site, "IMLs") for site in block.iter("uhs")])
    periods = numbers(block, "periods")
    if len(periods) != values.shape[1]:
        raise ValueError("a site has too few or too many values")
    for period, column in zip(periods, values.T, strict=True):
        own = replace(meaning, measure="SA", oscillator=period)
        yield Series(f"{own.imt} {own.probability}", own, points, column.copy)


_BLOCKS = {
    "hazardMap": _map,
    "hazardCurves": _curves,
    "hazardCurveField": _old_curves,
    "uniformHazardSpectra": _spectra,
}


def _attributes(root: Element, block: Element) -> dict[str, str]:
    """Return a block's attributes, with those that NRML 0.3 keeps in other elements."""
    others = [*root.iter("hazardProcessing"), *block.iter("IML")] if block.tag == "hazardCurveField" else []
    return {key: value for element in (*others, block) for key, value in element.attrib.items()}


def read_nrml(name: str, settings: HazardSettings) -> Source:
    """Read every block of hazard in an NRML file."""
    root = read_xml(Path(name))
    blocks = [block for block in root.iter() if block.tag in _BLOCKS]
    if not blocks:
        is_fragility = root.find("fragilityModel") is not None
        hint = "It holds a fragility model, for `rtgis damage`" if is_fragility else "Check the file"
        raise InputError(f"{name} holds no hazard curves, maps or spectra. {hint}.")
    series: list[Series] = []
    try:
        for block in blocks:
            series += _BLOCKS[block.tag](block, openquake_meaning(_attributes(root, block)))
    except (KeyError, ValueError) as error:
        raise InputError(f"{name} is not complete NRML: {str(error).rstrip('.')}. Export it again.") from error
    return Source(name, series, takes_crs=False)

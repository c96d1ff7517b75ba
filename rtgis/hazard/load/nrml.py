"""OpenQuake's hazard curves, maps and uniform hazard spectra in NRML, and the older NRML that EFEHR serves."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from rtgis.errors import InputError
from rtgis.files.xml import numbers, read_xml
from rtgis.hazard.load.blocks import Block, degrees

# For each kind of curves or spectra: the element of a site, that of its values, and that of the numbers all share.
_LISTS = {
    "hazardCurves": ("hazardCurve", "poEs", "IMLs"),
    "hazardCurveField": ("HCNode", "poE", "IML"),
    "uniformHazardSpectra": ("uhs", "IMLs", "periods"),
}
_MAP = "hazardMap"


def _attributes(root: Element, element: Element) -> dict[str, str]:
    """Return a block's attributes, with those that NRML 0.3 keeps in other elements."""
    others = [*root.iter("hazardProcessing"), *element.iter("IML")] if element.tag == "hazardCurveField" else []
    return {key: value for holder in (*others, element) for key, value in holder.attrib.items()}


def _rows(element: Element) -> list[list[float]]:
    """Return the longitude, the latitude and the values of each site."""
    if element.tag == _MAP:
        return [[float(node.attrib[key]) for key in ("lon", "lat", "iml")] for node in element.iter("node")]
    site_tag, values_tag, _ = _LISTS[element.tag]
    return [numbers(site, "pos") + numbers(site, values_tag) for site in element.iter(site_tag)]


def _block(root: Element, element: Element) -> Block:
    rows = _rows(element)
    if not rows or len({len(row) for row in rows}) > 1:
        raise ValueError(f"<{element.tag}> has no sites, or a site with too few or too many values")
    table = np.array(rows)
    attributes = _attributes(root, element)
    name = " ".join([element.tag, *(f"{key}={value}" for key, value in sorted(attributes.items()))])
    points = degrees(table[:, 0], table[:, 1])
    if element.tag == _MAP:
        return Block(name, attributes, points, table[:, 2:])
    shared_tag = _LISTS[element.tag][2]
    by = "period" if shared_tag == "periods" else "level"
    return Block(name, attributes, points, table[:, 2:], by, numbers(element, shared_tag))


def read_blocks(name: str) -> list[Block]:
    """Read every block of hazard in an NRML file."""
    root = read_xml(Path(name))
    elements = [element for element in root.iter() if element.tag in (_MAP, *_LISTS)]
    if not elements:
        is_fragility = root.find("fragilityModel") is not None
        hint = "It holds a fragility model, for `rtgis damage`" if is_fragility else "Check the file"
        raise InputError(f"{name} holds no hazard curves, maps or spectra. {hint}.")
    try:
        return [_block(root, element) for element in elements]
    except (KeyError, ValueError) as error:
        raise incomplete(name, error) from error


def incomplete(name: str, error: Exception) -> InputError:
    """Return the error for a file that breaks the format."""
    return InputError(f"{name} is not complete NRML: {str(error).rstrip('.')}. Export it again.")

"""OpenQuake's hazard curves, maps and uniform hazard spectra in NRML."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from rtgis.errors import InputError
from rtgis.geo.places import Points
from rtgis.hazard.headers import Meaning, parse_statistic
from rtgis.hazard.source import Series, Source
from rtgis.nrml import numbers, read_xml
from rtgis.units import parse_imt


def _meaning(block: Element) -> Meaning:
    about = block.attrib
    imt = about.get("IMT") and about["IMT"] + (f"({about['saPeriod']})" if about["IMT"] == "SA" else "")
    statistic = about.get("quantileValue") or about.get("statistics")
    branch = "/".join(filter(None, (about.get("sourceModelTreePath"), about.get("gsimTreePath"))))
    return Meaning(
        probability=float(about["poE"]) if "poE" in about else None,
        years=float(about["investigationTime"]) if "investigationTime" in about else None,
        imt=parse_imt(imt) if imt else None,
        statistic=parse_statistic(statistic or branch) or None,
        usual_unit="g",
    )


def _series(block: Element) -> Iterator[Series]:
    shared = _meaning(block)
    if block.tag == "hazardMap":
        meanings = [shared]
        rows = [[float(node.attrib[key]) for key in ("lon", "lat", "iml")] for node in block.iter("node")]
    elif block.tag == "hazardCurves":
        meanings = [replace(shared, level=level, values="probability") for level in numbers(block, "IMLs")]
        rows = [numbers(site, "pos") + numbers(site, "poEs") for site in block.iter("hazardCurve")]
    else:
        meanings = [replace(shared, imt=parse_imt(f"SA({period})")) for period in numbers(block, "periods")]
        rows = [numbers(site, "pos") + numbers(site, "IMLs") for site in block.iter("uhs")]
    if not rows or any(len(row) != len(meanings) + 2 for row in rows):
        raise ValueError(f"<{block.tag}> has no sites, or a site with too few or too many values")
    x, y, *columns = np.array(rows).T
    if not (np.all(np.abs(y) <= 90) and np.all(np.abs(x) <= 360)):
        raise ValueError("a site's longitude and latitude are swapped or out of range")
    points = Points(x, y)
    for meaning, values in zip(meanings, columns, strict=True):
        label = " ".join(
            str(part) for part in (meaning.imt, meaning.statistic, meaning.level or meaning.probability) if part
        )
        yield Series(label, meaning, points, values.copy)


def read_nrml(path: Path) -> Source:
    """Read every block of hazard in an NRML file."""
    root = read_xml(path)
    blocks = [block for block in root.iter() if block.tag in ("hazardCurves", "hazardMap", "uniformHazardSpectra")]
    if not blocks:
        hint = (
            "It holds a fragility model, for `rtgis damage`"
            if root.find("fragilityModel") is not None
            else "Check the file"
        )
        raise InputError(f"{path} holds no hazard curves, maps or spectra. {hint}.")
    try:
        series = [one for block in blocks for one in _series(block)]
    except (KeyError, ValueError) as error:
        raise InputError(f"{path} is not complete NRML: {error}. Export it again.") from error

    def find(name: str) -> Series:
        raise InputError(f"{path} has no columns, so '{name}' cannot be found. Choose with --imt and --statistic.")

    return Source(str(path), series, find)

"""OpenQuake's fragility models, in NRML 0.5 and 0.4."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from rtgis.core.units import parse_imt, si_unit_of
from rtgis.errors import InputError
from rtgis.files.xml import numbers, read_xml


def _nrml_function(function: Element, grades: list[str]) -> tuple[dict[str, Any], str]:
    """Return the values and the unit of one building class, in NRML 0.5 or 0.4."""
    axis = next(child for child in function if child.tag in ("imls", "IML"))
    imt = parse_imt(axis.get("imt") or axis.attrib["IMT"])
    limit = axis.get("noDamageLimit") or function.get("noDamageLimit")
    values: dict[str, Any] = {
        "name": function.get("id") or (function.findtext("taxonomy") or "").strip(),
        "imt": imt,
        "grades": grades,
    }
    values["no_damage_limit"] = float(limit) if limit else None
    states = [{child.get("ls"): child for child in function}[grade] for grade in grades]
    if (axis.text or "").strip():
        values["levels"] = numbers(function, axis.tag)
        values["probabilities"] = [[float(word) for word in "".join(state.itertext()).split()] for state in states]
    else:
        # NRML gives the arithmetic mean and standard deviation, not those of the logarithm.
        moments = [[float(next(state.iter("params")).attrib[key]) for key in ("mean", "stddev")] for state in states]
        values["betas"] = [math.sqrt(math.log1p((spread / mean) ** 2)) for mean, spread in moments]
        values["medians"] = [mean / math.hypot(1, spread / mean) for mean, spread in moments]
    return values, axis.get("imlUnit") or {"m/s": "cm/s", "m": "cm"}.get(si_unit_of(imt) or "", "g")


def nrml_classes(path: Path) -> Iterator[tuple[dict[str, Any], str | None]]:
    """Yield the values and the unit of each class."""
    root = read_xml(path)
    grades = (root.findtext(".//limitStates") or "").split()
    try:
        yield from (_nrml_function(one, grades) for one in root.iter() if one.tag in ("fragilityFunction", "ffs"))
    except (KeyError, ValueError, StopIteration, RuntimeError, ZeroDivisionError) as error:
        raise InputError(f"{path} is not a complete NRML fragility model ({error!r}). Export it again.") from error

"""OpenQuake's fragility models, in NRML 0.5 and 0.4, with the meaning that OpenQuake gives them."""

import math
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from rtgis.core.units import parse_imt, parse_unit, si_unit_of
from rtgis.errors import InputError, shortlist
from rtgis.files.xml import numbers, read_xml
from rtgis.fragility.grade_curves import DamageCurves
from rtgis.text import Note
from rtgis.text.values import shortlisted

_OTHER_MODELS = {
    "vulnerabilityModel": "a vulnerability model, of loss ratios",
    "consequenceModel": "a consequence model, of the losses in each damage state",
    "exposureModel": "an exposure model, of buildings",
    "hazardCurves": "a file of hazard curves",
    "hazardMap": "a hazard map",
    "sourceModel": "a model of seismic sources",
}
_USUAL_UNITS = {"m/s2": "g", "m/s": "cm/s", "m": "cm"}
_LOGNORMAL = ("logncdf", "lognormal")
_ATTRIBUTES = {"id", "format", "shape", "type", "imt", "IMT", "imlUnit", "noDamageLimit", "minIML", "maxIML"}
_ATTRIBUTES |= {"ls", "mean", "stddev"}


def _states(function: Element, grades: list[str]) -> list[Element]:
    """Return the element of each grade."""
    states = [child for child in function if "ls" in child.attrib]
    names = [state.attrib["ls"].strip() for state in states]
    if sorted(names) != sorted(grades):
        raise InputError(
            f"it has curves for {shortlist(names)}, but limitStates lists {shortlist(grades)}. Correct it."
        )
    return [states[names.index(grade)] for grade in grades]


def _discrete(levels: list[float], states: list[Element], limit: float) -> dict[str, Any]:
    """Return tabulated curves, which rise in a straight line from zero at the *limit* to their first level."""
    rows = [[float(word) for word in "".join(state.itertext()).split()] for state in states]
    if limit < levels[0]:
        levels = [limit, *levels]
        rows = [[0.0, *row] for row in rows]
    else:
        limit *= 1 - 1e-12  # The limit itself does damage.
    return {"levels": levels, "probabilities": rows, "no_damage_limit": limit or None}


def _continuous(function: Element, axis: Element, states: list[Element], limit: float) -> dict[str, Any]:
    """Return lognormal curves. NRML gives the arithmetic mean and standard deviation, not those of the logarithm."""
    shape = function.get("shape") or function.get("type") or _LOGNORMAL[0]
    if shape.casefold() not in _LOGNORMAL:
        raise InputError(f"its shape '{shape}' is not lognormal. Give the curves as discrete ones.")
    medians, betas = [], []
    for state in states:
        moments = next(state.iter("params")).attrib
        mean, spread = float(moments["mean"]), float(moments["stddev"])
        medians.append(mean / math.hypot(1, spread / mean))
        betas.append(math.sqrt(math.log1p((spread / mean) ** 2)))
    return {
        "medians": medians,
        "betas": betas,
        "no_damage_limit": limit or None,
        "min_level": float(axis.get("minIML") or 0) or None,
        "max_level": float(axis.get("maxIML") or 0) or None,
    }


def _unit(axis: Element, imt: str, given: str | None, other_unit: str) -> str:
    """Return the unit that the file states, or the one that the user gives, or else OpenQuake's for this measure."""
    stated = axis.get("imlUnit")
    if stated and given and parse_unit(stated) != parse_unit(given):
        raise InputError(f"its levels are in {stated}, but --fragility-unit says {given}. Drop --fragility-unit.")
    return stated or given or _USUAL_UNITS.get(si_unit_of(imt) or "", other_unit)


def _curves(function: Element, about: dict[str, Any], unit: str | None, other_unit: str) -> DamageCurves:
    axis = next(child for child in function if child.tag in ("imls", "IML"))
    imt = parse_imt(axis.get("imt") or axis.attrib["IMT"])
    limit = float(axis.get("noDamageLimit") or function.get("noDamageLimit") or 0)
    states = _states(function, about["grades"])
    if (axis.text or "").strip() and next(function.iter("params"), None) is None:
        values = _discrete(numbers(function, axis.tag), states, limit)
    else:
        values = _continuous(function, axis, states, limit)
    return DamageCurves.in_unit(about | values | {"imt": imt, "may_cross": True}, _unit(axis, imt, unit, other_unit))


def _functions(path: Path, root: Element) -> list[Element]:
    if functions := [element for element in root.iter() if element.tag in ("fragilityFunction", "ffs")]:
        return functions
    for element in root.iter():
        if kind := _OTHER_MODELS.get(element.tag):
            raise InputError(f"{path} is {kind}. Damage needs a fragility model: use the file with <fragilityModel>.")
    raise InputError(f"{path} holds no fragility functions. Use an NRML file with <fragilityModel>.")


def read_nrml(path: Path, unit: str | None, other_unit: str) -> tuple[list[DamageCurves], list[Note]]:
    """Return the curves of each function, and warnings. Measures that rtgis does not know are in *other_unit*."""
    root = read_xml(path)
    functions = _functions(path, root)
    grades = (root.findtext(".//limitStates") or "").replace(",", " ").split()
    classes = []
    for function in functions:
        name = (function.get("id") or function.findtext("taxonomy") or "").strip()
        try:
            classes.append(_curves(function, {"name": name, "source": path.name, "grades": grades}, unit, other_unit))
        except InputError as error:
            raise InputError(f"{path}, class {name}: {error}") from None
        except (KeyError, ValueError, StopIteration, ZeroDivisionError) as error:
            raise InputError(
                f"{path} is not a complete NRML fragility model: see class {name} ({error!r}). Export it again."
            ) from error
    unknown = {key for function in functions for element in function.iter() for key in element.attrib} - _ATTRIBUTES
    return classes, [Note("attributes_unknown", file=path.name, names=shortlisted(sorted(unknown)))] if unknown else []

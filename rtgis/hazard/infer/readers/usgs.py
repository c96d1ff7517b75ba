"""The USGS's own formats: its older gridded curves in text, and saved replies of its hazard curve services."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rtgis.errors import InputError
from rtgis.files.reading import decode, read_bytes
from rtgis.files.tables.cells import is_number
from rtgis.files.tables.containers import MAX_BYTES
from rtgis.hazard.infer.labels import read_label
from rtgis.hazard.infer.labels.metadata import read_fields
from rtgis.hazard.infer.readers.curves import SiteCurve, at_oscillator, level_series, series_of
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.blocks import degrees
from rtgis.hazard.metadata import Meaning, Statement
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.variant import Variant

_TITLES = 3


def _levels_of(lines: list[str]) -> list[float]:
    """Return the levels, if *lines* start like gridded curves: titles, a level on each line, and a row for a site."""
    rows = [line.split() for line in lines[_TITLES:]]
    count = next((i for i, words in enumerate(rows) if len(words) != 1 or not is_number(words[0])), 0)
    is_grid = count > 1 and len(rows[count]) == count + 2 and "," not in "".join(lines[_TITLES : _TITLES + count + 1])
    if not is_grid or not all(map(is_number, rows[count])):
        return []
    try:
        return [float(words[0]) for words in rows[:count]]
    except ValueError:  # Such as dates.
        return []


def is_grid_text(path: Path, start: str) -> bool:
    """Whether a file holds the USGS's gridded curves of 2002 to 2014."""
    return bool(_levels_of(start.splitlines()[:200]))


def _grid_meaning(titles: list[str]) -> Meaning:
    """The period stands in the second title or is the third. The values are annual rates, also where they say Pex."""
    period = re.search(r"period\s*(-?[\d.]+)", titles[1], re.IGNORECASE)
    text = period[1] if period else titles[2].strip()
    measure = at_oscillator(float(text)) if is_number(text) else Meaning()
    ground = Variant.of(read_label(" ".join(titles[:2])).variant).site
    return replace(measure, values="rate", usual_unit="g", variant=ground.text)


def read_grid_text(name: str, settings: HazardSettings) -> Source:
    """Read gridded curves, whose rows give the latitude first."""
    lines = decode(read_bytes(Path(name), MAX_BYTES)).splitlines()
    levels = _levels_of(lines[:200])
    try:
        rows = np.loadtxt(lines[_TITLES + len(levels) :], ndmin=2)
        series = level_series(_grid_meaning(lines), levels, degrees(rows[:, 1], rows[:, 0]), rows[:, 2:])
        return Source(name, series, takes_crs=False)
    except ValueError as error:
        reason = str(error).partition(";")[0]
        raise InputError(
            f"{name} is truncated or not as the USGS writes its curves ({reason}). Copy it again."
        ) from error


def is_reply(path: Path, start: str) -> bool:
    """Whether a file is JSON and no GeoJSON."""
    is_json = start.lstrip().startswith("{") or path.suffix.casefold() == ".json"
    is_geojson = path.suffix.casefold() == ".geojson" or re.search(r'"(features|geometry|coordinates|arcs)"', start)
    return is_json and not is_geojson


def _value(field: Any) -> Any:
    return field.get("value", "") if isinstance(field, dict) else field


def _reply_meaning(about: dict[str, Any], imt: Any, site: dict[str, Any]) -> Meaning:
    """Return what the labels of a reply's axes say."""
    x, y = (read_label(str(about.get(f"{axis}label") or about.get(f"{axis}Label") or "")) for axis in "xy")
    ground = {key: _value(site.get(key)) or "" for key in ("vs30", "siteClass")}
    measure = read_fields({"imt": _value(imt)} | ground)
    is_acceleration = measure.measure in ("PGA", "SA")  # The replies label every measure's axis with g.
    unit = x.unit if is_acceleration and not x.unknown else None
    return replace(measure, unit=unit, usual_unit="g", values=None if y.unknown else y.values, years=y.years)


def _totals(data: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the curves of all sources together."""
    return [one for one in data if str(one.get("component", "total")).casefold() == "total"]


def _reply_curves(reply: dict[str, Any]) -> Iterator[SiteCurve]:
    response = reply["response"]
    if isinstance(response, dict):  # Since 2020.
        request = reply["request"]
        for measure in response["hazardCurves"]:
            meaning = _reply_meaning(response.get("metadata", {}), measure["imt"], request)
            for total in _totals(measure["data"]):
                curve = total["values"]
                yield SiteCurve(meaning, request["longitude"], request["latitude"], tuple(curve["xs"]), curve["ys"])
        return
    for measure in response:
        about = measure["metadata"]
        meaning = _reply_meaning(about, about["imt"], about)
        for total in _totals(measure["data"]):
            lon, lat = (total.get(key, about.get(key)) for key in ("longitude", "latitude"))
            levels = about.get("xvals") or about["xvalues"]
            yield SiteCurve(meaning, lon, lat, tuple(levels), total.get("yvals") or total["yvalues"])


def _direction(reply: dict[str, Any]) -> list[Statement]:
    """Return what the request says of the component. Nothing else in a reply shows that its SA are scaled."""
    request = reply.get("request")
    if isinstance(request, dict) and str(_value(request.get("maxdir"))).casefold() == "true":
        return [Statement(Meaning(), "its request", firm=False, unusual="maximum direction (maxdir)")]
    return []


def read_reply(name: str, settings: HazardSettings) -> Source:
    """Read the total hazard curves in a saved reply."""
    try:
        reply = json.loads(decode(read_bytes(Path(name), MAX_BYTES)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is truncated or not valid JSON ({error}). Save it again.") from error
    if isinstance(reply, dict) and reply.get("status") == "error":
        raise InputError(f"{name} is the service's error message, and holds no curves. Ask the service again.")
    try:
        if series := series_of(_reply_curves(reply)):
            return Source(name, series, statements=_direction(reply), takes_crs=False)
    except (LookupError, TypeError, AttributeError, ValueError):
        pass
    raise InputError(
        f"{name} is JSON, but neither GeoJSON nor a whole reply of the USGS's hazard curve services. "
        "Save its curves as a table, with a column of levels and one of rates."
    )

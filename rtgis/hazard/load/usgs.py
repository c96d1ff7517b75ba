"""The USGS's own formats: its older gridded curves in text, and saved replies of its hazard curve services."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from rtgis.errors import InputError
from rtgis.files.reading import decode, read_bytes
from rtgis.files.tables.cells import is_number
from rtgis.files.tables.containers import MAX_BYTES
from rtgis.hazard.load.blocks import Block, SiteCurve, blocks_of, degrees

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


def is_reply(path: Path, start: str) -> bool:
    """Whether a file is JSON and no GeoJSON."""
    is_json = start.lstrip().startswith("{") or path.suffix.casefold() == ".json"
    is_geojson = path.suffix.casefold() == ".geojson" or re.search(r'"(features|geometry|coordinates|arcs)"', start)
    return is_json and not is_geojson


def plain_value(field: Any) -> Any:
    return field.get("value", "") if isinstance(field, dict) else field


def _block_of(about: dict[str, Any], imt: Any, site: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """Return the name and the attributes of a measure's curves."""
    labels = {f"{axis}_label": str(about.get(f"{axis}label") or about.get(f"{axis}Label") or "") for axis in "xy"}
    ground = {key: plain_value(site.get(key)) or "" for key in ("vs30", "siteClass")}
    fields = {"imt": plain_value(imt)} | ground
    return " ".join(str(value) for value in fields.values() if value), {"fields": fields, **labels}


def _totals(data: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the curves of all sources together."""
    return [curve for curve in data if str(curve.get("component", "total")).casefold() == "total"]


def _reply_curves(reply: dict[str, Any]) -> Iterator[SiteCurve]:
    response = reply["response"]
    if isinstance(response, dict):  # Since 2020.
        request = reply["request"]
        for measure in response["hazardCurves"]:
            block = _block_of(response.get("metadata", {}), measure["imt"], request)
            for total in _totals(measure["data"]):
                curve = total["values"]
                yield SiteCurve(*block, request["longitude"], request["latitude"], tuple(curve["xs"]), curve["ys"])
        return
    for measure in response:
        about = measure["metadata"]
        block = _block_of(about, about["imt"], about)
        for total in _totals(measure["data"]):
            lon, lat = (total.get(key, about.get(key)) for key in ("longitude", "latitude"))
            levels = about.get("xvals") or about["xvalues"]
            yield SiteCurve(*block, lon, lat, tuple(levels), total.get("yvals") or total["yvalues"])


def read_json(name: str) -> Any:
    """Return a saved reply."""
    try:
        reply = json.loads(decode(read_bytes(Path(name), MAX_BYTES)))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is truncated or not valid JSON ({error}). Save it again.") from error
    if isinstance(reply, dict) and reply.get("status") == "error":
        raise InputError(f"{name} is the service's error message, and holds no curves. Ask the service again.")
    return reply


def reply_blocks(name: str, reply: Any) -> list[Block]:
    """Return the total hazard curves in a *reply*."""
    with suppress(LookupError, TypeError, AttributeError, ValueError):
        if blocks := blocks_of(_reply_curves(reply)):
            return blocks
    raise InputError(
        f"{name} is JSON, but neither GeoJSON nor a whole reply of the USGS's hazard curve services. "
        "Save its curves as a table, with a column of levels and one of rates."
    )


def grid_block(name: str) -> Block:
    """Read gridded curves, whose rows give the latitude first."""
    lines = decode(read_bytes(Path(name), MAX_BYTES)).splitlines()
    levels = _levels_of(lines[:200])
    try:
        if not levels:
            raise ValueError("it lists no levels")
        rows = np.loadtxt(lines[_TITLES + len(levels) :], ndmin=2)
        points = degrees(rows[:, 1], rows[:, 0])
        return Block("curves", {"titles": lines[:_TITLES]}, points, rows[:, 2:], "level", levels)
    except ValueError as error:
        reason = str(error).partition(";")[0]
        raise InputError(
            f"{name} is truncated or not as the USGS writes its curves ({reason}). Copy it again."
        ) from error

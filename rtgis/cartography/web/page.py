"""Putting the page together, within its limit of size."""

import html
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from rtgis.analyses.regions import RegionTable
from rtgis.cartography.maps.panels import MAX_REGIONS
from rtgis.cartography.web.cells import cells
from rtgis.cartography.web.gazetteer import gazetteer
from rtgis.cartography.web.layers import folders, shown_layers
from rtgis.cartography.web.outlines import outlines
from rtgis.cartography.web.packing import DIGITS, as_script, pack_integers, pack_values, size_of
from rtgis.cartography.web.plane import Plane
from rtgis.cartography.web.towns import room_for_towns, town_values
from rtgis.core.numerics import Floats
from rtgis.files.bundled import data_path
from rtgis.geo.borders import BKG, bundled, country_regions
from rtgis.results import Results
from rtgis.text import distinct, texts
from rtgis.version import __version__

_ASSETS = Path(__file__).with_name("assets")
_SCRIPTS = ("data", "words", "plane", "layers", "tiles", "names", "search", "answer", "main")
# In bytes: the page of one case, of any study, and what its parts may take of that.
ONE_CASE, ANY_STUDY = 4_900_000, 14_500_000
_REGION_OUTLINES, _OTHER_OUTLINES, _REGION_FIGURES, _NOTES = 1_300_000, 250_000, 600_000, 5_000
_MAX_LISTED_REGIONS = 60_000
_SHARE_FOR_TOWNS = 0.4  # Of the room for values.


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _shapes(plane: Plane) -> dict[str, Any]:
    area = plane.results.area
    count = len(area.regions.names)
    states = country_regions((area.border and area.border.code) or "") if count > MAX_REGIONS else None
    return {
        "countries": outlines(plane, bundled("countries").geometry.to_numpy(), _OTHER_OUTLINES),
        "border": area.border and outlines(plane, [area.border.geometry], _OTHER_OUTLINES),
        "states": states and outlines(plane, states.geometries, _OTHER_OUTLINES),
        "regions": outlines(plane, area.regions.geometries, _REGION_OUTLINES) if count < _MAX_LISTED_REGIONS else None,
    }


def _people(table: RegionTable) -> dict[str, Floats]:
    """Return the counts that the page gives for each region. NaN is one that it leaves unsaid."""
    if not table.people:
        return {}
    people, has_data = table.people, table.areas["no_data"] < table.area
    zones = {key: np.where(has_data, people[key], np.nan) for key in ("required", "code") if key in people}
    gaps = {"no_data": people["no_data"] - people["outside"], "outside": people["outside"]}
    return {"total": people["total"]} | zones | {key: np.where(gap >= 1, gap, np.nan) for key, gap in gaps.items()}


def _region_figures(results: Results, tables: Sequence[RegionTable]) -> dict[str, Any]:
    """Return the regions' people and the range of each motion in them, for as many cases as there is room."""
    figures: dict[str, Any] = {"people": {}, "ranges": {}}
    for table in tables:
        if size_of(figures) > _REGION_FIGURES:
            break
        figures["people"][table.case.key("ag_risk")] = {
            which: pack_integers(np.nan_to_num(people, nan=-1).clip(max=2e9).round())
            for which, people in _people(table).items()
        }
        for layer in results.layers_in("regions", table.case):
            if layer.kind.is_shaking:
                totals = table.layers[layer.kind.name]
                ends = (np.where(totals.area > 0, end, np.nan) for end in (totals.min, totals.max))
                figures["ranges"][layer.key] = [pack_values(end) for end in ends]
    return figures


def _items(sentences: Sequence[str]) -> str:
    return "".join(f"<li>{html.escape(sentence)}</li>" for sentence in sentences)


def _page(results: Results, data: dict[str, Any], limits: Sequence[str]) -> str:
    """Return the HTML. *limits* say what the page had no room for."""
    translate = results.translate
    warnings = [note.translate(translate) for note in distinct(results.notes) if note.topic != "demo"]
    words = {key: translate.template(key) for key in texts("en") if key.startswith("web_")}
    plain = {
        **words,
        "lang": translate.code,
        "title": results.title,
        "demo": translate("demo") if results.hazard.demo else "",
        "warnings_heading": f"{translate('web_warnings')} ({len(warnings)})",
        "footer": translate("web_footer", version=__version__),
    }
    return Template(_read(_ASSETS / "page.html")).substitute(
        {key: html.escape(text) for key, text in plain.items()},
        limits=_items(limits),
        warnings=_items(warnings),
        warnings_state="open" if warnings else "hidden",
        data=as_script(data | {"words": words | {"no_data": translate("no_data")}}),
        style=_read(data_path("leaflet/leaflet.css")) + _read(_ASSETS / "page.css"),
        leaflet=f"/*\n{_read(data_path('leaflet/LICENSE'))}*/\n{_read(data_path('leaflet/leaflet.js'))}",
        script="\n".join(_read(_ASSETS / f"{name}.js") for name in _SCRIPTS),
    )


def _max_bytes(results: Results) -> int:
    return min(ONE_CASE * len(results.cases), ANY_STUDY)


def _keys(results: Results) -> list[str]:
    return list(dict.fromkeys(key for layer in shown_layers(results) for key in (layer.key, layer.status)))


def max_towns(results: Results) -> int:
    """Return for how many towns, at most, the page can hold their own values."""
    return room_for_towns(_keys(results), _SHARE_FOR_TOWNS * _max_bytes(results))


def write_page(results: Results, tables: Sequence[RegionTable], path: Path) -> None:
    """Write map.html. *tables* are the statistics by region, if the study has any."""
    translate = results.translate
    plane = Plane(results)
    regions = results.area.regions
    shapes = _shapes(plane)
    has_regions = shapes["regions"] is not None
    places = gazetteer(results, with_regions=has_regions)
    credits = [translate("web_credit_gemeinden", credit=BKG)] if places.has_gemeinden else []
    credits += [translate("web_credit_people", credit=people)] if (people := results.population_credit) else []
    data = {
        "digits": DIGITS,
        "plane": plane.described(),
        "shapes": shapes,
        "places": places.packed,
        "regions": _region_figures(results, tables) if has_regions else None,
        "folders": list(folders(results, " ".join(credits)).values()),
    }
    limits = [translate("web_no_regions")] if regions.names and not has_regions else []
    room = _max_bytes(results) - len(_page(results, data, limits).encode()) - _NOTES
    keys = _keys(results)
    data["towns"] = towns = town_values(results, keys, places.towns, _SHARE_FOR_TOWNS * room)
    count = towns["count"]
    others = places.rows[count:], places.cols[count:]
    data["cells"] = packed = cells(results.store, keys, others, room - size_of(towns))
    if packed["stride"] > 1:
        limits.append(translate("web_thinned", stride=packed["stride"]))
    if results.places and count < len(places.towns):
        limits.append(translate("web_some_towns", count=count))
    elif packed["stride"] > 1 and packed["atPlaces"]:
        limits.append(translate("web_places_exact"))
    path.write_text(_page(results, data, limits), encoding="utf-8", newline="\n")

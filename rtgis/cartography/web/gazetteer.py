"""The places that the page can search for: towns, Germany's Gemeinden, and the study's regions."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rtgis.cartography.web.packing import pack_integers, pack_json
from rtgis.core.numerics import Floats, Ints
from rtgis.geo.borders import bundled
from rtgis.geo.crs import WGS84
from rtgis.geo.places import bundled_gemeinden
from rtgis.study.run.area import Area

_TOWNS_WITH_OTHER_NAMES = 300
_NEAR_DEGREES = 0.15  # Namesakes so near are the centre of a town and the middle of its land.
_FINEST = 2**17  # Steps along the grid's longer side.


@dataclass(frozen=True)
class _Place:
    name: str
    lon: float
    lat: float
    detail: str = ""
    other_names: str = ""
    is_labelled: bool = False
    region: int = -1


def _in_study(area: Area, lon: Floats, lat: Floats, country: Any) -> Ints:
    """Return which places are the study's. A country's include those just off its coarse outline."""
    keep = area.grid.holds(*area.grid.cells_at(lon, lat, WGS84))
    if area.border:
        code = area.border.code
        keep &= (country == code) if code else shapely.contains_xy(area.border.geometry, lon, lat)
    return np.flatnonzero(keep)


def _towns(area: Area) -> list[_Place]:
    """Return the towns, largest first."""
    frame = bundled("towns")
    lon, lat = frame.geometry.x.to_numpy(), frame.geometry.y.to_numpy()
    chosen = _in_study(area, lon, lat, frame.country.to_numpy())
    rows = zip(frame.iloc[chosen].itertuples(), lon[chosen], lat[chosen], strict=True)
    return [
        _Place(
            row.name,
            x,
            y,
            detail="" if area.border else row.country,
            other_names=row.aliases if rank < _TOWNS_WITH_OTHER_NAMES else "",
            is_labelled=bool(row.main),
        )
        for rank, (row, x, y) in enumerate(rows)
    ]


def _gemeinden(area: Area, towns: list[_Place]) -> list[_Place]:
    """Return the Gemeinden that are not among the *towns*."""
    if area.border and area.border.code not in (None, "DE"):
        return []
    known: dict[str, list[_Place]] = {}
    for town in towns:
        known.setdefault(town.name, []).append(town)
    everywhere = bundled_gemeinden()
    lon, lat = np.array([(one.lon, one.lat) for one in everywhere]).T
    return [
        _Place(one.name, one.lon, one.lat, one.district)
        for one in (everywhere[index] for index in _in_study(area, lon, lat, "DE"))
        if not any(math.dist((one.lon, one.lat), (t.lon, t.lat)) < _NEAR_DEGREES for t in known.get(one.name, ()))
    ]


def _regions(area: Area) -> list[_Place]:
    points = shapely.point_on_surface(np.array(area.regions.geometries, object))
    rows = zip(area.regions.names, area.regions.codes, shapely.get_x(points), shapely.get_y(points), strict=True)
    return [_Place(name, lon, lat, code, region=number) for number, (name, code, lon, lat) in enumerate(rows)]


@dataclass(frozen=True)
class Gazetteer:
    """The places as the page takes them, and the cell that each lies in."""

    packed: dict[str, Any]
    rows: Ints
    cols: Ints
    has_gemeinden: bool


def gazetteer(area: Area, *, with_regions: bool) -> Gazetteer:
    """Return the places of a study."""
    towns, grid = _towns(area), area.grid
    gemeinden = _gemeinden(area, towns)
    places = [*towns, *gemeinden, *(_regions(area) if with_regions else ())]
    lon, lat = np.array([(place.lon, place.lat) for place in places], float).reshape(-1, 2).T
    # Rounding down to a whole part of a cell keeps each place in its own.
    parts = max(_FINEST // max(grid.width, grid.height), 1)
    row, col = (np.floor(at * parts).clip(-1e9, 1e9).astype(np.intp) for at in grid.position(lon, lat, WGS84))
    columns = {
        "names": [place.name for place in places],
        "details": [place.detail for place in places],
        "otherNames": [place.other_names for place in places],
        "labelled": [int(place.is_labelled) for place in places],
    }
    packed = {
        "columns": pack_json(columns),
        "regions": pack_integers([place.region for place in places]),
        "parts": parts,
        "x": pack_integers(col),
        "y": pack_integers(row),
    }
    return Gazetteer(packed, row // parts, col // parts, bool(gemeinden))

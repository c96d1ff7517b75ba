"""The places that the page can search for: towns, Germany's Gemeinden, and the study's regions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rtgis.analyses.towns import searchable_towns
from rtgis.cartography.web.packing import pack_integers, pack_json
from rtgis.core.numerics import Ints
from rtgis.geo.crs import WGS84
from rtgis.geo.places import Points, Town, town_points
from rtgis.results import Area, Results

_TOWNS_WITH_OTHER_NAMES = 300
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


def _towns(area: Area, towns: Sequence[Town], points: Points) -> list[_Place]:
    """Return towns and Gemeinden at the *points* that their values are for."""
    return [
        _Place(
            town.name,
            lon,
            lat,
            detail=town.district or ("" if area.border else town.country),
            other_names=town.aliases if rank < _TOWNS_WITH_OTHER_NAMES else "",
            is_labelled=town.is_main,
        )
        for rank, (town, lon, lat) in enumerate(zip(towns, points.x, points.y, strict=True))
    ]


def _regions(area: Area) -> list[_Place]:
    points = shapely.point_on_surface(np.array(area.regions.geometries, object))
    rows = zip(area.regions.names, area.regions.codes, shapely.get_x(points), shapely.get_y(points), strict=True)
    return [_Place(name, lon, lat, code, region=number) for number, (name, code, lon, lat) in enumerate(rows)]


@dataclass(frozen=True)
class Gazetteer:
    """The places as the page takes them, and the cell that each lies in. The first are the *towns* and Gemeinden."""

    packed: dict[str, Any]
    rows: Ints
    cols: Ints
    towns: list[Town]
    has_gemeinden: bool


def gazetteer(results: Results, *, with_regions: bool) -> Gazetteer:
    """Return the places of a study: its towns from the largest on, then its Gemeinden, then its regions."""
    area, grid = results.area, results.area.grid
    towns = searchable_towns(area)
    points = results.places.points(towns) if results.places else town_points(towns)
    places = [*_towns(area, towns, points), *(_regions(area) if with_regions else ())]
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
    return Gazetteer(packed, row // parts, col // parts, towns, any(town.district for town in towns))

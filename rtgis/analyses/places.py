"""Finding single places: by coordinates, by name, in a table, or the hazard's own sites."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import fold, read_table
from rtgis.geo.crs import ELLIPSOID, WGS84, parse_crs, transform
from rtgis.geo.places import (
    SAME_TOWN_METRES,
    Points,
    Town,
    find_towns,
    place_columns,
    read_points,
    spellings,
    town_points,
)
from rtgis.hazard.curveset import CurveSet
from rtgis.study.settings.sites import SiteSettings
from rtgis.text import Note

MAX_CELLS = 1_000_000


def _full_name(town: Town) -> str:
    return f"'{town.name}, {town.district}'" if town.district else town.name


def _is_called(town: Town, name: str) -> bool:
    """Whether *name* is the town's own, or short for it."""
    return any(spelling.startswith(fold(name)) for spelling in spellings(town.name))


def _likeliest(name: str, towns: list[Town], covered: set[Town], notes: list[Note]) -> Town:
    """Return the town that *name* means among its namesakes, preferring one that the hazard has *covered*."""
    town, *others = [town for town in towns if town in covered] or towns[:1]
    if fold(name) in spellings(town.name):  # Beside a town's own name, a smaller one's other name is no rival.
        others = [other for other in others if other.population > town.population or _is_called(other, name)]
    if others:
        listed = shortlist((f"{_full_name(other)} ({other.lon:.2f}, {other.lat:.2f})" for other in others), 4)
        notes.append(Note("several_towns", name=name, town=_full_name(town), lon=town.lon, lat=town.lat, others=listed))
    return town


def _towns_called(names: Sequence[str], hazard: CurveSet, country: str | None, notes: list[Note]) -> list[Town]:
    namesakes = [find_towns(name, country) for name in names]
    candidates = [town for towns in namesakes for town in towns]
    values = _values_at(hazard, town_points(candidates))
    covered = {town for town, row in zip(candidates, values, strict=True) if not np.isnan(row).all()}
    return [_likeliest(name, towns, covered, notes) for name, towns in zip(names, namesakes, strict=True)]


def _values_at(hazard: CurveSet, points: Points) -> Floats:
    return hazard.values.at(points.x, points.y, points.crs) if len(points) else np.empty((0, hazard.values.count))


def _rows_by_name(hazard: CurveSet) -> dict[str, list[int]]:
    """Return the rows of the hazard's own sites by each spelling of their names."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(hazard.sites.names or () if hazard.sites else ()):
        for spelling in spellings(name):
            rows.setdefault(spelling, []).append(row)
    return rows


def _placed(hazard: CurveSet, places: Sequence[Town | int]) -> tuple[Points, Floats]:
    """Return the points and the values of *places*, each of which is a town or a row of the hazard's own sites."""
    is_town = np.array([isinstance(place, Town) for place in places], bool)
    towns = town_points([place for place in places if isinstance(place, Town)])
    parts = [(is_town, towns, _values_at(hazard, towns))]
    if hazard.sites and not is_town.all():
        rows = np.array([place for place in places if not isinstance(place, Town)])
        parts.append((~is_town, hazard.sites.part(rows), hazard.values.sample()[rows]))
    lon, lat = np.empty((2, len(places)))
    names = np.empty(len(places), object)
    values = np.empty((len(places), hazard.values.count))
    for chosen, points, found in parts:
        lon[chosen], lat[chosen] = transform(points.x, points.y, points.crs, WGS84)
        names[chosen], values[chosen] = points.names, found
    return Points(lon, lat, names=tuple(names)), values


def _named_sites(
    names: Sequence[str], hazard: CurveSet, country: str | None, notes: list[Note]
) -> tuple[Points, Floats]:
    """Return the places with these *names*, and their values: the hazard's own sites, and else towns."""
    rows = _rows_by_name(hazard)
    others = [name for name in names if fold(name) not in rows]
    if others and rows and hazard.sites and np.isnan(hazard.sites.x).all():
        raise InputError(f"{hazard.name} has no row '{others[0]}'. {suggest(others[0], hazard.sites.names or ())}")
    towns = dict(zip(others, _towns_called(others, hazard, country, notes), strict=True))
    places: list[Town | int] = []
    for name in names:
        if name in towns:
            places.append(towns[name])
        else:
            places.extend(rows[fold(name)])
    return _placed(hazard, places)


def _as_site(town: Town, hazard: CurveSet, rows: Sequence[int]) -> Town | int:
    """Return the one among the *rows* of the town's name that stands for it, or the town if they all lie elsewhere."""
    if hazard.sites is None or not rows:
        return town
    sites = hazard.sites.part(np.array(rows))
    lon, lat = transform(sites.x, sites.y, sites.crs, WGS84)
    metres = ELLIPSOID.inv(lon, lat, np.full(len(rows), town.lon), np.full(len(rows), town.lat))[2]
    return rows[int(np.argmin(metres))] if np.min(metres) < SAME_TOWN_METRES else town


def locate_towns(hazard: CurveSet, towns: Sequence[Town]) -> tuple[Points, Floats]:
    """Return the points of *towns* and the values at them. As with --place, a site of a town's name stands for it."""
    rows = _rows_by_name(hazard)
    if not rows:
        return _placed(hazard, towns)
    return _placed(hazard, [_as_site(town, hazard, rows.get(fold(town.name), ())) for town in towns])


def _coordinates(pairs: list[Any]) -> Points:
    try:
        x, y = np.array([pair.split(",") if isinstance(pair, str) else pair for pair in pairs], float).T
    except ValueError:
        x = y = np.array([np.nan])
    if np.ndim(x) != 1 or not np.all((np.abs(y) <= 90) & (x >= -180) & (x <= 360)):
        raise InputError(
            f"--at takes longitude, then latitude, with decimal points, as in 6.95,50.93; not {shortlist(pairs)}."
        )
    return Points(x, y)


def _table_sites(
    path: str | Path, hazard: CurveSet, country: str | None, crs: str | None, notes: list[Note]
) -> tuple[Points, Floats]:
    table = read_table(path, encoding=hazard.settings.encoding)
    columns = place_columns(table, {}, fix="Name the columns lon and lat.")
    if not columns:
        raise InputError(
            f"{path} has neither lon and lat nor a column 'name' of towns, only {shortlist(table.headers)}. "
            "Rename them."
        )
    if list(columns) == ["name"]:
        return _named_sites(table.texts(columns["name"]), hazard, country, notes)
    fallback = hazard.settings.input_crs if "x" in columns else None
    points = read_points(table, columns, parse_crs(crs or fallback) if crs or fallback else None, flag="--sites-crs")
    return points, hazard.values.at(points.x, points.y, points.crs)


def _own_sites(hazard: CurveSet) -> tuple[Points, Floats]:
    if hazard.sites is not None:
        points = hazard.sites
        values = hazard.values.sample()
    elif (grid := hazard.grid).size > MAX_CELLS:
        raise InputError(
            f"{hazard.name} has {grid.size:,} cells. Choose some with --at, --place or --sites, or use `rtgis map`."
        )
    else:
        values = hazard.values.on(grid, grid.whole)
        (x, y) = grid.centres(grid.whole)
        known = ~np.isnan(values).all(axis=1)
        points = Points(x[known].round(9), y[known].round(9), grid.crs)
        values = values[known]
    if not len(points):
        raise InputError(f"{hazard.name} has no value in any cell. Check the file.")
    return points, values


def _check_covered(hazard: CurveSet, points: Points, values: Floats) -> None:
    if not np.isnan(values).all():
        return
    if hazard.sites is not None and np.isnan(hazard.sites.x).all():
        raise InputError(
            f"{hazard.name} does not say where its curves are from. Drop --at, --place and --sites, or pass --join."
        )
    swapped = not np.isnan(hazard.values.at(points.y, points.x, points.crs)).all()
    where = points.names[0] if points.names else f"({points.x[0]:g}, {points.y[0]:g})"
    raise InputError(
        f"{hazard.name} has no value at {where}{' or any other site' if len(points) > 1 else ''}. "
        + (
            "Longitude and latitude look swapped: give longitude first."
            if swapped
            else "`rtgis inspect` shows its extent."
        )
    )


def locate(hazard: CurveSet, where: SiteSettings, country: str | None, notes: list[Note]) -> tuple[Points, Floats]:
    """Return the places that *where* asks for, and the values of *hazard* at them. No border clips them."""
    if where.place is not None:
        points, values = _named_sites(where.place, hazard, country, notes)
    elif where.sites is not None:
        points, values = _table_sites(where.sites, hazard, country, where.sites_crs, notes)
    elif where.at is not None:
        points = _coordinates(where.at)
        values = hazard.values.at(points.x, points.y, points.crs)
    else:
        points, values = _own_sites(hazard)
    _check_covered(hazard, points, values)
    return points, values

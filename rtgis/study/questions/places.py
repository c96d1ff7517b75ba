"""Finding single places: by coordinates, by name, in a table, or the hazard's own sites."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from rtgis.core.numerics import Floats
from rtgis.errors import InputError, shortlist, suggest
from rtgis.files.tables import fold, read_table
from rtgis.geo.crs import WGS84, parse_crs, transform
from rtgis.geo.places import Points, Town, find_towns, place_columns, read_points, spellings
from rtgis.hazard.curveset import CurveSet
from rtgis.study.settings.sites import SiteSettings
from rtgis.text import Note

MOST_CELLS = 1_000_000


def _town_points(towns: Sequence[Town]) -> Points:
    return Points(
        np.array([t.lon for t in towns]), np.array([t.lat for t in towns]), names=tuple(t.name for t in towns)
    )


def _full_name(town: Town) -> str:
    return f"'{town.name}, {town.district}'" if town.district else town.name


def _is_called(town: Town, name: str) -> bool:
    """Whether *name* is the town's own, or short for it."""
    return any(spelling.startswith(fold(name)) for spelling in spellings(town.name))


def _town(name: str, hazard: CurveSet, country: str | None, notes: list[Note]) -> Town:
    """Return the town called *name*, preferring one that the hazard covers."""
    towns = find_towns(name, country)
    points = _town_points(towns)
    covered = [not np.isnan(row).all() for row in hazard.values.at(points.x, points.y, WGS84)]
    town, *others = [town for town, known in zip(towns, covered, strict=True) if known] or towns[:1]
    if fold(name) in spellings(town.name):  # Beside a town's own name, a smaller one's other name is no rival.
        others = [one for one in others if one.population > town.population or _is_called(one, name)]
    if others:
        listed = shortlist((f"{_full_name(other)} ({other.lon:.2f}, {other.lat:.2f})" for other in others), 4)
        notes.append(Note("several_towns", name=name, town=_full_name(town), lon=town.lon, lat=town.lat, others=listed))
    return town


def _named_sites(
    names: Sequence[str], hazard: CurveSet, country: str | None, notes: list[Note]
) -> tuple[Points, Floats]:
    """Return the places with these *names*, and their values: the hazard's own sites, and else towns."""
    own: dict[str, list[int]] = {}
    for row, name in enumerate(hazard.sites.names or () if hazard.sites else ()):
        for spelling in spellings(name):
            own.setdefault(spelling, []).append(row)
    places, values = list[Points](), list[Floats]()
    for name in names:
        if hazard.sites and (rows := own.get(fold(name))):
            sites = hazard.sites.part(np.array(rows))
            places.append(Points(*transform(sites.x, sites.y, sites.crs, WGS84), names=sites.names))
            values.append(hazard.values.sample()[rows])
        elif own and hazard.sites and np.isnan(hazard.sites.x).all():
            raise InputError(f"{hazard.name} has no row '{name}'. {suggest(name, hazard.sites.names or ())}")
        else:
            places.append(_town_points([_town(name, hazard, country, notes)]))
            values.append(hazard.values.at(places[-1].x, places[-1].y, WGS84))
    x, y = (np.concatenate([getattr(one, axis) for one in places]) for axis in "xy")
    return Points(x, y, names=tuple(name for one in places for name in one.names or ())), np.concatenate(values)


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
        points, values = hazard.sites, hazard.values.sample()
    elif (grid := hazard.grid).size > MOST_CELLS:
        raise InputError(
            f"{hazard.name} has {grid.size:,} cells. Choose some with --at, --place or --sites, or use `rtgis map`."
        )
    else:
        values, (x, y) = hazard.values.on(grid, grid.whole), grid.centres(grid.whole)
        known = ~np.isnan(values).all(axis=1)
        points, values = Points(x[known].round(9), y[known].round(9), grid.crs), values[known]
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

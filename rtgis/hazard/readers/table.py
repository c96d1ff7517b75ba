"""Hazard in tables: one column per return period or level, in CSV or xlsx, OpenQuake's and the USGS's among them."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from rtgis.errors import InputError, shortlist
from rtgis.geo.crs import parse_crs
from rtgis.geo.places import Points, place_columns, read_points
from rtgis.hazard.headers import Meaning, parse_header, parse_metadata
from rtgis.hazard.readers.long import axis_column, read_long
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.source import Series, Source, Zones
from rtgis.tables import Table, read_table


def _file_meaning(path: Path, table: Table) -> Meaning:
    """Return what holds for the whole file: OpenQuake's first line, and the return period in its name."""
    meaning = parse_metadata(" ".join(table.preamble))
    if path.name.startswith("hazard_map"):
        meaning = replace(meaning, usual_unit="g")
    period = re.search(r"(?:^|[-_])(\d+)y(?:[-_.]|$)", path.name)
    if period and float(period[1]) not in (meaning.years, 0, 1, 50):  # Those are time spans.
        return replace(meaning, period=float(period[1]))
    return meaning


def wide_source(table: Table, where: Points | Zones, shared: Meaning, roles: dict[int, str]) -> Source:
    """Return the source whose series are the numeric columns of *table* that have no other role."""

    def series(column: int) -> Series:
        own = parse_header(table.headers[column]) if table.has_header else Meaning()
        meaning = own.over(shared if own.intensity and not own.on_axis else replace(shared, period=None))
        return Series(table.headers[column], meaning, where, partial(table.numbers, column))

    found = {i: series(i) for i in range(len(table.headers)) if i not in roles}
    return Source(
        table.name,
        [one for i, one in found.items() if one.meaning.on_axis or table.is_numeric(i)],
        lambda name: series(table.index(name)),
        {header: roles.get(i, "not used") for i, header in enumerate(table.headers)},
        table.notes,
    )


def table_source(
    table: Table, points: Points, shared: Meaning, roles: dict[int, str], settings: HazardSettings
) -> Source:
    """Return the source of a wide or a long table whose rows lie at *points*."""
    axis = None if settings.periods else axis_column(table, settings, roles)
    if axis is not None:
        return read_long(table, points, replace(shared, period=None), roles, axis, settings)
    if len(points) > 1 and np.isnan(points.x).all() and points.names is None:
        raise InputError(
            f"{table.name} has no columns for longitude and latitude among {shortlist(table.headers)}. "
            "Pass --column lon=NAME --column lat=NAME; a column's position, such as 1, serves as its name."
        )
    return wide_source(table, points, shared, roles)


def read_hazard_table(path: Path, settings: HazardSettings) -> Source:
    """Read a table of sites, or of a single curve."""
    table = read_table(path)
    columns = place_columns(table, settings.roles)
    if columns.keys() - {"name"}:
        points = read_points(table, columns, parse_crs(settings.input_crs) if settings.input_crs else None)
    else:
        nowhere = np.full(len(table), np.nan)
        points = Points(nowhere, nowhere, names=tuple(table.texts(columns["name"])) if columns else None)
    return table_source(table, points, _file_meaning(path, table), {i: role for role, i in columns.items()}, settings)

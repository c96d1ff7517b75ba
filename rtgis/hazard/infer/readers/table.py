"""Hazard in tables, in CSV or xlsx: wide, with a column per return period or level, or long, with a row for each."""

from dataclasses import asdict, replace
from functools import partial

import numpy as np

from rtgis.core.numerics import Floats, Ints
from rtgis.errors import shortlist
from rtgis.files.tables import Table, read_table
from rtgis.geo.places import Points, place_columns
from rtgis.hazard.infer.labels.metadata import read_remarks, read_unusual
from rtgis.hazard.infer.labels.unusual import KEY
from rtgis.hazard.infer.readers import rows
from rtgis.hazard.infer.readers.axes import find_axes
from rtgis.hazard.infer.readers.columns import Columns
from rtgis.hazard.infer.readers.grounds import GroundColumn, take_grounds
from rtgis.hazard.infer.readers.join import code_column, join_shapes
from rtgis.hazard.infer.readers.keys import take_keys
from rtgis.hazard.infer.readers.long import long_series
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.opened import layout_names
from rtgis.hazard.load.rows import Sites, site_numbers, sites_of, wanted_rows
from rtgis.hazard.load.table import column_names, row_places
from rtgis.hazard.metadata import FileHint
from rtgis.hazard.series import Address, Series, Zones
from rtgis.hazard.settings import HazardSettings
from rtgis.hazard.variant import Variant


def _by_site(sites: Sites, wanted: Ints, column: int) -> Floats:
    return sites.spread(wanted, sites.table.numbers(column))


def _wide_series(
    columns: Columns, sites: Sites | Points | Zones, groups: list[rows.Group], column: int
) -> list[Series]:
    """Return the series of one column: one for each group of rows."""
    table = columns.table
    label = columns.labels[column]
    header = columns.table.name_of(column)
    if not isinstance(sites, Sites):
        return [Series(header, label, sites, partial(table.numbers, column), Address(columns.names[column]))]
    series = []
    for group in groups:
        metadata = label  # A column that is no hazard stays so, whatever its row says.
        if not label.other and (label.on_axis or label.motion or not label.unknown):
            metadata = label.joined(group.metadata, f"{table.name}: '{header}'", f"line {table.lines[group.rows[0]]}")
        address = Address(columns.names[column], rows=group.cells)
        series.append(Series(header, metadata, sites.places, partial(_by_site, sites, group.rows, column), address))
    return series


def _wide_source(
    columns: Columns, places: Points | Zones, groups: list[rows.Group], grounds: list[GroundColumn], sites_repeat: bool
) -> Source:
    table, free = columns.table, columns.free
    values = [column for column, label in free.items() if label.on_axis or table.is_numeric(column)]
    others = (
        *(ground.column for ground in grounds),
        *(c for c, label in free.items() if not (label.on_axis or label.motion)),
    )
    if sites_repeat and isinstance(places, Points) and (grounds or not np.isnan(places.x).any()):
        rows.check_repeats(table, site_numbers(places), groups, others, values)
    sites: Sites | Points | Zones = places
    if groups[0].label or len(groups) > 1:
        sites = sites_of(table, places, site_numbers(places, min(len(groups), 2)), others)
        if len(groups) > 1:
            for ground in grounds:
                ground.check(sites.of_row)
    return Source(
        table.name,
        [series for column in values for series in _wide_series(columns, sites, groups, column)],
        lambda name: _wide_series(columns, sites, groups, table.index(name)),
        sites_repeat=sites_repeat,
    )


def _names_tell_sites_apart(places: Points | Zones, source: Source) -> bool:
    """Whether the rows of a table were gathered into sites of which some lie at one point."""
    sites = source.series[0].where if source.series else places
    if sites is places or not isinstance(sites, Points) or not sites.names or np.isnan(sites.x).any():
        return False
    return len(np.unique(sites.x + 1j * sites.y)) < len(sites)


def _unusual(table: Table) -> list[FileHint]:
    """Return what columns of dampings or components say."""
    keyed = {column: header for column, header in enumerate(table.headers) if KEY.match(header)}
    return read_unusual((header, cell) for column, header in keyed.items() for cell in sorted(set(table.texts(column))))


def table_source(table: Table, places: Points | Zones, roles: dict[int, str], settings: HazardSettings) -> Source:
    """Return the source of a wide or a long table whose rows lie at *places*."""
    of_row = site_numbers(places, rows_per_site=2)
    columns = Columns.of(table, roles, of_row)
    groups = rows.groups_of(table, take_keys(columns, settings))
    grounds = take_grounds(columns)
    count = int(of_row.max()) + 1
    axes = find_axes(columns, settings, count, len(groups))
    for column in columns.free:
        columns.take_units_from_cells(column)
    if axes:
        for ground in grounds:
            ground.check(of_row)
        sites = sites_of(columns.table, places, of_row, ())
        source = Source(table.name, long_series(columns, sites, groups, axes, settings), needs=columns.needs)
    else:
        source = _wide_source(columns, places, groups, grounds, sites_repeat=len(table) > count * len(groups))
    if any(
        Variant.of(series.metadata.variant).site.text for series in source.series if series.metadata.looks_like_hazard
    ):
        grounds = []  # The headers state the ground, and these only describe the sites.
    by_column = [ground.statement() for ground in grounds]
    source.statements = [hint for hint in by_column if hint.binding] + read_remarks(columns.table.remarks)
    source.statements += [hint for hint in by_column if not hint.binding] + _unusual(table)
    source.layout = {
        "sites_by_name": _names_tell_sites_apart(places, source) or None,
        "units_in_cells": columns.units_in_cells,
        "numbers": {columns.names[axis.column]: axis.worded for axis in axes if axis.worded},
    }
    used_options = columns.used_options | set(roles.values())
    return replace(source, roles=columns.described(), notes=columns.notes, part=table.sheet, used_options=used_options)


def read_hazard_table(name: str, settings: HazardSettings) -> Source:
    """Read a table of sites, or of a single site."""
    table = read_table(name, encoding=settings.encoding)
    if settings.where:
        table = table.part(wanted_rows(table, settings.where))
    found = place_columns(table, settings.roles)
    if (code := code_column(table, settings, has_names="name" in found)) is not None:
        found["code"] = code
    places, needs = row_places(table, found, settings.input_crs, is_joined=bool(settings.join))
    source = table_source(table, places, {column: role for role, column in found.items()}, settings)
    if not found and source.sites_repeat:
        needs = {
            "place": f"where its rows lie, among {shortlist(table.headers)}: pass --column lon=NAME --column lat=NAME, "
            "or --column name=NAME; a column's position, such as 1, serves as its name"
        }
    source = replace(source, needs=needs | source.needs)
    source.layout |= {"format": "table", **asdict(table.dialect)}
    source.layout |= {role: layout_names(column_names(table))[column] for role, column in found.items()}
    source.uses = frozenset(["join", "where", "encoding"])
    return join_shapes(source, table, found, settings) if settings.join else source

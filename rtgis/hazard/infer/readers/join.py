"""Giving places to a table that has only the codes or the names of municipalities, from the shapes of --join."""

from dataclasses import replace
from functools import partial

from rtgis.errors import InputError, shortlist
from rtgis.files.tables import Table
from rtgis.geo.places import Points
from rtgis.hazard.infer.readers.join_field import best_fit
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.join import Joined, Shapes, join_keys
from rtgis.hazard.load.matching import CODES
from rtgis.hazard.load.opened import layout_names
from rtgis.hazard.load.table import column_names
from rtgis.hazard.series import Series
from rtgis.hazard.settings import HazardSettings


def code_column(table: Table, settings: HazardSettings, has_names: bool) -> int | None:
    """Return the column of codes: the one that the user names or, for a join without names, one called so."""
    if "code" in settings.roles:
        return table.index(settings.roles["code"])
    return table.find(CODES) if settings.join and not has_names else None


def join_shapes(source: Source, table: Table, found: dict[str, int], settings: HazardSettings) -> Source:
    """Return *source* with the shapes of --join as its places. Rows and shapes without a partner are counted."""
    role = "code" if "code" in found else "name"
    if role not in found:
        raise InputError(
            f"{table.name} has no column to join on among {shortlist(table.headers)}. "
            "Pass --column code=NAME or --column name=NAME."
        )
    if not source.series:
        return source
    sites = source.series[0].where
    shapes = Shapes.read(settings.join or "")
    assert isinstance(sites, Points)
    fit = best_fit(join_keys(table, found, sites), shapes.fields)
    join = Joined.of(table, sites, shapes, fit)
    source.notes += join.notes
    source.roles[fit.keys.header] = f"{role}, joined to the field '{fit.field}' of {shapes.name}"
    source.layout["join"] = {"path": shapes.name, "field": layout_names(column_names(shapes.fields))[fit.column]}

    def joined(series: list[Series]) -> list[Series]:
        return [replace(member, where=join.places, load=partial(join.values, member.load)) for member in series]

    return replace(source, series=joined(source.series), lookup=lambda name: joined(source.find(name)))

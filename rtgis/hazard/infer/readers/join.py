"""Giving places to a table that has only the codes or the names of municipalities, from the shapes of --join."""

from dataclasses import replace
from functools import partial

import numpy as np

from rtgis.errors import InputError, shortlist
from rtgis.files.tables import Table
from rtgis.geo.places import Points
from rtgis.hazard.infer.readers.join_field import best_fit
from rtgis.hazard.infer.source import Source
from rtgis.hazard.load.join import Shapes, join_notes, matched_values
from rtgis.hazard.load.matching import CODES, Keys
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
    sites, shapes = source.series[0].where, Shapes.read(settings.join or "")
    assert isinstance(sites, Points) and sites.names
    names = sites.names
    has_both = role == "code" and found.get("name", found[role]) != found[role] and not table.is_numeric(found["name"])
    keys = Keys(table.headers[found[role]], sites.codes or names, role == "code", names if has_both else ())
    fit = best_fit(keys, shapes.fields)
    if role == "name":
        shapes.check_names(names, fit.match, table)
    source.notes += join_notes(shapes, fit)
    source.roles[keys.header] = f"{role}, joined to the field '{fit.field}' of {shapes.name}"

    first_row: dict[tuple[int, ...], int] = {}
    matched = np.flatnonzero([bool(own) for own in fit.match])
    first = np.array([first_row.setdefault(fit.match[row], row) for row in matched.tolist()])
    places = shapes.places(list(first_row), tuple(names[row] for row in first_row.values()))

    def joined(series: list[Series]) -> list[Series]:
        return [
            replace(one, where=places, load=partial(matched_values, one.load, matched, first, names, table.name))
            for one in series
        ]

    return replace(source, series=joined(source.series), lookup=lambda name: joined(source.find(name)))

"""Solving a run's cases again at single places, for what its results keep: the towns, and the worked site."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rtgis.analyses.sites import Places, SiteResults, solve_at
from rtgis.analyses.towns import TownResults, town_results, towns_of
from rtgis.core.curves import INHERENT, NO_DATA, SOLVED, Status
from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.geo.crs import WGS84, near_longitude, transform
from rtgis.geo.grid import Grid, Window
from rtgis.geo.places import Points, Town, town_points
from rtgis.hazard.fields.base import GriddedField, StackedField
from rtgis.hazard.soil.vs30 import Vs30Value
from rtgis.results import CaseInfo, Results, SiteWorking, TownValues
from rtgis.results.places import town_keys
from rtgis.study.cases import Case
from rtgis.study.layers.compute import layers_of
from rtgis.study.layers.tails import notes_at_sites
from rtgis.study.run.run import Run

_TRIED = 5
_MAX_DECIMALS = 7


def _places(run: Run, towns: list[Town]) -> Places:
    return Places.of_towns(towns, run.hazard.primary.selection)


def _is_even_in_cells(case: Case, grid: Grid) -> bool:
    """Whether every place in a cell of *grid* has the very inputs that the cell was solved with."""
    if case.vs30 and not isinstance(case.vs30, Vs30Value):
        return False
    return all(
        isinstance(hazard.values, GriddedField | StackedField) and hazard.shape is None and grid.offset_in(hazard.grid)
        for hazard in case.hazards
    )


def _as_stored(case: Case, values: dict[str, Array], is_precise: bool) -> dict[str, Array]:
    """Return those of a site's layers that a map has too. Unless *is_precise*, they have no more digits than that."""
    if is_precise:
        return {layer.name: values[layer.name] for layer in layers_of(case)}
    with np.errstate(over="ignore"):
        return {layer.name: values[layer.name].astype(layer.dtype) for layer in layers_of(case)}


def solve_towns(run: Run, towns: list[Town], *, is_precise: bool) -> TownValues:
    """Return the values of *towns* themselves. Where a cell has the same, they are not solved again."""
    places = _places(run, towns)
    points = places.points
    cells = run.area.grid.cells_at(points.x, points.y, points.crs)
    rows, solved = {}, {}
    for case in run.site_cases:
        if _is_even_in_cells(case, run.area.grid):  # Solving anew would double the time of an ensemble.
            rows[case.folder] = np.flatnonzero(run.store.cells(case.key("status"), *cells) == NO_DATA)
            left_out = _places(run, [towns[row] for row in rows[case.folder]])
            solved[case.folder] = _as_stored(case, solve_at(case, left_out).values, is_precise=False)
        else:
            rows[case.folder] = np.arange(len(towns))
            solved[case.folder] = _as_stored(case, solve_at(case, places).values, is_precise)
    usual = town_points(towns)
    is_moved = (points.x != usual.x) | (points.y != usual.y)
    lon, lat = np.where(is_moved, [points.x, points.y], np.nan)
    return TownValues(town_keys(towns), lon, lat, rows, solved)


def _has_risk(sites: SiteResults, index: int) -> bool:
    return bool(sites.values["status"][index] in (SOLVED, INHERENT) and sites.values["median_capacity"][index] > 0)


def working_of(sites: SiteResults, index: int) -> SiteWorking:
    """Return the working of one of *sites*, from below its reference motion to above its capacity."""
    if not _has_risk(sites, index):
        raise InputError(
            f"{sites.name(index)} has the status {Status(sites.values['status'][index]).name}, so there is no risk to "
            "plot. Choose another site."
        )
    cells = sites.cells(index)
    with np.errstate(all="ignore"):
        theta, beta = (np.ravel(values) for values in cells.design.fragility)
    centre = np.log(theta).mean()
    spread = beta.mean()
    start = np.fmin(centre - 6 * spread, np.log(cells.ag_ref[0]) - 0.7)
    motions = np.exp(np.linspace(start, centre + 3 * spread, 400))
    counts, edges = sites.histogram(index, 30) if sites.case.settings.ensemble else np.empty((2, 0))
    return SiteWorking(
        name=sites.name(index),
        lon=float(sites.points.x[index]),
        lat=float(sites.points.y[index]),
        decimals=0,
        values={name: float(values[index]) for name, values in sites.values.items()},
        notes=(),
        last_level=float(cells.used.last_levels()[0]),
        motions=motions,
        rates=cells.used.rates_at(motions)[0],
        rock_rates=cells.given.scaled(cells.factor).rates_at(motions)[0],
        data_levels=cells.given.levels[0] * cells.factor,
        data_rates=cells.given.rates[0],
        theta=theta,
        beta=beta,
        histogram_counts=counts,
        histogram_edges=edges,
    )


def _point_in(grid: Grid, row: int, col: int) -> tuple[Points, int]:
    """Return a point of a cell, whose coordinates have as few decimals as they can, and how many those are."""
    x, y = transform(*grid.centres(Window(row, col, 1, 1)), grid.crs, WGS84)
    for decimals in range(2, _MAX_DECIMALS + 1):
        point = Points(near_longitude(x, 0).round(decimals), y.round(decimals))
        if np.array_equal(grid.cells_at(point.x, point.y, WGS84), [[row], [col]]):
            break
    return point, decimals


def _candidates(run: Run, towns: TownResults) -> Iterator[tuple[Places, int]]:
    """Yield places, the most telling first: the largest towns that need design, and else the strongest shaking.

    One that is no town comes with the decimals of its coordinates.
    """
    needing = sorted(row for key, rows in towns.affected().items() if key != "released" for row in rows)
    for row in needing[:_TRIED] + towns.most_shaken()[:_TRIED]:
        yield _places(run, [towns.towns[row]]), 0
    key = towns.case.key("ag_risk")
    for window in run.store.windows():
        for row, col in np.argwhere(run.store.read(key, window) >= run.statistics[key].max)[:1]:
            point, decimals = _point_in(run.area.grid, window.row + row, window.col + col)
            yield Places(point), decimals


def worked_site(run: Run, results: Results, about: CaseInfo) -> SiteWorking | None:
    """Return the report's example for the case that it is *about*, as `rtgis site` computes it, if there is one."""
    case = next(case for case in run.site_cases if case.folder == about.folder)
    (towns,) = town_results(results, [about], towns_of(results), results.towns)
    for places, decimals in _candidates(run, towns):
        site = solve_at(case, places)
        if _has_risk(site, 0):
            working = replace(working_of(site, 0), notes=tuple(notes_at_sites(site.sample, case)))
            return replace(working, name="", decimals=decimals) if decimals else working
    return None

"""The towns that a result concerns, each with the values that `rtgis site --place` gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import shapely

from rtgis.core.numerics import Array, Bools, Ints
from rtgis.geo.crs import WGS84
from rtgis.geo.places import Points, Town, bundled_gemeinden, bundled_towns, centre_of, main_towns, town_points
from rtgis.results import Area, CaseInfo, Layer, Results, TownValues
from rtgis.study.layers.entries import zones
from rtgis.text import Note

_BY_CHANGE = {"new": zones.RISK_ONLY, "kept": zones.BOTH, "released": zones.CODE_ONLY}
# The layers that give a verdict, each with its classes that lie in a zone: the risk rule's, and the present rule's.
IN_ZONE = {"design_zone": (zones.REQUIRED,), "zone_change": (zones.BOTH, zones.CODE_ONLY, zones.CODE_WITHOUT_RISK)}


def on_grid(area: Area, towns: Sequence[Town]) -> list[Town]:
    """Return those of *towns* that lie on the study's grid."""
    points = town_points(towns)
    is_held = area.grid.holds(*area.grid.cells_at(points.x, points.y, WGS84))
    return list(compress(towns, is_held))


def in_study(area: Area, towns: Sequence[Town]) -> list[Town]:
    """Return those of *towns* that are the study's. A country's include those just off its coarse outline."""
    if area.border is None:
        return on_grid(area, towns)
    if area.border.code:
        return [town for town in towns if town.country == area.border.code]
    points = town_points(towns)
    return list(compress(towns, shapely.contains_xy(area.outline, points.x, points.y)))


def towns_of(results: Results) -> list[Town]:
    """Return the main towns of the study area, largest first."""
    return in_study(results.area, main_towns())


def _gemeinden(area: Area, towns: Sequence[Town]) -> list[Town]:
    """Return the study's Gemeinden that are not among the *towns* by that name, each where --place finds it."""
    listed = set(towns)
    gemeinden = []
    for gemeinde in on_grid(area, in_study(area, bundled_gemeinden())):
        centre = centre_of(gemeinde)
        if centre == gemeinde:
            gemeinden.append(gemeinde)
        elif centre.name != gemeinde.name or centre not in listed:
            gemeinden.append(replace(gemeinde, lon=centre.lon, lat=centre.lat))
    return gemeinden


def searchable_towns(area: Area) -> list[Town]:
    """Return all towns of a study that lie on its grid, from the largest on, and then its other Gemeinden."""
    towns = on_grid(area, in_study(area, bundled_towns()))
    return towns + _gemeinden(area, towns)


@dataclass(frozen=True)
class Edge:
    """A place on a zone's edge: its cell has the class *in_cell* of the *layer*, which is another verdict."""

    layer: Layer
    in_cell: int

    @property
    def note(self) -> Note:
        """The edge in words."""
        verdict = next(category.note for category in self.layer.categories if category.value == self.in_cell)
        return Note("on_edge", layer=Note(self.layer.kind.short or self.layer.kind.title), verdict=verdict)


def edges_at(results: Results, case: CaseInfo, points: Points, values: dict[str, Array]) -> dict[int, Edge]:
    """Return by their numbers the *points* whose *values* give another verdict than their cells. No data gives none."""
    rows, cols = results.area.grid.cells_at(points.x, points.y, points.crs)
    edges: dict[int, Edge] = {}
    for name in (name for name in IN_ZONE if name in values):
        layer = results.layers[case.key(name)]
        at_point = values[name]
        in_cell = results.store.cells(layer.key, rows, cols)
        differs = np.isin(at_point, IN_ZONE[name]) != np.isin(in_cell, IN_ZONE[name])
        for index in np.flatnonzero(differs & (at_point != layer.empty) & (in_cell != layer.empty)).tolist():
            edges.setdefault(index, Edge(layer, int(in_cell[index])))
    return dict(sorted(edges.items()))


@dataclass(frozen=True, eq=False)
class TownResults:
    """The layers of one *case* at *towns*, which come largest first. They are referred to by their numbers."""

    case: CaseInfo
    towns: list[Town]
    points: Points
    values: dict[str, Array]
    edges: dict[int, Edge]

    @property
    def is_concerned(self) -> Bools:
        """Which towns lie in the zone of either rule, or on its edge."""
        concerned = np.isin(np.arange(len(self.towns)), list(self.edges))
        for name in IN_ZONE.keys() & self.values.keys():
            concerned |= np.isin(self.values[name], IN_ZONE[name])
        return concerned

    def affected(self) -> dict[str, list[int]]:
        """Return the towns where design is `new`, `kept` or `released` or, without a present rule, `required`.

        Each list starts with the largest, and none is empty.
        """
        if not self.case.zone_model:
            return {}
        layer, codes = ("zone_change", _BY_CHANGE) if self.case.rule else ("design_zone", {"required": zones.REQUIRED})
        found = self.values[layer]
        return {key: np.flatnonzero(found == code).tolist() for key, code in codes.items() if code in found}

    def most_shaken(self) -> list[int]:
        """Return the towns that have a design motion, from the highest to the lowest."""
        motions = self.values["ag_risk"]
        return [index for index in np.argsort(-motions, kind="stable").tolist() if not np.isnan(motions[index])]


def cell_values(results: Results, case: CaseInfo, points: Points) -> dict[str, Array]:
    """Return the layers of *case* by their names, in the cells of *points*."""
    rows, cols = results.area.grid.cells_at(points.x, points.y, points.crs)
    return {layer.name: results.store.cells(layer.key, rows, cols) for layer in results.layers_of(case)}


def _values(results: Results, case: CaseInfo, points: Points, kept: TownValues, numbers: Ints) -> dict[str, Array]:
    rows = kept.solved_rows(case.folder, numbers)
    solved = kept.solved[case.folder]
    is_solved = rows >= 0
    if is_solved.all():
        return {name: layer[rows] for name, layer in solved.items()}
    values = cell_values(results, case, points)
    for name, layer in values.items():
        layer[is_solved] = solved[name][rows[is_solved]]
    return values


def town_results(
    results: Results, cases: Sequence[CaseInfo], towns: list[Town], kept: TownValues | None
) -> list[TownResults]:
    """Return each of *cases* at *towns*. One whose own values are not *kept* has those of its cell."""
    if kept is None:
        points = town_points(towns)
        return [TownResults(case, towns, points, cell_values(results, case, points), {}) for case in cases]
    points = kept.points(towns)
    numbers = kept.numbers(towns)
    found = []
    for case in cases:
        values = _values(results, case, points, kept, numbers)
        found.append(TownResults(case, towns, points, values, edges_at(results, case, points, values)))
    return found

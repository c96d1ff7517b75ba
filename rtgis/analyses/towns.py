"""The towns that a result concerns, each with the values that `rtgis site --place` gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import shapely

from rtgis.analyses.sites import Places, solve_at
from rtgis.core.curves import NO_DATA
from rtgis.core.numerics import Array, Bools
from rtgis.geo.crs import WGS84
from rtgis.geo.grid import Grid
from rtgis.geo.places import Points, Town, main_towns, town_points
from rtgis.hazard.fields.base import GriddedField, StackedField
from rtgis.hazard.soil.vs30 import Vs30Value
from rtgis.study.cases import Case
from rtgis.study.layers.compute import layers_of
from rtgis.study.layers.entries import zones
from rtgis.study.layers.layer import Layer
from rtgis.study.run.area import Area
from rtgis.study.run.results import Results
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


def places_of(results: Results, towns: Sequence[Town]) -> Places:
    """Return the places of *towns* in the study's hazard."""
    return Places.of_towns(towns, results.hazard.lead.selection)


@dataclass(frozen=True)
class Edge:
    """A place on a zone's edge: its cell has the class *in_cell* of the *layer*, which is another verdict."""

    layer: Layer
    in_cell: int

    @property
    def note(self) -> Note:
        """The edge in words."""
        return Note(
            "on_edge",
            layer=self.layer.heading,
            verdict=lambda translate: self.layer.class_label(self.in_cell, translate),
        )


def edges_at(results: Results, case: Case, points: Points, values: dict[str, Array]) -> dict[int, Edge]:
    """Return by their numbers the *points* whose *values* give another verdict than their cells. No data gives none."""
    rows, cols = results.area.grid.cells_at(points.x, points.y, points.crs)
    edges: dict[int, Edge] = {}
    for name in (name for name in IN_ZONE if name in values):
        layer = results.layers[case.key(name)]
        at_point, in_cell = values[name], results.store.cells(layer.key, rows, cols)
        differs = np.isin(at_point, IN_ZONE[name]) != np.isin(in_cell, IN_ZONE[name])
        for index in np.flatnonzero(differs & (at_point != layer.empty) & (in_cell != layer.empty)).tolist():
            edges.setdefault(index, Edge(layer, int(in_cell[index])))
    return dict(sorted(edges.items()))


@dataclass(frozen=True, eq=False)
class TownResults:
    """The layers of one *case* at *towns*, which come largest first. They are referred to by their numbers."""

    case: Case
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


def _is_even_in_cells(case: Case, grid: Grid) -> bool:
    """Whether every place in a cell of *grid* has the very inputs that the cell was solved with."""
    if case.vs30 and not isinstance(case.vs30, Vs30Value):
        return False
    return all(
        isinstance(hazard.values, GriddedField | StackedField) and hazard.shape is None and grid.offset_in(hazard.grid)
        for hazard in case.hazards
    )


def _from_cells(results: Results, case: Case, towns: list[Town], points: Points) -> dict[str, Array]:
    """Return the layers of a case that is even in cells. Only towns whose cells were left out are solved."""
    rows, cols = results.area.grid.cells_at(points.x, points.y, points.crs)
    values = {layer.kind.name: results.store.cells(layer.key, rows, cols) for layer in layers_of(case)}
    left_out = np.flatnonzero(values["status"] == NO_DATA)
    solved = solve_at(case, places_of(results, [towns[index] for index in left_out])).values
    for name, layer in values.items():
        layer[left_out] = solved[name]
    return values


def town_results(results: Results, cases: Sequence[Case], towns: list[Town]) -> list[TownResults]:
    """Return each of *cases* at *towns*."""
    places, solved = places_of(results, towns), []
    for case in cases:
        if _is_even_in_cells(case, results.area.grid):  # Solving anew would double the time of an ensemble.
            values = _from_cells(results, case, towns, places.points)
        else:
            values = solve_at(case, places).values
        solved.append(TownResults(case, towns, places.points, values, edges_at(results, case, places.points, values)))
    return solved

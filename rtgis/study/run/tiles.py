"""The run over tiles: hazard in, layers out, whatever the size of the grid."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from rtgis.core.engine import compiling, is_large
from rtgis.core.numerics import Array, Bools, Floats
from rtgis.errors import InputError
from rtgis.geo.crs import Geometry
from rtgis.geo.grid import TILE, Grid, Window, touched
from rtgis.geo.places import Points
from rtgis.hazard.curveset import CurveSet
from rtgis.hazard.soil.vs30 import Vs30
from rtgis.study.layers.layer import Layer
from rtgis.study.layers.sample import Sample
from rtgis.study.run.area import Area
from rtgis.study.run.cluster import on_cluster
from rtgis.study.run.grids import no_overlap
from rtgis.study.run.statistics import Statistics
from rtgis.study.run.store import Store
from rtgis.study.run.workers import on_threads
from rtgis.study.settings.workers import WorkerSettings
from rtgis.text import Note

Progress = Callable[[str, int, int], None]
"""Called with the name of a step, how much of it is done, and how much there is."""

WarningCounts = Counter[tuple[str, str]]
GENERAL = "*"  # In place of a case's folder.
_CELLS = (GENERAL, "cells")
_LARGEST = np.finfo(np.float32).max


class Calculation(Protocol):
    """What is computed from each cell's hazard curves."""

    @property
    def hazards(self) -> list[CurveSet]:
        """The measures and statistics whose curves it needs."""

    @property
    def effort(self) -> int:
        """The work and memory per cell, relative to one case with one model."""

    def layers(self) -> list[Layer]:
        """Return the layers that a call gives."""

    def __call__(self, sample: Sample) -> tuple[dict[str, Array], WarningCounts]:
        """Return the layers of *sample*, and counts of places that deserve a warning, by case and text."""


@dataclass(frozen=True)
class Computed:
    """The layers of a whole grid, with their statistics and the counted troubles."""

    store: Store
    statistics: dict[str, Statistics]
    warning_counts: WarningCounts

    def counts_of(self, folder: str) -> dict[str, int]:
        """Return the counts of one case by their texts."""
        return {key: count for (owner, key), count in self.warning_counts.items() if owner == folder and count}

    def general_notes(self) -> list[Note]:
        """Return the warnings that belong to no single case."""
        return [Note(key, count=count) for key, count in self.counts_of(GENERAL).items()]


def _storable(layer: Layer, values: Array) -> Array:
    if layer.categories:
        return values
    return np.where(np.isnan(values), np.nan, np.minimum(values, _LARGEST))  # One bit pattern for NaN: equal files.


@dataclass(frozen=True)
class TileJob:
    """The function that turns one tile into layers, the same on a thread and on a cluster."""

    grid: Grid
    outline: Geometry | None
    calculation: Calculation
    soils: tuple[Vs30, ...] = ()

    @property
    def is_large(self) -> bool:
        """Whether the whole grid is worth the compiler."""
        return is_large(self.grid.size * self.calculation.hazards[0].points * self.calculation.effort)

    def _read(self, window: Window) -> tuple[Bools, dict[CurveSet, Floats]]:
        """Return which cells lie within the outline and have hazard, and the values of the whole window."""
        size = window.height * window.width
        inside = np.ones(size, bool) if self.outline is None else touched(self.outline, window).ravel()
        if not inside.any():
            return inside, {}
        values = {hazard: hazard.values.on(self.grid, window) for hazard in self.calculation.hazards}
        if not all(np.isnan(of_hazard).any() for of_hazard in values.values()):
            return inside, values
        return inside & ~np.all([np.isnan(of_hazard).all(axis=1) for of_hazard in values.values()], axis=0), values

    def __call__(self, window: Window) -> tuple[Window, dict[str, Array], WarningCounts]:
        inside, values = self._read(window)
        layers = self.calculation.layers()
        warning_counts = Counter[tuple[str, str]]()
        out = {layer.key: np.full(len(inside), layer.empty, layer.dtype) for layer in layers}
        if inside.any():
            cells = slice(None) if inside.all() else inside
            values = {hazard: of_hazard[cells] for hazard, of_hazard in values.items()}
            (x, y) = self.grid.centres(window)
            places = Points(x[cells], y[cells], self.grid.crs)
            with compiling(self.is_large):
                computed, warning_counts = self.calculation(Sample.of(values, places, self.soils))
            warning_counts[_CELLS] = int(inside.sum())
            warning_counts[GENERAL, "partial_curves"] = max(
                hazard.unseen_gaps(of_hazard) for hazard, of_hazard in values.items()
            )
            for layer in layers:
                out[layer.key][cells] = _storable(layer, computed[layer.key])
        return window, {key: layer.reshape(window[2:]) for key, layer in out.items()}, warning_counts


def tile_shape(hazard: CurveSet, grid: Grid, effort: int) -> tuple[int, int]:
    """Return tiles of about equal memory and time: strips where the input is narrow or stored by rows."""
    load = effort * (1 if hazard.values.count <= 8 and hazard.shape is None else 4)
    side = max(TILE >> (load.bit_length() // 2), 32)
    if grid.width <= 2 * side or (hazard.values.striped and grid.offset_in(hazard.grid) and grid.width <= side * side):
        return max(side * side // grid.width, 1), grid.width
    return side, side


@contextmanager
def _tiles(
    job: TileJob, windows: list[Window], run: WorkerSettings
) -> Iterator[Iterator[tuple[Window, dict[str, Array], WarningCounts]]]:
    if run.scheduler:
        rasters = [file for hazard in job.calculation.hazards for file in hazard.rasters]
        rasters += [file for soil in job.soils for file in soil.files]
        with on_cluster(job, windows, run.scheduler, rasters) as results:
            yield results
    else:
        with on_threads(job, windows, run.workers) as results:
            yield results


def run_tiles(
    area: Area,
    calculation: Calculation,
    run: WorkerSettings,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> Computed:
    """Solve *calculation* over *area*, tile by tile, and store its layers below *scratch*."""
    grid, hazard = area.grid, calculation.hazards[0]
    outline = grid.in_cells(grid.project(area.border.geometry)) if area.border else None
    job = TileJob(grid, outline, calculation, area.soils)
    store = Store(grid, calculation.layers(), scratch)
    shape = tile_shape(hazard, grid, calculation.effort)
    windows = list(grid.tiles(*shape))
    warning_counts = Counter[tuple[str, str]]()
    with _tiles(job, windows, run) as results, store.writer(shape) as write:
        for done, (window, values, found) in enumerate(results, 1):
            write(window, values)
            warning_counts.update(found)
            if progress:
                progress("Solving", done, len(windows))
    if not warning_counts.pop(_CELLS, 0):
        if area.border:
            raise no_overlap(hazard, area.border)
        raise InputError(f"{hazard.name} has no value in any cell of the grid. Check the file, --crs and --resolution.")
    with on_threads(store.statistics, list(store.layers), run.workers) as statistics:
        return Computed(store, dict(zip(store.layers, statistics, strict=True)), warning_counts)

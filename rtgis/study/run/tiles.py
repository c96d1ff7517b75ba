"""The run over tiles: hazard in, layers out, whatever the size of the grid."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from rtgis.core.curves import Curves
from rtgis.core.numerics import Array
from rtgis.errors import InputError
from rtgis.geo.crs import Geometry
from rtgis.geo.grid import TILE, Grid, Window, touched
from rtgis.hazard.curveset import CurveSet
from rtgis.study.layers.layer import Layer
from rtgis.study.run.area import Area, no_overlap
from rtgis.study.run.store import Statistics, Store
from rtgis.study.run.workers import on_cluster, on_threads
from rtgis.study.settings.model import WorkerSettings

Progress = Callable[[str, int, int], None]
"""Called with the name of a step, how much of it is done, and how much there is."""

Troubles = Counter[tuple[str, str]]
_LARGEST = np.finfo(np.float32).max


class Calculation(Protocol):
    """What is computed from each cell's hazard curve."""

    @property
    def effort(self) -> int:
        """The work and memory per cell, relative to one scenario with one model."""

    def layers(self) -> list[Layer]:
        """Return the layers that a call gives."""

    def __call__(self, curves: Curves) -> tuple[dict[str, Array], Troubles]:
        """Return the layers of *curves*, and counts of places that deserve a warning, by scenario and text."""


@dataclass(frozen=True)
class TileJob:
    """The function that turns one tile into layers, the same on a thread and on a cluster."""

    hazard: CurveSet
    grid: Grid
    outline: Geometry | None
    calculation: Calculation

    def __call__(self, window: Window) -> tuple[Window, dict[str, Array], Troubles]:
        size = window.height * window.width
        inside = np.ones(size, bool) if self.outline is None else touched(self.outline, window).ravel()
        layers = self.calculation.layers()
        out = {layer.key: np.full(size, 0 if layer.categories else np.nan, layer.dtype) for layer in layers}
        troubles: Troubles = Counter()
        if inside.any():
            values = self.hazard.values.on(self.grid, window)
            inside &= ~np.isnan(values).all(axis=1)
        if inside.any():
            cells = slice(None) if inside.all() else inside
            x, y = self.grid.centres(window)
            computed, troubles = self.calculation(self.hazard.curves(values[cells], x[cells], y[cells], self.grid.crs))
            troubles["", "cells"] = int(inside.sum())
            if self.hazard.sites is None:  # A table's are counted when it is read.
                troubles["", "partial_curves"] = int(np.isnan(values[cells]).any(axis=1).sum())
            for layer in layers:
                known = computed[layer.key]
                # One bit pattern for NaN, so that equal results are equal files.
                out[layer.key][cells] = (
                    known if layer.categories else np.where(np.isnan(known), np.nan, np.minimum(known, _LARGEST))
                )
        return window, {key: layer.reshape(window[2:]) for key, layer in out.items()}, troubles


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
) -> Iterator[Iterator[tuple[Window, dict[str, Array], Troubles]]]:
    if run.scheduler:
        with on_cluster(job, windows, run.scheduler, job.hazard.rasters) as results:
            yield results
    else:
        with on_threads(job, windows, run.workers) as results:
            yield results


def run_tiles(
    hazard: CurveSet,
    area: Area,
    calculation: Calculation,
    run: WorkerSettings,
    progress: Progress | None = None,
    scratch: Path | None = None,
) -> tuple[Store, dict[str, Statistics], Troubles]:
    """Compute the layers of *calculation* over *area*. Return them with their statistics and the counted troubles."""
    grid = area.grid
    job = TileJob(hazard, grid, grid.in_cells(grid.project(area.border.geometry)) if area.border else None, calculation)
    store, shape = Store(grid, calculation.layers(), scratch), tile_shape(hazard, grid, calculation.effort)
    windows, troubles = list(grid.tiles(*shape)), Counter[tuple[str, str]]()
    with _tiles(job, windows, run) as results, store.writer(shape) as write:
        for done, (window, values, found) in enumerate(results, 1):
            write(window, values)
            troubles.update(found)
            if progress:
                progress("Solving", done, len(windows))
    if not troubles.pop(("", "cells"), 0):
        if area.border:
            raise no_overlap(hazard, area.border)
        raise InputError(f"{hazard.name} has no value in any cell of the grid. Check the file, --crs and --resolution.")
    with on_threads(store.statistics, list(store.layers), run.workers) as statistics:
        return store, dict(zip(store.layers, statistics, strict=True)), troubles

"""The plane of the page is the study's own grid, in columns and rows. So a click finds its cell in any CRS."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from rtgis.cartography.maps.extent import covered_land
from rtgis.cartography.maps.panels import Panel
from rtgis.cartography.web.packing import pack_integers
from rtgis.core.numerics import Floats
from rtgis.geo.crs import METRES_PER_DEGREE, WGS84, Bounds, Geometry, near_longitude, transform
from rtgis.geo.grid import Grid
from rtgis.geo.longitudes import clipped, from_wgs84
from rtgis.results import Results

_NODES = 97  # Along each side of the lattice from which the page interpolates longitude and latitude.
_RADIUS = 10**8  # Of the sphere on which those nodes are stored as integers.


@dataclass(frozen=True)
class Plane:
    """Brings places and shapes into the plane."""

    results: Results

    @property
    def grid(self) -> Grid:
        """The study's grid."""
        return self.results.area.grid

    @cached_property
    def _land(self) -> Geometry:
        return covered_land(self.results)[0]

    @cached_property
    def _surroundings(self) -> Bounds:
        """The grid's bounds with room for its neighbours, but not so much as to leave the globe."""
        west, south, east, north = self.grid.bounds
        degrees = max(east - west, north - south) / self.grid.dy * self.grid.cell_metres / METRES_PER_DEGREE
        margin = max(east - west, north - south) * min(1, 15 / degrees)
        return west - margin, south - margin, east + margin, north + margin

    @cached_property
    def _offset(self) -> float:
        """How far the grid's coordinates are from WGS 84's, in degrees. A projected grid's are infinitely far."""
        grid = self.grid
        x = np.array([grid.west + grid.dx / 2])
        y = np.array([grid.north - grid.dy / 2])
        lon, lat = transform(x, y, grid.crs, WGS84)
        return math.dist((near_longitude(lon, x[0])[0], lat[0]), (x[0], y[0])) if grid.crs.is_geographic else math.inf

    def shapes(self, geometries: Geometry) -> tuple[Geometry, Any]:
        """Return the polygons of WGS 84 *geometries* that are near the grid, and which geometry each belongs to."""
        grid = self.grid
        if grid.crs.is_geographic:
            west, south, east, north = self._surroundings
        else:
            west, south, east, north = Panel(self.results, grid.crs, None, self._surroundings).lon_lat_bounds
        near = clipped(np.array(geometries, object), (west - 1, south - 1, east + 1, north + 1))
        parts, owners = shapely.get_parts(grid.in_cells(from_wgs84(near, grid.crs, grid.middle)), return_index=True)
        has_area = ~shapely.is_empty(parts)
        return parts[has_area], owners[has_area]

    def _first_view(self) -> list[float]:
        """Return the main land's part of the grid: the left, top, right and bottom, in cells."""
        grid = self.grid
        whole = shapely.box(0, 0, grid.width, grid.height)
        parts = self.shapes([self._land])[0]
        parts = parts[shapely.area(shapely.intersection(shapely.envelope(parts), whole)) > 0]
        bounds = shapely.total_bounds(parts) if len(parts) else whole.bounds
        return [float(side) for side in np.clip(bounds, 0, [grid.width, grid.height] * 2)]

    def _lattice(self) -> Floats:
        """Return where evenly spaced points of the grid lie on a sphere, which has no seam. Lost points are at 0."""
        west, south, east, north = self.grid.bounds
        x, y = np.meshgrid(np.linspace(west, east, _NODES), np.linspace(north, south, _NODES))
        lon, lat = np.radians(transform(x, y, self.grid.crs, WGS84))
        with np.errstate(invalid="ignore"):
            directions = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return np.where(np.isfinite(directions), directions, 0.0)

    def described(self) -> dict[str, Any]:
        """Return what the page needs to show the plane, and to tell longitude and latitude."""
        grid = self.grid
        narrowing = max(math.cos(math.radians(self._land.centroid.y)), 0.2) if grid.crs.is_geographic else 1
        is_degrees = self._offset < 1e-7
        return {
            "width": grid.width,
            "height": grid.height,
            "aspect": narrowing * grid.dx / grid.dy,
            "view": self._first_view(),
            "metres": grid.cell_metres,
            "degrees": [grid.west, grid.north, grid.dx, grid.dy] if is_degrees else None,
            "lattice": None if is_degrees else pack_integers(np.round(self._lattice() * _RADIUS)),
        }

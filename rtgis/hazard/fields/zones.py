"""Polygons of constant hazard."""

import numpy as np
import shapely
from pyproj import CRS

from rtgis.core.numerics import Array, Floats
from rtgis.geo.crs import near_longitude, transform
from rtgis.geo.grid import Grid, round_step
from rtgis.geo.longitudes import cut_at_180, frame_of, in_frame
from rtgis.geo.places import Points
from rtgis.hazard.fields.base import Field

_CELLS_ACROSS = 500


class ZoneField(Field):
    """A place has the values of the polygon that it lies in; where several meet or overlap, of the highest."""

    def __init__(
        self, geometries: Array, crs: CRS, values: Floats, holds_rates: bool, names: tuple[str, ...] | None = None
    ) -> None:
        self._centre = 0.0
        if crs.is_geographic:
            geometries = in_frame(cut_at_180(geometries))
            self._centre = frame_of(geometries)
            geometries = in_frame(geometries, self._centre)
        self.geometries, self.values, self.crs = geometries, values, crs
        self.holds_rates, self.count = holds_rates, values.shape[1]
        self._rising = np.argsort(np.nansum(values, axis=1), kind="stable")
        if names:
            x, y = shapely.get_coordinates(shapely.point_on_surface(geometries)).T
            self.sites = Points(x, y, crs, names)

    @property
    def grid(self) -> Grid:
        west, south, east, north = bounds = tuple(shapely.total_bounds(self.geometries))
        return Grid.covering(self.crs, bounds, round_step(max(east - west, north - south) / _CELLS_ACROSS))

    def at(self, x: Floats, y: Floats, crs: CRS) -> Floats:
        x, y = transform(x, y, crs, self.crs)
        if self.crs.is_geographic:
            x = near_longitude(x, self._centre)
        places = shapely.STRtree(shapely.points(x, y))
        zone, place = places.query(self.geometries[self._rising], predicate="intersects")
        highest = np.full(len(x), -1)
        np.maximum.at(highest, place, zone)
        return np.where((highest >= 0)[:, None], self.values[self._rising[highest]], np.nan)

    def sample(self) -> Floats:
        return self.values

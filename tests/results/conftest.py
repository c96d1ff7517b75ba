"""The inputs of a study that has a file of each kind."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from rasterio.transform import from_origin

from tests import support


@pytest.fixture
def inputs(tmp_path):
    """A folder with hazard, a boundary, two regions with people, a raster of 100 people a cell, and one of Vs30."""
    folder = tmp_path / "inputs"
    folder.mkdir()
    support.write_rows(folder / "hazard.csv", support.wide_rows())
    gpd.GeoDataFrame(geometry=[shapely.box(7.95, 47.95, 8.45, 48.45)], crs=4326).to_file(folder / "county.gpkg")
    halves = [shapely.box(7.95, 47.95, 8.25, 48.45), shapely.box(8.25, 47.95, 8.45, 48.45)]
    columns = {"name": ["West", "East"], "code": ["01", "02"], "people": [3000, 500]}
    gpd.GeoDataFrame(columns, geometry=halves, crs=4326).to_file(folder / "halves.gpkg")
    strips = [shapely.box(7.95, 47.95, 8.45, 48.05), shapely.box(7.95, 48.05, 8.45, 48.45)]
    gpd.GeoDataFrame({"name": ["South", "North"]}, geometry=strips, crs=4326).to_file(folder / "strips.gpkg")
    support.write_raster(folder / "people.tif", np.full((1, 5, 5), 100.0))
    vs30 = np.linspace(250, 700, 120, dtype=np.float32).reshape(1, 10, 12)
    support.write_raster(folder / "vs30.tif", vs30, transform=from_origin(7.95, 48.45, 0.05, 0.05))
    return folder

"""Studies across 180° and in national projections keep their land and their people."""

import csv
import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import CRS, Geod
from rasterio.transform import from_origin

import rtgis
from rtgis.geo.borders import country_border
from rtgis.geo.crs import area_km2, spread_over
from rtgis.geo.grid import Grid
from rtgis.geo.longitudes import from_wgs84, to_wgs84
from tests import support

EXTENTS = {
    "us": (170, 295, 17, 73, 1),
    "nz": (165, 186, -53, -29, 0.5),
    "fj": (176, 184, -22, -12, 0.5),
    "world": (-179, 180, -89, 90, 2),
}


def geodesic_km2(shape):
    parts = shapely.get_parts(shapely.orient_polygons(shapely.segmentize(shape, 0.05)))
    return sum(Geod(ellps="WGS84").geometry_area_perimeter(part)[0] for part in parts) / 1e6


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Hazard that requires design everywhere, and rasters of the whole world."""
    folder = tmp_path_factory.mktemp("pacific")
    for name, (west, east, south, north, step) in EXTENTS.items():
        lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(west, east, step), np.arange(south, north, step)))
        columns = {"lon": (lon + 180) % 360 - 180, "lat": lat, "PGA 475y [m/s2]": 2, "PGA 2475y [m/s2]": 4}
        pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    for name, value, west in (("vs30", 300, -180), ("people", 100, -180), ("people360", 100, 0)):
        cells = np.full((1, 720, 1440), value, "f4")
        support.write_raster(folder / f"{name}.tif", cells, transform=from_origin(west, 90, 0.25, 0.25))
    return folder


def tables(cli, *arguments):
    """Return the rows of regions.csv, the summary and the warnings of a map."""
    printed = cli("map", *arguments, "--only", "tables", "--out", "out", "--overwrite")
    rows = csv.DictReader(Path("out/regions.csv").read_text(encoding="utf-8-sig").splitlines())
    return list(rows), json.loads(Path("out/summary.json").read_bytes()), " ".join(printed.err.split())


def total(rows, column="Area (km²)"):
    return sum(float(row[column] or 0) for row in rows)


def required(rows):
    return total(rows, "Design required (km²)")


@pytest.mark.parametrize(
    ("hazard", "country", "crs"),
    [
        ("us", "US", "EPSG:5070"),
        ("nz", "NZ", "EPSG:2193"),
        ("nz", "NZ", "EPSG:3857"),
        ("world", "FJ", "EPSG:3460"),
        ("world", "RU", "EPSG:3576"),
        ("world", "AQ", "EPSG:3031"),
        ("world", "GL", "EPSG:3832"),
    ],
)
def test_a_country_is_whole_in_a_projection(cli, files, hazard, country, crs):
    rows, _, _ = tables(cli, files / f"{hazard}.csv", "--country", country, "--crs", crs, "--resolution", 50_000)
    border = country_border(country).geometry
    land = border.intersection(shapely.box(-180, -53.25, 180, -29.25)) if hazard == "nz" else border
    assert required(rows) == pytest.approx(geodesic_km2(land), rel=0.005)


def test_a_projected_grid_without_a_border_has_the_area_of_its_hazard(cli, files):
    rows, _, _ = tables(cli, files / "nz.csv", "--crs", "EPSG:2193", "--resolution", 20_000)
    assert required(rows) == pytest.approx(geodesic_km2(shapely.box(164.75, -53.25, 185.75, -29.25)), rel=0.002)
    assert total(rows) == pytest.approx(2080 * 2760, rel=0.02)


@pytest.mark.parametrize("hazard", ["us", "world"])
def test_a_vs30_raster_of_the_world_serves_both_sides(cli, files, hazard):
    rows, summary, _ = tables(cli, files / f"{hazard}.csv", "--country", "US", "--vs30", files / "vs30.tif")
    assert required(rows) == pytest.approx(geodesic_km2(country_border("US").geometry), rel=0.001)
    assert summary["grid"]["width"] < 500
    towns = pd.read_csv("out/towns.csv", encoding="utf-8-sig")
    assert towns.filter(like="Vs30").eq(300).all(axis=None)


@pytest.mark.parametrize("form", ["projected", "beyond 180", "cut", "jumping"])
def test_a_region_across_180_is_the_same_however_it_is_stored(cli, files, form):
    shape = {
        "cut": shapely.MultiPolygon([shapely.box(179, -19, 180, -16), shapely.box(-180, -19, -179, -16)]),
        "jumping": shapely.box(179, -19, -179, -16),
    }.get(form, shapely.box(179, -19, 181, -16).segmentize(0.05))
    frame = gpd.GeoDataFrame({"name": ["Across"], "pop": [400]}, geometry=[shape], crs=4326)
    frame.to_crs(3460 if form == "projected" else 4326).to_file("across.gpkg")
    expected = geodesic_km2(shapely.box(179, -19, 181, -16))
    rows, summary, said = tables(cli, files / "fj.csv", "--regions", "across.gpkg", "--population", "pop")
    assert required(rows) == pytest.approx(expected, rel=1e-3)
    assert summary["population"]["required"] == 400
    assert ("short way" in said) == (form == "jumping")
    rows, _, _ = tables(cli, files / "fj.csv", "--boundary", "across.gpkg")
    assert required(rows) == total(rows) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("raster", ["people.tif", "people360.tif"])
def test_people_on_both_sides_are_counted(cli, files, raster):
    _, summary, said = tables(cli, files / "fj.csv", "--population", files / raster)
    assert summary["population"]["required"] == summary["population"]["total"] == 32 * 40 * 100
    assert "gives no population" not in said


def test_regions_at_western_longitudes_lie_on_a_grid_that_goes_beyond_180(cli, files):
    boxes = {"Colorado": shapely.box(-109, 37, -102, 41), "Attu": shapely.box(172, 52, 174, 53)}
    gpd.GeoDataFrame({"name": list(boxes)}, geometry=list(boxes.values()), crs=4326).to_file("states.geojson")
    for row in tables(cli, files / "us.csv", "--regions", "states.geojson")[0]:
        assert required([row]) == pytest.approx(geodesic_km2(boxes[row["Region"]]), rel=1e-4)


def test_a_hazard_of_the_world_is_turned_to_its_country_with_its_values(cli):
    lon = np.arange(-179.5, 180)
    bands = np.array([np.tile(2 + lon / 200, (180, 1)) * factor for factor in (1, 2)])
    names = ["PGA 475y [m/s2]", "PGA 2475y [m/s2]"]
    support.write_raster("world.tif", bands, names, transform=from_origin(-180, 90, 1, 1))
    cli("map", "world.tif", "--country", "FJ", "--only", "qgis", "--out", "out")
    with rasterio.open("out/rasters/ag_ref.tif") as raster:
        assert raster.width < 10
        west = raster.bounds.left
    assert support.sample("out/rasters/ag_ref.tif", 178.2, -17.8) == pytest.approx(2 + 178.5 / 200)
    assert support.sample("out/rasters/ag_ref.tif", 180.05, -16.8) == pytest.approx(2 - 179.5 / 200)
    assert gpd.read_file("out/zones.gpkg", layer="border").total_bounds[0] == pytest.approx(west, abs=1)


def test_zones_of_hazard_across_180_have_values_on_both_sides(cli):
    halves = shapely.MultiPolygon([shapely.box(178, -19, 180, -16), shapely.box(-180, -19, -178, -16)])
    fields = {"PGA 475y [m/s2]": [2.0], "PGA 2475y [m/s2]": [4.0]}
    gpd.GeoDataFrame(fields, geometry=[halves], crs=4326).to_file("zones.gpkg")
    sites = json.loads(cli("site", "zones.gpkg", "--at", "-179,-17", "--at", "181,-17", "--json").out)
    assert [site["ag_ref"] for site in sites] == pytest.approx([2, 2])
    assert required(tables(cli, "zones.gpkg")[0]) == pytest.approx(geodesic_km2(halves), rel=1e-3)


@pytest.mark.parametrize("crs", [None, "EPSG:3460"])
def test_the_map_of_a_country_across_180_is_one_view_of_it(files, crs):
    from rtgis.cartography.maps.panels import frame

    result = rtgis.risk_map(files / "world.csv", country="FJ", crs=crs)
    main = frame(result._results)[0][0]
    assert max(main.size) < 1.2e6
    assert main.land.area / 1e6 == pytest.approx(geodesic_km2(country_border("FJ").geometry), rel=0.01)


@pytest.mark.parametrize("crs", ["EPSG:3413", "EPSG:3576", "EPSG:3857", "EPSG:4284", "ESRI:54009"])
def test_a_shape_comes_back_from_a_projection_with_its_area(crs):
    holed = shapely.box(170, 55, 200, 75).difference(shapely.box(178, 60, 183, 65))
    shape = to_wgs84(holed, CRS(4326))
    back = to_wgs84(from_wgs84(shape, CRS(crs)), CRS(crs))
    assert back.is_valid
    assert area_km2(back) == pytest.approx(geodesic_km2(holed), rel=1e-4)


@pytest.mark.parametrize(("epsg", "pole"), [(6931, 89.9), (6932, -89.9)])
def test_a_grid_around_a_pole_holds_it(epsg, pole):
    footprint = Grid(CRS(epsg), -1e6, 1e6, 1e5, 1e5, 20, 20).footprint()
    assert area_km2(footprint) == pytest.approx(4e6, rel=1e-4)
    assert shapely.contains_xy(footprint, [0.1, 120, -120], [pole] * 3).all()


def test_spread_points_stand_for_equal_areas():
    north, south = shapely.box(0, 60, 10, 80), shapely.Point(100, 0).buffer(5)
    _, lat = spread_over(shapely.MultiPolygon([north, south]), 10_000)
    assert len(lat) == pytest.approx(10_000, rel=0.01)
    whole = geodesic_km2(north) + geodesic_km2(south)
    assert np.mean(lat > 70) == pytest.approx(geodesic_km2(shapely.box(0, 70, 10, 80)) / whole, abs=0.003)


@pytest.mark.parametrize("resolution", ["1e-300", "1e-320"])
def test_an_absurd_resolution_is_refused_in_few_words(cli, table, resolution):
    said = cli("map", table, "--resolution", resolution, "--out", "out", status=2).err
    assert "coarser" in said
    assert len(said) < 200

"""A study keeps its area and its people, or says why not."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.transform import from_origin

import rtgis
from rtgis.geo.grid import Grid, Window
from rtgis.geo.population import PopulationRaster
from rtgis.study.run import area
from tests import support


def vs30(path, west, width, step=0.025):
    cells = np.full((1, round(0.5 / step), round(width / step)), 400, "f4")
    return str(support.write_raster(path, cells, transform=from_origin(west, 48.45, step, step)))


def losses(result):
    return [warning for warning in result.warnings if "has no result:" in warning]


def test_a_scenario_on_rock_is_the_same_beside_one_on_a_part_of_the_area(tmp_path):
    corner = from_origin(5.93213, 52, 0.05, 0.05)  # In line with the hazard's cells.
    part = support.write_raster(tmp_path / "part.tif", np.full((1, 50, 62), 400, "f4"), transform=corner)
    place = {"country": "DE", "regions": "de-kreise"}
    alone = rtgis.risk_map("demo-germany", **place).summary["population"]
    both = rtgis.risk_map("demo-germany", **place, scenario=[{"name": "Rock"}, {"name": "Soil", "vs30": part}])
    rock = both.summary["scenarios"][0]["population"]
    assert [rock["total"], rock["required"]] == pytest.approx([alone["total"], alone["required"]], rel=1e-4)
    # Finer cells overhang the coarse border less, so they reach fewer of the people who live just beyond it.
    assert 0 <= alone["required_today"] - rock["required_today"] <= rock["no_data"] - alone["no_data"]
    assert alone["required"] == pytest.approx(2_260_000, abs=5000)
    (loss,) = losses(both)
    assert "Soil" in loss and "part.tif gives no Vs30 on 8" in loss


def test_scenarios_that_share_a_fine_grid_say_so(table, tmp_path):
    soil = vs30(tmp_path / "all.tif", 7.95, 0.6)
    result = rtgis.risk_map(table, scenario=[{"name": "Rock"}, {"name": "Soil", "vs30": soil}])
    assert any(warning.endswith("somewhat other totals: Rock.") for warning in result.warnings)


def test_each_scenario_keeps_the_area_of_its_own_raster(table, tmp_path):
    soils = {"West": vs30(tmp_path / "west.tif", 7.95, 0.2), "East": vs30(tmp_path / "east.tif", 8.35, 0.2, 0.05)}
    result = rtgis.risk_map(table, scenario=[{"name": name, "vs30": file} for name, file in soils.items()])
    assert [result.summary["layers"][f"{name}/ag_risk"]["count"] for name in ("west", "east")] == [160, 160]


def test_a_measure_keeps_the_area_that_a_finer_one_lacks(tmp_path):
    names = ["{} 475y [m/s2]", "{} 2475y [m/s2]"]
    for imt, step, shape in (("PGA", 0.1, (5, 6)), ("SA(1.0)", 0.05, (10, 4))):
        bands = np.array([np.full(shape, 1.0), np.full(shape, 2.0)])
        transform = from_origin(7.95, 48.45, step, step)
        support.write_raster(
            tmp_path / f"{len(imt)}.tif", bands, [name.format(imt) for name in names], transform=transform
        )
    hazard = rtgis.read_hazard([tmp_path / "3.tif", tmp_path / "7.tif"], imt="all")
    layers = rtgis.risk_map(hazard, fragility="asce-7").summary["layers"]
    assert sorted(layer["count"] for key, layer in layers.items() if key.endswith("/ag_risk")) == [40, 120]


def test_a_study_that_loses_a_tenth_names_each_cause_with_its_share(table, tmp_path):
    boundary = tmp_path / "boundary.gpkg"
    gpd.GeoDataFrame(geometry=[shapely.box(7.95, 47.95, 8.95, 48.45)], crs=4326).to_file(boundary)
    (loss,) = losses(rtgis.risk_map(table, boundary=boundary, vs30=vs30(tmp_path / "west.tif", 7.95, 0.45)))
    shares = re.fullmatch(
        r"About (\d+) % of the study area has no result: "
        r"hazard.csv has no values on (\d+) %; west.tif gives no Vs30 on (\d+) %\.",
        loss,
    )
    assert list(map(int, shares.groups())) == pytest.approx([55, 40, 15], abs=1)


def test_without_a_border_the_loss_is_of_the_area_that_has_hazard(tmp_path):
    table = support.write_rows(tmp_path / "hazard.csv", support.wide_rows()[:-9])
    assert not losses(rtgis.risk_map(table))
    assert not losses(rtgis.risk_map(table, vs30=vs30(tmp_path / "most.tif", 7.95, 0.575)))
    (loss,) = losses(rtgis.risk_map(table, vs30=vs30(tmp_path / "half.tif", 8.25, 0.3)))
    assert int(re.match(r"About (\d+) % of the area that has hazard", loss)[1]) == pytest.approx(100 * 12 / 21, abs=1.5)


def _halve_the_grid(monkeypatch):
    grid_of = area.grid_of
    monkeypatch.setattr(area, "grid_of", lambda *given: grid_of(*given).part(Window(0, 0, 5, 3)))


def _swell_the_cells(monkeypatch):
    cell_areas = Grid.cell_areas
    monkeypatch.setattr(Grid, "cell_areas", lambda *given: 1.03 * cell_areas(*given))


def _drop_people(monkeypatch):
    parcels = PopulationRaster.parcels

    def fewer(*given, **options):
        return (lot._replace(people=0.99 * lot.people) for lot in parcels(*given, **options))

    monkeypatch.setattr(PopulationRaster, "parcels", fewer)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [(_halve_the_grid, "leaves out 50%"), (_swell_the_cells, "areas do not add up"), (_drop_people, "has 3,000 in")],
)
def test_totals_that_do_not_add_up_are_not_published(cli, table, tmp_path, monkeypatch, spoil, message):
    support.write_raster("people.tif", np.full((1, 5, 6), 100, "f4"))
    spoil(monkeypatch)
    said = cli("map", table, "--population", "people.tif", "--only", "tables", "--out", "out", status=2).err
    assert message in " ".join(said.split())
    assert not (tmp_path / "out").exists()


def test_a_site_model_that_thins_out_towards_its_edge_is_mapped(table, tmp_path):
    rng = np.random.default_rng(0)
    town = rng.uniform(-0.02, 0.02, (300, 2))
    country = np.indices((6, 6)).reshape(2, -1).T * 0.05 - 0.125 + rng.uniform(-0.005, 0.005, (36, 2))
    rows = [[8.25 + x, 48.2 + y, 400] for x, y in np.vstack([town, country])]
    sites = support.write_rows(tmp_path / "sites.csv", [["lon", "lat", "vs30"], *rows])
    (loss,) = losses(rtgis.risk_map(table, vs30=sites))
    assert "sites.csv gives no Vs30 on" in loss


@pytest.mark.parametrize("crs", ["EPSG:25832", "EPSG:3035"])
def test_a_sliver_of_a_neighbour_within_the_boundary_is_no_wrong_total(cli, table, crs):
    south, north = shapely.box(8, 48, 8.5, 48.2), shapely.box(8, 48.2, 8.5, 48.4).segmentize(0.01)
    gpd.GeoDataFrame({"name": ["South", "North"]}, geometry=[south, north], crs=4326).to_file("regions.gpkg")
    gpd.GeoDataFrame(geometry=[shapely.box(8, 48, 8.5, 48.20001)], crs=4326).to_file("boundary.gpkg")
    place = ["--boundary", "boundary.gpkg", "--regions", "regions.gpkg", "--crs", crs]
    cli("map", table, *place, "--only", "tables", "--out", "out")
    rows = pd.read_csv("out/regions.csv", encoding="utf-8-sig", index_col="Region")
    assert rows["Area (km²)"]["South"] == pytest.approx(37.24 * 22.24, rel=0.002)

import geopandas as gpd
import numpy as np
import pytest
import shapely

import rtgis
from rtgis.geo.borders import bundled, country_border, read_regions
from rtgis.geo.population import PopulationRaster
from tests import support


def km2(geometry):
    """The area in an equal-area projection, which rtgis does not use for this."""
    return gpd.GeoSeries([shapely.segmentize(geometry, 0.01)], crs=4326).to_crs("ESRI:54034").area[0] / 1e6


@pytest.mark.parametrize(
    ("hazard", "country", "settings", "count"),
    [
        ("demo-germany", "DE", {}, 16),
        ("demo-germany", "DE", {"crs": 3857, "resolution": 20_000}, 16),
        ("demo-iberia", "ES", {}, 52),
        ("demo-iberia", "ES", {"regions": "es-comunidades"}, 19),
        ("demo-germany", "FR", {}, 101),
    ],
)
def test_regions_add_up_to_the_country(hazard, country, settings, count):
    table = rtgis.risk_map(hazard, country=country, **settings).regions()
    assert len(table) == count
    assert table["Area (km²)"].sum() == pytest.approx(km2(country_border(country).geometry), rel=0.005)
    assert table["No data (%)"].between(0, 100).all()


def test_means_are_weighted_by_true_area(tmp_path):
    rows = [
        ["lon", "lat", "PGA475", "PGA2475"],
        *([x, y, 0.2 + 2 * (y > 70), 0.4 + 4 * (y > 70)] for x in (11, 13) for y in (67, 69, 71, 73)),
    ]
    hazard = rtgis.read_hazard(support.write_rows(tmp_path / "north.csv", rows), unit="m/s2")
    gpd.GeoDataFrame({"name": ["r"]}, geometry=[shapely.box(11, 66, 15, 73)], crs=4326).to_file(tmp_path / "r.geojson")
    row = rtgis.risk_map(hazard, regions=tmp_path / "r.geojson").regions().iloc[0]
    south, north, outside = (
        km2(shapely.box(*bounds)) for bounds in ((11, 66, 14, 70), (11, 70, 14, 73), (14, 66, 15, 73))
    )
    wanted = {
        "Reference motion (m/s²): min": 0.2,
        "Reference motion (m/s²): max": 2.2,
        "Reference motion (m/s²): mean": 0.2 + 2 * north / (north + south),
        "Design required (km²)": north,
        "Required today (%)": 100 * north / (north + south + outside),
        "No data (km²)": outside,
    }
    assert dict(row[list(wanted)]) == pytest.approx(wanted, rel=0.02)  # Half of a 2° cell is not half of its area.


def test_municipalities_smaller_than_a_cell_get_values():
    table = rtgis.risk_map("demo-iberia", country="ES", regions="es-municipios").regions().set_index("Code")
    assert len(table) > 8000
    small = table[(table["Area (km²)"] < 5) & (table["No data (%)"] == 0)]
    assert len(small) > 100
    assert small["Risk-targeted motion (m/s²): mean"].gt(0).all()
    assert table["Region"]["18087"] == "Granada"


@pytest.mark.parametrize("name", ["b.gpkg", "b.shp", "b.geojson"])
def test_a_boundary_in_any_crs(table, tmp_path, name):
    gpd.GeoSeries([shapely.box(8.08, 48.08, 8.22, 48.27)], crs=4326).to_crs(31467).to_file(tmp_path / name)
    result = rtgis.risk_map(table, boundary=tmp_path / name, **support.GENERIC)
    np.testing.assert_allclose(result["ag_risk"], support.expected()[1:4, 1:3], rtol=1e-6)


def test_a_file_of_several_layers_needs_a_choice(table, tmp_path):
    for layer in ("a", "b"):
        gpd.GeoSeries([shapely.box(8, 48, 8.2, 48.2)], crs=4326).to_file(tmp_path / "two.gpkg", layer=layer)
    with pytest.raises(rtgis.InputError, match="gpkg::a"):
        rtgis.risk_map(table, boundary=tmp_path / "two.gpkg")
    assert rtgis.risk_map(table, boundary=f"{tmp_path}/two.gpkg::b")["status"].shape == (3, 3)


def test_the_bundled_borders():
    assert [country_border(code).name for code in ("fr", "NO", "XK", "NZL")] == [
        "France",
        "Norway",
        "Kosovo",
        "New Zealand",
    ]
    assert len(bundled("countries")) > 240
    assert (bundled("regions").country == "TR").sum() == 81
    assert all(bundled(name).is_valid.all() for name in ("countries", "regions", "es-municipios"))


@pytest.mark.parametrize("ring", ["[NaN,48],[9,48],[9,49],[8,48]", "[8,48],[Infinity,48],[9,49],[8,48]"])
def test_coordinates_that_are_no_numbers_are_refused(table, tmp_path, ring):
    (tmp_path / "r.geojson").write_text(f'{{"type":"Polygon","coordinates":[[{ring}]]}}', encoding="utf-8")
    with pytest.raises(rtgis.InputError, match=r"r\.geojson has .* Repair"):
        rtgis.risk_map(table, regions=tmp_path / "r.geojson")


def test_a_local_coordinate_system_is_refused(tmp_path):
    local = 'LOCAL_CS["plan",UNIT["metre",1]]'
    gpd.GeoDataFrame({"name": ["a"]}, geometry=[shapely.box(0, 0, 1, 1)], crs=local).to_file(tmp_path / "r.gpkg")
    with pytest.raises(rtgis.InputError, match="no place on the Earth"):
        read_regions(str(tmp_path / "r.gpkg"))
    with pytest.raises(rtgis.InputError, match="no place on the Earth"):
        PopulationRaster.open(str(support.write_raster(tmp_path / "p.tif", np.ones((1, 3, 3)), crs=local)))

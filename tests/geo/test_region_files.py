"""Files of regions and of people as offices publish them."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.transform import from_origin

import rtgis
from rtgis.geo.borders import read_regions
from tests import support

BOXES = [shapely.box(west, 48, west + 0.2, 48.4) for west in (8.0, 8.2, 8.4)]
NAMES = ["Alfa", "Bravo", "Delta"]


def write(fields, shapes=BOXES, name="regions.geojson"):
    gpd.GeoDataFrame(fields, geometry=shapes, crs=4326).to_file(name)
    return name


def rows_of(cli, table, *flags):
    printed = cli("map", table, *flags, "--only", "tables", "--out", "out", "--overwrite")
    rows = pd.read_csv("out/regions.csv", dtype=str, encoding="utf-8-sig")
    return dict(zip(rows.Region, rows.Code, strict=True)), " ".join(printed.err.split())


@pytest.mark.parametrize(
    ("fields", "key"),
    [
        ({"id": [None] * 3, "op_id": [7, 8, 9], "com_istat_code_num": [99014, 99002, 99031]}, "com_istat_code"),
        ({"prov_istat_code": ["099"] * 3, "com_catasto_code": ["A475", "B609", "C252"]}, "com_istat_code"),
        ({"OBJECTID": [1, 2, 3], "INSEE_DEP": ["09"] * 3}, "INSEE_COM"),
        ({"STATEFP": ["09"] * 3}, "GEOID"),
        ({"GID_0": ["ITA"] * 3, "NAME_1": ["North"] * 3}, "GID_2"),
        ({"ADM1_PCODE": ["09"] * 3}, "ADM2_PCODE"),
        ({"households": [12, 500, 31]}, "LAD22CD"),
    ],
)
def test_a_region_keeps_its_official_key(cli, table, fields, key):
    keys = ["099014", "099002", "099031"]
    found, _ = rows_of(cli, table, "--regions", write({**fields, "NAME_2": NAMES, key: keys}))
    assert found == dict(zip(NAMES, keys, strict=True))


@pytest.mark.parametrize(("name", "key"), [("LAU_NAME", "LAU_CODE"), ("NUTS3_NAME", "NUTS3_CODE"), ("nom_ine", "ine")])
def test_a_name_from_an_office_is_not_its_key(tmp_path, name, key):
    regions = read_regions(write({name: NAMES, key: ["11", "12", "13"]}, name=str(tmp_path / "regions.geojson")))
    assert (regions.names, regions.codes) == (tuple(NAMES), ("11", "12", "13"))


@pytest.mark.parametrize(
    ("fields", "keys"),
    [
        ({"N03_001": ["Tokyo"] * 3, "N03_004": NAMES}, {"N03_007": ["13101", "13102", "13103"]}),
        ({"kommunenavn": NAMES}, {"kommunenummer": ["1103", "1106", "4601"]}),
        (
            {"REGION": ["Metropolitana"] * 3, "CUT_REG": ["13"] * 3, "COMUNA": NAMES},
            {"CUT": ["13101", "13102", "13103"]},
        ),
        ({"WADMKK": NAMES}, {"KDPKAB": ["11.01", "11.02", "11.03"]}),
        ({"GEN": NAMES, "EW_pro_km2": [125, 501, 317]}, {"RS": ["08111", "08112", "08113"]}),
        ({"region": ["Alfa", "Alfa", "Bravo"]}, {"zone": ["Z01", "Z02", "Z03"]}),
    ],
)
def test_a_key_is_known_by_its_form(tmp_path, fields, keys):
    regions = read_regions(write(fields | keys, name=str(tmp_path / "regions.geojson")))
    assert [list(regions.codes)] == list(keys.values())
    assert set(regions.names) <= set(NAMES)


@pytest.mark.parametrize("field", ["num_households", "no_of_buildings", "pop_pro_km2", "NumberOfFlats"])
def test_a_count_is_no_key(tmp_path, field):
    file = write({"name": NAMES, field: [120, 5000, 310]}, name=str(tmp_path / "regions.geojson"))
    assert read_regions(file).codes == ("1", "2", "3")


def test_italys_comuni_keep_their_keys(reference):
    regions = read_regions(str(reference / "italy/comuni/limits_R_10_municipalities.topo.json"))
    assert dict(zip(regions.names, regions.codes, strict=True))["Assisi"] == "054001"


def test_regions_known_by_numbers_are_called_by_them(cli, table):
    file = write({"night": [5100, 7300, 2900], "comuna": [3, 1, 2]})
    rows_of(cli, table, "--regions", file, "--population", "night")
    rows = pd.read_csv("out/regions.csv", encoding="utf-8-sig")
    assert dict(zip(rows.Region, rows.population, strict=True)) == {3: 5100, 1: 7300, 2: 2900}


def test_the_user_can_state_the_fields_that_are_not_recognised(cli, table):
    file = write({"a": [510, 730, 290], "b": [31, 17, 25]})
    found, said = rows_of(cli, table, "--regions", file)
    assert list(found) == ["1", "2", "3"]
    assert "Choose among a, b with --region-name or --region-key" in said
    found, said = rows_of(cli, table, "--regions", file, "--region-name", "b", "--region-key", "a")
    assert found == {"31": "510", "17": "730", "25": "290"}
    assert "--region-key" not in said
    cli("run", "out/study.toml", "--out", "again")
    assert list(pd.read_csv("again/regions.csv", encoding="utf-8-sig").Code) == [730, 290, 510]


@pytest.mark.parametrize("regions", [[], ["--regions", "de-kreise"], ["--regions", "regions.geojson"]])
def test_a_field_that_cannot_be_used_is_refused(cli, table, regions):
    write({"name": NAMES})
    assert "--region-key" in cli("map", table, *regions, "--region-key", "AGS", "--out", "out", status=2).err


@pytest.mark.parametrize("name", ["regions.geojson", "regions.gpkg", "regions.shp"])
@pytest.mark.parametrize("flag", ["--regions", "--boundary"])
def test_a_row_without_a_shape_is_named_and_left_out(cli, table, name, flag):
    file = write({"name": ["Abroad", *NAMES]}, [None, *BOXES], name)
    found, said = rows_of(cli, table, flag, file)
    assert list(found) == (NAMES if flag == "--regions" else ["regions"])
    assert "has no area and is left out, with any people: Abroad" in said


def test_a_shapefile_that_is_cut_short_is_not_taken_for_one_with_empty_rows(cli, table, tmp_path):
    file = tmp_path / write({"name": NAMES}, name="regions.shp")
    file.write_bytes(file.read_bytes()[:-40])
    assert "truncated" in cli("map", table, "--regions", file, "--out", "out", status=2).err


def test_topojson_in_a_plane_is_not_taken_for_degrees(cli, table, tmp_path):
    ring = [[100, 200], [900, 200], [900, 600], [100, 200]]
    shapes = {"type": "GeometryCollection", "geometries": [{"type": "Polygon", "arcs": [[0]]}]}
    (tmp_path / "a.topojson").write_text(json.dumps({"type": "Topology", "arcs": [ring], "objects": {"a": shapes}}))
    assert "beyond 90°" in cli("map", table, "--regions", "a.topojson", "--out", "out", status=2).err


def people(tmp_path, odd, dtype):
    cells = np.full((1, 5, 6), 100, dtype)
    cells[0, 2, 2] = odd
    return support.write_raster(tmp_path / "people.tif", cells)


@pytest.mark.parametrize(("fill", "dtype"), [(2**31 - 1, "i4"), (-(2**31), "i4"), (2**32 - 1, "u4"), (2**31 - 1, "f4")])
def test_the_largest_integer_is_no_number_of_people(table, tmp_path, fill, dtype):
    result = rtgis.risk_map(table, population=people(tmp_path, fill, dtype))
    assert result.summary["population"]["total"] == 2900
    assert any("gives no population for 3.3" in warning for warning in result.warnings)


@pytest.mark.parametrize(("odd", "dtype"), [(99_999_999, "i4"), (1e20, "f8"), (65535, "u2"), (32767, "i2")])
def test_a_cell_with_more_people_than_are_possible_is_refused(table, tmp_path, odd, dtype):
    with pytest.raises(rtgis.InputError, match=f"{odd:.10g} people".replace("+", r"\+")):
        rtgis.risk_map(table, population=people(tmp_path, odd, dtype))


def test_a_region_with_more_people_than_are_possible_is_refused(cli, table):
    file = write({"name": NAMES, "pop": [5, 2147483647, 7]})
    said = cli("map", table, "--regions", file, "--population", "pop", "--out", "out", status=2).err
    assert "gives Bravo 2,147,483,647 people" in " ".join(said.split())


@pytest.mark.parametrize(
    ("name", "warns"), [("deu_pd_2020_1km_UNadj", True), ("UKR_pph_v2b", True), ("deu_ppp_2020_update", False)]
)
def test_worldpops_names_of_densities_are_known(table, tmp_path, name, warns):
    raster = people(tmp_path, 100, "f4").rename(tmp_path / f"{name}.tif")
    warnings = rtgis.risk_map(table, population=raster).warnings
    assert any("suggests people per area" in warning for warning in warnings) == warns


@pytest.mark.parametrize(("per_cell", "warns"), [(18_000, False), (33_000, True)])
def test_germanys_people_are_compared_with_the_official_count(tmp_path, per_cell, warns):
    cells = np.full((1, 90, 100), per_cell, "f4")
    raster = support.write_raster(tmp_path / "people.tif", cells, transform=from_origin(5.5, 55.5, 0.1, 0.1))
    warnings = rtgis.risk_map("demo-germany", country="DE", population=raster).warnings
    assert any("the official count is 83,019,213" in warning for warning in warnings) == warns

"""OpenQuake's exposure models, with their assets in the XML or in CSV files."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy.stats import norm

import rtgis
from tests.support import write_rows

CURVES = [["class", "IMT", "Median_DS1 [g]", "Beta"], ["MUR", "PGA", 0.2, 0.5], ["CR/LFM", "PGA", 0.4, 0.5]]
HEADER = ["ASSET_ID", "X_DEG", "Y_DEG", "GEM", "MACRO", "TOTAL", "BUILDINGS", "ID_1", "NAME_2", "NAME_1"]
NORTH = [
    HEADER,
    ["a", 8.1, 48.3, "MUR", "M", 10, 1, 1, "Au", "North"],
    ["b", 8, 48.3, "CR/LFM", "C", 4, 1, 1, "Au", "North"],
]
SOUTH = [row[::-1] for row in (HEADER, ["c", 8.2, 48.0, "MUR", "M", 6, 1, 2, "Ried", "South"])]
FIELDS = {"id": "ASSET_ID", "lon": "X_DEG", "lat": "Y_DEG", "taxonomy": "GEM", "number": "TOTAL"}


@pytest.fixture
def model(tmp_path):
    """Write an exposure model, with the tables that it may name."""

    def write(assets, fields=None, **tables):
        folder = tmp_path / "model"
        folder.mkdir(exist_ok=True)
        for name, rows in tables.items():
            write_rows(folder / f"{name}.csv", rows)
        renamed = "".join(f'<field oq="{key}" input="{name}"/>' for key, name in (fields or {}).items())
        (folder / "exposure.xml").write_text(
            '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><exposureModel>'
            f"<assets>\n{assets}\n</assets><exposureFields>{renamed}</exposureFields></exposureModel></nrml>",
            encoding="utf-8",
        )
        return folder / "exposure.xml"

    return write


@pytest.fixture
def damage(tmp_path):
    curves = write_rows(tmp_path / "curves.csv", CURVES)

    def run(source, **settings):
        earthquake = {} if "hazard" in settings else {"performance": "0.2g"}
        return rtgis.expected_damage(source, fragility=curves, **earthquake, **settings)

    return run


def buildings(result):
    return result.by_region().buildings.round(9).to_dict()


def asset(name, more="", tags=""):
    return f'<asset id="{name}" taxonomy="MUR" {more}><location lon="8" lat="48"/><tags {tags}/></asset>'


def test_several_files_with_renamed_fields(model, damage):
    result = damage(model("north.csv\n south.csv", FIELDS, north=NORTH, south=SOUTH))
    assert result.by_class().DS1.tolist() == pytest.approx([8, 4 * norm.cdf(np.log(0.5) / 0.5)])
    assert (buildings(result), result.warnings) == ({"North": 14, "South": 6}, [])
    assert {"exposure.xml", "north.csv", "south.csv"} < {Path(one["path"]).name for one in result.summary["inputs"]}


def test_the_files_give_what_one_plain_table_gives(model, damage, table, tmp_path):
    plain = [["lon", "lat", "class", "count"], [8.1, 48.3, "MUR", 10], [8, 48.3, "CR/LFM", 4], [8.2, 48, "MUR", 6]]
    boxes = [shapely.box(7.9, 47, 8.05, 49), shapely.box(8.05, 47, 9, 49)]
    gpd.GeoDataFrame({"name": ["West", "East"]}, geometry=boxes, crs=4326).to_file(tmp_path / "r.gpkg")
    settings = {"hazard": table, "regions": tmp_path / "r.gpkg"}
    found = damage(model("north.csv south.csv", FIELDS, north=NORTH, south=SOUTH), **settings)
    wanted = damage(write_rows(tmp_path / "plain.csv", plain), **settings)
    np.testing.assert_allclose(found.by_region(), wanted.by_region())
    assert buildings(found) == {"East": 16, "West": 4}


def test_a_row_without_hazard_is_named_in_its_own_file(model, damage, table):
    far = [HEADER, NORTH[1], ["z", 20, 40, *NORTH[1][3:]]]
    with pytest.raises(rtgis.InputError, match=r"far\.csv, line 3: .* no usable curve"):
        damage(model("north.csv far.csv", FIELDS, north=NORTH, far=far), hazard=table)


@pytest.mark.parametrize("header", ["number", "value-number"])
def test_a_stated_number_counts_even_if_it_seems_to_run(model, damage, header):
    rows = [
        ["id", "lon", "lat", "taxonomy", header, "street"],
        *([f"a{n}", 8, 48, "MUR", n, "Weg"] for n in range(1, 5)),
    ]
    assert buildings(damage(model("a.csv", a=rows))) == {"All": 10}
    assert buildings(damage(model("".join(asset(n, f'number="{n}"') for n in range(1, 5))))) == {"All": 10}


def test_a_missing_number_is_one(model, damage):
    result = damage(model(asset("a") + asset("b", 'number="5"') + asset("c")))
    assert (buildings(result), "2 assets" in result.warnings[0]) == ({"All": 7}, True)
    result = damage(model("a.csv", a=[["id", "lon", "lat", "taxonomy"], ["a", 8, 48, "MUR"], ["b", 8, 48, "MUR"]]))
    assert (buildings(result), "2 assets" in result.warnings[0]) == ({"All": 2}, True)


@pytest.mark.parametrize(
    ("tags", "region"),
    [
        ('NAME_0="Land" ID_1="7" NAME_2="Au" NAME_1="Nord"', "Nord"),
        ('id_3="12" name_3="Au"', "Au"),
        ('policy="x" state="Ohio" county="Lake"', "Ohio"),
        ('Provincia="Azua" Municipio="Sabana"', "Azua"),
        ('NAME_1="Nord" Region="Own"', "Own"),
        ('occupancy="Res"', "All"),
    ],
)
def test_tags_give_regions(model, damage, tags, region):
    assert buildings(damage(model(asset("a", 'number="3"', tags)))) == {region: 3}


def test_a_file_without_tags_is_not_called_the_whole(model, damage):
    source = model("north.csv rest.csv", FIELDS, north=NORTH, rest=[row[:6] for row in NORTH])
    assert buildings(damage(source)) == {"North": 14, "(no region)": 14}


def test_the_fields_can_choose_another_level(model, damage):
    source = model("north.csv south.csv", FIELDS | {"region": "NAME_2"}, north=NORTH, south=SOUTH)
    assert buildings(damage(source)) == {"Au": 14, "Ried": 6}


def test_a_table_of_assets_without_its_xml(damage, tmp_path):
    rows = [
        ["id", "taxonomy", "value-structural", "value-number", "NAME_1", "NAME_2"],
        ["a", "MUR", 9e5, 3, "Nord", "Au"],
    ]
    assert buildings(damage(write_rows(tmp_path / "a.csv", rows))) == {"Nord": 3}


@pytest.mark.parametrize(
    ("assets", "fields", "cause"),
    [
        ("north.csv gone.csv", FIELDS, r"has its assets in .*gone\.csv, which does not exist"),
        ("north.csv ./north.csv", FIELDS, "more than once"),
        ("north.csv", FIELDS | {"number": "N_BLDG"}, "takes 'number' from the column 'N_BLDG'"),
        ("north.csv" + asset("a"), FIELDS, "both assets and the names of files"),
        ("", {}, "lists no assets"),
        (asset("a7", 'number="-2"'), {}, "asset a7, 'number': the count is negative"),
        (asset("a7").replace("MUR", "W1"), {}, "asset a7: 'W1' fits no class"),
    ],
)
def test_refusals(model, damage, assets, fields, cause):
    with pytest.raises(rtgis.InputError, match=cause):
        damage(model(assets, fields, north=NORTH))


def test_a_real_table_of_assets(reference, tmp_path):
    import pandas as pd

    source = reference / "outside/Exposure_Cianjur_cleaned.csv"
    assets = pd.read_csv(source)
    curves = write_rows(tmp_path / "c.csv", [CURVES[0], *([name, "PGA", 0.2, 0.5] for name in set(assets.taxonomy))])
    result = rtgis.expected_damage(source, fragility=curves, performance="0.2g")
    assert buildings(result) == pytest.approx(assets.groupby("NAME_1")["value-number"].sum().to_dict())

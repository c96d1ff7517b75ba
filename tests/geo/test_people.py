"""People by region, against counts that are worked out here from boxes and from the rasters of zones."""

import csv
import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pytest
import shapely
from affine import Affine
from pyproj import Transformer
from rasterio.features import rasterize

import rtgis
from rtgis.geo import population
from rtgis.geo.borders import bundled, read_regions
from tests import support

# At this target a part of the table's 6 × 5 cells requires design, and today all of them do.
SETTINGS = {"fragility": "RC-MRF-M-PW", "target": 8e-5}
FLAGS = ("--fragility", "RC-MRF-M-PW", "--target", "8e-5", "--only", "tables", "--out", "out")
PEOPLE = np.random.default_rng(1).integers(0, 5000, (5, 6)).astype("float32")
HALVES = shapely.box([7.95, 8.25], 47.95, [8.25, 8.55], 48.45)


def regions_file(path, people, shapes=HALVES):
    names = ["West", "East", "Third"][: len(shapes)]
    gpd.GeoDataFrame({"name": names, "EWZ": people}, geometry=list(shapes), crs=4326).to_file(path)
    return path


def keyed_file(path):
    gpd.GeoDataFrame({"AGS": [12051000, 12052000]}, geometry=list(HALVES), crs=4326).to_file(path)
    return path


def raster_file(path, people=PEOPLE, **where):
    return support.write_raster(path, [people], **where)


def csv_rows(delimiter=","):
    with Path("out/regions.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def summary():
    return json.loads(Path("out/summary.json").read_bytes())


def test_the_kreise_hold_germanys_people(cli):
    cli("map", "demo-germany", "--country", "DE", "--regions", "de-kreise", "--lang", "de", *FLAGS)
    rows = {row["Schlüssel"]: row for row in csv_rows(";")}
    assert (len(rows), sum(int(row["population"]) for row in rows.values())) == (401, 83_019_213)
    # The areas are those of Destatis; that of Göttingen includes Osterode.
    for code, name, area in (("03159", "Landkreis Göttingen", 1755), ("09162", "München", 311)):
        assert rows[code]["Region"] == name
        assert float(rows[code]["Fläche (km²)"].replace(",", ".")) == pytest.approx(area, rel=0.01)
    required = sum(float(row["population_required"].replace(",", ".")) for row in rows.values())
    assert summary()["population"]["total"] == 83_019_213
    assert 1e5 < summary()["population"]["required"] == pytest.approx(required)
    assert not [warning for warning in summary()["warnings"] if "region" in warning]
    book = openpyxl.load_workbook("out/regions.xlsx", read_only=True)
    header, *cells = book["Regionen"].values
    assert sum(row[header.index("Einwohner")] for row in cells) == 83_019_213
    assert "Destatis" in str(list(book["Hinweise"].values))


def test_the_gemeinden_fill_germany():
    table = rtgis.risk_map("demo-germany", country="DE", regions="de-gemeinden").regions().set_index("Code")
    assert len(table) == 11_299
    assert table["Area (km²)"].sum() == pytest.approx(357_575, rel=0.002)
    assert tuple(table.loc["09162000", ["Region", "Area (km²)"]]) == ("München", pytest.approx(310.7, rel=0.01))
    assert "population" not in table


def test_a_column_is_spread_evenly(table, tmp_path):
    regions = regions_file(tmp_path / "r.gpkg", [17_932_651, 3000])
    result = rtgis.risk_map(table, regions=regions, population="ewz", **SETTINGS)
    required = result["design_zone"] == 2
    shares = np.array([required[:, 3:].mean(), required[:, :3].mean()])
    assert 0 < shares[1] < 1
    rows = result.regions()
    assert list(rows.population) == [3000, 17_932_651]
    np.testing.assert_allclose(rows.population_required, shares * [3000, 17_932_651], rtol=0.005)
    np.testing.assert_allclose(rows.population_required_today, [3000, 17_932_651])
    people = result.summary["population"]
    assert people["required"] == pytest.approx(rows.population_required.sum())
    assert people["no_longer_required"] == pytest.approx(people["total"] - people["required"])


@pytest.mark.parametrize("layout", ["same", "finer", "south-up", "scaled"])
def test_a_raster_is_counted_cell_by_cell(table, tmp_path, layout):
    people, where = {
        "same": (PEOPLE, {}),
        "finer": (np.kron(PEOPLE, np.ones((4, 4)) / 16), {"transform": support.TRANSFORM * Affine.scale(0.25)}),
        "south-up": (PEOPLE[::-1], {"transform": Affine(0.1, 0, 7.95, 0, 0.1, 47.95)}),
        "scaled": ((PEOPLE * 2).astype("int16"), {"scales": [0.5], "offsets": [0]}),
    }[layout]
    regions, raster = regions_file(tmp_path / "r.gpkg", [1, 1]), raster_file(tmp_path / "p.tif", people, **where)
    result = rtgis.risk_map(table, regions=regions, population=raster, **SETTINGS)
    required = PEOPLE * (result["design_zone"] == 2)
    rows = result.regions()
    np.testing.assert_allclose(rows.population, [PEOPLE[:, 3:].sum(), PEOPLE[:, :3].sum()])
    np.testing.assert_allclose(rows.population_required, [required[:, 3:].sum(), required[:, :3].sum()])
    assert not [warning for warning in result.warnings if "p.tif" in warning]


@pytest.mark.parametrize(
    ("crs", "step", "grid"), [(3035, 250, {}), ("ESRI:54009", 6000, {"crs": 25832, "resolution": 700})]
)
def test_resampling_loses_nobody(table, tmp_path, monkeypatch, crs, step, grid):
    monkeypatch.setattr(population, "_WINDOW", 300)
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(8.25, 48.2)
    side = 24_000 // step
    people = np.random.default_rng(2).lognormal(3, 1, (side, side))
    place = Affine(step, 0, x - 12_000, 0, -step, y + 12_000)
    raster = raster_file(
        tmp_path / "p.tif", people, crs=crs if isinstance(crs, str) else f"EPSG:{crs}", transform=place
    )
    result = rtgis.risk_map(
        table, regions=regions_file(tmp_path / "r.gpkg", [1, 1]), population=raster, **SETTINGS, **grid
    )
    assert result.summary["population"]["total"] == pytest.approx(people.sum(), rel=1e-5)
    assert result.regions().population.sum() == pytest.approx(people.sum(), rel=1e-5)
    # People drawn at random, each looked up on the map.
    rng = np.random.default_rng(3)
    rows, cols = np.divmod(rng.choice(people.size, 200_000, p=people.ravel() / people.sum()), side)
    x, y = place * (cols + rng.random(len(cols)), rows + rng.random(len(rows)))
    cols, rows = ~result.transform * Transformer.from_crs(crs, result.crs, always_xy=True).transform(x, y)
    share = np.mean(result["design_zone"][rows.astype(int), cols.astype(int)] == 2)
    assert 0.1 < share < 0.9
    assert result.summary["population"]["required"] / people.sum() == pytest.approx(share, abs=0.004)


@pytest.mark.parametrize("neighbours", [0, 500])
def test_a_countrys_own_raster_is_not_cut_by_the_coarse_border(tmp_path, neighbours):
    kreise, place = bundled("de-kreise").to_crs(3035), Affine(2000, 0, 4_030_000, 0, -2000, 3_552_000)
    people = rasterize(kreise.geometry, (435, 325), fill=neighbours, default_value=900, transform=place, dtype="int16")
    raster = raster_file(tmp_path / "p.tif", people, crs="EPSG:3035", transform=place)
    result = rtgis.risk_map("demo-germany", country="DE", population=raster)
    total, own = result.summary["population"]["total"], people[people == 900].sum()
    assert total == pytest.approx(own, rel=0.01 if neighbours else 1e-4)
    assert result.regions().population.sum() == pytest.approx(total, rel=1e-4)
    assert any("live outside" in warning for warning in result.warnings) == bool(neighbours)


def test_regions_say_how_they_change(tmp_path):
    # Today's rule asks for 0.5 m/s². A flat curve needs design below that, and a steep one needs none above it.
    curves = {"n": (0.1, 0.2), "b": (3, 6), "r": (0.45, 3), "c": (0.55, 0.8)}
    strips = {"unchanged": "nb", "new": "nr", "grows": "br", "shifts": "rc", "shrinks": "bc", "released": "cn"}
    rows = [
        [8 + x / 10, 49 + y / 10, *curves[kind]]
        for x, kinds in enumerate(strips.values())
        for y, kind in enumerate(kinds)
    ]
    hazard = support.write_rows(tmp_path / "h.csv", [["lon", "lat", "PGA475 (m/s2)", "PGA2475 (m/s2)"], *rows])
    west = 7.95 + np.array([0, 1, 2, 3, 4, 5, 9]) / 10
    shapes = shapely.box(west, 48.95, west + 0.1, 49.15)
    gpd.GeoDataFrame({"name": [*strips, "unknown"]}, geometry=shapes, crs=4326).to_file(tmp_path / "r.gpkg")
    result = rtgis.risk_map(hazard, regions=tmp_path / "r.gpkg")
    assert {one["name"]: one["change"] for one in result.summary["changed_regions"]} == {
        name: name for name in list(strips)[1:]
    }
    words = result.regions().set_index("Region").Change
    assert list(words[["unchanged", "released", "unknown"]]) == ["No change", "No longer affected", "No data"]


@pytest.mark.parametrize("source", ["column", "raster"])
def test_a_study_counts_only_its_own_people(table, tmp_path, source):
    # The border takes all of West, a quarter of East, which cuts through cells, and nothing of Third.
    shapes = shapely.box([7.95, 8.25, 8.45], 47.95, [8.25, 8.45, 8.55], 48.45)
    regions = regions_file(tmp_path / "r.gpkg", [1500, 1000, 500], shapes)
    border = regions_file(tmp_path / "b.gpkg", [1], [shapely.box(7.95, 47.95, 8.3, 48.45)])
    people = "EWZ" if source == "column" else raster_file(tmp_path / "p.tif", np.full((5, 6), 100.0))
    result = rtgis.risk_map(table, boundary=border, regions=regions, population=people, target=1e-2)
    counted, rows = result.summary["population"], result.regions().set_index("Region").loc[["West", "East", "Third"]]
    assert [counted[key] for key in ("total", "required_today", "no_data")] == pytest.approx([1750, 1750, 0], abs=1)
    np.testing.assert_allclose(rows.population, [1500, 1000, 500], atol=1)
    np.testing.assert_allclose(rows.population_required_today, [1500, 250, 0], atol=1)
    np.testing.assert_allclose(rows.population_outside_study, [0, 750, 500], atol=1)
    assert list(rows.Change) == ["No longer affected", "Mostly outside the study or without data", "No data"]


def test_a_country_counts_only_its_own_people(tmp_path):
    shapes = shapely.box([9, 2], 48, [10, 3], 49)
    regions = regions_file(tmp_path / "r.gpkg", [700, 50_000], shapes)
    result = rtgis.risk_map("demo-germany", country="DE", regions=regions, population="EWZ")
    assert (result.summary["population"]["total"], result.summary["population"]["no_data"]) == (700, 0)


def test_a_region_mostly_without_data_gets_no_verdict(table):
    changed = rtgis.risk_map(table, country="DE", regions="de-kreise", target=1e-2).summary["changed_regions"]
    verdicts = {one["name"]: one["change"] for one in changed}
    assert (verdicts["Schwarzwald-Baar-Kreis"], verdicts["Landkreis Freudenstadt"]) == ("released", "partial")


def test_spain_has_its_fifty_provinces_and_two_cities():
    assert sorted(map(int, read_regions("es-provincias").codes)) == list(range(1, 53))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--resolution", "5km"), "write 5000 with a --crs in metres"),
        (("--resolution", "0,05"), "has a comma"),
        (("--breaks", "0,4,0,8"), "--breaks takes 1 to 12 rising numbers"),
        (("--breaks", "k1=2;x"), "no decimal commas"),
    ],
)
def test_numbers_as_people_write_them_are_explained(cli, table, flags, words):
    assert words in cli("map", table, *flags, *FLAGS, status=2).err


@pytest.mark.parametrize("people", ["data/p.tif", "EWZ"])
def test_the_stored_study_counts_the_same_people(cli, table, monkeypatch, people):
    Path("data").mkdir()
    raster_file(Path("data/p.tif"))
    cli("map", table, "--regions", regions_file(Path("r.gpkg"), [10, 20]), "--population", people, *FLAGS)
    first = summary()
    assert ("../data/p.tif" in [file["path"] for file in first["inputs"]]) == (people != "EWZ")
    monkeypatch.chdir("data")
    cli("run", "../out/study.toml", "--out", "out")
    assert summary()["population"] == first["population"]
    assert first["population"]["total"] == (30 if people == "EWZ" else PEOPLE.sum())


def test_each_scenario_counts_its_own_people(table, tmp_path):
    raster = raster_file(tmp_path / "p.tif")
    result = rtgis.risk_map(table, population=raster, fragility=["RC-MRF-M-PW", "ulrich-2014-yield"], target=8e-5)
    with_zones, without = (one["population"] for one in result.summary["scenarios"])
    assert with_zones["required"] == PEOPLE[result["design_zone"] == 2].sum()
    assert (without["total"], without["required"]) == (PEOPLE.sum(), None)


@pytest.mark.parametrize(
    ("people", "shapes", "words"),
    [
        ([10, None], HALVES, "1 region has no population and is left out of every count of people: East."),
        ([10], HALVES[:1], "About 50 % of the study area lies in none of the regions"),
        ([10, 20, 30], [*HALVES, shapely.union_all(HALVES)], "may count their people twice"),
    ],
)
def test_doubtful_columns_are_warned_of(cli, table, people, shapes, words):
    assert (
        words
        in cli(
            "map", table, "--regions", regions_file(Path("r.gpkg"), people, shapes), "--population", "EWZ", *FLAGS
        ).err
    )
    assert summary()["population"]["total"] == sum(filter(None, people))
    assert sorted(row["population"] for row in csv_rows()) == sorted(str(one or "") for one in people)


@pytest.mark.parametrize(
    ("name", "people", "where", "words"),
    [
        ("p.tif", PEOPLE[:, :3], {}, "no population for 50.0\u00a0% of the study area"),
        ("p.tif", np.where(np.arange(6) < 3, PEOPLE, -200), {"nodata": -200}, "no population for 50.0\u00a0%"),
        ("p.tif", np.full((5, 7), 10.0), {}, "50 people of p.tif live outside the study area"),
        ("pop_density.tif", PEOPLE, {}, "suggests people per area"),
    ],
)
def test_doubtful_rasters_are_warned_of(cli, table, name, people, where, words):
    assert words in cli("map", table, "--population", raster_file(Path(name), people, **where), *FLAGS).err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (lambda: ["--regions", regions_file(Path("r.gpkg"), [5, -9]), "--population", "EWZ"], "gives East -9 people"),
        (lambda: ["--regions", regions_file(Path("r.gpkg"), ["1.200", "80"]), "--population", "EWZ"], "thousands"),
        (lambda: ["--regions", regions_file(Path("r.gpkg"), [0, 0]), "--population", "EWZ"], "has nobody"),
        (lambda: ["--regions", regions_file(Path("r.gpkg"), [1, 2]), "--population", "EW"], "Did you mean 'EWZ'"),
        (lambda: ["--regions", regions_file(Path("r.gpkg"), [1, 2]), "--population", "name"], "is not a number"),
        (lambda: ["--regions", regions_file(Path("r.gpkg"), ["081", "9"]), "--population", "EWZ"], "zero, a key"),
        (lambda: ["--regions", keyed_file(Path("r.gpkg")), "--population", "AGS"], "is the regions' key"),
        (lambda: ["--regions", "de-gemeinden", "--population", "population"], "de-gemeinden has no people"),
        (lambda: ["--population", "EWZ"], "add --regions"),
        (lambda: ["--population", ""], "it is empty"),
        (lambda: ["--population", "p.tif"], "does not exist"),
        (lambda: ["--population", "hazard.csv"], "--population hazard.csv"),
        (lambda: ["--population", raster_file(Path("p.tif"), PEOPLE - 9999)], "nodata value"),
        (lambda: ["--population", raster_file(Path("p.tif"), crs=None)], "with its CRS"),
        (lambda: ["--population", raster_file(Path("p.tif"), crs="EPSG:25832")], "nobody within the study area"),
        (lambda: ["--population", support.write_raster(Path("p.tif"), [PEOPLE, PEOPLE])], "p.tif::1"),
    ],
)
def test_wrong_population_is_refused(cli, table, flags, words):
    assert words in cli("map", table, *flags(), *FLAGS, status=2).err
    assert not Path("out").exists()


@pytest.mark.parametrize("source", ["raster", "column"])
def test_calibration_by_people(cli, table, source):
    rates = rtgis.risk_map(table, **support.GENERIC)["failure_rate"].astype(float)
    if source == "raster":
        weights, flags = PEOPLE, ["--population", raster_file(Path("p.tif"))]
    else:
        weights = np.where(support.LAT > 48.25, 9000 / 12, 100 / 18) * np.cos(np.radians(support.LAT))
        regions = regions_file(Path("r.gpkg"), [9000, 100], shapely.box(7.95, [48.25, 47.95], 8.55, [48.45, 48.25]))
        flags = ["--regions", regions, "--population", "EWZ"]
    call = ("calibrate", table, "--p-design", 1e-3, "--beta", 0.6, *flags)
    found = json.loads(cli(*call, "--json").out)
    mean = np.average(rates, weights=weights)
    assert mean != pytest.approx(rates.mean(), rel=1e-3)
    assert found["mean"] == pytest.approx(mean, rel=2e-5)
    assert found["cov"] == pytest.approx(np.sqrt(np.average((rates - mean) ** 2, weights=weights)) / mean, rel=2e-3)
    assert (
        weights[rates < found["median"] * 0.9999].sum()
        <= weights.sum() / 2
        <= weights[rates < found["median"] * 1.0001].sum()
    )
    assert f"over {PEOPLE.sum() if source == 'raster' else 9100:,.0f} people" in cli(*call).out


def test_calibration_says_when_regions_bring_no_people(cli, table):
    assert "no effect" in cli("calibrate", table, "--regions", regions_file(Path("r.gpkg"), [1, 2])).err


@pytest.mark.parametrize(
    ("name", "lon", "lat", "doubt"),
    [
        ("Jungingen", 9.04, 48.33, False),
        ("Aach, Konstanz", 8.85, 47.84, False),
        ("Aach, Landkreis Trier-Saarburg", 6.59, 49.79, False),
        ("Aachen", 6.08, 50.78, False),
        ("Kiel", 10.13, 54.32, False),  # Which is another name of Kehl.
        ("Kasel", 6.73, 49.76, True),  # And not Kassel, which some languages spell so.
        ("Biberach", 9.79, 48.09, True),
    ],
)
def test_place_finds_a_gemeinde(cli, name, lon, lat, doubt):
    printed = cli("site", "demo-germany", "--place", name, "--country", "DE", "--json")
    (site,) = json.loads(printed.out)
    assert (site["lon"], site["lat"]) == pytest.approx((lon, lat), abs=0.03)
    assert ("It could also be" in printed.err) == doubt


def test_namesakes_are_told_apart_by_their_kreis(cli):
    assert "'Aach, Landkreis Konstanz'" in cli("site", "demo-germany", "--place", "Aach").err
    assert "Did you mean 'Jungingen'" in cli("site", "demo-germany", "--place", "Jungingenn", status=2).err


def test_calibration_weighs_only_the_people_within_the_border(cli, table):
    border = regions_file(Path("b.gpkg"), [1], [shapely.box(7.95, 47.95, 8.32, 48.45)])
    regions = regions_file(Path("r.gpkg"), [100, 300])
    printed = cli("calibrate", table, "--boundary", border, "--regions", regions, "--population", "EWZ")
    assert "over 170 people" in printed.out
    assert "left out" not in printed.err

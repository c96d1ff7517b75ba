"""A town has one value: in `site`, `spectrum`, towns.csv and the report. The web map's tests hold it to the same."""

import json

import numpy as np
import pandas as pd
import pypdf
import pytest
import rasterio
from pyproj import Transformer

import rtgis
from rtgis.geo.places import find_towns
from tests import support

DESIGN, ZONE, CHANGE, EDGE = "Risk-targeted motion (m/s²)", "Seismic design", "Design required by", "Zone's edge"
HEADER = ["lon", "lat", "PGA 475y (m/s2)", "PGA 2475y (m/s2)"]
LATTICE = tuple(axis.ravel() for axis in np.meshgrid(np.arange(7.5, 10.1, 0.25), np.arange(47.5, 49.6, 0.25)))
SCATTERED = tuple(np.add(LATTICE, np.random.default_rng(0).uniform(-0.08, 0.08, np.shape(LATTICE))))
FINE = support.from_origin(7.3, 49.7, 0.1, 0.1)


def hazard_at(path, points, header=HEADER, factors=(1,)):
    levels = [factor * support.level(*points, period) for factor in factors for period in (475, 2475)]
    rows = np.column_stack([*points, *levels])[:, : len(header)]
    return support.write_rows(path, [header, *rows.tolist()])


def fine_soil(path):
    return support.write_raster(path, [np.random.default_rng(1).uniform(250, 700, (24, 30))], transform=FINE)


def towns_in(result, folder, only="tables"):
    return pd.read_csv(result.save(folder / "out", only=only) / "towns.csv", keep_default_na=False, na_values=[""])


def in_cells(path, towns):
    with rasterio.open(path) as raster:
        x, y = Transformer.from_crs(4326, raster.crs, always_xy=True).transform(towns.Longitude, towns.Latitude)
        return np.array([value for (value,) in raster.sample(zip(x, y, strict=True))])


def assert_as_site(towns, hazard, **settings):
    site = rtgis.site_risk(hazard, at=list(zip(towns.Longitude, towns.Latitude, strict=True)), country="DE", **settings)
    assert len(towns) >= 40
    np.testing.assert_allclose(towns[DESIGN], site["ag_risk"], rtol=1e-6)
    if towns[ZONE].notna().any():
        assert list(towns[ZONE] == "Required") == list(site["design_zone"] == 2)
    return site


@pytest.fixture(params=["scattered", "shape", "soil", "projected", "coarse"])
def study(request, tmp_path):
    """A hazard, its risk settings and those of a grid, with which a town's value is not its cell's."""
    file, risk, grid = hazard_at(tmp_path / "h.csv", LATTICE), {}, {}
    match request.param:
        case "scattered":
            file = hazard_at(tmp_path / "h.csv", SCATTERED)
        case "shape":
            file = rtgis.read_hazard(hazard_at(tmp_path / "h.csv", LATTICE, HEADER[:3]), shape="demo-germany")
        case "soil":
            risk = {"vs30": fine_soil(tmp_path / "vs30.tif"), "rock_vs30": 800}
        case "projected":
            grid = {"crs": "EPSG:25832", "resolution": 20_000}
        case "coarse":
            grid = {"resolution": 0.4}
    return file, risk, grid


def test_towns_have_the_values_of_site_and_say_where_their_cell_disagrees(study, tmp_path):
    hazard, risk, grid = study
    towns = towns_in(rtgis.risk_map(hazard, **risk, **grid), tmp_path, only="tables,tif")
    site = assert_as_site(towns, hazard, **risk)
    design, zone, change = (
        in_cells(tmp_path / f"out/rasters/{name}.tif", towns) for name in ("ag_risk", "design_zone", "zone_change")
    )
    assert np.nanmax(np.abs(design / towns[DESIGN] - 1)) > 0.02
    by_risk = (zone == 2) != (site["design_zone"] == 2)
    by_code = np.isin(change, (2, 3, 5)) != np.isin(site["zone_change"], (2, 3, 5))
    on_edge = (by_risk | by_code) & (zone > 0) & (site["design_zone"] > 0)
    assert on_edge.any()
    assert list(towns[EDGE].notna()) == list(on_edge)
    for words, is_required in zip(towns[EDGE][on_edge & by_risk], zone[on_edge & by_risk] == 2, strict=True):
        assert "lies on the zone's edge" in words
        assert ("Seismic design: Required" in words) == is_required


def test_a_town_just_off_its_country_s_outline_has_its_values(tmp_path):
    # Cells so small that those of Konstanz lie wholly outside the coarse outline.
    where = {"transform": support.from_origin(8.5, 48.9, 0.004, 0.004)}
    levels = np.random.default_rng(2).uniform(1.5, 3, (350, 350))
    files = [
        support.write_raster(tmp_path / f"{name}.tif", [factor * levels], [header], **where)
        for name, factor, header in zip("ab", (1, 2), HEADER[2:], strict=True)
    ]
    hazard = rtgis.read_hazard(files)
    towns = towns_in(rtgis.risk_map(hazard, country="DE"), tmp_path, only="tables,tif")
    assert_as_site(towns, hazard)
    konstanz = towns[towns.Town == "Konstanz"]
    assert in_cells(tmp_path / "out/rasters/status.tif", konstanz) == [0]
    assert list(konstanz[ZONE]) == ["Required"]
    assert towns[EDGE].isna().all()


def test_scattered_points_give_a_town_the_closed_form_at_its_centre(tmp_path):
    towns = towns_in(rtgis.risk_map(hazard_at(tmp_path / "h.csv", SCATTERED), **support.GENERIC), tmp_path)
    inner = towns[towns.Longitude.between(7.8, 9.7) & towns.Latitude.between(47.8, 49.2)]
    assert len(inner) > 20
    np.testing.assert_allclose(inner[DESIGN], support.expected(inner.Longitude, inner.Latitude), rtol=2e-3)


def test_each_scenario_measure_and_statistic_is_that_of_site_and_spectrum(tmp_path):
    names = [f"{imt} {statistic}" for imt in ("PGA", "SA(1.0)") for statistic in ("mean", "p84")]
    header = ["lon", "lat", *(f"{name} {period}y (m/s2)" for name in names for period in (475, 2475))]
    file = hazard_at(tmp_path / "h.csv", LATTICE, header, factors=(1, 1.5, 0.4, 0.7))
    soils = {"Rock": {}, "Soil": {"vs30": fine_soil(tmp_path / "vs30.tif")}}
    shared = support.GENERIC | {"rock_vs30": 800}
    hazard = rtgis.read_hazard(file, imt="all", statistic="mean,p84")
    result = rtgis.risk_map(hazard, **shared, scenario=[{"name": name} | soil for name, soil in soils.items()])
    table = towns_in(result, tmp_path)
    for name, soil in soils.items():
        spectrum = rtgis.risk_spectrum(hazard, place="Tübingen", **shared, **soil).table()
        for imt, ordinate in zip(("PGA", "SA(1.0)"), spectrum["ag_risk"], strict=True):
            towns = table[table.Scenario == f"{name}, {imt}"]
            site = assert_as_site(towns, rtgis.read_hazard(file, imt=imt, statistic="mean,p84"), **shared, **soil)
            np.testing.assert_allclose(towns["Largest value (m/s²)"], site["ag_risk_high"], rtol=1e-6)
            assert towns.set_index("Town")[DESIGN]["Tübingen"] == pytest.approx(ordinate, rel=1e-6)


def test_a_site_of_the_hazard_stands_for_the_town_of_its_name_but_not_for_a_distant_one(cli, tmp_path):
    rows = [["", x, y, *(support.level(x, y, t) for t in (475, 2475))] for x, y in np.transpose(SCATTERED).tolist()]
    rows += [["TÜBINGEN", 9.09, 48.55, 3.0, 6.0], ["Stuttgart", 7.9, 47.9, 4.0, 8.0]]
    file = support.write_rows(tmp_path / "h.csv", [["name", *HEADER], *rows])
    towns = towns_in(rtgis.risk_map(file), tmp_path).set_index("Town")
    (site,) = json.loads(cli("site", file, "--place", "Tübingen", "--json").out)
    assert site["ag_ref"] == pytest.approx(3)
    assert list(towns.loc["Tübingen", ["Longitude", "Latitude", DESIGN]]) == pytest.approx(
        [9.09, 48.55, site["ag_risk"]]
    )
    assert towns.loc["Stuttgart", "Reference motion (m/s²)"] < 1.5


def test_the_report_s_example_and_towns_are_those_of_site(tmp_path):
    file = hazard_at(tmp_path / "h.csv", SCATTERED)
    towns = towns_in(rtgis.risk_map(file), tmp_path, only="tables,report")
    pages = pypdf.PdfReader(tmp_path / "out/report.pdf").pages
    words = " ".join(" ".join(page.extract_text() for page in pages).replace("’", "'").split())
    required = towns[towns[ZONE] == "Required"]
    example = rtgis.site_risk(file, place=required.Town.iloc[0])
    assert f"An example: {required.Town.iloc[0]}" in words
    assert f"{example['ag_risk'][0]:.2f} m/s²" in words.partition("An example:")[2]
    listed = words.partition("largest of the affected towns")[2].partition("An example:")[0]
    for name in required.Town[:4]:
        site = rtgis.site_risk(file, place=name)
        assert f"{site['ag_ref'][0]:.2f} {site['ag_risk'][0]:.2f}" in listed.rpartition(name)[2][:60]
    on_edge = towns.Town[towns[EDGE].notna()]
    assert f"{len(on_edge)} towns lie on the zone's edge" in listed
    assert all(name in listed for name in on_edge[:8])


@pytest.mark.parametrize(
    ("crs", "corner", "step"),
    [("EPSG:4326", (170, 30), 2), ("EPSG:4326", (-190, 30), 2), ("EPSG:3832", (2.2e6, 3.4e6), 2.2e5)],
)
def test_towns_on_both_sides_of_180_degrees(tmp_path, crs, corner, step):
    where = {"crs": crs, "transform": support.from_origin(*corner, step, step)}
    levels = np.full((40, 20), 2.0)
    file = support.write_raster(tmp_path / "h.tif", [levels, 2 * levels], HEADER[2:], **where)
    towns = towns_in(rtgis.risk_map(file), tmp_path).set_index("Town")
    for name in ("Auckland", "Honolulu"):
        assert towns.loc[name, "Longitude"] == pytest.approx(find_towns(name)[0].lon)
    assert (towns[ZONE] == "Required").all()

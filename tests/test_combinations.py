"""Each pair of features, in a form that a seeded draw picks: all outputs have to agree, and the totals to hold.

A new feature joins as one function with `@feature`, and a new output as one function in `CHECKS`.
"""

import itertools
import json
import random
from dataclasses import dataclass, field, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely
from rasterio.transform import from_origin

import rtgis
from rtgis.fragility.grade_curves import DamageCurves
from tests import support

SIDE = 16  # Cells of the hazard, each way.
PEOPLE = 48_000
FEATURES = {}


@dataclass
class Setup:
    """A study of a square of hazard, whose boundary leaves out a rim of two cells."""

    west: float = 7.0
    south: float = 47.6
    step: float = 0.2
    projections: tuple = (25832, 3035, 3857)
    measures: tuple = ("PGA",)
    statistics: tuple = ("mean",)
    periods: tuple = (475, 975, 2475)
    bend: float = 0.0
    reading: dict = field(default_factory=dict)
    risk: dict = field(default_factory=lambda: dict(support.GENERIC))
    place: dict = field(default_factory=lambda: {"boundary": "boundary.gpkg"})
    scenarios: list = field(default_factory=list)

    def box(self, left=2, right=SIDE - 2):
        corners = np.array([left, 2, right, SIDE - 2]) * self.step + [self.west, self.south] * 2
        return shapely.box(*corners).segmentize(0.02)

    def level(self, lon, lat, period):
        """Power laws that cross the limits of both zones, bent by `bend`."""
        east, north = (lon - self.west) % 360 / (SIDE * self.step), (lat - self.south) / (SIDE * self.step)
        ratio = np.log(period / 475)
        return 0.25 * np.exp(1.6 * east + 0.6 * north + ratio / 2.2 - self.bend * ratio**2)

    def write_table(self, name, periods):
        centres = (np.arange(SIDE) + 0.5) * self.step
        lon, lat = (axis.ravel() for axis in np.meshgrid(self.west + centres, self.south + centres))
        columns = {"lon": ((lon + 180) % 360 - 180).round(6), "lat": lat.round(6)}
        for imt, statistic, period in itertools.product(self.measures, self.statistics, periods):
            factor = (1 if imt == "PGA" else 0.7) * (1 if statistic == "mean" else 1.4)
            columns[f"{imt} {statistic} {period}y [m/s2]"] = factor * self.level(lon, lat, period)
        pd.DataFrame(columns).to_csv(name, index=False)

    def write_belt(self, name, value):
        """Write a raster from −180° to 180° over the latitudes of the hazard, with cells of half the size."""
        step = self.step / 2
        cells = np.broadcast_to(value, (1, 2 * SIDE, round(360 / step))).astype("f4")
        support.write_raster(name, cells, transform=from_origin(-180, self.south + SIDE * self.step, step, step))
        return name


def feature(change):
    FEATURES[change.__name__] = change


@feature
def across_180(setup, draw):
    setup.west, setup.south, setup.step, setup.projections = 172.0, -44.0, 0.75, (2193, 3832, 3857)


@feature
def soil(setup, draw):
    stripes = np.tile([300, 600], SIDE)[:, None]
    setup.risk["vs30"] = draw.choice([350, setup.write_belt("vs30.tif", stripes)])


@feature
def tail(setup, draw):
    setup.risk["tail"], setup.bend = "curved", 0.03


@feature
def statistics(setup, draw):
    setup.statistics, setup.reading["statistic"] = ("mean", "p84"), "all"


@feature
def measures(setup, draw):
    setup.measures, setup.reading["imt"] = ("PGA", "SA(1.0)"), "all"


@feature
def shape(setup, draw):
    replace(setup, statistics=("mean",)).write_table("shape.csv", setup.periods)
    setup.periods, setup.reading["shape"] = (475,), "shape.csv"


@feature
def crs(setup, draw):
    setup.place |= {"crs": draw.choice(setup.projections), "resolution": round(setup.step * 40_000)}


@feature
def regions(setup, draw):
    shapes = [setup.box(left, left + 4) for left in (2, 6, 10)]
    frame = gpd.GeoDataFrame({"name": list("ABC"), "people": [PEOPLE / 3] * 3}, geometry=shapes, crs=4326)
    frame.to_crs(draw.choice([4326, setup.projections[0]])).to_file("regions.gpkg")
    setup.place |= {"regions": "regions.gpkg", "population": "people"}


@feature
def population(setup, draw):
    setup.place["population"] = setup.write_belt("people.tif", PEOPLE / (2 * SIDE - 8) ** 2)


@feature
def scenarios(setup, draw):
    other = draw.choice([{"target": 2e-5}, {"vs30": setup.write_belt("other.tif", 450)}])
    setup.scenarios = [{"name": "first"}, {"name": "second", **other}]


def geodesic_km2(shape):
    return abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shape)[0]) / 1e6


def cases(summary):
    """Yield each case's entry in the summary, and the folder of its rasters."""
    for case in summary["scenarios"]:
        yield case, Path("out/rasters", case["folder"])


def rows_of(name, case):
    rows = pd.read_csv(f"out/{name}.csv", encoding="utf-8-sig")
    return rows[rows.Scenario == case["name"]] if "Scenario" in rows else rows


def at_sites(setup, case, lon, lat):
    """Return what `rtgis site` gives for a case."""
    own = next((one for one in setup.scenarios if one["name"] in case["folder"]), {"name": ""})
    risk = setup.risk | {key: value for key, value in own.items() if key != "name"}
    hazard = rtgis.read_hazard("hazard.csv", **setup.reading | {"imt": case["imt"]})
    return rtgis.site_risk(hazard, at=np.column_stack([lon, lat]), **risk).table()


def areas_add_up(setup, summary):
    for case, _ in cases(summary):
        rows = rows_of("regions", case)
        assert rows["Area (km²)"].sum() == pytest.approx(geodesic_km2(setup.box()), rel=1e-3)
        assert rows["No data (%)"].max() < 0.01


def people_add_up(setup, summary):
    if "population" not in setup.place:
        return
    assert summary["population"]["total"] == pytest.approx(PEOPLE, rel=1e-4)
    for case, _ in cases(summary):
        rows, people = rows_of("regions", case), case.get("population", summary["population"])
        assert rows.population.sum() == pytest.approx(PEOPLE, rel=1e-4)
        if case["imt"] == "PGA":
            assert rows.population_required.sum() == pytest.approx(people["required"], rel=1e-3)
            change = people["newly_required"] - people["no_longer_required"]
            assert people["required"] - people["required_today"] == pytest.approx(change, abs=0.1)
            share = rows["Design required (km²)"].sum() / rows["Area (km²)"].sum()
            assert people["required"] / PEOPLE == pytest.approx(share, abs=0.02)


def polygons_match_the_table(setup, summary):
    for case, _ in cases(summary):
        if case["imt"] == "PGA":
            layer = "/".join(filter(None, [case["folder"], "design_zone"])).replace("/", "_")
            zones = gpd.read_file("out/zones.gpkg", layer=layer)
            assert len(zones) == 2
            listed = rows_of("regions", case)["Design required (km²)"].sum()
            assert zones.area_km2[zones.label == "Required"].item() == pytest.approx(listed, rel=2e-3)


def towns_match_the_sites(setup, summary):
    for case, _ in cases(summary):
        towns = rows_of("towns", case)
        sites = at_sites(setup, case, towns.Longitude, towns.Latitude)
        assert len(towns) > 1
        assert towns["Risk-targeted motion (m/s²)"].to_numpy() == pytest.approx(sites.ag_risk, rel=1e-5)
        if case["imt"] == "PGA":
            assert list(towns["Seismic design"] == "Required") == list(sites.design_zone == 2)


def rasters_match_the_sites(setup, summary):
    for case, folder in cases(summary):
        with rasterio.open(folder / "ag_risk.tif") as raster:
            values = raster.read(1)
            rows, cols = (index[::7] for index in np.nonzero(np.isfinite(values)))
            to_degrees = pyproj.Transformer.from_crs(raster.crs, 4326, always_xy=True)
            lon, lat = to_degrees.transform(*map(np.asarray, raster.xy(rows, cols)))
        lon = (lon + 180) % 360 - 180
        # On a grid that the user chooses, the hazard is interpolated. It changes by 7 % over half a cell each way.
        # So it is beside another scenario's fine raster.
        is_interpolated = "crs" in setup.place or (
            "interpolated" in str(summary["warnings"]) and "tif" not in str(case)
        )
        exactly = 0.08 if is_interpolated else 1e-5
        assert values[rows, cols] == pytest.approx(at_sites(setup, case, lon, lat).ag_risk, rel=exactly)
        if case["imt"] == "PGA" and not (setup.bend or "vs30" in case):
            expected = support.closed_form(setup.level(lon, lat, 475), 2.2, target=case["target"])
            assert values[rows, cols] == pytest.approx(expected, rel=1e-4)


def damage_meets_the_hazard_of_design(setup, summary):
    """A design with P = 0.5 at the reference motion is a fixed curve with that median, on a map as in an inventory."""
    site = {key: value for key, value in setup.risk.items() if key in ("vs30", "tail")}
    place = {key: value for key, value in setup.place.items() if key != "population"}
    imt = setup.measures[-1]
    hazard = rtgis.read_hazard("hazard.csv", **setup.reading | {"imt": imt, "statistic": "mean"})
    curves = DamageCurves(imt=imt, grades=("heavy",), medians=(1.0,), betas=(0.6,))
    damage = rtgis.damage_map(hazard, fragility=curves, **site, **place)
    rates = damage["rate_heavy"]
    cell = tuple(np.argwhere(np.isfinite(rates))[np.isfinite(rates).sum() // 2])
    to_degrees = pyproj.Transformer.from_crs(damage.crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(*(axis[cell] for axis in support.centres(damage)))
    lon = (lon + 180) % 360 - 180
    support.write_rows(Path("stock.csv"), [["lon", "lat", "count"], [lon, lat, 1]])

    def counted_rate(curves):
        counted = rtgis.expected_damage("stock.csv", fragility=curves, hazard=hazard, **site)
        return -np.log1p(-counted.by_class()["heavy"].item()) / 50

    # An interpolated motion is up to 8 % off, and the rate goes with its power of 2.2.
    assert rates[cell] == pytest.approx(counted_rate(curves), rel=0.19 if "crs" in place else 1e-5)
    design = rtgis.site_risk(hazard, at=(lon, lat), p_design=0.5, beta=0.6, target=1e-4, **site)
    as_designed = curves.model_copy(update={"medians": tuple(design["ag_ref"])})
    assert counted_rate(as_designed) == pytest.approx(design["failure_rate"].item(), rel=1e-9)


def a_rerun_is_the_same(setup, summary):
    again = rtgis.run_study("out/study.toml")
    assert again.warnings == summary["warnings"]
    for key in again.layers:
        np.testing.assert_array_equal(again[key], support.read(f"out/rasters/{key}.tif"), key)


def an_export_is_the_same(setup, summary):
    rtgis.open_results("out").save("exported", only="tables")
    for name in ("regions.csv", "towns.csv"):
        assert Path("exported", name).read_bytes() == Path("out", name).read_bytes(), name


CHECKS = [
    areas_add_up,
    people_add_up,
    polygons_match_the_table,
    towns_match_the_sites,
    rasters_match_the_sites,
    damage_meets_the_hazard_of_design,
    a_rerun_is_the_same,
    an_export_is_the_same,
]


@pytest.mark.parametrize("pair", list(itertools.combinations(FEATURES, 2)), ids="+".join)
def test_two_features_together(tmp_path, monkeypatch, pair):
    monkeypatch.chdir(tmp_path)
    setup, draw = Setup(), random.Random("+".join(pair))
    for name in pair:
        FEATURES[name](setup, draw)
    setup.write_table("hazard.csv", setup.periods)
    gpd.GeoDataFrame(geometry=[setup.box()], crs=4326).to_file("boundary.gpkg")
    hazard = rtgis.read_hazard("hazard.csv", **setup.reading)
    result = rtgis.risk_map(hazard, **setup.risk, **setup.place, scenario=setup.scenarios or None)
    result.save("out", only="tif,qgis,tables")
    summary = json.loads(Path("out/summary.json").read_bytes())
    for check in CHECKS:
        check(setup, summary)

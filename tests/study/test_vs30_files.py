"""Vs30 as points and as GMT's grids."""

import json
import struct

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from tests import support

LON, LAT = np.meshgrid(np.arange(160, 171) / 20, np.arange(968, 959, -1) / 20)
VS30 = 300 + 1000 * (LON - 8) + 100 * (LAT - 48)
AT = ("--at", "8.21,48.29")  # Nearest to 8.2, 48.3.


def vs30_at(cli, table, *flags):
    return json.loads(cli("site", table, *AT, "--vs30", *flags, "--json").out)[0]["vs30"]


def points(jitter=0.0):
    shift = np.random.default_rng(1).uniform(-jitter, jitter, (2, LON.size))
    return pd.DataFrame({"lon": LON.ravel() + shift[0], "lat": LAT.ravel() + shift[1], "vs30": VS30.ravel()})


def native_grid(path, unit=b"", axis=b"x"):
    numbers = (11, 9, 0, 8, 8.5, 48, 48.4, VS30.min(), VS30.max(), 0.05, 0.05, 1, 0)
    header = struct.pack("<3i10d80s80s80s80s320s160s", *numbers, axis, b"y", unit, b"", b"", b"")
    path.write_bytes(header + VS30.astype("<f4").tobytes())


@pytest.mark.parametrize("jitter", [0, 0.009])
def test_a_place_takes_the_nearest_point_in_a_map_as_at_a_site(cli, table, jitter):
    points(jitter).assign(vs30measured=0, z1pt0=210).to_csv("model.csv", index=False)
    assert vs30_at(cli, table, "model.csv") == pytest.approx(530)
    cli("map", table, "--vs30", "model.csv", "--only", "tif", "--out", "out")
    assert support.sample("out/rasters/vs30.tif", 8.2, 48.3) == pytest.approx(530)
    cli("run", "out/study.toml", "--out", "again")
    assert support.sample("again/rasters/vs30.tif", 8.2, 48.3) == pytest.approx(530)


def test_a_place_far_from_all_points_has_no_vs30(cli, table):
    points().iloc[[0, 50]].to_csv("model.csv", index=False)
    printed = cli("site", table, *AT, "--at", "8,48.4", "--vs30", "model.csv", "--json")
    assert [site["vs30"] for site in json.loads(printed.out)] == [None, pytest.approx(340)]
    assert "1 place has no Vs30" in printed.err


def test_points_come_in_any_crs_and_unit(cli, table):
    frame = points().rename(columns={"vs30": "Vs30 (ft/s)"})
    layer = gpd.GeoDataFrame(frame, geometry=shapely.points(frame.lon, frame.lat), crs=4326).to_crs(25832)
    layer.to_file("model.gpkg")
    layer.assign(x=layer.geometry.x, y=layer.geometry.y)[["x", "y", "Vs30 (ft/s)"]].to_csv("utm.csv", index=False)
    assert vs30_at(cli, table, "model.gpkg") == pytest.approx(530 * 0.3048)
    assert vs30_at(cli, table, "utm.csv::EPSG:25832") == pytest.approx(530 * 0.3048)
    assert "utm.csv::EPSG:" in cli("site", table, *AT, "--vs30", "utm.csv", status=2).err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda frame: frame.rename(columns={"vs30": "speed"}), "no column 'vs30'"),
        (lambda frame: frame[["vs30"]].assign(z=1), "lon and lat"),
        (lambda frame: pd.concat([frame, frame.iloc[:1].assign(vs30=200)]), "two values of Vs30"),
        (lambda frame: frame.assign(vs30=frame.vs30 / 1000), "another unit"),
    ],
)
def test_points_that_give_no_clear_vs30_are_refused(cli, table, change, message):
    change(points()).to_csv("model.csv", index=False)
    assert message in " ".join(cli("site", table, *AT, "--vs30", "model.csv", status=2).err.split())


@pytest.mark.parametrize("name", ["vs30.grd", "vs30.tif"])
def test_a_grid_without_a_crs_takes_the_one_that_is_stated(cli, table, tmp_path, name):
    native_grid(tmp_path / "vs30.grd")
    transform = support.from_origin(7.975, 48.425, 0.05, 0.05)
    support.write_raster("vs30.tif", VS30[None], transform=transform, crs=None)
    assert f"{name}::EPSG:4326" in cli("site", table, *AT, "--vs30", name, status=2).err
    assert vs30_at(cli, table, name, "--input-crs", "EPSG:4326") == pytest.approx(530)
    cli("map", table, "--vs30", f"{name}::EPSG:4326", "--only", "tif", "--out", "out")
    cli("run", "out/study.toml", "--out", "again")
    assert support.sample("again/rasters/vs30.tif", 8.21, 48.29) == pytest.approx(530)


def test_a_native_grid_states_its_degrees_and_its_unit(cli, table, tmp_path):
    native_grid(tmp_path / "vs30.grd", b"ft/s", b"longitude [degrees_east]")
    assert vs30_at(cli, table, "vs30.grd") == pytest.approx(530 * 0.3048)

"""NetCDF files in each of CF's spellings, and what state they are left in."""

import gc
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import rtgis
from tests.hazard.round_trip import _every_read_is_repeated_from_its_layout  # noqa: F401

LON, LAT = [8.0, 8.5, 9.0], [48.0, 48.5]
MOTIONS = np.array([[1.0, 1.1, 1.2], [1.3, 1.4, 1.5]])
SITE = {"at": (9.0, 48.5), "fragility": "silva-2016"}


def cube(east="degrees_east", north="degrees_north", unit="m s-2", lon=LON):
    coordinates = {"i": ("i", lon, {"units": east}), "j": ("j", LAT, {"units": north}), "return_period": [475, 2475]}
    return xr.Dataset({"PGA": (("return_period", "j", "i"), [MOTIONS, 2 * MOTIONS], {"units": unit})}, coordinates)


@pytest.mark.parametrize("is_plain", [False, True])
@pytest.mark.parametrize(
    ("east", "north", "unit", "factor"),
    [
        ("degree_east", "degree_north", "m s-2", 1),
        ("degrees_E", "degrees_N", "m s^-2", 1),
        ("degree_E", "degree_N", "m.s-2", 1),
        ("degreeE", "degreeN", "m/s**2", 1),
        ("degreesE", "degreesN", "cm s**-2", 0.01),
        ("degrees_east", "degrees_north", "m s**-2", 1),
    ],
)
def test_spellings(tmp_path, east, north, unit, factor, is_plain):
    data = cube(east, north, unit)
    if is_plain:
        data = xr.Dataset({f"PGA_{t}": data["PGA"].sel(return_period=t, drop=True) for t in (475, 2475)})
    data.to_netcdf(tmp_path / "h.nc")
    assert rtgis.site_risk(tmp_path / "h.nc", out_unit="m/s2", **SITE)["ag_ref"] == pytest.approx([1.5 * factor])


@pytest.mark.parametrize("lon", [LON, [8.0, 8.9, 9.0]], ids=["a grid", "points"])
def test_a_file_can_be_written_again_while_its_hazard_is_held(tmp_path, lon):
    path = tmp_path / "h.nc"
    cube(lon=lon).to_netcdf(path)
    gc.disable()
    try:
        hazard = rtgis.read_hazard(path)
        before = rtgis.site_risk(hazard, **SITE)["ag_ref"]
        cube(unit="cm s-2", lon=lon).to_netcdf(path)
    finally:
        gc.enable()
    assert (*before, *rtgis.site_risk(path, out_unit="m/s2", **SITE)["ag_ref"]) == pytest.approx((1.5, 0.015))


def test_a_copy_in_another_worker_reads_on_many_threads_and_closes_too(tmp_path):
    cube().to_netcdf(tmp_path / "h.nc")
    field = pickle.loads(pickle.dumps(rtgis.read_hazard(tmp_path / "h.nc").selection.values))
    with ThreadPoolExecutor(4) as pool:
        for values in pool.map(lambda _: field.sample(), range(40)):
            np.testing.assert_allclose(values[:, 0], MOTIONS[::-1].ravel())
    cube().to_netcdf(tmp_path / "h.nc")

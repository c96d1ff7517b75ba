"""Results as xarray Datasets, read back by rioxarray, by GDAL and from NetCDF."""

import gc
import sys

import netCDF4
import numpy as np
import pytest
import rasterio
import rioxarray  # noqa: F401
import xarray as xr

import rtgis
from rtgis.api import dataset as module
from tests import support
from tests.support import GENERIC, LAT, LON, G, expected


@pytest.mark.parametrize("place", [{}, {"crs": "EPSG:25832", "resolution": 5000}], ids=["degrees", "metres"])
def test_a_dataset_survives_a_trip_through_netcdf(table, tmp_path, place):
    result = rtgis.risk_map(table, country="DE", **place)
    dataset = result.to_xarray()
    dataset.to_netcdf(tmp_path / "risk.nc")
    back = xr.load_dataset(tmp_path / "risk.nc")
    xr.testing.assert_identical(back, dataset)
    assert list(back.data_vars) == result.layers
    for name in result:
        assert back[name].dtype == result[name].dtype
        np.testing.assert_array_equal(back[name], result[name])
    with rasterio.open(f"NETCDF:{tmp_path}/risk.nc:ag_risk") as raster:
        for crs, transform in ((back.rio.crs, back.rio.transform(recalc=True)), (raster.crs, raster.transform)):
            assert crs.to_epsg() == result.crs.to_epsg()
            assert transform.almost_equals(result.transform, 1e-7)
        np.testing.assert_array_equal(raster.read(1), result["ag_risk"])


def test_names_units_and_flags_follow_cf(table):
    dataset = rtgis.risk_map(table, out_unit="g", **GENERIC).to_xarray()
    value = dataset.ag_risk.sel(x=LON[1, 2], y=LAT[1, 2])
    assert float(value) == pytest.approx(expected()[1, 2] / G)
    units = {name: dataset[name].units for name in ("ag_risk", "k1", "failure_rate", "x", "y")}
    assert [*units.values()] == ["9.80665 m s-2", "1", "year-1", "degrees_east", "degrees_north"]
    assert (dataset.x.standard_name, dataset.y.standard_name) == ("longitude", "latitude")
    assert list(dataset.status.flag_values) == [int(code) for code in rtgis.Status]
    flags = dict(zip(dataset.status.flag_values, dataset.status.flag_meanings.split(), strict=True))
    assert flags[rtgis.Status.NO_DATA] == "no_data"
    assert len(set(flags.values())) == len(flags)
    assert (dataset.target, dataset.imt) == (5e-5, "PGA")


@pytest.mark.parametrize("lazy", [False, True])
def test_scenarios_lie_along_a_dimension(table, tmp_path, lazy):
    scenarios = [{"target": 5e-5}, {"target": 2e-4, "reduction_factor": True}]
    result = rtgis.risk_map(table, p_design=1e-3, beta=0.6, scenario=scenarios)
    dataset = result.to_xarray(lazy=lazy)
    assert list(dataset.target) == [5e-5, 2e-4]
    np.testing.assert_allclose(dataset.ag_risk[0], expected(), rtol=1e-6)
    second = dataset.case.item(1)
    np.testing.assert_array_equal(dataset.ag_risk.sel(case=second), result[f"{second}/ag_risk"])
    assert dataset.reduction_factor.notnull().sum(["y", "x"]).values.tolist() == [0, 30]
    dataset.to_netcdf(tmp_path / "risk.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "risk.nc"), dataset)


def test_the_file_describes_every_variable_and_has_no_axis_of_strings(table, tmp_path):
    result = rtgis.risk_map(table, p_design=1e-3, beta=0.6, scenario=[{"target": 5e-5}, {"target": 2e-4}])
    result.to_xarray().to_netcdf(tmp_path / "risk.nc")
    with netCDF4.Dataset(tmp_path / "risk.nc") as file:
        assert rtgis.__version__ in file.history
        assert [name for name, variable in file.variables.items() if "long_name" not in variable.ncattrs()] == []
        axes = {name: variable.dtype for name, variable in file.variables.items() if variable.dimensions == (name,)}
        assert axes == {"x": float, "y": float}
        second = str(file["case"][:][1])
    back = xr.load_dataset(tmp_path / "risk.nc")
    np.testing.assert_array_equal(back.ag_risk.sel(case=second), result[f"{second}/ag_risk"])


def test_a_large_result_is_lazy_and_outlives_its_map(table, monkeypatch):
    assert rtgis.risk_map(table, **GENERIC).to_xarray().ag_risk.chunks is None
    monkeypatch.setattr(module, "LAZY_BYTES", 100)
    monkeypatch.setattr(module, "_CHUNK", 4)
    motion = rtgis.risk_map(table, **GENERIC).to_xarray().ag_risk
    gc.collect()
    assert motion.chunks == ((4, 1), (4, 2))
    np.testing.assert_allclose(motion, expected(), rtol=1e-6)


def test_a_result_shows_as_a_short_table_and_marks_demonstration_data():
    result = rtgis.risk_map("demo-germany")
    assert 2 < result._repr_html_().count("<tr>") < 15
    assert result.to_xarray().notice == "demonstration data, not for design"


def test_without_xarray_the_extra_is_named(table, monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(rtgis.InputError, match=r"\[xarray\]"):
        rtgis.risk_map(table, **GENERIC).to_xarray()


def test_a_layer_in_g_reads_back_as_hazard(table):
    motions = rtgis.risk_map(table, out_unit="g").to_xarray()["ag_ref"]
    hazard = rtgis.read_hazard(
        {475: motions.rename("pga").drop_attrs().assign_attrs(units=motions.units)}, k1=3, input_crs=4326
    )
    assert rtgis.site_risk(hazard, at=(8.1, 48.1))["ag_ref"] == pytest.approx(support.level(8.1, 48.1, 475), rel=1e-6)

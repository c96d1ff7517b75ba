"""Hazard as xarray objects and as NetCDF files. Each holds the same field of power laws, with a closed form."""

import dask.array
import numpy as np
import pytest
import rioxarray
import xarray as xr
from pyproj import CRS, Transformer

import rtgis
from rtgis.hazard.infer.readers.cube import netcdf
from tests import support
from tests.support import GENERIC, LAT, LON, PERIODS, TRANSFORM, G, expected, level, slope

MOTIONS = np.array([level(LON, LAT, period) for period in PERIODS])
LEVELS = np.array([0.05, 0.1, 0.2, 0.4])  # In g.
RATES = np.array([(one * G / level(LON, LAT, 475)) ** -slope(LAT) / 475 for one in LEVELS])
SITES = np.column_stack([LON.ravel(), LAT.ravel()])
DEGREES = {"lat": LAT[:, 0], "lon": LON[0]}


def motions(name="pga", **attrs):
    coords = {"return_period": list(PERIODS), **DEGREES}
    return xr.DataArray(MOTIONS.copy(), coords, name=name, attrs={"units": "m s-2"} | attrs)


def curves(values, name, **attrs):
    array = xr.DataArray(values, {"level": LEVELS, **DEGREES}, name=name, attrs=attrs)
    array.level.attrs["units"] = "g"
    return array


def along(dim, labels, factors, array=None):
    """Return the field times each factor, along a further dimension."""
    array = motions("hazard") if array is None else array
    return xr.concat([array.copy(data=array.data * factor) for factor in factors], dim).assign_coords({dim: labels})


def on_axis(name, values, **attrs):
    return motions().rename(return_period=name).assign_coords({name: (name, values, attrs)})


def bare():
    return motions().rename(lon="x", lat="y").drop_attrs()


def packed():
    array = motions().copy(data=np.round((MOTIONS - 1) / 1e-8).astype("int32"))
    return array.assign_attrs(scale_factor=1e-8, add_offset=1.0)


def own_levels():
    """OpenQuake's way: each measure has levels of its own."""
    array = along("imt", ["SA(1.0)", "PGA"], [1, 1], curves(RATES, "rate")).drop_vars("level")
    return array.assign_coords(iml=(("imt", "level"), [LEVELS / 3, LEVELS], {"units": "g"}))


CHANCES = [-np.expm1(-50 / period) for period in PERIODS]
CASES = {
    "return periods": (motions, {}),
    "south first": (lambda: motions().sortby("lat"), {}),
    "east first, long periods first": (lambda: motions()[::-1, :, ::-1], {}),
    "turned": (lambda: motions().transpose("lon", "return_period", "lat"), {}),
    "single precision": (lambda: motions().assign_coords({k: v.astype("f4") for k, v in DEGREES.items()}), {}),
    "by keywords": (lambda: (bare() / G).rename(None), {"unit": "g", "input_crs": 4326}),
    "by rioxarray": (lambda: bare().rio.write_crs(4326), {"unit": "m/s2"}),
    "dask": (lambda: motions().chunk(lat=2), {}),
    "packed": (packed, {}),
    "rates as the axis": (lambda: on_axis("annual_rate", [1 / period for period in PERIODS]), {}),
    "probabilities as the axis": (lambda: on_axis("poe", CHANCES, investigation_time=50), {}),
    "per cent as the axis": (lambda: on_axis("poe", 100 * np.array(CHANCES), units="%"), {"years": 50}),
    "period in years": (lambda: on_axis("period", list(PERIODS), units="years"), {}),
    "axis by long name": (lambda: on_axis("z", list(PERIODS), long_name="return period"), {}),
    "labels": (lambda: on_axis("variable", [f"PGA_{period}" for period in PERIODS]), {}),
    "numbered bands": (lambda: on_axis("band", [1, 2, 3]), {"column": {475: "1", 975: "2", 2475: "3"}}),
    "rates": (lambda: curves(RATES, "pga", units="1/year"), {}),
    "probabilities": (lambda: curves(-np.expm1(-50 * RATES), "poe", units="1", investigation_time=50), {}),
    "per cent": (lambda: curves(-100 * np.expm1(-50 * RATES), "poe", units="%"), {"years": 50}),
    "annual probabilities": (lambda: curves(-np.expm1(-RATES), "probability", units="year-1"), {}),
    "values by keyword": (lambda: curves(RATES, "hazard"), {"values": "rate"}),
    "levels of each measure": (own_levels, {"imt": "PGA"}),
    "measures": (lambda: along("imt", ["PGA", "SA(0.2)", "SA(1.0)"], [3, 1, 2]), {"imt": "SA(0.2)"}),
    "oscillators": (lambda: along("period", [0.0, 0.2, 1.0], [1, 3, 2]), {"imt": "PGA"}),
    "frequencies": (lambda: along("frequency_hz", [5.0, 1.0], [1, 2]), {"imt": "SA(0.2)"}),
    "unit in the title": (lambda: motions().drop_attrs().to_dataset().assign_attrs(title="PGA in m/s2"), {}),
    "quantiles": (lambda: along("quantile", [0.16, 0.5, 0.84], [0.5, 0.7, 1]), {"statistic": "84"}),
    "measures and statistics": (
        lambda: along("statistic", ["median", "mean"], [2, 1], along("measure", ["SA(1.0)", "PGA"], [5, 1])),
        {"imt": "PGA", "statistic": "mean"},
    ),
    "where": (lambda: along("vs30", [300, 760], [2, 1]), {"where": {"vs30": 760}}),
    "one time": (lambda: motions().expand_dims(time=[2020]), {}),
    "variables": (
        lambda: xr.Dataset({"pga_84": motions().copy(data=2 * MOTIONS), "pga_mean": motions(), "pga_std": motions()}),
        {"statistic": "mean"},
    ),
    "other variables": (lambda: xr.Dataset({"pga": motions(), "vs30": (("lat", "lon"), LAT, {"units": "m/s"})}), {}),
    "a variable by name": (
        lambda: xr.Dataset({"run_a": motions().copy(data=2 * MOTIONS), "run_b": motions()}),
        {"column": {"value": "run_b"}},
    ),
    "a variable for each period": (
        lambda: xr.Dataset({f"pga_{t}": motions().sel(return_period=t, drop=True) for t in PERIODS}),
        {},
    ),
    "sites": (lambda: motions().stack(site=["lat", "lon"]).reset_index("site"), {}),
    "coordinates of each cell": (
        lambda: bare().drop_vars(["x", "y"]).assign_coords(lon=(("y", "x"), LON), lat=(("y", "x"), LAT)),
        {"unit": "m/s2"},
    ),
}


def check(hazard):
    result = rtgis.risk_map(hazard, **GENERIC)
    assert result.transform.almost_equals(TRANSFORM, 1e-9)
    assert result.crs.to_epsg() == 4326
    np.testing.assert_allclose(result["ag_risk"], expected(), rtol=1e-6)
    return result


@pytest.mark.parametrize("name", CASES)
def test_an_array_and_its_file_give_the_closed_form(tmp_path, name):
    make, keywords = CASES[name]
    hazard = rtgis.read_hazard(make(), **keywords)
    check(hazard)
    np.testing.assert_allclose(rtgis.site_risk(hazard, at=SITES, **GENERIC)["ag_risk"], expected().ravel(), rtol=1e-6)
    make().to_netcdf(tmp_path / "h.nc")
    check(rtgis.read_hazard(tmp_path / "h.nc", **keywords))


def test_text_coordinates_of_netcdf_3_and_a_variable_of_a_file(tmp_path):
    array = along("imt", ["SA(1.0)", "PGA"], [2, 1])
    xr.Dataset({"one": array.copy(data=array.data * 3), "two": array}).to_netcdf(tmp_path / "h.nc", engine="scipy")
    hazard = rtgis.read_hazard(f"{tmp_path}/h.nc::two")
    assert hazard.measures == ("SA(1.0)", "PGA")
    check(hazard.select(imt="PGA"))


def test_arrays_of_one_return_period(tmp_path):
    check(rtgis.read_hazard({t: motions().sel(return_period=t, drop=True) for t in PERIODS}))
    for period in PERIODS:
        motions().sel(return_period=period).to_netcdf(tmp_path / f"{chr(97 + period % 23)}.nc")
    check(rtgis.read_hazard(sorted(tmp_path.glob("*.nc"))))
    check(rtgis.read_hazard(motions().sel(return_period=475), shape=motions().copy(data=MOTIONS * 2)))


def test_a_geotiff_opened_by_rioxarray(tmp_path):
    bands = MOTIONS.copy()
    bands[:, 0, 0] = 9999
    file = support.write_raster(tmp_path / "h.tif", bands, [f"PGA_{t}" for t in PERIODS], nodata=9999)
    result = rtgis.risk_map(rtgis.read_hazard(rioxarray.open_rasterio(file), unit="m/s2"), **GENERIC)
    assert result["status"][0, 0] == 0
    np.testing.assert_allclose(result["ag_risk"].ravel()[1:], expected().ravel()[1:], rtol=1e-6)


@pytest.mark.parametrize("units", ["m", "km"])
def test_a_projected_grid_with_a_cf_mapping(units):
    x, y = 430_500 + 1000.0 * np.arange(4), 5_330_500 + 1000.0 * np.arange(3)
    lon, lat = Transformer.from_crs(25832, 4326, always_xy=True).transform(*np.meshgrid(x, y))
    mapping = {key: value for key, value in CRS(25832).to_cf().items() if key != "crs_wkt"}
    scale, about = 1000 if units == "km" else 1, {"units": units}
    coords = {"return_period": list(PERIODS), "y": ("y", y / scale, about), "x": ("x", x / scale, about)}
    array = xr.DataArray([level(lon, lat, t) for t in PERIODS], coords, list(coords), attrs={"grid_mapping": "utm"})
    hazard = rtgis.read_hazard(xr.Dataset({"pga": array, "utm": ((), 0, mapping)}), unit="m/s2")
    sites = rtgis.site_risk(hazard, at=np.column_stack([lon.ravel(), lat.ravel()]), **GENERIC)
    np.testing.assert_allclose(sites["ag_risk"], expected(lon, lat).ravel(), rtol=1e-6)


@pytest.mark.parametrize("lon", [LON[0] + 348, [179.7, 179.8, 179.9, -180, -179.9, -179.8], [8, 8.1, 8.2, 8.4, 8.7, 9]])
def test_longitudes_beyond_180_across_the_date_line_or_uneven(lon):
    at = [((x + 180) % 360 - 180, 48.4) for x in lon]
    sites = rtgis.site_risk(rtgis.read_hazard(motions().assign_coords(lon=lon)), at=at, **GENERIC)
    np.testing.assert_allclose(sites["ag_risk"], expected()[0], rtol=1e-6)


REFUSALS = {
    "no unit": (lambda: motions().drop_attrs(), 'pass unit="g"'),
    "no CRS": (lambda: bare().assign_attrs(units="g"), "pass input_crs="),
    "odd unit": (lambda: motions(units="ln(g)"), r"'ln\(g\)' is not understood"),
    "no unit of the levels": (lambda: curves(RATES, "rate").drop_attrs(), 'pass unit="g"'),
    "no kind of values": (lambda: curves(RATES, "pga"), 'pass values="rate"'),
    "no time span": (lambda: curves(RATES, "poe"), "years=50"),
    "motions by level": (lambda: curves(RATES, "pga", units="g"), "should hold rates or probabilities"),
    "days": (lambda: on_axis("return_period", list(PERIODS), units="days"), "'475 days' is no return period"),
    "open dimension": (lambda: along("vs30", [300, 760], [2, 1]), 'where="vs30=300"'),
    "site classes": (lambda: along("site_class", ["A", "C"], [1, 2]), 'where="site_class=A"'),
    "counted statistics": (lambda: along("stat", [0, 1], [2, 1]), "dimension 'stat'"),
    "open bands": (lambda: on_axis("band", [1, 2, 3]), "the return period of band 1"),
    "no coordinates": (lambda: bare().drop_vars(["x", "y"]), "Give it those coordinates"),
    "empty": (lambda: motions().sel(lat=slice(48, 49)), "is empty"),
    "swapped": (lambda: motions().assign_coords(lat=LAT[:, 0] + 60), "beyond 90°"),
    "deviations": (lambda: motions("pga_std"), "standard deviations"),
    "logarithms": (lambda: motions("ln_pga").drop_attrs(), "'ln'"),
    "contradiction": (lambda: along("imt", ["SA(1.0)"], [1], motions()), "gives the intensity measure as SA"),
}


@pytest.mark.parametrize("name", REFUSALS)
def test_what_is_left_open_is_refused_with_its_keyword(name):
    make, message = REFUSALS[name]
    with pytest.raises(rtgis.InputError, match=message) as refusal:
        rtgis.read_hazard(make())
    assert "--" not in str(refusal.value)


def test_a_keyword_cannot_contradict_the_array():
    with pytest.raises(rtgis.InputError, match="gives its unit as m/s2, but unit= says g"):
        rtgis.read_hazard(motions(), unit="g")
    with pytest.raises(rtgis.InputError, match="holds degrees"):
        rtgis.read_hazard(motions(), input_crs=25832)


@pytest.mark.parametrize("format_", ["NETCDF4", "NETCDF3_64BIT"])
def test_a_truncated_file_is_refused(tmp_path, format_):
    file = tmp_path / "h.nc"
    motions().to_netcdf(file, format=format_)
    file.write_bytes(file.read_bytes()[:-200])
    with pytest.raises(rtgis.InputError, match="truncated"):
        rtgis.risk_map(file, **GENERIC)


def test_a_large_array_is_read_only_where_it_is_needed():
    asked = []

    def block(block_info=None):
        asked.append(block_info[None]["chunk-location"])
        return np.broadcast_to(MOTIONS[:, :1, :1], (3, 100, 100))

    data = dask.array.map_blocks(block, chunks=((3,), (100,) * 4, (100,) * 4), meta=np.empty((0, 0, 0)))
    steps = np.arange(400) / 100
    array = xr.DataArray(data, {"return_period": list(PERIODS), "lat": 48 + steps, "lon": 8 + steps}, name="pga")
    hazard = rtgis.read_hazard(array, unit="m/s2")
    asked.clear()
    assert rtgis.site_risk(hazard, at=(8.5, 48.5), **GENERIC)["ag_risk"] == pytest.approx(expected()[0, 0])
    assert set(asked) == {(0, 0, 0)}


@pytest.mark.parametrize("source", ["one", "several", "shape"])
def test_saved_results_hold_the_array_and_run_again(cli, tmp_path, source):
    array = motions(made=None, checked=True, by={"tool": 1})
    if source == "one":
        hazard = rtgis.read_hazard(array)
    elif source == "several":
        hazard = rtgis.read_hazard({t: array.sel(return_period=t, drop=True) for t in PERIODS})
    else:
        hazard = rtgis.read_hazard(array.sel(return_period=475), shape=rtgis.read_hazard(array))
    array *= 2  # The hazard has its own copy.
    for _ in range(2):
        check(hazard).save(tmp_path / "out", only="tif", overwrite=True)
    cli("run", "out/study.toml", "--out", "again")
    np.testing.assert_allclose(support.read(tmp_path / "again/rasters/ag_risk.tif"), expected(), rtol=1e-6)


def test_without_the_extra_gdal_reads_return_periods_and_the_rest_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(netcdf, "find_spec", lambda _: None)
    for name in ("return periods", "measures", "rates"):
        array = CASES[name][0]()
        array.lon.attrs["units"], array.lat.attrs["units"] = "degrees_east", "degrees_north"
        array.to_netcdf(tmp_path / f"{name[:3]}.nc")
    check(rtgis.read_hazard(tmp_path / "ret.nc"))
    for name in ("mea.nc", "rat.nc"):
        with pytest.raises(rtgis.InputError, match=r"\[xarray\]"):
            rtgis.read_hazard(tmp_path / name)


ON_SOIL = {
    "a name with other words": lambda: (motions("amplified_result"), {}),
    "a chosen variable": lambda: (motions("pga_soil_new").to_dataset(), {"column": {"value": "pga_soil_new"}}),
    "a long name": lambda: (
        motions(long_name="Our PGA on soil").to_dataset().assign(depth=motions()[0].drop_vars("return_period")),
        {},
    ),
    "a description": lambda: (motions(description="Our PGA on soil"), {}),
    "a chosen ground": lambda: (along("ground", ["rock", "soil"], [1, 2]), {"where": {"ground": "soil"}}),
    "a Vs30 for each place": lambda: (motions().assign_coords(vs30=(("lat", "lon"), 100 * LON)), {}),
}


@pytest.mark.parametrize("name", ON_SOIL)
def test_the_ground_of_an_array(name):
    array, settings = ON_SOIL[name]()
    assert rtgis.read_hazard(array, **settings).selection.ground.is_soil


def test_the_description_of_a_variable_can_warn():
    (warning,) = rtgis.read_hazard(motions(description="Our PGA as RotD100")).warnings
    assert "RotD100" in warning


@pytest.mark.parametrize("limits", [{"valid_range": "0 1"}, {"valid_range": [0, 1, 2]}, {"valid_max": "high"}])
def test_limits_that_are_no_numbers_are_refused(limits):
    with pytest.raises(rtgis.InputError, match="valid_range"):
        rtgis.read_hazard(motions(**limits))


def test_a_frequency_gives_the_same_period_as_in_a_table():
    array = motions("sa").assign_coords(frequency=xr.DataArray(3.33, attrs={"units": "Hz"}))
    assert rtgis.read_hazard(array).imt == "SA(0.3)"


def test_a_plain_grid_in_kilometres_lies_in_its_place(tmp_path, monkeypatch):
    coords = {
        axis: (axis, start + np.arange(3) * 10.0, {"units": "km", "standard_name": f"projection_{axis}_coordinate"})
        for axis, start in (("x", 500), ("y", 5300))
    }
    values = (("y", "x"), np.full((3, 3), 0.1), {"grid_mapping": "crs", "units": "g"})
    xr.Dataset({"pga_475": values, "crs": ((), 0, CRS(25832).to_cf())}, coords).to_netcdf(tmp_path / "h.nc")
    assert rtgis.read_hazard(tmp_path / "h.nc", k1=2).grid.bounds == pytest.approx((495e3, 5295e3, 525e3, 5325e3))
    monkeypatch.setattr(netcdf, "find_spec", lambda _: None)
    with pytest.raises(rtgis.InputError, match="kilometres, which needs xarray"):
        rtgis.read_hazard(tmp_path / "h.nc", k1=2)

"""One hazard field, written in every format and with every known trap, gives one result."""

import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pytest
import shapely
from affine import Affine
from pyproj import Transformer
from scipy.io import netcdf_file

import rtgis
from tests.hazard.round_trip import _every_read_is_repeated_from_its_layout  # noqa: F401
from tests.support import (
    GENERIC,
    LAT,
    LON,
    PERIODS,
    TRANSFORM,
    G,
    expected,
    level,
    slope,
    wide_rows,
    write_raster,
    write_rows,
)

BANDS = np.array([level(LON, LAT, t) for t in PERIODS])
NAMES = [f"PGA {t} years" for t in PERIODS]
SITES = list(zip(LON.ravel().tolist(), LAT.ravel().tolist(), strict=True))
LEVELS_G = (0.05, 0.1, 0.3, 1.0)
TEN, TWO = (-50 / np.log(1 - p) for p in (0.1, 0.02))
SI = {"unit": "m/s2"}
CASES = {}


def case(function):
    CASES[function.__name__] = function
    return function


def rate(lon, lat, level_g):
    return float((level_g * G / level(lon, lat, 475)) ** -slope(lat) / 475)


def poe(lon, lat, level_g):
    return float(-np.expm1(-50 * rate(lon, lat, level_g)))


def wide(name, header, factor=1.0, periods=PERIODS, above=(), **settings):
    CASES[name] = lambda folder: (write_rows(folder / "h.csv", [*above, *wide_rows(header, factor, periods)]), settings)


def curves(name, header, value, above=(), **settings):
    rows = [
        *above,
        ["lon", "lat", *(header.format(x) for x in LEVELS_G)],
        *([*s, *(value(*s, x) for x in LEVELS_G)] for s in SITES),
    ]
    CASES[name] = lambda folder: (write_rows(folder / "h.csv", rows), settings)


def long(name, header, cells, steps, **settings):
    rows = [header, *([*site, *cells(site, step)] for step in steps for site in SITES)]
    CASES[name] = lambda folder: (write_rows(folder / "h.csv", rows), settings)


def raster(name, bands=BANDS, names=NAMES, settings=SI, **options):
    CASES[name] = lambda folder: (write_raster(folder / "h.tif", bands, names, **options), settings)


OQ = ["#,,,\"generated_by='OpenQuake engine 3.11', kind='mean', investigation_time=50.0, imt='PGA'\""]
wide("german", ("Länge", "BREITE", "PGA 475 Jahre [cm/s²]", "PGA 975 Jahre [cm/s²]", "PGA 2.475 Jahre [cm/s²]"), 0.01)
wide(
    "spanish",
    (
        "Longitud",
        "Latitud",
        "Aceleración PR 475 años (g)",
        "Aceleración PR 975 años (g)",
        "Aceleración PR 2475 años (g)",
    ),
    G,
)
wide("italian", ("LON", "LAT", "T475ag", "T975ag", "T2475ag"), G / 10, unit="g/10")
wide("bare_periods", ("lon", "lat", "475", "975", "2.475"), **SI)
wide("fractions", ("x", "y", "1/475", "1/975", "1/2475"), input_crs=4326, **SI)
wide("in_50", ("lon", "lat", "PGA 10% in 50", "2in50"), periods=(TEN, TWO), **SI)
wide("slash_50", ("lon", "lat", "10%/50y", "2%/50y"), periods=(TEN, TWO), **SI)
wide("turkish", ("lon", "lat", "PGA (g) - %10", "PGA (g) - %2"), G, (TEN, TWO), years=50)
wide(
    "statistics",
    ("lon", "lat", "pga_475_84", "pga_475_mean", "pga_2475_84", "pga_2475_mean"),
    periods=(475, 9, 2475, 99),
    statistic="84",
    **SI,
)
wide(
    "measures",
    ("lon", "lat", "SA(1.0)_475", "PGA_475", "SA(1.0)_2475", "PGA_2475"),
    periods=(475, 9, 2475, 99),
    imt="Sa(1s)",
    **SI,
)
wide("spread_beside", ("lon", "lat", "PGA_475", "PGA_475_sigma", "PGA_2475", "Vs30"), periods=(475, 9, 2475, 99), **SI)
wide(
    "named_columns",
    ("a", "b", "c", "d"),
    periods=(475, TWO),
    column={"lon": "a", "lat": "b", 475: "c", "2%/50y": "d"},
    **SI,
)
wide("openquake_map", ("lon", "lat", "PGA-0.1", "PGA-0.02"), G, (TEN, TWO), [OQ])
wide("openquake_old_map", ("lon", "lat", "PGA~0.1", "PGA~0.02"), G, (TEN, TWO), years=50)
wide(
    "openquake_spectra",
    ("lon", "lat", "0.1~PGA", "0.1~SA(0.2)", "0.02~PGA", "0.02~SA(0.2)"),
    G,
    (TEN, 9, TWO, 99),
    [["# mean, investigation_time=50.0"]],
    imt="PGA",
)
curves("openquake_curves", "poe-{}", poe, [OQ])
curves("usgs", "{}", rate, unit="g", values="rate")
curves("rates", "rate-{}", rate, unit="g")
curves("bare_probabilities", "{}", poe, unit="g", values="probability", years=50)
long("long_periods", ["lon", "lat", "Wiederkehrperiode", "PGA [m/s²]"], lambda s, t: [t, level(*s, t)], PERIODS)
long("long_fractions", ["lon", "lat", "return period", "value"], lambda s, t: [f"1/{t}", level(*s, t)], PERIODS, **SI)
long("long_levels", ["lon", "lat", "PGA (g)", "annual rate"], lambda s, x: [x, rate(*s, x)], LEVELS_G)
long(
    "long_probabilities",
    ["lon", "lat", "poe in 50 years (%)", "PGA (g)"],
    lambda s, p: [p[0], level(*s, p[1]) / G],
    [(10, TEN), (2, TWO)],
)
long(
    "long_statistics",
    ["lon", "lat", "statistic", "Tr", "ag"],
    lambda s, k: [*k[:2], level(*s, k[2])],
    [("mean", 475, 475), ("mean", 975, 975), ("median", 475, 9), ("median", 975, 99)],
    statistic="mean",
    **SI,
)
raster("geotiff")
raster("bands_by_number", names=(), settings={"column": {475: "1", 975: "2", 2475: "3"}, **SI})
raster("south_up", BANDS[:, ::-1], transform=Affine(0.1, 0, 7.95, 0, 0.1, 47.95))
raster("east_first", BANDS[:, :, ::-1], transform=Affine(-0.1, 0, 8.55, 0, -0.1, 48.45))
raster("no_crs", crs=None, settings={"input_crs": "EPSG:4326", **SI})
raster("scale_and_offset", np.rint((BANDS - 0.5) * 1e8).astype("int32"), scales=[1e-8] * 3, offsets=[0.5] * 3)
raster("unit_tag", BANDS / G, settings={}, tags={"unit": "g"})
raster(
    "curve_bands",
    np.reshape([[poe(*s, x) for s in SITES] for x in LEVELS_G], (4, 5, 6)),
    [f"poe-{x}" for x in LEVELS_G],
    {"years": 50},
)
for fill, nodata in ((-9999.9, -9999.9), (np.nan, None), (-3.4e38, None)):
    raster(
        f"nodata_{fill}", np.pad(BANDS, ((0, 0), (0, 2), (0, 0)), constant_values=fill).astype("float32"), nodata=nodata
    )


@case
def efehr_text(folder):
    for t in PERIODS:
        rows = [[f"{x + 4e-15:.15f}", y, level(x, y, t) / G] for x, y in SITES[:: 1 if t == 475 else -1]]
        write_rows(folder / f"{t}.txt", [["# longitude", "latitude", "PGA"], *rows], "; ")
    return {t: folder / f"{t}.txt" for t in PERIODS}, {"unit": "g"}


@case
def openquake_file_names(folder):
    return [
        write_rows(folder / f"hazard_map-mean-{t}y_7.csv", wide_rows(("lon", "lat", "PGA"), G, [t])) for t in PERIODS
    ], {}


@case
def workbook(folder):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    for row in (["Erdbebengefährdung 2016"], [], *wide_rows()):
        sheet.append([None, *row])
    book.save(folder / "h.xlsx")
    return folder / "h.xlsx", {}


def nrml(folder, body):
    text = f'<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">{body}</nrml>'
    (folder / "h.xml").write_text(text, encoding="utf-8")
    return folder / "h.xml"


def position(x, y):
    return f"<gml:Point><gml:pos>{x} {y}</gml:pos></gml:Point>"


@case
def nrml_curves(folder):
    sites = "".join(
        f"<hazardCurve>{position(*s)}<poEs>{' '.join(str(poe(*s, x)) for x in LEVELS_G)}</poEs></hazardCurve>"
        for s in SITES
    )
    return nrml(
        folder, f'<hazardCurves IMT="PGA" investigationTime="50"><IMLs>0.05 0.1 0.3 1</IMLs>{sites}</hazardCurves>'
    ), {}


@case
def nrml_maps(folder):
    nodes = {
        p: "".join(f'<node lon="{x}" lat="{y}" iml="{level(x, y, t) / G}"/>' for x, y in SITES)
        for p, t in ((0.1, TEN), (0.02, TWO))
    }
    return nrml(
        folder,
        "".join(f'<hazardMap IMT="PGA" investigationTime="50" poE="{p}">{n}</hazardMap>' for p, n in nodes.items()),
    ), {}


@case
def nrml_spectra(folder):
    sites = {
        p: "".join(f"<uhs>{position(*s)}<IMLs>9 {level(*s, t) / G}</IMLs></uhs>" for s in SITES)
        for p, t in ((0.1, TEN), (0.02, TWO))
    }
    blocks = (
        f'<uniformHazardSpectra investigationTime="50" poE="{p}"><periods>0 1</periods>{s}</uniformHazardSpectra>'
        for p, s in sites.items()
    )
    return nrml(folder, "".join(blocks)), {"imt": "SA(1.0)"}


@case
def esri_ascii(folder):
    return [
        f"{t}={write_raster(folder / f'{t}.asc', band[None], driver='AAIGrid')}"
        for t, band in zip(PERIODS, BANDS, strict=True)
    ], SI


@case
def different_grids(folder):
    lon, lat = np.meshgrid(np.arange(7.5, 9.2, 0.2), np.arange(49, 47.4, -0.2))
    coarse = write_raster(folder / "b.tif", level(lon, lat, 2475)[None], transform=Affine(0.2, 0, 7.4, 0, -0.2, 49.1))
    x, y = np.meshgrid(380_000 + 15_000 * np.arange(10), 5_410_000 - 15_000 * np.arange(10))
    lon, lat = Transformer.from_crs(25832, 4326, always_xy=True).transform(x, y)
    utm = write_raster(
        folder / "c.tif",
        level(lon, lat, 975)[None],
        transform=Affine(15_000, 0, 372_500, 0, -15_000, 5_417_500),
        crs="EPSG:25832",
    )
    return {475: write_raster(folder / "a.tif", BANDS[:1]), 975: utm, 2475: coarse}, SI


def netcdf(path, variables):
    with netcdf_file(path, "w") as file:
        for name, values, unit in (
            ("lon", LON[0], "degrees_east"),
            ("lat", LAT[::-1, 0], "degrees_north"),
            ("return_period", PERIODS, "years"),
        ):
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = values, unit
        for name, values in variables.items():
            variable = file.createVariable(name, "d", ("return_period", "lat", "lon")[-values.ndim :])
            variable[:], variable.units = values[..., ::-1, :], "m s-2"
    return path, {}


CASES["netcdf_dimension"] = lambda folder: netcdf(folder / "h.nc", {"pga": BANDS})
CASES["netcdf_variables"] = lambda folder: netcdf(
    folder / "h.nc", {f"pga_{t}": band for t, band in zip(PERIODS, BANDS, strict=True)}
)


def layer(name, file, shapes, crs=4326):
    def write(folder):
        gpd.GeoDataFrame(
            {f"PGA_{t}": b.ravel() for t, b in zip(PERIODS, BANDS, strict=True)}, geometry=shapes.ravel(), crs=4326
        ).to_crs(crs).to_file(folder / file)
        return folder / file, SI

    CASES[name] = write


layer("geojson", "h.geojson", shapely.points(LON, LAT))
layer("geopackage_projected", "h.gpkg", shapely.points(LON, LAT), 3035)
layer("cell_polygons", "h.shp", shapely.box(LON - 0.05, LAT - 0.05, LON + 0.05, LAT + 0.05))
layer("zone_polygons", "h.gpkg", shapely.buffer(shapely.points(LON, LAT), 0.04))


@case
def efehr_shapefiles(folder):
    for t in PERIODS:
        sites = [*np.random.default_rng(t).permutation(SITES).tolist(), *([[8.6, 48.0]] if t == 975 else [])]
        gpd.GeoDataFrame(
            {"HPVALUE": [level(*s, t) / G for s in sites]}, geometry=shapely.points(sites), crs=4326
        ).to_file(folder / f"{t}.shp")
        with zipfile.ZipFile(folder / f"{t}.zip", "w") as archive:
            for suffix in ("shp", "shx", "dbf", "prj"):
                archive.write(folder / f"{t}.{suffix}", f"map/hmap.{suffix}")
    return {t: folder / f"{t}.zip" for t in PERIODS}, {}


@pytest.mark.parametrize("name", CASES)
def test_one_field_gives_one_result(tmp_path, name):
    source, settings = CASES[name](tmp_path)
    hazard = rtgis.read_hazard(source, **settings)
    # Bilinear interpolation in UTM is not exact for a field that is linear in degrees.
    tolerance = 2e-4 if name == "different_grids" else 1e-6
    np.testing.assert_allclose(
        rtgis.site_risk(hazard, at=SITES, **GENERIC)["ag_risk"], expected().ravel(), rtol=tolerance
    )
    result = rtgis.risk_map(hazard, **GENERIC)
    if name not in ("geopackage_projected", "zone_polygons"):
        assert result.transform.almost_equals(TRANSFORM, 1e-9)
        np.testing.assert_allclose(result["ag_risk"][:5, :6], expected(), rtol=tolerance)
        assert np.sum(result["status"] > 0) == 30


@pytest.mark.parametrize("kind", ["table", "raster", "global raster"])
def test_longitudes_from_0_to_360(tmp_path, kind):
    if kind == "table":
        header, *rows = wide_rows()
        file = write_rows(tmp_path / "h.csv", [header, *([x + 348, *rest] for x, *rest in rows)])
    else:
        start = 0 if kind == "raster" else 3560
        bands = np.pad(BANDS, ((0, 0), (0, 0), (start, 34 if start else 0)), constant_values=np.nan)
        file = write_raster(
            tmp_path / "h.tif", bands, NAMES, transform=Affine(0.1, 0, 355.95 - start / 10, 0, -0.1, 48.45)
        )
    result = rtgis.risk_map(rtgis.read_hazard(file, **SI), country="FR", **GENERIC)
    first = round((-4.05 - result.transform.c) / 0.1)
    np.testing.assert_allclose(result["ag_risk"][:5, first : first + 6], expected(), rtol=1e-6)


def test_eastings_and_northings(tmp_path):
    rows = [
        ["Hochwert", "Rechtswert", "ag 475 a", "ag 2475 a"],
        *([5.3e6 + 1e3 * j, 4e5 + 1e3 * i, 1 + i, 2 + 2 * i] for i in range(3) for j in range(2)),
    ]
    file = write_rows(tmp_path / "h.csv", rows)
    with pytest.raises(rtgis.InputError, match="input_crs="):
        rtgis.read_hazard(file, **SI)
    result = rtgis.risk_map(rtgis.read_hazard(file, input_crs="EPSG:25832", **SI))
    assert (result.crs.to_epsg(), result.transform) == (25832, Affine(1000, 0, 399_500, 0, -1000, 5_301_500))
    assert result["ag_ref"].tolist() == [[1, 2, 3]] * 2

"""A hazard holds all that its files hold, and says what it passes over or doubts."""

import json
import pickle
import re
import struct

import geopandas as gpd
import numpy as np
import pytest
import shapely
import xarray as xr
from rasterio import Affine

import rtgis
from tests.support import GENERIC, G, write_raster

STACKED = """imt,statistic,lon,lat,rp,value (g)
PGA,mean,8,48,475,0.1
PGA,mean,8,48,2475,0.2
PGA,std,8,48,475,0.01
PGA,0.84,8,48,475,0.15
PGA,0.84,8,48,2475,0.3
SA(1),mean,8,48,100,0.02
SA(1.0),mean,8,48,475,0.05
SA(1.0),mean,8,48,975,0.07
"""
TWO = "8,48,0.1,0.2\n"


@pytest.fixture
def write(tmp_path):
    def file(text, name="h.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return file


def reference_motion(hazard, **where):
    return rtgis.site_risk(hazard, out_unit="g", **GENERIC, **where)["ag_ref"].tolist()


def test_every_measure_and_statistic_has_its_own_levels(cli, write):
    file = write(STACKED)
    hazard = pickle.loads(pickle.dumps(rtgis.read_hazard(file)))
    assert [list(kind.values()) for kind in json.loads(cli("inspect", file, "--json").out)["holds"]] == [
        ["PGA", "mean", "475, 2475 years"],
        ["PGA", "p84", "475, 2475 years"],
        ["SA(1.0)", "mean", "100, 475, 975 years"],
    ]
    file.unlink()
    assert (hazard.measures, hazard.statistics, hazard.imt) == (("PGA", "SA(1.0)"), ("mean", "p84"), None)
    with pytest.raises(rtgis.InputError, match=r"imt=(.|\n)*statistic="):
        reference_motion(hazard)
    upper = hazard.select(imt="PGA", statistic=84)
    assert (upper.imt, upper.statistic, reference_motion(upper)) == ("PGA", "p84", pytest.approx([0.15]))
    long_period = upper.select(imt="Sa(1 s)", statistic="mean")
    assert (long_period.return_periods, reference_motion(long_period)) == ((100, 475, 975), pytest.approx([0.05]))
    with pytest.raises(rtgis.InputError, match="holds no p84, only mean"):
        upper.select(imt="SA(1.0)")


# Each has 0.1 g at 475 years.
LAYOUTS = {
    "units in cells": ("lon,lat,475,2475\n8,48,0.1 g,0.2 g\n9,48,0,0.1g\n", {}),
    "units in cells, without coordinates": ("name,475,2475\nAa,10 %g,20 %g\nBb,1 %g,2 %g\n", {}),
    "units in a curve's cells": ("level;rate\n0,1 g;0,0021052632\n0,2 g;0,0004\n", {}),
    "chances in cells": ("lon,lat,case,PGA (g)\n8,48,10% in 50 yr,0.1\n8,48,2% in 50 yr,0.2\n", {}),
    "per cent in cells": ("lon,lat,case,PGA (g)\n8,48,10%,0.1\n8,48,2%,0.2\n", {"years": 50}),
    "P in cells": ("lon,lat,case,PGA (g)\n8,48,P0.1,0.1\n8,48,P0.02,0.2\n", {"values": "probability", "years": 50}),
    "years in cells": ("lon,lat,T,PGA (g)\n8,48,475 ans,0.1\n8,48,2475 ans,0.2\n", {}),
    "odds under a probability": ("location,apoe,PGA (g)\nAa, 1/475,0.1\nAa, 1/2500,0.2\n", {}),
    "probabilities as headers": ("lon,lat,0.1,0.02\n" + TWO, {"values": "probability", "years": 50, "unit": "g"}),
    "French": ("longitude;latitude;période de retour (ans);accélération (g)\n8;48;475;0,1\n8;48;975;0,2\n", {}),
    "Italian": ("lon;lat;ag TR 475 anni [g] mediana;ag TR 975 anni [g] mediana\n8;48;0,1;0,2\n", {}),
    "fractiles by their neighbours": (
        "lon,lat,PGA_84_72,PGA_84_475,PGA_50_72,PGA_50_475\n8,48,0.03,0.1,0.02,0.07\n",
        {"unit": "g", "statistic": 84, "periods": (72, 475)},
    ),
    "a median that looks like a probability": (
        "lon,lat,PGA 72y 50%,PGA 475y 50%,PGA 72y 84%,PGA 475y 84%\n8,48,0.03,0.1,0.2,0.7\n",
        {"unit": "g", "statistic": "median", "periods": (72, 475)},
    ),
    "fractiles beside an axis": (
        "rp,16%,50%,84%\n475,0.02,0.05,0.1\n975,0.1,0.2,0.3\n",
        {"unit": "g", "statistic": 84},
    ),
    "a rate for each statistic": (
        "PGA (g),mean rate,p84 rate\n0.1,0.001,0.0021052632\n0.2,0.0001,0.0004\n",
        {"statistic": 84},
    ),
    "a curve for each measure": (
        "IML,PGA,SA(1.0)\n0.1,0.01,0.0021052632\n0.2,0.001,0.0004\n",
        {"imt": "SA(1.0)", "unit": "g", "values": "rate"},
    ),
    "annual probabilities with their unit": (
        "lat,lon,vs30,period,statistic,annual poe - 0.1 g,annual poe - 0.2 g\n48,8,400,PGA,mean,0.0021031,0.0004\n",
        {},
    ),
    "a title": ("PGA in g\nlon,lat,475,2475\n" + TWO, {}),
    "keys above the table": ("# Unit: g\n# Investigation time: 50\nlon,lat,10%,2%\n" + TWO, {}),
    "levels for each class": ("class,rp,PGA (g)\nA,475,1\nA,975,2\nB,475,.1\nB,975,.2\n", {"where": {"class": "b"}}),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout(write, name):
    text, settings = LAYOUTS[name]
    hazard = rtgis.read_hazard(write(text), **{key: value for key, value in settings.items() if key != "periods"})
    assert reference_motion(hazard)[0] == pytest.approx(0.1, rel=1e-3)
    assert hazard.return_periods == settings.get("periods", hazard.return_periods)


OPENQUAKE = "#,,\"generated_by='OpenQuake engine 3.26', kind='{}', investigation_time=50.0\"\n"
FEATURES = [{"type": kind, "geometry": {"type": "Point", "coordinates": [8, 48]}} for kind in ("Feature", "feature")]
ONE_BAD_FEATURE = json.dumps({"type": "FeatureCollection", "features": FEATURES})
ONE = "lon,lat,PGA\n8,48,0.1\n"


@pytest.mark.parametrize(
    ("files", "settings", "words"),
    [
        ({"h.csv": OPENQUAKE.format("std") + "lon,lat,0.1~PGA,0.02~PGA\n" + TWO}, {}, "standard deviations"),
        ({"hazard_uhs-std.csv": "lon,lat,0.1~PGA,0.02~PGA\n" + TWO}, {"years": 50}, "standard deviations"),
        ({"h.csv": "lon,lat,PGA_475_sd,PGA_975_sd\n" + TWO}, {"unit": "g"}, "standard deviations"),
        ({"h.csv": STACKED}, {"statistic": "std"}, "standard deviation is no hazard"),
        ({"hazard_map-mean-475y_7.csv": ONE, "quantile_map-0.84-2475y_7.csv": ONE}, {}, "of mean, p84"),
        ({"hazard_map-mean-475y_7.csv": ONE, "quantile_map-0.84-2475y_7.csv": ONE}, {"statistic": 84}, "mixes"),
        ({"quantile_map-0.84-475y_7.csv": ONE}, {"statistic": "mean"}, "only p84, as its name says"),
        ({"hazard_map-mean_7.csv": OPENQUAKE.format("quantile-0.84") + "lon,lat,PGA-0.1,PGA-0.02\n" + TWO}, {}, "p84"),
        ({"pga_475.csv": "lon,lat,PGA_975,PGA_2475\n" + TWO}, {"unit": "g"}, "its name gives the hazard level"),
        ({"h.csv": "Unit: m/s2\nlon,lat,475 (g),975 (g)\n" + TWO}, {}, "unit as m/s2"),
        ({"h.csv": "Unit: m/s2\nlon,lat,475,975\n" + TWO}, {"unit": "g"}, "as the line 'Unit: m/s2' says"),
        ({"h.csv": "lon,lat,475 (m/s2),975\n8,48,0.1 g,0.2 g\n"}, {}, "each of its cells says g"),
        ({"h.csv": "lon,lat,475,975\n8,48,0.1 g,0.2 g\n9,48,98 gal,0.2 g\n"}, {}, "line 3, column '475'"),
        ({"h.csv": "lon,lat,imt,PGA_475,PGA_975\n8,48,SA(1.0),1,2\n"}, {"unit": "g"}, r"line 2 says SA\(1.0\)"),
        ({"h.csv": "lon,lat,PGA 475y,PGA 975y\n" + TWO}, {"column": {2475: "PGA 475y"}}, "name says level at 475"),
        ({"h.csv": "lon,lat,ag,16perc,84perc\n8,48,2,1,3\n"}, {"statistic": 95}, "holds no p95"),
        ({"h.csv": "lon,lat,PGA1,PGA2,PGA3\n8,48,3,2,1\n"}, {"unit": "g", "values": "rate"}, "return period"),
        ({"h.csv": "<!DOCTYPE html><html>0.1</html>"}, {}, "web page"),
        ({"h.json": '{"curves": [0.1]}'}, {}, "neither GeoJSON nor"),
        ({"h.json": '{"status": "success", "response": [{"meta'}, {}, "truncated"),
        ({"h.csv": "lon,lat,475,975\n" + TWO}, {"encoding": "turkish"}, "no text encoding"),
        ({"h.csv": "lon,lat,475,975\n" + TWO}, {"where": ["lon=9"]}, "no row with lon = 9"),
        ({"h.geojson": ONE_BAD_FEATURE}, {}, 'not "Feature"'),
        ({"h.xml": "<nrml/>"}, {}, "no hazard curves"),
    ],
)
def test_a_refusal(write, files, settings, words):
    with pytest.raises(rtgis.InputError, match=words):
        reference_motion(rtgis.read_hazard([write(text, name) for name, text in files.items()], **settings))


def test_a_band_whose_name_and_tag_disagree(tmp_path):
    file = write_raster(tmp_path / "h.tif", np.ones((1, 3, 3)), ["PGA 2475 years"], tags={"return_period": "475"})
    with pytest.raises(rtgis.InputError, match="475 years, but its name"):
        rtgis.read_hazard(file, unit="g", k1=2)
    with pytest.raises(rtgis.InputError, match="join= is for a table"):
        rtgis.read_hazard(write_raster(tmp_path / "i.tif", np.ones((1, 3, 3))), join="es-municipios")


def rows(values):
    return "lon,lat,PGA_475,PGA_2475\n" + "".join(f"{8 + i / 10},48,{a},{b}\n" for i, (a, b) in enumerate(values))


RISING = [(0.10 + i / 100, 0.21 + i / 50) for i in range(8)]


@pytest.mark.parametrize(
    ("name", "text", "settings", "words"),
    [
        ("h.csv", rows(RISING), {}, None),
        ("h.csv", rows(RISING + [(0.3, 0.6)] * 9), {}, None),  # A zone.
        ("h.csv", rows([(a, 9.81 * b) for a, b in RISING]), {}, "2475 years are typically 20"),
        ("h.csv", rows([(9.81 * a, b) for a, b in RISING[:2]]), {}, "typically 0.21"),
        ("h.csv", rows([(a, min(b, 0.29)) for a, b in RISING]), {}, "4 places have exactly the largest value, 0.29 g"),
        ("h.csv", rows([(1.4, 2.9)]), {}, "implausible"),
        ("h.csv", "lon,lat,PGV_475,PGV_975\n8,48,20,30\n", {"unit": "m/s"}, "20 m/s, which is implausible"),
        ("h.csv", "lon,lat,poe-0.02,poe-0.1\n8,48,0.3,0.14\n", {"years": 1}, "No curve reaches beyond"),
        ("h.csv", "lon,lat,PGA_475,PGA_975,PGA_475_top\n8,48,0.1,0.2,1\n", {}, "'PGA_475_top' .* know 'top'"),
        ("h.csv", "lon,lat,PGA_475,PGA_975,PGA\n8,48,0.1,0.2,1\n", {}, "'PGA' .* no return period"),
        ("h.csv", "lon,lat,PGA_475,PGA_975,PGA_475_p84\n8,48,0.1,0.2,1\n", {}, "also holds p84"),
        ("h.csv", rows(RISING), {"statistic": 84}, "labelled p84"),
        ("h.csv", rows(RISING), {"years": 50}, "--years has no effect"),
        ("h.csv", rows(RISING), {"values": "rate"}, "--values has no effect"),
        ("h.csv", rows(RISING), {"column": {475: "PGA_475", 975: "PGA_2475"}}, "name suggests 2475"),
        ("germany_p84.csv", rows(RISING), {"statistic": "mean"}, "suggests p84"),
        ("h.csv", "Modelo español\n" + rows(RISING), {"encoding": "cp1254"}, "is in Unicode"),
        ("hazard_map.csv", rows(RISING), {"unit": None}, "named like OpenQuake's"),
    ],
)
def test_one_warning(write, name, text, settings, words):
    warnings = rtgis.read_hazard(write(text, name), **{"unit": "g"} | settings).warnings
    assert len(warnings) == bool(words), warnings
    assert not words or re.search(words, warnings[0]), warnings


@pytest.mark.parametrize(
    "text",
    [
        "custom_site_id,lon,lat,475,975\nrock,8,48,0.1,0.2\nclay,8,48,0.3,0.4\nfar,9,48,0.2,0.3\n",
        "name,lon,lat,rp,PGA\n"
        + "".join(
            f"{s},48,{t},{a * t / 475}\n"
            for s, a in (("rock,8", 0.1), ("clay,8", 0.3), ("far,9", 0.2))
            for t in (475, 975)
        ),
    ],
)
def test_sites_that_share_a_point_have_results_but_no_map(write, text):
    hazard = rtgis.read_hazard(write(text), unit="g")
    assert reference_motion(hazard) == pytest.approx([0.1, 0.3, 0.2])
    assert reference_motion(hazard, place="Clay") + reference_motion(hazard, at=(9, 48)) == pytest.approx([0.3, 0.2])
    for refused in (lambda: rtgis.risk_map(hazard, **GENERIC), lambda: reference_motion(hazard, at=(8, 48))):
        with pytest.raises(rtgis.InputError, match="rock, clay share their coordinates"):
            refused()


def test_a_long_table_joined_to_shapes_is_rerun_from_its_study_file(cli, write, tmp_path):
    shapes = {"OBJECTID": [2, 1, 3], "AGS": ["001", "002", "003"], "name": ["Alicante/Alacant", "A Coruña", "Aa"]}
    boxes = [shapely.box(8 + i, 48, 9 + i, 49) for i in range(3)]
    gpd.GeoDataFrame(shapes, geometry=boxes, crs=4326).to_file(tmp_path / "shapes.gpkg")
    write('key,town,rp,PGA (g)\n1,Alacant,475,0.1\n1,Alacant,975,0.2\n2,"Coruña, A",475,0.3\n2,"Coruña, A",975,0.4\n')
    for column in ("code=key", "name=town"):
        cli("map", "h.csv", "--join", "shapes.gpkg", "--column", column, "--only", "tif", "--out", "o", "--overwrite")
        result = rtgis.run_study("o/study.toml")
        assert result["ag_ref"][0, [0, -1]] == pytest.approx([0.1 * G, 0.3 * G])
        assert any("without a row have no data (1)" in warning for warning in result.warnings)
        assert any(file["path"].endswith("shapes.gpkg") for file in result.summary["inputs"])


@pytest.mark.parametrize(
    ("order", "kind", "registration"), [("<", "f4", 0), (">", "f4", 1), ("<", "i4", 1), ("<", "i2", 0)]
)
def test_native_gmt_grids(tmp_path, order, kind, registration):
    reach = 0.1 * (2 + registration), 0.1 * (1 + registration)
    ranges = (8, 8 + reach[0], 48.1 - reach[1], 48.1, 0.1, 0.6, 0.1, 0.1, 0.01, 0)
    texts = (b"longitude [degrees_east]", b"latitude", b"g", b"", b"", b"")
    header = struct.pack(order + "3i10d80s80s80s80s320s160s", 3, 2, registration, *ranges, *texts)
    (tmp_path / "h.grd").write_bytes(header + np.arange(10, 70, 10).astype(order + kind).tobytes())
    result = rtgis.risk_map(rtgis.read_hazard({475: tmp_path / "h.grd"}, k1=2), out_unit="g", **GENERIC)
    np.testing.assert_allclose(result["ag_ref"], [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]], rtol=1e-6)
    assert (result.transform.c, result.transform.f) == pytest.approx((8, 48.1) if registration else (7.95, 48.15))


def test_the_newer_reply_of_the_usgs_and_efehr_s_curves(write):
    parts = [
        {"component": name, "values": {"xs": [0.1, 0.2], "ys": [rate, rate / 5]}}
        for name, rate in (("Grid", 1e-3), ("Total", 1 / 475))
    ]
    response = {
        "metadata": {"xlabel": "Ground Motion (g)", "ylabel": "Annual Frequency of Exceedance"},
        "hazardCurves": [{"imt": {"value": "SA1P0"}, "data": parts}],
    }
    reply = json.dumps({"request": {"longitude": -118, "latitude": 34, "vs30": 760}, "response": response})
    efehr = """<nrml><hazardResult><config><hazardProcessing saPeriod="0.1" investigationTimeSpan="50.0"/></config>
        <hazardCurveField quantileValue="0.5" statistics="mean"><IML IMT="PGA">0.1 0.2</IML><HCNode><pos>8 48</pos>
        <hazardCurve><poE>0.0999124 0.02</poE></hazardCurve></HCNode></hazardCurveField></hazardResult></nrml>"""
    for file, kind in ((write(reply, "h.json"), ("SA(1.0)", None)), (write(efehr, "h.xml"), ("PGA", "mean"))):
        hazard = rtgis.read_hazard(file)
        assert ((hazard.imt, hazard.statistic), reference_motion(hazard)) == (kind, pytest.approx([0.1], rel=1e-5))


def warnings_of(hazard):
    return " ".join(map(str, hazard.all_notes))


@pytest.mark.parametrize(
    ("head", "unit", "words"),
    [
        ("# Unit: ft/s2\nlon,lat,PGA 475y,PGA 2475y", "g", "'ft/s2'"),
        ("lon,lat,PGA 475y (g x 100),PGA 2475y (g x 100)", "g", "which is not understood"),
        ("lon,lat,PGA 475y (%),PGA 2475y (%)", "g", "'%'"),
        ("lon,lat,PGA 475y (%),PGA 2475y (%)", "%g", None),
        ("# Unit: Seismic Hazard Group\nlon,lat,PGA 475y,PGA 2475y", "g", None),
    ],
)
def test_a_flag_over_a_unit_that_is_not_understood_is_warned_of(tmp_path, head, unit, words):
    (tmp_path / "h.csv").write_text(f"{head}\n8,48,0.1,0.2\n", encoding="utf-8")
    said = warnings_of(rtgis.read_hazard(tmp_path / "h.csv", unit=unit))
    assert words in said if words else "not understood" not in said


@pytest.mark.parametrize("kind", ["raster", "layer", "array"])
@pytest.mark.parametrize("given", ["EPSG:25832", "EPSG:25833"])
def test_another_crs_than_the_files_own_is_warned_of(tmp_path, kind, given):
    x, y, names = [500_500.0, 501_500.0], [5_400_500.0, 5_399_500.0], ("PGA 475y (g)", "PGA 2475y (g)")
    motions = np.array([0.1, 0.2])[:, None, None] * np.ones((2, 2))
    if kind == "raster":
        corner = Affine(1000, 0, 500_000, 0, -1000, 5_401_000)
        source = write_raster(tmp_path / "h.tif", motions, names, transform=corner, crs="EPSG:25832")
    elif kind == "layer":
        source, fields = tmp_path / "h.gpkg", dict(zip(names, motions[:, 0], strict=True))
        gpd.GeoDataFrame(fields, geometry=shapely.points(x, y), crs=25832).to_file(source)
    else:
        coords = {"return_period": [475, 2475], "y": y, "x": x}
        source = xr.DataArray(motions, coords, name="pga", attrs={"units": "g", "crs": "EPSG:25832"})
    said = warnings_of(rtgis.read_hazard(source, input_crs=given))
    assert ("The file itself states ETRS89 / UTM zone 32N" in said) == (given == "EPSG:25833")


@pytest.mark.parametrize("words", ["Not amplified", "Excluding soil amplification", "PGA, unamplified"])
def test_hazard_that_is_said_not_to_be_amplified_is_on_rock(tmp_path, words):
    (tmp_path / "h.csv").write_text(f"# {words}\nlon,lat,PGA 475y (g),PGA 2475y (g)\n8,48,0.1,0.2\n", encoding="utf-8")
    assert rtgis.read_hazard(tmp_path / "h.csv").selection.ground.kind == "rock"


@pytest.mark.parametrize(("wanted", "other"), [("DC+", "DC"), ("DC", "DC+"), ("K1.0", "K10"), ("K10", "K1.0")])
def test_where_tells_values_apart_by_their_signs_and_decimal_marks(tmp_path, wanted, other):
    rows = f"lon,lat,kind,PGA 475y (g),PGA 2475y (g)\n8,48,{wanted},0.1,0.2\n9,48,{other},0.2,0.4\n"
    (tmp_path / "h.csv").write_text(rows, encoding="utf-8")
    sites = rtgis.site_risk(rtgis.read_hazard(tmp_path / "h.csv", where={"kind": wanted}))
    assert sites["ag_ref"] == pytest.approx([0.1 * G], rel=1e-3)

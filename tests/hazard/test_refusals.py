"""Nothing is silently misread: each fault gets a message that names it."""

import numpy as np
import pytest
from affine import Affine

import rtgis
from rtgis.errors import naming_flags
from tests.support import wide_rows, write_raster, write_rows

ROW = "8,48,1,2\n8.1,48,1,2\n"
TEXTS = [
    ("lon,lat,475,2475\n" + ROW, {}, "--unit(.|\n)*--imt"),
    ("lon,lat,0.1,0.2\n8,48,0.01,0.001\n", {}, "--unit(.|\n)*--values"),
    ("lon,lat,poe-0.1,poe-0.2\n8,48,0.1,0.01\n", {}, "--years"),
    ("lon,lat,pga_475_mean,pga_475_median\n" + ROW, {}, "--statistic(.|\n)*--unit(.|\n)*--k1"),
    ("lon,lat,pga_475_mean,pga_975_mean\n" + ROW, {"statistic": "median"}, "only mean"),
    ("lon,lat,PGA_475,SA(1.0)_475\n" + ROW, {"unit": "g"}, "--imt"),
    ("lon,lat,SA(1.0)_475,SA(1.0)_975\n" + ROW, {"unit": "g", "imt": "PGA"}, r"only SA\(1.0\)"),
    ("lon,lat,PGA_475 (g),PGA_975 (g)\n" + ROW, {"unit": "m/s2"}, "unit as g"),
    ("lon,lat,PGV_475,PGV_975\n" + ROW, {"unit": "g"}, "cannot be in g"),
    ("lon,lat,PGA_2016,K\n" + ROW, {"unit": "g"}, "return period of PGA_2016"),
    ("lon,lat,PGA_475,PGA_475\n" + ROW, {"unit": "g"}, "are both"),
    ("lon,lat,475,975\n" + ROW, {"unit": "g", "k1": 2}, "curves of its own"),
    ("lon,lat,475,975\n" + ROW, {"unit": "g", "column": ["475=457"]}, "Did you mean '475'"),
    ("lon,lat,475,975\n" + ROW + "8,48,1,3\n", {"unit": "g"}, "occurs twice"),
    ("lon,lat,rp,PGA\n8,48,475,1\n8,48,475,2\n", {"unit": "g", "k1": 2}, "come again"),
    ("lon,lat,475,975\n" + ROW + "8.2,48,1", {"unit": "g"}, "line 4.*truncated"),
    ("lon,lat,475,975\n" + ROW + "8.2,48,1,2,5\n", {"unit": "g"}, "line 4.*delimiter"),
    ("lon,lat,475,975\n" + ROW + "8.2,48,1,<0.01\n", {"unit": "g"}, "line 4, column '975'"),
    ("lon,lat,ag475,ag975\n8,48,x,2\n8.1,48,1,2\n8.2,48,1,2\n", {"unit": "g"}, "line 2, column 'ag475'"),
    ("lon,lat,475,975\n" + ROW + "8.2,,1,2\n", {"unit": "g"}, "line 4, column 'lat'"),
    ("lon,lat,475,975\n35,139,1,2\n", {"unit": "g"}, "swapped"),
    ("lon,lat,475,975\n400000,5300000,1,2\n", {"unit": "g"}, "--input-crs"),
    ("a,b,ag475,ag975\n" + ROW, {"unit": "g"}, "--column lon=NAME"),
    ("PGA (g),MAFE\n0.001,0.999\n0.002,0.997\n0.1,0.2\n", {}, "level off just under 1"),
    ("0.1,475\n0.2,2475\n", {"unit": "g"}, "which column is which"),
    ("lon,lat,ag475,ag975\n", {}, "no rows"),
    ("", {}, "empty"),
    ("\n \n", {}, "no rows"),
    ("PK\x03\x04 broken", {}, "truncated"),
    ('<?xml version="1.0"?><nrml><hazardMap>', {}, "truncated"),
    ('<?xml version="1.0"?><!DOCTYPE nrml [<!ENTITY a "0.1">]><nrml><hazardMap poE="&a;"/></nrml>', {}, "entities"),
]


@pytest.mark.parametrize(("text", "settings", "words"), TEXTS)
def test_a_faulty_file(tmp_path, text, settings, words):
    (tmp_path / "h.csv").write_text(text, encoding="utf-8")
    with naming_flags(), pytest.raises(rtgis.InputError, match=words):
        rtgis.read_hazard(tmp_path / "h.csv", **settings)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"crs": None}, "--input-crs"),
        ({"names": ()}, "--column 475="),
        ({"transform": Affine.identity()}, "no position"),
        ({"transform": Affine(0.1, 0.02, 8, 0.02, -0.1, 48)}, "rotated"),
        ({"transform": Affine(1e3, 0, 4e5, 0, -1e3, 5e6)}, "beyond 90°"),
        ({"cut": 0.5}, "truncated"),
    ],
)
def test_a_faulty_raster(tmp_path, options, words):
    options = {"names": ["PGA 475", "PGA 2475"], "cut": 1} | options
    cut = options.pop("cut")
    file = write_raster(tmp_path / "h.tif", np.cumsum(np.ones((2, 90, 90)), axis=0), **options)
    file.write_bytes(file.read_bytes()[: int(cut * file.stat().st_size)])
    with naming_flags(), pytest.raises(rtgis.InputError, match=words):
        rtgis.read_hazard(file, unit="m/s2")


def test_a_file_cannot_be_given_a_return_period_that_it_contradicts(table):
    with pytest.raises(rtgis.InputError, match="none at 100 years"):
        rtgis.read_hazard({100: table, 2475: table})


@pytest.mark.parametrize(("unit", "warned"), [("cm/s2", False), ("m/s2", True), ("g", True)])
def test_implausible_values_are_warned_about(tmp_path, unit, warned):
    file = write_rows(tmp_path / "h.csv", wide_rows(("lon", "lat", "ag475", "ag975", "ag2475"), 0.01))
    assert any("implausible" in warning for warning in rtgis.read_hazard(file, unit=unit).warnings) == warned


@pytest.mark.parametrize(
    ("imt", "words"), [("SA(1.0)", "capacities in PGA, but the hazard is SA"), (None, "--imt PGA")]
)
def test_a_pga_model_needs_pga_hazard(tmp_path, imt, words):
    file = write_rows(tmp_path / "h.csv", wide_rows(("lon", "lat", "475", "975", "2475")))
    with naming_flags(), pytest.raises(rtgis.InputError, match=words):
        rtgis.risk_map(rtgis.read_hazard(file, unit="m/s2", imt=imt))


def test_velocities_keep_their_dimension(tmp_path):
    file = write_rows(
        tmp_path / "h.csv", [["# investigation_time=50.0"], ["lon", "lat", "PGV-0.1", "PGV-0.02"], [8, 48, 10, 20]]
    )
    assert rtgis.site_risk(file, fragility="silva-2016")["ag_ref"][0] == pytest.approx(0.1, rel=1e-3)


def test_inspect_shows_each_column_and_what_is_needed(cli, tmp_path):
    file = write_rows(tmp_path / "h.csv", wide_rows(("Länge", "Breite", "T475ag", "T475F0", "T2475ag")))
    printed = cli("inspect", file, status=2)
    rows = [" ".join(line.split()) for line in printed.out.splitlines()]
    assert {"Länge lon", "T475F0 not used", "T2475ag level at 2475 years, PGA"} <= set(rows)
    assert "--unit" in printed.err
    assert "6 × 5 cells of 0.1 × 0.1°" in cli("inspect", file, "--unit", "m/s2").out


@pytest.mark.parametrize("header", ["PGA_2475_rock", "2475 extrapolated", "PGA_2_50"])
def test_no_return_period_is_dropped_for_an_unknown_word(tmp_path, header):
    with pytest.raises(rtgis.InputError, match="further return period"):
        rtgis.read_hazard(
            write_rows(tmp_path / "h.csv", wide_rows(("lon", "lat", "PGA_475", "PGA_975", header))), unit="m/s2"
        )


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Annual rate (1/yr)", 1),
        ("rate [yr-1]", 1),
        ("Annual probability (percent)", 100),
        ("Annual rate (%)", None),
        ("Annual rate (1e-3)", None),
        ("Exceedance rate (50 yr)", None),
    ],
)
def test_the_scale_of_rates_is_used_or_refused(tmp_path, header, scale):
    file = write_rows(
        tmp_path / "h.csv", [["PGA (m/s2)", header], [1, (scale or 1) * 4e-3], [4, (scale or 1) * 2.5e-4]]
    )
    if scale is None:
        with pytest.raises(rtgis.InputError, match="scale"):
            rtgis.read_hazard(file)
    else:
        assert rtgis.site_risk(file, reference_period=1000)["ag_ref"][0] == pytest.approx(2, rel=1e-3)


def test_eastings_with_their_zone_in_front(tmp_path):
    file = write_rows(tmp_path / "h.csv", [["x", "y", "ag475", "ag2475"], [32_500_000, 5_400_000, 1, 2]])
    with pytest.raises(rtgis.InputError, match="EPSG:4647"):
        rtgis.read_hazard(file, unit="m/s2", input_crs=25832)
    assert rtgis.site_risk(rtgis.read_hazard(file, unit="m/s2", input_crs=4647)).table().lon[0] == pytest.approx(9)


def test_a_band_that_is_missing_in_places(tmp_path):
    bands = np.cumsum(np.ones((3, 4, 4)), axis=0)
    bands[2, 0] = np.nan
    hazard = rtgis.read_hazard(write_raster(tmp_path / "h.tif", bands, ["PGA 475", "PGA 975", "PGA 2475"]), unit="m/s2")
    for result in (
        rtgis.risk_map(hazard),
        rtgis.risk_map(hazard, target=[1e-4, 2e-4]),
        rtgis.site_risk(hazard),
        rtgis.calibrate(hazard),
    ):
        assert any(warning.startswith("4 sites lack") for warning in result.warnings)
    apart = {
        475: write_raster(tmp_path / "a.tif", bands[:1]),
        2475: write_raster(tmp_path / "b.tif", bands[1:2], transform=Affine(0.1, 0, 20, 0, -0.1, 40)),
    }
    with pytest.raises(rtgis.InputError, match="cover one area"):
        rtgis.risk_map(rtgis.read_hazard(apart, unit="m/s2", imt="PGA"))

"""Every real hazard file loads, or is refused with the flags that then make it load."""

import csv
import json
import math

import numpy as np
import pandas as pd
import pytest

import rtgis
from tests import support
from tests.hazard.round_trip import _every_read_is_repeated_from_its_layout  # noqa: F401
from tests.support import G

RATES = "--unit g --values rate"
# The file; its flags; and a site with a level in g and the annual rate of that level, as the file prints them.
FILES = {
    "germany/pga.csv": ("--unit m/s2 --statistic mean", 0, 1.6966 / G, 1 / 975),
    "germany/eshm20_tailfingen_rates.csv": ("", 0, 0.23722501, 1.070251946e-3),
    "germany/eshm20_tailfingen_mislabelled.csv": ("--values probability --years 50", 0, 0.23722501, 1.070251946e-3),
    "spain/annex_agr.csv": ("--column 475=agR_g --k1 2.3", 0, 0.067, 1 / 475),
    "italy/ntc2008.csv": ("--unit g/10", 1, 0.063610, 1 / 201),
    "curves/lisbon_pga_poe50.csv": ("--unit g --values probability --years 50", 0, 0.1, -math.log1p(-0.233281) / 50),
    "usgs/sfbay_SA1P0_curves.csv": (RATES, 1, 0.128, 2.04951241e-03),
    "usgs/named_sites_SA1P0_curves.csv": (RATES, 2, 0.288, 1.17419165e-03),
    "usgs/zero_tails_PGA_curves.csv": (RATES, 1, 0.01, 1.15927609e-03),
    "usgs/nist_birmingham_CD_curves.csv": ("--imt SA(0.2)", 0, 0.128, 0.00374723303),
    "spectra/eshm20_tailfingen_16_periods.csv": ("--imt PGA", 0, 0.001032324, 1.0557814e-01),
    "spectra/usgs_foxplaza.csv": (f"{RATES} --imt SA(1.0)", 0, 0.4, 0.009817),
    "spectra/usgs_sfbay_SA2P0_curves.csv": (RATES, 1, 0.0854, 1.20968014e-03),
    "openquake/hazard_curve-mean-AvgSA_34.csv": ("", 0, 0.2, -math.log1p(-0.1018289) / 50),
    "openquake/hazard_curve-mean-PGA_1.csv": ("", 0, 0.2, -math.log1p(-0.01606334) / 50),
    "openquake/hazard_curve-mean-PGA_18150.csv": ("", 0, 0.0527836493, -math.log1p(-2.110241e-03)),
    "openquake/hazard_curve-mean-PGA_22071.csv": ("", 0, 0.1034990554, -math.log1p(-2.125186e-03)),
    "openquake/hazard_curve-mean-PGA_23538_v3.6.csv": ("", 0, None, 1 / 475),
    "openquake/hazard_curve-mean-SA(0.1)_3547.csv": ("", 0, 1.3921222085, -math.log1p(-2.115832e-03)),
    "openquake/hazard_map-mean_34.csv": ("", 0, 0.3629735, -math.log1p(-0.01) / 50),
    "openquake/hazard_map_2016.csv": ("--imt PGA --years 50 --k1 3", 0, None, 1 / 475),
    "openquake/nrml04_hazard-curves-pga.xml": ("", 1, 0.007, -math.log1p(-0.098266) / 50),
    "openquake/nrml04_hazard-curves-multi.xml": ("--imt SA(0.025)", 1, 0.007, -math.log1p(-0.098266) / 50),
    "openquake/nrml04_hazard-map-mean.xml": ("--k1 3", 2, 0.03, -math.log1p(-0.2) / 50),
}


def test_the_list_is_complete(reference):
    folders = ("germany", "spain", "italy", "curves", "usgs", "openquake", "spectra")
    found = {
        f"{d}/{f.name}"
        for d in folders
        for f in (reference / d).iterdir()
        if f.suffix in (".csv", ".xml") and not any(word in f.name for word in ("frag", "coefficients", "answers"))
    }
    assert found == set(FILES)


@pytest.mark.parametrize("name", FILES)
def test_a_real_file(cli, reference, name):
    flags, site, level, rate = FILES[name]
    call = (
        "site",
        reference / name,
        "--fragility",
        "silva-2016",
        "--reference-period",
        1 / rate,
        "--out-unit",
        "g",
        "--json",
    )
    if flags:
        message = cli(*call, status=2).err
        assert all(flag in message for flag in flags.split() if flag.startswith("--"))
    found = json.loads(cli(*call, *flags.split()).out)[site]
    assert (found["ag_ref"], found["status"]) == (level and pytest.approx(level, rel=1e-5), 1 if level else 4)


def test_a_curve_that_starts_below_the_reference_rate_is_still_solved(reference):
    exact, law = (
        rtgis.site_risk(reference / "openquake/hazard_curve-mean-PGA_1.csv", method=m) for m in ("exact", "power-law")
    )
    assert (exact["status"][0], law["status"][0]) == (1, 4)
    assert np.isnan(exact["ag_ref"][0])


def test_zero_tails_end_the_hazard(reference):
    with (reference / "usgs/zero_tails_PGA_curves.csv").open(encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    result = rtgis.site_risk(rtgis.read_hazard(file.name, unit="g", values="rate"), fragility="asce-7")
    for index in (0, 40, 100):
        theta = result["median_capacity"][index] / G
        assert support.quadrature(header[2:], rows[index][2:], theta, 0.6) == pytest.approx(
            -math.log(0.99) / 50, rel=1e-6
        )


def test_spain_with_a_borrowed_shape(reference):
    file = reference / "spain/annex_agr.csv"
    hazard, nodes = (
        rtgis.read_hazard(file, column={475: "agR_g"}, unit="g", shape="demo-iberia"),
        pd.read_csv(file, comment="#"),
    )
    result = rtgis.risk_map(hazard, fragility="kharazian-2021", out_unit="g")
    rows, cols = hazard.grid.cells_at(nodes.lon.to_numpy(), nodes.lat.to_numpy(), hazard.grid.crs)
    np.testing.assert_allclose(result["ag_ref"][rows, cols], nodes.agR_g, rtol=1e-6)
    assert np.isfinite(result["ag_ref"]).sum() == len(nodes)
    assert any(warning.startswith("517 places") for warning in result.warnings)
    assert result.summary["notice"]


def test_the_canaries_get_an_inset(reference):
    hazard = rtgis.read_hazard(reference / "spain/annex_agr.csv", column={475: "agR_g"}, k1=2.3)
    figure = rtgis.risk_map(hazard, fragility="kharazian-2021", country="ES").plot()
    (inset,) = (child for axes in figure.axes for child in axes.child_axes)
    assert "Las Palmas de Gran Canaria" in " ".join(text.get_text().replace("\n", " ") for text in inset.texts)


def test_italy(cli, reference):
    cli(
        "map",
        reference / "italy/ntc2008.csv",
        "--unit",
        "g/10",
        "--country",
        "IT",
        "--out",
        "it",
        "--only",
        "tif",
        "--out-unit",
        "g",
    )
    nodes = pd.read_csv(reference / "italy/ntc2008.csv")
    around = nodes[np.hypot(nodes.LON - 13.4, nodes.LAT - 42.35) < 0.09].T475ag / 10
    assert around.min() <= support.sample("it/rasters/ag_ref.tif", 13.4, 42.35) <= around.max()
    assert support.sample("it/rasters/status.tif", 9.0, 40.0) == 0  # Sardinia

"""Classes and colours, as the styles in a folder have them. colorspacious measures the colours."""

import itertools
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from colorspacious import cspace_convert
from matplotlib.colors import to_rgb

import rtgis
from rtgis.cartography.legend import classes
from rtgis.cartography.maps.pages import Pictures
from rtgis.study.layers.kinds import KINDS
from tests import support

DEFICIENCIES = ("protanomaly", "deuteranomaly", "tritanomaly")
BLIND = [{"name": "sRGB1+CVD", "cvd_type": kind, "severity": 100} for kind in DEFICIENCIES]


def style(path):
    """Return the upper limit and the colour of each class."""
    return [(float(item.get("value")), item.get("color")) for item in ElementTree.parse(path).iter("item")]


def limits(path):
    return [limit for limit, _ in style(path)[:-1]]


def lightness(colours):
    return cspace_convert([to_rgb(colour) for colour in colours], "sRGB1", "CIELab")[:, 0]


def lightness_at(path, value):
    return lightness([next(colour for limit, colour in style(path) if value <= limit)])[0]


def assert_distinct(colours):
    assert np.all(np.diff(np.sort(lightness(colours))) >= 5), colours
    for eyes in BLIND:
        seen = np.clip(cspace_convert([to_rgb(colour) for colour in colours], eyes, "sRGB1"), 0, 1)
        pairs = itertools.combinations(cspace_convert(seen, "sRGB1", "CAM02-UCS"), 2)
        assert all(np.linalg.norm(one - other) >= 5 for one, other in pairs), (colours, eyes)


def test_colours_hold_in_grey_and_for_colour_blind_readers():
    rng = np.random.default_rng(0)
    for _ in range(60):
        values = np.sort(np.exp(rng.normal(rng.uniform(-3, 1.5), rng.choice([0.05, 0.4, 1.5]), 6)))
        spread = classes.Spread(*values.tolist())
        assert_distinct(classes.motion_colours(classes.motion_breaks(spread, 0.5), spread, 0.5))
        assert_distinct(classes.ratio_colours(classes.ratio_breaks(spread), spread))
    for kind in KINDS.values():
        assert_distinct([c.colour for c in kind.classes] or classes.plain_colours(kind.colours, range(8)))


@pytest.mark.parametrize(("unit", "factor"), [("m/s2", 1), ("g", support.G), ("cm/s2", 0.01)])
def test_harmless_shaking_is_pale(tmp_path, unit, factor):
    out = rtgis.risk_map("demo-germany", country="DE", out_unit=unit).save(tmp_path / "o", only="tif")
    faint, slight, strong = (lightness_at(out / "rasters/ag_risk.qml", value / factor) for value in (0.09, 0.4, 2.2))
    assert faint > 95 and slight > 85 and strong < 50


@pytest.mark.parametrize(("factor", "least", "most"), [(10, 85, 100), (0.2, 0, 78)])
def test_colours_follow_the_motion_and_not_its_rank(tmp_path, factor, least, most):
    file = support.write_rows(tmp_path / "h.csv", support.wide_rows(factor=factor))
    out = rtgis.risk_map(file, fragility="silva-2016").save(tmp_path / "o", only="tif")
    shades = lightness([colour for _, colour in style(out / "rasters/ag_ref.qml")])
    assert least < shades.min() < shades.max() < most


def test_motions_and_scenarios_share_their_classes(table, tmp_path):
    scenarios = [{"name": "a"}, {"name": "b", "ensemble": "martins", "samples": 10, "target": 1e-5}]
    rasters = rtgis.risk_map(table, scenario=scenarios).save(tmp_path / "o", only="tif") / "rasters"
    shared = style(rasters / "a/ag_ref.qml")
    assert all(style(rasters / f"{key}.qml") == shared for key in ("a/ag_risk", "b/ag_risk", "b/ag_risk_p84"))
    assert len(set(np.searchsorted(limits(rasters / "a/ag_ref.qml"), support.read(rasters / "b/ag_risk.tif").flat))) > 1
    for name in ("risk_coefficient", "failure_probability"):
        assert style(rasters / f"a/{name}.qml") == style(rasters / f"b/{name}.qml")


def test_each_measure_has_its_own_classes_and_its_own_page(tmp_path):
    pga = np.array([support.level(support.LON, support.LAT, period) for period in (475, 2475)])
    names = [f"{imt} {period} (m/s2)" for imt in ("PGA", "SA(2.0)") for period in (475, 2475)]
    hazard = rtgis.read_hazard(support.write_raster(tmp_path / "h.tif", [*pga, *pga / 5], names), imt="all")
    result = rtgis.risk_map(hazard, p_design=1e-3, beta=0.6, scenario=[{"name": "a"}, {"name": "b"}], target=1e-4)
    rasters = result.save(tmp_path / "o", only="tif") / "rasters"
    assert style(rasters / "a-sa-2.0/ag_ref.qml") == style(rasters / "b-sa-2.0/ag_risk.qml")
    assert lightness_at(rasters / "a-sa-2.0/ag_ref.qml", 0.25) < 78
    pages = Pictures(result._results, tmp_path, (), tmp_path)
    assert {"comparison/pga/ag_risk", "comparison/sa-2.0/ag_risk"} < set(pages)
    rasters = result.save(tmp_path / "own", only="tif", breaks=["1,2", "b-sa-2.0/ag_ref=0.2"]) / "rasters"
    assert [limits(rasters / f"a-{imt}/ag_risk.qml") for imt in ("pga", "sa-2.0")] == [
        pytest.approx([1, 2]),
        pytest.approx([0.2]),
    ]


def test_the_user_s_breaks_are_used_and_stored(cli, table):
    own = ("--breaks", "0.04,0.1,0.12", "--breaks", "failure_probability=0.1,0.25")
    cli("map", table, "--out", "o", "--only", "tif", "--out-unit", "g", *own)
    cli("run", "o/study.toml", "--out", "again")
    for rasters in (Path("o/rasters"), Path("again/rasters")):
        assert limits(rasters / "ag_ref.qml") == limits(rasters / "ag_risk.qml") == pytest.approx([0.04, 0.1, 0.12])
        assert limits(rasters / "failure_probability.qml") == pytest.approx([0.001, 0.0025])
    assert lightness_at("o/rasters/ag_ref.qml", 0.04) > 85 > lightness_at("o/rasters/ag_ref.qml", 0.05)
    out = rtgis.risk_map(table).save("python", only="tif", breaks=np.array([1, 2]))
    assert tomllib.loads((out / "study.toml").read_text("utf-8"))["breaks"] == [1, 2]


@pytest.mark.parametrize(
    ("breaks", "words"),
    [
        (["2,1"], "rising"),
        (["1,5,2,5"], "decimal points"),
        (["0,1"], "greater than 0"),
        (["1,nan"], "finite"),
        (["0.1g"], "number"),
        (["1", "2"], "twice"),
        (["k2=1"], "no layer 'k2'"),
        (["status=1"], "no layer 'status'"),
        (["1,2", "ag_ref=1,3"], "share their classes"),
    ],
)
def test_wrong_breaks_are_refused(cli, table, breaks, words):
    assert words in cli("map", table, "--out", "o", *(f"--breaks={one}" for one in breaks), status=2).err
    assert not Path("o").exists()

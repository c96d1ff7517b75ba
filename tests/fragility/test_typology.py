import json

import numpy as np
import pytest
from scipy import stats

import rtgis
from tests.support import G, write_rows

MARTINS = {"unit": "m/s2", "where": "Author~Martins"}


def test_the_martins_regressions(reference):
    table = reference / "germany/fragility_curve_database_pga.xlsx"
    line = rtgis.fit_typology(table, **MARTINS).model
    np.testing.assert_allclose([line.m, line.c], [8.5798, 1.8645], atol=5e-5)
    np.testing.assert_allclose([line.m_beta, line.c_beta], [0.06161, 0.56943], atol=5e-6)
    piecewise = rtgis.fit_typology(table, **MARTINS, through_origin=True, plateau_below=1, slope_from=0.5).model
    np.testing.assert_allclose([piecewise.m, piecewise.floor, piecewise.beta_model], [9.19, 7.84, 0.10], atol=5e-3)


def test_real_rows_in_sa(reference):
    table = reference / "germany/fragility_curve_database_sat1.xlsx"
    with pytest.raises(rtgis.InputError, match="spectrum_type="):
        rtgis.fit_typology(table, unit="m/s2")
    fit = rtgis.fit_typology(
        table,
        unit="m/s2",
        spectrum_type=1,
        through_origin=True,
        constant_beta=True,
        where=["Author=Kosic et al.", "Typology=MRF"],
    )
    assert fit.buildings == 3
    assert fit.model.m == pytest.approx(np.mean([31.392 * 0.64, 17.0694 * 1.04, 12.3606 * 1.49]) / 1.5 / 2.8449)


@pytest.fixture
def buildings(tmp_path):
    rng = np.random.default_rng(1)
    a = rng.uniform(0.05, 0.4, 200)
    theta, beta = 0.3 + 8 * a + rng.normal(0, 0.1, 200), 0.5 + 0.4 * a + rng.normal(0, 0.05, 200)
    rows = [
        ["kind", "design [g]", "median PGA [g]", "beta"],
        *(["frame", *row] for row in zip(a, theta, beta, strict=True)),
        ["wall", 0.1, 90, 0.3],
    ]
    return write_rows(tmp_path / "buildings.csv", rows), a * G, theta * G


def test_the_fit_its_intervals_and_its_file(cli, buildings, table):
    file, a, theta = buildings
    found = json.loads(
        cli(
            "fragility",
            "fit",
            "typology",
            file,
            "--where",
            "kind=Frame",
            "--out",
            "own.toml",
            "--plot",
            "fit.png",
            "--json",
        ).out
    )
    line = stats.linregress(a, theta)
    assert [found["m"], found["c"]] == pytest.approx([line.slope, line.intercept])
    assert np.diff(found["intervals"]["m"])[0] == pytest.approx(2 * 1.96 * line.stderr, rel=0.15)
    (site,) = json.loads(cli("site", table, "--at", "8,48", "--fragility", "own.toml", "--json").out)
    assert site["median_capacity"] == pytest.approx(line.slope * site["ag_risk"] + line.intercept)
    assert "--overwrite" in cli("fragility", "fit", "typology", file, "--out", "own.toml", status=2).err


@pytest.mark.parametrize(
    ("kind", "ground", "period", "shape"),
    [(1, "B", 0.3, 2.5), (1, "C", 1.2, 1.25), (2, "A", 2.5, 0.12), (1, "A", 0.075, 1.75)],
)
def test_sa_converts_by_the_eurocode_shape(tmp_path, kind, ground, period, shape):
    file = write_rows(
        tmp_path / "sa.csv", [["design", "median Sa", "T1"], *([a, 5 * a * shape, period] for a in (1, 2, 3))]
    )
    assert rtgis.fit_typology(file, unit="m/s2", spectrum_type=kind, ground=ground, beta=0.5).model.m == pytest.approx(
        5
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"where": "kind=fram"}, "'frame'"),
        ({"where": "kind!=frame"}, "needs 3"),
        ({"where": "beta>x"}, "needs a number"),
        ({"unit": "m/s2"}, "Drop unit="),
        ({"plateau_below": 0.01}, "Raise it"),
    ],
)
def test_refusals(buildings, settings, words):
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.fit_typology(buildings[0], **settings)


def table_of(folder, design="design [g]", median="median PGA [g]"):
    rows = [[a, 5 * a + a % 2, 0.5, ("DC", "DC+")[a % 2], 0.5] for a in range(1, 21)]
    return write_rows(folder / "t.csv", [[design, median, "beta", "kind", "T1"], *rows])


def files_of(folder, imt="PGA", last="collapse"):
    files = [folder / f"{a}.toml" for a in range(1, 11)]
    for a, file in enumerate(files, 1):
        curves = f'grades = ["slight", "{last}"]\nmedians = [{a}, {5 * a}]\nbetas = [0.5, 0.5]'
        file.write_text(f'imt = "{imt}"\nunit = "g"\ndesign = {a}\n{curves}', encoding="utf-8")
    return files


def said(source, **settings):
    return " ".join(rtgis.fit_typology(source, bootstrap=100, **settings).warnings)


@pytest.mark.parametrize(
    ("header", "imt"),
    [("median Sa [g]", "PGA"), ("medcSa [g]", "PGA"), ("median PGA [g]", "SA(1.0)"), ("median Sa(0.3) [g]", "SA(1.0)")],
)
def test_imt_does_not_overrule_a_header(tmp_path, header, imt):
    with pytest.raises(rtgis.InputError, match="but imt= says"):
        said(table_of(tmp_path, median=header), imt=imt)


def test_imt_does_not_overrule_a_file_and_may_agree(tmp_path):
    with pytest.raises(rtgis.InputError, match="but imt= says"):
        said(files_of(tmp_path), imt="SA(1.0)")
    assert said(files_of(tmp_path), imt="PGA") == ""
    assert said(table_of(tmp_path, median="median Sa(0.3) [g]"), imt="SA(0.3)") == ""
    assert said(table_of(tmp_path, median="median Sa [g]"), imt="AvgSA(0.3)") == ""


def test_design_motions_in_another_measure_than_the_medians_are_warned_of(tmp_path):
    words = "takes the design motions as SA(1.0)"
    assert words in said(table_of(tmp_path, "design PGA [g]", "median Sa [g]"), imt="SA(1.0)")
    assert said(files_of(tmp_path, "SA(1.0)")).count(words) == 1


def test_a_last_grade_that_is_not_collapse_is_warned_of(tmp_path):
    files = files_of(tmp_path, last="moderate")
    assert said(files).count("'moderate' is taken as collapse") == 1
    assert said(files, grade="moderate") == said(files, limit_state="collapse") == ""


@pytest.mark.parametrize(
    ("source", "settings", "words"),
    [
        (table_of, {"ground": "C"}, "--ground has no effect"),
        (table_of, {"column": ["period=T1"]}, "--column period has no effect"),
        (table_of, {"grade": "slight"}, "--grade chooses nothing in a table"),
        (files_of, {"unit": "m/s2"}, "--unit has no effect"),
        (files_of, {"column": ["median=other"]}, "--column has no effect"),
    ],
)
def test_a_setting_without_effect_is_warned_of(tmp_path, source, settings, words):
    assert words in said(source(tmp_path), **settings)


def test_a_column_without_a_name_is_refused(tmp_path):
    with pytest.raises(rtgis.InputError, match="names no column"):
        said(table_of(tmp_path), column=["median"])


def test_no_part_of_a_condition_is_passed_over(tmp_path):
    table = table_of(tmp_path)
    counts = [rtgis.fit_typology(table, where=one, bootstrap=100).buildings for one in ("kind=dc+", "kind!=DC")]
    assert counts == [10, 10]
    assert "has 'DCM' in kind" in said(table, where="kind=DC|DCM")
    assert "has '77' in design" in said(table, where="design!=1|77")
    with pytest.raises(rtgis.InputError, match="one number"):
        said(table, where="design>2|8")


def test_a_hyphen_within_a_name_is_no_sign(tmp_path):
    rows = [[a, 5 * a, 0.5, ("RC-MRF", "RC MRF")[a % 2]] for a in range(1, 7)]
    table = write_rows(tmp_path / "t.csv", [["design [g]", "median PGA [g]", "beta", "kind"], *rows])
    assert rtgis.fit_typology(table, where="kind=rc-mrf", bootstrap=100).buildings == 6


def test_where_tells_values_apart_by_their_decimal_marks(tmp_path):
    rows = [[a, (5, 9)[a % 2] * a, 0.5, ("T1.0", "T10")[a % 2]] for a in range(1, 21)]
    file = write_rows(tmp_path / "t.csv", [["design [g]", "median PGA [g]", "beta", "kind"], *rows])
    model = rtgis.fit_typology(file, where=["kind=T1.0"], bootstrap=100).model
    assert model.at(100.0)[0] == pytest.approx(500)

import json

import numpy as np
import pytest
from scipy.linalg import eigh

import rtgis
from rtgis import CapacityCurve, Spectrum
from rtgis.structures.capacity import participation
from rtgis.structures.column_results import read_columns
from rtgis.structures.derive import martins_grades
from rtgis.structures.grades import GlobalCriteria, Material, decide, kohns_grades
from rtgis.structures.pushover import Pushover, read_pushover
from tests.support import G, write_rows

NEVER = np.inf
# Kohns et al. (2022), Table 4: each criterion's step, then the decisive one, in their four analyses.
TABLE_4 = {
    "slight": (
        {
            "a": (24, 18, 14, 11),
            "d": (17, 21, 17, 20),
            "f": (22, 18, 14, 11),
            "h": (28, 34, 27, 33),
            "global": (10, 12, 9, 12),
        },
        (17, 18, 14, 12),
    ),
    "moderate": (
        {
            "b": (27, 32, 26, 31),
            "d": (21, 25, 20, 24),
            "g": (23, 28, 22, 26),
            "h": (30, 37, 28, 34),
            "global": (18, 22, 17, 20),
        },
        (21, 25, 20, 24),
    ),
    "heavy": (
        {
            "b": (37, 45, 37, 46),
            "c": (61, 68, 58, 63),
            "e": (56, 63, 54, 60),
            "i": (57, 64, 57, 61),
            "j": [NEVER] * 4,
            "global": (35, 42, 32, 39),
        },
        (35, 42, 32, 39),
    ),
    "extreme": (
        {
            "c": (64, 70, 60, 65),
            "e": (58, 65, 57, 62),
            "i": (59, 65, 57, 63),
            "j": [NEVER] * 4,
            "global": (47, 55, 45, 52),
        },
        (47, 55, 45, 52),
    ),
    "destruction": (
        {
            "c": (99, NEVER, 101, NEVER),
            "e": (60, 67, 58, 64),
            "i": (60, 67, 60, 65),
            "j": [NEVER] * 4,
            "global": (70, 76, 68, 73),
        },
        (60, 67, 58, 64),
    ),
}
MATERIAL = Material(fctm_mpa=3.3, ec_mpa=33_000, fyk_mpa=500, strain_uk=0.05, depth_m=0.3)


@pytest.mark.parametrize("analysis", range(4))
@pytest.mark.parametrize("grade", TABLE_4)
def test_the_decisive_cells_of_kohns(grade, analysis):
    steps, decisive = TABLE_4[grade]
    assert decide(grade, {key: row[analysis] for key, row in steps.items()})[0] == decisive[analysis]


def test_the_thresholds_of_kohns():
    table_3 = {"a": 0.0001, "b": -0.0025, "c": -0.01, "d": 0.002, "e": 0.01875, "f": 0.00067, "g": 0.0146}
    assert MATERIAL.thresholds() == pytest.approx(table_3, rel=0.006)


def test_kohns_s_first_analysis_from_column_results(tmp_path):
    """Ten columns on each of two floors, made to give the steps of the first column of Table 4."""
    ground = {
        "a": [5] * 10,
        "f": [5] * 10,
        "d": [15, 16, 17, *[20] * 6, 21],
        "h": [26, 27, 28, *[29] * 6, 30],
        "b": [25, 26, 27, *[30] * 6, 37],
    }
    ground |= {
        "g": [22] * 9 + [23],
        "c": [61, 62, 64, *[80] * 6, 99],
        "e": [56, 58, 60, *[90] * 7],
        "i": [57, 58, 59, 60, 60, *[95] * 5],
        "j": [NEVER] * 10,
    }
    upper = dict.fromkeys(ground, (NEVER,) * 10) | {"a": [24] * 10, "f": [22] * 10, "d": [2, 3, *[NEVER] * 8]}
    rows = [
        [s, f"C{c}", floor, *(int(s >= own[key][c]) for key in ground)]
        for s in range(1, 102)
        for floor, own in enumerate((ground, upper))
        for c in range(10)
    ]
    columns = read_columns(write_rows(tmp_path / "c.csv", [["step", "column", "floor", *ground], *rows]), None)
    steps = np.arange(1.0, 102)
    force = np.interp(steps, [1, 10, 18, 35, 47, 70, 101], [0, 50, 80, 100, 95, 80, 60])
    grades = kohns_grades(Pushover(steps, steps / 400, force, None), steps / 500, columns, GlobalCriteria())
    assert [(grade.step, grade.decided_by[:3]) for grade in grades] == [
        (17, "(d)"),
        (21, "(d)"),
        (35, "glo"),
        (47, "glo"),
        (60, "(e)"),
    ]
    assert grades[0].sd == 17 / 500
    for grade in grades:
        printed = {key: row[0] for key, row in TABLE_4[grade.name][0].items()}
        # Of ten columns, the first is also 10 %, so these cannot be 56 and 58 as among the paper's 25.
        assert grade.steps == printed | ({"e": 56} if grade.name == "extreme" else {})


def test_strains_meet_their_thresholds_by_sign(tmp_path):
    rows = [
        ["step", "column", "floor", "cover_strain", "steel_strain", "curvature [1/m]"],
        *([s, "A", 1, e, 0.001 * s, -0.005 * s] for s, e in enumerate([0, 0.004, -0.002, -0.003])),
    ]
    first = read_columns(write_rows(tmp_path / "c.csv", rows), MATERIAL).first
    assert {key: steps[0] for key, steps in first.items()} == {"b": 3, "d": 2, "e": NEVER, "f": 1, "g": 3}
    with pytest.raises(rtgis.InputError, match="compression negative"):
        read_columns(
            write_rows(tmp_path / "c.csv", [rows[0], *([*row[:3], abs(row[3]), *row[4:]] for row in rows[1:])]),
            MATERIAL,
        )


def test_martins_s_rule():
    curve = CapacityCurve([0.02, 0.1, 0.2], [2, 2.5, 1.5])
    assert [grade.sd for grade in martins_grades(curve, None, None)] == pytest.approx([2 * (0.1 - 0.2 / 2.5), 0.15])
    assert martins_grades(curve, curve.sd / 4, 0.03)[1].sd == pytest.approx(0.12)
    with pytest.raises(rtgis.InputError, match="Push further"):
        martins_grades(CapacityCurve([0.02, 0.1], [2, 2.5]), None, None)


def test_the_capacity_curve_ignores_the_scale_of_the_mode():
    for scale in (1, -7):
        curve = CapacityCurve.from_pushover([0.04], [8000], masses=[2000, 1000], mode_shape=[0.5 * scale, scale])
        np.testing.assert_allclose([curve.sd, curve.sa], [[0, 0.03], [0, 3]])


@pytest.mark.parametrize("corners", [([0, 1, 3, 9], [0, 4, 5, 3]), ([0, 1, 2, 4, 8], [0, 3, 4.5, 5, 2])])
def test_idealising_finds_the_corners(corners):
    sd = np.linspace(0, corners[0][-1], 4 * corners[0][-1] + 1)
    curve = CapacityCurve(sd, np.interp(sd, *corners))
    found, plastic = curve.idealise(len(corners[0]) - 1), curve.idealise(2)
    np.testing.assert_allclose([found.sd, found.sa], corners)
    assert plastic.energy(plastic.sd[-1]) == pytest.approx(curve.energy(plastic.sd[-1]))


@pytest.mark.parametrize("seed", range(8))
def test_a_spare_corner_does_not_bring_yield_forward(seed):
    sd = np.linspace(0, 0.2, 41)
    sa = np.interp(sd, [0, 0.08, 0.1, 0.2], [0, 3, 3.2, 2]) * (1 + 1e-6 * np.random.default_rng(seed).normal(size=41))
    assert CapacityCurve(sd, sa).idealise(4).sd[1] == pytest.approx(0.08)


def test_storeys_from_the_top_down_are_refused():
    with pytest.raises(rtgis.InputError, match="bottom up"):
        CapacityCurve.from_pushover([0.04], [8000], masses=[1000, 2000], mode_shape=[1, 0.5])


def test_a_curve_that_goes_backwards(tmp_path):
    with pytest.raises(rtgis.InputError, match=r"backwards.*point 3"):
        CapacityCurve([0.01, 0.03, 0.02], [1, 2, 2])
    with pytest.raises(rtgis.InputError, match=r"line 4.*backwards"):
        read_pushover(write_rows(tmp_path / "p.csv", [["d [mm]", "V [kN]"], [1, 5], [3, 6], [2, 7]]))
    with pytest.raises(rtgis.InputError, match="unit of 'force'"):
        read_pushover(write_rows(tmp_path / "p.csv", [["d [mm]", "force"], [1, 5], [3, 6]]))


@pytest.mark.parametrize(
    ("sa", "period", "sd"), [(3, 1.0, 2.5 * 2 * 0.4 / (4 * np.pi**2)), (2.5, 0.2, 1.5 * 5 * 0.04 / (4 * np.pi**2))]
)
def test_n2_on_an_elastic_perfectly_plastic_curve(sa, period, sd):
    curve = CapacityCurve([sa * (period / (2 * np.pi)) ** 2, 1], [sa, sa])
    assert rtgis.performance_point(curve, Spectrum.eurocode8(2.0)).sd == pytest.approx(sd)


@pytest.mark.parametrize(
    ("behaviour", "kappa"),
    [("A", lambda x: 1.13 - 0.51 * x), ("B", lambda x: 0.845 - 0.446 * x), ("C", lambda x: 0.33)],
)
def test_atc40_on_an_elastic_perfectly_plastic_curve(behaviour, kappa):
    point = rtgis.performance_point(
        CapacityCurve([0.04, 1], [2, 2]), Spectrum.atc40(0.3, 0.45), procedure="atc40", behaviour=behaviour
    )
    x = 1 - 0.04 / point.sd
    reduction = max((2.31 - 0.41 * np.log(5 + kappa(x) * 63.7 * x)) / 1.65, {"A": 0.5, "B": 0.56, "C": 0.67}[behaviour])
    assert 0.45 * G * reduction / (2 * np.pi * np.sqrt(point.sd / 2)) == pytest.approx(2)


@pytest.mark.parametrize("procedure", ["n2", "atc40"])
def test_demand_beyond_capacity_is_a_result(procedure):
    assert rtgis.performance_point(
        CapacityCurve([0.01, 0.02], [0.5, 0.5]), Spectrum.eurocode8(3.0), procedure=procedure
    ).beyond_capacity


def test_the_atc40_example(reference):
    example = json.loads((reference / "worked-examples/atc40_example.json").read_bytes())
    curve = CapacityCurve(np.array(example["sd_mm"]) / 1000, example["sa_m_s2"])
    for case in example["cases"]:
        point = rtgis.performance_point(
            curve, Spectrum.atc40(case["Ca"], case["Cv"]), procedure="atc40", behaviour=example["behaviour"]
        )
        assert [1000 * point.sd, point.sa] == pytest.approx(
            [case["reference"]["sd_mm"], case["reference"]["sa"]], rel=0.03
        )
        assert [1000 * point.sd, point.details["beta_eff"]] == pytest.approx(
            [case["recomputed"]["sd_mm"], case["recomputed"]["beta_eff"]], rel=0.003
        )


def test_the_n2_example(reference):
    example = json.loads((reference / "worked-examples/n2_three_storey.json").read_bytes())
    m, k, strength = (1000 * np.array(example[key], float) for key in ("mass_t", "k_kN_m", "Vy_kN"))
    drift = np.eye(3) - np.eye(3, k=-1)
    mode = eigh(drift.T @ np.diag(k) @ drift, np.diag(m))[1][:, 0]
    mode, base = mode / mode[-1], np.linspace(0, 2.2e6, 2000)
    shear = np.outer(base, np.cumsum((m * mode)[::-1])[::-1] / (m @ mode))
    roof = np.sum((np.minimum(shear, strength) + np.maximum(shear - strength, 0) / example["hardening"]) / k, axis=1)
    spectrum = example["spectrum"]
    curve = CapacityCurve.from_pushover(roof, base, masses=m, mode_shape=mode)
    point = rtgis.performance_point(
        curve, Spectrum(spectrum["ag_g"] * G * spectrum["S"], spectrum["TB"], spectrum["TC"], spectrum["TD"])
    )
    (gamma, mass), own = participation(m, mode), point.details
    found = [
        gamma,
        mass / 1e3,
        own["yield_sa"] * mass / 1e3,
        own["yield_sd"] * 1e3,
        own["period"],
        own["q"],
        point.sd * 1e3,
        point.sd * gamma * 1e3,
    ]
    assert found == pytest.approx(list(example["stated"].values()), rel=0.005)


def test_an_early_knee_is_found_among_many_points():
    corners, sd = ([0, 0.003, 0.25, 0.3], [0, 3, 3.6, 2]), np.linspace(0, 0.3, 601)
    assert CapacityCurve(sd, np.interp(sd, *corners)).idealise().period == pytest.approx(2 * np.pi * np.sqrt(0.001))


def test_global_criteria_lie_between_the_points_of_a_coarse_curve():
    sd, force = np.array([0.02, 0.2, 0.3]), np.array([100.0, 101, 50.5])
    grades = kohns_grades(Pushover(np.arange(1.0, 4), sd, force, None), sd, None, GlobalCriteria())
    assert [grade.sd for grade in grades] == pytest.approx([0.0101, 0.01616, 0.2, 0.21, 0.24])


@pytest.mark.parametrize(("factor", "doubted"), [(1, False), (1.3, True), (0.7, True)])
def test_a_step_that_did_not_converge_is_warned_about(factor, doubted):
    steps = np.arange(100.0)
    force = np.interp(steps, [0, 10, 60, 61, 99], [0, 90, 100, 60, 50]) * np.where(steps == 30, factor, 1)
    assert any("step 30" in str(note) for note in Pushover(steps, steps, force, None).convergence_notes()) == doubted

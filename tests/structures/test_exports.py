"""One made-up pushover, written as each program exports it."""

import shutil

import numpy as np
import openpyxl
import pytest

import rtgis
from rtgis.structures.column_results import read_columns
from rtgis.structures.grades import Material
from rtgis.structures.pushover import read_pushover
from tests.support import ROOT, G, write_rows

X = np.linspace(0, 0.2, 21)
V = np.interp(X, [0, 0.02, 0.1, 0.2], [0, 6e5, 9e5, 5e5])
STEPS, HINGES = np.arange(21), np.full(21, 48)
KIP = 4448.2216


def rows(*series):
    return [list(row) for row in zip(*(np.asarray(one).tolist() for one in series), strict=True)]


def sap(*cases):
    head = [["TABLE:  Pushover Curve"], ["LoadCase", "Step", "Displacement", "BaseForce", "AtoB", "CtoD", "Total"]]
    body = [
        row for i, name in enumerate(cases) for row in rows([name] * 21, STEPS, X, V / 1e3 / (i + 1), *[HINGES] * 3)
    ]
    return [*head, ["Text", "Unitless", "m", "KN", "Unitless", "Unitless", "Unitless"], *body]


ETABS = [
    ["TABLE:  Base Shear vs Monitored Displacement"],
    ["Step", "Monitored Displ", "Base Force", "A-B", "C-D", "D-E", ">E", "Total"],
    ["", "mm", "tonf", "", "", "", "", ""],
    *rows(STEPS, -0.4 - 1000 * X, V / 1000 / G, *[HINGES] * 5),
]
EXPORTS = {
    "etabs": (ETABS, {}),
    "sap2000": (sap("PUSHX"), {}),
    "sap2000-two-cases": (sap("PUSHX", "PUSHY"), {"case": "pushx"}),
    "seismostruct": ([["Load Factor", "Displacement (m)", "Total Base Shear (kN)"], *rows(V / 7, X, -V / 1e3)], {}),
    "3muri": ([["Passo", "Spostamento [cm]", "Taglio [daN]"], *rows(STEPS, 100 * X, V / 10)], {}),
    "german": ([["Dachverschiebung in mm", "F/kN"], *rows(1000 * X, V / 1e3)], {}),
    "spanish": ([["Cortante basal (kgf)", "Desplazamiento de techo (cm)"], *rows(V / G, 100 * X)], {}),
    "script": ([["roof_disp_ft", "Vb_lbf"], *rows(X / 0.3048, 1000 * V / KIP)], {}),
    "no-header": (
        rows(V / KIP, X / 0.0254),
        {"column": {"displacement": "2", "base_shear": "1"}, "units": {"displacement": "in", "base_shear": "kip"}},
    ),
    "in-rows": ([["droof [mm]", *1000 * X], ["Vb [kN]", *V / 1e3]], {}),
    "rmtk": (
        [
            *(["Vb-droof", "TRUE"], ["Vb-dfloor", "FALSE"], ["Sd-Sa", "FALSE"], ["Periods [s]", 0.5, 0.6]),
            *(["Vb1 [kN]", 0, 5], ["droof1 [m]", 0, 1], ["Vb2 [kN]", *V / 1e3], ["droof2 [m]", *X]),
        ],
        {"case": "2"},
    ),
}


@pytest.mark.parametrize(
    ("name", "form"), [*((name, form) for name in EXPORTS for form in ",;\t"), ("etabs", "xlsx"), ("sap2000", "xlsx")]
)
def test_each_export_gives_the_same_curve(tmp_path, name, form):
    table, settings = EXPORTS[name]
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in table:
            book.active.append(row)
        book.save(file := tmp_path / "p.xlsx")
    else:
        file = write_rows(tmp_path / "p.txt", table, form)
    pushover = read_pushover(file, **settings)
    np.testing.assert_allclose([pushover.displacement, pushover.base_shear], [X, V], rtol=1e-6, atol=1e-12)
    assert pushover.notes + pushover.convergence_notes() == []


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        (["Displacement N417 [m]", "V [N]", "other"], "'N417' in the header 'Displacement N417 [m]'"),
        (["displacement [m]", "V [N]", "displacement Y [m]"], "'displacement Y [m]' looks like"),
        (["d [m]", "V [N]", "drift (2nd floor)"], "'2nd', 'floor'"),
    ],
)
def test_unknown_words_are_named(tmp_path, headers, words):
    pushover = read_pushover(write_rows(tmp_path / "p.csv", [headers, *rows(X, V, X / 9)]))
    np.testing.assert_allclose(pushover.displacement, X)
    assert words in " ".join(map(str, pushover.notes))


@pytest.mark.parametrize(("header", "factor"), [("drift", 1), ("Max drift [%]", 100), ("drift (‰)", 1000)])
def test_drifts_in_their_units(tmp_path, header, factor):
    file = write_rows(tmp_path / "p.csv", [["d [m]", "V [N]", header], *rows(X, V, factor * X / 900)])
    np.testing.assert_allclose(read_pushover(file).drift, X / 900)


@pytest.mark.parametrize(
    ("table", "settings", "words"),
    [
        ([["d [m]", "Base shear (x1000) [N]"], *rows(X, V)], {}, "'x1000'"),
        ([["Spectral displacement [m]", "V [N]"], *rows(X, V)], {}, "'Spectral'"),
        ([["d [m]", "V [ton]"], *rows(X, V)], {}, r"unit of 'V \[ton\]'"),
        ([["d [m]", "V [m]"], *rows(X, V)], {}, "not a unit that fits"),
        ([["d [m]", "V [N]"], *rows(X, V)], {"units": {"base_shear": "kN"}}, "but units.base_shear"),
        ([["Disp X [m]", "Disp Y [m]", "V [N]"], *rows(X, X, V)], {}, "column = { displacement"),
        (rows(X, V), {}, "no header.*column = { displacement"),
        (sap("PUSHX", "PUSHY"), {}, "curves PUSHX, PUSHY"),
        (sap("PUSHX"), {"case": "PUSHZ"}, "no curve 'PUSHZ'"),
        (ETABS, {"case": "PUSHX"}, "no column of load cases"),
        (EXPORTS["rmtk"][0], {}, "curves 1, 2"),
    ],
    ids=range(11),
)
def test_doubtful_exports_are_refused(tmp_path, table, settings, words):
    with pytest.raises(rtgis.InputError, match=words):
        read_pushover(write_rows(tmp_path / "p.csv", table), **settings)


def test_a_repeated_step_and_a_drop_on_the_spot(tmp_path):
    table = [["d [m]", "V [N]"], [0, 0], [0.02, 9], [0.02, 9], [0.1, 10], [0.1, 4], [0.2, 4]]
    pushover = read_pushover(write_rows(tmp_path / "p.csv", table))
    assert rtgis.CapacityCurve(pushover.displacement, pushover.base_shear).after_drop(0.2) == pytest.approx(0.1)
    assert "1 repeated step is left out" in str(pushover.notes[0])


def test_a_leap_is_warned_of_and_a_divergence_refused(tmp_path):
    def ending_at(end):
        return read_pushover(write_rows(tmp_path / "p.csv", [["d [m]", "V [N]"], *rows(X, V), [end, 1e5]]))

    assert ending_at(0.25).convergence_notes() == []
    assert "from 0.2 m to 0.5 m at step 22" in str(ending_at(0.5).convergence_notes()[0])
    with pytest.raises(rtgis.InputError, match="step 22, where the analysis has diverged"):
        ending_at(30).convergence_notes()


def derive(folder, structure):
    for name in ("motion_a.AT2", "motion_b.AT2"):
        shutil.copy(ROOT / "tests/cases/buildings" / name, folder)
    rest = '[grades]\nrule = "martins"\n[analysis]\nrecords = "*.AT2"\nscales = [1, 2, 4, 8, 16]\n'
    (folder / "b.toml").write_text(f"[structure]\n{structure}\n{rest}", encoding="utf-8")
    return rtgis.derive_fragility(folder / "b.toml")


OPENSEES = (
    'pushover = "d.out"\nreactions = "r.out"\nunits = { displacement = "mm", base_shear = "kN" }\n'
    "masses_t = [200]\nmode_shape = [1]"
)


@pytest.mark.parametrize("time", [[], [V / 1e4]], ids=["plain", "with-time"])
def test_the_recorders_of_opensees(tmp_path, time):
    write_rows(tmp_path / "d.out", rows(*time, 1000 * X)[1:], " ")
    write_rows(tmp_path / "r.out", rows(*time, -0.3e-3 * V, -0.7e-3 * V)[1:], " ")
    curve = derive(tmp_path, OPENSEES).capacity
    np.testing.assert_allclose([curve.sd, curve.sa], [X, V / 2e5])


def test_time_is_never_added_to_the_reactions(tmp_path):
    write_rows(tmp_path / "d.out", rows(1000 * X), " ")
    write_rows(tmp_path / "r.out", rows(V / 1e4, -1e-3 * V), " ")
    with pytest.raises(rtgis.InputError, match="both with -time"):
        derive(tmp_path, OPENSEES)


def test_a_capacity_curve_without_a_header(tmp_path):
    write_rows(tmp_path / "c.csv", rows(X, V / 3e6))
    structure = 'capacity = "c.csv"\ncolumn = { sd = 1, sa = 2 }\nunits = { sd = "m", sa = "g" }'
    np.testing.assert_allclose(derive(tmp_path, structure).capacity.sa, G * V / 3e6)
    with pytest.raises(rtgis.InputError, match="no key 'base_shear'"):
        derive(tmp_path, structure.replace('sa = "g"', 'base_shear = "kN"'))


def test_column_results_in_their_units(tmp_path):
    headers = ["step", "column", "floor", "steel strain [‰]", "curvature [1/mm]", "rotation"]
    file = write_rows(tmp_path / "c.csv", [headers, *([s, "A", 1, 0.9 * s, 5e-6 * s, s] for s in range(5))])
    results = read_columns(file, Material(fctm_mpa=3.3, ec_mpa=33_000, fyk_mpa=500, strain_uk=0.05, depth_m=0.3))
    assert {key: steps[0] for key, steps in results.first.items()} == {"d": 3, "e": np.inf, "f": 1, "g": 3}
    assert list(map(str, results.notes)) == ["c.csv: the column 'rotation' is not understood, and is not used."]

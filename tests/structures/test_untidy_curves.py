"""Curves as solvers really write them give what the clean curve gives, and unloading or divergence is still caught."""

import json
import shutil

import numpy as np
import pytest

import rtgis
from rtgis.structures.pushover import read_pushover
from tests.support import ROOT, write_rows

X = np.linspace(0, 0.2, 41)
SA = np.interp(X, [0, 0.02, 0.1, 0.2], [0, 3, 4.5, 2.5])
CLEAN = np.column_stack([X, SA])
COLLAPSE = 0.145  # Where 4.5 has fallen by a fifth.
ONE_TONNE = "masses_t = [1]\nmode_shape = [1]\n"  # So that a base shear in kN is Sa in m/s².
RECORDERS = f'pushover = "d.out"\nreactions = "r.out"\nunits = {{ displacement = "m", base_shear = "kN" }}\n{ONE_TONNE}'


def with_row(after, dx=0.0, dsa=0.0):
    return np.insert(CLEAN, after + 1, CLEAN[after] + [dx, dsa], axis=0)


def under_gravity(*moves):
    noise = 1e-7 * np.random.default_rng(2).normal(size=len(moves))
    return np.vstack([np.column_stack([moves, noise]), CLEAN[1:] + np.array([moves[-1], 0])])


UNTIDY = {
    "first-row-twice": with_row(0),
    "middle-row-twice": with_row(17),
    "last-row-twice": with_row(40),
    "every-row-thrice": np.repeat(CLEAN, 3, axis=0),
    "jitter-back": with_row(12, -1e-6),
    "jitter-back-and-up": with_row(25, -1e-5, 1e-3),
    "jitter-at-the-end": with_row(40, -1e-7, 1e-6),
    "gravity-to-and-fro": under_gravity(2e-7, 1.8e-7, 1.9e-7, -1e-7),
    "gravity-leans-against-the-push": under_gravity(*np.linspace(0, -0.004, 100)),
    "pushed-the-other-way": -under_gravity(-1e-3, -2e-3),
}
UNSOUND = {
    "unloading-at-the-end": (np.vstack([CLEAN, [0.195, 1.75]]), "backwards"),
    "back-to-the-origin": (np.vstack([CLEAN, [0, 0]]), "backwards"),
    "unloading-and-reloading": (with_row(20, -0.001, -0.15), "backwards"),
    "slow-unloading": (np.vstack([CLEAN, CLEAN[-1] - np.outer(np.arange(1, 30), [1e-4, 0.015])]), "backwards"),
    "two-analyses": (np.vstack([CLEAN, CLEAN * 0.9]), "backwards"),
    "rising-on-the-spot": (with_row(2, 0, 0.5), "stands still"),
    "pulling": (np.vstack([CLEAN, [0.205, -1]]), "changes its sign"),
    "diverged": (np.vstack([CLEAN, [700, 0.1]]), "diverged"),
    "unloading-before-a-divergence": (np.vstack([with_row(20, -0.01, -1), [700, 9e9]]), "backwards"),
}


def recorders(folder, nodes, reactions, column=""):
    write_rows(folder / "d.out", np.column_stack(nodes).tolist(), " ")
    write_rows(folder / "r.out", np.column_stack(reactions).tolist(), " ")
    return f"{RECORDERS}column = {{ {column} }}"


def table(key, headers):
    def write(folder, curve):
        write_rows(folder / "c.csv", [headers, *curve.tolist()])
        return f'{key} = "c.csv"\n' + ONE_TONNE * (key == "pushover")

    return write


def in_rows(folder, curve):
    write_rows(folder / "c.csv", [["Sd1 [m]", *curve[:, 0].tolist()], ["Sa1 [m/s2]", *curve[:, 1].tolist()]])
    return 'capacity = "c.csv"'


def in_recorders(folder, curve):
    time = np.arange(len(curve))
    return recorders(folder, [time, curve[:, 0]], [time, -0.4 * curve[:, 1] - 0.01, -0.6 * curve[:, 1] + 0.01])


WRITERS = {
    "pushover": table("pushover", ["displacement [m]", "base shear [kN]"]),
    "capacity": table("capacity", ["Sd [m]", "Sa [m/s2]"]),
    "rmtk": in_rows,
    "opensees": in_recorders,
}


def derive(folder, structure):
    shutil.copy(ROOT / "tests/cases/buildings/motion_a.AT2", folder)
    rest = '[grades]\nrule = "martins"\n[analysis]\nrecords = "*.AT2"\nscales = [1, 2, 4, 8, 16]\n'
    (folder / "b.toml").write_text(f"[structure]\n{structure}\n{rest}", encoding="utf-8")
    return rtgis.derive_fragility(folder / "b.toml")


def assert_is_clean(result):
    np.testing.assert_allclose(np.column_stack([result.capacity.sd, result.capacity.sa]), CLEAN, atol=1e-9)
    assert result.capacity.after_drop(0.2) == pytest.approx(COLLAPSE)


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", UNTIDY)
def test_an_untidy_curve_gives_the_clean_one(tmp_path, name, writer):
    result = derive(tmp_path, WRITERS[writer](tmp_path, UNTIDY[name]))
    assert_is_clean(result)
    assert any("left out" in warning for warning in result.warnings)


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("name", UNSOUND)
def test_unloading_and_divergence_are_refused(tmp_path, name, writer):
    curve, words = UNSOUND[name]
    with pytest.raises(rtgis.InputError, match=words):
        derive(tmp_path, WRITERS[writer](tmp_path, curve))


@pytest.mark.parametrize("writer", WRITERS)
def test_a_failing_hinge_may_snap_back_a_little(tmp_path, writer):
    curve = np.array([[0, 0], [0.02, 3], [0.1, 4], [0.09999, 2], [0.2, 2]])
    assert derive(tmp_path, WRITERS[writer](tmp_path, curve)).capacity.after_drop(0.2) == pytest.approx(0.1)


def test_a_diverged_force_does_not_make_the_push_look_like_gravity(tmp_path):
    pushover = read_pushover(write_rows(tmp_path / "p.csv", [["d [m]", "V [N]"], *CLEAN.tolist(), [3, 1e9]]))
    np.testing.assert_allclose(pushover.displacement[:-1], X)
    assert "leaps" in " ".join(map(str, pushover.convergence_notes()))


def test_fine_first_steps_are_not_taken_for_rest(tmp_path):
    x = np.r_[1e-5 * np.arange(1, 9), X[1:]]
    curve = np.column_stack([x, np.interp(x, X, SA)])
    result = derive(tmp_path, WRITERS["pushover"](tmp_path, curve))
    assert result.capacity.period == pytest.approx(2 * np.pi * np.sqrt(0.02 / 3))


def test_numbered_steps_may_repeat_only_with_their_values(tmp_path):
    write = table("pushover", ["step", "displacement [m]", "base shear [kN]"])
    numbered = np.column_stack([np.arange(41), CLEAN])
    assert_is_clean(derive(tmp_path, write(tmp_path, np.vstack([numbered[:25], numbered[20:], numbered[-1]]))))
    numbered[21, 0] = 20
    with pytest.raises(rtgis.InputError, match="line 23: step 20 comes twice"):
        derive(tmp_path, write(tmp_path, numbered))


def test_the_curves_of_several_classes(tmp_path, cli):
    def damage(curve):
        write_rows(tmp_path / "c.csv", [["class", "Sd [m]", "Sa [m/s2]"], *(["A", *row] for row in curve.tolist())])
        return cli("damage", "--inventory", "i.csv", "--fragility", "f.csv", "--capacity", "c.csv", *demand).out

    demand = ["--spectrum", "ec8:1:B:0.2g", "--json"]
    write_rows(tmp_path / "i.csv", [["class", "count"], ["A", 100]])
    write_rows(tmp_path / "f.csv", [["class", "IMT", "Median_DS1 [m]", "Beta"], ["A", "SD", 0.02, 0.6]])
    clean, untidy = (json.loads(damage(curve)) for curve in (CLEAN, UNTIDY["middle-row-twice"]))
    assert untidy["demands"] == clean["demands"]
    assert untidy["warnings"] == ["A: c.csv: 1 repeated step is left out."]


TIME, SUPPORTS = 20 * SA, [-0.4 * SA, -0.6 * SA]
FLOOR, STOREYS = [X * 1.001, X, X * 0.999], [0.4 * X, 0.7 * X, X]
THREE_DOFS = [0.4 * SA, 5 + SA, -SA, 0.6 * SA, 5 - SA, -SA]  # Of a push to the left.


@pytest.mark.parametrize(
    ("nodes", "reactions", "column"),
    [
        ([TIME, *FLOOR], [TIME, *SUPPORTS], ""),
        (FLOOR, SUPPORTS, ""),
        ([TIME, *FLOOR], [TIME, *SUPPORTS], "displacement = 3"),
        ([TIME, *STOREYS], [TIME, *SUPPORTS], "displacement = 4"),
        ([TIME, X], SUPPORTS, "displacement = 2"),
        ([X], [TIME, *SUPPORTS], "base_shear = [2, 3]"),
        ([X], [*SUPPORTS, -SA], "base_shear = 3"),
        ([TIME, -X, X / 99, X / 9], [TIME, *THREE_DOFS], "displacement = 2, base_shear = [2, 5]"),
    ],
    ids=range(8),
)
def test_the_columns_of_recorders(tmp_path, nodes, reactions, column):
    result = derive(tmp_path, recorders(tmp_path, nodes, reactions, column))
    assert_is_clean(result)
    assert any("3 nodes that move alike" in warning for warning in result.warnings) == (not column)


@pytest.mark.parametrize(
    ("nodes", "reactions", "column", "words"),
    [
        ([TIME, *STOREYS], [TIME, *SUPPORTS], "", "3 columns that do not move alike.*displacement = 2"),
        ([TIME, X], [TIME, *SUPPORTS], "displacement = 1", "column 1 is the time"),
        ([TIME, -X, X / 99, X / 9], [TIME, *THREE_DOFS], "displacement = 2", r"base_shear = \[2, 5\]"),
        ([X], SUPPORTS, "base_shear = [1, 1]", "chosen twice"),
        ([X], SUPPORTS, "step = 1", "only displacement and base_shear"),
        ([-X], [0.4 * SA, 1 + SA / 9, 0.6 * SA, 1 - SA / 9], "", "more than reactions against the push"),
        ([-X[1:]], [SA[1:], 9 + 0 * SA[1:]], "", "more than reactions against the push"),
    ],
    ids=range(7),
)
def test_doubtful_recorders_are_refused(tmp_path, nodes, reactions, column, words):
    with pytest.raises(rtgis.InputError, match=words):
        derive(tmp_path, recorders(tmp_path, nodes, reactions, column))


def test_a_long_first_step_is_not_taken_for_the_weight(tmp_path):
    x, sa = X[4:], SA[4:]
    result = derive(tmp_path, recorders(tmp_path, [x], [-0.4 * sa + 0.3, -0.6 * sa - 0.3]))
    np.testing.assert_allclose(result.capacity.sa, [0, *sa])


def test_a_list_of_columns_needs_reactions(tmp_path):
    with pytest.raises(rtgis.InputError, match="Choose one column"):
        derive(tmp_path, WRITERS["pushover"](tmp_path, CLEAN) + "column = { base_shear = [1, 2] }")

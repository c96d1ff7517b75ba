"""Whatever a building file names is used, or is warned of."""

import numpy as np
import pytest

import rtgis
from tests.support import write_rows

CAPACITY = 'capacity = "c.csv"'
GIVEN = 'rule = "given"\nsd_m = { slight = 0.01, collapse = 0.03 }'


@pytest.fixture
def derive(tmp_path):
    """Twelve records, of which half lie one folder deeper."""
    random = np.random.default_rng(0)
    for i in range(12):
        file = tmp_path / "records" / ("a/b" if i % 2 else "a") / f"r{i}.txt"
        file.parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(file, (0.3 + i / 4) * np.convolve(random.normal(size=500), np.ones(8) / 8, "same"), "%.4f")
    write_rows(tmp_path / "c.csv", [["Sd [m]", "Sa [m/s2]"], [0.01, 2], [0.04, 2.5], [0.1, 1.5]])

    def run(structure=CAPACITY, grades=GIVEN, records='"records/**/*.txt"', rest="scales = [1, 2, 4]"):
        analysis = f'records = {records}\nunit = "m/s2"\ndt = 0.01\n{rest}'
        text = f"[structure]\n{structure}\n[grades]\n{grades}\n[analysis]\n{analysis}\n"
        (tmp_path / "b.toml").write_text(text, encoding="utf-8")
        return rtgis.derive_fragility(tmp_path / "b.toml")

    return run


@pytest.mark.parametrize(
    "records", ['"records/**/*.txt"', '"records/**"', '["records/a/*.txt", "records/a/b/*", "./records/a/r2.txt"]']
)
def test_each_record_that_matches_counts_once(derive, records):
    result = derive(records=records)
    assert "with 36 analyses" in result.curves.source
    assert result.warnings == []


def test_a_lower_grade_outside_the_analyses_is_warned_of(derive):
    (warning,) = derive(grades=GIVEN.replace("0.01", "0.0005")).warnings
    assert "'slight'" in warning
    assert "extrapolated" in warning


MATERIAL = "[grades.material]\nfctm_mpa = 3\nec_mpa = 33000\nfyk_mpa = 500\nstrain_uk = 0.05\ndepth_m = 0.3"


@pytest.mark.parametrize(
    ("parts", "key"),
    [
        ({"structure": f"{CAPACITY}\nmasses_t = [1, 2]\nmode_shape = [0.5, 1]"}, "'masses_t', 'mode_shape'"),
        ({"rest": 'scales = [1, 2, 4]\n[performance]\nspectrum = "ec8:1:B:0.1g"\nbehaviour = "A"'}, "'behaviour'"),
        ({"grades": f'rule = "kohns"\n{MATERIAL}\nlimits = {{ d = 0.003, i = 0.02 }}'}, "'limits.i'"),
        ({"rest": "scales = [1, 2, 4]\nstripes = []"}, "'stripes'"),
    ],
    ids=["masses", "behaviour", "limits", "stripes"],
)
def test_a_key_without_effect_is_warned_of(derive, parts, key):
    assert f"No effect: {key}." in " ".join(derive(**parts).warnings)


@pytest.mark.parametrize(("first", "last", "is_doubted"), [(1, 5, False), (0, 4, True), (1, 3, True), (1, 50, True)])
def test_column_results_have_the_steps_of_the_pushover(derive, tmp_path, first, last, is_doubted):
    """The pushover has no column of steps, so its rows count from 1."""
    write_rows(tmp_path / "p.csv", [["d [m]", "V [kN]"], [0, 0], [0.01, 2], [0.02, 2.5], [0.03, 2.2], [0.05, 1.5]])
    results = [[step, "A", 1, int(step >= 3)] for step in range(first, last + 1)]
    write_rows(tmp_path / "k.csv", [["step", "column", "floor", "d"], *results])
    result = derive('pushover = "p.csv"\nmasses_t = [1]\nmode_shape = [1]', 'rule = "kohns"\ncolumns = "k.csv"')
    assert (f"end at step {last}, and the pushover at step 5" in " ".join(result.warnings)) == is_doubted


def test_a_drift_cap_on_a_capacity_curve_asks_for_a_pushover(derive):
    with pytest.raises(rtgis.InputError, match="drift_cap needs a pushover"):
        derive(f"{CAPACITY}\nstorey_heights_m = [3]", 'rule = "martins"\ndrift_cap = 0.02')


def test_a_soft_start_is_warned_of(derive, tmp_path):
    write_rows(tmp_path / "c.csv", [["Sd [m]", "Sa [m/s2]"], [0.002, 0.02], [0.01, 2], [0.04, 2.5], [0.1, 1.5]])
    (warning,) = derive().warnings
    assert "starts softer than it goes on, up to Sd = 0.002 m" in warning

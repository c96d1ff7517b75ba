import json
import re
from pathlib import Path

import numpy as np
import pytest

import rtgis
from rtgis.hazard.fields.points import LatticeField
from tests import support
from tests.support import LAT, slope


def study(folder, text):
    (folder / "study.toml").write_text(f'hazard = "hazard.csv"\n{text}', encoding="utf-8")
    return folder / "study.toml"


def test_scenarios_equal_single_runs_and_read_the_hazard_once(table, monkeypatch):
    reads, read = [], LatticeField.read
    monkeypatch.setattr(LatticeField, "read", lambda *arguments: reads.append(1) or read(*arguments))
    many = rtgis.run_study(study(table.parent, 'fragility = ["RC-MRF-M-RTO", "silva-2016"]\ntarget = [5e-5, "1%/50y"]'))
    assert len(reads) == 1
    single = rtgis.risk_map(table, fragility="silva-2016", target="1%/50y")
    for name in single:
        np.testing.assert_array_equal(many[f"silva-2016-0-000201/{name}"], single[name])
    np.testing.assert_allclose(
        many["comparison/ratio_silva-2016-0-000201"], single["ag_risk"] / many["ag_risk"], rtol=3e-7
    )


def test_the_governing_limit_state(table):
    weak = 'fragility = { p_design = 0.0078, beta = 0.3, limit_state = "yield", target = 3e-4 }'
    result = rtgis.run_study(
        study(table.parent, f'[[scenario]]\nname = "a"\nfragility = "silva-2016"\n[[scenario]]\nname = "b"\n{weak}')
    )
    a, b = result["a/ag_risk"], result["b/ag_risk"]
    np.testing.assert_array_equal(result["comparison/ag_governing"], np.maximum(a, b))
    np.testing.assert_array_equal(result["comparison/governing_scenario"], np.where(a >= b, 1, 2))
    assert set(result["comparison/governing_scenario"].flat) == {1, 2}


def test_a_stored_study_of_classes_gives_the_same_rasters(cli, table):
    cli("run", study(table.parent, 'only = ["tif"]\n[classes]\n"II: Häuser" = 2e-4\nIV = 5e-5'), "--out", "a")
    cli("run", "a/study.toml", "--out", "b")
    files = sorted(Path("a/rasters").rglob("*.tif"))
    assert {file.parent.name for file in files} == {"ii-hauser", "iv", "comparison"}
    assert all(file.read_bytes() == Path("b", *file.parts[1:]).read_bytes() for file in files)
    lenient, strict = (support.read(f"a/rasters/{name}/design_zone.tif") == 2 for name in ("ii-hauser", "iv"))
    np.testing.assert_array_equal(
        support.read("a/rasters/comparison/strictest_class.tif"), np.select([lenient, strict], [1, 2], 254)
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('contry = "DE"', "line 2: unknown key 'contry'. Did you mean 'country'"),
        (
            '[[scenario]]\nfragility = "asce-7"\n[[scenario]]\nfragility = "duglas-2013"',
            "line 5: .*Did you mean 'douglas-2013'",
        ),
        ("[[scenario]]\ntaget = 1e-5", "line 3: unknown key 'taget'. Did you mean 'target'"),
        ('fragility = ["asce-7", "luco"]', "line 2: .*'luco-2007'"),
        ("target = [1e-5, -1]", "line 2: target"),
        ("p_design = 0\nbeta = 0.5", "line 2: p_design"),
        ("target = []", "empty"),
        ('unit = "g"', r"belongs under \[hazard\]"),
        ('[[scenario]]\ncountry = "DE"', "line 3: .*belongs at the top"),
        ("[[scenario]]\n[[scenario]]", "both called"),
    ],
)
def test_a_faulty_study_is_refused_with_its_line(cli, table, text, words):
    assert re.search(words, cli("run", study(table.parent, text), "--out", "out", status=2).err)
    assert not Path("out").exists()


def test_calibration(cli, table):
    call = ("calibrate", table, "--p-design", 1e-3, "--beta", 0.6)
    rate = np.exp(-3.090232306 * 0.6 * slope(LAT) + 0.18 * slope(LAT) ** 2) / 475
    wanted = {
        "min": rate.min(),
        "max": rate.max(),
        "median": np.median(rate),
        "mean": rate.mean(),
        "cov": rate.std() / rate.mean(),
    }
    assert json.loads(cli(*call, "--json").out) == pytest.approx(wanted, rel=1e-6)
    assert f"--target {rate.mean():.2g}" in cli(*call, "--plot", "risk.png").out
    ensemble = {"ensemble": "kharazian", "samples": 30, "country": "DE"}
    assert rtgis.calibrate(table, **ensemble).mean == pytest.approx(
        np.nanmean(rtgis.risk_map(table, **ensemble)["failure_rate"])
    )


@pytest.mark.parametrize(
    ("name", "count"), [("clemett-germany", 15), ("kharazian-spain", 7), ("importance-classes", 3)]
)
def test_the_examples_run_offline(name, count):
    result = rtgis.run_study(support.ROOT / "examples" / f"{name}.toml")
    assert len(result.summary["scenarios"]) == count
    assert all(np.isfinite(result[key]).sum() > 4000 for key in result if key.endswith("/ag_risk"))


def test_the_spanish_example_takes_real_data_by_one_line(reference, tmp_path):
    largest = np.loadtxt(reference / "spain/annex_agr.csv", delimiter=",", skiprows=4)[:, 3].max()
    text = (support.ROOT / "examples/kharazian-spain.toml").read_text(encoding="utf-8")
    text = text.replace('hazard = "demo-iberia"', "").replace("# hazard = ", "hazard = ")
    (tmp_path / "real.toml").write_text(
        text.replace("annex_agr.csv", (reference / "spain/annex_agr.csv").as_posix()), encoding="utf-8"
    )
    assert np.nanmax(rtgis.run_study(tmp_path / "real.toml")["ag_ref"]) == pytest.approx(largest)


def test_scenarios_inherit_and_are_named_by_what_differs(table):
    named = rtgis.risk_map(
        table, fragility=["RC-MRF-M-PW", "RC-MRF-M-RTO"], scenario=[{"name": "A"}, {"name": "B", "method": "power-law"}]
    )
    assert [one["name"] for one in named.summary["scenarios"]] == [
        f"{a}, RC-MRF-M-{b}" for a in "AB" for b in ("PW", "RTO")
    ]
    result = rtgis.risk_map(
        table, p_design=1e-3, beta=0.3, target=5e-5, scenario=[{"name": "a"}, {"name": "b", "beta": 0.6}]
    )
    np.testing.assert_allclose(result["b/ag_risk"], support.expected(), rtol=1e-6)


def test_classes_are_compared_only_on_the_same_hazard(table):
    result = rtgis.risk_map(table, scenario=[{"target": 1e-4, "max_direction_factor": 1.5}, {"target": 9e-5}])
    assert "comparison/strictest_class" not in result

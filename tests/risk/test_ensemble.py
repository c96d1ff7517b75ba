import json
import tracemalloc

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

import rtgis
from rtgis.fragility import samplers
from tests.support import write_rows

LEVELS, RATES = [0.1, 0.5, 1, 3, 8], [3e-2, 4e-3, 1e-3, 6e-5, 1e-6]


def test_the_samplers_keep_the_moments_of_the_frames():
    martins, kharazian = (samplers.draw(name, 100_000, 1) for name in ("martins", "kharazian"))
    for drawn, data in (
        (ndtr(martins.z), samplers.P_DESIGN),
        (martins.beta, samplers.BETA),
        (kharazian.z, ndtri(samplers.P_DESIGN)),
        (kharazian.beta, samplers.BETA),
    ):
        np.testing.assert_allclose([drawn.mean(), drawn.std()], [data.mean(), data.std(ddof=1)], rtol=0.02)
    assert np.corrcoef(martins.z, martins.beta)[0, 1] == pytest.approx(0, abs=0.01)
    assert np.corrcoef(kharazian.z, kharazian.beta)[0, 1] == pytest.approx(0.80, abs=0.01)
    np.testing.assert_array_equal(samplers.draw("martins", 10, 1).z, martins.z[:10])
    assert samplers.draw("martins", 10, 2).z[0] != martins.z[0]


def test_no_spread_equals_the_single_model(table, monkeypatch):
    monkeypatch.setattr(
        samplers,
        "draw",
        lambda name, count, seed: samplers.Ensemble(name, np.full(count, ndtri(1e-3)), np.full(count, 0.6)),
    )
    single, many = (
        rtgis.risk_map(table, fragility="silva-2016"),
        rtgis.risk_map(table, ensemble="martins", samples=7, target=5e-5),
    )
    for name in single:
        np.testing.assert_allclose(many[name], single[name], rtol=2e-7, err_msg=name)
    for name in ("mean", "p16", "p84"):
        np.testing.assert_allclose(many[f"ag_risk_{name}"], single["ag_risk"], rtol=2e-7)
    np.testing.assert_allclose(many["ag_risk_cov"], 0, atol=1e-12)


@pytest.mark.parametrize(("name", "target"), [("martins", 2e-5), ("kharazian", 1e-5)])
def test_a_site_equals_a_plain_loop(cli, tmp_path, name, target):
    write_rows(tmp_path / "curve.csv", [["PGA (m/s2)", "rate"], *zip(LEVELS, RATES, strict=True)])
    call = ("site", "curve.csv", "--ensemble", name, "--samples", 60, "--seed", 4)
    (site,) = json.loads(cli(*call, "--json").out)
    drawn = samplers.draw(name, 60, 4)
    models = [rtgis.generic_fragility(p_design=ndtr(z), beta=beta) for z, beta in zip(drawn.z, drawn.beta, strict=True)]
    motions = np.array([rtgis.solve(LEVELS, RATES, model, target).ag_risk[0] for model in models])

    def mean_rate(a):
        return np.mean([rtgis.failure_rate(LEVELS, RATES, model, a) for model in models])

    wanted = {
        "ag_risk": brentq(lambda a: mean_rate(a) / target - 1, 0.05, 20),
        "failure_rate": mean_rate(site["ag_ref"]),
        "ag_risk_mean": motions.mean(),
        "ag_risk_cov": motions.std() / motions.mean(),
        "ag_risk_p16": np.percentile(motions, 16),
        "ag_risk_p84": np.percentile(motions, 84),
        "ag_risk_min": motions.min(),
        "ag_risk_max": motions.max(),
    }
    assert {key: site[key] for key in wanted} == pytest.approx(wanted, rel=1e-7)
    assert "#####" in cli(*call, "--plot", "site.png").out


def test_memory_does_not_grow_with_samples_times_cells():
    hazard, peaks = rtgis.read_hazard("demo-germany"), []
    for samples in (10, 40, 400):  # The first run loads the compiled code.
        tracemalloc.start()
        rtgis.risk_map(hazard, ensemble="martins", samples=samples, workers=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]

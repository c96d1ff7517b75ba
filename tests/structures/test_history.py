import numpy as np
import pandas as pd
import pytest
from scipy import signal

import rtgis
from rtgis import CapacityCurve, Record
from rtgis.structures.capacity_table import capacity_in
from rtgis.structures.exports import read_export
from rtgis.structures.oscillator import deform, new_spring
from tests.support import G

CURVE = CapacityCurve([0.02, 0.06, 0.3], [2, 3, 2.4])
TIME = np.arange(3000) * 0.01


def shaking(seed, peak):
    noise = signal.lfilter(
        *signal.butter(2, (0.01, 0.15), "band"), np.random.default_rng(seed).normal(size=len(TIME))
    ) * np.hanning(len(TIME))
    return Record(noise * peak / np.abs(noise).max(), 0.01)


@pytest.mark.parametrize("period", [0.1, 0.5, 2.0])
def test_the_elastic_response_to_a_step(period):
    w, ratio = 2 * np.pi / period, 0.05
    damped = w * np.sqrt(1 - ratio**2)
    exact = (
        -(1 - np.exp(-ratio * w * TIME) * (np.cos(damped * TIME) + ratio * w / damped * np.sin(damped * TIME))) / w**2
    )
    record = Record(np.ones(len(TIME)), 0.01)
    np.testing.assert_allclose(
        rtgis.time_history(CapacityCurve([10], [10 * w**2]), record).displacement, exact, atol=2e-3 / w**2
    )
    assert record.sa(period) == pytest.approx(1 + np.exp(-np.pi * ratio * w / damped), rel=1e-3)


def test_intensity_measures_against_a_linear_system():
    record = shaking(0, 2.0)

    def sa(period):
        w = 2 * np.pi / period
        fine = np.arange(0, TIME[-1], 0.002)
        return (
            w**2
            * np.abs(signal.lsim(([1], [1, 0.1 * w, w**2]), np.interp(fine, TIME, record.acceleration), fine)[1]).max()
        )

    wanted = [2.0, sa(0.7), np.exp(np.mean([np.log(sa(t)) for t in np.geomspace(0.2, 1.5, 10)]))]
    assert [record.intensity(imt) for imt in ("PGA", "Sa(0.7)", "AvgSA(1.0)")] == pytest.approx(wanted, rel=3e-3)


@pytest.mark.parametrize("degradation", [0, 0.1])
@pytest.mark.parametrize("seed", range(5))
def test_energy_balances(seed, degradation):
    record = shaking(seed, 8.0)
    run = rtgis.time_history(CURVE, record, degradation=degradation)
    assert run.peak > 2 * CURVE.sd[1]
    assert (
        np.abs(run.input_energy - run.velocity**2 / 2 - run.damping_energy - run.spring_energy).max()
        < 2e-3 * run.input_energy.max()
    )
    integrals = [
        np.trapezoid(-record.acceleration * run.velocity, TIME),
        np.trapezoid(run.velocity**2, TIME),
        np.trapezoid(run.force, run.displacement),
    ]
    assert integrals == pytest.approx([run.input_energy[-1], run.damping_energy[-1], run.spring_energy[-1]], rel=0.01)
    assert np.diff(run.spring_energy - run.force**2 / 200).min() > -1e-4 * run.input_energy.max()


def forces(path, loss=0.0):
    state, found = new_spring(CURVE.sd), []
    for start, end in zip([0, *path], path, strict=False):
        found.append([deform(state, CURVE.sd, CURVE.sa, loss, u) for u in np.linspace(start, end, 200)[1:]][-1])
    return found


def test_the_spring_unloads_pinches_aims_at_its_peak_and_fails():
    path = [0.01, -0.01, 0.06, 0.03, -0.06, 0.03, 0.045, 0.06, 0.18, 0.31, 0.0]
    assert forces(path) == pytest.approx([1, -1, 3, 0, -3, 0.75, 1.875, 3, 2.7, 0, 0], abs=1e-9)


def test_strength_falls_with_dissipated_energy():
    first, _, second, _, third = forces([0.06, -0.06, 0.06, -0.06, 0.06], loss=0.3)
    assert 3 > first > second > third > 2


def test_against_opensees(reference):
    folder = reference / "esrm20"
    cloud, stored = pd.read_csv(folder / "cloud_CR_LFM-CDM-0_H4.csv"), np.load(folder / "records.npz")
    records = [Record(stored[name] * G, dt) for name, dt in zip(stored["names"], stored["dt"], strict=True)]
    curve, _ = capacity_in(read_export(folder / "capacity_CR_LFM-CDM-0_H4.csv"))
    peaks = rtgis.peak_displacements(curve, records)
    ours, theirs = (
        rtgis.fit_cloud(cloud.pga_g, edp, thresholds=[0.088044, 0.136734, 0.187789, 0.236479], min_edp=0.0117392)
        for edp in (peaks, cloud.rerun_origin_added_m)
    )
    assert ours.medians == pytest.approx(theirs.medians, rel=0.10)
    assert np.median(np.abs(peaks / cloud.rerun_origin_added_m - 1)) < 0.02
    assert (
        np.median([abs(record.sa(1.0) / G / sa - 1) for record, sa in zip(records, cloud.sa10_g, strict=True)]) < 0.01
    )


PEER = "PEER\nQuake, 1/2/1999, Station, 090\nACCELERATION TIME SERIES IN UNITS OF G\n"
ESM = "EVENT_NAME: X\nSAMPLING_INTERVAL_S: 0.02\nNDATA: 3\nUNITS: cm/s^2\nUSER5: \n"


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        (PEER + "NPTS=   3, DT=   .0200 SEC,\n  .1000E+00-.2000E+00\n  .5000E-01\n", {}),
        (PEER + "3    0.0200    NPTS, DT\n 0.1 -0.2 0.05\n", {}),
        (ESM + "98.0665\n-196.133\n49.03325\n", {}),
        ("0.1\n-0.2\n0.05\n", {"unit": "g", "dt": 0.02}),
        ("0.00  0.1\n0.02  -0.2\n0.04  0.05\n", {"unit": "g"}),
        ("Zeit [s];a [g]\n0;0,1\n0,02;-0,2\n0,04;0,05\n", {}),
    ],
)
def test_one_record_in_each_format(tmp_path, text, settings):
    (tmp_path / "r.txt").write_text(text, encoding="utf-8")
    record = rtgis.read_record(tmp_path / "r.txt", **settings)
    assert [record.dt, *record.acceleration / G] == pytest.approx([0.02, 0.1, -0.2, 0.05])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PEER + "NPTS= 4, DT= .02 SEC\n0.1 0.2 0.3\n", "3 samples, but its header says 4"),
        (ESM + "1\n2\n3\n4\n", "4 samples, but its header says 3"),
        (PEER.replace("ACCELERATION", "VELOCITY") + "NPTS= 2, DT= .02 SEC\n0.1 0.2\n", "accelerations"),
        ("0.1\n0.2\n", "unit"),
        ("a [g]\n0.1\n0.2\n", "dt"),
        ("t,a [g]\n0,0.1\n0.01,0.2\n0.05,0.1\n", "evenly"),
    ],
)
def test_faulty_records(tmp_path, text, words):
    (tmp_path / "r.txt").write_text(text, encoding="utf-8")
    with pytest.raises(rtgis.InputError, match=words):
        rtgis.read_record(tmp_path / "r.txt")


@pytest.mark.parametrize(
    ("name", "count", "dt", "index", "value"),
    [
        ("A-ELC180.AT2", 4000, 0.01, 0, 0.001181069 * G),
        ("ARL360.at2", 2000, 0.02, -1, -0.0001822073 * G),
        ("NIS090.AT2", 4096, 0.01, -1, 0.496963e-04 * G),
        ("RSN730_SPITAK_GUK000.AT2", 2000, 0.01, 1, -0.3895909e-03 * G),
        ("HL.DLFA..HNE.D.20190728.160908.C.ACC.ASC", 13876, 0.005, 7262, -0.00227973),
    ],
)
def test_real_records(reference, name, count, dt, index, value):
    record = rtgis.read_record(reference / "records" / name)
    assert [len(record.acceleration), record.dt, record.acceleration[index]] == pytest.approx([count, dt, value])


@pytest.mark.parametrize("points", [3, 120])
def test_a_soft_first_step_does_not_set_the_stiffness(points):
    """The curve starts 2 mm off, with under 1 % of its strength, as after an unbalanced gravity load."""
    sd = np.union1d(np.linspace(0.02, 0.3, points - 1), [0.06])
    offset, record = CapacityCurve([0.002, *sd], [0.02, *CURVE(sd)]), shaking(0, 4.0)
    wanted = rtgis.time_history(CURVE, record).peak
    assert offset.idealise().period == pytest.approx(CURVE.period)
    assert rtgis.time_history(offset, record).peak == pytest.approx(wanted)
    assert rtgis.peak_displacements(offset, [record]) == pytest.approx([wanted])

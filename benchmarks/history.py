"""The nonlinear oscillator against OpenSees driven step by step from Python, on ESRM20's 200 records."""

import numpy as np

import rtgis
from benchmarks.measure import REFERENCE, best_time, show
from rtgis.core.units import G
from rtgis.structures.capacity_table import capacity_in
from rtgis.structures.exports import read_export

PEER_RECORDS = 20


def opensees_peak(curve, record):
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0, "-mass", 1.0)
    ops.fix(1, 1)
    backbone = np.column_stack([curve.sa, curve.sd])[1:].ravel()
    ops.uniaxialMaterial("Pinching4", 1, *backbone, *-backbone, *[0.5, 0.25, 0.05] * 2, *[0.0] * 15, 10.0, "energy")
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
    ops.rayleigh(2 * 0.05 * 2 * np.pi / curve.period, 0.0, 0.0, 0.0)
    ops.timeSeries("Path", 1, "-dt", record.dt, "-values", *record.acceleration.tolist())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm("Newton")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    peak = 0.0
    for _ in record.acceleration:
        ops.analyze(1, record.dt)
        peak = max(peak, abs(ops.nodeDisp(2, 1)))
    return peak


def run(scratch):
    stored = np.load(REFERENCE / "esrm20/records.npz")
    curve = capacity_in(read_export(REFERENCE / "esrm20/capacity_CR_LFM-CDM-0_H4.csv"))[0]
    records = [
        rtgis.Record(stored[name] * G, float(dt)) for name, dt in zip(stored["names"], stored["dt"], strict=True)
    ]
    steps = np.array([len(record.acceleration) for record in records])
    some = records[:PEER_RECORDS]
    ours = steps.sum() / best_time(lambda: rtgis.peak_displacements(curve, records))
    peer = steps[:PEER_RECORDS].sum() / best_time(lambda: [opensees_peak(curve, record) for record in some], repeats=2)
    gaps = rtgis.peak_displacements(curve, some) / [opensees_peak(curve, record) for record in some] - 1
    show("openseespy", peer, "steps/s")
    show("rtgis, per core", ours, "steps/s")
    show("  over openseespy", ours / peer, "x", minimum=50)
    show("Median difference in peak displacement", 100 * np.median(np.abs(gaps)), "%")

"""rtgis.solve against OpenQuake's classical damage in a root finder, on 121 real curves of 20 levels."""

import importlib.metadata
import importlib.util
import math
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

import rtgis
from benchmarks.measure import REFERENCE, best_time, show
from tests.support import G, quadrature

BETA = 0.6
TARGET = -math.log(0.99) / 50
MODEL = rtgis.generic_fragility(p_design=0.1, beta=BETA)


def openquake():
    """Load the one module by its path. OpenQuake is AGPL: a peer to measure, never a dependency."""
    path = importlib.metadata.distribution("openquake.engine").locate_file("openquake/risklib/scientific.py")
    spec = importlib.util.spec_from_file_location("scientific", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def openquake_loop(scientific, levels, rates):
    def excess(ln_design, poes):
        mean = math.exp(ln_design + BETA**2 / 2) * MODEL.margin
        curve = scientific.FragilityFunctionContinuous("collapse", mean, mean * math.sqrt(math.expm1(BETA**2)), 0, 0)
        return math.log(scientific.classical_damage([curve], levels, poes, 1, 50)[1] / 0.01)

    return np.exp([brentq(excess, math.log(0.5), math.log(20), (poes,), xtol=1e-6) for poes in -np.expm1(-rates)])


def closed_form(x):
    k = math.log(2475 / 475) / np.log(x[:, 1] / x[:, 0])
    return (x[:, 0] ** k / 475 * np.exp(k * k * BETA**2 / 2) / TARGET) ** (1 / k) / MODEL.margin


def without_zeros(levels, rates):
    """Return the curves with their last slope in place of the zeros that they end in."""
    ln_rates = np.log(np.where(rates > 0, rates, np.nan))
    u = np.log(levels)
    for j in range(2, len(u)):
        slope = (ln_rates[:, j - 1] - ln_rates[:, j - 2]) / (u[j - 1] - u[j - 2])
        ln_rates[:, j] = np.where(rates[:, j] > 0, ln_rates[:, j], ln_rates[:, j - 1] + slope * (u[j] - u[j - 1]))
    return np.exp(ln_rates)


def numpy_newton(levels, rates):
    """Return the design motions by the same closed form and Newton's steps, in plain NumPy."""
    u, h = np.log(levels), np.log(rates)
    k = (h[:, :-1] - h[:, 1:]) / np.diff(u)
    k = np.column_stack([k[:, 0], k, k[:, -1]])
    edges = np.r_[-np.inf, u, np.inf]
    ln_c = np.column_stack([h[:, 0], h]) + k * np.r_[u[0], u]
    mu = u[np.argmax(rates < TARGET, axis=1)] + 0.5
    while True:
        z = (edges - mu[:, None]) / BETA
        t0, t1 = z[:, :-1] + k * BETA, z[:, 1:] + k * BETA
        upper = t0 > 0  # There the difference is taken in the upper tail, to keep its digits.
        mass = ndtr(np.where(upper, -t0, t1)) - ndtr(np.where(upper, -t1, t0))
        parts = np.exp(ln_c - k * mu[:, None] + 0.5 * (k * BETA) ** 2) * mass
        rate = parts.sum(axis=1)
        step = np.log(rate / TARGET) * rate / (k * parts).sum(axis=1)
        mu += step
        if np.abs(step).max() < 1e-4:
            return np.exp(mu) / MODEL.margin


def run(scratch):
    rows = np.genfromtxt(REFERENCE / "usgs/sfbay_SA1P0_curves.csv", delimiter=",")[:, 2:]
    levels = rows[0] * G
    rates = rows[1:]
    scientific = openquake()
    many = np.tile(rates, (2000, 1))
    ours = rtgis.solve(levels, rates, MODEL, TARGET).ag_risk
    truth = [
        brentq(lambda a, h=h: quadrature(levels, h, a * MODEL.margin, BETA) / TARGET - 1, 0.5, 20, xtol=1e-13)
        for h in rates
    ]
    show("Largest relative error against quadrature", np.abs(ours / truth - 1).max(), maximum=1e-6)
    show("OpenQuake's median error", 100 * np.median(openquake_loop(scientific, levels, rates) / truth - 1), "%")
    peer = len(rates) / best_time(lambda: openquake_loop(scientific, levels, rates))
    generic = len(many) / best_time(lambda: rtgis.solve(levels, many, MODEL, TARGET))
    show("OpenQuake in brentq", peer, "sites/s")
    show("rtgis.solve, generic model, 242,000 curves a call", generic, "sites/s")
    show("  over OpenQuake", generic / peer, "x", minimum=1500)
    positive = np.tile(without_zeros(levels, rates), (200, 1))
    np.testing.assert_allclose(
        numpy_newton(levels, positive), rtgis.solve(levels, positive, MODEL, TARGET).ag_risk, 1e-6
    )
    seconds = best_time(lambda: rtgis.solve(levels, positive, MODEL, TARGET))
    show(
        "  over Newton's steps in plain NumPy",
        best_time(lambda: numpy_newton(levels, positive)) / seconds,
        "x",
        minimum=8,
    )
    small = 100 * len(rates) / best_time(lambda: [rtgis.solve(levels, rates, MODEL, TARGET) for _ in range(100)])
    show("rtgis.solve, generic model, 121 curves a call", small, "sites/s")
    show("  over OpenQuake", small / peer, "x", minimum=1500)
    for name in ("RC-MRF-M-RTO", "RC-MRF-M-PW", "ulrich-2014-collapse"):
        seconds = best_time(lambda name=name: rtgis.solve(levels, many, name, TARGET))
        show(f"{name}, time over the generic model's", seconds * generic / len(many), "x", maximum=3)

    pairs = np.random.default_rng(0).uniform((0.1, 1.5), (3, 3), (1_000_000, 2)).cumprod(axis=1)
    np.testing.assert_allclose(rtgis.solve(pairs, [1 / 475, 1 / 2475], MODEL, TARGET).ag_risk, closed_form(pairs))
    seconds = best_time(lambda: rtgis.solve(pairs, [1 / 475, 1 / 2475], MODEL, TARGET))
    show("Two-point curves", len(pairs) / seconds, "sites/s")
    show("  time over the bare NumPy expression's", seconds / best_time(lambda: closed_form(pairs)), "x", maximum=3)

    def on_threads(count):
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda part: rtgis.solve(levels, part, MODEL, TARGET), [many] * 8))

    one_thread, two_threads = (best_time(lambda n=n: on_threads(n), clock=time.perf_counter) for n in (1, 2))
    show("Two threads over one", one_thread / two_threads, "x", minimum=1.7)

"""Inputs with known answers, and an integral that shares no code with rtgis."""

import math
import os
from itertools import pairwise
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
import rasterio
from rasterio.transform import from_origin
from scipy.integrate import quad

ROOT = Path(__file__).parents[1]
G = 9.80665
PERIODS = (475, 975, 2475)
LON, LAT = np.meshgrid(np.arange(80, 86) / 10, np.arange(484, 479, -1) / 10)
TRANSFORM = from_origin(7.95, 48.45, 0.1, 0.1)
GENERIC = {"p_design": 1e-3, "beta": 0.6, "target": 5e-5}


def need(condition, reason):
    """Skip a test that lacks something, except in CI."""
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def slope(lat):
    return 1 / (0.45 + 0.1 * (lat - 48))


def level(lon, lat, period):
    """A field of power laws in m/s², whose logarithm is linear in space."""
    return 1.2 * np.exp(0.5 * (lon - 8) - 0.8 * (lat - 48)) * (period / 475) ** (1 / slope(lat))


def closed_form(x475, k, p_design=1e-3, beta=0.6, target=5e-5):
    return (
        x475
        * (math.e ** (k * k * beta * beta / 2) / 475 / target) ** (1 / k)
        * math.exp(NormalDist().inv_cdf(p_design) * beta)
    )


def expected(lon=LON, lat=LAT):
    return closed_form(level(lon, lat, 475), slope(lat))


def wide_rows(
    header=("lon", "lat", "PGA_475 (m/s2)", "PGA_975 (m/s2)", "PGA_2475 (m/s2)"), factor=1.0, periods=PERIODS
):
    rows = [[x, y, *(level(x, y, t) / factor for t in periods)] for x, y in zip(LON.flat, LAT.flat, strict=True)]
    return [list(header), *([float(v) for v in row] for row in rows)]


def write_rows(path, rows, delimiter=",", decimal=".", encoding="utf-8", end="\n"):
    lines = [
        delimiter.join(c if isinstance(c, str) else f"{c:.12g}".replace(".", decimal) for c in row) for row in rows
    ]
    path.write_bytes((end.join(lines) + end).encode(encoding))
    return path


def write_raster(path, bands, names=(), *, transform=TRANSFORM, crs="EPSG:4326", tags=None, **profile):
    bands = np.asarray(bands)
    scales, offsets = profile.pop("scales", None), profile.pop("offsets", None)
    with rasterio.open(
        path,
        "w",
        profile.pop("driver", "GTiff"),
        *bands.shape[:0:-1],
        len(bands),
        crs,
        transform,
        bands.dtype,
        **profile,
    ) as raster:
        raster.write(bands)
        for band, name in enumerate(names, 1):
            raster.set_band_description(band, name)
        if scales:
            raster.scales, raster.offsets = scales, offsets
        raster.update_tags(**(tags or {}))
    return path


def read(path):
    with rasterio.open(path) as raster:
        return raster.read(1)


def sample(path, lon, lat):
    with rasterio.open(path) as raster:
        return next(raster.sample([(lon, lat)]))[0]


def centres(result):
    rows, cols = np.indices(result["status"].shape) + 0.5
    return result.transform.c + cols * result.transform.a, result.transform.f + rows * result.transform.e


def quadrature(levels, rates, theta, beta, start=-np.inf):
    """∫ H·f from the level *start*, numerically, for a strictly falling curve that may end in zeros."""
    levels, rates = np.asarray(levels, float), np.asarray(rates, float)
    u, h, mu = np.log(levels[rates > 0]), np.log(rates[rates > 0]), math.log(theta)
    first, last = (h[1] - h[0]) / (u[1] - u[0]), (h[-1] - h[-2]) / (u[-1] - u[-2])

    def integrand(v):
        ln_h = np.interp(v, u, h) + first * min(v - u[0], 0) + last * max(v - u[-1], 0)
        return math.exp(ln_h - ((v - mu) / beta) ** 2 / 2) / (beta * math.sqrt(2 * math.pi))

    low = max(min(u[0], mu + first * beta**2) - 12 * beta, start if start == -np.inf else math.log(start))
    high = math.log(levels[rates == 0][0]) if np.any(rates == 0) else max(mu, u[-1]) + 12 * beta
    edges = np.unique(np.clip([*u, *np.linspace(low, high, 12)], low, high))
    return sum(quad(integrand, a, b, epsabs=1e-30, epsrel=1e-12)[0] for a, b in pairwise(edges))


def random_curve(rng):
    """A hazard curve with kinks both ways, and sometimes a zero tail."""
    count = rng.integers(2, 14)
    steps = rng.uniform(0.05, 0.9, count)
    slopes = np.exp(rng.normal(0.7, 0.6, count)) if rng.random() < 0.5 else np.sort(rng.uniform(0.4, 7, count))
    levels, rates = (
        rng.uniform(0.02, 1.5) * np.exp(np.cumsum(steps)),
        10 ** rng.uniform(-3, -1) * np.exp(-np.cumsum(steps * slopes)),
    )
    if count > 3 and rng.random() < 0.3:
        rates[rng.integers(2, count) :] = 0
    return levels, rates

"""The size of map.html, and the time that the maps take."""

import numpy as np
import rasterio
from rasterio.transform import from_origin

import rtgis
from benchmarks.measure import best_time, show


def size(result, scratch):
    return (result.save(scratch / "out", only="web", overwrite=True) / "map.html").stat().st_size / 1e6


def noise(path, side):
    """Write hazard that differs at random from cell to cell, which packs worst."""
    rng = np.random.default_rng(0)
    first = rng.lognormal(0, 0.7, (side, side))
    where = {"crs": "EPSG:4326", "transform": from_origin(-10, 70, 40 / side, 35 / side)}
    with rasterio.open(path, "w", "GTiff", side, side, 2, dtype="float32", **where) as raster:
        raster.write(np.array([first, first * rng.uniform(1.5, 3, first.shape)]))
        raster.descriptions = ("PGA 475 (m/s2)", "PGA 2475 (m/s2)")
    return path


def run(scratch):
    germany = rtgis.risk_map("demo-germany", country="DE")
    for only in ("png", "web"):
        seconds = best_time(lambda only=only: germany.save(scratch / "out", only=only, overwrite=True), repeats=3)
        show(f"--only {only} for demo-germany, processor time", seconds, "s")
    show("map.html for Germany", size(germany, scratch), "MB", maximum=5)
    gemeinden = {"country": "DE", "regions": "de-gemeinden"}
    show("  with its Gemeinden", size(rtgis.risk_map("demo-germany", **gemeinden), scratch), "MB", maximum=5)
    fine = rtgis.risk_map("demo-germany", crs="EPSG:25832", resolution=1000, **gemeinden)
    show("  and cells of 1 km", size(fine, scratch), "MB", maximum=5)
    large = rtgis.risk_map(noise(scratch / "large.tif", 3000))
    show("map.html for 9 million cells of noise over Europe", size(large, scratch), "MB", maximum=15)
    several = rtgis.risk_map(noise(scratch / "small.tif", 700), target=[1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4])
    show("  for 490,000 cells in six scenarios", size(several, scratch), "MB", maximum=15)

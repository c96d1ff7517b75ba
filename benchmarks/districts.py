"""Germany's folder with its 11,299 Gemeinden, and with a large raster of people. Times are processor times."""

import os

import numpy as np
import rasterio
from rasterio.transform import from_origin

from benchmarks.measure import REFERENCE, command, show


def cost(*arguments, repeats=2):
    """Return the least processor time of a command, and its peak memory."""
    runs = []
    for _ in range(repeats):
        before = os.times()
        peak = command(*arguments)[1]
        runs.append((sum(os.times()[2:4]) - sum(before[2:4]), peak))
    return min(runs)


def write_people(path):
    """Write 100 m cells over all of Germany, as a census has them: 57 million, of which a tenth are lived in."""
    rng = np.random.default_rng(0)
    shape = (8700, 6500)
    people = rng.integers(1, 30, shape, np.uint8) * (rng.integers(0, 10, shape, np.uint8) == 0)
    where = {"crs": "EPSG:3035", "transform": from_origin(4_030_000, 3_552_000, 100, 100)}
    with rasterio.open(path, "w", "GTiff", *shape[::-1], 1, dtype="uint8", tiled=True, **where) as raster:
        raster.write(people, 1)
    return path


def run(scratch):
    out = scratch / "out"
    germany = ("map", REFERENCE / "germany/pga.csv", "--unit", "m/s2", "--statistic", "median", "--country", "DE")
    germany += ("--out", out, "--overwrite")
    plain = cost(*germany)[0]
    show("The whole folder for Germany", plain, "s")
    show("  its report", (out / "report.pdf").stat().st_size / 1e6, "MB", maximum=3)
    for regions in ("de-kreise", "de-gemeinden"):
        seconds = cost(*germany, "--regions", regions)[0]
        show(f"With {regions}", seconds, "s")
        show("  against the folder without", seconds / plain, "x", maximum=2)
        show("  its report", (out / "report.pdf").stat().st_size / 1e6, "MB", maximum=3)
    people = ("--regions", "de-kreise", "--population", write_people(scratch / "people.tif"), "--only", "tables")
    seconds, peak = cost(*germany, *people, repeats=1)
    show("The tables of de-kreise with 57 million cells of people", seconds, "s")
    show("  peak memory", peak, "MB")

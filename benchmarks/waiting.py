"""Where users wait, each as a ratio of processor time to the least that the job could take."""

import shutil

import numpy as np
import rasterio
from rasterio.transform import from_origin

from benchmarks.measure import command, python, show

SIDE, PERIODS = 2500, (475, 975, 2475)
# GDAL alone: read the inputs, and write as many cloud-optimised layers as rtgis does, of the same types and options.
GDAL_ALONE = """
import sys, rasterio
*inputs, out = sys.argv[1:]
bands = [rasterio.open(name).read(1) for name in inputs]
where = {key: rasterio.open(inputs[0]).profile[key] for key in ("crs", "transform", "width", "height")}
for number in range(12):
    is_classes = number >= 9
    values = (bands[number % 3] > 1).astype("uint8") if is_classes else bands[number % 3]
    predictor, resampling = ("NO", "NEAREST") if is_classes else ("YES", "AVERAGE")
    options = {"compress": "DEFLATE", "level": 1, "predictor": predictor, "resampling": resampling}
    with rasterio.open(f"{out}{number}.tif", "w", "COG", **where, count=1, dtype=values.dtype, **options) as raster:
        raster.write(values, 1)
"""


def write_rasters(folder):
    x = np.linspace(0, 40, SIDE)
    low = 0.5 * np.exp(1.5 * np.sin(x) * np.cos(x[:, None]))
    ratio = 1.42 + 0.1 * np.sin(x / 3 + x[:, None])
    corner = from_origin(3.5e6, 3.5e6, 400, 400)
    for period, values in zip(PERIODS, (low, low * ratio, low * ratio**2.1), strict=True):
        path = folder / f"pga_{period}.tif"
        with rasterio.open(path, "w", "GTiff", SIDE, SIDE, 1, "EPSG:3035", corner, "float32", tiled=True) as raster:
            raster.write(values.astype("float32"), 1)
        yield path


def fastest(measure, repeats):
    return min(measure().processor for _ in range(repeats))


def first_time(scratch, *arguments):
    """Return the cost of a command before numba and matplotlib have cached anything."""
    shutil.rmtree(scratch / "caches", ignore_errors=True)
    folders = {"NUMBA_CACHE_DIR": str(scratch / "caches/numba"), "MPLCONFIGDIR": str(scratch / "caches/matplotlib")}
    return command(*arguments, env=folders)


def run(scratch):
    site = ("site", "demo-germany", "--at", "6.1,50.8")
    importing = fastest(lambda: python("-c", "import numpy, rasterio"), 9)
    show("Importing numpy and rasterio", importing, "s")
    show("  the first rtgis site over that", fastest(lambda: first_time(scratch, *site), 3) / importing, "x", maximum=8)
    show("  a later one", fastest(lambda: command(*site), 9) / importing, "x", maximum=3.5)

    files = list(write_rasters(scratch))
    out = ("--out", scratch / "out", "--overwrite")
    gdal = fastest(lambda: python("-c", GDAL_ALONE, *files, scratch / "gdal"), 3)
    ours = fastest(lambda: command("map", *files, "--unit", "m/s2", "--only", "tif", *out), 3)
    show("GDAL reading 3 rasters of 2500 x 2500 and writing 12", gdal, "s")
    show("  rtgis map --only tif over that", ours / gdal, "x", maximum=2)

    demo = ("map", "demo-germany", "--country", "DE", *out)
    later = min((command(*demo) for _ in range(3)), key=lambda cost: cost.processor)
    show("The demonstration's whole folder", later.processor, "s")
    show("  on the clock", later.wall, "s")
    show("  its first run over that", first_time(scratch, *demo).processor / later.processor, "x", maximum=1.5)

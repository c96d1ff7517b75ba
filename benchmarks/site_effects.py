"""What several periods, soil and the curved tail cost over the plain run. Needs about 12 GB of free disk."""

import shutil

import numpy as np
import rasterio
from rasterio.transform import from_origin

from benchmarks.measure import command, show
from benchmarks.scale import write_hazard

MEASURES = ("PGA", *(f"SA({period})" for period in (0.1, 0.2, 0.3, 0.5, 1.0, 2.0)))


def write_vs30(path, side):
    """Write soils from 200 to 800 m/s over the area of `write_hazard`."""
    step = 4e6 / side
    x = np.linspace(0, 300, side)
    corner = from_origin(2.6e6, 5.4e6, step, step)
    with rasterio.open(path, "w", "GTiff", side, side, 1, "EPSG:3035", corner, "float32", tiled=True) as raster:
        for top in range(0, side, 256):
            values = 500 + 300 * np.sin(x) * np.cos(x[top : top + 256, None])
            raster.write(values.astype("float32"), 1, window=((top, top + len(values)), (0, side)))


def run(scratch):
    def cost(*arguments):
        measured = command("map", *arguments, "--fragility", "silva-2016", "--only", "tif", "--out", scratch / "out")
        shutil.rmtree(scratch / "out")
        return measured

    files = [scratch / f"{number}.tif" for number in range(len(MEASURES))]
    for file, measure in zip(files, MEASURES, strict=True):
        write_hazard(file, 1500, measure)
    write_vs30(scratch / "vs30.tif", 1500)
    (scratch / "study.csv").write_text("level [g],median,sigma\n0.01,2.2,0.2\n0.4,1.2,0.3\n", encoding="utf-8")
    plain = min(cost(files[0]).processor for _ in range(3))
    show("2.25 million cells of one measure, processor time", plain, "s")
    for what, flags, maximum in (
        ("seven periods", (*files[1:], "--imt", "all"), 7),
        ("one Vs30", ("--vs30", 300), 2.5),
        ("a Vs30 raster", ("--vs30", scratch / "vs30.tif"), 2.5),
        ("a site study with scatter", ("--amplification", scratch / "study.csv"), 2.5),
        ("the curved tail", ("--tail", "curved"), 2.5),
    ):
        show(f"  {what} over that", cost(files[0], *flags).processor / plain, "x", maximum=maximum)
    write_vs30(scratch / "vs30.tif", 10_000)
    large = cost(files[0], "--vs30", scratch / "vs30.tif", "--workers", 2)
    show("100 million cells of a Vs30 raster", large.wall, "s")
    show("  peak memory", large.memory, "MB", maximum=1500)

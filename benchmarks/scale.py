"""Continental rasters: three bands of 10 and of 100 million cells. Needs about 9 GB of free disk."""

import shutil

import numpy as np
import rasterio
from rasterio.transform import from_origin

from benchmarks.measure import command, show


def write_hazard(path, side, measure="PGA"):
    """Write a smooth field over Europe in EPSG:3035, stored by rows as GDAL does by default."""
    step = 4e6 / side
    x = np.linspace(0, 40, side)
    with rasterio.open(
        path, "w", "GTiff", side, side, 3, "EPSG:3035", from_origin(2.6e6, 5.4e6, step, step), "float32"
    ) as raster:
        raster.descriptions = tuple(f"{measure} {period} years (m/s2)" for period in (475, 975, 2475))
        for top in range(0, side, 200):
            y = x[top : top + 200, None]
            low = 0.5 * np.exp(1.5 * np.sin(x) * np.cos(y))
            ratio = 1.42 + 0.1 * np.sin(x / 3 + y)
            raster.write(
                np.array([low, low * ratio, low * ratio**2.1], "float32"), window=((top, top + len(y)), (0, side))
            )


def run(scratch):
    def cost(*flags):
        measured = command("map", scratch / "hazard.tif", "--out", scratch / "out", *flags)
        shutil.rmtree(scratch / "out")
        return measured.wall, measured.memory

    write_hazard(scratch / "hazard.tif", 3163)
    (alone, _), (small, memory) = (min(cost("--only", "tif", "--workers", n) for _ in range(2)) for n in (1, 2))
    show("10 million cells to GeoTIFFs", small, "s")
    show("  peak memory", memory, "MB")
    write_hazard(scratch / "hazard.tif", 10_000)
    large, memory = cost("--only", "tif", "--workers", 2)
    show("100 million cells to GeoTIFFs", large, "s")
    show("  peak memory", memory, "MB", maximum=1500)
    show("  time over 10 million cells", large / small, "x", maximum=12)
    show("  two workers over one, 10 million cells", alone / small, "x", minimum=1.7)
    show(
        "  two workers over one, 100 million cells", cost("--only", "tif", "--workers", 1)[0] / large, "x", minimum=1.7
    )
    seconds, memory = cost("--workers", 2)
    show("100 million cells to the whole folder", seconds, "s")
    show("  peak memory", memory, "MB", maximum=1500)

"""Reading point tables of 100,000 and of a million rows."""

import numpy as np

import rtgis
from benchmarks.measure import best_time, command, show


def run(scratch):
    def cost(rows):
        lon, lat = np.divmod(np.arange(rows), 1000) / np.float64(100)
        low = np.random.default_rng(0).uniform(0.3, 2, rows)
        header = "lon,lat,PGA_475,PGA_975,PGA_2475"
        np.savetxt(
            scratch / "table.csv",
            np.c_[lon, 40 + lat, low, 1.4 * low, 2 * low],
            "%.5f",
            ",",
            header=header,
            comments="",
        )
        seconds = best_time(lambda: rtgis.read_hazard(scratch / "table.csv", unit="m/s2"), repeats=3)
        return np.array([seconds, command("inspect", scratch / "table.csv", "--unit", "m/s2")[1]])

    start_up = cost(2000) * (0, 1)
    small, large = cost(100_000) - start_up, cost(1_000_000) - start_up
    for i, (what, unit) in enumerate((("Time of read_hazard", "s"), ("Memory beyond start-up", "MB"))):
        show(f"{what}, 100,000 rows", small[i], unit)
        show(f"{what}, 1,000,000 rows", large[i], unit)
        show("  ratio", large[i] / small[i], "x")

"""Reading point tables of 100,000 and of a million rows."""

import numpy as np

from benchmarks.measure import command, show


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
        return np.min([command("inspect", scratch / "table.csv", "--unit", "m/s2") for _ in range(3)], axis=0)

    start_up = cost(2000)
    small, large = cost(100_000) - start_up, cost(1_000_000) - start_up
    for i, (what, unit) in enumerate((("Time", "s"), ("Memory", "MB"))):
        show(f"{what} beyond start-up, 100,000 rows", small[i], unit)
        show(f"{what} beyond start-up, 1,000,000 rows", large[i], unit)
        show("  ratio", large[i] / small[i], "x")

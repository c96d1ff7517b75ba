"""Reading point tables of 100,000 and of a million rows, wide and long."""

import numpy as np

import rtgis
from benchmarks.measure import best_time, command, show


def wide(rows):
    lon, lat = np.divmod(np.arange(rows), 1000) / np.float64(100)
    low = np.random.default_rng(0).uniform(0.3, 2, rows)
    return "lon,lat,PGA_475,PGA_975,PGA_2475", np.c_[lon, 40 + lat, low, 1.4 * low, 2 * low]


def long(rows):
    """Four rows for each site, which has a Vs30 of its own."""
    sites = wide(rows // 4)[1][:, :3].repeat(4, axis=0)
    periods = np.tile([100, 475, 975, 2475], rows // 4)
    motions = sites[:, 2] * (periods / 475) ** 0.4
    return "lon,lat,vs30,return period,PGA", np.c_[sites[:, :2], 400 * sites[:, 2] + 100, periods, motions]


def run(scratch):
    def cost(layout, rows):
        header, cells = layout(rows)
        np.savetxt(scratch / "table.csv", cells, "%.5f", ",", header=header, comments="")
        seconds = best_time(lambda: rtgis.read_hazard(scratch / "table.csv", unit="m/s2"), repeats=3)
        return seconds, command("inspect", scratch / "table.csv", "--unit", "m/s2").memory

    start_up = cost(wide, 2000)[1]
    show("Memory at start-up", start_up, "MB")
    for layout in (wide, long):
        for rows, max_seconds, max_memory in ((100_000, None, None), (1_000_000, 8, 400)):
            seconds, memory = cost(layout, rows)
            what = f"{layout.__name__} table, {rows:,} rows"
            show(f"Processor time of read_hazard, {what}", seconds, "s", maximum=max_seconds)
            show(f"Memory beyond start-up, {what}", memory - start_up, "MB", maximum=max_memory)

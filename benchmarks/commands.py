"""Whole commands, from the start of Python to its end."""

from benchmarks.measure import REFERENCE, command, show


def best(*arguments, repeats=3):
    return min(command(*arguments)[0] for _ in range(repeats))


def run(scratch):
    out = ("--out", scratch / "out", "--overwrite", "--workers", 2)
    show("rtgis --help", best("--help", repeats=7), "s", maximum=0.4)
    germany = ("map", REFERENCE / "germany/pga.csv", "--unit", "m/s2", "--statistic", "median", "--country", "DE")
    show("The whole folder for Germany, real grid", best(*germany, *out), "s", maximum=20)
    ensemble = ("map", "demo-germany", "--ensemble", "martins", "--samples", 1000, *out)
    show("1,000-sample ensemble on demo-germany, GeoTIFFs", best(*ensemble, "--only", "tif"), "s", maximum=15)
    show("  the whole folder", best(*ensemble), "s", maximum=15)

"""A table of towns by name against one of the same towns by coordinates, in processor time of the whole command."""

import csv

from benchmarks.measure import command, show
from rtgis.geo.places import main_towns

COUNT = 1000


def write_table(path, header, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def fastest(*arguments, repeats=5):
    return min(command("site", "demo-germany", *arguments).processor for _ in range(repeats))


def run(scratch):
    towns = main_towns((-180, -90, 180, 90), "DE")[:COUNT]
    names = write_table(scratch / "names.csv", ["name"], [[town.name] for town in towns])
    points = write_table(scratch / "points.csv", ["lon", "lat"], [[town.lon, town.lat] for town in towns])
    for flags in ((), ("--country", "DE")):
        by_coordinates = fastest("--sites", points, *flags)
        show(" ".join([f"rtgis site for {len(towns):,} coordinates", *flags]), by_coordinates, "s")
        show("  as many names of towns over that", fastest("--sites", names, *flags) / by_coordinates, "x", maximum=2)

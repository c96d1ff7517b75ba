"""Many towns by name."""

import json
import time

import pytest

from rtgis.geo.borders import bundled
from rtgis.geo.places import bundled_towns, find_towns, main_towns
from tests import support

WORLD = (-180, -90, 180, 90)


def test_the_towns_are_those_that_gdal_reads():
    frame = bundled("towns")
    wanted = zip(frame["name"], frame.geometry.x, frame.geometry.y, frame.main == 1, strict=True)
    assert [(town.name, town.lon, town.lat, town.is_main) for town in bundled_towns()] == list(wanted)


def test_a_town_is_found_by_its_name_and_by_every_alias():
    for town in bundled_towns()[::200]:
        for name in (town.name, town.name.upper(), *town.aliases.split("|")):
            assert town in find_towns(name, town.country), name


@pytest.mark.parametrize("flags", [(), ("--country", "DE")])
def test_a_table_of_names_gives_what_its_coordinates_give_and_as_quickly(cli, tmp_path, flags):
    def timed(header, rows):
        support.write_rows(tmp_path / "sites.csv", [header, *rows], delimiter=";")
        start = time.process_time()
        sites = json.loads(cli("site", "demo-germany", "--sites", "sites.csv", "--json", *flags).out)
        return sites, time.process_time() - start

    towns = main_towns(WORLD, "DE")[:150]
    find_towns("Aachen")  # The first name loads the lists.
    by_point, point_time = timed(["name", "lon", "lat"], [[town.name, town.lon, town.lat] for town in towns])
    by_name, name_time = timed(["name"], [[town.name] for town in towns])
    assert by_name == by_point
    assert name_time < 2 * point_time + 0.5

"""A refusal names every missing flag at once, and following it gives the right numbers."""

import json
import re
import shlex
import zipfile

import numpy as np
import pytest

from rtgis.files.tables import containers
from tests.support import G, write_raster

MOTIONS = "8,48,0.1,0.2\n8.1,48,0.2,0.4\n"
CURVES = "8,48,0.02,0.0021052632,0.0001\n"


def long(header, rows=("475,0.1", "2475,0.2")):
    return f"lon,lat,{header}\n" + "".join(f"8,48,{row}\n" for row in rows)


# A file whose first site has 0.1 g at 475 years, and the flags that the user gives at first.
FILES = {
    "nothing stated": ("x,y,475,2475\n" + MOTIONS, ""),
    "a choice": ("lon,lat,475_mean,2475_mean,475_p84,2475_p84\n8,48,0.1,0.2,0.3,0.4\n", ""),
    "unknown words": ("lon,lat,PGA 475 final,PGA 2475 final\n" + MOTIONS, ""),
    "unknown words in curves": ("lon,lat,poe-0.02 new,poe-0.1 new,poe-0.4 new\n8,48,0.6,0.0999124,0.005\n", ""),
    "a further period": ("lon,lat,PGA_475,PGA_2475_new\n" + MOTIONS, ""),
    "two grounds": ("lon,lat,PGA_475_rock,PGA_2475_rock,PGA_475_soil,PGA_2475_soil\n8,48,0.1,0.2,0.3,0.4\n", ""),
    "a fractile": ("lon,lat,PGA_475,PGA_2475,PGA_475_hi,PGA_2475_hi\n8,48,0.05,0.1,0.1,0.2\n", "--statistic 84"),
    "percentages": ("lon,lat,prob10,prob2\n" + MOTIONS, ""),
    "annual maps": ("lon,lat,PGA-0.002105,PGA-0.000404\n" + MOTIONS, ""),
    "a scaled unit": ("lon,lat,PGA 475y (g x 1),PGA 2475y (g x 1)\n" + MOTIONS, ""),
    "rates as headers": ("lon,lat,0.0021052632,0.000404\n" + MOTIONS, ""),
    "rates after P": ("lon,lat,P0.0021052632,P0.000404\n" + MOTIONS, ""),
    "bare levels": ("lon,lat,0.02,0.1,0.4\n" + CURVES, ""),
    "old curves or maps": ("lon,lat,PGA-0.01,PGA-0.02,PGA-0.1,PGA-0.4\n8,48,0.9,0.6,0.0999124,0.005\n", ""),
    "a curve for each site": ("PGA (g),Lisbon,Porto\n0.1,0.0021052632,0.001\n0.2,0.0004,0.0001\n", ""),
    "a curve for each ground": ("PGA (g),rate rock,rate soil\n0.1,0.0021052632,0.01\n0.2,0.0004,0.001\n", ""),
    "periods as headers": ("Return period,0.0,0.2,1.0\n475,0.1,0.25,0.05\n975,0.2,0.5,0.1\n", ""),
    "lost decimal marks": ("lon,lat,PGA_0_0021052632,PGA_0_000404\n" + MOTIONS, ""),
    "a probability like a fractile": ("lon,lat,PGA_p10_50y,PGA_p2_50y\n" + MOTIONS, ""),
    "per cent of something": ("lon,lat,PGA_475 (%),PGA_975 (%)\n8,48,10,20\n", ""),
    "one period": ("lon,lat,agR\n8,48,0.1\n", ""),
    "an unknown column of motions": (long("return period,PGA final"), ""),
    "an unknown axis": (long("crude rate,PGA", ("0.0021052632,0.1", "0.0004,0.2")), ""),
    "soil classes, wide": (
        long("class,PGA_475,PGA_2475", ("A,.1,.2", "B,.3,.4")) + "9,48,A,1,2\n9,48,B,1,2\n",
        "--unit g",
    ),
    "soil classes, long": (long("vs30,rp,PGA", ("760,475,.1", "760,2475,.2", "300,475,.3", "300,2475,.4")), "--unit g"),
}


def advised(message):
    """Return the first example of each line of advice, as a user would copy it."""
    flags = []
    for line in message.splitlines():
        first = re.split(r", or | or |; |, (?!for example)|\.$", line[line.find("--") :] if "--" in line else "")[0]
        if ", such as" in line and re.fullmatch(r"--[\w-]+", first):
            example = re.search(r"such as (?:--\S+ )?([\w:.]+)", line)[1]
            first = f"{first} {example}"
        flags += shlex.split(first.replace("--values probability and", "--values probability"))
    return flags


@pytest.mark.parametrize("name", FILES)
def test_following_the_advice(cli, tmp_path, name):
    text, flags = FILES[name]
    (tmp_path / "h.csv").write_text(text, encoding="utf-8")
    call = ["site", "h.csv", "--out-unit", "g", "--json", *flags.split()]
    advice = advised(cli(*call, status=2).err)
    assert json.loads(cli(*call, *advice).out)[0]["ag_ref"] == pytest.approx(0.1, rel=1e-3)


def test_a_raster_lists_all_that_it_lacks(cli, tmp_path):
    write_raster(tmp_path / "h.tif", np.full((1, 3, 3), 0.1), crs=None)
    advice = advised(cli("site", "h.tif", status=2).err)
    assert json.loads(cli("site", "h.tif", "--json", *advice).out)[0]["ag_ref"] == pytest.approx(0.1 * G)


def test_a_zip_of_several_tables(cli, tmp_path):
    with zipfile.ZipFile(tmp_path / "h.zip", "w") as archive:
        archive.writestr("README.txt", "Made-up values, 2026\n")
        archive.writestr("out/hazard_map-mean-475y_3.csv", "lon,lat,PGA\n8,48,0.1\n")
        archive.writestr("out/hazard_map-mean-2475y_3.csv", "lon,lat,PGA\n8,48,0.2\n")
    (chosen,) = re.findall(r'"(h\.zip::.*)"', cli("site", "h.zip", status=2).err)
    (site,) = json.loads(cli("site", chosen, "h.zip::hazard_map-mean-2475y_3.csv", "--json").out)
    assert (site["ag_ref"], site["k1"]) == pytest.approx((0.1 * G, np.log2(2475 / 475)))


def test_a_zip_that_unpacks_beyond_the_limit(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(containers, "MAX_BYTES", 2**20)
    with zipfile.ZipFile(tmp_path / "h.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("h.csv", "lon,lat,475,2475\n" + MOTIONS * 40_000)
    assert "unpacks to more than 1 MB" in cli("site", "h.zip", status=2).err


def test_only_a_name_like_openquakes_maps_stands_in_for_a_unit(cli, tmp_path):
    for name in ("u.csv", "my_hazard_map.csv", "hazard_map_italy.csv"):
        (tmp_path / name).write_text("lon,lat,PGA_475,PGA_2475\n" + MOTIONS, encoding="utf-8")
    for name in ("u.csv", "my_hazard_map.csv"):
        assert "pass --unit" in cli("site", name, status=2).err
    for flags, motion, is_warned in (((), 0.1 * G, True), (("--unit", "m/s2"), 0.1, False)):
        printed = cli("site", "hazard_map_italy.csv", "--json", *flags)
        assert json.loads(printed.out)[0]["ag_ref"] == pytest.approx(motion)
        assert ("named like OpenQuake's maps" in " ".join(printed.err.split())) == is_warned
